"""The level to which water rises in each depression.

Cells are grouped by the pit that they descend to, and a minimum spanning tree of the passes
between groups gives every spill level (Cordonnier, Bovy and Braun 2019,
doi:10.5194/esurf-7-549-2019). The filled surface is the one a priority flood gives, with no
queue over the cells.
"""

from dataclasses import dataclass

import numpy as np

from ..kernels import kernel
from .d8 import EXIT, LEVEL, NO_DATA, descend, in_bands, neighbour_offsets

OUTSIDE = 0  # the label of cells that drain off the DEM
_UNKNOWN = -1

Passes = tuple[np.ndarray, np.ndarray]  # pairs of labels, and the height between each pair


@dataclass(frozen=True)
class Pits:
    """The pits of a surface, indexed by label."""

    labels: np.ndarray  # of every cell
    cells: np.ndarray  # flat index of each pit
    passes: Passes


def find_pits(heights: np.ndarray, step_lengths: np.ndarray, drain: int | None) -> Pits:
    directions = descend(heights, step_lengths, edges_exit=True)
    if drain:
        directions.flat[drain] = EXIT
    labels = np.zeros(heights.shape, np.int32)
    found = in_bands(_mark_pits, heights.shape, heights, directions, labels)
    cells = np.concatenate([np.zeros(1, np.int32), *found])
    labels.ravel()[cells] = np.arange(len(cells), dtype=np.int32)
    in_bands(_spread_labels, heights.shape, directions, labels)
    del directions, found
    bands = in_bands(_band_tree, heights.shape, heights, labels, len(cells))
    return Pits(labels, cells, join(*bands))


def join(*passes: Passes) -> Passes:
    return np.concatenate([p[0] for p in passes]), np.concatenate([p[1] for p in passes])


@dataclass(frozen=True)
class Ponds:
    """What flooding makes of each pit, by label."""

    levels: np.ndarray  # of the water in the end
    overflows: np.ndarray  # the level at which the pit reaches a lower one
    deepest: np.ndarray  # the label of the lowest pit under the same water
    passes: Passes  # those that matter


def spill(heights: np.ndarray, pits: Pits, passes: Passes, nearly_sorted: bool = False) -> Ponds:
    order = _rising_order(passes[1], nearly_sorted)
    pairs, rising = passes[0].take(order, axis=0), passes[1].take(order)
    del order
    levels, overflows, deepest, count = _flood(pairs, rising, heights.ravel()[pits.cells])
    return Ponds(levels, overflows, deepest, (pairs[:count], rising[:count]))


