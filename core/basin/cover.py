"""Land-cover classes, and the share of a basin that each covers."""

from collections.abc import Mapping

from ..errors import ExutoireError
from ..flags import Flag
from ..text import plain

CLASSES = (
    "forest", "crop", "pasture", "urban_low", "urban_medium", "urban_high",
    "lake", "wetland", "rock",
)  # fmt: skip
URBAN = ("urban_low", "urban_medium", "urban_high")
UNCOVERED = "unclassified"
NAMES = {
    "forest": ("foret", "forets", "boise", "forests", "shrub", "woods"),
    "crop": ("culture", "cultures", "crops", "cropland", "agriculture", "farm"),
    "pasture": ("paturage", "paturages", "prairie", "grass", "grassland"),
    "urban": ("urbain",),
    "urban_low": ("urbain_faible",),
    "urban_medium": ("urbain_moyen",),
    "urban_high": ("urbain_dense",),
    "lake": ("lac", "lacs", "lakes", "water", "eau"),
    "wetland": ("milieu_humide", "milieux_humides", "wetlands"),
    "rock": ("roc", "roche"),
}

LEAST_KNOWN_PCT = 50.0
ROUNDING_PCT = 4.0  # shares printed as whole numbers add up to 100 only this closely

Cover = dict[str, float]  # per cent of the basin in every class


def urban_pct(cover: Cover) -> float:
    return sum(cover[name] for name in URBAN)


def storage_pct(cover: Cover) -> float:
    """Lakes and wetlands; rounded so that 4 + 6 stays on its side of a threshold of 10."""
    return round(cover["lake"] + cover["wetland"], 9)


def class_named(name: str) -> str | None:
    """The class that a word means in either language; urban land of unknown density is medium."""
    word = plain(name).removesuffix("_pct")
    found = next((key for key, others in NAMES.items() if word in (key, *others)), None)
    return "urban_medium" if found == "urban" else found


def from_shares(shares_pct: Mapping[str, float]) -> Cover:
    """Shares as the user states them, checked and brought to exactly 100."""
    total, cover = float(sum(shares_pct.values())), dict.fromkeys(CLASSES, 0.0)
    if min(shares_pct.values(), default=0) < 0 or not abs(total - 100) <= ROUNDING_PCT:
        raise ExutoireError(
            "The land-cover shares add up to {total:g}. "
            "Give percentages, none negative, that add up to 100.",
            total=total,
        )
    for name, share_pct in shares_pct.items():
        cover[checked_class(name)] += 100 * share_pct / total
    return cover


def checked_class(name: str) -> str:
    if not (found := class_named(name)):
        raise ExutoireError(
            "“{name}” is not a land-cover class. Use one of: {classes}.",
            name=name,
            classes=", ".join(NAMES),
        )
    return found


def from_counts(counts: Mapping[str, int]) -> tuple[Cover | None, list[Flag]]:
    """Shares of the known ground, from cell counts by class or by code that has no class."""
    total = sum(counts.values())
    known = sum(counts.get(name, 0) for name in CLASSES)
    unknown = sorted(key for key in counts if key not in (*CLASSES, UNCOVERED))
    flags = []
    if unknown:
        listed = ", ".join(unknown[:10]) + (", …" if len(unknown) > 10 else "")
        share_pct = 100 * sum(counts[code] for code in unknown) / total
        flags.append(Flag("unknown_codes", codes=listed, share_pct=share_pct))
    if (gaps_pct := 100 * counts.get(UNCOVERED, 0) / total) >= 0.05:
        flags.append(Flag("landcover_gaps", share_pct=gaps_pct))
    if 100 * known / total < LEAST_KNOWN_PCT:
        return None, [Flag("no_landcover"), *flags]
    return {name: 100 * counts.get(name, 0) / known for name in CLASSES}, flags
