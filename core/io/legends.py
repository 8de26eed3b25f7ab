"""What land-cover codes mean: a built-in legend, the user's table, or the classes' own names."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pyogrio
from pyogrio.errors import DataSourceError

from ..basin.cover import UNCOVERED, checked_class, class_named
from ..errors import ExutoireError
from ..flags import Flag
from ..text import MISSING, plain
from .builtin import rows_of
from .categories import Codes, RasterCodes
from .files import read_text
from .tables import read_table

# How each product names itself in its metadata.
PRODUCTS = {
    "aafc": r"aafc|annual_crop_inventory|inventaire_annuel_des_cultures",
    "nlcd": r"nlcd|national_land_cover_database",
    "nalcms": r"nalcms|land_cover_of_canada|north_american_land_change",
    "worldcover": r"worldcover",
    "esri": r"impact_observatory|io_lulc",
}
COLUMNS = {
    "code": ("value", "valeur", "gridcode"),
    "class": ("classe", "category", "categorie", "land_cover", "occupation_du_sol"),
}
FIELDS = (
    "class",
    "classe",
    "landcover",
    "land_cover",
    "cover",
    "occupation",
    "code",
    "gridcode",
    "value",
)


@dataclass(frozen=True)
class Legend:
    name: str
    classes: dict[str, str]
    flags: tuple[Flag, ...] = ()

    def classify(self, code: str) -> str:
        """A code's class; the code itself, quoted if it is a word, where the legend lacks it."""
        if code in self.classes:
            return self.classes[code]
        return UNCOVERED if code in ("", "0") else code if code.isdecimal() else f"“{code}”"


def choose_legend(given: str | None, codes: Codes, near: tuple[float, float]) -> Legend:
    """The user's legend, else the one that the file names, else the only one that can fit."""
    if given:
        return (
            Legend(given.lower(), _builtin(given.lower()))
            if given.lower() in PRODUCTS
            else _from_table(given)
        )
    if isinstance(codes, RasterCodes) and (named := _from_metadata(codes)):
        return Legend(named, _builtin(named))
    present = codes.names_near(*near) - {"0"}
    if (words := {name: found for name in present if (found := class_named(name))}) or not present:
        return Legend("classes", words)
    if inferred := _infer(present - {"255"}):
        return Legend(inferred, _builtin(inferred), (Flag("legend_inferred", legend=inferred),))
    raise ExutoireError(
        "The land-cover codes ({codes}) do not tell which product they come from. "
        "Name the legend (--legend): {legends}, or a table of code and class.",
        codes=", ".join(sorted(present, key=lambda code: (len(code), code))[:12]),
        legends=", ".join(PRODUCTS),
    )


@cache
def _builtin(name: str) -> dict[str, str]:
    return {row["code"]: row["class"] for row in rows_of(f"legends/{name}")}


def _from_table(path: str) -> Legend:
    if not Path(path).is_file():
        raise ExutoireError(
            "“{name}” is neither a file nor a built-in legend. Use one of: {legends}.",
            name=path,
            legends=", ".join(PRODUCTS),
        )
    table, classes = read_table(path, COLUMNS), dict[str, str]()
    table.require("code", "class")
    for row in table.rows:
        name = row.text("class")
        is_blank = name.lower() in MISSING or plain(name) in ("", UNCOVERED, "non_classe")
        meaning = UNCOVERED if is_blank else checked_class(name)
        code = re.sub(r"^(\d+)[.,]0+$", r"\1", row.text("code"))
        for spelling in {code, code.lstrip("0") or code}:
            if classes.setdefault(spelling, meaning) != meaning:
                raise ExutoireError(
                    "{path} gives two classes to code {code}. Keep one.", path=path, code=code
                )
    return Legend(path, classes)


def _from_metadata(codes: RasterCodes) -> str | None:
    if codes.sheet.cached:
        return "nalcms"
    text = plain(codes.sheet.description)
    named = [name for name, pattern in PRODUCTS.items() if re.search(pattern, text)]
    if len(named) == 1:
        return named[0]
    labels = _labels(codes.sheet.location)
    for name in PRODUCTS:
        pairs = {(row["code"], plain(row["label"])) for row in rows_of(f"legends/{name}")}
        if len(pairs & labels) >= max(3, len({code for code, _ in labels}) / 2):
            return name
    return None


def _labels(location: str) -> set[tuple[str, str]]:
    """Each code with each of its labels in a raster attribute table."""
    rows: list[list[str]] = []
    if (side := Path(f"{location}.aux.xml")).is_file():
        rows = [re.findall("<F>([^<]*)</F>", row) for row in read_text(side).split("<Row ")[1:]]
    if not rows and (side := Path(f"{location}.vat.dbf")).is_file():
        try:
            rows = [list(map(str, row)) for row in zip(*pyogrio.raw.read(side)[3], strict=True)]
        except (DataSourceError, UnicodeError):
            return set()
    return {(row[0], plain(cell)) for row in rows for cell in row[1:] if re.search("[a-z]", cell)}


def _infer(present: set[str]) -> str | None:
    """WorldCover and Esri are never inferred: other products use the very same numbers."""
    if len(present) < 3 or not all(code.isdecimal() for code in present):
        return None
    numbers = set(map(int, present))
    tropical = {3, 4, 7, 9}  # their absence tells NALCMS from any list numbered from 1
    distinctive = {
        "aafc": any(number > 100 and number % 10 for number in numbers)
        or ({34} < numbers and max(numbers) > 100),
        "nlcd": bool(numbers & {41, 42, 43}) and bool(numbers & {52, 71, 81, 82, 90, 95}),
        "nalcms": min(numbers) < 7 and max(numbers) >= 17 and not numbers & tropical,
    }
    return next(
        (name for name, sure in distinctive.items() if sure and present <= set(_builtin(name))),
        None,
    )
