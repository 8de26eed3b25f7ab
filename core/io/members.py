"""The members of an ensemble of flows, from NetCDF or from tables, one at a time."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import ExutoireError
from ..runoff.changes import Monthly
from ..runoff.members import member_named
from .files import existing
from .netcdf import FLOW_NAMES, check_steps, is_netcdf, read_netcdf
from .series import series_table
from .series_tables import position_in
from .tables import Row, Table
from .times import has_dates, times_of
from .variables import MISSING_MARKS, value_column

_LABELS = (("model", "modele"), ("member", "membre"), ("scenario",))


def member_files(paths: list[str]) -> list[str]:
    """A folder stands for the results of simulate in it, or its NetCDF files, or its tables."""
    files = []
    for path in map(Path, paths):
        patterns = ("flows.csv", "*/flows.csv", "*.nc", "*.csv") if path.is_dir() else ()
        found = next(filter(None, (sorted(path.glob(each)) for each in patterns)), [path])
        files += [str(existing(each)) for each in found]
    return files


def read_members(path: str, stations: list[str], date_order: str | None) -> Iterator[Monthly]:
    if is_netcdf(path):
        return read_netcdf(path, stations)
    return _of_table(series_table(path), stations, date_order)


def _of_table(table: Table, stations: list[str], date_order: str | None) -> Iterator[Monthly]:
    if not has_dates(table):
        table.require("time")
    column = next(filter(table.has, FLOW_NAMES), None)
    column = column or value_column(table, None, ("flow",), [], "member")[0]
    groups, path = defaultdict(list), Path(table.path).absolute()
    for row in table.rows:
        reach = _first(row, "station", "reach", "troncon") or "1"
        if (not stations or reach in stations) and row.text("period") != "warm_up":
            groups[reach, *(_first(row, *names) for names in _LABELS)].append(row)
    for (reach, *labels), rows in groups.items():
        months = _months(table, rows, date_order)
        check_steps(table.path, months)
        flows = np.array([row.number(column) for row in rows], float)
        flows[np.isin(flows, MISSING_MARKS)] = np.nan
        order = np.argsort(months, kind="stable")
        yield Monthly.of(
            # The flows.csv of simulate goes by its folder.
            member_named(path.parent.name if path.stem == "flows" else path.stem, *labels),
            np.array([reach], object),
            np.array([position_in(table, rows[0]) or (np.nan, np.nan)]),
            months[order],
            flows[None, order],
            column,
        )


def _first(row: Row, *columns: str) -> str:
    return next(filter(None, map(row.text, columns)), "")


def _months(table: Table, rows: list[Row], date_order: str | None) -> np.ndarray:
    """Dates with the year first may be of any model's calendar, 30 February included."""
    stamps = [
        row.text("date") or "-".join(row.text(name) for name in ("year", "month", "day"))
        for row in rows
    ]
    if len(set(zip(stamps, (row.text("hour") for row in rows), strict=True))) < len(rows):
        raise ExutoireError(
            "{path} has several flows at one time. Tell them apart with columns station, model, "
            "member and scenario.",
            path=table.path,
        )
    found = [re.match(r"([12]\d{3})[-/](0?[1-9]|1[0-2])[-/]\d", stamp) for stamp in stamps]
    if all(found):
        return np.array([12 * int(each[1]) + int(each[2]) - 1 for each in found if each])
    return times_of(table, rows, date_order).astype("M8[M]").astype(int) + 12 * 1970