def fill(heights: np.ndarray, labels: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The filled surface, written over `labels` to save memory."""
    filled = labels.view(np.float32)
    in_bands(_fill, heights.shape, heights, labels, levels, filled)
    filled[[0, -1]] = np.nan
    return filled


def _rising_order(heights: np.ndarray, nearly_sorted: bool = False) -> np.ndarray:
    # Sorting heights packed with their index is several times faster than argsort.
    keys = _pack(heights.view(np.int32))
    keys.sort(stable=nearly_sorted)  # the stable sort profits from runs
    return keys.astype(np.int32)


def _band_tree(first: int, end: int, heights: np.ndarray, labels: np.ndarray, count: int) -> Passes:
    """The passes of a band that can belong to the whole spanning tree: those of its own."""
    pairs, levels = _band_passes(first, end, heights, labels)
    kept = _spanning(pairs, _rising_order(levels), np.empty(count, np.int32))
    return pairs[kept], levels[kept]


@kernel
def _pack(bits: np.ndarray) -> np.ndarray:
    keys = np.empty(len(bits), np.int64)
    for index in range(len(bits)):
        ordered = bits[index] ^ 0x7FFFFFFF if bits[index] < 0 else bits[index]
        keys[index] = (np.int64(ordered) << 32) | index
    return keys


@kernel
def _mark_pits(
    first: int, end: int, heights: np.ndarray, directions: np.ndarray, labels: np.ndarray
) -> np.ndarray:
    columns = heights.shape[1]
    z, flow, label = heights.ravel(), directions.ravel(), labels.ravel()
    offsets = neighbour_offsets(columns)
    pits = np.empty((end - first) * columns, np.int32)
    count = 0
    for cell in range(first * columns, end * columns):
        code = flow[cell]
        label[cell] = OUTSIDE if (code == EXIT) | (code == NO_DATA) else _UNKNOWN
        if code == LEVEL:
            # A flat is chained back in reading order, so it gives few pits and no loop.
            for k in range(4, 8):
                if z[cell + offsets[k]] == z[cell]:
                    flow[cell] = k
                    break
            else:
                pits[count] = cell
                count += 1
    return pits[:count].copy()


@kernel
def _spread_labels(first: int, end: int, directions: np.ndarray, labels: np.ndarray) -> None:
    """Bands may write to the same cell, always with the same value."""
    columns = directions.shape[1]
    flow, label = directions.ravel(), labels.ravel()
    offsets = neighbour_offsets(columns).astype(np.uint64)
    for start in range(first * columns, end * columns):
        cell = np.uint64(start)
        while label[cell] == _UNKNOWN:
            cell += offsets[flow[cell]]
        found = label[cell]
        cell = np.uint64(start)
        while label[cell] == _UNKNOWN:
            label[cell] = found
            cell += offsets[flow[cell]]


@kernel
def _band_passes(first: int, end: int, heights: np.ndarray, labels: np.ndarray) -> Passes:
    """The lowest pass between neighbouring labels; a pair may be listed more than once."""
    columns = heights.shape[1]
    z, label = heights.ravel(), labels.ravel()
    offsets = neighbour_offsets(columns)
    keys = np.empty(4 * (end - first) * columns + 1, np.int64)
    levels = np.empty(len(keys), np.float32)
    keys[0] = -1
    recent = np.zeros(1 << 16, np.int32)  # where a pair was last listed, by its hash
    borders = np.empty(columns + 1, np.uint64)
    count = 1
    for row in range(first, end):
        for k in range(4):
            step, found = np.uint64(offsets[k]), 0
            for position in range(row * columns + 1, (row + 1) * columns - 1):
                cell = np.uint64(position)
                borders[found] = cell
                found += label[cell] != label[cell + step]
            for index in range(found):
                cell = borders[index]
                a, b = np.int64(label[cell]), np.int64(label[cell + step])
                key = (min(a, b) << 32) | max(a, b)
                slot = (np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(48)
                keys[count], levels[count] = key, np.inf
                listed = np.uint32(recent[slot])
                new = keys[listed] != key
                listed = np.uint32(count) if new else listed
                levels[listed] = min(levels[listed], max(z[cell], z[cell + step]))
                recent[slot] = listed
                count += new
    return keys[1:count].copy().view(np.int32).reshape(-1, 2), levels[1:count].copy()


@kernel
def _root(parents: np.ndarray, label: int) -> int:
    while parents[label] != label:
        parents[label] = parents[parents[label]]
        label = parents[label]
    return label


@kernel
def _spanning(pairs: np.ndarray, order: np.ndarray, parents: np.ndarray) -> np.ndarray:
    for label in pairs.ravel():
        parents[label] = label
    kept = np.zeros(len(order), np.bool_)
    for index in order:
        a, b = _root(parents, pairs[index, 0]), _root(parents, pairs[index, 1])
        parents[max(a, b)] = min(a, b)
        kept[index] = a != b
    return kept


@kernel
def _flood(
    pairs: np.ndarray, passes: np.ndarray, floors: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """Raise the water pass by pass: ponds merge into the deepest until they find a way out.

    The passes that were used are moved to the front, and counted.
    """
    parents = np.arange(len(floors)).astype(np.int32)
    levels = np.full(len(floors), np.inf, np.float32)  # infinite until the pond drains
    overflows = np.full(len(floors), -np.inf, np.float32)
    levels[OUTSIDE] = -np.inf
    used = 0
    for index in range(len(passes)):
        a, b = _root(parents, pairs[index, 0]), _root(parents, pairs[index, 1])
        a_closed, b_closed = levels[a] == np.inf, levels[b] == np.inf
        if a == b or not (a_closed or b_closed):
            continue
        if a_closed and b_closed:
            if (floors[a], a) < (floors[b], b):
                a, b = b, a
            parents[a], overflows[a] = b, passes[index]
        else:
            pond = a if a_closed else b
            levels[pond] = overflows[pond] = passes[index]
        pairs[used, 0], pairs[used, 1] = pairs[index, 0], pairs[index, 1]
        passes[used] = passes[index]
        used += 1
    for label in range(len(floors)):
        parents[label] = _root(parents, label)
        levels[label] = levels[parents[label]]
    return levels, overflows, parents, used


@kernel
def _fill(
    first: int, end: int, heights: np.ndarray, labels: np.ndarray, levels: np.ndarray,
    filled: np.ndarray,
) -> None:  # fmt: skip
    for row in range(first, end):
        z, label, out = heights[row], labels[row], filled[row]
        for c in range(len(z)):
            level = levels[np.uint32(label[c])]
            out[c] = level if level > z[c] else z[c]
