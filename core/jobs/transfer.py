"""Quantiles at ungauged sites from the user's own gauges, with the jackknife of each method."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..earth import distances_km
from ..errors import ExutoireError, SiteError
from ..flags import codes
from ..io import gauges as tables
from ..io.layers import Layers, quantile_columns, stations_layer
from ..io.series import series_table
from ..language import later, tr
from ..progress import advance
from ..regional.growth import fit_growth
from ..regional.jackknife import Trial, jackknife, scores
from ..regional.model import METHODS, Gauges, Model
from ..regional.pooling import ratios_of
from ..station_options import TransferOptions
from ..statistics.fitting import check_sample
from . import descriptors
from .frequency import Rows, periods_of, records
from .maxima import given_maxima
from .study import none_succeeded

PERIODS = "2,5,10,20,25,50,100,350"
MOST_GAUGES, MOST_DONORS = 1500, 100
FEWEST_YEARS, USUAL_YEARS = 10, 25.0


def transfer_layers(
    paths: list[str], source: str | Path | None, options: TransferOptions
) -> tuple[Layers, Model, list[str]]:
    notices: list[str] = []
    targets = descriptors.read_sites(source) if source else None
    sites, gauges = _read_gauges(paths, options, notices)
    choice = descriptors.choose(sites, targets, options["predictors"], notices)
    methods = [options["method"]] if options["method"] else list(METHODS)
    if len(unplaced := sites.index[sites["lon"].isna()]) and "kriging" in methods:
        cause = tr("Kriging needs lon and lat, which {names} lack.", names=", ".join(unplaced[:10]))
        methods.remove("kriging")
        if not methods:
            raise ExutoireError("{causes}", causes=cause)
        notices.append(cause)

    def fit(known: Gauges) -> dict[str, Model]:
        plain = Model(
            known,
            choice.for_gauges(known.columns, known.ends),
            neighbourhood=options["neighbourhood"],
            confidence=options["confidence_pct"] / 100,
        )
        return {
            method: plain.with_covariances()
            if method == "kriging"
            else replace(plain, method=method)
            for method in methods
        }

    trials = jackknife(gauges, fit)
    if (count := trials[methods[0]].judged) < descriptors.FEWEST_GAUGES:
        raise ExutoireError(
            "Only {count} gauges have enough neighbours to judge the method. Use all the gauges "
            "(--neighbourhood all), or raise --confidence-pct.",
            count=count,
        )
    models = {method: trials[method].calibrated(model) for method, model in fit(gauges).items()}
    best = min(methods, key=lambda method: np.nanmean(trials[method].errors ** 2))
    rows: Rows = defaultdict(list)
    for method, model in models.items():
        for name, found in _judged(model, trials[method]).items():
            rows[name] += [
                {"method": method, **row, "recommended": method == best} for row in found
            ]
    mapped = [
        _station(name, "gauge", gauges.site(index), gauges.periods, gauges.flows_m3s[index])
        for index, name in enumerate(gauges.ids)
    ]
    if targets is not None:
        mapped += _estimate(targets, models, best, rows, notices)
    rows["descriptors"] = [
        {"name": name, "scale": scale, "least": sites[name].min(), "most": sites[name].max()}
        for name, scale in models[best].descriptors
    ]
    layers = {name: pd.DataFrame(own) for name, own in rows.items() if own}
    return layers | stations_layer(pd.DataFrame(mapped)), models[best], notices


def _read_gauges(
    paths: list[str], options: TransferOptions, notices: list[str]
) -> tuple[pd.DataFrame, Gauges]:
    """Characteristics and flows, which may be in separate files; the first to give a value wins."""
    asked = periods_of(options["return_periods"] or PERIODS)
    sites, flows = pd.DataFrame(columns=["lon", "lat", "years"], dtype=float), pd.DataFrame()
    for path in paths:
        table = tables.basins_table(path, tables.COLUMNS)
        if table.has("return_period"):
            own_sites, own_flows = pd.DataFrame(), tables.quantiles_of(table)
        elif table.has("year") or table.has("date"):
            own_sites, own_flows = _from_maxima(path, asked, options, notices)
        else:
            own_sites, own_flows = tables.numbers_of(table), tables.quantiles_of(table)
        sites, flows = _joined(sites, own_sites), _joined(flows, own_flows)
    if flows.empty:
        raise ExutoireError(
            "The gauges have no flows. Give columns such as q2 and q100, the summary.csv of "
            "frequency, or a table of maxima."
        )
    # Beyond 1,000 years, a gauge's quantile says more of its law than of its river.
    usable = [period for period in sorted(flows) if 1 < period <= 1000]
    periods = asked if options["return_periods"] or not usable else np.array(usable)
    if absent := [f"{period:g}" for period in periods if period not in flows]:
        raise ExutoireError(
            "The gauges have no flows of {periods} years. Add them, or ask for others.",
            periods=", ".join(absent),
        )
    sites, flows = sites.align(flows[periods], axis=0)
    faults = {
        later("Left out for want of flows: {names}."): flows.isna().any(axis=1),
        later("Left out for want of an area: {names}."): ~(
            sites[descriptors.area_column(sites)] > 0
        ),
        later("Left out, as their flows are zero or fall with the return period: {names}."): (
            (flows <= 0) | (flows.diff(axis=1) < 0)
        ).any(axis=1),
    }
    kept = pd.Series(True, sites.index)
    for sentence, found in faults.items():
        if (found & kept).any():
            notices.append(tr(sentence, names=", ".join(sites.index[found & kept][:20])))
        kept &= ~found
    sites, flows = sites[kept], flows[kept]
    descriptors.check_count(len(sites))
    if len(sites) > MOST_GAUGES:
        raise ExutoireError("There are more than {limit} sites. Split them.", limit=MOST_GAUGES)
    if not (sites["years"] > 0).all():
        notices.append(tr("Not every gauge has a column years, so all weigh the same."))
        sites = sites.assign(years=USUAL_YEARS)
    columns = descriptors.arrays_of(sites)
    ids = sites.index.to_numpy(object)
    return sites, Gauges(ids, columns, columns["years"], periods, flows.to_numpy(float))


def _joined(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    return first.combine_first(second)[list(dict.fromkeys([*first, *second]))]


def _from_maxima(
    path: str, periods: np.ndarray, options: TransferOptions, notices: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A GEV by L-moments at each gauge, as in the 2023 report."""
    maxima = given_maxima(
        series_table(path), options["column"], options["date_order"], None, notices
    )
    sites, flows = {}, {}
    for station, own in maxima.groupby("station", sort=False):
        values = own["value"].to_numpy(float) * tables.per_m3s(own["unit"].iloc[0], path)
        if len(values) > 1.5 * own["year"].nunique():
            raise ExutoireError(
                "{path} has several values a year for {name}. Give the maxima of one season and "
                "duration.",
                path=path,
                name=station,
            )
        try:
            if len(values) < FEWEST_YEARS:
                raise SiteError(
                    "Only {count} years are complete, where {least} are needed.",
                    count=len(values),
                    least=FEWEST_YEARS,
                )
            check_sample(values)
        except SiteError as error:
            notices.append(f"{station}: {error}")
            continue
        mean, l_cv, l_skew, _ = ratios_of(values)
        curve = mean * fit_growth("GEV", l_cv, l_skew).at(1 - 1 / periods)
        flows[station] = dict(zip(periods, curve, strict=True))
        sites[station] = {"years": len(values), **own.iloc[-1][["lon", "lat"]]}
    return pd.DataFrame(sites, dtype=float).T, pd.DataFrame(flows, dtype=float).T


