"""The fifteen laws of Perreault et al. (1996), and the estimators of each."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats

from . import gev, halphen, likelihood, moments

EULER = np.euler_gamma
Estimator = Callable[[np.ndarray], Any]


@dataclass(frozen=True)
class Law:
    parameters: tuple[str, ...]
    distribution: Callable[..., Any]  # of the parameters; it has `logpdf` and `ppf`
    positive: bool  # whether it needs values above zero
    estimators: dict[str, Estimator]  # ml always; moments, lmoments and report where they exist
    # Whether the likelihood is smooth enough at these parameters for the delta method.
    is_regular: Callable[..., bool] = field(default=lambda *_: True)


class _Scipy:
    """A scipy law with its parameters, without the cost of freezing it."""

    def __init__(self, law: Any, *shapes: Any, loc: Any = 0, scale: Any = 1) -> None:
        self.logpdf = lambda values: law.logpdf(values, *shapes, loc, scale)
        self.ppf = lambda shares: law.ppf(shares, *shapes, loc, scale)


class _LogPearson:
    def __init__(self, mean: Any, deviation: Any, skew: Any) -> None:
        self.logs = _Scipy(stats.pearson3, skew, loc=mean, scale=deviation)

    def logpdf(self, values: np.ndarray) -> np.ndarray:
        return self.logs.logpdf(np.log10(values)) - np.log(values * np.log(10))

    def ppf(self, shares: np.ndarray) -> np.ndarray:
        return 10 ** self.logs.ppf(shares)


@dataclass(frozen=True)
class _GeneralisedGamma:
    """With w = (ln x − mu)/sigma, exp(q·w)/q² follows a gamma law of shape 1/q²."""

    mu: float
    sigma: float
    q: float

    def logpdf(self, values: np.ndarray) -> np.ndarray:
        shape, power = self.q**-2, self.q * (np.log(values) - self.mu) / self.sigma
        constant = np.log(abs(self.q)) + shape * (np.log(shape) - 1) - special.gammaln(shape)
        return constant + shape * (power - np.expm1(power)) - np.log(self.sigma * values)

    def ppf(self, shares: np.ndarray) -> np.ndarray:
        inverse = special.gammaincinv if self.q > 0 else special.gammainccinv
        return np.exp(
            self.mu + self.sigma / self.q * np.log(self.q**2 * inverse(self.q**-2, shares))
        )


def _estimators(
    ml: Estimator, by_moments: Any = None, by_l_moments: Any = None, **more: Estimator
) -> dict[str, Estimator]:
    found = {"ml": ml, "report": ml, **more}
    if by_moments:
        found["moments"] = lambda values: by_moments(*moments.ordinary(values))
    if by_l_moments:
        found["lmoments"] = lambda values: by_l_moments(*moments.linear(values))
    return found


def _unbiased_exponential(values: np.ndarray) -> tuple[float, float]:
    scale = len(values) * (values.mean() - values.min()) / (len(values) - 1)
    return values.min() - scale / len(values), scale


def _of_logarithms(estimator: Estimator) -> Estimator:
    return lambda values: estimator(np.log10(values))


def _halphen(kind: str) -> Law:
    estimators = _estimators(partial(halphen.maximum_likelihood, kind))
    return Law(("m", "alpha", "nu"), partial(halphen.Halphen, kind), True, estimators)


def _has_smooth_bound(mean: float, deviation: float, skew: float) -> bool:
    return 4 / max(skew**2, 1e-12) > 2.5  # the information is infinite at a shape of 2


_PEARSON = _estimators(likelihood.pearson_3, lambda *three: three, moments.pearson_3_by_l_moments)

LAWS = {
    "EXP": Law(
        ("m", "alpha"),
        lambda m, alpha: _Scipy(stats.expon, loc=m, scale=alpha),
        False,
        _estimators(
            lambda values: (values.min(), values.mean() - values.min()),
            lambda mean, deviation, _: (mean - deviation, deviation),
            lambda mean, scale, _: (mean - 2 * scale, 2 * scale),
            report=_unbiased_exponential,
        ),
        lambda *_: False,
    ),
    "GU": Law(
        ("u", "alpha"),
        lambda u, alpha: _Scipy(stats.gumbel_r, loc=u, scale=alpha),
        False,
        _estimators(
            likelihood.gumbel,
            lambda mean, deviation, _: (
                mean - EULER * deviation * 6**0.5 / np.pi,
                deviation * 6**0.5 / np.pi,
            ),
            lambda mean, scale, _: (mean - EULER * scale / np.log(2), scale / np.log(2)),
            report=partial(likelihood.gumbel, unbiased=True),
        ),
    ),
    "NO": Law(
        ("mu", "sigma"),
        lambda mu, sigma: _Scipy(stats.norm, loc=mu, scale=sigma),
        False,
        _estimators(
            lambda values: (values.mean(), values.std()),
            lambda mean, deviation, _: (mean, deviation),
            lambda mean, scale, _: (mean, scale * np.pi**0.5),
            report=lambda values: moments.ordinary(values)[:2],
        ),
    ),
    "LN2": Law(
        ("mu", "sigma"),
        lambda mu, sigma: _Scipy(stats.lognorm, sigma, scale=np.exp(mu)),
        True,
        _estimators(
            lambda values: (np.log(values).mean(), np.log(values).std()),
            moments.lognormal_by_moments,
            moments.lognormal_by_l_moments,
            report=lambda values: moments.ordinary(np.log(values))[:2],
        ),
    ),
    "WE": Law(
        ("alpha", "c"),
        lambda alpha, c: _Scipy(stats.weibull_min, c, scale=alpha),
        True,
        _estimators(likelihood.weibull, moments.weibull_by_moments, moments.weibull_by_l_moments),
    ),
    "GA": Law(
        ("alpha", "lambda"),
        lambda rate, shape: _Scipy(stats.gamma, shape, scale=1 / rate),
        True,
        _estimators(
            likelihood.gamma,
            lambda mean, deviation, _: (mean / deviation**2, (mean / deviation) ** 2),
            moments.gamma_by_l_moments,
        ),
    ),
    "GI": Law(
        ("alpha", "lambda"),
        lambda alpha, shape: _Scipy(stats.invgamma, shape, scale=alpha),
        True,
        _estimators(
            lambda values: likelihood.gamma(1 / values),
            lambda mean, deviation, _: (
                mean * (1 + (mean / deviation) ** 2),
                2 + (mean / deviation) ** 2,
            ),
        ),
    ),
    "LN3": Law(
        ("m", "mu", "sigma"),
        lambda m, mu, sigma: _Scipy(stats.lognorm, sigma, loc=m, scale=np.exp(mu)),
        False,
        _estimators(
            likelihood.lognormal_3, moments.lognormal_3_by_moments, moments.lognormal_3_by_l_moments
        ),
    ),
    "GEV": Law(
        ("u", "alpha", "k"),
        lambda u, alpha, k: _Scipy(stats.genextreme, k, loc=u, scale=alpha),
        False,
        _estimators(gev.maximum_likelihood, moments.gev_by_moments, moments.gev_by_l_moments),
        lambda u, alpha, k: k < 0.4,  # the information is infinite at 0.5
    ),
    "GG": Law(
        ("mu", "sigma", "q"), _GeneralisedGamma, True, _estimators(likelihood.generalised_gamma)
    ),
    "P3": Law(
        ("mean", "sd", "skew"),
        lambda mean, deviation, skew: _Scipy(stats.pearson3, skew, loc=mean, scale=deviation),
        False,
        _PEARSON,
        _has_smooth_bound,
    ),
    "LP3": Law(
        ("log10_mean", "log10_sd", "log10_skew"),
        _LogPearson,
        True,
        {name: _of_logarithms(each) for name, each in _PEARSON.items()}
        | {"report": moments.sundry_averages},
        _has_smooth_bound,
    ),
    "HA": _halphen("A"),
    "HB": _halphen("B"),
    "HB-1": _halphen("B-1"),
}
