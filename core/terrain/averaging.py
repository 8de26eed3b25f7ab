"""Coarser cells, each the area-weighted mean of the fine cells under it."""

import numpy as np

from ..kernels import kernel
from .grid import Window

Factors = tuple[float, float]  # fine cells to a coarse one, across and down


def factors_for(cell_sides_m: tuple[float, float], target_m: float) -> Factors:
    """Never finer than the grid; a whole number where the projection's scale alone forbids it."""
    across, down = (max(target_m / side, 1.0) for side in cell_sides_m)
    return _tidy(across), _tidy(down)


def _tidy(factor: float) -> float:
    return float(round(factor)) if abs(factor / round(factor) - 1) < 0.02 else round(factor, 2)


def coarse_window(fine: Window, factors: Factors) -> Window:
    return _scaled(fine, 1 / factors[0], 1 / factors[1])


def fine_window(coarse: Window, factors: Factors) -> Window:
    return _scaled(coarse, *factors)


def _scaled(window: Window, across: float, down: float) -> Window:
    top, left = np.floor(np.array([window.top * down, window.left * across]) + 1e-7)
    bottom, right = np.ceil(np.array([window.bottom * down, window.right * across]) - 1e-7)
    return Window(int(top), int(left), int(bottom), int(right))


def average(
    values: np.ndarray, fine: Window, coarse: Window, factors: Factors, least_share: float
) -> np.ndarray:
    """Means over `coarse`; NaN where less than `least_share` of a cell has data."""
    rows = _overlaps(fine.top, fine.bottom, coarse.top, coarse.bottom, factors[1])
    columns = _overlaps(fine.left, fine.right, coarse.left, coarse.right, factors[0])
    least = least_share * factors[0] * factors[1] * (1 - 1e-6)
    return _average(values, *rows, *columns, coarse.shape, max(least, 1e-9))


def _overlaps(
    start: int, stop: int, coarse_start: int, coarse_stop: int, factor: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Along one axis: each overlap's fine index, coarse index and length."""
    edges = np.union1d(
        np.arange(start, stop + 1), np.round(np.arange(coarse_start, coarse_stop + 1) * factor, 6)
    )
    middles = (edges[1:] + edges[:-1]) / 2
    fine, coarse = np.floor(middles).astype(int), np.floor(middles / factor).astype(int)
    kept = (fine >= start) & (fine < stop) & (coarse >= coarse_start) & (coarse < coarse_stop)
    return fine[kept] - start, coarse[kept] - coarse_start, np.diff(edges)[kept]


@kernel
def _average(
    values: np.ndarray, rows: np.ndarray, to_rows: np.ndarray, heights: np.ndarray,
    columns: np.ndarray, to_columns: np.ndarray, widths: np.ndarray, shape: tuple[int, int],
    least: float,
) -> np.ndarray:  # fmt: skip
    means = np.full(shape, np.nan, np.float32)
    # Rows are summed first, whole, which the compiler does several cells at a time.
    sums, weights = np.zeros(values.shape[1]), np.zeros(values.shape[1])
    for i in range(len(rows)):
        line, height = values[rows[i]], heights[i]
        for c in range(len(line)):
            known = not np.isnan(line[c])
            sums[c] += line[c] * height if known else 0.0
            weights[c] += height if known else 0.0
        if i + 1 == len(rows) or to_rows[i + 1] != to_rows[i]:
            total = weight = 0.0
            for j in range(len(columns)):
                total += sums[columns[j]] * widths[j]
                weight += weights[columns[j]] * widths[j]
                if j + 1 == len(columns) or to_columns[j + 1] != to_columns[j]:
                    if weight >= least:
                        means[to_rows[i], to_columns[j]] = total / weight
                    total = weight = 0.0
            sums[:], weights[:] = 0.0, 0.0
    return means
