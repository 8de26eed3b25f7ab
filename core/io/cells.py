"""A file as rows of cells: the sheets of a workbook, or text cut at each likely separator."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import ExutoireError
from .files import read_text, starts_with

FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")
HEADER_WITHIN_ROWS = 100
MOST_ROWS, MOST_CELLS, MOST_COLUMNS = 5_000_000, 50_000_000, 20_000
LARGEST_WORKBOOK_MB = 300  # unzipped


class View(NamedTuple):
    """One way to see a file as rows of cells: a sheet, or the text cut at one separator."""

    separator: str
    rows: Callable[[], Iterator[list[str]]]
    head: list[list[str]]


def check_size(path: str | Path, rows: int, columns: int = 1) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise ExutoireError(
            "{path} has more than {rows} million rows, {columns} columns or {cells} million "
            "cells. Split it, or remove the columns that are not needed.",
            path=path,
            rows=MOST_ROWS // 10**6,
            columns=MOST_COLUMNS,
            cells=MOST_CELLS // 10**6,
        )


def heads(path: str | Path) -> list[list[list[str]]]:
    """The first rows of each sheet, or of the text cut at each separator."""
    with views_of(path) as views:
        return [view.head for view in views]


def is_workbook(path: str | Path) -> bool:
    return starts_with(path, b"PK\x03\x04")


def open_quote(path: str | Path, line: int) -> ExutoireError:
    return ExutoireError(
        "Row {line} of {path} opens a quotation mark that it does not close. Remove the mark.",
        line=line,
        path=path,
    )


@contextmanager
def views_of(path: str | Path) -> Iterator[list[View]]:
    if is_workbook(path):
        with warnings.catch_warnings(), Path(path).open("rb") as file:
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            yield [_view("", partial(_sheet_rows, path, sheet)) for sheet in _sheets(path, file)]
        return
    text = _tidy(read_text(path))
    check_size(path, lines := text.count("\n"))
    views, faults = [], []
    for separator in ";,\t|":
        if separator == ";" or separator in text[:100_000]:
            check_size(path, lines, text.count(separator) // (lines + 1) + 1)
            try:
                views.append(_view(separator, partial(_text_rows, path, text, separator)))
            except ExutoireError as error:
                faults.append(error)
    if not views:
        raise faults[0]
    yield views


def _view(separator: str, rows: Callable[[], Iterator[list[str]]]) -> View:
    return View(separator, rows, list(islice(rows(), HEADER_WITHIN_ROWS)))


def _tidy(text: str) -> str:
    """Without the differences that cannot be seen, so that equal names match."""
    if text.isascii():
        return text
    text = re.sub("[\u00a0\u2009\u202f]", " ", re.sub("[\u200b\ufeff]", "", text))
    return unicodedata.normalize("NFC", text)


def _text_rows(path: str | Path, text: str, separator: str) -> Iterator[list[str]]:
    lines, line = (found[0] for found in re.finditer(".+\n?|\n", text)), 1
    is_guarded = "'" in text or '="' in text
    try:
        for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            check_size(path, 1, len(cells))
            cells = list(map(str.strip, cells))
            yield list(map(_unguard, cells)) if is_guarded else cells
            line += 1
    except csv.Error as error:  # a cell of more than 131,072 characters
        raise open_quote(path, line) from error


def _unguard(cell: str) -> str:
    """Undo what keeps a spreadsheet from running a formula, or from dropping leading zeros."""
    if cell.startswith("'") and (cell[1:].startswith(FORMULA_MARKS) or cell[1:2].isdecimal()):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell[2:-1].isalnum() else cell


@contextmanager
def _reading_workbook(path: str | Path) -> Iterator[None]:
    try:
        yield
    except ExutoireError:
        raise
    except Exception as error:  # openpyxl lets every parser's own exceptions through
        raise ExutoireError(
            "{path} is not a readable workbook. Save it again as XLSX or CSV.", path=path
        ) from error


def _sheets(path: str | Path, file: io.BufferedReader) -> list[Any]:
    import openpyxl

    with _reading_workbook(path):
        parts = zipfile.ZipFile(file).infolist()
        if sum(part.file_size for part in parts) > LARGEST_WORKBOOK_MB * 1e6:
            raise ExutoireError(
                "{path} holds more than {limit} MB once unzipped. Save its table as CSV.",
                path=path,
                limit=LARGEST_WORKBOOK_MB,
            )
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]


def _sheet_rows(path: str | Path, sheet: Any) -> Iterator[list[str]]:
    with _reading_workbook(path):
        sheet.reset_dimensions()  # some programs state too few rows, and the rest would be lost
        count = 0
        for line, row in enumerate(sheet.rows, 1):
            count += len(row)
            check_size(path, line, count // line)
            yield ["" if cell.value is None else _shown(cell) for cell in row]


def _shown(cell: Any) -> str:
    """A cell in full precision, but with the leading zeros or the per cent that it shows."""
    value = cell.value
    if isinstance(value, datetime.datetime):  # stored as a fraction of a day
        moment = value + datetime.timedelta(seconds=0.5)
        return moment.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if type(value) not in (int, float):
        return _tidy(str(value)).strip()
    style = re.sub(r'"[^"]*"|[\\_].', "", cell.number_format)  # less its literal text
    if "%" in style:
        return f"{100 * value:.15g}%"
    if value != int(value):
        return str(value)
    return str(int(value)).zfill(0 if style.strip("0") else len(style))
