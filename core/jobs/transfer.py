"""Quantiles at ungauged sites from the user's own gauges, with the jackknife of each method."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..earth import distances_km
from ..errors import ExutoireError, SiteError, none_succeeded
from ..flags import codes
from ..io.layers import Layers, stations_layer
from ..language import tr
from ..progress import advance
from ..regional.jackknife import Trial, jackknife, scores
from ..regional.model import METHODS, Gauges, Model
from ..station_options import TransferOptions
from . import descriptors
from .gathering import Rows, records, station_row, tables_of, warning_rows
from .transfer_inputs import read_gauges

MOST_DONORS = 100


def transfer_layers(
    paths: list[str], source: str | Path | None, options: TransferOptions
) -> tuple[Layers, Model, list[str]]:
    notices: list[str] = []
    targets = descriptors.read_sites(source) if source else None
    sites, gauges = read_gauges(paths, options, notices)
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
        station_row(name, "gauge", gauges.site(index), gauges.periods, gauges.flows_m3s[index])
        for index, name in enumerate(gauges.ids)
    ]
    if targets is not None:
        mapped += _estimate(targets, models, best, rows, notices)
    rows["descriptors"] = [
        {"name": name, "scale": scale, "least": sites[name].min(), "most": sites[name].max()}
        for name, scale in models[best].descriptors
    ]
    return tables_of(rows) | stations_layer(pd.DataFrame(mapped)), models[best], notices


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
                mapped.append(station_row(name, "target", site, gauges.periods, found.flows_m3s))
                rows["warnings"] += warning_rows(name, found.flags)
    notices += dict.fromkeys(failures)
    if not rows["quantiles"]:
        raise none_succeeded(list(dict.fromkeys(failures)))
    return mapped
