"""Future floods, after Mailhot, Bolduc and Talbot (2023, chapter 8): from rain or an ensemble."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..earth import distances_km
from ..errors import SiteError
from ..flags import Flag
from ..quantiles import Quantiles

Table = dict[tuple[str, str], dict[float, float]]  # per cent by scenario and horizon, then hours
FEW_MODELS, FAR_REACH_KM = 5, 50.0


@dataclass(frozen=True)
class Markup:
    scenario: str
    horizon: str | None
    percent: float | np.ndarray  # one value, or one a return period
    source: str
    flags: tuple[Flag, ...] = ()

    def apply(self, current: Quantiles) -> Quantiles:
        percent = self.percent
        if isinstance(percent, np.ndarray):  # a rarer flood must not become the smaller one
            flows_m3s = np.maximum.accumulate((1 + percent / 100) * current.flows_m3s)
            percent = 100 * (flows_m3s / current.flows_m3s - 1)
        factor = 1 + percent / 100
        workings = {**current.workings, "markup_pct": percent, "markup_source": self.source}
        return replace(
            current,
            flows_m3s=factor * current.flows_m3s,
            low_m3s=factor * current.low_m3s,
            high_m3s=factor * current.high_m3s,
            flags=current.flags + self.flags,
            scenario=self.scenario,
            horizon=self.horizon,
            workings=workings,
        )


class Change(NamedTuple):
    return_period: float
    percent: float
    models: float | None


class Reach(NamedTuple):
    """Where an ensemble gives the change of floods."""

    name: str
    position: tuple[float, float] | None
    changes: dict[tuple[str, str], list[Change]]  # by scenario and horizon

    def markups(self, periods: np.ndarray, flags: list[Flag]) -> list[Markup]:
        """Linear in ln T, and level beyond the ensemble's return periods."""
        markups = []
        for (scenario, horizon), changes in self.changes.items():
            known, percents, models = np.array(sorted(changes), float).T
            percent, own = np.interp(np.log(periods), np.log(known), percents), list(flags)
            if periods[0] < known[0] or periods[-1] > known[-1]:
                own.append(Flag("change_held", first=float(known[0]), last=float(known[-1])))
            if models.min() < FEW_MODELS:
                own.append(Flag("few_models", count=int(models.min())))
            if percent.min() < 0:
                own.append(Flag("change_lowers_floods"))
            source = f"reach {self.name}"
            markups.append(Markup(f"ensemble_{scenario}", horizon, percent, source, tuple(own)))
        return markups


@dataclass(frozen=True)
class Climate:
    by_tc: Table  # table 8.1, against 1991-2020
    by_duration: Table  # table 8.2, against 1980-2020
    warming_c: float | None
    rate_pct_per_c: float
    flat_pct: float | None
    reaches: Sequence[Reach] = ()

    def markups(self, tc_h: float, from_tree: bool) -> list[Markup]:
        markups = []
        for key, by_hours in self.by_duration.items():
            if from_tree and tc_h in self.by_tc[key]:
                markups.append(Markup(*key, self.by_tc[key][tc_h], "by_tc"))
                continue
            hours = sorted(by_hours)
            percent = np.interp(np.log(tc_h), np.log(hours), [by_hours[each] for each in hours])
            flags = () if hours[0] <= tc_h <= hours[-1] else (Flag("markup_extrapolated"),)
            markups.append(Markup(*key, float(percent), "by_duration", flags))
        if self.warming_c is not None:
            percent = 100 * ((1 + self.rate_pct_per_c / 100) ** self.warming_c - 1)
            markups.append(Markup("warming", None, percent, "warming"))
        if self.flat_pct is not None:
            markups.append(Markup("markup", None, self.flat_pct, "flat"))
        return markups

    def of_ensemble(
        self, position: tuple[float, float] | None, periods: np.ndarray
    ) -> list[Markup]:
        """Those of the nearest reach."""
        if not self.reaches:
            return []
        reach, distance_km = self.reaches[0], 0.0
        if position and reach.position:
            distances = distances_km(np.array([each.position for each in self.reaches]), position)
            reach, distance_km = self.reaches[int(distances.argmin())], float(distances.min())
        elif len(self.reaches) > 1:
            raise SiteError(
                "Without lat and lon, no reach of the ensemble is the nearest. Give them, or name "
                "a reach after the file with |station=."
            )
        far = Flag("far_reach", station=reach.name, distance_km=distance_km)
        return reach.markups(periods, [far] * (distance_km > FAR_REACH_KM))
