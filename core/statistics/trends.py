"""The non-stationary GEV of Jourdain and Ouarda (2006, section 2.1), chosen by deviance."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from ..errors import NoFit
from . import gev
from .hypotheses import LEVEL

Covariates = dict[str, np.ndarray]  # "t", and "x" if there is another

# The terms of the location and of ln scale, and the simpler models that each extends.
MODELS: dict[str, tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]]] = {
    "stationary": ((), (), ()),
    "linear": (("t",), (), ("stationary",)),
    "quadratic": (("t", "tt"), (), ("linear", "stationary")),
    "linear_scale": (("t",), ("t",), ("linear", "stationary")),
    "covariate": (("x",), (), ("stationary",)),
    "covariate_quadratic": (("x", "xx"), (), ("covariate", "stationary")),
    "linear_covariate": (("t", "x"), (), ("linear", "covariate", "stationary")),
}


def _design(terms: tuple[str, ...], covariates: Covariates) -> np.ndarray:
    return np.column_stack(
        [np.ones(len(covariates["t"])), *(covariates[term[0]] ** len(term) for term in terms)]
    )


@dataclass(frozen=True)
class Trend:
    model: str
    coefficients: np.ndarray  # of the location, of ln scale, then k
    covariance: np.ndarray
    log_likelihood: float

    @property
    def names(self) -> list[str]:
        location, scale, _ = MODELS[self.model]
        return [
            "u",
            *(f"u_{term}" for term in location),
            "ln_alpha",
            *(f"ln_alpha_{term}" for term in scale),
            "k",
        ]

    @property
    def uses_covariate(self) -> bool:
        return "x" in MODELS[self.model][0]

    def quantiles(self, covariates: Covariates, period: float) -> tuple[np.ndarray, np.ndarray]:
        """The quantile at each value of the covariates, and its deviation by the delta method."""
        location, scale = (_design(terms, covariates) for terms in MODELS[self.model][:2])
        split = location.shape[1]
        shape = self.coefficients[-1]
        log = np.log(-np.log(1 - 1 / period))
        spread = np.exp(scale @ self.coefficients[split:-1])
        rise, after, before = (
            -log * special.exprel((shape + step) * log) * spread for step in (0, 1e-5, -1e-5)
        )
        slopes = np.column_stack([location, scale * rise[:, None], (after - before) / 2e-5])
        variances = np.einsum("ij,jk,ik->i", slopes, self.covariance, slopes)
        return location @ self.coefficients[:split] + rise, np.sqrt(
            np.where(variances > 0, variances, np.nan)
        )

    def against(self, simpler: "Trend") -> tuple[float, float]:
        """The deviance, and its p-value."""
        deviance = max(2 * (self.log_likelihood - simpler.log_likelihood), 0)
        return deviance, float(
            stats.chi2.sf(deviance, len(self.coefficients) - len(simpler.coefficients))
        )


def fit_trend(model: str, values: np.ndarray, covariates: Covariates, prior: bool) -> Trend:
    centre, spread, count = values.mean(), values.std(), len(values)
    # The search runs on orthogonal columns of unit size; `back` undoes that.
    designs, back = list[np.ndarray](), np.eye(sum(map(len, MODELS[model][:2])) + 3)
    for terms, unit in zip(MODELS[model][:2], (spread, 1), strict=True):
        design = _design(terms, covariates)
        columns, root = np.linalg.qr(design)
        if np.any(np.abs(root.diagonal()) <= 1e-9 * np.linalg.norm(design, axis=0)):
            raise NoFit("The covariate is constant, or follows time exactly.")
        factor, start = np.sign(root[0, 0]) * np.sqrt(count), sum(each.shape[1] for each in designs)
        designs.append(np.ascontiguousarray(columns * factor))
        back[start : start + len(root), start : start + len(root)] = (
            unit * factor * np.linalg.inv(root)
        )
    arguments = (values - centre) / spread, designs[0], designs[1]
    point = gev.fit(*arguments, prior)
    steps = 1e-4 * np.eye(len(point))

    def curvature(one: np.ndarray, other: np.ndarray) -> float:
        corners = ((a * b, point + a * one + b * other) for a in (1, -1) for b in (1, -1))
        return sum(sign * gev.cost(corner, *arguments, prior) for sign, corner in corners) / 4e-8

    hessian = np.array([[curvature(one, other) for other in steps] for one in steps])
    coefficients = back @ point
    coefficients[0] += centre
    coefficients[designs[0].shape[1]] += np.log(spread)
    log_likelihood = -gev.cost(point, *arguments, False) - count * np.log(spread)
    inverse = np.linalg.inv(hessian) if np.isfinite(hessian).all() else hessian * np.nan
    return Trend(model, coefficients, back @ inverse @ back.T, log_likelihood)


def choose(trends: dict[str, Trend]) -> Trend:
    """The most likely of the models that beat every simpler one that they extend."""
    justified = [
        trend
        for name, trend in trends.items()
        if all(
            trend.against(trends[simpler])[1] < LEVEL
            for simpler in MODELS[name][2]
            if simpler in trends
        )
    ]
    return max(justified, key=lambda trend: trend.log_likelihood - len(trend.coefficients))
