"""Flood quantiles carried from gauges to another site: by index flood, regression or kriging.

Each method is a weighted sum of the gauges' logarithms. The index is the flow of the least return
period. Kriging gives ln Q(T) = ln index + spread · shape(T), where the spread is ln(Q100/index) and
the shape is the gauges' mean, so that flows rise with T.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from ..errors import SiteError
from ..flags import Flag
from ..quantiles import Quantiles
from .descriptors import (
    Columns,
    Descriptor,
    described,
    most_descriptors,
    outside,
    standardised,
    with_intercept,
)
from .kriging import Covariance, Gaps, Kriging, Sites, fit_covariance
from .neighbourhoods import Canonical

METHODS = ("index_flood", "regression", "kriging")
FLAGGED_SAME_STREAM = 0.3
FAR_GAUGE_KM = 200.0


@dataclass(frozen=True)
class Gauges:
    ids: np.ndarray
    columns: dict[str, np.ndarray]  # with lon and lat, which may be NaN
    years: np.ndarray
    periods: np.ndarray
    flows_m3s: np.ndarray  # by gauge and return period

    def take(self, chosen: np.ndarray) -> "Gauges":
        columns = {name: values[chosen] for name, values in self.columns.items()}
        return Gauges(
            self.ids[chosen], columns, self.years[chosen], self.periods, self.flows_m3s[chosen]
        )

    def site(self, index: int) -> dict[str, float]:
        return {name: values[index] for name, values in self.columns.items()}

    @cached_property
    def logs(self) -> np.ndarray:
        return np.log(self.flows_m3s)

    @cached_property
    def ends(self) -> np.ndarray:
        """The logarithms of the index and of the flow nearest 100 years."""
        century = np.abs(np.log(self.periods / 100)).argmin()
        return self.logs[:, [0, century or -1]]

    @cached_property
    def log_spreads(self) -> np.ndarray:
        return np.log(np.maximum(self.ends[:, 1] - self.ends[:, 0], 1e-3))

    @cached_property
    def shape(self) -> np.ndarray:
        return (self.logs - self.logs[:, :1]).mean(axis=0) / np.exp(self.log_spreads).mean()


class Prediction(NamedTuple):
    logs: np.ndarray  # of the flows, at the gauges' return periods
    variance: float  # of the index's logarithm
    donors: np.ndarray
    weights: np.ndarray  # of the donors, in the index


@dataclass(frozen=True)
class Model:
    gauges: Gauges
    descriptors: tuple[Descriptor, ...]  # area first, then by falling importance
    method: str = "kriging"
    neighbourhood: str = "all"  # or a rule of canonical correlation
    confidence: float = 0.95
    covariances: tuple[Covariance, ...] = ()  # of the index and of the spread
    further_variances: tuple[float, ...] = ()  # by return period: what the jackknife adds

    def with_covariances(self) -> "Model":
        gauges = self.gauges
        fits = (
            fit_covariance(self.among, gauges.years, values)[0]
            for values in (gauges.logs[:, 0], gauges.log_spreads)
        )
        return replace(self, covariances=tuple(fits))

    def predict(self, site: Columns) -> Prediction:
        values, donors = described(site, self.descriptors), np.arange(len(self.gauges.ids))
        if self.neighbourhood != "all":
            donors = self._canonical.neighbours(values, self.neighbourhood, self.confidence)
        if self.method == "kriging":
            return self._kriged(site, donors)
        logs, years = self.gauges.logs[donors], self.gauges.years[donors]
        weights, variance = regress(self._values[donors], logs[:, 0], values)
        if self.method == "regression":
            return Prediction(np.maximum.accumulate(weights @ logs), variance, donors, weights)
        growth = np.average(np.exp(logs - logs[:, :1]), axis=0, weights=years)
        return Prediction(weights @ logs[:, 0] + np.log(growth), variance, donors, weights)

    def estimate(self, name: str, site: Columns, periods: np.ndarray) -> Quantiles:
        """With 80 % intervals. A return period beyond those of the gauges gets no flow."""
        found, known = self.predict(site), self.gauges.periods
        deviations = np.sqrt(found.variance + np.array(self.further_variances))
        margins = special.stdtrit(len(self.gauges.ids) - 2, 0.9) * deviations
        bounds = (
            found.logs,
            np.maximum.accumulate(found.logs - margins),
            np.maximum.accumulate(found.logs + margins),
        )
        flows, low, high = (
            np.exp(np.interp(np.log(periods), np.log(known), logs, np.nan, np.nan))
            for logs in bounds
        )
        return Quantiles(name, periods, flows, low, high, tuple(self._flags(site)))

    def most_like(self, site: Columns, count: int) -> np.ndarray:
        """Indices of the gauges nearest in scaled descriptors, area counting double."""
        gaps = self._sites.descriptors - self._sites_of(site).descriptors
        return np.argsort((gaps**2).sum(axis=1) + 3 * gaps[:, 0] ** 2)[:count]

    @cached_property
    def among(self) -> Gaps:
        return Gaps.between(self._sites, self._sites)

    @cached_property
    def _values(self) -> np.ndarray:
        return described(self.gauges.columns, self.descriptors)

    @cached_property
    def _sites(self) -> Sites:
        return self._sites_of(self.gauges.columns)

    @cached_property
    def _canonical(self) -> Canonical:
        return Canonical.between(self._values, self.gauges.ends)

    @cached_property
    def _krigings(self) -> list[Kriging]:
        return [Kriging.through(each, self.among, self.gauges.years) for each in self.covariances]

    def _sites_of(self, columns: Columns) -> Sites:
        return Sites(
            np.atleast_2d(standardised(described(columns, self.descriptors), self._values)),
            np.column_stack([columns["lon"], columns["lat"]]),
            np.atleast_1d(columns[self.descriptors[0].name]),
        )

    def _kriged(self, columns: Columns, donors: np.ndarray) -> Prediction:
        site, gauges, near = self._sites_of(columns), self.gauges, self._sites.take(donors)
        if np.isnan(site.positions).any():
            raise SiteError("Kriging needs the columns lon and lat. Fill them in.")
        if len(donors) == len(gauges.ids):
            index, spread = self._krigings
        else:
            among, years = Gaps.between(near, near), gauges.years[donors]
            index, spread = (Kriging.through(each, among, years) for each in self.covariances)
        gaps = Gaps.between(site, near)
        weights = index.weights(gaps)
        level, log_spread = (
            values.mean() + own @ (values[donors] - values.mean())
            for own, values in (
                (weights, gauges.logs[:, 0]),
                (spread.weights(gaps), gauges.log_spreads),
            )
        )
        variance = index.variance(gaps, Gaps.between(site, site))
        return Prediction(level + np.exp(log_spread) * gauges.shape, variance, donors, weights)

    def _flags(self, site: Columns) -> list[Flag]:
        flags = []
        if names := outside(site, self.gauges.columns, self.descriptors):
            flags.append(Flag("outside_gauged_range", names=", ".join(names)))
        gaps = Gaps.between(self._sites_of(site), self._sites)
        if self.method == "kriging" and gaps.same_stream.max() > FLAGGED_SAME_STREAM:
            flags.append(Flag("near_gauge", station=self.gauges.ids[gaps.same_stream.argmax()]))
        if (distance_km := float(gaps.apart_km.min())) > FAR_GAUGE_KM:
            flags.append(Flag("far_from_gauges", distance_km=distance_km))
        return flags


def regress(known: np.ndarray, values: np.ndarray, site: np.ndarray) -> tuple[np.ndarray, float]:
    """Least squares on as many descriptors as the gauges bear.

    It gives each gauge's weight at the site, and the variance of a prediction of `values` there.
    """
    used = slice(most_descriptors(len(known)))
    design, point = (
        with_intercept(standardised(each[..., used], known[:, used])) for each in (known, site)
    )
    inverse = np.linalg.pinv(design, rtol=1e-8)
    weights, residuals = point @ inverse, values - design @ (inverse @ values)
    freedom = len(design) - design.shape[1]
    return weights, float(residuals @ residuals / freedom * (1 + weights @ weights))
