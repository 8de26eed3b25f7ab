"""Maps of categories, from a raster or from polygons, counted on the cells of the DEM."""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from ..basin.cover import UNCOVERED
from ..errors import ExutoireError
from ..terrain.delineation import Catchment
from ..terrain.grid import Grid, Window
from ..terrain.outline import burn
from ..text import plain
from .files import public
from .sheets import Sheet, open_sheet, tiles
from .vectors import is_placed, read_features, split_source

VECTOR_SUFFIXES = (
    ".gpkg",
    ".shp",
    ".geojson",
    ".json",
    ".fgb",
    ".gml",
    ".kml",
    ".gdb",
    ".sqlite",
    ".zip",
)
MOST_CODES = 65_000
TILES_KEPT = 256


@dataclass(frozen=True)
class RasterCodes:
    """Numbers on a tile are the code plus one; zero is no-data."""

    sheet: Sheet
    grid: Grid

    def name(self, number: int) -> str:
        return str(number - 1)

    def tile(self, tile: Window) -> np.ndarray:
        columns, rows = np.floor(self.grid.centres_in(self.sheet.grid, tile) + 1e-6).astype(
            np.int64
        )
        height, width = self.sheet.grid.shape
        inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        numbers = np.zeros(tile.shape, np.uint16)
        if inside.any():
            columns, rows = columns[inside], rows[inside]
            own = Window.around(columns, rows)
            numbers[inside] = self._numbers(own)[rows - own.top, columns - own.left]
        return numbers

    def names_near(self, column: float, row: float) -> set[str]:
        """The codes within a thousand cells of a place on the DEM, or of the nearest edge."""
        place = np.nan_to_num(self.grid.positions_in(self.sheet.grid, column, row))
        near = Window.around(*np.clip(place, 0, self.sheet.grid.shape[::-1])).padded(1000)
        counts = np.bincount(self._numbers(near & self.sheet.grid.window).ravel())
        return {self.name(number) for number in np.flatnonzero(counts).tolist() if number}

    def _numbers(self, own: Window) -> np.ndarray:
        values = self.sheet.read(own)
        values[~((values >= 0) & (values < MOST_CODES))] = -1
        if np.any(values != np.floor(values)):
            raise ExutoireError(
                "{path} holds fractions, not codes. Give the raster of codes, and resample it "
                "only by nearest neighbour.",
                path=public(self.sheet.location),
            )
        return (values + 1).astype(np.uint16)


@dataclass(frozen=True)
class PolygonCodes:
    """Numbers on a tile count from one in `names`; zero is no polygon."""

    polygons: shapely.STRtree  # in cell coordinates
    numbers: np.ndarray
    names: list[str]

    def name(self, number: int) -> str:
        return self.names[number - 1]

    def tile(self, tile: Window) -> np.ndarray:
        box = tile.left, tile.top, tile.right, tile.bottom
        near = np.sort(self.polygons.query(shapely.box(*box)))
        return burn(self.polygons.geometries[near], self.numbers[near], tile)

    def names_near(self, column: float, row: float) -> set[str]:
        return set(self.names) - {""}


Codes = RasterCodes | PolygonCodes


def open_codes(source: str, field: str | None, usual_fields: Sequence[str], grid: Grid) -> Codes:
    if Path(split_source(source)[0]).suffix.lower() not in VECTOR_SUFFIXES:
        return RasterCodes(open_sheet(source), grid)
    features = read_features(source, "Polygon", grid.crs, within=grid.bounds(grid.window))
    fields = {plain(name): values for name, values in features.fields.items()}
    wanted = [plain(field)] if field else [*usual_fields, *(fields if len(fields) == 1 else [])]
    if not (found := next((name for name in wanted if name in fields), None)):
        raise ExutoireError(
            "Name the field of {path} that holds the classes. Its fields are: {fields}.",
            path=source,
            fields=", ".join(features.fields),
        )
    names, numbers = np.unique(np.array(fields[found], str), return_inverse=True)
    if len(names) > MOST_CODES:
        raise ExutoireError(
            "The field {field} has too many values to be classes. Choose another.", field=found
        )
    return _polygon_codes(features.geometries, numbers + 1, names.tolist(), grid)


def open_lakes(source: str, grid: Grid) -> PolygonCodes:
    bounds = grid.bounds(grid.window)
    polygons = read_features(
        source, "Polygon", grid.crs, within=bounds, with_fields=False
    ).geometries
    return _polygon_codes(polygons, np.ones(len(polygons), int), ["lake"], grid)


def _polygon_codes(
    polygons: np.ndarray, numbers: np.ndarray, names: list[str], grid: Grid
) -> PolygonCodes:
    kept = is_placed(polygons)
    return PolygonCodes(shapely.STRtree(grid.in_cells(polygons[kept])), numbers[kept], names)


class CategoryMap:
    """Counts a basin's cells by category. Lakes, if given, cover whatever lies under them."""

    def __init__(
        self, codes: Codes, classify: Callable[[str], str], lakes: PolygonCodes | None = None
    ) -> None:
        self.codes, self.classify, self.lakes = codes, classify, lakes
        self._tiles: OrderedDict[Window, np.ndarray] = OrderedDict()

    def counts(self, catchment: Catchment) -> dict[str, int]:
        window = catchment.window
        numbers = np.zeros(window.shape, np.uint16)
        for tile in tiles(window):
            part = tile & window
            if catchment.mask[part.within(window)].any():
                numbers[part.within(window)] = self._tile(tile)[part.within(tile)]
        totals, counts = np.bincount(numbers[catchment.mask]), dict[str, int]()
        for number in np.flatnonzero(totals).tolist():
            name = (
                "lake"
                if number == 1
                else self.classify(self.codes.name(number - 1))
                if number
                else UNCOVERED
            )
            counts[name] = counts.get(name, 0) + int(totals[number])
        return counts

    def _tile(self, tile: Window) -> np.ndarray:
        """Zero for no-data, one for a lake, then the numbers of `codes` plus one."""
        numbers = self._tiles.pop(tile, None)
        if numbers is None:
            numbers = self.codes.tile(tile)
            numbers += numbers > 0
            if self.lakes:
                numbers[self.lakes.tile(tile) > 0] = 1
        self._tiles[tile] = numbers
        if len(self._tiles) > TILES_KEPT:
            self._tiles.popitem(last=False)
        return numbers
