"""Short straight cuts through the embankments that dam a depression.

Each deep pond is given the cut of least volume that reaches lower ground, in the spirit of
Lindsay and Dhun (2015), doi:10.1080/13658816.2014.975715. Cuts are straight, as culverts are.
"""

import numpy as np

from ..kernels import kernel
from .d8 import in_bands, neighbour_offsets
from .depressions import Passes, Pits, Ponds

HIGHEST_FILL_M = 15.0
# A shallow pond has an easy way out of its own: it does not justify a cut through a ridge.
CREST_OVER_POND_DEPTH = 8.0
ROAD_HALF_WIDTH_M = 40.0
LEAST_RETRIED_DEPTH_M = 1.0
FLOOR_SHARE = 0.15  # of a pond's depth: pits this near its lowest are on its floor
SLACK_SHARE = 1 / 3  # and a second try may end this far above the floor


def least_pond_depth_m(cell_m: float) -> float:
    """Shallower ponds are taken as noise, which grows with the size of the cells."""
    return max(0.3, cell_m / 12)


def find_cuts(
    heights: np.ndarray,
    pits: Pits,
    ponds: Ponds,
    roads: np.ndarray,
    cell_sides_m: tuple[float, float],
    longest_m: float,
) -> np.ndarray:
    """Rows of (pit label, first cell, last cell), all judged on the uncut ground.

    `roads` marks the cells near a road, or is empty; these do not count towards `longest_m`.
    """
    cell_m = float(np.sqrt(np.prod(cell_sides_m)))
    least_cells = int(np.clip(40 / cell_m**2, 16, 40))
    well_fed = _count(pits.labels.ravel(), len(pits.cells)) >= 2 * least_cells
    span_m = longest_m + (2 * ROAD_HALF_WIDTH_M if roads.size else 0)
    count = 8 * int(np.clip(span_m / cell_m, 1, 12))
    angles = np.arange(count) * 2 * np.pi / count
    rays = np.column_stack([np.sin(angles), np.cos(angles)])
    rays /= np.abs(rays).max(axis=1, keepdims=True)
    rays = np.column_stack([rays, np.hypot(*(rays * cell_sides_m[::-1]).T)])

    def search(
        labels: np.ndarray, depths: np.ndarray, slack_share: float, spans: float
    ) -> np.ndarray:
        found = in_bands(
            _search, heights.shape, heights, roads, labels, pits.cells[labels], depths[labels],
            well_fed[labels], least_cells, rays, slack_share, longest_m, spans * span_m,
        )  # fmt: skip
        return np.concatenate(found)

    floors, least_m = heights.ravel()[pits.cells], least_pond_depth_m(cell_m)
    depths = ponds.overflows - floors
    cuts = search(np.flatnonzero(depths >= least_m), depths, 0.0, 3.0)

    # Behind a scoured inlet, or on a plain, no ground in reach is below the floor of the pond, and
    # its lowest pit may lie far from the dam. Try again from all of its floor, and ask for less.
    own_pond = depths >= max(least_m, LEAST_RETRIED_DEPTH_M)
    uncut = own_pond.copy()
    uncut[cuts[:, 0]] = False
    owners = np.where(own_pond, np.arange(len(depths), dtype=np.int32), ponds.deepest)
    depths = ponds.overflows[owners] - floors
    on_floor = uncut[owners] & (depths >= (1 - FLOOR_SHARE) * depths[owners])
    further = search(np.flatnonzero(on_floor), depths, SLACK_SHARE, 1.5)
    rows, columns = np.divmod(further[:, 1:].T, heights.shape[1])
    further = further[
        np.argsort(np.hypot(rows[1] - rows[0], columns[1] - columns[0]), kind="stable")
    ]
    _, shortest = np.unique(owners[further[:, 0]], return_index=True)
    return np.concatenate([cuts, further[shortest]])


