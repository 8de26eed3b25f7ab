"""The one reader of tables, as people save them: CSV of any dialect, or XLSX."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import ExutoireError, SiteError
from ..text import plain, to_number
from .files import existing, read_text

Aliases = Mapping[str, Sequence[str]]  # for each column that is wanted, its other names
Line = tuple[int, Sequence[str]]  # a row's number, and its cells
SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")
HEADER_WITHIN_ROWS = 100
MOST_ROWS, MOST_CELLS, MOST_COLUMNS = 5_000_000, 50_000_000, 20_000
LARGEST_WORKBOOK_MB = 300  # unzipped
# A header keeps these, so that its values are never taken to be in the usual unit.
_OTHER_UNITS = "ha|m2|mi2?|acres|ft|feet|pi|c?m|m_m|min|in|inch(es)?|po|in_hr?|cfs|(ft3|pi3|l)_s|f"
_UNIT = re.compile(
    rf"{_OTHER_UNITS}|pct|km2?|mm(_h)?|h|m3_?s|cms|hm3|c|deg\w*|ans?|years?|(aaaa|yyyy|jj|dd)\w*|"
)
_FIGURES = re.compile(r"[-+−]?\.?\d[-+\d/:., TZeE]*(?<![-+/:., ])")  # a number or a date
_DOUBTFUL = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[-+−]?[\d ,.]*([.,])\d++")
_FOOTER = re.compile(
    r"(sources?|notes?|remarques?|n\.?b\.?) ?:.*|[*©].*|(grand |sous-)?tota(ls?|ux)( g.n.ral)? ?:?"
    r"|(somme|sum|moyenne|mean|average|m.diane?|maximum|minimum|.cart.type) ?:?",
    re.IGNORECASE | re.DOTALL,
)


@dataclass
class _Marks:
    """Whether 1,234 or 1.234 is above a thousand, from how its table writes other numbers."""

    separator: str = ""  # none where numbers are stored as such, and so come with a point
    rows: list[dict[str, str]] = field(default_factory=list)
    verdicts: dict[tuple[str, str], bool | None] = field(default_factory=dict)

    def is_thousands(self, column: str, mark: str) -> bool | None:
        if mark == "." and self.separator not in (";", "\t"):
            return False
        if (column, mark) not in self.verdicts:
            self.verdicts[column, mark] = self._judge(column, mark)
        return self.verdicts[column, mark]

    def _judge(self, column: str, mark: str) -> bool | None:
        others = _sure_numbers(row[column] for row in self.rows)
        own = _decimal_marks(others)
        shown = own or _decimal_marks(
            _sure_numbers(cell for row in self.rows for cell in row.values())
        )
        has_hundreds = any(re.match(r"\D?([1-9]\d\d|[1-9]\d?\D\d{3}\D)", each) for each in others)
        is_french = mark == "," and self.separator == ";"
        if shown == {mark}:
            return False
        if len(shown) == 1 and self.separator:
            return True if (has_hundreds or not others) and (own or not is_french) else None
        return False if (is_french or mark == ".") and not has_hundreds else None


def _sure_numbers(cells: Iterable[str]) -> list[str]:
    return [cell for cell in set(cells) if _is_figures(cell) and not _DOUBTFUL.fullmatch(cell)]


def _decimal_marks(numbers: list[str]) -> set[str]:
    found = (_DECIMAL.fullmatch(number) for number in numbers)
    return {each[1] for each in found if each and each[0].count(each[1]) == 1}


@dataclass(frozen=True, slots=True)
class Row:
    path: str
    line: int
    cells: dict[str, str]
    surplus: bool = False  # more cells than the header has names
    marks: _Marks | None = field(default=None, repr=False, compare=False)

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str) -> float | None:
        if self.surplus:
            raise SiteError(
                "Row {line} of {path} has more cells than the header. If its numbers have "
                "decimal commas, separate the columns with semicolons.",
                line=self.line,
                path=self.path,
            )
        text = self.text(column)
        if self.marks and (doubtful := _DOUBTFUL.fullmatch(text)):
            if (is_thousands := self.marks.is_thousands(column, doubtful[1])) is None:
                raise SiteError(
                    "In row {line} of {path}, the mark in “{text}” could be for decimals or for "
                    "thousands. Write thousands with no mark, or decimals with a fourth figure.",
                    line=self.line,
                    path=self.path,
                    text=text,
                )
            text = text.replace(doubtful[1], "") if is_thousands else text
        try:
            value = to_number(text)
        except ValueError:
            raise SiteError(
                "In row {line} of {path}, {column} is “{text}”. Write a number there.",
                line=self.line,
                path=self.path,
                column=column,
                text=self.text(column)[:40],
            ) from None
        return None if value != value else value

    def needed(self, column: str) -> float:
        if (value := self.number(column)) is None:
            raise SiteError(
                "Row {line} of {path} has no {column}. Fill it in.",
                line=self.line,
                path=self.path,
                column=column,
            )
        return value


@dataclass(frozen=True)
class Table:
    path: str
    columns: list[str]
    rows: list[Row]
    preamble: Sequence[Sequence[str]] = ()  # the rows above the header

    def has(self, *columns: str) -> bool:
        return set(columns) <= set(self.columns)

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if column not in self.columns]:
            raise ExutoireError(
                "{path} lacks the columns {missing}. Its columns are: {columns}.",
                path=self.path,
                missing=", ".join(missing),
                columns=", ".join(filter(None, self.columns))[:300],
            )


class _View(NamedTuple):
    """One way to see a file as rows of cells: a sheet, or the text cut at one separator."""

    separator: str
    rows: Callable[[], Iterator[list[str]]]
    head: list[list[str]]


def read_table(path: str | Path, aliases: Aliases) -> Table:
    """The table under the row that names most of the wanted columns, in any sheet or dialect."""
    with _views(path) as views:
        view, start = _find_header(path, views, aliases)
        header = view.head[start]
        lines = _without_footer(_body(path, view, start), header)
        units = view.head[start + 1] if start + 1 < len(view.head) else []
        if _is_units(units) and next(lines, None):
            header = [_with_unit(*pair) for pair in zip_longest(header, units, fillvalue="")]
        # A lone column has no separator to tell its decimal mark by.
        separator = view.separator and (view.separator if len(header) > 1 else ",")
        table = make_table(str(path), header, lines, aliases, separator)
    return replace(table, preamble=view.head[:start])


def columns_of(path: str | Path, aliases: Aliases) -> list[str]:
    """The names in a table's header, without the cost of its rows."""
    with _views(path) as views:
        view, start = _find_header(path, views, aliases)
    return _columns(str(path), view.head[start], aliases)


