"""Regression with kriged residuals, as a Gaussian process (Rasmussen and Williams 2006, ch. 2)."""

from typing import NamedTuple

import numpy as np

from ..earth import distances_km

FREE_VARIANCE = 25.0  # of the intercept and of the first descriptor's slope, left to the data
# Two sites count as one stream by degrees, so that no estimate jumps: at these gaps, by 61 %.
SAME_STREAM_KM, SAME_STREAM_LOG_AREA = 2.0, 0.35


class Sites(NamedTuple):
    descriptors: np.ndarray  # one row a site, scaled to about one
    positions: np.ndarray
    areas: np.ndarray

    def take(self, chosen: np.ndarray) -> "Sites":
        return Sites(*(values[chosen] for values in self))


class Gaps(NamedTuple):
    """What a covariance needs to know of each pair of sites."""

    free: np.ndarray
    products: np.ndarray
    apart_km: np.ndarray
    unlike: np.ndarray
    same_stream: np.ndarray

    @classmethod
    def between(cls, first: Sites, second: Sites) -> "Gaps":
        one, other = first.descriptors, second.descriptors
        apart_km = distances_km(first.positions[:, None], second.positions)
        sizes = np.log(first.areas[:, None] / second.areas) / SAME_STREAM_LOG_AREA
        return cls(
            FREE_VARIANCE * (1 + np.outer(one[:, 0], other[:, 0])),
            one[:, 1:] @ other[:, 1:].T,
            apart_km,
            ((one[:, None] - other) ** 2).sum(axis=-1),
            np.exp(-((apart_km / SAME_STREAM_KM) ** 2 + sizes**2) / 2),
        )


class Covariance(NamedTuple):
    """Standard deviations of each part of the signal, and the ranges over which they fade."""

    slopes: float
    spatial: float
    range_km: float
    similar: float
    range_of_descriptors: float
    range_of_similar_km: float
    local: float  # what only the same stream shares
    one_year: float  # sampling noise, which falls with the length of the record

    def of(self, gaps: Gaps) -> np.ndarray:
        likeness = (
            gaps.unlike / self.range_of_descriptors**2 / 2
            + gaps.apart_km / self.range_of_similar_km
        )
        return (
            gaps.free
            + self.slopes**2 * gaps.products
            + self.spatial**2 * np.exp(-gaps.apart_km / self.range_km)
            + self.similar**2 * np.exp(-likeness)
            + self.local**2 * gaps.same_stream
        )

    def observed(self, gaps: Gaps, years: np.ndarray) -> np.ndarray:
        return self.of(gaps) + np.diag(self.one_year**2 / years)


class Kriging(NamedTuple):
    covariance: Covariance
    precision: np.ndarray  # between the gauges

    @classmethod
    def through(cls, covariance: Covariance, among: Gaps, years: np.ndarray) -> "Kriging":
        return cls(covariance, np.linalg.inv(covariance.observed(among, years)))

    def weights(self, to_gauges: Gaps) -> np.ndarray:
        """Of each gauge, for one site."""
        return self.precision @ self.covariance.of(to_gauges)[0]

    def variance(self, to_gauges: Gaps, to_itself: Gaps) -> float:
        shared = self.covariance.of(to_gauges)[0]
        return max(self.covariance.of(to_itself).item() - shared @ self.precision @ shared, 0)


def fit_covariance(among: Gaps, years: np.ndarray, values: np.ndarray) -> tuple[Covariance, float]:
    """The most probable covariance, and minus the logarithm of its posterior density.

    Wide log-normal priors keep it off its bounds.
    """
    from scipy import linalg, optimize

    prior = np.log(Covariance(0.15, 0.2, 200, 0.15, 3, 400, 0.2, 0.8))

    def cost(logs: np.ndarray) -> float:
        root = np.linalg.cholesky(Covariance(*np.exp(logs)).observed(among, years))
        whitened = linalg.solve_triangular(root, values - values.mean(), lower=True)
        misfit = whitened @ whitened + ((logs - prior) ** 2).sum()
        return misfit / 2 + np.log(root.diagonal()).sum()

    bounds = np.column_stack([prior - 4, prior + 4])
    best = optimize.minimize(cost, prior, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-6})
    return Covariance(*np.exp(best.x).tolist()), best.fun
