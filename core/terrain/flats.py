"""Directions across flats: towards the way out and away from the shore.

After Barnes, Lehman and Mulla (2014), doi:10.1016/j.cageo.2013.01.009. The pull away from the
shore makes the flow of a lake or of a level river meet in one line.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..kernels import kernel
from .d8 import LEVEL, in_bands, neighbour_offsets

_FAR = 255  # distances to the shore are counted up to this many cells
_UNREACHED = 4
_SHARES = 7


def drain_flats(filled: np.ndarray, directions: np.ndarray, step_lengths: np.ndarray) -> None:
    """Give a direction to every level cell of a surface that has no depression."""
    # Only the difference between neighbours matters, so the distance from the way out is kept
    # modulo three, as 1, 2 or 3. Zero is a cell that is not on a flat.
    rings = np.zeros(filled.shape, np.uint8)
    shore = np.zeros(filled.shape, np.uint8)
    seeds = np.concatenate(in_bands(_find_edges, filled.shape, filled, directions, rings, shore))
    # Flats at different levels never touch, so they can be shared out by level.
    shares = (filled.ravel()[seeds] + 0.0).view(np.int32) % _SHARES
    with ThreadPoolExecutor(2) as pool:
        tasks = [pool.submit(_sweep_shore, shore)]
        tasks += [
            pool.submit(_grow_rings, seeds[shares == share], rings) for share in range(_SHARES)
        ]
    for task in tasks:
        task.result()
    in_bands(_choose, filled.shape, rings, shore, 1 / step_lengths, directions)
    in_bands(_leave, filled.shape, seeds, filled, rings, directions)


@kernel
def _find_edges(
    first: int, end: int, filled: np.ndarray, directions: np.ndarray, rings: np.ndarray,
    shore: np.ndarray,
) -> np.ndarray:  # fmt: skip
    """Mark the level cells beside higher ground, and list those beside a way out."""
    columns = filled.shape[1]
    seeds = np.empty((end - first) * columns + 1, np.int32)
    count = 0
    higher, way_out = np.empty(columns - 2, np.bool_), np.empty(columns - 2, np.bool_)
    for row in range(first, end):
        z, flow = filled[row, 1:], directions[row, 1:]
        higher[:], way_out[:] = False, False
        for near_row in range(row - 1, row + 2):
            for shift in range(3):
                near_z, near_flow = filled[near_row, shift:], directions[near_row, shift:]
                for c in range(columns - 2):
                    higher[c] |= near_z[c] > z[c]
                    way_out[c] |= (near_z[c] == z[c]) & (near_flow[c] != LEVEL)
        ring, distance = rings[row, 1:], shore[row, 1:]
        for c in range(columns - 2):
            level = flow[c] == LEVEL
            ring[c] = level * (1 if way_out[c] else _UNREACHED)
            distance[c] = level * (1 if higher[c] else _FAR)
        for c in range(columns - 2):
            seeds[count] = row * columns + c + 1
            count += ring[c] == 1
    return seeds[:count].copy()


@kernel
def _sweep_shore(shore: np.ndarray) -> None:
    """Chessboard distance to the shore, by one sweep down and one up."""
    columns = shore.shape[1]
    flat = shore.ravel()
    for sign in (1, -1):
        start = 0 if sign > 0 else len(flat) - 1
        for cell in range(start, start + sign * len(flat), sign):
            if flat[cell] > 1:
                nearest = np.uint8(flat[cell] - 2)
                for back in (1, columns - 1, columns, columns + 1):
                    # Zero, off the flat, wraps round to the largest distance.
                    nearest = min(nearest, np.uint8(flat[np.uint64(cell - sign * back)] - 1))
                flat[cell] = min(nearest + 2, flat[cell])


@kernel
def _grow_rings(seeds: np.ndarray, rings: np.ndarray) -> None:
    ring = rings.ravel()
    offsets = neighbour_offsets(rings.shape[1])
    front, count, number = seeds, len(seeds), 1
    while count:
        following = np.empty(min(8 * count, len(ring)) + 1, np.int32)
        number, found = number % 3 + 1, 0
        for cell in front[:count]:
            for k in range(8):
                near = np.uint64(cell + offsets[k])
                new = ring[near] == _UNREACHED
                ring[near] = number if new else ring[near]
                following[found] = near
                found += new
        front, count = following, found


@kernel
def _choose(
    first: int, end: int, rings: np.ndarray, shore: np.ndarray, per_step: np.ndarray,
    directions: np.ndarray,
) -> None:  # fmt: skip
    """Descend on twice the distance from the way out, less the distance from the shore."""
    columns = rings.shape[1]
    ring, distance, flow = rings.ravel(), shore.ravel(), directions.ravel()
    offsets = neighbour_offsets(columns)
    gains = np.full((4, 4), -1000, np.int32)
    for own in range(1, 4):
        gains[own, own], gains[own % 3 + 1, own] = 0, 2
    for row in range(first, end):
        for cell in range(row * columns, (row + 1) * columns):
            if ring[cell]:
                best, direction = np.float32(0), LEVEL
                for k in range(8):
                    near = np.uint64(cell + offsets[k])
                    inward = np.int32(distance[near]) - np.int32(distance[cell])
                    slope = (
                        np.float32(gains[ring[cell], ring[near]] + inward) * per_step[row, k & 3]
                    )
                    direction = k if slope > best else direction
                    best = max(best, slope)
                flow[cell] = direction


@kernel
def _leave(
    first: int, end: int, seeds: np.ndarray, filled: np.ndarray, rings: np.ndarray,
    directions: np.ndarray,
) -> None:  # fmt: skip
    """Send the cells beside a way out through it."""
    columns = filled.shape[1]
    z, ring, flow = filled.ravel(), rings.ravel(), directions.ravel()
    offsets = neighbour_offsets(columns)
    start, stop = np.searchsorted(seeds, first * columns), np.searchsorted(seeds, end * columns)
    for cell in seeds[start:stop]:
        direction = LEVEL
        for k in (7, 6, 3, 2, 5, 4, 1, 0):  # the last to fit wins: sides before corners
            near = np.uint64(cell + offsets[k])
            direction = k if (ring[near] == 0) & (z[near] == z[cell]) else direction
        flow[cell] = direction
