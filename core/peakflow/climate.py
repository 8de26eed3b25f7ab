"""Future floods, by the rainfall mark-ups of Mailhot, Bolduc and Talbot (2023, chapter 8)."""

from dataclasses import dataclass, replace

import numpy as np

from ..flags import Flag
from ..quantiles import Quantiles

Table = dict[tuple[str, str], dict[float, float]]  # per cent by scenario and horizon, then hours


@dataclass(frozen=True)
class Markup:
    scenario: str
    horizon: str | None
    percent: float
    source: str
    flags: tuple[Flag, ...] = ()

    def apply(self, current: Quantiles) -> Quantiles:
        factor = 1 + self.percent / 100
        workings = {**current.workings, "markup_pct": self.percent, "markup_source": self.source}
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


@dataclass(frozen=True)
class Climate:
    by_tc: Table  # table 8.1, against 1991-2020
    by_duration: Table  # table 8.2, against 1980-2020
    warming_c: float | None
    rate_pct_per_c: float
    flat_pct: float | None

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
