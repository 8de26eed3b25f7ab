"""Tables of maxima: taken from records, or read as the user gives them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import ExutoireError, none_succeeded
from ..io.series import read_records
from ..io.tables import Table
from ..language import later, tr
from ..progress import advance
from ..station_options import MaximaOptions
from ..statistics.maxima import Maximum, Record, Season, seasonal_maxima
from .settings import parse_season, wanted_by, whole_numbers

HM3_A_DAY = 0.0864  # at 1 m³/s
UNUSABLE_PEAKS = {
    "3": later("A peak from the failure of a dam."),
    "7": later("A historic peak, outside the gauged record."),
    "O": later("A peak measured by chance, outside the gauged record."),
}


@dataclass(frozen=True)
class Maxima:
    table: pd.DataFrame
    dropped: pd.DataFrame
    notices: list[str]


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
    """The USGS gives one peak a water year, and codes those that are no sample of the river."""
    is_usgs = record.source_unit == "ft³/s"
    months = record.times.astype("M8[M]").astype(int) + 3 * is_usgs
    found = []
    for month, time, value, codes in zip(
        months.tolist(), record.times, record.values, record.codes, strict=True
    ):
        reasons = (tr(UNUSABLE_PEAKS[code]) for code in codes.split(",") if code in UNUSABLE_PEAKS)
        dropped = next(reasons, "") if is_usgs else ""
        found.append(Maximum(1970 + month // 12, time, value, codes, dropped=dropped))
    return found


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
