"""The one reader of tables, as people save them: CSV of any dialect, or XLSX."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import ExutoireError, SiteError
from ..text import plain, to_number
from .files import existing, read_text

Aliases = Mapping[str, Sequence[str]]  # for each column that is wanted, its other names
SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls")
FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")
HEADER_WITHIN_ROWS = 50
_DECIMAL = re.compile(r"-?\d*([.,])\d+")
_GROUPED = re.compile(r"-?[1-9]\d{0,2}([.,]\d{3})+")


@dataclass(frozen=True)
class Row:
    path: str
    line: int
    cells: dict[str, str]
    surplus: bool = False  # more cells than the header has names
    grouping: str = (
        ""  # the mark of thousands, where the table shows its decimal mark to be the other
    )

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
        try:
            text = self.text(column)
            value = to_number(text.replace(self.grouping, "") if _GROUPED.fullmatch(text) else text)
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


def read_table(path: str | Path, aliases: Aliases) -> Table:
    """The table under the row that names most of the wanted columns, in any sheet or dialect."""
    known = {name for column, others in aliases.items() for name in (column, *others)}
    best: tuple[int, int, list[list[str]]] = (-1, 0, [])
    for grid in grids(path):
        for index, cells in enumerate(grid[:HEADER_WITHIN_ROWS]):
            score = len({_bare(cell, known) for cell in cells} & known)
            if score > best[0] and any(cells):
                best = score, index, grid
    _, start, grid = best
    if not grid:
        raise ExutoireError("{path} is empty. Check that it is the right file.", path=path)
    header = grid[start]
    lines = [
        (line, cells)
        for line, cells in enumerate(grid[start + 1 :], start + 2)
        if any(cells) and cells != header and not (cells[0].startswith("#") and not any(cells[1:]))
    ]
    # Notes under a table stand after a blank row, or have none of its separators.
    while len(header) > 1 and lines and _is_note(*lines[-1], grid):
        lines.pop()
    return replace(make_table(str(path), header, lines, aliases), preamble=grid[:start])


def make_table(
    path: str, header: Sequence[str], lines: Iterable[tuple[int, Sequence[str]]], aliases: Aliases
) -> Table:
    known = {name for column, others in aliases.items() for name in (column, *others)}
    columns = [_bare(name, known) for name in header]
    for column, others in aliases.items():
        found = next((name for name in (column, *others) if name in columns), None)
        if found and columns.count(found) > 1:
            raise ExutoireError(
                "{path} has two columns named {column}. Remove or rename one.",
                path=path,
                column=found,
            )
        if found:
            columns[columns.index(found)] = column
    lines = list(lines)
    marks = {
        decimal[1] for _, cells in lines for cell in cells
        if (decimal := _DECIMAL.fullmatch(cell)) and not _GROUPED.fullmatch(cell)
    }  # fmt: skip
    grouping = "".join({",", "."} - marks) if len(marks) == 1 else ""
    rows = [
        Row(
            path,
            line,
            dict(zip(columns, cells, strict=False)),
            any(cells[len(columns) :]),
            grouping,
        )
        for line, cells in lines
    ]
    if not rows:
        raise ExutoireError("{path} has no rows. Check that it is the right file.", path=path)
    return Table(path, columns, rows)


def grids(path: str | Path) -> Iterator[list[list[str]]]:
    """Each way to see a file as rows of cells: one a sheet, or one a separator."""
    if zipfile.is_zipfile(existing(path)):
        yield from _sheets(path)
        return
    text = read_text(path)
    for separator in ",;\t|":
        if separator == "," or separator in text[:100_000]:
            try:
                reader = csv.reader(
                    io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=False
                )
                yield [[_unguard(cell.strip()) for cell in cells] for cells in reader]
            except csv.Error:
                continue


def _sheets(path: str | Path) -> list[list[list[str]]]:
    import openpyxl

    try:
        with Path(path).open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            return [
                [
                    ["" if cell is None else str(cell).strip() for cell in row]
                    for row in sheet.values
                ]
                for sheet in book.worksheets
            ]
    except Exception as error:  # openpyxl lets every parser's own exceptions through
        raise ExutoireError(
            "{path} is not a readable workbook. Save it again as XLSX or CSV.", path=path
        ) from error


def _bare(name: str, known: set[str]) -> str:
    """A header's plain name, less a remark in brackets that is no unit, such as "(WGS 84)"."""
    head, _, remark = name.replace("[", "(").partition("(")
    has_unit = plain(remark) in ("ha", "m2", "mi2", "acres", "ft", "m", "m_m", "min", "in", "in_h")
    return (
        plain(head)
        if plain(name) not in known and plain(head) in known and not has_unit
        else plain(name)
    )


def _is_note(line: int, cells: list[str], grid: list[list[str]]) -> bool:
    filled = sum(map(bool, cells))
    return len(cells) == 1 or (
        filled == 1 and (not any(grid[line - 2]) or " " in cells[0] or "total" in plain(cells[0]))
    )


def _unguard(cell: str) -> str:
    """Undo the apostrophe that keeps a spreadsheet from running a text as a formula."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_MARKS) else cell
