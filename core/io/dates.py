"""Dates as files write them: year first, day first or month first, in figures or in words."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import ExutoireError
from ..text import plain

_MONTHS = (
    "jan", "fev|feb", "mar(?!di)", "avr|apr", "mai|may", "juin|jun", "juil|jul", "aou|aug",
    "sep", "oct", "nov", "dec",
)  # fmt: skip
_FILLER = re.compile(
    r"(lun|mardi|mer|jeu|ven|sam|dim|mon|tue|wed|thu|fri|sat|sun)\D*|le|er|st|nd|rd|th"
)
_ISO = re.compile(r"[12]\d{3}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?", re.ASCII)
_NUMERIC = re.compile(r"(\d{1,4})[-/. ](\d\d?)[-/. ](\d{1,4})|(\d{4})(\d\d)(\d\d)", re.ASCII)
# A time zone is let pass: times are taken as they are written.
_CLOCK = re.compile(
    r"(?:T|,? (?:à |at )?)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)?| ?[hH] ?(\d\d)?)"
    r"(?: ?([AaPp])\.?[Mm]\.?)?(?: ?(?:Z|[A-Z]{3,4}))?(?: ?[-+]\d\d?(?::?\d\d)?)?$",
    re.ASCII,
)
_LONGEST = 60  # characters


class _Written(NamedTuple):
    """A date's three numbers as they stand, or year first if its month is a word."""

    first: str
    second: str
    third: str
    seconds: int

    def moment(self, order: str) -> datetime.datetime | None:
        named = dict(zip("ymd" if len(self.first) == 4 else order, self[:3], strict=True))
        try:
            day = datetime.datetime(_century(named["y"]), int(named["m"]), int(named["d"]))
        except ValueError:
            return None
        return day + datetime.timedelta(seconds=self.seconds) if 1000 <= day.year < 3000 else None


def parse_dates(texts: list[str], order: str | None, path: str) -> np.ndarray:
    """To the second; NaT where a text is no date. `order` is dmy, mdy or ymd, if the user knows."""
    if all(map(_ISO.fullmatch, texts)):
        with suppress(ValueError):  # such as 30 February, or 24:00
            return np.array(texts, "M8[s]")
    dates = list(map(_written, texts))
    _check_one_style([date for date in dates if date], path)
    order = order or _order_of([date for date in dates if date and len(date.first) < 4], path)
    return _moments(dates, order)


def _moments(dates: Sequence[_Written | None], order: str) -> np.ndarray:
    moments = [date.moment(order) if date else None for date in dates]
    return np.array(pd.DatetimeIndex(moments, dtype="M8[s]"))


def _order_of(dates: list[_Written], path: str) -> str:
    """The one order in which most dates exist."""
    days = [_Written(*numbers, 0) for numbers in dict.fromkeys(date[:3] for date in dates)]
    readings = {order: _moments(days, order) for order in ("dmy", "mdy", "ymd")}
    faults = {order: np.isnat(times).sum() for order, times in readings.items()}
    best, *rivals = (order for order in readings if faults[order] == min(faults.values()))
    if faults[best] == len(days):
        return best
    # With years of two figures, 25-03-20 is 2025-03-20 too, unless that jumbles the rows.
    if "ymd" in rivals and _turns(readings["ymd"]) > _turns(readings[best]):
        rivals.remove("ymd")
    rivals = [each for each in rivals if readings[each].tolist() != readings[best].tolist()]
    example = "/".join(days[0][:3])
    if "ymd" in rivals:
        raise ExutoireError(
            "In {path}, dates such as {example} could have the year first or last. "
            "Say which with --date-order ymd, dmy or mdy.",
            path=path,
            example=example,
        )
    if rivals:
        raise ExutoireError(
            "In {path}, dates such as {example} could have the day or the month first. "
            "Say which with --date-order dmy or mdy.",
            path=path,
            example=example,
        )
    return best


def _turns(times: np.ndarray) -> int:
    """How many steps go against the general direction."""
    return int(min((times[1:] < times[:-1]).sum(), (times[1:] > times[:-1]).sum()))


def _check_one_style(dates: list[_Written], path: str) -> None:
    """A spreadsheet set to the other order converts only days 1 to 12, and swaps their month."""
    converted = {int(date.third) for date in dates if len(date.first) == 4}
    left = {max(int(date.first), int(date.second)) for date in dates if len(date.first) < 4}
    if converted and left and max(converted) <= 12 < min(left):
        raise ExutoireError(
            "In {path}, only the dates up to the 12th have the year first: a spreadsheet has "
            "probably swapped their day and month. Import the original file again.",
            path=path,
        )


def _written(text: str) -> _Written | None:
    if len(text := " ".join(text.split())) > _LONGEST:
        return None
    seconds = 0
    if clock := _CLOCK.search(text):
        hour, minute, second = int(clock[1]), int(clock[2] or clock[4] or 0), int(clock[3] or 0)
        if clock[5] and hour <= 12:
            hour = hour % 12 + 12 * (clock[5] in "Pp")
        text, seconds = text[: clock.start()], 3600 * hour + 60 * minute + second
        if seconds > 86_400 or max(minute, second) > 59:
            return None
    return _Written(*numbers, seconds) if (numbers := _numbers(text)) else None


@lru_cache(maxsize=1024)  # a day comes back with each of its times
def _numbers(text: str) -> tuple[str, str, str] | None:
    if found := _NUMERIC.fullmatch(text):
        first, second, third = filter(None, found.groups())
        return first, second, third
    words = [
        word for word in re.findall(r"[0-9]+|[^0-9_]+", plain(text)) if not _FILLER.fullmatch(word)
    ]
    months = [
        month for word in words for month, names in enumerate(_MONTHS, 1) if re.match(names, word)
    ]
    figures = [word for word in words if re.fullmatch("[0-9]{1,4}", word)]
    if (len(words), len(months), len(figures)) != (3, 1, 2):
        return None
    year, day = figures if len(figures[0]) == 4 else figures[::-1]
    return f"{_century(year):04}", str(months[0]), day


def _century(year: str) -> int:
    """A year of two figures is the latest that is not in the future."""
    if len(year) > 2:
        return int(year)
    today = datetime.date.today().year
    return today - (today - int(year)) % 100
