"""From rain to depths by duration and return period."""

import numpy as np

from ..statistics.maxima import DAY, Record, Season


def step_h(record: Record) -> float:
    """The commonest interval between two values."""
    gaps, counts = np.unique(np.diff(record.times).astype(int), return_counts=True)
    return float(gaps[counts.argmax()]) / 3600 if len(gaps) else 24.0


def season_depths(
    record: Record, season: Season, year: int, widths: list[int], step: float
) -> tuple[float, list[float]]:
    """The per cent of steps missing, and the greatest depth in a moving window of each width.

    A missing step counts as dry, so a window that has one gives a lower bound.
    """
    start, stop = season.days_of(year)
    own = slice(*np.searchsorted(record.times, np.array([start, stop], "M8[s]")))
    length = round((stop - start) / DAY * 24 / step)
    places = ((record.times[own] - start) / np.timedelta64(1, "s") // round(3600 * step)).astype(
        int
    )
    totals = np.concatenate([[0], np.bincount(places, record.values[own], length).cumsum()])
    depths = [
        float((totals[width:] - totals[:-width]).max()) if width <= length else np.nan
        for width in widths
    ]
    return 100 * (1 - len(np.unique(places)) / length), depths


def gumbel_depths(values: np.ndarray, periods: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Depths and half-widths of their 95 % intervals, by moments as ECCC takes them."""
    factors = -np.sqrt(6) / np.pi * (0.5772 + np.log(-np.log(1 - 1 / periods)))
    deviation = values.std(ddof=1)
    half_widths = (
        1.96 * deviation * np.sqrt((1 + 1.1396 * factors + 1.1 * factors**2) / len(values))
    )
    return values.mean() + factors * deviation, half_widths


def power_laws(durations_h: np.ndarray, depths_mm: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The a and b of I = a·t^b for each return period, a column of `depths_mm`.

    If separate exponents would make two curves cross between 5 minutes and 48 h, all share one.
    """
    logs, log_intensities = np.log(durations_h), np.log(depths_mm / durations_h[:, None])
    b, log_a = np.polyfit(logs, log_intensities, 1)
    ends = np.log([min(durations_h[0], 1 / 12), max(durations_h[-1], 48)])
    if np.any(np.diff(log_a + ends[:, None] * b) <= 0):
        b = np.full_like(b, b.mean())
        log_a = log_intensities.mean(axis=0) - b * logs.mean()
    return np.exp(log_a), b