def middle_cells(cuts: np.ndarray, columns: int) -> np.ndarray:
    """The cell half-way along each cut."""
    (row, last_row), (column, last_column) = np.divmod(cuts[:, 1:].T, columns)
    rows, across = last_row - row, last_column - column
    steps = np.maximum(np.abs(rows), np.abs(across))
    share = (steps // 2) / steps
    return (cuts[:, 1] + np.round(share * rows) * columns + np.round(share * across)).astype(int)


@kernel
def _count(labels: np.ndarray, count: int) -> np.ndarray:
    cells = np.zeros(count, np.int32)  # np.bincount would copy the labels at twice their size
    for label in labels:
        cells[np.uint32(label)] += 1
    return cells


@kernel
def _search(
    first: int, end: int, heights: np.ndarray, roads: np.ndarray, labels: np.ndarray,
    cells: np.ndarray, depths: np.ndarray, well_fed: np.ndarray, least_cells: int,
    rays: np.ndarray, slack_share: float, longest_m: float, reach_m: float,
) -> np.ndarray:  # fmt: skip
    columns = heights.shape[1]
    z = heights.ravel()
    offsets = neighbour_offsets(columns)
    start, stop = np.searchsorted(cells, first * columns), np.searchsorted(cells, end * columns)
    cuts = np.empty((stop - start, 3), np.int64)
    pond = np.empty(least_cells, np.int64)
    count = 0
    for index in range(start, stop):
        pit, depth = np.int64(cells[index]), depths[index]
        # A narrow pit that gathers nothing is noise.
        if not (well_fed[index] or _is_wide(z, offsets, pit, z[pit] + depth, pond)):
            continue
        least = np.inf
        for origin in _floor_edge(z, offsets, pit):
            for ray in rays:
                volume, last = _cast(
                    heights, roads, origin, ray, depth, slack_share, longest_m, reach_m, least
                )
                if volume < least:
                    least, cuts[count] = volume, (labels[index], origin, last)
        count += least < np.inf
    return cuts[:count]


@kernel
def _is_wide(z: np.ndarray, offsets: np.ndarray, pit: int, level: float, pond: np.ndarray) -> bool:
    """Whether the pond has enough cells to fill `pond`."""
    pond[0], count, done = pit, 1, 0
    while done < count:
        for k in range(8):
            near = pond[done] + offsets[k]
            if z[near] < level:
                pond[count], new = near, True
                for index in range(count):
                    new &= pond[index] != near
                count += new
                if count == len(pond):
                    return True
        done += 1
    return False


@kernel
def _floor_edge(z: np.ndarray, offsets: np.ndarray, pit: int) -> list[int]:
    """The pit, or the shore of the level water that it lies in."""
    level = False
    for k in range(8):
        level |= z[pit + offsets[k]] == z[pit]
    if not level:
        return [pit]
    # The pit is the floor's first cell in reading order, so it is on the shore; follow that.
    shore, seen, done = [pit], {pit}, 0
    while done < len(shore):
        for k in range(8):
            near = shore[done] + offsets[k]
            if z[near] == z[pit] and near not in seen:
                for j in range(8):
                    if z[near + offsets[j]] > z[pit]:
                        shore.append(near)
                        seen.add(near)
                        break
        done += 1
    return shore


@kernel
def _cast(
    heights: np.ndarray, roads: np.ndarray, origin: int, ray: np.ndarray, depth: float,
    slack_share: float, longest_m: float, reach_m: float, to_beat: float,
) -> tuple[float, int]:  # fmt: skip
    """The volume of a cut along a ray and its last cell; infinite if it does not get through."""
    columns = heights.shape[1]
    row, column = divmod(origin, columns)
    floor, step_m = heights[row, column], ray[2]
    volume, length_m, crossed = 0.0, 0.0, False
    for step in range(1, int(reach_m / step_m) + 1):
        r, c = row + round(step * ray[0]), column + round(step * ray[1])
        rise = heights[r, c] - floor
        crossed |= rise >= depth
        if rise < slack_share * depth and (crossed or not slack_share):
            return volume, r * columns + c
        if not rise <= HIGHEST_FILL_M or (step == 1 and rise == 0):
            break
        if not (roads.size and roads[r, c]):
            length_m += step_m * (rise > depth / 4)  # the pond's own floor is no embankment
            if length_m > longest_m or rise > CREST_OVER_POND_DEPTH * depth:
                break
        volume += (max(rise, 0) + 0.01) * step_m
        if volume >= to_beat:
            break
    return np.inf, origin


@kernel
def dig(
    heights: np.ndarray, labels: np.ndarray, cuts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, Passes]:
    """Lower each cut to the floor of its pond, in place.

    Returns the lowered cells, their former heights, the depth of each cut and the passes that
    the cuts open. A lowered cell joins the pond's label, so nothing has to be labelled again.
    """
    columns = heights.shape[1]
    z, label = heights.ravel(), labels.ravel()
    offsets = neighbour_offsets(columns)
    cells, owners = [], []
    for index in range(len(cuts)):
        row, column = divmod(cuts[index, 1], columns)
        rows, across = cuts[index, 2] // columns - row, cuts[index, 2] % columns - column
        steps = max(abs(rows), abs(across))
        for step in range(1, steps):
            down, along = round(step * rows / steps), round(step * across / steps)
            cells.append(cuts[index, 1] + down * columns + along)
            owners.append(index)
    lowered = np.array(cells, np.int64)
    former, floors = z[lowered], z[cuts[:, 1]]
    depths = np.zeros(len(cuts))
    for index, cell in enumerate(lowered):
        cut = owners[index]
        depths[cut] = max(depths[cut], former[index] - floors[cut])
        if floors[cut] < z[cell]:
            z[cell] = floors[cut]
            label[cell] = cuts[cut, 0]
    pairs = np.empty((8 * len(lowered), 2), np.int32)
    levels = np.empty(len(pairs), np.float32)
    count = 0
    for cell in lowered:
        for k in range(8):
            near = cell + offsets[k]
            if label[near] != label[cell]:
                pairs[count, 0], pairs[count, 1] = label[cell], label[near]
                levels[count] = np.fmax(z[cell], z[near])
                count += 1
    return lowered, former, depths, (pairs[:count], levels[:count])
