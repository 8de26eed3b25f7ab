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
from .downloads import parameter_of, stated_unit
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
        r"|prcp|pr|pluie(_tot)?|(total_)?rain(fall)?)(_mm|_in|_inches|_po)?|depth_mm",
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
MISSING_MARKS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -999999)
# In place of a value.
USGS_WORDS = ("ice", "eqp", "ssn", "dis", "bkw", "mnt", "rat", "fld", "pr", "")
USGS_ZEROS = ("dry", "zfl")
USGS_DOUBTFUL_PEAKS = {"1", "4", "6", "8", "C"}
# ECCC's flags for the rain of several days, and for the days whose own rain is not known.
ACCUMULATED, UNMEASURED = ("A", "F"), ("C", "L")
_RAIN_ALONE = ("total_rain", "pluie_tot")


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
        # ECCC's rain alone comes before its precipitation, which is the one wanted.
        for column in sorted(table.columns, key=lambda name: name.startswith(_RAIN_ALONE))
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
    if table.has("parameter", "value_m"):  # the Water Office's levels in real time
        return "value_m", "value"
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
        if not (usual or own) and (length := re.search("_(in|inch(es)?|po|cm)$", column)):
            own = length[1]  # so that it is not taken for mm, if it turns out to be rain
        if not (usual and plain(own)) or re.fullmatch(_USUAL_UNITS[usual], plain(own)):
            return usual or own, usual or own, 0, 1
    raise ExutoireError(
        "In {path}, {column} is in {units}. Convert it to one unit: m³/s, mm, °C or m.",
        path=path,
        column=column,
        units=", ".join(sorted(stated))[:100],
    )


def _value(row: Row, column: str) -> float | None:
    if "00060" in column and (word := plain(row.text(column))) in USGS_WORDS + USGS_ZEROS:
        return 0.0 if word in USGS_ZEROS else None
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
