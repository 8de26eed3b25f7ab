"""A DEM of one or many sheets, seen as one grid of heights in metres and read by window."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from affine import Affine
from pyproj import CRS

from ..errors import ExutoireError
from ..flags import Flag
from ..terrain import averaging
from ..terrain.grid import Grid, Window
from ..terrain.voids import clear_untagged
from ..text import plain
from .files import public, signature
from .sheets import Sheet, open_sheet, tiles

SUFFIXES = (".tif", ".tiff", ".img", ".asc", ".bil", ".flt", ".hgt", ".dem", ".sdat")
METRES = {"m": 1.0, "ft": 0.3048, "cm": 0.01}
STRIP_CELLS = 4_000_000


@dataclass(frozen=True)
class _Placed:
    sheet: Sheet
    window: Window  # in the mosaic
    aligned: bool  # cell for cell with the mosaic
    metres_per_unit: float

    def read(self, mosaic: Grid, window: Window, out: np.ndarray) -> np.ndarray:
        if self.aligned:
            top, left = window.top - self.window.top, window.left - self.window.left
            return self._heights(
                Window(top, left, top + window.shape[0], left + window.shape[1]), out
            )
        for tile in tiles(window):
            part = tile & window
            out[part.within(window)] = self._resampled(mosaic, tile)[part.within(tile)]
        return out

    def _heights(self, own: Window, out: np.ndarray | None = None) -> np.ndarray:
        values = self.sheet.read(own, out)
        scale, offset_m = (
            term * self.metres_per_unit for term in (self.sheet.scale, self.sheet.offset)
        )
        clear_untagged(values, scale, offset_m, self.sheet.grid.cell_m)
        if (scale, offset_m) != (1, 0):
            values *= scale
            values += offset_m
        return values

    def _resampled(self, mosaic: Grid, tile: Window) -> np.ndarray:
        from scipy.ndimage import map_coordinates

        columns, rows = mosaic.centres_in(self.sheet.grid, tile)
        height, width = self.sheet.grid.shape
        inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        heights = np.full(tile.shape, np.nan, np.float32)
        if inside.any():
            own = Window.around(columns[inside], rows[inside]).padded(1) & self.sheet.grid.window
            values = self._heights(own)
            places = [rows[inside] - own.top - 0.5, columns[inside] - own.left - 0.5]
            sums, weights = (
                map_coordinates(layer, places, np.float64, order=1, mode="nearest")
                for layer in (np.nan_to_num(values), np.isfinite(values).astype(np.float32))
            )
            heights[inside] = sums / np.where(weights >= 0.5, weights, np.nan)
        return heights


@dataclass(frozen=True)
class Dem:
    grid: Grid  # the mosaic's, or a coarser one
    mosaic: Grid
    factors: averaging.Factors
    sheets: tuple[_Placed, ...]
    signature: tuple[object, ...]  # equal only while the heights are
    flags: tuple[Flag, ...]

    def read(self, window: Window) -> np.ndarray:
        """The heights of a window of `grid`, inside a border of NaN."""
        heights = np.full(window.padded(1).shape, np.nan, np.float32)
        inner = heights[1:-1, 1:-1]
        if self.factors == (1, 1):
            self._paste(window, inner)
            return heights
        step = max(int(STRIP_CELLS / (window.shape[1] * math.prod(self.factors))), 1)
        for top in range(window.top, window.bottom, step):
            strip = window._replace(top=top, bottom=min(top + step, window.bottom))
            fine = averaging.fine_window(strip, self.factors)
            values = np.full(fine.shape, np.nan, np.float32)
            self._paste(fine, values)
            inner[strip.within(window)] = averaging.average(values, fine, strip, self.factors, 0.5)
        return heights

    def _paste(self, window: Window, out: np.ndarray) -> None:
        """Where sheets overlap, the first that has a height gives it."""
        first = True
        for placed in self.sheets:
            if (part := placed.window & window).size:
                target = out[part.within(window)]
                if first:
                    placed.read(self.mosaic, part, target)
                else:
                    values = placed.read(self.mosaic, part, np.empty(part.shape, np.float32))
                    np.copyto(target, values, where=np.isnan(target))
                first = False


def open_dem(sources: Sequence[str], cell_size_m: float | None, z_unit: str | None) -> Dem:
    """The mosaic has the cells of the finest sheet; sheets on another grid are resampled."""
    sheets = [_checked(open_sheet(file)) for source in sources for file in _files(source)]
    sheets.sort(key=lambda sheet: round(math.log(sheet.grid.cell_m) * 4))
    base = sheets[0].grid
    places = [_place(sheet.grid, base) for sheet in sheets]
    whole = places[0][0]
    for window, _ in places:
        whole |= window
    mosaic = Grid(base.window_transform(whole), base.crs, whole.shape)
    placed = tuple(
        _Placed(
            sheet,
            Window(top - whole.top, left - whole.left, bottom - whole.top, right - whole.left),
            aligned,
            METRES[z_unit or _stated_unit(sheet) or "m"],
        )
        for sheet, ((top, left, bottom, right), aligned) in zip(sheets, places, strict=True)
    )
    factors = averaging.factors_for(mosaic.cell_sides_m, cell_size_m or 0)
    a, b, c, d, e, f = mosaic.transform[:6]
    coarse = Affine(a * factors[0], b * factors[1], c, d * factors[0], e * factors[1], f)
    grid = Grid(coarse, base.crs, averaging.coarse_window(mosaic.window, factors).shape)
    if min(grid.shape) < 3:
        raise ExutoireError("The DEM has too few cells. Use a larger one, or a smaller cell size.")
    doubtful = (
        not z_unit
        and not _stated_unit(sheets[0])
        and _in_feet(CRS(base.crs).axis_info[0].unit_name)
    )
    files = [file for sheet in sheets for file in (sheet.location, *sheet.files)]
    state = (factors, z_unit, *map(signature, dict.fromkeys(files)))
    return Dem(
        grid, mosaic, factors, placed, state, (Flag("height_unit_assumed"),) if doubtful else ()
    )


def _files(source: str) -> list[str]:
    folder = Path(source)
    if not folder.is_dir() or (folder / "hdr.adf").exists():
        return [source]
    found = [str(file) for file in sorted(folder.rglob("[!.]*")) if file.suffix.lower() in SUFFIXES]
    if not found:
        raise ExutoireError("The folder {path} holds no raster. Check the path.", path=source)
    return found


def _checked(sheet: Sheet) -> Sheet:
    if not 1e-3 < sheet.grid.cell_m < 1e4:
        raise ExutoireError(
            "The coordinates of {path} do not fit its CRS. Assign the right CRS.",
            path=public(sheet.location),
        )
    return sheet


def _place(grid: Grid, base: Grid) -> tuple[Window, bool]:
    """A sheet's window in the base grid, and whether their cells coincide."""
    steps = np.linspace(0, 1, 9)
    own = np.array(np.meshgrid(steps * grid.shape[1], steps * grid.shape[0]))
    positions = grid.positions_in(base, *own)
    if not np.isfinite(positions).all():
        raise ExutoireError("The sheets of the DEM lie too far apart. Give those of one region.")
    left, top = map(int, np.round(positions[:, 0, 0]))
    if np.abs(positions - own - np.array([left, top])[:, None, None]).max() < 0.01:
        return Window(top, left, top + grid.shape[0], left + grid.shape[1]), True
    return Window.around(*positions), False


def _stated_unit(sheet: Sheet) -> str | None:
    unit = plain(sheet.unit)
    if _in_feet(unit):
        return "ft"
    if unit == "cm" or unit.startswith("centimet"):
        return "cm"
    return "m" if unit == "m" or unit.startswith("met") else None


def _in_feet(unit: str) -> bool:
    return bool({"foot", "feet", "ft", "ftus", "pied", "pieds"} & set(plain(unit).split("_")))
