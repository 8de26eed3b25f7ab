"""IDF curves from annual maxima of rain."""

from typing import Any

import numpy as np
import pandas as pd

from ..errors import SiteError, none_succeeded
from ..flags import Flag, codes
from ..io import builtin
from ..io.layers import Layers, stations_layer
from ..peakflow.climate import Climate
from ..rainfall.estimation import gumbel_depths, power_laws
from ..station_options import IdfOptions
from ..statistics import hypotheses
from ..statistics.fitting import fit
from .gathering import warning_rows, warnings_table
from .rain import rain_maxima
from .region import bounds, mean_correlation, region_of, sites_of
from .settings import periods_of

PERIODS = "2,5,10,20,25,50,100,200,350"
SIMULATIONS = 1000
HETEROGENEOUS_RAIN = 3  # Mailhot and Talbot (2011) allow rain one more than floods


def idf_layers(paths: list[str], options: IdfOptions) -> tuple[Layers, list[str]]:
    periods, maxima = periods_of(options["return_periods"], PERIODS), rain_maxima(paths, options)
    notices, flags = maxima.notices, list[tuple[str, Flag]]()
    sites = sites_of(maxima.table, notices)
    law = options["law"] or ("regional" if sites["station"].nunique() > 1 else "gumbel")
    parts = []
    for hours, own in sites.groupby("duration_h"):
        values = maxima.table[
            (maxima.table["duration_h"] == hours) & maxima.table["station"].isin(own["station"])
        ]
        try:
            depths = (
                _regional(own, values, periods, flags)
                if law == "regional"
                else _local(law, values, periods)
            )
        except SiteError as error:
            notices.append(f"{hours:g} h: {error}")
            continue
        parts += [
            pd.DataFrame(
                {"station": name, "duration_h": hours, "return_period": periods, **columns}
            )
            for name, columns in depths.items()
        ]
        if len(trending := own["station"][own["kendall_p"] < hypotheses.LEVEL]):
            flags.append((f"{hours:g} h", Flag("sites_with_trend", stations=", ".join(trending))))
    if not parts:
        raise none_succeeded(notices[-10:])

    table = pd.concat(parts).sort_values(
        ["station", "duration_h", "return_period"], ignore_index=True
    )
    table = table.rename(columns={"value": "depth_mm", "low": "low_mm", "high": "high_mm"})
    rising = table.groupby(["station", "return_period"])["depth_mm"].cummax()
    for station in table["station"][rising > table["depth_mm"]].unique():
        flags.append((station, Flag("depths_fall" if law == "gumbel" else "depths_raised")))
    if law != "gumbel":  # ECCC's method is left as ECCC publishes it
        table[["depth_mm", "low_mm", "high_mm"]] = table[["depth_mm", "low_mm", "high_mm"]].mul(
            rising / table["depth_mm"], axis=0
        )
    table = table.assign(intensity_mm_h=table["depth_mm"] / table["duration_h"], law=law)
    table = table.merge(sites[["station", "duration_h", "n", "lon", "lat"]])

    longest = (
        table.sort_values("duration_h").groupby(["station", "return_period"]).last().reset_index()
    )
    mapped = longest.pivot(
        index=["station", "duration_h", "lon", "lat"], columns="return_period", values="depth_mm"
    )
    mapped = (
        mapped.rename(columns=lambda period: f"q{period:g}")
        .rename_axis(columns=None)
        .reset_index()
        .assign(unit="mm")
    )
    return {
        "idf": table,
        "power_laws": _power_laws(table, periods, options["split_h"]),
        "future": _future(table),
        "maxima": maxima.table,
        "dropped": maxima.dropped,
        "warnings": warnings_table(
            [row for name, flag in flags for row in warning_rows(name, [flag])]
        ),
        **stations_layer(mapped),
    }, notices


def _local(law: str, maxima: pd.DataFrame, periods: np.ndarray) -> dict[str, dict[str, np.ndarray]]:
    depths = {}
    for station, rows in maxima.groupby("station"):
        values = rows["value"].to_numpy(float)
        if law == "gumbel":
            centre, half_widths = gumbel_depths(values, periods)
            low, high = centre - half_widths, centre + half_widths
        else:
            fitted = fit("GEV", "lmoments", values)
            centre = fitted.quantiles(periods)
            _, low, high, _ = fitted.interval(periods, "bootstrap", SIMULATIONS)
        depths[station] = {"value": centre, "low": low, "high": high}
    return depths


def _regional(
    sites: pd.DataFrame, maxima: pd.DataFrame, periods: np.ndarray, flags: list[tuple[str, Flag]]
) -> dict[str, dict[str, np.ndarray]]:
    """Each station's mean times the regional GEV."""
    region, label = region_of(sites), f"{sites['duration_h'].iloc[0]:g} h"
    measure = float(region.homogeneity(SIMULATIONS).measures[0])
    if measure >= HETEROGENEOUS_RAIN - 1:
        flags.append(
            (
                label,
                Flag(
                    "heterogeneous" if measure >= HETEROGENEOUS_RAIN else "possibly_heterogeneous",
                    h=measure,
                ),
            )
        )
    growth = region.growth("GEV").at(1 - 1 / periods)
    curve_errors, mean_errors = region.errors(
        "GEV", periods, mean_correlation(maxima) or 0, SIMULATIONS
    )
    return {
        site.station: bounds(site.mean * growth, curve_errors * errors[:, None])
        for site, errors in zip(sites.itertuples(), mean_errors.T, strict=True)
    }


def _power_laws(table: pd.DataFrame, periods: np.ndarray, split_h: float | None) -> pd.DataFrame:
    laws: list[dict[str, Any]] = []
    for station, rows in table.groupby("station"):
        depths = rows.pivot(index="duration_h", columns="return_period", values="depth_mm")
        for part in [depths.loc[:split_h], depths.loc[split_h:]] if split_h else [depths]:
            if len(part) > 1 and (part > 0).all(axis=None):
                span = {"station": station, "from_h": part.index[0], "to_h": part.index[-1]}
                fitted = zip(
                    periods, *power_laws(part.index.to_numpy(), part.to_numpy()), strict=True
                )
                laws += [
                    span | {"return_period": period, "a": a, "b": b} for period, a, b in fitted
                ]
    return pd.DataFrame(laws, columns=["station", "from_h", "to_h", "return_period", "a", "b"])


def _future(table: pd.DataFrame) -> pd.DataFrame:
    """By table 8.2 of Mailhot, Bolduc and Talbot (2023), which is for southern Québec."""
    climate = Climate(
        {}, builtin.markups("climate_markup_by_duration", "duration_h"), None, 0, None
    )
    markups = pd.DataFrame(
        {
            "duration_h": hours,
            "scenario": each.scenario,
            "horizon": each.horizon,
            "markup_pct": each.percent,
            "flags": codes(each.flags),
        }
        for hours in table["duration_h"].unique()
        for each in climate.markups(hours, from_tree=False)
    )
    future = table[["station", "duration_h", "return_period", "depth_mm", "intensity_mm_h"]].merge(
        markups
    )
    future[["depth_mm", "intensity_mm_h"]] = future[["depth_mm", "intensity_mm_h"]].mul(
        1 + future["markup_pct"] / 100, axis=0
    )
    return future
