"""How far a basin's divide can be trusted: edges, holes and ponds along it."""

import numpy as np

from ..flags import Flag
from ..kernels import kernel
from .breaching import HIGHEST_FILL_M
from .d8 import COLUMN_STEPS, EXIT, NO_DATA, ROW_STEPS, neighbour_offsets
from .delineation import Catchment
from .routing import Terrain

POND_REACH_M = 60.0
POND_SHARE = 0.05  # a pond matters when it drains this much of the basin's area


class Divide:
    """The cells just outside a basin."""

    def __init__(self, terrain: Terrain, catchment: Catchment, outlet_cells: np.ndarray) -> None:
        self.terrain, self.catchment, self.outlet = terrain, catchment, int(outlet_cells[0])
        frame, window = terrain.frame, catchment.window
        inner, outer = _rim(
            catchment.mask, window.top - frame.top, window.left - frame.left, frame.shape[1]
        )
        # Water is meant to leave at the outlet, so an edge there says nothing.
        elsewhere = ~np.isin(inner, outlet_cells)
        self.inner, self.outer = inner[elsewhere], outer[elsewhere]

    def touches_no_data(self) -> bool:
        return bool((self.terrain.directions.flat[self.outer] == NO_DATA).any())

    def is_clear_of_window(self) -> bool:
        """Whether ground beyond the window could not back water up over the divide.

        Water outside the basin must fall by more than the highest embankment, and by much more
        than the ponds in sight are deep, before it leaves the window. Otherwise an unseen dam
        could turn it into the basin.
        """
        terrain, whole = self.terrain, self.terrain.grid.window
        if terrain.window == whole:
            return True
        fall_m = max(HIGHEST_FILL_M, 3 * terrain.deepest_pond_m)
        exits = self._exits_within(fall_m, np.append(self.outer, self.outlet))
        columns, rows = terrain.centres(exits).T
        on_true_edge = (np.minimum(columns, rows) < 1) | (columns > whole.right - 1)
        return bool((on_true_edge | (rows > whole.bottom - 1)).all())

    def flags(self) -> list[Flag]:
        terrain, catchment, flags = self.terrain, self.catchment, []
        if self.touches_no_data() or self._shares_a_flat_with_the_edge():
            flags.append(Flag("dem_edge"))
        heights = terrain.heights[catchment.window.within(terrain.frame)]
        beside = self.outer[terrain.directions.flat[self.outer] != NO_DATA]
        if (np.isnan(heights) & catchment.mask).any() or np.isnan(
            terrain.heights.flat[beside]
        ).any():
            flags.append(Flag("dem_voids"))
        cell_m = terrain.grid.cell_m
        depth_m = _deepest_pond(
            terrain.heights, terrain.filled, terrain.directions, terrain.areas_m2,
            np.append(self.outer, self.outlet), terrain.filled.flat[self.outlet],
            max(round(POND_REACH_M / cell_m), 2), max(0.75, cell_m / 12),
            POND_SHARE * catchment.cell_count * cell_m**2,
        )  # fmt: skip
        if depth_m:
            flags.append(Flag("deep_depression", depth_m=float(depth_m)))
        return flags

    def _shares_a_flat_with_the_edge(self) -> bool:
        """A lake cut by the edge spills there, though its water may belong to the basin."""
        filled = self.terrain.filled.ravel()
        level = filled[self.outer] == filled[self.inner]
        level &= filled[self.outer] > filled[self.outlet]
        return bool(level.any() and len(self._exits_within(0.0, self.outer[level])))

    def _exits_within(self, fall_m: float, cells: np.ndarray) -> np.ndarray:
        terrain = self.terrain
        lowest_first = cells[np.argsort(terrain.filled.flat[cells])]
        return _exits_within(terrain.filled, terrain.directions, lowest_first, fall_m)


@kernel
def _rim(mask: np.ndarray, top: int, left: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of neighbours across the divide, as flat indices in the terrain."""
    inner, outer = [], []
    for row in range(1, mask.shape[0] - 1):
        above, here, below = mask[row - 1], mask[row], mask[row + 1]
        for c in range(1, mask.shape[1] - 1):
            if here[c] & ~(above[c] & below[c] & here[c - 1] & here[c + 1]):
                cell = (top + row) * columns + left + c
                for k in range(8):
                    if not mask[row + ROW_STEPS[k], c + COLUMN_STEPS[k]]:
                        inner.append(cell)
                        outer.append(cell + ROW_STEPS[k] * columns + COLUMN_STEPS[k])
    return np.array(inner), np.array(outer)


@kernel
def _exits_within(
    filled: np.ndarray, directions: np.ndarray, starts: np.ndarray, fall_m: float
) -> np.ndarray:
    """Where water from the given cells leaves the terrain before it has fallen by `fall_m`."""
    level, flow = filled.ravel(), directions.ravel()
    offsets = neighbour_offsets(filled.shape[1])
    exits, seen = [], {np.int64(-1)}
    for cell in starts:
        floor = level[cell] - fall_m
        while cell not in seen and not level[cell] < floor:
            seen.add(cell)
            if flow[cell] >= EXIT:
                exits.append(cell)
            cell += offsets[flow[cell]]
    return np.array(exits)


@kernel
def _deepest_pond(
    heights: np.ndarray, filled: np.ndarray, directions: np.ndarray, areas_m2: np.ndarray,
    rim: np.ndarray, outlet_level: float, reach: int, least_depth_m: float, least_area_m2: float,
) -> float:  # fmt: skip
    """The depth of the deepest pond that a culvert could send to the other side of the divide."""
    z, level, flow = heights.ravel(), filled.ravel(), directions.ravel()
    offsets = neighbour_offsets(heights.shape[1])
    deepest, too_small = 0.0, np.nan
    for start in rim[:: -max(reach // 2, 3)]:
        for k in range(8):
            cell, crest, lowest = start, -np.inf, np.inf
            for _ in range(reach):
                if flow[cell] == NO_DATA:
                    break
                crest, depth = max(crest, z[cell]), level[cell] - z[cell]
                if depth >= max(least_depth_m, deepest) and level[cell] != too_small:
                    # A culvert needs lower ground on the other side of the divide.
                    far = start
                    for _ in range(reach):
                        far -= offsets[k] * (flow[far] != NO_DATA)
                        lowest = np.fmin(lowest, z[far])
                    lies_upstream = level[cell] >= outlet_level and lowest < level[cell]
                    if lies_upstream and crest - z[cell] <= HIGHEST_FILL_M:
                        spill = cell
                        while flow[spill] < EXIT and level[spill] == level[cell]:
                            spill += offsets[flow[spill]]
                        if areas_m2.ravel()[spill] >= least_area_m2:
                            deepest = depth
                        else:
                            too_small = level[cell]
                cell += offsets[k]
    return deepest
