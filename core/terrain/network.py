"""The stream network, as reaches between junctions."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..kernels import kernel
from .d8 import EXIT, NO_DATA, neighbour_offsets
from .delineation import Catchment
from .routing import Terrain


@dataclass(frozen=True)
class Reaches:
    """Each reach runs down to the junction that it shares with the next."""

    cells: np.ndarray  # flat indices of all reaches, one after the other
    starts: np.ndarray  # where each reach starts in `cells`, then their number
    last_cells: np.ndarray  # the last cell that is the reach's own
    below: np.ndarray  # the index of the next reach, or -1
    orders: np.ndarray  # Strahler's

    def lines(self, terrain: Terrain) -> np.ndarray:
        """The reaches through the centres of their cells, in cell coordinates."""
        if not len(self.below):
            return np.empty(0, object)
        numbers = np.repeat(np.arange(len(self.below)), np.diff(self.starts))
        return shapely.linestrings(terrain.centres(self.cells), indices=numbers)


def find_reaches(
    terrain: Terrain, threshold_km2: float, within: Catchment | None = None
) -> Reaches:
    frame = terrain.frame
    window = within.window if within else frame
    stream = terrain.areas_m2[window.within(frame)] > threshold_km2 * 1e6
    if within:
        stream &= within.mask
    directions = np.ascontiguousarray(terrain.directions[window.within(frame)])
    cells, starts, last_cells = _walk(directions, stream.ravel(), np.flatnonzero(stream))
    corner = (window.top - frame.top) * frame.shape[1] + window.left - frame.left
    cells, last_cells = (
        own + corner + own // window.shape[1] * (frame.shape[1] - window.shape[1])
        for own in (cells, last_cells)
    )
    heads, ends = cells[starts[:-1]], cells[starts[1:] - 1]
    below = np.minimum(np.searchsorted(heads, ends), len(heads) - 1)
    below[heads[below] != ends] = -1
    upstream_first = np.argsort(terrain.areas_m2.flat[heads], kind="stable")
    return Reaches(cells, starts, last_cells, below, _strahler(below, upstream_first))


def fed_from_edge(terrain: Terrain, cells: np.ndarray) -> np.ndarray:
    """Whether the basin of each cell reaches the edge of the terrain."""
    return _downstream_of_edges(terrain.directions)[cells]


def find_crossings(
    terrain: Terrain, reaches: Reaches, roads: np.ndarray, apart_m: float = 30.0
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where reaches cross roads: the points in cell coordinates, their cells and their roads.

    Of crossings close together on one stream, such as those of a divided road, the lowest stays.
    """
    lines = reaches.lines(terrain)
    on_line, on_road = shapely.STRtree(roads).query(lines, predicate="intersects")
    points, pairs = shapely.get_coordinates(
        shapely.intersection(lines[on_line], roads[on_road]), return_index=True
    )
    cells = np.empty(len(points), np.int64)
    for index, (point, reach) in enumerate(zip(points, on_line[pairs], strict=True)):
        own = reaches.cells[reaches.starts[reach] : reaches.starts[reach + 1]]
        own = own[: np.flatnonzero(own == reaches.last_cells[reach])[0] + 1]
        cells[index] = own[np.hypot(*(terrain.centres(own) - point).T).argmin()]
    _, first = np.unique(cells, return_index=True)
    steps = max(terrain.grid.cells(apart_m), 2)
    kept = first[~_lead_to_another(terrain.directions, terrain.areas_m2, cells[first], steps)]
    return points[kept], cells[kept], on_road[pairs][kept]


@kernel
def _walk(
    directions: np.ndarray, stream: np.ndarray, cells: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    flow = directions.ravel()
    offsets = neighbour_offsets(directions.shape[1])
    donors = stream.view(np.uint8)  # one more than the number of streams that enter
    for cell in cells:
        if flow[cell] < EXIT and donors[cell + offsets[flow[cell]]]:
            donors[cell + offsets[flow[cell]]] += 1
    chain = np.empty(2 * len(cells), np.int64)
    starts, last_cells, count = [0], [], 0
    for head in cells:
        if donors[head] == 2:
            continue
        cell = last = chain[count] = head
        count += 1
        while flow[cell] < EXIT and donors[cell + offsets[flow[cell]]]:
            cell = chain[count] = cell + offsets[flow[cell]]
            count += 1
            if donors[cell] != 2:
                break
            last = cell
        if count - starts[-1] > 1:
            starts.append(count)
            last_cells.append(last)
        count = starts[-1]
    return chain[:count], np.array(starts), np.array(last_cells)


@kernel
def _strahler(below: np.ndarray, upstream_first: np.ndarray) -> np.ndarray:
    orders, highest_in = np.ones(len(below), np.int32), np.zeros(len(below), np.int32)
    for reach in upstream_first:
        target, order = below[reach], orders[reach]
        if target >= 0:
            orders[target] = max(orders[target], order + (order == highest_in[target]))
            highest_in[target] = max(highest_in[target], order)
    return orders


@kernel
def _downstream_of_edges(directions: np.ndarray) -> np.ndarray:
    flow = directions.ravel()
    offsets = neighbour_offsets(directions.shape[1])
    fed = np.zeros(len(flow), np.bool_)
    for outside in range(len(flow)):
        for k in range(8 if flow[outside] == NO_DATA else 0):
            cell = outside + offsets[k]
            if 0 <= cell < len(flow):
                while flow[cell] < EXIT and not fed[cell + offsets[flow[cell]]]:
                    cell += offsets[flow[cell]]
                    fed[cell] = True
    return fed


@kernel
def _lead_to_another(
    directions: np.ndarray, areas_m2: np.ndarray, cells: np.ndarray, steps: int
) -> np.ndarray:
    """Whether each cell drains within a few steps to another that has little more area."""
    flow, area = directions.ravel(), areas_m2.ravel()
    offsets = neighbour_offsets(directions.shape[1])
    others, leads = set(cells), np.zeros(len(cells), np.bool_)
    for index, start in enumerate(cells):
        cell = start
        for _ in range(steps):
            cell += offsets[flow[cell]]
            leads[index] |= cell != start and cell in others and area[cell] < 1.25 * area[start]
    return leads
