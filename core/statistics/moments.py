"""Estimators by moments and by L-moments (Hosking and Wallis 1997, appendix).

They work along the last axis, so that a bootstrap is one call. Where no law fits they give NaN.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from ..errors import NoFit

Estimates = tuple[np.ndarray, ...]


def ordinary(values: np.ndarray) -> Estimates:
    """Mean, deviation and skew, corrected for the size of the sample as Bulletin 17C does."""
    count, mean, deviation = values.shape[-1], values.mean(axis=-1), values.std(axis=-1, ddof=1)
    cubes = ((values - mean[..., None]) ** 3).sum(axis=-1)
    return mean, deviation, count * cubes / ((count - 1) * (count - 2) * deviation**3)


def linear(values: np.ndarray) -> Estimates:
    """The first two L-moments and the L-skewness."""
    count = values.shape[-1]
    ranks = np.arange(count)
    first, second = ranks / (count - 1), ranks * (ranks - 1) / ((count - 1) * (count - 2))
    weights = np.stack([np.ones(count), 2 * first - 1, 6 * second - 6 * first + 1]) / count
    mean, scale, third = np.moveaxis(np.sort(values) @ weights.T, -1, 0)
    return mean, scale, third / scale


def _solve(
    function: Callable[[np.ndarray], np.ndarray], target: np.ndarray, low: float, high: float
) -> np.ndarray:
    """Invert a smooth, monotonic function by interpolation in a fine table."""
    grid = np.linspace(low, high, 20_000)
    order = slice(None, None, 1 if function(grid[-1]) > function(grid[0]) else -1)
    return np.interp(target, function(grid)[order], grid[order], np.nan, np.nan)


def gev_by_moments(mean: np.ndarray, deviation: np.ndarray, skew: np.ndarray) -> Estimates:
    def skew_of(shape: np.ndarray) -> np.ndarray:
        one, two, three = (special.gamma(1 + order * shape) for order in (1, 2, 3))
        return np.sign(shape) * (3 * one * two - three - 2 * one**3) / (two - one**2) ** 1.5

    shape = _solve(skew_of, skew, -0.33, 2)
    first = special.gamma(1 + shape)
    scale = deviation * np.abs(shape) / np.sqrt(special.gamma(1 + 2 * shape) - first**2)
    return mean - scale * (1 - first) / shape, scale, shape


def gev_by_l_moments(mean: np.ndarray, scale: np.ndarray, skew: np.ndarray) -> Estimates:
    shape = _solve(lambda k: 2 * (1 - 3**-k) / (1 - 2**-k) - 3, skew, -0.99, 5)
    alpha = scale * shape / ((1 - 2**-shape) * special.gamma(1 + shape))
    return mean - alpha * (1 - special.gamma(1 + shape)) / shape, alpha, shape


def weibull_by_moments(mean: np.ndarray, deviation: np.ndarray, _: np.ndarray) -> Estimates:
    def variation(inverse: np.ndarray) -> np.ndarray:
        return np.sqrt(special.gamma(1 + 2 * inverse) / special.gamma(1 + inverse) ** 2 - 1)

    inverse = _solve(variation, deviation / mean, 1e-4, 5)
    return mean / special.gamma(1 + inverse), 1 / inverse


def weibull_by_l_moments(mean: np.ndarray, scale: np.ndarray, _: np.ndarray) -> Estimates:
    inverse = -np.log2(1 - scale / mean)
    return mean / special.gamma(1 + inverse), 1 / inverse


def lognormal_by_moments(mean: np.ndarray, deviation: np.ndarray, _: np.ndarray) -> Estimates:
    variance = np.log1p((deviation / mean) ** 2)
    return np.log(mean) - variance / 2, np.sqrt(variance)


def lognormal_by_l_moments(mean: np.ndarray, scale: np.ndarray, _: np.ndarray) -> Estimates:
    sigma = 2 * special.erfinv(scale / mean)
    return np.log(mean) - sigma**2 / 2, sigma


def lognormal_3_by_moments(mean: np.ndarray, deviation: np.ndarray, skew: np.ndarray) -> Estimates:
    above = deviation / (2 * np.sinh(np.arcsinh(np.where(skew > 1e-3, skew, np.nan) / 2) / 3))
    return mean - above, *lognormal_by_moments(above, deviation, skew)


def lognormal_3_by_l_moments(mean: np.ndarray, scale: np.ndarray, skew: np.ndarray) -> Estimates:
    def skew_of(sigma: np.ndarray) -> np.ndarray:
        return (1 - 12 * special.owens_t(sigma / np.sqrt(2), 3**-0.5)) / special.erf(sigma / 2)

    sigma = _solve(skew_of, skew, 1e-3, 5)
    above = scale / special.erf(sigma / 2)
    return mean - above, np.log(above) - sigma**2 / 2, sigma


def gamma_by_l_moments(mean: np.ndarray, scale: np.ndarray, _: np.ndarray) -> Estimates:
    shape = np.exp(
        _solve(
            lambda log: special.poch(np.exp(log), 0.5) / np.exp(log) / np.sqrt(np.pi),
            scale / mean,
            -5,
            16,
        )
    )
    return shape / mean, shape


def pearson_3_by_l_moments(mean: np.ndarray, scale: np.ndarray, skew: np.ndarray) -> Estimates:
    size = _solve(
        lambda g: 6 * special.betainc(4 / g**2, 8 / g**2, 1 / 3) - 3,
        np.maximum(np.abs(skew), 2e-4),
        1e-3,
        12,
    )
    shape = 4 / size**2
    return mean, scale * np.sqrt(np.pi * shape) / special.poch(shape, 0.5), np.sign(skew) * size


def sundry_averages(values: np.ndarray) -> tuple[float, float, float]:
    """The log-Pearson III that has the sample's three means: arithmetic, geometric and harmonic."""
    logs = np.log(values)
    above, below = (np.log(np.exp(sign * (logs - logs.mean())).mean()) for sign in (1, -1))

    def cumulant(scale: float) -> float:
        return -np.log1p(-scale) - scale

    def excess(scale: float) -> float:
        return (cumulant(scale) / cumulant(-scale) if abs(scale) > 1e-7 else 1) - above / below

    if excess(-0.999999) * excess(0.999999) > 0:
        raise NoFit("No law of this kind has the moments of the sample.")
    scale = optimize.brentq(excess, -0.999999, 0.999999, xtol=1e-12) or 1e-7
    root = np.sqrt(above / cumulant(scale))
    return logs.mean() / np.log(10), abs(scale) * root / np.log(10), 2 * np.sign(scale) / root
