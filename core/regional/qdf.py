"""Flood-duration-frequency: Q(d, T, t) = μ(t) · Q_R(T, t) / (1 + d/Δ(t)).

The steps are those of Jourdain and Ouarda (2006, section 2.3.2). A local model is a region of one
site. Δ, μ and the spread λ each follow a straight line in time, whose relative slope the sites
share: a short or closed record would otherwise carry its own noise far beyond its years.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from ..errors import SiteError
from ..kernels import kernel
from ..statistics.hypotheses import LEVEL, kendall
from .growth import fit_growth
from .pooling import ratios_of

PARAMETERS = ("delta", "index", "spread")
SHORTEST_DAYS, LONGEST_DAYS = 0.05, 1000.0  # of Δ
LEAST_FACTOR = 0.2  # a trend that takes a parameter below this share of its mean is not believed
SEED, RESAMPLES = 2006, 1000

Judge = Callable[[str, np.ndarray], float]  # the p-value of a trend in a parameter's yearly series


@dataclass(frozen=True)
class Floods:
    days: np.ndarray
    years: np.ndarray
    flows_m3s: np.ndarray  # by site, year and duration; NaN in a year that a site lacks

    def of_sites(self, chosen: np.ndarray | list[int]) -> "Floods":
        flows = self.flows_m3s[chosen]
        return replace(self, flows_m3s=flows).of_years(np.isfinite(flows).any(axis=(0, 2)))

    def of_years(self, chosen: np.ndarray) -> "Floods":
        return Floods(self.days, self.years[chosen], self.flows_m3s[:, chosen])


class Trend(NamedTuple):
    slope: float  # a year, as a share of the value in the year `centre`
    centre: float
    p_value: float

    def at(self, years: np.ndarray | float) -> np.ndarray:
        return 1 + self.slope * (np.asarray(years) - self.centre)


@dataclass(frozen=True)
class Model:
    deltas_days: np.ndarray  # by site, in the trends' centre year
    indices_m3s: np.ndarray
    l_cv: float
    l_skewness: float
    trends: dict[str, Trend]

    def factor(self, parameter: str, year: float) -> float:
        return max(float(self.trends[parameter].at(year)), LEAST_FACTOR)

    def quantiles(self, days: np.ndarray, periods: np.ndarray, year: float) -> np.ndarray:
        """Step 14, by site, duration and return period."""
        if min(trend.at(year) for trend in self.trends.values()) < LEAST_FACTOR - 1e-9:
            raise SiteError(
                "The trend leaves almost no flood by {year:.0f}. Ask for an earlier year.",
                year=float(year),
            )
        return self.held_quantiles(days, periods, year)

    def held_quantiles(self, days: np.ndarray, periods: np.ndarray, year: float) -> np.ndarray:
        """With a trend that falls too far held at its floor, as that of a resample may be."""
        delta, index, spread = (self.factor(parameter, year) for parameter in PARAMETERS)
        growth = fit_growth("GEV", spread * self.l_cv, self.l_skewness).at(1 - 1 / periods)
        means = index * self.indices_m3s[:, None] / (1 + days / (delta * self.deltas_days[:, None]))
        return means[..., None] * np.maximum(growth, 0)


def fit(floods: Floods, judge: Judge | None = None) -> Model:
    """Steps 3, 4, 6 to 8 and 10 to 13. With no `judge` of trends, the model is stationary."""
    flows, years, trends = floods.flows_m3s, floods.years, {}
    known = np.isfinite(flows[..., 0])

    def follow(parameter: str, series: np.ndarray) -> np.ndarray:
        """The parameter's trend, as a factor by site and year."""
        p_value = judge(parameter, series) if judge else np.nan
        trend = Trend(0.0, float(np.average(years, weights=known.sum(axis=0))), p_value)
        trends[parameter] = _sloped(trend, series, years) if p_value < LEVEL else trend
        return np.where(known, trends[parameter].at(years), np.nan)

    ranked = np.ascontiguousarray(np.sort(flows, axis=1))
    deltas = characteristic_days(ranked, floods.days)[:, None]
    # One year tells little of Δ, and a flat or a sharp flood would rule the slope.
    yearly = characteristic_days(flows.copy().reshape(-1, 1, len(floods.days)), floods.days)
    factors = follow("delta", np.clip(yearly.reshape(known.shape), deltas / 4, deltas * 4))
    deltas = deltas * np.nanmean(1 / factors, axis=1, keepdims=True)
    peaks = (flows * (1 + floods.days / (deltas * factors)[..., None])).mean(axis=-1)

    factors = follow("index", peaks)
    indices = np.nanmean(peaks / factors, axis=1, keepdims=True)
    departures = peaks / (indices * factors) - 1
    steady = 1 + departures / follow("spread", np.abs(departures))
    ratios = [ratios_of(own[present]) for own, present in zip(steady, known, strict=True)]
    _, l_cv, l_skewness, _ = np.average(ratios, axis=0, weights=known.sum(axis=1))
    return Model(deltas[:, 0], indices[:, 0], l_cv, l_skewness, trends)


