"""Growth curves by L-moments, after Hosking and Wallis (1997). Each has a mean of one."""

from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special, stats

from ..statistics import moments

LAWS = ("GLO", "GEV", "GNO", "PE3", "GPA")
_SCORES = np.linspace(-7, 7, 2801)


class Growth(NamedTuple):
    """Location, scale and shape; for PE3, mean, deviation and skew. They may be arrays."""

    law: str
    location: Any
    scale: Any
    shape: Any

    def at(self, shares: np.ndarray) -> np.ndarray:
        if self.law == "PE3":
            return stats.pearson3.ppf(shares, self.shape, self.location, self.scale)
        reduced = {
            "GLO": special.logit,
            "GEV": lambda p: -np.log(-np.log(p)),
            "GNO": special.ndtri,
            "GPA": lambda p: -np.log1p(-p),
        }[self.law](shares)
        return self.location + self.scale * reduced * special.exprel(-self.shape * reduced)

    def l_kurtosis(self) -> float:
        shares = special.ndtr(_SCORES)
        weighted = self.at(shares) * np.exp(-(_SCORES**2) / 2)
        second, fourth = (weighted @ special.eval_sh_legendre(order, shares) for order in (1, 3))
        return float(fourth / second)


def fit_growth(law: str, l_cv: Any, l_skew: Any) -> Growth:
    one = np.ones_like(l_cv)
    if law == "GEV":
        return Growth(law, *moments.gev_by_l_moments(one, l_cv, l_skew))
    if law == "PE3":
        return Growth(law, *moments.pearson_3_by_l_moments(one, l_cv, l_skew))
    if law == "GPA":
        shape = (1 - 3 * l_skew) / (1 + l_skew)
        return Growth(law, 1 - (2 + shape) * l_cv, (1 + shape) * (2 + shape) * l_cv, shape)
    sign, size = np.where(l_skew < 0, -1, 1), np.maximum(np.abs(l_skew), 5e-4)
    if law == "GLO":
        shape = -sign * size
        scale = l_cv * np.sinc(shape)
        return Growth(law, 1 - scale * (1 - 1 / np.sinc(shape)) / shape, scale, shape)
    bound, log_median, sigma = moments.lognormal_3_by_l_moments(0 * one, l_cv, size)
    return Growth(
        law, 1 + sign * (bound + np.exp(log_median)), sigma * np.exp(log_median), -sign * sigma
    )


class Kappa(NamedTuple):
    location: float
    scale: float
    k: float
    h: float  # −1 is the generalised logistic

    def at(self, shares: np.ndarray) -> np.ndarray:
        logs = np.log(-np.expm1(self.h * np.log(shares)) / self.h)
        return self.location - self.scale * np.expm1(self.k * logs) / self.k


def fit_kappa(l_cv: float, l_skew: float, l_kurtosis: float) -> Kappa | None:
    """There is none above the line of the generalised logistic, nor far below the Pareto's."""
    if l_kurtosis >= (1 + 5 * l_skew**2) / 6:
        return None

    def gaps(point: np.ndarray) -> np.ndarray:
        one, two, three, four = _kappa_terms(*point)
        ratios = np.array([-one + 3 * two - 2 * three, one - 6 * two + 10 * three - 5 * four]) / (
            one - two
        )
        return np.nan_to_num(ratios - (l_skew, l_kurtosis), nan=9, posinf=9, neginf=9)

    for h in (-0.3, 0.3, 1.001, 3):
        with np.errstate(all="ignore"):
            start = np.clip(0.25 - 1.5 * l_skew, -0.9, 0.9) + 1e-3, h
            found = optimize.least_squares(
                gaps, start, bounds=([-0.999, -1], [50, 50]), xtol=1e-12, gtol=1e-14
            )
        if np.abs(found.fun).max() < 1e-6:
            k, h = found.x
            one, two, *_ = _kappa_terms(k, h)
            scale = l_cv * k / (one - two)
            return Kappa(1 - scale * (1 - one) / k, scale, k, h)
    return None


def _kappa_terms(k: float, h: float) -> np.ndarray:
    orders = np.arange(1, 5)
    if h < 0 and h * k <= -1:
        return orders * np.nan
    first = orders / h if h > 0 else -k - orders / h
    return orders * np.exp(special.betaln(first, 1 + k) - (1 + k) * np.log(abs(h)))
