"""Tables of maxima: taken from records, or read as the user gives them."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import ExutoireError
from ..io import agencies
from ..io.dates import parse_dates
from ..io.series import Wanted, check_stations, read_records, series_table
from ..io.series_tables import MISSING_MARKS, has_dates, position_in, unit_of, value_column
from ..io.tables import Table
from ..language import tr
from ..progress import advance
from ..station_options import MaximaOptions, RecordOptions
from ..statistics.maxima import Maximum, Record, Season, seasonal_maxima
from ..text import plain
from .study import none_succeeded

SEASONS = {
    "year": "01-01:12-31",
    "water_year": "10-01:09-30",
    "spring": "03-01:05-31",
    "summer_autumn": "06-01:11-30",
}
KEYS = ["station", "variable", "duration_h"]
HM3_A_DAY = 0.0864  # at 1 m³/s


@dataclass(frozen=True)
class Maxima:
    table: pd.DataFrame
    dropped: pd.DataFrame
    notices: list[str]


def wanted_by(options: RecordOptions, peaks: bool = False) -> Wanted:
    return Wanted(
        options["column"], tuple(words_of(options["stations"])), options["date_order"], peaks
    )


def words_of(text: str | None) -> list[str]:
    return list(dict.fromkeys(re.findall(r"[^\s,;]+", text or "")))


def whole_numbers(text: str | None, least: int, most: int) -> list[int]:
    words = words_of(text)
    if not all(word.isdecimal() and least <= int(word) <= most for word in words):
        raise ExutoireError(
            "“{text}” is not understood. Give whole numbers from {least} to {most}.",
            text=text,
            least=least,
            most=most,
        )
    return sorted(set(map(int, words)))


def parse_season(text: str | None) -> Season:
    found = re.fullmatch(
        r"(\d\d?)-(\d\d?) *: *(\d\d?)-(\d\d?)", SEASONS.get(plain(text or "year"), text or "")
    )
    numbers = list(map(int, found.groups())) if found else [0] * 4
    if not all(1 <= value <= most for value, most in zip(numbers, (12, 31, 12, 31), strict=True)):
        raise ExutoireError(
            "“{text}” is not a season. "
            "Give its first and last days, like 06-01:11-30, or one of: {names}.",
            text=text,
            names=", ".join(SEASONS),
        )
    return Season((numbers[0], numbers[1]), (numbers[2], numbers[3]))


def maxima_of_files(
    paths: list[str], options: MaximaOptions, tables: Mapping[str, Table | None] | None = None
) -> Maxima:
    season, days = parse_season(options["season"]), whole_numbers(options["days"], 0, 366)
    advance(0, tr("Reading the inputs"))
    records, notices = read_records(paths, wanted_by(options, options["peaks"]), tables)
    return maxima_of(records, season, days, options["volume"], options["missing_pct"], notices)


def maxima_of(
    records: list[Record],
    season: Season,
    days: list[int],
    volume: bool,
    missing_pct: float,
    notices: list[str],
) -> Maxima:
    rows: list[dict[str, Any]] = []
    dropped, failures = [], []
    for record in records:
        kept = len(rows)
        try:
            for width in _widths(record, season, days, volume):
                found = (
                    _peaks(record)
                    if record.kind == "annual_peak"
                    else list(seasonal_maxima(record, season, width, missing_pct))
                )
                for each in found:
                    start, stop = season.days_of(each.year)
                    length = int((stop - start).astype(int)) if width is None else width
                    row = {
                        "station": record.station,
                        "year": each.year,
                        "duration_h": np.nan if width is None else 24 * width,
                    }
                    if each.dropped:
                        dropped.append(row | {"reason": each.dropped})
                    else:
                        rows.append(row | _described(record, each, length if volume else 0))
            if len(rows) == kept:
                raise ExutoireError(
                    "No year is complete enough. Check the season, or raise --missing-pct."
                )
        except ExutoireError as error:
            failures.append(f"{record.station}: {error}")
    if not rows:
        raise none_succeeded(failures)
    if dropped:
        failures.append(dropped_notice(dropped))
    table = pd.DataFrame(rows)
    table.insert(2, "date", table.pop("date"))
    return Maxima(
        table,
        pd.DataFrame(dropped, columns=["station", "year", "duration_h", "reason"]),
        notices + failures,
    )


def dropped_notice(dropped: list[dict[str, Any]]) -> str:
    count = len({(row["station"], row["year"]) for row in dropped})
    return tr("Years dropped: {count}. The reasons are in dropped.csv.", count=count)


def _widths(record: Record, season: Season, days: list[int], volume: bool) -> list[int | None]:
    if volume and (record.variable not in ("flow", "value") or 0 in days):
        raise ExutoireError("Volumes need flows in m³/s, over one day or more.")
    if record.kind == "annual_peak":
        if volume or any(days) or season not in map(parse_season, ("year", "water_year")):
            raise ExutoireError(
                "Annual peaks give no seasons, means or volumes. Use a daily record."
            )
        return [0]
    if record.kind == "daily" and 0 in days:
        raise ExutoireError("Daily means give no instantaneous peaks. Ask for one day or more.")
    return [*days] or [None if volume else int(record.kind == "daily")]


def _peaks(record: Record) -> list[Maximum]:
    """The USGS gives one peak a water year, and marks with 7 those from before its gauge."""
    is_usgs = record.source_unit == "ft³/s"
    years = (record.times.astype("M8[M]") + np.timedelta64(3 * is_usgs, "M")).astype(
        "M8[Y]"
    ).astype(int) + 1970
    return [
        Maximum(
            year,
            time,
            value,
            codes,
            dropped=tr("A historic peak, outside the gauged record.")
            if is_usgs and "7" in codes.split(",")
            else "",
        )
        for year, time, value, codes in zip(
            years.tolist(), record.times, record.values, record.codes, strict=True
        )
    ]


def _described(record: Record, maximum: Maximum, volume_days: int) -> dict[str, object]:
    longitude, latitude = record.position or (np.nan, np.nan)
    return {
        "date": str(maximum.time).removesuffix("T00:00:00"),
        "value": maximum.value * (HM3_A_DAY * volume_days or 1),
        "unit": "hm³" if volume_days else record.unit,
        "variable": "volume" if volume_days else record.variable,
        "kind": record.kind,
        "codes": maximum.codes,
        "missing_pct": maximum.missing_pct,
        "source_unit": record.source_unit,
        "name": record.name,
        "lon": longitude,
        "lat": latitude,
    }


def read_maxima(paths: list[str], options: MaximaOptions, covariate: str | None = None) -> Maxima:
    """Tables of maxima as they are; raw records through `maxima_of_files`."""
    tables = [None if agencies.is_sqlite(path) else series_table(path) for path in paths]
    raw = [
        path for path, table in zip(paths, tables, strict=True) if not table or _is_record(table)
    ]
    if raw:
        if len(raw) < len(paths) or covariate:
            raise ExutoireError(
                "Raw records go neither with tables of maxima nor with a covariate. "
                "Run maxima on them first."
            )
        return maxima_of_files(paths, options, dict(zip(paths, tables, strict=True)))
    if options["season"] or options["days"] or options["volume"]:
        raise ExutoireError(
            "These are maxima already, so a season, days or volumes cannot be taken from them."
        )
    notices: list[str] = []
    table = pd.concat(
        [
            given_maxima(each, options["column"], options["date_order"], covariate, notices)
            for each in tables
            if each
        ],
        ignore_index=True,
    )
    if stations := words_of(options["stations"]):
        check_stations(sorted(stations), table["station"])
        table = table[table["station"].isin(stations)]
    return Maxima(table, pd.DataFrame(), notices)


def _is_record(table: Table) -> bool:
    if table.has("peak_va") or table.has("peak_code_en"):
        return True
    if not has_dates(table) or table.has("duration_h") or table.has("variable"):
        return False
    if table.has("year"):
        return (
            max(Counter((row.text("station"), row.text("year")) for row in table.rows).values())
            > 12
        )
    times = parse_dates([row.text("date") for row in table.rows[:400]], "dmy", table.path)
    return len(times) > 12 * len(
        {
            *zip(
                (row.text("station") for row in table.rows),
                times.astype("M8[Y]").tolist(),
                strict=False,
            )
        }
    )


def given_maxima(
    table: Table,
    asked: str | None,
    date_order: str | None,
    covariate: str | None,
    notices: list[str],
) -> pd.DataFrame:
    column, variable = value_column(
        table, asked, Wanted().variables, notices, plain(covariate or "")
    )
    if covariate:
        table.require(plain(covariate))
    unit = unit_of(table.path, column, variable, set())[0]
    times = np.full(len(table.rows), None, "M8[s]")
    if table.has("date") and not table.has("year"):
        times = parse_dates([row.text("date") for row in table.rows], date_order, table.path)
    rows = []
    for row, time in zip(table.rows, times, strict=True):
        value = row.number(column)
        if value is None or value in MISSING_MARKS:
            notices.append(
                tr(
                    "Row {line} of {path} has no value, and was left out.",
                    line=row.line,
                    path=table.path,
                )
            )
            continue
        longitude, latitude = position_in(table, row) or (np.nan, np.nan)
        rows.append(
            {
                "station": row.text("station") or Path(table.path).stem,
                "variable": row.text("variable"),
                "duration_h": row.number("duration_h"),
                "year": row.needed("year") if "year" in row.cells else pd.Timestamp(time).year,
                "date": time,
                "value": value,
                "unit": row.text("unit") or unit,
                "name": row.text("name"),
                "lon": longitude,
                "lat": latitude,
                **({"covariate": row.needed(plain(covariate))} if covariate else {}),
            }
        )
    if not rows:
        raise ExutoireError("{path} has no rows. Check that it is the right file.", path=table.path)
    return pd.DataFrame(rows).astype({"duration_h": float})
