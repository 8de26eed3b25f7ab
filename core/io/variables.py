"""What the agencies call the columns of a record, which one holds the values, and in what unit."""

import re

from ..errors import ExutoireError
from ..language import tr
from ..text import plain
from .characteristics import LATITUDE_NAMES, LONGITUDE_NAMES
from .tables import Table, check_single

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
