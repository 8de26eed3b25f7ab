"""The time of each row of a table, whichever columns give it."""

import re

import numpy as np

from ..errors import ExutoireError
from .dates import parse_dates
from .tables import Row, Table


def has_dates(table: Table) -> bool:
    return table.has("date") or table.has("year", "month", "day")


def times_of(
    table: Table, rows: list[Row], order: str | None, is_peaks: bool = False
) -> np.ndarray:
    texts = [row.text("date") for row in rows]
    if table.has("year", "month", "day"):
        texts, order = [_from_parts(row) for row in rows], "ymd"
    if is_peaks:  # the USGS writes 00 for an unknown month or day
        texts = [text.replace("-00", "-01") for text in texts]
    if table.has("hour") and not is_peaks:
        texts = [_with_hour(text, row.text("hour")) for text, row in zip(texts, rows, strict=True)]
    times = parse_dates(texts, order, table.path)
    if np.isnat(times).any():
        index = np.isnat(times).argmax()
        if re.fullmatch(r"\d{5}([.,]\d+)?", texts[index]):
            raise ExutoireError(
                "In {path}, “{text}” looks like a spreadsheet's count of days. Format that column "
                "as dates, and save it again.",
                path=table.path,
                text=texts[index][:60],
            )
        raise ExutoireError(
            "In row {line} of {path}, “{text}” is not a date. Write it like 2020-03-25.",
            line=rows[index].line,
            path=table.path,
            text=texts[index][:60],
        )
    return times


def _from_parts(row: Row) -> str:
    """Columns of year, month and day leave no doubt about the order; a date may add the time."""
    date = row.text("date")
    if re.match(r"\d{4}[-/]", date):
        return date
    clock = re.search(r"\b\d\d?:\d\d.*", date)
    day = "-".join(row.text(name).removesuffix(".0") for name in ("year", "month", "day"))
    return f"{day} {clock[0]}" if clock else day


def _with_hour(date: str, hour: str) -> str:
    day = re.sub(r"[T ]0?0:00(:00)?$", "", date)
    if not hour or ":" in day:
        return date
    return f"{day} {hour}:00" if hour.isdecimal() else f"{day} {hour}"