def _judged(model: Model, trial: Trial) -> Rows:
    gauges = model.gauges
    return {
        "validation": records(
            {
                "return_period": gauges.periods,
                **scores(trial.errors),
                "coverage_pct": 100 * trial.coverage(model),
            }
        ),
        "jackknife": records(
            {
                "id": gauges.ids.repeat(len(gauges.periods)),
                "return_period": np.tile(gauges.periods, len(gauges.ids)),
                "observed_m3s": gauges.flows_m3s.ravel(),
                "q_m3s": np.exp(gauges.logs + trial.errors).ravel(),
            }
        ),
    }


def _estimate(
    targets: pd.DataFrame, models: dict[str, Model], best: str, rows: Rows, notices: list[str]
) -> list[dict[str, Any]]:
    """Add the targets' rows; their points on the map are returned."""
    gauges, mapped, failures = models[best].gauges, [], []
    positions = np.column_stack([gauges.columns["lon"], gauges.columns["lat"]])
    for count, (name, site) in enumerate(targets.to_dict("index").items()):
        advance(0.85 + 0.1 * count / len(targets), tr("Estimating the flows"))
        for method, model in models.items():
            try:
                found, used = model.estimate(method, site, gauges.periods), model.predict(site)
            except SiteError as error:
                failures.append(f"{name}: {error}")
                continue
            key = {"id": name, "method": method}
            rows["quantiles"] += [
                key
                | {"return_period": period, "q_m3s": flow, "low_m3s": low, "high_m3s": high}
                | {"flags": codes(found.flags), "recommended": method == best}
                for period, flow, low, high in zip(
                    gauges.periods, found.flows_m3s, found.low_m3s, found.high_m3s, strict=True
                )
            ]
            apart_km = distances_km(positions[used.donors], (site["lon"], site["lat"]))
            rows["donors"] += [
                key
                | {"gauge": gauges.ids[used.donors[index]], "weight": used.weights[index]}
                | {"distance_km": apart_km[index]}
                for index in np.argsort(-np.abs(used.weights))[:MOST_DONORS]
            ]
            if method == best:
                mapped.append(_station(name, "target", site, gauges.periods, found.flows_m3s))
                rows["warnings"] += [
                    {"id": name, "code": flag.code, "message": str(flag)} for flag in found.flags
                ]
    notices += dict.fromkeys(failures)
    if not rows["quantiles"]:
        raise none_succeeded(list(dict.fromkeys(failures)))
    return mapped


def _station(
    name: str, role: str, site: dict[str, float], periods: np.ndarray, flows: np.ndarray
) -> dict[str, Any]:
    return {
        "station": name,
        "role": role,
        "unit": "m³/s",
        "lon": site["lon"],
        "lat": site["lat"],
        **quantile_columns(periods, flows),
    }
