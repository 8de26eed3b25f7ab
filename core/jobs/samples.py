"""The samples of a frequency study: tables of maxima as the user gives them, or raw records."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import ExutoireError
from ..io import agencies
from ..io.dates import parse_dates
from ..io.series import Wanted, check_stations, series_table
from ..io.series_tables import position_in
from ..io.tables import Table, no_rows
from ..io.times import has_dates
from ..io.variables import MISSING_MARKS, unit_of, value_column
from ..language import tr
from ..station_options import MaximaOptions
from ..text import plain
from .maxima import Maxima, maxima_of_files
from .settings import words_of

KEYS = ["station", "variable", "duration_h"]


def read_maxima(paths: list[str], options: MaximaOptions, covariate: str | None = None) -> Maxima:
    """Tables of maxima as they are; raw records through `maxima_of_files`."""
    tables = [None if agencies.is_sqlite(path) else series_table(path) for path in paths]
    raw = [
        path for path, table in zip(paths, tables, strict=True) if not table or _is_record(table)
    ]
    if raw:
        if len(raw) < len(paths) or covariate:
            raise ExutoireError(
                "Raw records go neither with tables of maxima nor with a covariate. "
                "Run maxima on them first."
            )
        return maxima_of_files(paths, options, dict(zip(paths, tables, strict=True)))
    if options["season"] or options["days"] or options["volume"]:
        raise ExutoireError(
            "These are maxima already, so a season, days or volumes cannot be taken from them."
        )
    notices: list[str] = []
    table = pd.concat(
        [
            given_maxima(each, options["column"], options["date_order"], covariate, notices)
            for each in tables
            if each
        ],
        ignore_index=True,
    )
    if table[table["unit"] != ""].groupby(KEYS, dropna=False)["unit"].nunique().max() > 1:
        raise ExutoireError("A series of maxima has several units. Convert it to one.")
    if stations := words_of(options["stations"]):
        check_stations(sorted(stations), table["station"])
        table = table[table["station"].isin(stations)]
    return Maxima(table, pd.DataFrame(), notices)


def _is_record(table: Table) -> bool:
    if table.has("peak_va") or table.has("peak_code_en"):
        return True
    if not has_dates(table) or table.has("duration_h") or table.has("variable"):
        return False
    if table.has("year"):
        return (
            max(Counter((row.text("station"), row.text("year")) for row in table.rows).values())
            > 12
        )
    times = parse_dates([row.text("date") for row in table.rows[:400]], "dmy", table.path)
    return len(times) > 12 * len(
        {
            *zip(
                (row.text("station") for row in table.rows),
                times.astype("M8[Y]").tolist(),
                strict=False,
            )
        }
    )


def given_maxima(
    table: Table,
    asked: str | None,
    date_order: str | None,
    covariate: str | None,
    notices: list[str],
) -> pd.DataFrame:
    column, variable = value_column(
        table, asked, Wanted().variables, notices, plain(covariate or "")
    )
    if covariate:
        table.require(plain(covariate))
    unit = unit_of(table.path, column, variable, set())[0]
    times = np.full(len(table.rows), None, "M8[s]")
    if table.has("date") and not table.has("year"):
        times = parse_dates([row.text("date") for row in table.rows], date_order, table.path)
    rows = []
    for row, time in zip(table.rows, times, strict=True):
        value = row.number(column)
        if value is None or value in MISSING_MARKS:
            notices.append(
                tr(
                    "Row {line} of {path} has no value, and was left out.",
                    line=row.line,
                    path=table.path,
                )
            )
            continue
        longitude, latitude = position_in(table, row) or (np.nan, np.nan)
        rows.append(
            {
                "station": row.text("station") or Path(table.path).stem,
                "variable": row.text("variable"),
                "duration_h": row.number("duration_h"),
                "year": row.needed("year") if "year" in row.cells else pd.Timestamp(time).year,
                "date": time,
                "value": value,
                "unit": row.text("unit") or unit,
                "name": row.text("name"),
                "lon": longitude,
                "lat": latitude,
                **({"covariate": row.needed(plain(covariate))} if covariate else {}),
            }
        )
    if not rows:
        raise no_rows(table.path)
    return pd.DataFrame(rows).astype({"duration_h": float})


def series_in(table: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Each series with its key, in time order."""
    for key, rows in table.groupby(KEYS, sort=False, dropna=False):
        yield dict(zip(KEYS, key, strict=True)), rows.sort_values("year", kind="stable")


def label_of(key: dict[str, Any]) -> str:
    hours = key["duration_h"]
    return ", ".join(
        [
            key["station"],
            *filter(None, [key["variable"]]),
            *([f"{hours:g} h"] if hours == hours else []),
        ]
    )
