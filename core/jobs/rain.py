"""Annual maxima of rain by duration, from whatever the user has."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import ExutoireError
from ..io.cells import is_workbook
from ..io.files import read_text
from ..io.idf import is_eccc
from ..io.rain import eccc_maxima
from ..io.series import read_records, series_table
from ..io.variables import unit_of
from ..language import tr
from ..rainfall.estimation import season_depths, step_h
from ..station_options import IdfOptions
from ..statistics.maxima import DAY, Record, Season
from .maxima import Maxima, dropped_notice
from .samples import given_maxima
from .settings import parse_season, wanted_by, whole_numbers, words_of

DURATIONS_MIN = "5,10,15,30,60,120,360,720,1440"
MOST_MISSING_PCT = 17.0  # from May to October, as in Mailhot and Talbot (2011, chapter 3)


def rain_maxima(paths: list[str], options: IdfOptions) -> Maxima:
    """Where two sources give a station the same year and duration, the greater depth is kept."""
    season, notices, raw = parse_season(options["season"] or "05-01:10-31"), list[str](), {}
    parts, dropped = [], list[dict[str, Any]]()
    for path in paths:
        if not is_workbook(path) and is_eccc(text := read_text(path)):
            parts.append(eccc_maxima(path, text))
        elif (table := series_table(path)).has("duration_h"):
            given = given_maxima(table, options["column"], options["date_order"], None, notices)
            if (
                given["duration_h"].isna().any()
                or (given["duration_h"] <= 0).any()
                or given["year"].isna().any()
            ):
                raise ExutoireError(
                    "Each row of {path} needs a year or a date, and a duration above zero.",
                    path=path,
                )
            *_, factor = unit_of(path, "", "precipitation", set(given["unit"]) - {""})
            parts.append(
                _of_daily_maxima(given.assign(value=factor * given["value"]), season, dropped)
            )
        else:
            raw[path] = table
    if raw:
        records, remarks = read_records(
            list(raw), replace(wanted_by(options), stations=(), variables=("precipitation",)), raw
        )
        notices += remarks
        minutes = whole_numbers(options["durations_min"] or DURATIONS_MIN, 1, 43_200)
        parts += [_of_record(record, season, minutes, dropped, notices) for record in records]
    found = pd.concat(parts, ignore_index=True)
    if (stations := words_of(options["stations"])) and len(found):
        found = found[found["station"].isin(stations)]
    if not len(found):
        raise ExutoireError(
            "No year is complete enough. "
            "Check the season and the stations, and that dry steps are written as 0."
        )
    keys = ["station", "duration_h", "year"]
    found = (
        found.assign(duration_h=found["duration_h"].round(5))
        .sort_values([*keys, "value"])
        .drop_duplicates(keys, keep="last")
    )
    if dropped:
        notices.append(dropped_notice(dropped))
    table = found[[*keys, "value", "name", "lon", "lat"]].assign(
        variable="precipitation", unit="mm"
    )
    return Maxima(table, pd.DataFrame(dropped, columns=["station", "year", "reason"]), notices)


def _of_daily_maxima(
    given: pd.DataFrame, season: Season, dropped: list[dict[str, Any]]
) -> pd.DataFrame:
    """A table with a row a day for each duration is thinned to its complete seasons."""
    if given.groupby(["station", "duration_h", "year"]).size().max() == 1:
        return given
    if given["date"].isna().any():
        raise ExutoireError(
            "A year has several maxima of one duration. Keep one, or give each its date."
        )
    kept = []
    for (station, _), rows in given.groupby(["station", "duration_h"]):
        for year in range(int(rows["year"].min()), int(rows["year"].max()) + 1):
            start, stop = season.days_of(year)
            own = rows[(rows["date"] >= start) & (rows["date"] < stop)]
            missing_pct = 100 * (1 - own["date"].dt.date.nunique() / ((stop - start) / DAY))
            if missing_pct > MOST_MISSING_PCT:
                dropped.append(
                    {
                        "station": station,
                        "year": year,
                        "reason": tr("{share:.0f} % of the days are missing.", share=missing_pct),
                    }
                )
            else:
                kept.append(own.nlargest(1, "value").assign(year=year))
    return pd.concat(kept) if kept else given.iloc[:0]


def _of_record(
    record: Record,
    season: Season,
    minutes: list[int],
    dropped: list[dict[str, Any]],
    notices: list[str],
) -> pd.DataFrame:
    step = step_h(record)
    widths = sorted(
        {round(each / 60 / step) for each in minutes if round(each / 60 / step, 6) % 1 == 0}
    )
    is_rain = record.variable in ("precipitation", "value") and record.unit in ("", "mm")
    if not (widths and is_rain and record.values.min() >= 0):
        raise ExutoireError(
            "Station {station} needs depths of rain in mm, at a step that divides a duration. "
            "Check --column and --durations-min.",
            station=record.station,
        )
    if widths[0] == 1:
        notices.append(
            tr(
                "{station}: the depth over {hours:g} h is that of fixed intervals, "
                "which is lower than a moving maximum.",
                station=record.station,
                hours=step,
            )
        )
    rows, (longitude, latitude) = [], record.position or (np.nan, np.nan)
    first, last = record.times[[0, -1]].astype("M8[Y]").astype(int) + 1970
    for year in range(first, last + 1):
        missing_pct, depths = season_depths(record, season, year, widths, step)
        if missing_pct > MOST_MISSING_PCT:
            dropped.append(
                {
                    "station": record.station,
                    "year": year,
                    "reason": tr("{share:.0f} % of the days are missing.", share=missing_pct),
                }
            )
        else:
            rows += [
                {"year": year, "duration_h": width * step, "value": depth}
                for width, depth in zip(widths, depths, strict=True)
            ]
    table = pd.DataFrame(rows, columns=["year", "duration_h", "value"]).astype(float).dropna()
    return table.assign(station=record.station, name=record.name, lon=longitude, lat=latitude)
