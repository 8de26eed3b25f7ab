"""The tables that come with the package; `data/SOURCES.md` says where each is from."""

import csv
import json
from functools import cache
from pathlib import Path

import numpy as np

from ..basin.characteristics import Basin
from ..peakflow import climate
from ..rainfall.idf import RETURN_PERIODS
from ..rainfall.stations import Stations, station_curves
from ..regional.descriptors import columns_of
from ..regional.model import Gauges, Model
from .characteristics import basin_of
from .models import model_of
from .tables import Row

DATA = Path(__file__).parents[1] / "data"
_DURATIONS_MIN = {
    "10min": 10, "15min": 15, "30min": 30, "1h": 60, "2h": 120, "6h": 360, "12h": 720, "24h": 1440,
}  # fmt: skip


def rows_of(name: str) -> list[dict[str, str]]:
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def markups(name: str, hours_column: str) -> climate.Table:
    table: climate.Table = {}
    for row in rows_of(name):
        key = "rcp" + row["rcp"].replace(".", ""), row["horizon"]
        table.setdefault(key, {})[float(row[hours_column])] = float(row["markup_pct"])
    return table


@cache
def idf_stations() -> Stations:
    """The stations that have durations from 1 h or less to 24 h."""
    laws, numbers, curves = rows_of("idf_regional_gev"), [], []
    for row in rows_of("idf_stations"):
        means = {
            minutes / 60: float(row[f"mean_{label}_mm"])
            for label, minutes in _DURATIONS_MIN.items()
            if row[f"mean_{label}_mm"]
        }
        if min(means) <= 1 and 24 in means:
            growth = {
                int(law["duration_min"]) / 60: (
                    float(law["xi"]),
                    float(law["alpha"]),
                    float(law["k"]),
                )
                for law in laws
                if row["subregion"] in law["subregion"]
            }
            position = float(row["lon"]), float(row["lat"])
            numbers.append(row["number"])
            curves.append(
                station_curves(f"{row['name']} ({row['number']})", position, means, growth)
            )
    return Stations(tuple(numbers), tuple(curves), np.array([each.position for each in curves]))


@cache
def gauged_basins() -> list[tuple[Row, Basin]]:
    rows = [
        Row("gauged_basins", line, cells) for line, cells in enumerate(rows_of("gauged_basins"))
    ]
    return [(row, basin_of(row)[0]) for row in rows]


@cache
def gauges() -> Gauges:
    rows, basins = zip(*gauged_basins(), strict=True)
    sites = list(map(columns_of, basins))
    return Gauges(
        np.array([row.text("id") for row in rows], object),
        {name: np.array([site[name] for site in sites]) for name in sites[0]},
        np.array([row.needed("valid_years") for row in rows]),
        RETURN_PERIODS,
        np.array([[row.needed(f"q{period:g}") for period in RETURN_PERIODS] for row in rows]),
    )


@cache
def regional_model() -> Model:
    return model_of(json.loads((DATA / "regional.json").read_text("utf-8")), gauges())
