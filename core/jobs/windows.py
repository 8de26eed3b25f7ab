"""Routing only as much of a DEM as a basin needs, with the answer that the whole would give."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
import shapely

from ..errors import SiteError
from ..flags import Flag
from ..io.dem import Dem
from ..io.vectors import is_placed, read_features
from ..options import TerrainOptions
from ..terrain import snapping
from ..terrain.breaching import HIGHEST_FILL_M
from ..terrain.delineation import Catchment, delineate
from ..terrain.divide import Divide
from ..terrain.grid import Window
from ..terrain.routing import BYTES_PER_CELL, MOST_CELLS, Earthworks, Terrain, clip_lines, route

SMALL_CELLS = 4_000_000  # a DEM this small is routed whole
WHOLE_UP_TO_CELLS = 100_000_000  # and one this large may be, where windows would serve badly
MISMATCH = 0.2  # between a basin's area and the stated one

# The last terrain routed and what it was made of, so that a further click costs no routing.
_last: list[tuple[object, Terrain]] = []


@dataclass(frozen=True)
class Router:
    dem: Dem
    earthworks: Earthworks
    threshold_km2: float
    memory_gb: float | None
    signature: object
    flags: tuple[Flag, ...]

    def settled(self) -> dict[str, object]:
        """For provenance: what the defaults came to."""
        return {
            "threshold_km2_used": self.threshold_km2,
            "cell_m_used": round(self.dem.grid.cell_m, 3),
        }

    def remembered(self) -> Terrain | None:
        return next((terrain for made_of, terrain in _last if made_of == self.signature), None)

    def terrain(self, window: Window) -> Terrain:
        if (terrain := self.remembered()) and terrain.window == window:
            return terrain
        del terrain
        _last.clear()
        self.check_memory(window)
        terrain = route(self.dem.read(window), self.dem.grid, window, self.earthworks)
        _last[:] = [(self.signature, terrain)]
        return terrain

    def most_cells(self) -> int:
        free_bytes = self.memory_gb * 1e9 if self.memory_gb else 0.9 * _free_bytes()
        return min(int(free_bytes / BYTES_PER_CELL), MOST_CELLS)

    def check_memory(self, window: Window) -> None:
        if window.size <= (most := self.most_cells()):
            return
        cell_m = math.ceil(1.05 * self.dem.grid.cell_m * math.sqrt(window.size / most))
        if most == MOST_CELLS:
            raise SiteError(
                "At most {limit:.0f} million cells can be routed at once, not {millions:.0f} "
                "million. Set the cell size (--cell-size) to {cell_m} m or more.",
                limit=MOST_CELLS / 1e6,
                millions=window.size / 1e6,
                cell_m=cell_m,
            )
        raise SiteError(
            "Routing {millions:.0f} million cells needs {needed} GB of memory, and {free} GB "
            "are free. Set the cell size (--cell-size) to {cell_m} m or more.",
            millions=window.size / 1e6,
            needed=window.size * BYTES_PER_CELL / 1e9,
            free=most * BYTES_PER_CELL / 1e9,
            cell_m=cell_m,
        )

    def affords_whole(self) -> bool:
        return self.dem.grid.window.size <= min(WHOLE_UP_TO_CELLS, self.most_cells())

    def rounded_up(self, window: Window) -> Window:
        """The part of a window that is on the DEM, or all the DEM if that costs little more."""
        whole = self.dem.grid.window
        window &= whole
        cheap = whole.size <= max(SMALL_CELLS, 2 * window.size)
        return whole if cheap and whole.size <= self.most_cells() else window

    def first_window(
        self, column: float, row: float, radius_m: float, stated_km2: float | None
    ) -> Window:
        """Wide enough that the streams near a point have their true rank."""
        reach_m = max(600, 3000 * math.sqrt(self.threshold_km2), 1500 * math.sqrt(stated_km2 or 0))
        grid = self.dem.grid
        return (
            Window.around(column, row).padded(max(grid.cells(reach_m + radius_m), 256))
            & grid.window
        )


class Found(NamedTuple):
    terrain: Terrain
    outlet: snapping.Outlet
    catchment: Catchment
    divide: Divide

    def is_sure(self, stated_km2: float | None) -> bool:
        """Whether nothing suggests that a wider window would give another basin."""
        area_km2 = self.terrain.areas_m2.flat[self.outlet.cells].sum() / 1e6
        agrees = not stated_km2 or abs(area_km2 / stated_km2 - 1) <= MISMATCH
        return agrees and self.divide.is_clear_of_window() and not self.divide.touches_no_data()


class Explorer:
    """Delineates outlets in turn, on a window that grows until each divide is safely inside."""

    def __init__(self, router: Router, window: Window) -> None:
        self.router, self.window = router, window

    def find(self, column: float, row: float, radius_m: float, stated_km2: float | None) -> Found:
        router, grid, window, former = self.router, self.router.dem.grid, self.window, None
        margin = max(grid.cells(2 * router.earthworks.breach_m + 100), 32)
        while True:
            terrain = router.terrain(window)
            self.window = window
            # A closed basin deeper than any dam can spill anywhere, even far beyond the window.
            if (
                terrain.deepest_pond_m > HIGHEST_FILL_M
                and window != grid.window
                and router.affords_whole()
            ):
                window = grid.window
                del terrain
                continue
            outlet = snapping.snap(terrain, column, row, radius_m, router.threshold_km2, stated_km2)
            catchment = delineate(terrain, outlet.cells)
            needed = catchment.window.padded(margin) & grid.window
            step = max(max(needed.shape) // 2, 256)
            if window.holds(needed):
                found = Found(terrain, outlet, catchment, Divide(terrain, catchment, outlet.cells))
                if window == grid.window:
                    return found
                # In doubt, as on a plain, a basin is trusted once a wider window leaves it and
                # the water levels around it as they were.
                state = (
                    catchment.cell_count,
                    hash(terrain.filled[needed.within(terrain.frame)].tobytes()),
                )
                if state == former or found.is_sure(stated_km2):
                    return found
                former = state
                reach = 2 * step + grid.cells(3000 * math.sqrt(stated_km2 or 0))
                wider = window.padded(step) | needed.padded(reach)
                del found
            else:
                beyond = np.array(window | needed) != np.array(window)
                wider = window | Window(
                    *(np.array(needed) + step * beyond * (-1, -1, 1, 1)).tolist()
                )
                wider |= needed.padded(step // 2)
            window = router.rounded_up(wider)
            del terrain  # before the next is routed


def make_router(dem: Dem, roads: str | None, options: TerrainOptions) -> Router:
    grid, lines, flags = dem.grid, {}, list(dem.flags)
    sources = {"culverts": options["culverts"], "streams": options["burn_streams"], "roads": roads}
    for name, source in sources.items():
        if source:
            bounds = grid.bounds(grid.window)
            found = read_features(
                source, "LineString", grid.crs, within=bounds, with_fields=False
            ).geometries
            lines[name] = clip_lines(grid.in_cells(found[is_placed(found)]), grid.window)
            if not len(lines[name]):
                flags.append(Flag("nothing_burnt", layer=Path(source).name))
    # Lines are told apart by their coordinates: QGIS hands a layer over in a new file each time.
    drawn = {name: hash(shapely.get_coordinates(each).tobytes()) for name, each in lines.items()}
    return Router(
        dem,
        Earthworks(options["breach_m"], **lines),
        options["threshold_km2"] or snapping.default_threshold_km2(grid),
        options["memory_gb"],
        (dem.signature, options["breach_m"], drawn),
        tuple(flags),
    )


def _free_bytes() -> float:
    """Within a container's limit, if there is one; the remembered terrain can be let go."""
    free = psutil.virtual_memory().available + sum(
        terrain.heights.size * 13 for _, terrain in _last
    )
    for limit in ("memory.max", "memory/memory.limit_in_bytes"):
        file = Path("/sys/fs/cgroup", limit)
        if file.exists() and (text := file.read_text().strip()).isdigit():
            free = min(free, int(text) - 400e6)
    return max(free, 1e6)
