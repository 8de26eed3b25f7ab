"""Steepest descent among eight neighbours, and the area that it gathers.

Every array here has a border of no-data cells, so a cell's neighbours are found by adding an
offset to its flat index, with no check of bounds.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ..kernels import kernel

# East, south, south-east, south-west, then their opposites: direction k faces k ^ 4.
ROW_STEPS = (0, 1, 1, 1, 0, -1, -1, -1)
COLUMN_STEPS = (1, 0, 1, -1, -1, 0, -1, 1)
EXIT = 8  # water leaves the DEM here
LEVEL = 9  # no lower neighbour
NO_DATA = 10

BAND_CELLS = 250_000  # what a processor's cache holds


def in_bands(work: Callable[..., Any], shape: tuple[int, ...], *arguments: Any) -> list[Any]:
    """Call `work(first_row, end_row, *arguments)` on bands of the inner rows, on all cores."""
    rows, columns = shape
    height = max(BAND_CELLS // columns, 16)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        return list(
            pool.map(
                lambda first: work(first, min(first + height, rows - 1), *arguments),
                range(1, rows - 1, height),
            )
        )


@kernel
def neighbour_offsets(columns: int) -> np.ndarray:
    """What to add to a flat index to follow each direction; zero for the other codes."""
    offsets = np.zeros(NO_DATA + 1, np.int64)
    for k in range(8):
        offsets[k] = ROW_STEPS[k] * columns + COLUMN_STEPS[k]
    return offsets


def descend(heights: np.ndarray, step_lengths: np.ndarray, edges_exit: bool) -> np.ndarray:
    """The direction of steepest descent of each cell (O'Callaghan and Mark 1984).

    `step_lengths` holds, for each row, the lengths of the first four directions. A cell beside
    no-data is an exit when it has no lower neighbour, and always with `edges_exit`.
    """
    directions = np.full(heights.shape, NO_DATA, np.uint8)
    in_bands(_descend, heights.shape, heights, 1 / step_lengths, edges_exit, directions)
    return directions


@kernel
def _descend(
    first: int, end: int, heights: np.ndarray, per_step: np.ndarray, edges_exit: bool,
    directions: np.ndarray,
) -> None:  # fmt: skip
    for row in range(first, end):
        above, here, below = heights[row - 1], heights[row], heights[row + 1]
        across, down, falling, rising = per_step[row]
        out = directions[row]
        # Unrolled and free of branches, so that the compiler treats several cells at once.
        for c in range(len(here) - 2):
            z = here[c + 1]
            s0, s4 = (z - here[c + 2]) * across, (z - here[c]) * across
            s1, s5 = (z - below[c + 1]) * down, (z - above[c + 1]) * down
            s2, s6 = (z - below[c + 2]) * falling, (z - above[c]) * falling
            s3, s7 = (z - below[c]) * rising, (z - above[c + 2]) * rising
            best, k = np.float32(0), np.uint8(LEVEL)
            best, k = _steeper(best, k, s0, 0)
            best, k = _steeper(best, k, s1, 1)
            best, k = _steeper(best, k, s4, 4)
            best, k = _steeper(best, k, s5, 5)
            best, k = _steeper(best, k, s2, 2)
            best, k = _steeper(best, k, s3, 3)
            best, k = _steeper(best, k, s6, 6)
            best, k = _steeper(best, k, s7, 7)
            on_edge = np.isnan(s0 + s1 + s2 + s3 + s4 + s5 + s6 + s7)
            k = np.uint8(EXIT) if on_edge & (edges_exit | (k == LEVEL)) else k
            out[c + 1] = np.uint8(NO_DATA) if np.isnan(z) else k


@kernel
def _steeper(best: float, direction: int, slope: float, k: int) -> tuple[float, Any]:
    steeper = slope > best
    return slope if steeper else best, np.uint8(k) if steeper else direction


def accumulate(directions: np.ndarray, by_row: np.ndarray, by_column: np.ndarray) -> np.ndarray:
    """The area that drains through each cell, whose own area is `by_row` times `by_column`."""
    areas = np.zeros(directions.shape, np.float32)
    waiting = np.zeros(directions.shape, np.uint8)
    in_bands(_count_donors, directions.shape, directions, by_row, by_column, waiting, areas)
    _pass_down(directions.ravel(), directions.shape[1], waiting.ravel(), areas.ravel())
    return areas


_SOURCE = 16  # marks a cell that nothing drains into


@kernel
def _count_donors(
    first: int, end: int, directions: np.ndarray, by_row: np.ndarray, by_column: np.ndarray,
    waiting: np.ndarray, areas: np.ndarray,
) -> None:  # fmt: skip
    for row in range(first, end):
        above, here, below = directions[row - 1], directions[row], directions[row + 1]
        counts, own, scale = waiting[row], areas[row], by_row[row]
        for c in range(len(here) - 2):
            count = np.uint8(
                (here[c] == 0) + (above[c + 1] == 1) + (above[c] == 2) + (above[c + 2] == 3)
                + (here[c + 2] == 4) + (below[c + 1] == 5) + (below[c + 2] == 6) + (below[c] == 7)
            )  # fmt: skip
            counts[c + 1] = count if count else np.uint8(_SOURCE)
        for c in range(len(here)):
            own[c] = scale * by_column[c] if here[c] != NO_DATA else np.float32(0)


@kernel
def _pass_down(
    directions: np.ndarray, columns: int, waiting: np.ndarray, areas: np.ndarray
) -> None:
    """Hand each cell's area to the next once all of its own donors have done so."""
    offsets = neighbour_offsets(columns)
    # Queues filled without a branch: a walk down each path mispredicts at every junction.
    chunk = 16384
    queue = np.empty(chunk + 1, np.int64)
    for start in range(0, len(directions), chunk):
        count = 0
        for cell in range(start, min(start + chunk, len(directions))):
            queue[count] = cell
            count += (waiting[cell] == _SOURCE) & (directions[cell] < EXIT)
        while count:
            ready = 0
            for index in range(count):
                cell = queue[index]
                target = np.uint64(cell + offsets[directions[np.uint64(cell)]])
                areas[target] += areas[np.uint64(cell)]
                waiting[target] -= 1
                queue[ready] = target
                ready += (waiting[target] == 0) & (directions[target] < EXIT)
            count = ready
