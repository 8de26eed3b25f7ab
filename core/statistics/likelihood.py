"""Maximum likelihood. Each law is reduced to a search in one variable that has no unit."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from ..errors import NoFit

Parameters = tuple[float, ...]
_LOG_GAPS = np.linspace(
    np.log(1e-5), np.log(1e3), 90
)  # from a threshold to the data, in deviations


def no_maximum() -> NoFit:
    return NoFit("The likelihood has no maximum inside the law's range.")


def gamma_shape(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Along the last axis: the shape of a gamma law, and the mean log-likelihood that it gives."""
    mean = values.mean(axis=-1, keepdims=True)
    gap = -np.log(values / mean).mean(axis=-1)
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)  # Minka (2002)
    for _ in range(4):
        excess = np.log(shape) - special.digamma(shape) - gap
        shape = 1 / (1 / shape + excess / (shape - shape**2 * special.zeta(2, shape)))
    level = shape * (np.log(shape) - 1 - gap) - special.gammaln(shape) + gap - np.log(mean[..., 0])
    return shape, level


def gamma(values: np.ndarray) -> Parameters:
    shape = float(gamma_shape(values)[0])
    return shape / values.mean(), shape


def gumbel(values: np.ndarray, unbiased: bool = False) -> Parameters:
    count, spread = len(values), values.std()
    reduced = (values - values.min()) / spread

    def excess(scale: float) -> float:
        return scale - reduced.mean() + np.average(reduced, weights=np.exp(-reduced / scale))

    scale = optimize.brentq(excess, 1e-4, 20, xtol=1e-12) * (
        count / (count - 0.8) if unbiased else 1
    )
    location = -scale * np.log(np.exp(-reduced / scale).mean()) - unbiased * 0.7 * scale / count
    return values.min() + spread * location, spread * scale


def weibull(values: np.ndarray) -> Parameters:
    location, scale = gumbel(-np.log(values))
    return np.exp(-location), 1 / scale


def lognormal_3(values: np.ndarray) -> Parameters:
    reduced = (values - values.min()) / values.std()

    def level(log_gaps: np.ndarray) -> np.ndarray:
        logs = np.log(reduced + np.exp(log_gaps)[..., None])
        return -logs.mean(axis=-1) - np.log(logs.std(axis=-1))

    if not (found := _peak(level, _LOG_GAPS)):
        raise no_maximum()
    threshold = values.min() - values.std() * np.exp(found[1])
    logs = np.log(values - threshold)
    return threshold, logs.mean(), logs.std()


def pearson_3(values: np.ndarray) -> Parameters:
    """Mean, deviation and skew, with the bound on either side."""
    fits, toward_normal = [], 0
    for side in (1, -1):
        reduced = (side * values - (side * values).min()) / values.std()

        def level(log_gaps: np.ndarray, reduced: np.ndarray = reduced) -> np.ndarray:
            return gamma_shape(reduced + np.exp(log_gaps)[..., None])[1]

        toward_normal += int(level(_LOG_GAPS[-2:]).argmax())
        if found := _peak(level, _LOG_GAPS):
            shifted = reduced + np.exp(found[1])
            root = np.sqrt(gamma_shape(shifted)[0])
            fits.append((found[0], values.std() * shifted.mean() / root, side * 2 / root))
    if not fits and toward_normal < 2:
        raise no_maximum()
    return values.mean(), *(max(fits)[1:] if fits else (values.std(), 0.0))


def generalised_gamma(values: np.ndarray) -> Parameters:
    """As Prentice (1974) writes it, which stays finite on the way to the log-normal."""
    logs = np.log(values)
    reduced = (logs - logs.mean()) / logs.std()

    def level(powers: np.ndarray) -> np.ndarray:
        powers = np.where(np.abs(powers) < 1e-3, 1e-3, powers)
        return gamma_shape(np.exp(powers[..., None] * reduced))[1] + np.log(np.abs(powers))

    if not (found := _peak(level, np.sinh(np.linspace(-3.5, 3.5, 80)))):
        raise no_maximum()
    power = found[1] if abs(found[1]) >= 1e-3 else 1e-3
    raised = np.exp(power * reduced)
    skew = np.sign(power) / np.sqrt(gamma_shape(raised)[0])
    return logs.mean() + logs.std() * np.log(raised.mean()) / power, logs.std() * skew / power, skew


def _peak(
    level: Callable[[np.ndarray], np.ndarray], grid: np.ndarray
) -> tuple[float, float] | None:
    """The height and place of the highest peak inside a grid.

    The ends do not count: as a threshold nears the data, the likelihood can rise without bound.
    """
    levels = level(grid)
    peaks = 1 + np.flatnonzero((levels[1:-1] > levels[:-2]) & (levels[1:-1] >= levels[2:]))
    if not len(peaks):
        return None
    best = peaks[levels[peaks].argmax()]
    found = optimize.minimize_scalar(
        lambda place: -level(np.asarray(place)),
        bounds=(grid[best - 1], grid[best + 1]),
        options={"xatol": 1e-7},
    )
    return -found.fun, found.x
