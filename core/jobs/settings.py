"""Settings that the user types as text: lists, seasons, months, return periods and laws."""

import re

import numpy as np

from ..errors import ExutoireError
from ..io.series import Wanted
from ..station_options import RecordOptions
from ..statistics.laws import LAWS
from ..statistics.maxima import Season
from ..text import plain, to_number

MOST_PERIODS = 50

SEASONS = {
    "year": "01-01:12-31",
    "water_year": "10-01:09-30",
    "spring": "03-01:05-31",
    "summer_autumn": "06-01:11-30",
}


def wanted_by(options: RecordOptions, peaks: bool = False) -> Wanted:
    return Wanted(
        options["column"], tuple(words_of(options["stations"])), options["date_order"], peaks
    )


def words_of(text: str | None) -> list[str]:
    return list(dict.fromkeys(re.findall(r"[^\s,;]+", text or "")))


def whole_numbers(text: str | None, least: int, most: int) -> list[int]:
    words = words_of(text)
    if not all(word.isdecimal() and least <= int(word) <= most for word in words):
        raise ExutoireError(
            "“{text}” is not understood. Give whole numbers from {least} to {most}.",
            text=text,
            least=least,
            most=most,
        )
    return sorted(set(map(int, words)))


def parse_season(text: str | None) -> Season:
    found = re.fullmatch(
        r"(\d\d?)-(\d\d?) *: *(\d\d?)-(\d\d?)", SEASONS.get(plain(text or "year"), text or "")
    )
    numbers = list(map(int, found.groups())) if found else [0] * 4
    if not all(1 <= value <= most for value, most in zip(numbers, (12, 31, 12, 31), strict=True)):
        raise ExutoireError(
            "“{text}” is not a season. "
            "Give its first and last days, like 06-01:11-30, or one of: {names}.",
            text=text,
            names=", ".join(SEASONS),
        )
    return Season((numbers[0], numbers[1]), (numbers[2], numbers[3]))


def periods_of(text: str | None, usual: str) -> np.ndarray:
    try:
        periods = np.unique([to_number(word) for word in words_of(text) or words_of(usual)])
    except ValueError:
        periods = np.array([np.nan])
    if not np.all((periods > 1) & (periods <= 1e5)) or len(periods) > MOST_PERIODS:
        raise ExutoireError(
            "“{text}” are not return periods. Give at most {most}, in years above 1, up to 100000.",
            text=text,
            most=MOST_PERIODS,
        )
    return periods


def laws_of(text: str | None) -> list[str]:
    names = [word.upper() for word in words_of(text)]
    if unknown := [name for name in names if name not in LAWS]:
        raise ExutoireError(
            "“{name}” is not a law. Use some of: {laws}.", name=unknown[0], laws=", ".join(LAWS)
        )
    return names or list(LAWS)


def months_of(text: str) -> list[int]:
    months: list[int] = []
    for word in re.split("[,; ]+", text.strip()):
        if not (found := re.fullmatch("(0?[1-9]|1[0-2])(?:[-:](0?[1-9]|1[0-2]))?", word)):
            raise ExutoireError(
                "“{text}” are not months. Write them like 3-11 or 4,5,11.", text=text
            )
        first, last = int(found[1]), int(found[2] or found[1])
        months += [(first + count - 1) % 12 + 1 for count in range((last - first) % 12 + 1)]
    return months
