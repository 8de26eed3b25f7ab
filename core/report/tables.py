"""A table of a report, and the figures in it."""

from typing import Any, NamedTuple

import pandas as pd

from ..language import number


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    left: int = 1  # how many columns hold words


def with_interval(row: Any) -> list[str]:
    return [
        number(row.q_m3s),
        "–" if pd.isna(row.low_m3s) else f"{number(row.low_m3s, 2)} – {number(row.high_m3s, 2)}",
    ]
