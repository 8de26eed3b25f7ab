"""Flood-duration-frequency at each gauge, over the region, and at ungauged sites."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..errors import ExutoireError, NoFit, SiteError, none_succeeded
from ..flags import Flag, codes
from ..io.layers import Layers, stations_layer
from ..language import tr
from ..progress import advance
from ..regional import qdf
from ..regional.descriptors import Columns, described, outside
from ..regional.jackknife import scores
from ..regional.model import regress
from ..regional.neighbourhoods import Canonical
from ..report.names import name_of
from ..station_options import QdfOptions
from ..statistics.trends import fit_trend
from . import descriptors
from .descriptors import Choice
from .gathering import Rows, records, station_row, tables_of, warning_rows
from .qdf_inputs import read_floods
from .settings import periods_of

PERIODS = "2,5,10,20,50,100"
CANONICAL_PERIODS = (5, 100)  # whose local quantiles are the floods of the canonical correlation
TRENDS = ("stationary", "non_stationary")
BOOTSTRAP_SAMPLES = 200
FLAGGED_FALL = 0.05


@dataclass(frozen=True)
class Region:
    """What an ungauged site is estimated from."""

    floods: qdf.Floods
    columns: dict[str, np.ndarray]
    local_logs: dict[str, np.ndarray]  # by trend: the gauges' quantiles at `CANONICAL_PERIODS`
    choice: Choice
    options: QdfOptions

    def without(self, gauge: int) -> "Region":
        kept = np.delete(np.arange(len(self.floods.flows_m3s)), gauge)
        return replace(
            self,
            floods=self.floods.of_sites(kept),
            columns={name: values[kept] for name, values in self.columns.items()},
            local_logs={trend: logs[kept] for trend, logs in self.local_logs.items()},
        )

    def model_at(
        self, site: Columns, rule: str, trend: str, fitted: dict[Any, qdf.Model]
    ) -> tuple[qdf.Model, np.ndarray, list[str]]:
        """Steps 1, 5 and 9: the site's model, its donors, and where it is beyond their range.

        `fitted` keeps the models of the neighbourhoods already met.
        """
        chosen = self.choice.for_gauges(self.columns, self.local_logs[trend])
        known, own = described(self.columns, chosen), described(site, chosen)
        donors = np.arange(len(known))
        if rule != "all":
            donors = Canonical.between(known, self.local_logs[trend]).neighbours(
                own, rule, self.options["confidence_pct"] / 100
            )
        if (key := (trend, *donors)) not in fitted:
            judge = qdf.in_region if trend == "non_stationary" else None
            fitted[key] = qdf.fit(self.floods.of_sites(donors), judge)
        model = fitted[key]
        weights, _ = regress(known[donors], np.log(model.indices_m3s), own)
        deltas, indices = np.exp(np.log([model.deltas_days, model.indices_m3s]) @ weights[:, None])
        beyond = outside(site, {name: self.columns[name][donors] for name, _ in chosen}, chosen)
        return replace(model, deltas_days=deltas, indices_m3s=indices), donors, beyond


def qdf_layers(
    paths: list[str], table: str | Path | None, source: str | Path | None, options: QdfOptions
) -> tuple[Layers, list[str]]:
    periods = periods_of(options["return_periods"], PERIODS)
    targets = descriptors.read_sites(source) if source else None
    floods, sites, layers, notices = read_floods(paths, table, options)
    study = _Study(floods, sites, periods, options, notices)
    for index, name in enumerate(sites.index):
        advance(0.1 + 0.3 * index / len(sites), name)
        study.add_gauged("local", [index], qdf.at_site)
    if len(sites) >= descriptors.FEWEST_GAUGES - 1:
        advance(0.4, tr("Region"))
        study.add_gauged("regional", list(range(len(sites))), qdf.in_region)
    try:
        descriptors.check_count(len(sites))
        choice = descriptors.choose(sites, targets, options["predictors"], notices)
    except ExutoireError as error:
        if table or source:
            raise
        notices += [tr("There is no jackknife. {reason}", reason=error)] * (len(sites) > 1)
    else:
        study.add_ungauged(choice, targets)
    layers = tables_of(study.rows) | layers
    return layers | stations_layer(pd.DataFrame(study.mapped.values())), notices


class _Study:
    def __init__(
        self,
        floods: qdf.Floods,
        sites: pd.DataFrame,
        periods: np.ndarray,
        options: QdfOptions,
        notices: list[str],
    ) -> None:
        self.floods, self.sites, self.periods = floods, sites, periods
        self.options, self.notices = options, notices
        self.rows: Rows = defaultdict(list)
        self.mapped: dict[tuple[str, str], dict[str, Any]] = {}
        self.rules = "all", options["neighbourhood"]

    def add_gauged(self, scope: str, members: list[int], judge: qdf.Judge) -> None:
        """The gauges' own Δ and index, with the growth curve and the trends that they share."""
        floods, names = self.floods.of_sites(members), self.sites.index[members]
        year = self.options["year"] or floods.years[-1]
        for trend, model in zip(TRENDS, (qdf.fit(floods), qdf.fit(floods, judge)), strict=True):
            label = names[0] if scope == "local" else tr("Region")
            try:
                flows = model.quantiles(floods.days, self.periods, year)
            except SiteError as error:
                self.notices.append(f"{label}: {error}")
                continue
            drawn = [
                each.held_quantiles(floods.days, self.periods, year)
                for each in qdf.resampled(floods, model, BOOTSTRAP_SAMPLES)
            ]
            low, high = np.nanpercentile(drawn, [10, 90], axis=0)
            flags = _trend_flags(model, floods, year)
            key = {"scope": scope, "neighbourhood": "all" * (scope != "local"), "trend": trend}
            for index, name in enumerate(names):
                bounded = flows[index], low[index], high[index]
                self._add(name, key, model, index, year, bounded, flags)
                self._map(name, "gauge", self.sites.loc[name], flows[index])
            self._warn(label, flags)

    def add_ungauged(self, choice: Choice, targets: pd.DataFrame | None) -> None:
        """The jackknife of the four variants, then the targets by each."""
        floods, count = self.floods, len(self.sites)
        years = [floods.of_sites([index]).years[-1] for index in range(count)]
        shortest = np.array(CANONICAL_PERIODS, float)
        local_logs = {
            trend: np.log(
                [self._local(index, 0, shortest, years[index], trend) for index in range(count)]
            )
            for trend in TRENDS
        }
        region = Region(floods, descriptors.arrays_of(self.sites), local_logs, choice, self.options)
        variants = [(rule, trend) for rule in self.rules for trend in TRENDS]
        errors = {
            each: np.full((count, len(floods.days), len(self.periods)), np.nan) for each in variants
        }
        for index, site in enumerate(self.sites.to_dict("records")):
            advance(0.45 + 0.4 * index / count, tr("Leaving each gauge out"))
            observed = [
                self._local(index, duration, self.periods, years[index], "non_stationary")
                for duration in range(len(floods.days))
            ]
            others = region.without(index)
            for variant in variants:
                try:
                    model = others.model_at(site, *variant, {})[0]
                    flows = model.quantiles(floods.days, self.periods, years[index])[0]
                except SiteError:
                    continue
                errors[variant][index] = np.log(np.maximum(flows, 1e-6) / observed)
        margins = {}
        for (rule, trend), found in errors.items():
            if (judged := int(np.isfinite(found[:, 0, 0]).sum())) < descriptors.FEWEST_GAUGES - 1:
                self.notices.append(
                    tr(
                        "The variant {name} is left out: only {count} gauges have neighbours.",
                        name=f"({name_of(rule)}, {name_of(trend)})",
                        count=judged,
                    )
                )
                continue
            figures = scores(found)
            margins[rule, trend] = special.stdtrit(judged - 2, 0.9) * figures["rmse_ln"]
            self.rows["validation"] += records(
                {"neighbourhood": rule, "trend": trend, **self._grid()}
                | {name: values.ravel() for name, values in figures.items()}
            )
        if targets is not None:
            self._add_targets(region, targets, margins)

    def _add_targets(
        self, region: Region, targets: pd.DataFrame, margins: dict[tuple[str, str], np.ndarray]
    ) -> None:
        year, failures = self.options["year"] or self.floods.years[-1], []
        fitted: dict[Any, qdf.Model] = {}
        for count, (name, site) in enumerate(targets.to_dict("index").items()):
            advance(0.85 + 0.1 * count / len(targets), tr("Estimating the flows"))
            for (rule, trend), margin in margins.items():
                try:
                    model, donors, beyond = region.model_at(site, rule, trend, fitted)
                    flows = model.quantiles(self.floods.days, self.periods, year)[0]
                except SiteError as error:
                    failures.append(f"{name}: {error}")
                    continue
                flags = _trend_flags(model, self.floods, year)
                flags += [Flag("outside_gauged_range", names=", ".join(beyond))] * bool(beyond)
                key = {"scope": "ungauged", "neighbourhood": rule, "trend": trend}
                bounded = flows, flows / np.exp(margin), flows * np.exp(margin)
                self._add(name, key, model, 0, year, bounded, flags)
                self.rows["parameters"][-1]["donors"] = " ".join(self.sites.index[donors])
                self._map(name, "target", site, flows)
                self._warn(name, flags)
        self.notices += dict.fromkeys(failures)
        if not any(role == "target" for role, _ in self.mapped):
            raise none_succeeded(self.notices[-10:])

    def _local(
        self, site: int, duration: int, periods: np.ndarray, year: float, trend: str
    ) -> np.ndarray:
        """By a GEV fitted at the site, with the location linear in time if it is not stationary."""
        floods = self.floods.of_sites([site])
        values, times = floods.flows_m3s[0, :, duration], floods.years - year
        try:
            gev = fit_trend(
                "stationary" if trend == "stationary" else "linear", values, {"t": times}, True
            )
        except NoFit as error:
            raise ExutoireError(
                "No GEV fits the maxima of {name}. Check its record, or leave it out (--stations).",
                name=self.sites.index[site],
            ) from error
        found = [gev.quantiles({"t": np.zeros(1)}, period)[0][0] for period in periods]
        return np.maximum(found, values.min())

    def _grid(self) -> dict[str, np.ndarray]:
        days = self.floods.days.repeat(len(self.periods))
        periods = np.tile(self.periods, len(self.floods.days))
        return {"duration_days": days, "duration_h": 24 * days, "return_period": periods}

    def _add(
        self,
        name: str,
        key: dict[str, str],
        model: qdf.Model,
        index: int,
        year: float,
        bounded: tuple[np.ndarray, ...],
        flags: list[Flag],
    ) -> None:
        head = {"id": name, **key, "year": int(year)}
        figures = zip(("q_m3s", "low_m3s", "high_m3s"), map(np.ravel, bounded), strict=True)
        self.rows["quantiles"] += records(
            head | self._grid() | dict(figures) | {"flags": codes(flags)}
        )
        parameters = {
            "delta_days": model.deltas_days[index] * model.factor("delta", year),
            "index_m3s": model.indices_m3s[index] * model.factor("index", year),
            "l_cv": model.l_cv * model.factor("spread", year),
            "l_skewness": model.l_skewness,
            "centre_year": model.trends["index"].centre,
        }
        for parameter, trend in model.trends.items():
            parameters[f"{parameter}_trend_pct"] = 100 * trend.slope
            parameters[f"{parameter}_p_value"] = trend.p_value
        self.rows["parameters"].append(head | parameters)

    def _map(self, name: str, role: str, site: Columns, flows: np.ndarray) -> None:
        """A site is drawn by its first estimate, at the shortest duration."""
        self.mapped.setdefault((role, name), station_row(name, role, site, self.periods, flows[0]))

    def _warn(self, name: str, flags: list[Flag]) -> None:
        rows = warning_rows(name, flags)
        self.rows["warnings"] += [row for row in rows if row not in self.rows["warnings"][-8:]]


def _trend_flags(model: qdf.Model, floods: qdf.Floods, year: float) -> list[Flag]:
    is_beyond = not floods.years[0] <= year <= floods.years[-1]
    has_trend = any(trend.slope for trend in model.trends.values())
    flags = [Flag("trend_extrapolated")] * (is_beyond and has_trend)
    then, middle = (
        model.quantiles(floods.days[:1], np.array([100.0]), each).mean()
        for each in (year, model.trends["index"].centre)
    )
    if then < (1 - FLAGGED_FALL) * middle:
        flags.append(Flag("trend_lowers_floods", fall_pct=float(100 * (1 - then / middle))))
    return flags
