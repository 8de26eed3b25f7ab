"""Names and numbers as people type them, in English or French."""

import math
import re
import unicodedata

from .errors import ExutoireError

MISSING = {
    "",
    "na",
    "n/a",
    "nan",
    "null",
    "none",
    "nd",
    "n/d",
    "n.d.",
    "s/o",
    "-",
    "--",
    "–",
    "#n/a",
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def plain(name: object) -> str:
    """A name without case, accents or punctuation: "Superficie (km²)" is "superficie_km2"."""
    letters = unicodedata.normalize("NFKD", str(name).replace("%", " pct"))
    letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "_", letters.lower()).strip("_")


def to_number(text: str) -> float:
    """A number with either decimal mark and any grouping of thousands; NaN if it is missing."""
    text = "".join(text.split()).replace("−", "-").removeprefix("'")
    if text.lower() in MISSING:
        return math.nan
    if "," in text and "." in text:
        text = text.replace("," if text.rfind(",") < text.rfind(".") else ".", "")
    text = text.replace(",", ".").removesuffix("%")
    if not _NUMBER.fullmatch(text) or math.isinf(float(text)):
        raise ValueError(text)
    return float(text)


def to_pairs(text: str, example: str) -> dict[str, float]:
    """Named numbers, such as "forest=80, crop=20" or "forêt=79,5; culture=20,5"."""
    pairs = {}
    try:
        for part in re.split(r";|,(?=[^,=;]*=)", text.strip(" ,;")):
            name, value = part.split("=")
            if name.strip() in pairs or math.isnan(number := to_number(value)):
                raise ValueError(name)
            pairs[name.strip()] = number
    except ValueError:
        raise ExutoireError(
            "“{text}” is not understood. Write it like {example}, each name once.",
            text=text,
            example=example,
        ) from None
    return pairs
