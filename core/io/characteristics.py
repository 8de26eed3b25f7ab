"""Basins described by the columns of a table, as `estimate` takes them and `basins` writes them."""

import re

from ..basin import cover
from ..basin.characteristics import LEAST_CHANNEL_SLOPE_PCT, Basin
from ..errors import SiteError
from ..flags import Flag
from ..rainfall import idf
from .tables import Row

ID_NAMES = ("identifiant", "station", "site", "name", "nom", "numero", "no", "code")
LONGITUDE_NAMES = ("longitude", "long", "lng", "lon_deg", "longitude_deg", "longitude_dd")
LATITUDE_NAMES = ("latitude", "lat_deg", "latitude_deg", "latitude_dd")
AREA_NAMES = (
    "superficie_km2", "aire_km2", "drainage_area_km2", "surface_km2", "basin_area_km2",
    "superficie_du_bassin_km2", "superficie_du_bassin_versant_km2",
)  # fmt: skip
NEEDED = ("area_km2", "basin_slope_pct", "channel_length_km", "channel_slope_pct")
COLUMNS = {
    "id": ID_NAMES,
    "lon": LONGITUDE_NAMES,
    "lat": LATITUDE_NAMES,
    "area_km2": AREA_NAMES,
    "basin_slope_pct": (
        "pente_bassin_pct", "pente_du_bassin_pct", "pente_du_bassin_versant_pct",
        "pente_moyenne_du_bassin_pct",
    ),
    "channel_length_km": ("longueur_cours_d_eau_km", "longueur_du_cours_d_eau_km"),
    "channel_slope_pct": ("pente_cours_d_eau_pct", "pente_du_cours_d_eau_pct"),
    **{
        f"{name}_pct": tuple(
            form.format(word) for form in ("{}_pct", "pct_{}", "{}") for word in (name, *words)
        )
        for name, words in cover.NAMES.items()
    },
}  # fmt: skip


def basin_of(row: Row, fractions: bool = False, swapped: bool = False) -> tuple[Basin, list[Flag]]:
    """With `fractions`, the shares add up to 1; slopes are in per cent all the same."""
    area_km2, basin_slope_pct, length_km, channel_slope_pct = map(row.needed, NEEDED)
    if not (
        0 < area_km2 < 1e7
        and 0 < length_km < 1e4
        and 0 <= basin_slope_pct < 500
        and 0 <= channel_slope_pct < 500
    ):
        raise SiteError(
            "Row {line} of {path} has an impossible area, length or slope. Give them as positive "
            "numbers, in km², km and %.",
            line=row.line,
            path=row.path,
        )
    flags = []
    if channel_slope_pct < LEAST_CHANNEL_SLOPE_PCT:
        channel_slope_pct = LEAST_CHANNEL_SLOPE_PCT
        flags.append(Flag("flat_channel", slope_pct=channel_slope_pct))
    shares = {name: row.number(f"{name}_pct") or 0.0 for name in cover.NAMES}
    # Where densities are given, `urban_pct` is their total and not a further share.
    shares["urban"] = max(
        shares["urban"] - sum(shares[name] for name in cover.URBAN), min(shares["urban"], 0)
    )
    if fractions:
        shares = {name: 100 * share for name, share in shares.items()}
    elif abs(100 * sum(shares.values()) - 100) <= cover.ROUNDING_PCT:
        raise SiteError(
            "In row {line} of {path}, the shares add up to 1, not 100. If they are fractions, "
            "give --fractions, and check that the slopes are in %.",
            line=row.line,
            path=row.path,
        )
    return Basin(
        area_km2,
        basin_slope_pct,
        length_km,
        channel_slope_pct,
        cover.from_shares(shares),
        position_of(row, swapped),
    ), flags


def position_of(row: Row, swapped: bool = False) -> tuple[float, float] | None:
    if row.number("lon") is None and row.number("lat") is None:
        return None
    longitude, latitude = map(row.needed, ("lat", "lon") if swapped else ("lon", "lat"))
    check_order(row, longitude, latitude)
    if abs(longitude) > 180 or abs(latitude) > 90:
        raise SiteError(
            "In row {line} of {path}, lon and lat are not degrees. For projected coordinates, "
            "name the columns x and y and give their CRS (--crs).",
            line=row.line,
            path=row.path,
        )
    return longitude, latitude


def looks_swapped(longitude: float, latitude: float) -> bool:
    """North America with its coordinates swapped falls in the Southern Ocean, or off the globe."""
    return 0 < longitude <= 90 and -180 <= latitude < -50


def check_order(row: Row, longitude: float, latitude: float) -> None:
    if looks_swapped(longitude, latitude):
        raise SiteError(
            "In row {line} of {path}, longitude and latitude look swapped. Exchange them; for "
            "outlets and basins, --swap-coordinates does so.",
            line=row.line,
            path=row.path,
        )


def idf_of(row: Row, name: str) -> idf.Idf | None:
    """The curves in columns idf_a2, idf_b2 and so on, if the row has any."""
    names = {
        found[1]: column
        for column in row.cells
        if (found := re.fullmatch("idf_([ab][0-9]{1,4})(_mm_h)?", column))
    }
    periods = [key[1:] for key in names if key[0] == "a" and row.number(names[key]) is not None]
    if not periods:
        return None
    a, b = (
        [row.needed(names.get(letter + period, f"idf_{letter}{period}")) for period in periods]
        for letter in "ab"
    )
    return idf.from_power_laws(name, list(map(float, periods)), a, b)
