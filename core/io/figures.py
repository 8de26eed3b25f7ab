"""Which cells are figures, and what a mark before three of them means."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

_FIGURES = re.compile(r"[-+−]?\.?\d[-+\d/:., TZeE]*(?<![-+/:., ])")  # a number or a date
DOUBTFUL = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[-+−]?[\d ,.]*([.,])\d++")


@dataclass
class Marks:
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
    return [cell for cell in set(cells) if is_figures(cell) and not DOUBTFUL.fullmatch(cell)]


def _decimal_marks(numbers: list[str]) -> set[str]:
    found = (_DECIMAL.fullmatch(number) for number in numbers)
    return {each[1] for each in found if each and each[0].count(each[1]) == 1}


def has_figures(cells: Iterable[str]) -> bool:
    return any(map(is_figures, cells))


def is_figures(cell: str) -> bool:
    return len(cell) < 40 and bool(_FIGURES.fullmatch(cell))
