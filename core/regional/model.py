"""The built-in regional estimate: a kriged index flood, and a pooled growth curve.

ln Q(T) = ln Q(2) + spread · shape(T), where spread is ln(Q100/Q2). The index and the logarithm
of the spread are kriged; the shape is the gauges' mean. Flows therefore rise with T.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..basin.characteristics import Basin
from ..basin.cover import urban_pct
from ..flags import Flag
from ..quantiles import Quantiles
from ..rainfall.idf import RETURN_PERIODS
from .kriging import Covariance, Kriging, Sites, fit_covariance

Z_90 = 1.2816  # the normal quantile that bounds an 80 % interval
DESCRIPTORS = (
    "area_km2", "basin_slope_pct", "channel_slope_pct", "channel_length_km",
    "lake_pct", "wetland_pct", "urban_pct", "farm_pct",
)  # fmt: skip
_Q100 = list(RETURN_PERIODS).index(100)


def describe(basin: Basin) -> np.ndarray:
    """`DESCRIPTORS`, transformed so that flows are nearly log-linear in them."""
    cover = basin.cover
    shares = [cover["lake"], cover["wetland"], urban_pct(cover), cover["crop"] + cover["pasture"]]
    elongation = basin.channel_length_km / basin.area_km2**0.55
    sizes = [basin.area_km2, max(basin.basin_slope_pct, 0.1), basin.channel_slope_pct, elongation]
    return np.concatenate([np.log(sizes), np.sqrt(shares)])


@dataclass(frozen=True)
class Gauges:
    descriptors: np.ndarray
    positions: np.ndarray
    years: np.ndarray
    flows_m3s: np.ndarray  # by gauge and by each of `RETURN_PERIODS`

    def take(self, chosen: np.ndarray) -> "Gauges":
        return Gauges(*(values[chosen] for values in vars(self).values()))

    def scaled(self, descriptors: np.ndarray) -> np.ndarray:
        return (descriptors - self.descriptors.mean(axis=0)) / self.descriptors.std(axis=0)

    @property
    def sites(self) -> Sites:
        return Sites(self.scaled(self.descriptors), self.positions)

    @property
    def targets(self) -> tuple[np.ndarray, np.ndarray]:
        """The logarithms of the index flood and of the spread."""
        logs = np.log(self.flows_m3s)
        return logs[:, 0], np.log(logs[:, _Q100] - logs[:, 0])

    def fit_covariances(self) -> list[Covariance]:
        return [fit_covariance(self.sites, self.years, values) for values in self.targets]

    def most_like(self, basin: Basin, count: int) -> np.ndarray:
        """Indices of the gauges nearest in scaled descriptors, area counting double."""
        gaps = self.sites.descriptors - self.scaled(describe(basin))
        return np.argsort((gaps**2).sum(axis=1) + 3 * gaps[:, 0] ** 2)[:count]


@dataclass(frozen=True)
class RegionalModel:
    gauges: Gauges
    covariances: list[Covariance]
    log_errors: np.ndarray  # cross-validated RMSE of ln Q, at `RETURN_PERIODS`

    @cached_property
    def _parts(self) -> tuple[Kriging, Kriging, np.ndarray]:
        gauges = self.gauges
        index, spread = (
            Kriging.through(covariance, gauges.sites, gauges.years, values)
            for covariance, values in zip(self.covariances, gauges.targets, strict=True)
        )
        growth = np.log(gauges.flows_m3s / gauges.flows_m3s[:, :1]).mean(axis=0)
        return index, spread, growth / growth[_Q100]

    def log_flows(self, descriptors: np.ndarray, position: tuple[float, float]) -> np.ndarray:
        index, spread, shape = self._parts
        site = Sites(self.gauges.scaled(descriptors)[None], np.array([position]))
        return index.at(site) + np.exp(spread.at(site)) * shape

    def estimate(
        self, basin: Basin, position: tuple[float, float], periods: np.ndarray
    ) -> Quantiles:
        descriptors, known = describe(basin), self.gauges.descriptors
        logs, errors = (
            np.interp(np.log(periods), np.log(RETURN_PERIODS), values)
            for values in (self.log_flows(descriptors, position), self.log_errors)
        )
        outside = (descriptors < known.min(axis=0) - 1e-9) | (
            descriptors > known.max(axis=0) + 1e-9
        )
        names = ", ".join(np.array(DESCRIPTORS)[outside])
        flags = (Flag("outside_gauged_range", names=names),) if names else ()
        low, high = np.exp(logs - Z_90 * errors), np.exp(logs + Z_90 * errors)
        return Quantiles("regional", periods, np.exp(logs), low, high, flags)


def leave_one_out(gauges: Gauges) -> np.ndarray:
    """Each gauge's ln Q from a model fitted, covariances included, on the other gauges."""
    estimates = []
    for left in range(len(gauges.years)):
        others = gauges.take(np.arange(len(gauges.years)) != left)
        model = RegionalModel(others, others.fit_covariances(), np.zeros(len(RETURN_PERIODS)))
        estimates.append(model.log_flows(gauges.descriptors[left], gauges.positions[left]))
    return np.array(estimates)
