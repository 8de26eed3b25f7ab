"""The one reader of tables, as people save them: CSV of any dialect, or XLSX."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from pathlib import Path

from ..errors import ExutoireError, SiteError
from ..text import plain, to_number
from .cells import (
    View,
    check_size,
    open_quote,
    views_of,
)
from .figures import (
    DOUBTFUL,
    Marks,
    has_figures,
    is_figures,
)

Aliases = Mapping[str, Sequence[str]]  # for each column that is wanted, its other names
Line = tuple[int, Sequence[str]]  # a row's number, and its cells
SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
# A header keeps these, so that its values are never taken to be in the usual unit.
_OTHER_UNITS = "ha|m2|mi2?|acres|ft|feet|pi|c?m|m_m|min|in|inch(es)?|po|in_hr?|cfs|(ft3|pi3|l)_s|f"
_UNIT = re.compile(
    rf"{_OTHER_UNITS}|pct|km2?|mm(_h)?|h|m3_?s|cms|hm3|c|deg\w*|ans?|years?|(aaaa|yyyy|jj|dd)\w*|"
)
_FOOTER = re.compile(
    r"(sources?|notes?|remarques?|n\.?b\.?) ?:.*|[*©].*|(grand |sous-)?tota(ls?|ux)( g.n.ral)? ?:?"
    r"|(somme|sum|moyenne|mean|average|m.diane?|maximum|minimum|.cart.type) ?:?",
    re.IGNORECASE | re.DOTALL,
)


@dataclass(frozen=True, slots=True)
class Row:
    path: str
    line: int
    cells: dict[str, str]
    surplus: bool = False  # more cells than the header has names
    marks: Marks | None = field(default=None, repr=False, compare=False)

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
        if self.marks and (doubtful := DOUBTFUL.fullmatch(text)):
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


def read_table(path: str | Path, aliases: Aliases) -> Table:
    """The table under the row that names most of the wanted columns, in any sheet or dialect."""
    with views_of(path) as views:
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
    with views_of(path) as views:
        view, start = _find_header(path, views, aliases)
    return _columns(str(path), view.head[start], aliases)


def make_table(
    path: str, header: Sequence[str], lines: Iterable[Line], aliases: Aliases, separator: str = ""
) -> Table:
    columns, rows, marks = _columns(path, header, aliases), list[Row](), Marks(separator)
    width = len(columns)
    for line, cells in lines:
        marks.rows.append(named := dict(zip_longest(columns, cells[:width], fillvalue="")))
        rows.append(Row(path, line, named, any(cells[width:]), marks))
        check_size(path, len(rows), width)
    if not rows:
        raise no_rows(path)
    return Table(path, columns, rows)


def no_rows(path: str) -> ExutoireError:
    return ExutoireError("{path} has no rows. Check that it is the right file.", path=path)


def _find_header(path: str | Path, views: list[View], aliases: Aliases) -> tuple[View, int]:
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
    if all(map(is_figures, filter(None, header))) or (not rank[0] and has_figures(header)):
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


def _body(path: str | Path, view: View, start: int) -> Iterator[Line]:
    header = view.head[start]
    for line, cells in enumerate(islice(view.rows(), start + 1, None), start + 2):
        if not (text := "".join(cells)) or cells == header:
            continue
        if view.separator and "\n" in text and _holds_rows(cells, view.separator, len(header)):
            raise open_quote(path, line)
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
