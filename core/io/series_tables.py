"""Records out of a table, whichever agency named its columns."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from ..errors import ExutoireError
from ..language import tr
from ..statistics.maxima import Record
from ..text import plain
from .characteristics import LATITUDE_NAMES, LONGITUDE_NAMES
from .dates import parse_dates
from .tables import Row, Table

CUBIC_FOOT_M3 = 0.3048**3
COLUMNS = {
    "station": (
        "station_number",
        "climate_identifier",
        "climate_id",
        "id_climatologique",
        "site_no",
        "monitoring_location_id",
        "station_id",
        "basin",
        "site",
        "id",
    ),
    "name": ("station_name", "nom_de_la_station", "nom"),
    "date": (
        "local_date",
        "date_time",
        "date_heure",
        "datetime",
        "peak_dt",
        "time",
        "timestamp",
        "date_time_lst",
        "date_heure_hnl",
    ),
    "year": ("annee", "local_year", "water_year", "an"),
    "month": ("mois", "local_month"),
    "day": ("jour", "local_day"),
    "lon": (*LONGITUDE_NAMES, "longitude_x"),
    "lat": (*LATITUDE_NAMES, "latitude_y"),
    "parameter": ("param", "parameter_parametre", "parameter_code", "data_type_en"),
    "value": ("value_valeur", "valeur", "peak"),
    "code": (
        "sym",
        "symbol_symbole",
        "symbol",
        "remarque",
        "peak_cd",
        "discharge_symbol_en",
        "symbol_en",
        "qualifier",
    ),
    "duration_h": ("duree_h",),
    "variable": (),
    "unit": ("unite", "unit_of_measure", "units_en"),
}
VARIABLES = {
    "flow": (
        r"(flow|discharge|debit|q|streamflow)(_peak)?(_m3_?s|_cms|_cfs|_ft3_s)?|peak_va|.*00060(_00003)?",
        "m³/s",
    ),
    "precipitation": (
        r"total_precip(itation)?(_mm)?|precip_tot(ale)?_mm|pcp|prcp|pr|precip(itations?)?(_mm)?|pluie(_mm)?|rain(_mm)?|depth_mm",
        "mm",
    ),
    "temperature": (
        r"max_temp(erature)?(_c)?|temp(erature)?_max(imale)?(_c)?|t_?max(_c)?|tasmax",
        "°C",
    ),
    "level": (r"(level|niveau)(_m)?", "m"),
}
PARAMETERS = {"flow": r"1|47|6|0*60|flow|discharge.*", "level": r"2|46|3|(water_)?level.*"}
MISSING_MARKS = (-99, -99.9, -999, -999.9, -9999, -99999, -999999)
USGS_WORDS = ("ice", "eqp", "ssn", "dis", "bkw", "mnt", "rat", "fld", "")  # in place of a value


def value_column(
    table: Table,
    asked: str | None,
    variables: tuple[str, ...],
    notices: list[str],
    besides: str = "",
) -> tuple[str, str]:
    """The column of values, and what it holds."""
    meanings = {
        column: next(
            (name for name, (pattern, _) in VARIABLES.items() if re.fullmatch(pattern, column)),
            column,
        )
        for column in table.columns
    }
    if asked:
        wanted = plain(asked)
        column = next(
            (each for each in meanings if wanted in (each, meanings[each], *COLUMNS.get(each, ()))),
            wanted,
        )
        table.require(column)
        return column, meanings[column]
    if table.has("value"):
        return "value", "value"
    known = [
        column for variable in variables for column in meanings if meanings[column] == variable
    ]
    if len(known) > 1:
        notices.append(
            tr("The column {column} was used. Choose another with --column.", column=known[0])
        )
    others = [
        column
        for column in table.columns
        if column not in (*COLUMNS, "", besides, "note") and meanings[column] not in VARIABLES
    ]
    if not (found := known or (others if len(others) == 1 else [])):
        raise ExutoireError(
            "Name the column of {path} that holds the values (--column). "
            "Its columns are: {columns}.",
            path=table.path,
            columns=", ".join(filter(None, table.columns))[:300],
        )
    return found[0], meanings[found[0]]


def has_dates(table: Table) -> bool:
    return table.has("date") or table.has("year", "month", "day")


def position_in(table: Table, row: Row) -> tuple[float, float] | None:
    # GeoMet calls them x and y.
    for names in (("lon", "lat"), *([("x", "y")] if table.has("name") else [])):
        longitude, latitude = map(row.number, names)
        if (
            longitude is not None
            and latitude is not None
            and abs(longitude) <= 180
            and abs(latitude) <= 90
        ):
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
    rows, is_peaks = table.rows, column == "peak_va" or table.has("peak_code_en")
    if table.has("peak_code_en"):
        rows = [row for row in rows if plain(row.text("peak_code_en")) == "maximum"]
    if table.has("parameter"):
        for name, pattern in PARAMETERS.items():
            if own := [row for row in rows if re.fullmatch(pattern, plain(row.text("parameter")))]:
                rows, variable = own, name
                break
    pairs = [(row, value) for row in rows if (value := _value(row, column)) is not None]
    texts = [_date_text(table, row, is_peaks) for row, _ in pairs]
    times = parse_dates(texts, order, table.path)
    for (row, _), text in zip(
        (pairs[index] for index in np.flatnonzero(np.isnat(times))),
        np.array(texts)[np.isnat(times)],
        strict=True,
    ):
        raise ExutoireError(
            "In row {line} of {path}, “{text}” is not a date. Write it like 2020-03-25.",
            line=row.line,
            path=table.path,
            text=text,
        )

    by_station, head = (
        defaultdict(list),
        {plain(cells[0]): cells[1] for cells in table.preamble if len(cells) > 1},
    )
    for index, (row, _) in enumerate(pairs):
        by_station[row.text("station")].append(index)
    code_column = next((name for name in table.columns if name in _code_names(column)), "code")
    records = []
    for station, indices in by_station.items():
        last, own_times = pairs[indices[-1]][0], times[indices]
        in_feet = re.search(
            "cfs|ft3|00060|peak_va", f"{column} {plain(last.text('unit')).replace('_', '')}"
        )
        unit = VARIABLES[variable][1] if variable in VARIABLES else last.text("unit")
        per_day = len(np.unique(own_times)) / len(np.unique(own_times.astype("M8[D]")))
        stated = Row(
            table.path,
            0,
            head | {"lon": head.get("longitude_dd", ""), "lat": head.get("latitude_dd", "")},
        )
        records.append(
            Record(
                station=_station(
                    station or head.get("climate_identifier") or Path(table.path).stem, table
                ),
                name=last.text("name") or head.get("station_name", ""),
                position=position_in(table, last) or position_in(table, stated),
                variable=variable,
                unit="m³/s" if in_feet else unit,
                source_unit="ft³/s" if in_feet else unit,
                kind="annual_peak" if is_peaks else "instantaneous" if per_day > 1.5 else "daily",
                times=own_times,
                values=np.array([pairs[index][1] for index in indices])
                * (CUBIC_FOOT_M3 if in_feet else 1),
                codes=np.array(
                    [_code(pairs[index][0].text(code_column)) for index in indices], object
                ),
                area_km2=stated.number("drainage_area_km2"),
                regulated="regulated" in head,
            )
        )
    return records


def _value(row: Row, column: str) -> float | None:
    if "00060" in column and plain(row.text(column)) in USGS_WORDS:
        return None
    value = row.number(column) if row.text(column) else None
    return None if value in MISSING_MARKS else value


def _date_text(table: Table, row: Row, is_peaks: bool) -> str:
    if table.has("year", "month", "day") and not re.search(
        r"[1-9]\d?:|:\d?[1-9]|^\d{4}", row.text("date")
    ):
        return "-".join(row.text(name) for name in ("year", "month", "day"))
    # The USGS writes 00 for the unknown month or day of a peak.
    return row.text("date").replace("-00", "-01") if is_peaks else row.text("date")


def _code_names(column: str) -> tuple[str, ...]:
    stem = re.sub("_(c|mm)$", "", column)
    return f"{column}_cd", f"{stem}_flag", f"{stem}_indicateur"


def _code(text: str) -> str:
    return "" if text == "NA" else text


def _station(number: str, table: Table) -> str:
    """A spreadsheet drops the leading zero of a USGS number, which has eight figures or more."""
    return number.zfill(8) if table.has("agency_cd") and number.isdecimal() else number
