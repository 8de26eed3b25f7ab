"""Dates as files write them: year first, day first or month first, in figures or in words."""

import datetime
import re

import numpy as np

from ..errors import ExutoireError
from ..text import plain

_MONTHS = (
    "jan",
    "fev|feb",
    "mar",
    "avr|apr",
    "mai|may",
    "juin|jun",
    "juil|jul",
    "aou|aug",
    "sep",
    "oct",
    "nov",
    "dec",
)
_DATE = re.compile(
    r"(\d{1,4})[-/. ](\d{1,2})[-/. "
    r"](\d{1,4})(?:[T ,]+(\d{1,2})[:h](\d\d)(?::(\d\d))?(?:\.\d+)? ?([AaPp])?.*)?"
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")


def parse_dates(texts: list[str], order: str | None, path: str) -> np.ndarray:
    """To the second; NaT where a text is no date. `order` is dmy or mdy, if the user knows."""
    parts = list(map(_parts, texts))
    year_last = [found for found in parts if found and len(found[0]) < 4]
    if year_last and not order:
        day_first, month_first = (
            any(int(found[index]) > 12 for found in year_last) for index in (0, 1)
        )
        if day_first == month_first:
            raise ExutoireError(
                "In {path}, dates such as {example} could have the day or the month first. "
                "Say which with --date-order dmy or mdy.",
                path=path,
                example="/".join(year_last[0][:3]),
            )
        order = "dmy" if day_first else "mdy"
    return np.array([_moment(found, order) if found else None for found in parts], "M8[s]")


def _parts(text: str) -> tuple[str, ...] | None:
    if found := _DATE.fullmatch(text):
        return found.groups("")
    if found := _COMPACT.fullmatch(text):
        return (*found.groups(), "", "", "", "")
    words = plain(text).split("_")
    months = [
        (index, month)
        for index, word in enumerate(words[:2])
        for month, names in enumerate(_MONTHS, 1)
        if re.match(names, word)
    ]
    if len(words) == 3 and len(months) == 1:
        day, year = words[1 - months[0][0]].removesuffix("er"), words[2]
        if day.isdecimal() and year.isdecimal():
            return f"{_century(year):04}", str(months[0][1]), day, "", "", "", ""
    return None


def _century(year: str) -> int:
    """A year of two figures is the latest that is not in the future."""
    today = datetime.date.today().year
    return int(year) if len(year) > 2 else today - (today - int(year)) % 100


def _moment(parts: tuple[str, ...], order: str | None) -> datetime.datetime | None:
    first, second, third, hour, minute, seconds, half = parts
    if len(first) == 4:
        year, month, day = int(first), second, third
    else:
        year, (day, month) = (
            _century(third),
            ((first, second) if order == "dmy" else (second, first)),
        )
    hours = int(hour or 0) % 12 + 12 * (half in "Pp") if half else int(hour or 0)
    try:
        moment = datetime.datetime(year, int(month), int(day))
    except ValueError:
        return None
    return (
        moment
        + datetime.timedelta(hours=hours, minutes=int(minute or 0), seconds=int(seconds or 0))
        if 1000 < year < 3000
        else None
    )