@kernel
def characteristic_days(groups: np.ndarray, days: np.ndarray) -> np.ndarray:
    """For each group of floods, the Δ that best makes Q·(1 + d/Δ) the same at every duration.

    The criterion is that of Javelle et al. (2002), lowered by Gauss-Newton steps on 1/Δ.
    """
    deltas = np.full(len(groups), np.nan)
    for group in range(len(groups)):
        rate = 0.1
        for _ in range(30):
            gradient = curvature = 0.0
            for flows in groups[group]:
                if np.isnan(flows[0]):
                    continue
                volume = (flows * days).mean()
                mean = flows.mean() + rate * volume
                for column in range(len(days)):
                    ratio = flows[column] * (1 + rate * days[column]) / mean
                    slope = (flows[column] * days[column] - ratio * volume) / mean
                    gradient += slope * (ratio - 1)
                    curvature += slope**2
            if not curvature:
                break
            former = rate
            rate = min(max(rate - gradient / curvature, 1 / LONGEST_DAYS), 1 / SHORTEST_DAYS)
            deltas[group] = 1 / rate
            if abs(rate - former) < 1e-7 * rate:
                break
    return deltas


def _sloped(trend: Trend, series: np.ndarray, years: np.ndarray) -> Trend:
    """The relative slope that the sites share, each at its own level, by least squares."""
    times = np.where(np.isfinite(series), years - trend.centre, np.nan)
    means, middles = np.nanmean(series, axis=1), np.nanmean(times, axis=1)
    centred = times - middles[:, None]
    rises = np.nansum(centred * series, axis=1) / np.nansum(centred**2)
    falling, rising = (LEAST_FACTOR - 1) / np.nanmax(times), (LEAST_FACTOR - 1) / np.nanmin(times)
    slope = 0.0
    for _ in range(20):
        slope = min(max(float(rises @ ((1 + slope * middles) / means)), falling), rising)
    return trend._replace(slope=slope)


def at_site(_: str, series: np.ndarray) -> float:
    return kendall(series[np.isfinite(series)]).p_value


def in_region(_: str, series: np.ndarray) -> float:
    """How often chance gives as many sites with a trend (Douglas, Vogel and Kroll 2000).

    Whole years are resampled, which keeps the correlation between sites.
    """
    count = series.shape[1]
    orders = np.random.default_rng(SEED).integers(count, size=(RESAMPLES + 1, count))
    orders[0] = np.arange(count)
    trending = _trending_sites(np.ascontiguousarray(series), orders, -special.ndtri(LEVEL / 2))
    return float((trending >= trending[0]).mean())


@kernel
def _trending_sites(series: np.ndarray, orders: np.ndarray, limit: float) -> np.ndarray:
    """For each order of the years, the number of sites whose Kendall score passes `limit`."""
    trending, values = np.zeros(len(orders), np.int64), np.empty(series.shape[1])
    for draw in range(len(orders)):
        for site in range(len(series)):
            count = total = 0
            for year in orders[draw]:
                value = series[site, year]
                if np.isfinite(value):
                    for earlier in range(count):
                        total += int(np.sign(value - values[earlier]))
                    values[count] = value
                    count += 1
            variance = count * (count - 1) * (2 * count + 5) / 18
            trending[draw] += abs(total) - 1 > limit * np.sqrt(variance)
    return trending


def resampled(floods: Floods, model: Model, count: int) -> list[Model]:
    """The model fitted again on years drawn with replacement, keeping its choice of trends."""
    generator, models = np.random.default_rng(SEED), list[Model]()
    while len(models) < count:
        drawn = floods.of_years(generator.integers(len(floods.years), size=len(floods.years)))
        if (np.isfinite(drawn.flows_m3s[..., 0]).sum(axis=1) > 4).all():
            with np.errstate(all="ignore"):
                models.append(fit(drawn, lambda parameter, _: model.trends[parameter].p_value))
    return models