def make_table(
    path: str, header: Sequence[str], lines: Iterable[Line], aliases: Aliases, separator: str = ""
) -> Table:
    columns, rows, marks = _columns(path, header, aliases), list[Row](), _Marks(separator)
    width = len(columns)
    for line, cells in lines:
        marks.rows.append(named := dict(zip_longest(columns, cells[:width], fillvalue="")))
        rows.append(Row(path, line, named, any(cells[width:]), marks))
        check_size(path, len(rows), width)
    if not rows:
        raise ExutoireError("{path} has no rows. Check that it is the right file.", path=path)
    return Table(path, columns, rows)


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
    with _views(path) as views:
        return [view.head for view in views]


def is_workbook(path: str | Path) -> bool:
    return starts_with(path, b"PK\x03\x04")


def starts_with(path: str | Path, mark: bytes) -> bool:
    try:
        with existing(path).open("rb") as file:
            return file.read(len(mark)) == mark
    except OSError:
        return False  # reading it as text names the reason


def has_figures(cells: Iterable[str]) -> bool:
    return any(map(_is_figures, cells))


def _is_figures(cell: str) -> bool:
    return len(cell) < 40 and bool(_FIGURES.fullmatch(cell))


def _find_header(path: str | Path, views: list[_View], aliases: Aliases) -> tuple[_View, int]:
    known, ranked = _known(aliases), []
    for view in views:
        filled = [(index, cells) for index, cells in enumerate(view.head) if any(cells)]
        is_data = [has_figures(cells) for _, cells in filled]
        for at, (index, cells) in enumerate(filled):
            # A header has no figures, and spans the first row that has some.
            gap = next((gap for gap, found in enumerate(is_data[at : at + 4]) if found), 0)
            spans = gap > 0 and len(cells) >= _count(filled[at + gap][1])
            named = len({_bare(cell, known) for cell in set(cells)} & known)
            ranked.append(((named + spans, spans, spans and gap == 1, _count(cells)), view, index))
    if not ranked:
        raise ExutoireError("{path} is empty. Check that it is the right file.", path=path)
    rank, view, start = max(ranked, key=lambda each: each[0])
    if not rank[0]:
        _, view, start = ranked[0]
    header = view.head[start]
    if all(map(_is_figures, filter(None, header))) or (not rank[0] and has_figures(header)):
        raise ExutoireError("{path} has no header. Name its columns in a first row.", path=path)
    if not view.separator and any(
        other is not view and own_rank == rank and other.head[index] == header
        for own_rank, other, index in ranked
    ):
        raise ExutoireError(
            "Several sheets of {path} hold such a table. Keep one, or save each as a file.",
            path=path,
        )
    return view, start


