"""Seasonal maxima of a record, and the years that have to be dropped."""

import calendar
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..language import tr

DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class Record:
    """One station's values in time order; a missing one is absent."""

    station: str
    name: str
    position: tuple[float, float] | None
    variable: str  # flow, level, temperature, precipitation, or the name of a column
    unit: str
    source_unit: str
    kind: str  # daily, instantaneous or annual_peak
    times: np.ndarray
    values: np.ndarray
    codes: np.ndarray  # of quality
    area_km2: float | None = None
    regulated: bool = False


class Season(NamedTuple):
    """Month and day of its first and last days. It bears the year in which it ends."""

    start: tuple[int, int]
    end: tuple[int, int]

    def days_of(self, year: int) -> tuple[np.datetime64, np.datetime64]:
        """The first day, and the day after the last."""
        first, last = (
            np.datetime64(f"{when:04}-{month:02}")
            + (min(day, calendar.monthrange(when, month)[1]) - 1) * DAY
            for when, (month, day) in (
                (year - (self.start > self.end), self.start),
                (year, self.end),
            )
        )
        return first, last + DAY


class Maximum(NamedTuple):
    year: int
    time: np.datetime64 | None = None
    value: float = np.nan
    codes: str = ""
    missing_pct: float = np.nan
    dropped: str = ""  # the reason


def seasonal_maxima(
    record: Record, season: Season, days: int | None, most_missing_pct: float
) -> Iterator[Maximum]:
    """Of the means over so many whole days, of the values as they are (0), or of the season.

    Precipitation is summed, not averaged.
    """
    is_summed = record.variable == "precipitation"
    dates = record.times.astype("M8[D]")
    first_year, last_year = dates[[0, -1]].astype("M8[Y]").astype(int) + 1970
    for year in range(first_year, last_year + 2):
        start, stop = season.days_of(year)
        if stop <= dates[0] or start > dates[-1]:
            continue
        own, length = slice(*np.searchsorted(dates, [start, stop])), (stop - start) // DAY
        places, values = (dates[own] - start) // DAY, record.values[own]
        counts = np.bincount(places, minlength=length)
        missing_pct = 100 * float((counts == 0).mean())
        if missing_pct and missing_pct >= most_missing_pct:
            yield Maximum(
                year, dropped=tr("{share:.0f} % of the days are missing.", share=missing_pct)
            )
            continue
        if days == 0:
            best = values.argmax()
            yield Maximum(
                year, record.times[own][best], values[best], record.codes[own][best], missing_pct
            )
            continue
        width = days or length
        daily = np.bincount(places, values, length) / np.where(
            counts, 1 if is_summed else counts, np.nan
        )
        means = (
            np.convolve(daily, np.ones(width), "valid") / (1 if is_summed else width)
            if width <= length
            else np.array([np.nan])
        )
        if np.isnan(means).all():
            yield Maximum(year, dropped=tr("No {count} days in a row are complete.", count=width))
            continue
        best = np.nanargmax(means)
        codes = " ".join(
            dict.fromkeys(
                " ".join(record.codes[own][(places >= best) & (places < best + width)]).split()
            )
        )
        yield Maximum(year, start + best * DAY, means[best], codes, missing_pct)
