"""Tables of sites with any numeric characteristics, and the flood quantiles of gauges."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import ExutoireError, SiteError
from . import characteristics
from .outlets import check_ids
from .tables import Aliases, Row, Table, read_table
from .variables import MISSING_MARKS, unit_of
from .vectors import read_features, split_source

COLUMNS = characteristics.COLUMNS | {
    "id": ("station_number", "station_id", "site_no", *characteristics.ID_NAMES),
    "years": ("valid_years", "count", "n", "annees"),
    "return_period": ("periode_de_retour",),
    "value": ("valeur", "q_m3s"),
    "year": ("annee",),
    "date": (),
}
_QUANTILE = re.compile(r"q_?(\d+(?:_\d+)?)(?:_m3_?s)?")


def basins_table(source: str, aliases: Aliases) -> Table:
    """A table, or the fields of a layer of basins."""
    if Path(path := split_source(source)[0]).suffix.lower() in (".gpkg", ".shp", ".geojson"):
        return read_features(source, "Polygon", "EPSG:4326", usual_layer="basins").table(aliases)
    return read_table(path, aliases)


def ids_of(table: Table) -> list[str]:
    ids = [row.text("id") or str(number) for number, row in enumerate(table.rows, 1)]
    check_ids(ids)
    return ids


def numbers_of(table: Table) -> pd.DataFrame:
    """By id, the columns that mostly hold numbers; NaN where one is missing."""
    columns: dict[str, list[float]] = {"lon": [], "lat": []}
    for row in table.rows:
        for name, angle in zip(
            columns, characteristics.position_of(row) or [np.nan] * 2, strict=True
        ):
            columns[name].append(angle)
    for name in dict.fromkeys(table.columns):
        if name and name not in ("id", "name", *columns) and _holds_numbers(table, name):
            columns[name] = [_number(row, name) for row in table.rows]
    return pd.DataFrame(columns, index=ids_of(table))


def quantiles_of(table: Table) -> pd.DataFrame:
    """Flows in m³/s by id and return period: from columns such as q100, or one a row."""
    if table.has("tc_method") or table.has("scenario"):  # estimates, which no gauge observed
        return pd.DataFrame()
    if table.has("return_period"):
        table.require("id", "value")
        found = [
            (row, row.needed("return_period"), "value")
            for row in table.rows
            if row.text("recommended").lower() in ("", "true", "vrai", "1")
        ]
    else:
        named = [each for each in map(_QUANTILE.fullmatch, table.columns) if each]
        found = [
            (row, float(each[1].replace("_", ".")), each[0]) for row in table.rows for each in named
        ]
    flows: dict[str, dict[float, float]] = {}
    numbers = {row.line: str(number) for number, row in enumerate(table.rows, 1)}
    for row, period, column in found:
        own = flows.setdefault(name := row.text("id") or numbers[row.line], {})
        if period in own:
            raise ExutoireError(
                "{path} has several {period:g}-year flows for {name}. Keep one law, season and "
                "duration.",
                path=table.path,
                period=period,
                name=name,
            )
        own[period] = _number(row, column) * per_m3s(row.text("unit"), table.path)
    return pd.DataFrame.from_dict(flows, orient="index")


def per_m3s(unit: str, path: str) -> float:
    return unit_of(path, "", "flow", {unit} - {""})[-1]


def _number(row: Row, column: str) -> float:
    value = row.number(column)
    return np.nan if value is None or value in MISSING_MARKS else value


def _holds_numbers(table: Table, column: str) -> bool:
    """So that a slip in one cell is an error, and does not make a column of text."""
    votes = 0
    for row in table.rows:
        try:
            votes += row.number(column) is not None
        except SiteError:
            votes -= 1
    return votes > 0
