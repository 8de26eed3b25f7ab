"""The sites to study: outlets from a layer, a table or a typed point, and the user's polygons."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import shapely

from ..errors import ExutoireError, SiteError, check_site_count
from ..language import tr
from ..terrain.grid import transformer
from ..text import MISSING
from . import characteristics, tables
from .tables import Row
from .vectors import is_placed, parse_crs, read_features, split_source

MOST_SITES = 100_000
DEGREES = "EPSG:4326"
OVERRIDES = ("runoff_coefficient", "tc", "idf", "cover")
COLUMNS = {
    "id": characteristics.ID_NAMES,
    "lon": characteristics.LONGITUDE_NAMES,
    "lat": characteristics.LATITUDE_NAMES,
    "x": ("easting", "est", "x_m", "coord_x"),
    "y": ("northing", "nord", "y_m", "coord_y"),
    "area_km2": characteristics.AREA_NAMES,
    **{f"override_{name}": () for name in OVERRIDES},
}
_TYPED = re.compile(r"\s*+(-?\d++\.?\d*+)(?:\s*+,|\s)\s*+(-?\d++\.?\d*+)\s*+")


@dataclass(frozen=True)
class Site:
    """Geometries are in the DEM's CRS."""

    id: str
    point: shapely.Point | None = None
    polygon: shapely.Geometry | None = None
    stated_km2: float | None = None
    overrides: dict[str, str] = field(default_factory=dict)
    fault: str = ""  # why it cannot be studied


def read_sites(
    outlets: str | None,
    polygons: str | None,
    given_crs: str | None,
    crs: str,
    swapped: bool = False,
) -> list[Site]:
    """A polygon replaces the delineation of the outlet that has its id."""
    if not outlets and not polygons:
        raise ExutoireError("Give the outlets (--outlets), or basin polygons (--polygons).")
    given_crs = given_crs and parse_crs(given_crs)
    points = _outlets(outlets, given_crs, crs, swapped) if outlets else []
    sites = {site.id: site for site in _checked(points)}
    if polygons:
        features = read_features(
            polygons, "Polygon", crs, assumed_crs=given_crs, usual_layer="basins"
        )
        rows = features.table(COLUMNS).rows
        drawn = _checked([_site(row, index, None) for index, row in enumerate(rows, 1)])
        if len(drawn) == len(sites) == 1:
            drawn = list(sites.values())
        for site, polygon in zip(drawn, features.geometries, strict=True):
            site = sites.get(site.id, replace(site, stated_km2=None))
            if is_placed(polygon):
                valid = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
                sites[site.id] = replace(site, polygon=valid)
            else:
                sites[site.id] = replace(site, fault=tr("The feature has no geometry. Draw it."))
    return list(sites.values())


def _outlets(source: str, given_crs: str | None, crs: str, swapped: bool) -> list[Site]:
    if typed := _TYPED.fullmatch(source):
        if not (given_crs or swapped) and characteristics.looks_swapped(
            *map(float, typed.groups())
        ):
            raise ExutoireError(
                "In a point, longitude comes first. Exchange the numbers of “{text}”, or give "
                "--swap-coordinates.",
                text=source,
            )
        names = ("x", "y") if given_crs else ("lon", "lat")
        row = Row(source, 1, dict(zip(names, typed.groups(), strict=True)))
        return [_from_row(row, 1, given_crs, crs, swapped)]
    if Path(split_source(source)[0]).suffix.lower() in tables.SUFFIXES:
        table = tables.read_table(split_source(source)[0], COLUMNS)
        if not table.has("x", "y"):
            table.require("lon", "lat")
        elif not given_crs and not table.has("lon", "lat"):
            raise ExutoireError("{path} has columns x and y. Give their CRS (--crs).", path=source)
        check_site_count(len(table.rows), MOST_SITES)
        return [
            _from_row(row, index, given_crs, crs, swapped)
            for index, row in enumerate(table.rows, 1)
        ]
    features = read_features(source, "Point", crs, assumed_crs=given_crs, usual_layer="outlets")
    sites = []
    for index, (row, point) in enumerate(
        zip(features.table(COLUMNS).rows, features.geometries, strict=True), 1
    ):
        if shapely.get_num_coordinates(point) == 1:
            sites.append(_site(row, index, shapely.Point(shapely.get_coordinates(point)[0])))
        else:
            sites.append(
                replace(
                    _site(row, index, None), fault=tr("The feature is not one point. Make it so.")
                )
            )
    return sites


def _from_row(row: Row, index: int, given_crs: str | None, crs: str, swapped: bool) -> Site:
    try:
        if given_crs and "x" in row.cells:
            east, north = map(row.needed, "yx" if swapped else "xy")
            place, own_crs = (east, north), given_crs
        else:
            place = characteristics.position_of(row, swapped) or (
                row.needed("lon"),
                row.needed("lat"),
            )
            own_crs = DEGREES
    except SiteError as error:
        return replace(_site(row, index, None), fault=str(error))
    return _site(row, index, shapely.Point(transformer(own_crs, crs).transform(*place)))


def _site(row: Row, index: int, point: shapely.Point | None) -> Site:
    site = Site(row.text("id") or str(index), point, overrides=overrides_of(row))
    try:
        stated_km2 = row.number("area_km2")
    except SiteError as error:
        return replace(site, fault=str(error))
    if stated_km2 is not None and not 0 < stated_km2 < 1e7:
        return replace(
            site, fault=tr("The stated area is impossible. Correct it or leave it empty.")
        )
    return replace(site, stated_km2=stated_km2)


def overrides_of(row: Row, names: tuple[str, ...] = OVERRIDES) -> dict[str, str]:
    texts = {name: row.text(f"override_{name}") for name in names}
    return {name: text for name, text in texts.items() if text.lower() not in MISSING}


def check_ids(ids: list[str]) -> None:
    check_site_count(len(ids), MOST_SITES)
    if repeated := [name for name, count in Counter(ids).items() if count > 1]:
        raise ExutoireError(
            "Several sites have the same id: {ids}. Give each its own in a column named id.",
            ids=", ".join(repeated[:5]),
        )


def _checked(sites: list[Site]) -> list[Site]:
    check_ids([site.id for site in sites])
    return sites
