"""Regional frequency analysis, from maxima or from a table of L-moments."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..errors import ExutoireError, SiteError, none_succeeded
from ..flags import Flag
from ..io import agencies
from ..io.layers import Layers, stations_layer
from ..io.series import check_stations, station_among
from ..io.series_tables import position_in
from ..io.tables import columns_of, read_table
from ..io.variables import COLUMNS
from ..language import tr
from ..progress import advance
from ..regional.growth import LAWS
from ..regional.pooling import ACCEPTABLE_Z, Region, ratios_of
from ..station_options import RegionOptions
from ..statistics import hypotheses
from ..statistics.fitting import check_sample
from .gathering import Rows, records, tables_of, warning_rows
from .samples import label_of, read_maxima, series_in
from .settings import periods_of, words_of

RATIOS = ["l_cv", "l_skewness", "l_kurtosis"]
PERIODS = "2,5,10,20,25,50,100,200,350,1000"
FEWEST_SITES, MOST_SITES, FEWEST_SHARED_YEARS = 2, 2000, 10
_COLUMNS = {
    "station": (*COLUMNS["station"], "siteid", "name"),
    "lon": COLUMNS["lon"],
    "lat": COLUMNS["lat"],
    "n": ("years", "count"),
    "mean": ("moyenne", "l_1"),
    "l_cv": ("t", "lcv"),
    "l_skewness": ("t_3", "t3"),
    "l_kurtosis": ("t_4", "t4"),
}


def region_layers(paths: list[str], options: RegionOptions) -> tuple[Layers, list[str]]:
    periods, notices = periods_of(options["return_periods"], PERIODS), list[str]()
    sites, maxima = _given_ratios(paths, words_of(options["stations"])), None
    if sites is None:
        found = read_maxima(paths, options)
        maxima, notices = found.table, found.notices
        sites = sites_of(maxima, notices)
    if options["positions"]:
        table = read_table(options["positions"], _COLUMNS)
        table.require("station", "lon", "lat")
        known = set(sites["station"])
        places = {
            station_among(row.text("station"), known): position_in(table, row) or (np.nan, np.nan)
            for row in table.rows
        }
        sites[["lon", "lat"]] = [
            places.get(site.station, (site.lon, site.lat)) for site in sites.itertuples()
        ]

    rows: Rows = defaultdict(list)
    for (variable, hours), own in sites.groupby(
        ["variable", "duration_h"], sort=False, dropna=False
    ):
        key = {"variable": variable, "duration_h": hours}
        label = label_of(key | {"station": tr("Region")})
        advance(0.1, label)
        correlation = options["correlation"]
        if correlation is None and maxima is not None:
            correlation = mean_correlation(maxima.merge(own[["station", "variable", "duration_h"]]))
        try:
            tables, flags = _analyse(own, periods, correlation, options)
        except SiteError as error:
            notices.append(f"{label}: {error}")
            continue
        tables["warnings"] = warning_rows(label, flags)
        for name, found_rows in tables.items():
            rows[name] += [row | key for row in found_rows]
    if not rows:
        raise none_succeeded(notices[-10:])
    layers = tables_of(rows)
    return layers | stations_layer(layers["sites"]), notices


def sites_of(maxima: pd.DataFrame, notices: list[str]) -> pd.DataFrame:
    """The L-moments of each series; one that has none is left out, with a notice."""
    sites = []
    for key, series in series_in(maxima):
        values, last = series["value"].to_numpy(float), series.iloc[-1]
        try:
            check_sample(values)
            if values.min() < 0:
                raise SiteError(
                    "An index method needs values that are not negative. Check the data."
                )
        except SiteError as error:
            notices.append(f"{label_of(key)}: {error}")
            continue
        described = dict(zip(["mean", *RATIOS], ratios_of(values), strict=True))
        trend_p = hypotheses.kendall(values).p_value if series["year"].notna().all() else np.nan
        sites.append(
            key
            | {"n": len(values), **described, "kendall_p": trend_p, **last[["unit", "lon", "lat"]]}
        )
    if not sites:
        raise none_succeeded(notices[-10:])
    return pd.DataFrame(sites)


def mean_correlation(maxima: pd.DataFrame) -> float | None:
    """Between the normal scores of the sites, over the years that each pair shares."""
    by_year = maxima.pivot_table("value", "year", "station", "max")
    scores = special.ndtri(by_year.rank() / (by_year.count() + 1))
    pairs = scores.corr(min_periods=FEWEST_SHARED_YEARS).to_numpy()[
        np.triu_indices(by_year.shape[1], 1)
    ]
    return float(np.clip(np.nanmean(pairs), 0, 0.99)) if np.isfinite(pairs).any() else None


def _given_ratios(paths: list[str], stations: list[str]) -> pd.DataFrame | None:
    if len(paths) > 1 or agencies.is_sqlite(paths[0]):
        return None
    if "l_skewness" not in columns_of(paths[0], _COLUMNS):
        return None
    table = read_table(paths[0], _COLUMNS)
    table.require("n", "mean", *RATIOS)
    sites = []
    for index, row in enumerate(table.rows, 1):
        site: dict[str, Any] = {name: row.needed(name) for name in ("n", "mean", *RATIOS)}
        possible = (
            site["mean"] > 0
            and 0 < site["l_cv"] < 1
            and max(abs(site[name]) for name in RATIOS) < 1
        )
        if not (possible and 5 <= site["n"] <= 5000):
            raise ExutoireError(
                "Row {line} of {path} has impossible L-moments. "
                "Give 5 years or more, a positive mean, and ratios below 1.",
                line=row.line,
                path=table.path,
            )
        longitude, latitude = position_in(table, row) or (np.nan, np.nan)
        name = row.text("station") or str(index)
        unknown = {"variable": "", "duration_h": np.nan, "unit": ""}
        if not stations or name in stations:
            sites.append(
                {
                    "station": name,
                    **site,
                    **unknown,
                    "kendall_p": np.nan,
                    "lon": longitude,
                    "lat": latitude,
                }
            )
    check_stations(sorted(stations), (str(site["station"]) for site in sites))
    return pd.DataFrame(sites)


def region_of(sites: pd.DataFrame) -> Region:
    if not FEWEST_SITES <= len(sites) <= MOST_SITES:
        raise SiteError(
            "A region needs {least} to {most} sites, and this one has {count}. "
            "Check the column station.",
            least=FEWEST_SITES,
            most=MOST_SITES,
            count=len(sites),
        )
    return Region(sites["n"].to_numpy(int), sites[RATIOS].to_numpy(float))


def bounds(values: np.ndarray, errors: np.ndarray) -> dict[str, np.ndarray]:
    """The 95 % interval, given simulated ratios of estimated over true."""
    under, over = np.nanpercentile(errors, [2.5, 97.5], axis=0)
    return {
        "value": values,
        "low": values / over,
        "high": values / np.where(under > 0, under, np.nan),
    }


def _analyse(
    sites: pd.DataFrame, periods: np.ndarray, correlation: float | None, options: RegionOptions
) -> tuple[Rows, list[Flag]]:
    region = region_of(sites)
    homogeneity = region.homogeneity(options["simulations"])
    distances, limit = region.discordancy()
    scores = {law: region.z(law, homogeneity) for law in LAWS}
    law = options["law"] or min(
        scores, key=lambda name: np.nan_to_num(abs(scores[name]), nan=np.inf)
    )
    if not np.isfinite(scores[law]):
        raise SiteError("No law of this kind has the moments of the sample.")
    growth = region.growth(law).at(1 - 1 / periods)
    curve_errors, mean_errors = region.errors(
        law, periods, correlation or 0, options["simulations"]
    )

    first, allowance = homogeneity.measures[0], 1 if options["rain"] else 0
    discordant = sites["station"][distances > limit]
    trending = sites["station"][sites["kendall_p"] < hypotheses.LEVEL]
    doubts = {
        Flag("heterogeneous", h=float(first)): first >= 2 + allowance,
        Flag("possibly_heterogeneous", h=float(first)): 1 + allowance <= first < 2 + allowance,
        Flag("discordant", stations=", ".join(discordant)): len(discordant),
        Flag("sites_with_trend", stations=", ".join(trending)): len(trending),
        Flag("no_kappa"): homogeneity.is_fallback,
        Flag("regional_misfit", law=law): abs(scores[law]) > ACCEPTABLE_Z,
        Flag("few_sites"): np.isnan(limit),
        Flag("no_correlation"): correlation is None,
    }
    flags = [flag for flag, found in doubts.items() if found]

    quantiles = []
    for site, errors in zip(sites.itertuples(), mean_errors.T, strict=True):
        columns = bounds(site.mean * growth, curve_errors * errors[:, None])
        quantiles += records(
            {"station": site.station, "law": law, "return_period": periods, **columns}
        )
    century = sites["mean"] * region.growth(law).at(np.array(0.99))
    simulated = " ".join(
        f"{name}={value:.5g}" for name, value in homogeneity.simulated._asdict().items()
    )
    return {
        "sites": records(
            sites.assign(discordancy=distances, discordant=distances > limit, q100=century)
        ),
        "heterogeneity": records(
            {
                "measure": ["H1", "H2", "H3"],
                "h": homogeneity.measures,
                "v": homogeneity.spreads,
                "simulated_law": "GLO" if homogeneity.is_fallback else "kappa",
                "parameters": simulated,
                **dict(zip(RATIOS, region.average, strict=True)),
                "correlation": np.nan if correlation is None else correlation,
            }
        ),
        "fits": [
            {
                "law": name,
                "z": score,
                "acceptable": abs(score) <= ACCEPTABLE_Z,
                "chosen": name == law,
                **dict(
                    zip(
                        ("location", "scale", "shape"),
                        map(float, region.growth(name)[1:]),
                        strict=True,
                    )
                ),
            }
            for name, score in scores.items()
        ],
        "growth": records({"law": law, "return_period": periods, **bounds(growth, curve_errors)}),
        "quantiles": quantiles,
    }, flags
