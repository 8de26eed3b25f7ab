"""The mean slope of a basin."""

import numpy as np

from ..kernels import kernel
from ..terrain import averaging
from ..terrain.delineation import Catchment
from ..terrain.routing import Terrain

# The runoff coefficients were calibrated on slopes of 10 m cells; finer cells give steeper ones.
REFERENCE_CELL_M = 10.0


def basin_slope_pct(terrain: Terrain, catchment: Catchment, metric: np.ndarray) -> float:
    """Mean slope of Horn (1981) on the uncut ground, after averaging a finer DEM to 10 m."""
    factors = averaging.factors_for(terrain.grid.cell_sides_m, REFERENCE_CELL_M)
    if factors != (1, 1):
        coarse = averaging.coarse_window(catchment.window, factors).padded(1)
        fine = averaging.fine_window(coarse, factors)
        # A partly empty cell would have the height of a place other than its centre.
        heights = averaging.average(terrain.heights_in(fine), fine, coarse, factors, 1.0)
        inside = np.zeros(fine.shape, np.float32)
        inside[catchment.window.within(fine)] = catchment.mask
        shares = averaging.average(inside, fine, coarse, factors, 0.0)
        slope = _mean_slope(heights, shares, np.linalg.inv(metric * factors))
        if not np.isnan(slope):  # or the basin is smaller than one such cell
            return 100 * slope
    heights = terrain.heights_in(catchment.window)
    return 100 * _mean_slope(heights, catchment.mask.astype(np.float32), np.linalg.inv(metric))


@kernel
def _mean_slope(heights: np.ndarray, weights: np.ndarray, to_cells: np.ndarray) -> float:
    total = weight = 0.0
    for r in range(1, heights.shape[0] - 1):
        for c in range(1, heights.shape[1] - 1):
            if not weights[r, c] > 0:
                continue
            nw, n, ne = heights[r - 1, c - 1], heights[r - 1, c], heights[r - 1, c + 1]
            w, z, e = heights[r, c - 1], heights[r, c], heights[r, c + 1]
            sw, s, se = heights[r + 1, c - 1], heights[r + 1, c], heights[r + 1, c + 1]
            across = ((ne - nw) + 2 * (e - w) + (se - sw)) / 8
            down = ((sw - nw) + 2 * (s - n) + (se - ne)) / 8
            if np.isnan(across + down):
                across, down = _difference(w, z, e), _difference(n, z, s)
            east = across * to_cells[0, 0] + down * to_cells[1, 0]
            north = across * to_cells[0, 1] + down * to_cells[1, 1]
            if not np.isnan(east + z):
                total += weights[r, c] * np.sqrt(east**2 + north**2)
                weight += weights[r, c]
    return total / weight


@kernel
def _difference(before: float, here: float, after: float) -> float:
    """The gradient beside no-data, from the neighbours that exist."""
    if np.isnan(before):
        return after - here
    return here - before if np.isnan(after) else (after - before) / 2
