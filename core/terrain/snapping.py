"""From a point near a stream to the cells that form the outlet."""

from dataclasses import dataclass

import numpy as np

from ..errors import SiteError
from ..flags import Flag
from ..kernels import kernel
from .d8 import COLUMN_STEPS, ROW_STEPS
from .grid import Grid, Window
from .routing import Terrain

WATER_RIPPLE_M = 0.1
WIDEST_CHANNEL_M = 120.0
LARGER_STREAM_RATIO = 5.0
TIE_M = 2.0


@dataclass(frozen=True)
class Outlet:
    cells: np.ndarray  # flat indices: the snapped cell first, then the rest of a wide channel
    distance_m: float
    flags: tuple[Flag, ...] = ()


def default_threshold_km2(grid: Grid) -> float:
    """The area that starts a stream: 5 ha or 100 cells, but no more than 2 % of the DEM."""
    cell_km2 = grid.cell_m**2 / 1e6
    return float(f"{min(max(0.05, 100 * cell_km2), 0.02 * grid.window.size * cell_km2):.2g}")


def default_radius_m(grid: Grid) -> float:
    return float(round(max(150.0, 3 * grid.cell_m)))


def cells_near(
    terrain: Terrain, column: float, row: float, radius_m: float, least_m2: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Index, distance and area of the cells near a point that drain more than an area."""
    frame = terrain.frame
    window = Window.around(column, row).padded(terrain.grid.cells(radius_m) + 1) & terrain.window
    rows, columns = np.nonzero(terrain.areas_m2[window.within(frame)] > least_m2)
    cells = (rows + window.top - frame.top) * frame.shape[1] + columns + window.left - frame.left
    steps = terrain.centres(cells) - (column, row)
    distances_m = np.hypot(*(terrain.grid.metric(column, row) @ steps.T))
    near = (distances_m <= radius_m) | (np.abs(steps).max(axis=1) <= 0.5)
    return cells[near], distances_m[near], terrain.areas_m2.ravel()[cells[near]]


def snap(
    terrain: Terrain,
    column: float,
    row: float,
    radius_m: float,
    threshold_km2: float,
    stated_km2: float | None,
) -> Outlet:
    """The nearest stream cell, or with a stated area the nearby cell that best agrees with it.

    The nearest, never the largest: that would jump from a tributary to the river beside it.
    """
    if stated_km2:
        threshold_km2 = min(threshold_km2, stated_km2 / 2)
    cells, distances_m, areas_m2 = cells_near(terrain, column, row, radius_m, threshold_km2 * 1e6)
    if not len(cells) and np.isnan(terrain.heights_in(Window.around(column, row))).all():
        raise SiteError("The DEM has no height at the outlet. Move the outlet, or use another DEM.")
    if not len(cells):
        raise SiteError(
            "No stream of {threshold:g} km² or more lies within {radius:g} m of the outlet. "
            "Move the outlet, widen the snapping distance or lower the stream threshold.",
            threshold=float(threshold_km2),
            radius=float(radius_m),
        )
    misfits = np.abs(np.log(areas_m2 / (stated_km2 * 1e6))) if stated_km2 else np.zeros(len(cells))
    # The whole radius weighs as much as an error of a third in area.
    best = int(np.argmin(misfits + 0.3 * np.round(distances_m, 3) / max(radius_m, 1)))
    if not stated_km2:
        # On lidar, a rill and the stream beside it can be equally near for all that a click tells.
        as_near = distances_m <= distances_m[best] + min(TIE_M, distances_m[best] / 2)
        larger = np.flatnonzero(as_near & (areas_m2 > LARGER_STREAM_RATIO * areas_m2[best]))
        best = int(larger[distances_m[larger].argmin()]) if len(larger) else best
    section, area_m2, flags = cells[best : best + 1], float(areas_m2[best]), []

    across, width_m = _cross_section(terrain, int(cells[best]))
    across_m2 = _inflow_m2(terrain.directions, terrain.areas_m2, across)
    suits = not stated_km2 or abs(np.log(across_m2 / (stated_km2 * 1e6))) < misfits[best]
    if suits and across_m2 > 1.02 * area_m2:
        section, area_m2 = across, across_m2
        flags.append(Flag("wide_channel", width_m=width_m))

    cell_m, distance_m = terrain.grid.cell_m, float(distances_m[best])
    if distance_m > max(50, 2.5 * cell_m):
        flags.append(Flag("far_snap", distance_m=distance_m))
    rivals = areas_m2 > LARGER_STREAM_RATIO * area_m2
    rivals &= distances_m <= 2 * distance_m + max(40, 3 * cell_m)
    if rivals.any() and not stated_km2:
        flags.append(Flag("larger_stream_nearby", distance_m=float(distances_m[rivals].min())))
    return Outlet(section, distance_m, tuple(flags))


def _cross_section(terrain: Terrain, cell: int) -> tuple[np.ndarray, float]:
    """The shortest line of level water from bank to bank through a cell, if it is wide.

    On a fine DEM a river's flow runs in parallel lines, and one cell catches only one of them.
    """
    cell_m = terrain.grid.cell_m
    cells, width = _bank_to_bank(terrain.heights, cell, int(WIDEST_CHANNEL_M / cell_m))
    if width < max(4, 5 / cell_m):
        return np.array([cell]), cell_m
    return cells, width * cell_m


@kernel
def _inflow_m2(directions: np.ndarray, areas_m2: np.ndarray, cells: np.ndarray) -> float:
    """The area that enters a line of cells, with what passes from one to another counted once."""
    total = 0.0
    for cell in cells:
        below, again = cell, False
        for _ in range(len(cells)):
            k = directions.ravel()[below]
            if k < 8:
                below += ROW_STEPS[k] * directions.shape[1] + COLUMN_STEPS[k]
                again |= below in cells
        total += 0.0 if again else areas_m2.ravel()[cell]
    return total


@kernel
def _bank_to_bank(heights: np.ndarray, cell: int, widest: int) -> tuple[np.ndarray, float]:
    columns, z = heights.shape[1], heights.ravel()
    best, best_width = [cell], 0.0
    for k in range(4):
        line, width, banks = [cell], 1.0, 0
        for sign in (1, -1):
            here = cell
            while width <= widest:
                corner = here + sign * COLUMN_STEPS[k]
                here = corner + sign * ROW_STEPS[k] * columns
                if not abs(z[here] - z[cell]) <= WATER_RIPPLE_M:
                    banks += z[here] > z[cell]
                    break
                line.append(here)
                width += 1 if k < 2 else np.sqrt(2)
                if k >= 2:  # water would slip between two cells that meet at a corner
                    line.append(corner)
        if banks == 2 and (not best_width or width < best_width):
            best, best_width = line, width
    return np.array(best), best_width
