"""Records out of a table, whichever agency named its columns."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from ..errors import ExutoireError
from ..language import tr
from ..statistics.maxima import Record
from ..text import plain
from .characteristics import check_order
from .downloads import parameter_of, stated_unit
from .tables import Row, Table
from .times import has_dates, times_of
from .variables import (
    MISSING_MARKS,
    unit_of,
    value_column,
)

# In place of a value.
USGS_WORDS = ("ice", "eqp", "ssn", "dis", "bkw", "mnt", "rat", "fld", "pr", "")
USGS_ZEROS = ("dry", "zfl")
USGS_DOUBTFUL_PEAKS = {"1", "4", "6", "8", "C"}
# ECCC's flags for the rain of several days, and for the days whose own rain is not known.
ACCUMULATED, UNMEASURED = ("A", "F"), ("C", "L")


def position_in(table: Table, row: Row) -> tuple[float, float] | None:
    # GeoMet and the USGS call them x and y.
    is_api = table.has("name") or table.has("time_series_id")
    for names in (("lon", "lat"), *([("x", "y")] if is_api else [])):
        longitude, latitude = map(row.number, names)
        if longitude is not None and latitude is not None:
            check_order(row, longitude, latitude)
            if abs(longitude) <= 180 and abs(latitude) <= 90:
                return longitude, latitude
    return None


def records_of(
    table: Table,
    asked: str | None,
    variables: tuple[str, ...],
    order: str | None,
    notices: list[str],
) -> list[Record]:
    if not has_dates(table):
        table.require("date")
    column, variable = value_column(table, asked, variables, notices)
    variable = parameter_of(table.rows[0]) or variable
    is_peaks = column == "peak_va" or table.has("peak_code_en")
    code_column = next((name for name in table.columns if name in _code_names(column)), "code")
    pairs = [(row, value) for row in table.rows if (value := _value(row, column)) is not None]
    if variable == "precipitation" and code_column.endswith(("_flag", "_indicateur")):
        pairs = _measured(pairs, code_column, notices)
    times = times_of(table, [row for row, _ in pairs], order, is_peaks)

    by_station, stated = defaultdict(list), _stated(table)
    for index, (row, _) in enumerate(pairs):
        by_station[row.text("station")].append(index)
    records = []
    for station, indices in by_station.items():
        last, own_times = pairs[indices[-1]][0], times[indices]
        units = {stated_unit(pairs[index][0]) for index in indices} - {""}
        source_unit, unit, zero, factor = unit_of(table.path, column, variable, units)
        values = (np.array([pairs[index][1] for index in indices]) - zero) * factor
        if variable == "precipitation" and values.min() < 0:
            raise ExutoireError(
                "Row {line} of {path} has negative rain. If it is missing, leave the cell empty.",
                line=pairs[indices[values.argmin()]][0].line,
                path=table.path,
            )
        per_day = len(np.unique(own_times)) / len(np.unique(own_times.astype("M8[D]")))
        records.append(
            Record(
                station=_station(station or stated.text("station") or Path(table.path).stem, table),
                name=last.text("name") or stated.text("name"),
                position=position_in(table, last) or position_in(table, stated),
                variable=variable,
                unit=unit,
                source_unit=source_unit,
                kind="annual_peak" if is_peaks else "instantaneous" if per_day > 1.5 else "daily",
                times=own_times,
                values=values,
                codes=np.array(
                    [_code(pairs[index][0].text(code_column)) for index in indices], object
                ),
                area_km2=stated.number("drainage_area_km2"),
                regulated="regulated" in stated.cells,
            )
        )
        if is_peaks and source_unit == "ft³/s":
            notices += _doubtful_peaks(records[-1])
    return records


def _stated(table: Table) -> Row:
    """What the rows above the header say of the station."""
    head = {plain(cells[0]): cells[1] for cells in table.preamble if len(cells) > 1}
    names = {
        "station": ("climate_identifier", "identification_climat"),
        "name": ("station_name", "nom_de_la_station"),
        "lon": ("longitude_dd",),
        "lat": ("latitude_dd",),
    }
    found = {key: next(filter(None, map(head.get, own)), "") for key, own in names.items()}
    return Row(table.path, 0, head | found)


def _measured(
    pairs: list[tuple[Row, float]], flag: str, notices: list[str]
) -> list[tuple[Row, float]]:
    if gathered := [pair for pair in pairs if pair[0].text(flag) in ACCUMULATED]:
        row, value = max(gathered, key=lambda pair: pair[1])
        notices.append(
            tr(
                "{path}: amounts accumulated over several steps (flags A and F) count as missing. "
                "The largest of the {count} is {value:g}, in row {line}; it may hide a maximum.",
                path=row.path,
                count=len(gathered),
                value=value,
                line=row.line,
            )
        )
    return [pair for pair in pairs if pair[0].text(flag) not in ACCUMULATED + UNMEASURED]


def _doubtful_peaks(record: Record) -> list[str]:
    count = sum(bool(USGS_DOUBTFUL_PEAKS & set(codes.split(","))) for codes in record.codes)
    notice = tr(
        "{station}: peaks that the USGS codes as a daily mean (1), a bound (4, 8), regulated (6) "
        "or urban (C) are taken as they stand: {count}. Check their codes in maxima.csv.",
        station=record.station,
        count=count,
    )
    return [notice] if count else []


def _value(row: Row, column: str) -> float | None:
    if "00060" in column and (word := plain(row.text(column))) in USGS_WORDS + USGS_ZEROS:
        return 0.0 if word in USGS_ZEROS else None
    value = row.number(column) if row.text(column) else None
    return None if value in MISSING_MARKS else value


def _code_names(column: str) -> tuple[str, ...]:
    stem = re.sub("_(c|mm)$", "", column)
    return f"{column}_cd", f"{stem}_flag", f"{stem}_indicateur"


def _code(text: str) -> str:
    return "" if text == "NA" else text


def _station(number: str, table: Table) -> str:
    """A spreadsheet drops the leading zero of a USGS number, which has eight figures or more."""
    return number.zfill(8) if table.has("agency_cd") and number.isdecimal() else number
