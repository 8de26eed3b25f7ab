"""Heights that stand for no-data although the file does not say so."""

import numpy as np

LOWEST_M, HIGHEST_M = -500.0, 9000.0
USUAL_HIGH_MARKS = (255, 999, 9999)


def clear_untagged(
    values: np.ndarray, metres_per_unit: float, offset_m: float, cell_m: float
) -> None:
    """Set to NaN, in place, what no ground reaches and round values that meet it in a cliff."""
    floor, ceiling = ((limit - offset_m) / metres_per_unit for limit in (LOWEST_M, HIGHEST_M))
    lowest, highest = _range(values)
    if lowest < floor or highest > ceiling:
        np.putmask(values, (values < floor) | (values > ceiling), np.nan)
        lowest, highest = _range(values)
    marks = {0.0} if lowest <= 0 <= highest else set()
    marks |= {lowest} if lowest < 0 and lowest == round(lowest) else set()
    marks |= {highest} if highest in USUAL_HIGH_MARKS else set()
    for mark in marks:
        marked = values == mark
        # A sea at zero meets its shore gently; a filler does not.
        if (
            _usual_step(values, marked, mark) * metres_per_unit
            > max(3, 0.2 * cell_m) + (mark > 0) * cell_m
        ):
            np.putmask(values, marked, np.nan)


def _range(values: np.ndarray) -> tuple[float, float]:
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))


def _usual_step(values: np.ndarray, marked: np.ndarray, mark: float) -> float:
    """The median difference between the marked cells and the ground beside them."""
    steps = []
    for heights, mask in ((values, marked), (values.T, marked.T)):
        steps += [heights[1:][mask[:-1] & ~mask[1:]], heights[:-1][mask[1:] & ~mask[:-1]]]
    beside = np.concatenate(steps)
    beside = beside[~np.isnan(beside)]
    return float(np.median(np.abs(beside - mark))) if len(beside) else 0.0
