"""Records of flow or weather, from the agencies' files or plain tables, recognised by content."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..earth import distances_km
from ..errors import ExutoireError
from ..language import tr
from ..statistics.maxima import Record
from . import agencies
from .downloads import one_series
from .figures import has_figures
from .series_tables import records_of
from .tables import Table, no_rows, read_table
from .variables import COLUMNS

SAME_SITE_KM = 2.0


@dataclass(frozen=True)
class Wanted:
    column: str | None = None
    stations: tuple[str, ...] = ()
    date_order: str | None = None
    peaks: bool = False
    variables: tuple[str, ...] = ("flow", "precipitation", "temperature", "level")  # best first


def series_table(path: str) -> Table:
    table = agencies.text_table(path, COLUMNS) or read_table(path, COLUMNS)
    if any(row.text("station") for row in table.rows):
        # Merged cells name a station on its first row only, which would split its record.
        for row in table.rows:
            if not row.text("station") and has_figures(row.cells.values()):
                raise ExutoireError(
                    "Row {line} of {path} has no {column}. Fill it in.",
                    line=row.line,
                    path=path,
                    column="station",
                )
    return one_series(table)


def read_records(
    paths: list[str], wanted: Wanted, tables: Mapping[str, Table | None] | None = None
) -> tuple[list[Record], list[str]]:
    """One record a station, joined across files; and remarks on what was chosen or left out.

    `tables` holds, by path, those that `series_table` has already read.
    """
    parts, notices = defaultdict(list), list[str]()
    for path in paths:
        if agencies.is_sqlite(path):
            records = agencies.read_hydat(path, wanted.stations, wanted.peaks)
        else:
            table = (tables or {}).get(path) or series_table(path)
            records = _renumbered(
                records_of(table, wanted.column, wanted.variables, wanted.date_order, notices),
                notices,
            )
        for record in records:
            if not wanted.stations or record.station in wanted.stations:
                parts[record.station].append(record)
    check_stations(wanted.stations, parts)
    if not parts:
        raise no_rows(paths[0])
    records = []
    for station, own in parts.items():
        try:
            records.append(_joined(own))
        except ExutoireError as error:
            if len(parts) == 1:
                raise
            notices.append(f"{station}: {error}")
    return records, list(dict.fromkeys(notices))


def check_stations(wanted: Iterable[str], found: Iterable[str]) -> None:
    present = set(found)
    if absent := [station for station in wanted if station not in present]:
        raise ExutoireError(
            "The files have no values for station {names}. Check its number.",
            names=", ".join(absent),
        )


def station_among(name: str, stations: Collection[str]) -> str:
    """The station that a number means, though a spreadsheet has dropped the zeros of either."""
    if name in stations or not name.isdecimal():
        return name
    alike = {each for each in stations if each.lstrip("0") == name.lstrip("0")}
    return alike.pop() if len(alike) == 1 else name


def _renumbered(records: list[Record], notices: list[str]) -> list[Record]:
    """Stations of one file that follow each other at one site are one record."""
    ordered = sorted(records, key=lambda record: record.times.min())
    if len(ordered) < 2 or not all(
        one.position
        and other.position
        and one.times.max() < other.times.min()
        and distances_km(one.position, other.position) < SAME_SITE_KM
        for one, other in pairwise(ordered)
    ):
        return records
    names = ", ".join(record.station for record in ordered)
    notices.append(
        tr("Stations {names} follow each other at one site, and were joined.", names=names)
    )
    return [replace(record, station=ordered[-1].station) for record in ordered]


def _joined(records: list[Record]) -> Record:
    if len({(record.variable, record.unit, record.kind) for record in records}) > 1:
        raise ExutoireError(
            "The files of this station hold different kinds of values. Run them apart."
        )
    times, values, codes = (
        np.concatenate([getattr(record, name) for record in records])
        for name in ("times", "values", "codes")
    )
    unique, first, owners = np.unique(times, return_index=True, return_inverse=True)
    if (clash := values != values[first][owners]).any():
        if records[0].kind != "instantaneous":  # whose clocks go back an hour each autumn
            raise ExutoireError(
                "{date} has two different values. Keep one.",
                date=np.datetime_as_string(times[clash][0], "D"),
            )
        np.maximum.at(values, first[owners], values.copy())
    return replace(records[-1], times=unique, values=values[first], codes=codes[first])
