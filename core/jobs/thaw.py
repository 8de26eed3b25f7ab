"""Winter thaws (Benyahya et al. 2004): temperature, duration and frequency."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import ExutoireError, SiteError, none_succeeded
from ..io.layers import Layers, stations_layer
from ..io.series import read_records
from ..language import tr
from ..progress import advance
from ..station_options import ThawOptions
from ..statistics import hypotheses
from ..statistics.fitting import Z_95, check_sample
from . import gathering
from .frequency import SHORT_RECORD, fit_laws
from .maxima import maxima_of
from .samples import label_of, series_in
from .settings import laws_of, parse_season, periods_of, wanted_by, whole_numbers

PERIODS = "2,5,10,20,50,100,200"


def thaw_layers(paths: list[str], options: ThawOptions) -> tuple[Layers, list[str]]:
    laws = laws_of(options["laws"] or "P3,GEV,NO")
    periods = periods_of(options["return_periods"], PERIODS)
    days = whole_numbers(options["days"] or "1,2,3,4,5,6", 1, 60)
    season = parse_season(options["season"] or "01-01:02-29")
    records, notices = read_records(paths, replace(wanted_by(options), variables=("temperature",)))
    if any(
        record.kind != "daily" or not -70 < record.values.min() <= record.values.max() < 55
        for record in records
    ):
        raise ExutoireError(
            "Thaws need daily maximum temperatures in °C. Check the file and --column."
        )
    maxima = maxima_of(records, season, days, False, options["missing_pct"], notices)
    every, rows, failures = list(series_in(maxima.table)), [], []
    for index, (key, series) in enumerate(every):
        advance(index / len(every), tr("Series: {done} of {all}", done=index, all=len(every)))
        try:
            rows += [key | row for row in _curve(series, laws, periods, options)]
        except SiteError as error:
            failures.append(f"{label_of(key)}: {error}")
    if not rows:
        raise none_succeeded(failures)
    quantiles = pd.DataFrame(rows).drop(columns="variable")
    layers = {"quantiles": quantiles, "maxima": maxima.table, "dropped": maxima.dropped}
    shortest = quantiles[quantiles["duration_h"] == 24 * days[0]].pivot(
        index="station", columns="return_period", values="value"
    )
    places = (
        maxima.table.groupby("station")[["name", "lon", "lat"]]
        .last()
        .dropna()
        .join(
            shortest.add_prefix("q").rename(columns=lambda name: name.removesuffix(".0")),
            how="inner",
        )
    )
    return layers | stations_layer(
        places.reset_index().assign(unit="°C")
    ), maxima.notices + failures


def _curve(
    series: pd.DataFrame, laws: list[str], periods: np.ndarray, options: ThawOptions
) -> list[dict[str, Any]]:
    """Fit what is left about the trend, if Kendall's test finds one, then put the trend back."""
    values, years = series["value"].to_numpy(float), series["year"].to_numpy(float)
    check_sample(values)
    year, p_value = options["year"] or years[-1], hypotheses.kendall(values).p_value
    slope = shift = trend_sd = 0.0
    if p_value < hypotheses.LEVEL:
        offsets = years - years.mean()
        slope = offsets @ values / (offsets @ offsets)
        shift = values.mean() + slope * (year - years.mean())
        values = values - values.mean() - slope * offsets
        trend_sd = values.std(ddof=2) * abs(year - years.mean()) / np.linalg.norm(offsets)
    fitted = next(iter(fit_laws(values, laws, options)[0].values()))
    centre = fitted.quantiles(periods)
    interval = fitted.interval(periods, options["interval"], options["samples"])
    below, above = (
        np.hypot(bound - centre, Z_95 * trend_sd) for bound in (interval.low, interval.high)
    )
    columns = {
        "law": fitted.law,
        "return_period": periods,
        "value": centre + shift,
        "sd": np.hypot(interval.sd, trend_sd),
        "low": centre + shift - below,
        "high": centre + shift + above,
        "year": year,
        "residual": centre if slope else np.nan,
        "trend_c_per_year": slope,
        "kendall_p": p_value,
        "count": len(values),
        "flags": "short_record" if len(values) < SHORT_RECORD else "",
    }
    return gathering.records(columns)
