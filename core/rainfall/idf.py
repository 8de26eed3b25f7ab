"""Intensity-duration-frequency curves, from power laws or from tables."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ExutoireError
from ..flags import Flag

RETURN_PERIODS = np.array([2.0, 5, 10, 20, 25, 50, 100, 350])
LONGEST_STRETCH = 1.25  # 28 h from a 24 h table is part of the calibrated method


@dataclass(frozen=True)
class Idf:
    """Curves at `RETURN_PERIODS`: I [mm/h] = a · hours^b, and the table behind them if any."""

    name: str
    a: np.ndarray
    b: np.ndarray
    durations_h: np.ndarray | None = None
    intensities_mm_h: np.ndarray | None = None  # by duration and return period
    position: tuple[float, float] | None = None
    flags: tuple[Flag, ...] = ()

    def __post_init__(self) -> None:
        if not (np.all((self.b > -1.05) & (self.b < 0)) and np.all((self.a > 1) & (self.a < 500))):
            raise ExutoireError(
                "The IDF curves of {name} are not plausible. In I = a·t^b, with I in mm/h and t "
                "in hours, a lies between 1 and 500 and b between −1 and 0. Check the units.",
                name=self.name,
            )
        if np.any(np.diff(self.a) < 0):
            raise ExutoireError(
                "In the IDF curves of {name}, rain falls as the return period rises. "
                "Check the order of the values.",
                name=self.name,
            )

    def intensity_mm_h(self, duration_h: float, periods: np.ndarray, fitted: bool) -> np.ndarray:
        """From the power law if `fitted` or if there is no table; otherwise from the table."""
        if fitted or self.durations_h is None or self.intensities_mm_h is None:
            standard = self.a * duration_h**self.b
        else:
            logs = _extend(
                np.log([duration_h]), np.log(self.durations_h), np.log(self.intensities_mm_h)
            )
            standard = np.exp(logs[0])
        return np.interp(np.log(periods), np.log(RETURN_PERIODS), standard)

    def flags_at(self, duration_h: float) -> list[Flag]:
        shortest, longest = (5 / 60, 24) if self.durations_h is None else self.durations_h[[0, -1]]
        inside = shortest * 0.99 <= duration_h <= longest * LONGEST_STRETCH
        return [*self.flags, *([] if inside else [Flag("idf_extrapolated")])]


def from_power_laws(name: str, periods: ArrayLike, a: ArrayLike, b: ArrayLike) -> Idf:
    """Complete given laws as Mailhot, Bolduc and Talbot (2023, annex G) do.

    A missing `a` is read on the least-squares line of a against ln T; its `b` is the nearest one.
    """
    periods, a, b = (np.asarray(values, float) for values in (periods, a, b))
    flags = _check_periods(name, periods)
    nearest = np.abs(np.log(RETURN_PERIODS[:, None] / periods)).argmin(axis=1)
    line = np.polyval(np.polyfit(np.log(periods), a, 1), np.log(RETURN_PERIODS))
    given = periods[nearest] == RETURN_PERIODS
    full = np.where(given, a[nearest], line)
    if np.any(np.diff(full) < 0):  # the line passes beyond a given neighbour
        order = periods.argsort()
        full = _extend(np.log(RETURN_PERIODS), np.log(periods[order]), a[order, None])[:, 0]
    return Idf(name, full, b[nearest], flags=flags)


def from_table(
    name: str,
    durations_h: ArrayLike,
    periods: ArrayLike,
    intensities_mm_h: np.ndarray,
    fit_h: tuple[float, float] = (0, 48),
) -> Idf:
    """Curves from a table by rising duration and return period, with laws fitted over `fit_h`."""
    durations_h, periods = np.asarray(durations_h, float), np.asarray(periods, float)
    flags = _check_periods(name, periods)
    fitted = (durations_h >= fit_h[0]) & (durations_h <= fit_h[1])
    table = _extend(np.log(RETURN_PERIODS), np.log(periods), intensities_mm_h.T).T
    if fitted.sum() < 2 or not (np.all(table > 0) and np.all(np.diff(durations_h, prepend=0) > 0)):
        raise ExutoireError(
            "The rain table of {name} is incomplete. It needs two durations or more up to 48 h, "
            "each once, with a positive value for every return period.",
            name=name,
        )
    b, log_a = np.polyfit(np.log(durations_h[fitted]), np.log(table[fitted]), 1)
    return Idf(name, np.exp(log_a), b, durations_h, table, flags=flags)


def _check_periods(name: str, periods: np.ndarray) -> tuple[Flag, ...]:
    if len(periods) < 2 or len(set(periods)) < len(periods) or not np.all(periods >= 1):
        raise ExutoireError(
            "The IDF curves of {name} need two return periods or more, in years, each once.",
            name=name,
        )
    return () if periods.min() <= 2 and periods.max() >= 100 else (Flag("idf_extrapolated"),)


def _extend(wanted: np.ndarray, known: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Linear interpolation between rows, carried on past both ends."""
    upper = np.clip(np.searchsorted(known, wanted), 1, len(known) - 1)
    share = (wanted - known[upper - 1]) / (known[upper] - known[upper - 1])
    return rows[upper - 1] + share[:, None] * (rows[upper] - rows[upper - 1])
