"""Records out of a table, whichever agency named its columns."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from ..errors import ExutoireError
from ..language import tr
from ..statistics.maxima import Record
from ..text import plain
from .characteristics import LATITUDE_NAMES, LONGITUDE_NAMES, check_order
from .dates import parse_dates
from .tables import Row, Table, check_single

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
        "numero_de_station",
        "numero_de_la_station",
        "n_de_station",
        "no_station",
        "no_de_station",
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
        "timestamp",
        "date_time_lst",
        "date_heure_hnl",
        "date_et_heure",
        "horodatage",
        "time",
    ),
    "hour": ("heure", "time"),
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
        r"(flow|discharge|debit|q|streamflow)(_peak|_moyen|_journalier|_max(imal|imum)?)*"
        r"(_m3_?s|_cms|_cfs|_ft3_s|_pi3_s|_l_s)?|peak_va|.*00060(_00003)?",
        "m³/s",
    ),
    "precipitation": (
        r"(total_precip(itation)?|precip(itations?)?(_tot(ales?)?|_amount)?|hauteur_de_precip|pcp"
        r"|prcp|pr|pluie|rain(fall)?)(_mm|_in|_inches|_po)?|depth_mm",
        "mm",
    ),
    "temperature": (
        r"(max(imum)?_temp(erature)?|temp(erature)?_max(imale)?|t_?max|tasmax)(_c|_f)?",
        "°C",
    ),
    "level": (r"(level|water_level|niveau(_d_eau)?)(_m|_cm|_ft|_pi)?", "m"),
}
# For each other unit: how it is written, the unit that it becomes, its zero and its factor.
CONVERSIONS = {
    "ft³/s": ("cfs|(ft|pi)_?3_s|00060(_00003)?|peak_va", "m³/s", 0, CUBIC_FOOT_M3),
    "L/s": ("l_s", "m³/s", 0, 0.001),
    "in": ("in|inch(es)?|po", "mm", 0, 25.4),
    "°F": ("(deg_?)?f", "°C", 32, 5 / 9),
    "ft": ("ft|feet|pi", "m", 0, 0.3048),
    "cm": ("cm", "m", 0, 0.01),
}
_USUAL_UNITS = {
    "m³/s": "m_?3_?s(ec|_1)?|cms|mcs|cumecs?",
    "mm": "mm(_(d|day|j|jour))?",
    "°C": "(deg_?)?c|celsius",
    "m": "m|(in_)?met(re|er)s?(_to_.*)?",
}
PARAMETERS = {"flow": r"1|47|6|0*60|flow|discharge.*", "level": r"2|46|3|(water_)?level.*"}
MISSING_MARKS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -999999)
# In place of a value.
USGS_WORDS = ("ice", "eqp", "ssn", "dis", "bkw", "mnt", "rat", "fld", "dry", "zfl", "")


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
        check_single(table.path, table.columns, column)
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
    check_single(table.path, table.columns, found[0])
    return found[0], meanings[found[0]]


def has_dates(table: Table) -> bool:
    return table.has("date") or table.has("year", "month", "day")


def position_in(table: Table, row: Row) -> tuple[float, float] | None:
    # GeoMet calls them x and y.
    for names in (("lon", "lat"), *([("x", "y")] if table.has("name") else [])):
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
    rows, is_peaks = table.rows, column == "peak_va" or table.has("peak_code_en")
    if table.has("peak_code_en"):
        rows = [row for row in rows if plain(row.text("peak_code_en")) == "maximum"]
    if table.has("parameter"):
        for name, pattern in PARAMETERS.items():
            if own := [row for row in rows if re.fullmatch(pattern, plain(row.text("parameter")))]:
                rows, variable = own, name
                break
    pairs = [(row, value) for row in rows if (value := _value(row, column)) is not None]
    times = times_of(table, [row for row, _ in pairs], order, is_peaks)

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
        units = {pairs[index][0].text("unit") for index in indices} - {""}
        source_unit, unit, zero, factor = unit_of(table.path, column, variable, units)
        values = (np.array([pairs[index][1] for index in indices]) - zero) * factor
        if variable == "precipitation" and values.min() < 0:
            raise ExutoireError(
                "Row {line} of {path} has negative rain. If it is missing, leave the cell empty.",
                line=pairs[indices[values.argmin()]][0].line,
                path=table.path,
            )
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
                unit=unit,
                source_unit=source_unit,
                kind="annual_peak" if is_peaks else "instantaneous" if per_day > 1.5 else "daily",
                times=own_times,
                values=values,
                codes=np.array(
                    [_code(pairs[index][0].text(code_column)) for index in indices], object
                ),
                area_km2=stated.number("drainage_area_km2"),
                regulated="regulated" in head,
            )
        )
    return records


def unit_of(
    path: str, column: str, variable: str, stated: set[str]
) -> tuple[str, str, float, float]:
    """The unit in the file and the one used; and the zero and the factor from one to the other."""
    usual, own = VARIABLES[variable][1] if variable in VARIABLES else "", max(stated, default="")
    if len(set(map(plain, stated))) <= 1:
        for source, (pattern, unit, zero, factor) in CONVERSIONS.items():
            # A column of unknown meaning stays in its own unit, unless that is one of flow.
            if unit == (usual or "m³/s") and (
                re.search(f"(^|_)({pattern})$", column) or re.fullmatch(pattern, plain(own))
            ):
                return source, unit, zero, factor
        if not (usual and plain(own)) or re.fullmatch(_USUAL_UNITS[usual], plain(own)):
            return usual or own, usual or own, 0, 1
    raise ExutoireError(
        "In {path}, {column} is in {units}. Convert it to one unit: m³/s, mm, °C or m.",
        path=path,
        column=column,
        units=", ".join(sorted(stated))[:100],
    )


def _value(row: Row, column: str) -> float | None:
    if "00060" in column and plain(row.text(column)) in USGS_WORDS:
        return None
    value = row.number(column) if row.text(column) else None
    return None if value in MISSING_MARKS else value


def times_of(
    table: Table, rows: list[Row], order: str | None, is_peaks: bool = False
) -> np.ndarray:
    texts = [row.text("date") for row in rows]
    if table.has("year", "month", "day"):
        texts, order = [_from_parts(row) for row in rows], "ymd"
    if is_peaks:  # the USGS writes 00 for an unknown month or day
        texts = [text.replace("-00", "-01") for text in texts]
    if table.has("hour") and not is_peaks:
        texts = [_with_hour(text, row.text("hour")) for text, row in zip(texts, rows, strict=True)]
    times = parse_dates(texts, order, table.path)
    if np.isnat(times).any():
        index = np.isnat(times).argmax()
        raise ExutoireError(
            "In row {line} of {path}, “{text}” is not a date. Write it like 2020-03-25.",
            line=rows[index].line,
            path=table.path,
            text=texts[index][:60],
        )
    return times


def _from_parts(row: Row) -> str:
    """Columns of year, month and day leave no doubt about the order; a date may add the time."""
    date = row.text("date")
    if re.match(r"\d{4}[-/]", date):
        return date
    clock = re.search(r"\b\d\d?:\d\d.*", date)
    day = "-".join(row.text(name).removesuffix(".0") for name in ("year", "month", "day"))
    return f"{day} {clock[0]}" if clock else day


def _with_hour(date: str, hour: str) -> str:
    day = re.sub(r"[T ]0?0:00(:00)?$", "", date)
    if not hour or ":" in day:
        return date
    return f"{day} {hour}:00" if hour.isdecimal() else f"{day} {hour}"


def _code_names(column: str) -> tuple[str, ...]:
    stem = re.sub("_(c|mm)$", "", column)
    return f"{column}_cd", f"{stem}_flag", f"{stem}_indicateur"


def _code(text: str) -> str:
    return "" if text == "NA" else text


def _station(number: str, table: Table) -> str:
    """A spreadsheet drops the leading zero of a USGS number, which has eight figures or more."""
    return number.zfill(8) if table.has("agency_cd") and number.isdecimal() else number
