"""Names and numbers as people type them, in English or French."""

import math
import re
import unicodedata

from .errors import ExutoireError

MISSING = {
    "", "-", "--", "---", "–", "—", ".", "..", "...", "…", "?", "m", "missing", "manquant",
    "manquante", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nd", "n/d", "n.d.",
    "n.d", "#n/d", "s/o", "s.o.",
}  # fmt: skip
LARGEST = 1e19  # beyond it lie only the fill values of grids, such as 1e20 and -3.4e38
_NUMBER = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)([eE][+-]?\d++)?", re.ASCII)
# One mark between groups of three figures, and another before the decimals.
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.'’])\d{3}(\1\d{3})*+((?!\1)[.,]\d*+)?")


def plain(name: object) -> str:
    """A name without case, accents or punctuation: "Superficie (km²)" is "superficie_km2"."""
    letters = unicodedata.normalize("NFKD", str(name).replace("%", " pct"))
    letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "_", letters.lower()).strip("_")


def to_number(text: str) -> float:
    """A number with either decimal mark and any grouping of thousands; NaN if it is missing."""
    if not _NUMBER.fullmatch(figures := text.replace(",", ".")):
        text = " ".join(text.split()).removeprefix("'")
        if text.lower().replace(" ", "") in MISSING:
            return math.nan
        text = re.sub("^[-−–] ?", "-", text).removesuffix("%").rstrip()
        # A lone comma or point is the decimal mark.
        if (grouped := _THOUSANDS.fullmatch(text)) and (
            grouped[1] not in ",." or grouped[2] or grouped[3]
        ):
            text = text.replace(grouped[1], "")
        if not _NUMBER.fullmatch(figures := text.replace(",", ".")):
            raise ValueError(text)
    if abs(number := float(figures)) > LARGEST:
        raise ValueError(text)
    return number


def to_pairs(text: str, example: str) -> dict[str, float]:
    """Named numbers, such as "forest=80, crop=20" or "forêt=79,5; culture=20,5"."""
    pairs = {}
    try:
        for part in re.split(r";|,(?=[^,=;]*+=)", text.strip(" ,;")):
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