def _count(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _known(aliases: Aliases) -> set[str]:
    return {name for column, others in aliases.items() for name in (column, *others)}


def _columns(path: str, header: Sequence[str], aliases: Aliases) -> list[str]:
    known = _known(aliases)
    columns = [_bare(name, known) for name in header]
    for column, others in aliases.items():
        if found := next((name for name in (column, *others) if name in columns), None):
            check_single(path, columns, found)
            columns[columns.index(found)] = column
    return columns


def check_single(path: str, columns: list[str], column: str) -> None:
    if columns.count(column) > 1:
        raise ExutoireError(
            "{path} has two columns named {column}. Remove or rename one.", path=path, column=column
        )


def _bare(name: str, known: set[str]) -> str:
    """A header's plain name, less a remark in brackets that is no unit, such as "(WGS 84)"."""
    head, _, remark = name.replace("[", "(").partition("(")
    if remark and plain(name) not in known and plain(head) in known:
        return plain(name if re.fullmatch(_OTHER_UNITS, plain(remark)) else head)
    return plain(name)


def _is_units(cells: list[str]) -> bool:
    return any(cells) and "M" not in cells and all(_UNIT.fullmatch(plain(cell)) for cell in cells)


def _with_unit(name: str, unit: str) -> str:
    is_stated = not plain(unit) or plain(name).endswith(f"_{plain(unit)}")
    return name if is_stated else f"{name} ({unit.strip('()[]')})"


def _body(path: str | Path, view: _View, start: int) -> Iterator[Line]:
    header = view.head[start]
    for line, cells in enumerate(islice(view.rows(), start + 1, None), start + 2):
        if not (text := "".join(cells)) or cells == header:
            continue
        if view.separator and "\n" in text and _holds_rows(cells, view.separator, len(header)):
            raise _open_quote(path, line)
        if not (cells[0].startswith("#") and (_count(cells) == 1 or _is_prose(cells))):
            yield line, cells


def _is_prose(cells: list[str]) -> bool:
    return cells[0].count(" ") > 1 and not has_figures(cells)


def _holds_rows(cells: list[str], separator: str, width: int) -> bool:
    """Whether a quoted text of several lines has swallowed rows of the table."""
    return any(
        each.count(separator) == width - 1 and has_figures(each.split(separator))
        for cell in cells
        for each in cell.split("\n")[1:]
    )


def _open_quote(path: str | Path, line: int) -> ExutoireError:
    return ExutoireError(
        "Row {line} of {path} opens a quotation mark that it does not close. Remove the mark.",
        line=line,
        path=path,
    )


def _without_footer(lines: Iterator[Line], header: list[str]) -> Iterator[Line]:
    """Rows that look like notes or totals are held back, and kept only if data follow them."""
    held, above = list[Line](), None
    for line, cells in lines:
        if above and _is_note(cells, above[1], len(header), line > above[0] + 1):
            held.append((line, cells))
        else:
            yield from held
            yield (above := (line, cells))
            held.clear()


def _is_note(cells: Sequence[str], above: Sequence[str], width: int, is_apart: bool) -> bool:
    first = cells[0] or next(filter(None, cells))
    if _FOOTER.fullmatch(first) and first not in above:
        # A site may be named Total, but its row is then like the others.
        return has_figures(above[:1]) or _count(cells) < _count(above)
    if width == 1:
        return is_apart and " " in first and not re.match(r"\W*\d", first)
    return len(cells) == 1 or (
        cells.count("") == len(cells) - 1 and (is_apart or " " in first or "total" in plain(first))
    )


@contextmanager
def _views(path: str | Path) -> Iterator[list[_View]]:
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


def _view(separator: str, rows: Callable[[], Iterator[list[str]]]) -> _View:
    return _View(separator, rows, list(islice(rows(), HEADER_WITHIN_ROWS)))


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
        raise _open_quote(path, line) from error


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
