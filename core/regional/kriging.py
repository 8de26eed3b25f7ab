"""Regression with kriged residuals, as a Gaussian process (Rasmussen and Williams 2006, ch. 2)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..earth import distances_km

FREE_VARIANCE = 25.0  # of the intercept and of the first descriptor's slope, left to the data


class Sites(NamedTuple):
    descriptors: np.ndarray  # one row a site, scaled to about one
    positions: np.ndarray


class Covariance(NamedTuple):
    """Standard deviations of each part of the signal, and the ranges over which they fade."""

    slopes: float
    spatial: float
    range_km: float
    similar: float
    range_of_descriptors: float
    local: float
    one_year: float  # sampling noise, which falls with the length of the record

    def between(self, first: Sites, second: Sites) -> np.ndarray:
        one, other = first.descriptors, second.descriptors
        apart_km = distances_km(first.positions[:, None], second.positions)
        unlike = ((one[:, None] - other) ** 2).sum(axis=-1) / self.range_of_descriptors**2
        return (
            FREE_VARIANCE * (1 + np.outer(one[:, 0], other[:, 0]))
            + self.slopes**2 * one[:, 1:] @ other[:, 1:].T
            + self.spatial**2 * np.exp(-apart_km / self.range_km)
            + self.similar**2 * np.exp(-unlike / 2)
        )

    def observed(self, gauges: Sites, years: np.ndarray) -> np.ndarray:
        return self.between(gauges, gauges) + np.diag(self.local**2 + self.one_year**2 / years)


@dataclass(frozen=True)
class Kriging:
    covariance: Covariance
    gauges: Sites
    weights: np.ndarray

    @classmethod
    def through(
        cls, covariance: Covariance, gauges: Sites, years: np.ndarray, values: np.ndarray
    ) -> "Kriging":
        return cls(covariance, gauges, np.linalg.solve(covariance.observed(gauges, years), values))

    def at(self, sites: Sites) -> np.ndarray:
        return self.covariance.between(sites, self.gauges) @ self.weights


def fit_covariance(gauges: Sites, years: np.ndarray, values: np.ndarray) -> Covariance:
    """The most probable covariance, under wide log-normal priors that keep it off its bounds."""
    from scipy.optimize import minimize

    prior = np.log(Covariance(0.15, 0.2, 200, 0.15, 3, 0.2, 0.8))

    def cost(logs: np.ndarray) -> float:
        root = np.linalg.cholesky(Covariance(*np.exp(logs)).observed(gauges, years))
        whitened = np.linalg.solve(root, values)
        return (whitened @ whitened + ((logs - prior) ** 2).sum()) / 2 + np.log(
            root.diagonal()
        ).sum()

    best = minimize(cost, prior, method="L-BFGS-B", bounds=np.column_stack([prior - 4, prior + 4]))
    return Covariance(*np.exp(best.x).tolist())
