"""The GEV by maximum likelihood, stationary or not. The shape k has Hosking's sign."""

import numpy as np

from ..kernels import kernel
from .likelihood import no_maximum

# Above 1 the likelihood has no maximum; below −1 the law has no mean.
SHAPE_LIMIT = 1.0


def fit(values: np.ndarray, location: np.ndarray, scale: np.ndarray, prior: bool) -> np.ndarray:
    """The coefficients of the location and of ln scale, then k, for standardised values.

    `location` and `scale` hold one column a coefficient, the first of ones. With `prior`, k + 0.5
    follows the Beta(6, 9) law of Martins and Stedinger (2000).
    """
    best, least = np.empty(0), np.inf
    for shape in (-0.1, 0.2):
        start = np.zeros(location.shape[1] + scale.shape[1] + 1)
        start[0], start[-1] = -0.45, shape
        while not np.isfinite(cost(start, values, location, scale, prior)):
            start[location.shape[1]] += 0.5  # wider, until it holds every value
        found, value = _simplex(start, 0.2, values, location, scale, prior)
        for _ in range(
            20
        ):  # a simplex can collapse early, so it starts again until it gains nothing
            former = value
            found, value = _simplex(found, 0.01, values, location, scale, prior)
            if former - value < 1e-8:
                break
        if value < least:
            best, least = found, value
    if abs(best[-1]) > 0.99 * SHAPE_LIMIT or best[location.shape[1]] < -9:
        raise no_maximum()
    return best


def maximum_likelihood(values: np.ndarray) -> tuple[float, float, float]:
    centre, spread, ones = values.mean(), values.std(), np.ones((len(values), 1))
    location, log_scale, shape = fit((values - centre) / spread, ones, ones, False)
    return centre + spread * location, spread * np.exp(log_scale), shape


@kernel
def cost(
    point: np.ndarray, values: np.ndarray, location: np.ndarray, scale: np.ndarray, prior: bool
) -> float:
    """Minus the log-likelihood, and minus the log-prior if asked."""
    shape, first = point[-1], location.shape[1]
    if not abs(shape) < (0.5 if prior else SHAPE_LIMIT):
        return np.inf
    total = -5 * np.log(0.5 + shape) - 8 * np.log(0.5 - shape) if prior else 0.0
    log_scale, spread = point[first], np.exp(point[first])
    for row in range(len(values)):
        centre = 0.0
        for column in range(first):
            centre += point[column] * location[row, column]
        if scale.shape[1] > 1:
            log_scale = (point[first:-1] * scale[row]).sum()
            spread = np.exp(log_scale)
        reduced = (values[row] - centre) / spread
        if not shape * reduced < 1:
            return np.inf
        if shape:
            reduced = -np.log1p(-shape * reduced) / shape
        total += log_scale + (1 - shape) * reduced + np.exp(-reduced)
    return total


@kernel
def _simplex(
    start: np.ndarray,
    step: float,
    values: np.ndarray,
    location: np.ndarray,
    scale: np.ndarray,
    prior: bool,
) -> tuple[np.ndarray, float]:
    """Nelder and Mead (1965); scipy's spends far longer in Python than in the likelihood."""
    size = len(start)
    points = np.vstack((np.zeros((1, size)), step * np.eye(size))) + start
    costs = np.empty(size + 1)
    for index in range(size + 1):
        costs[index] = cost(points[index], values, location, scale, prior)
    for _ in range(1000 * size):
        low, high = costs.argmin(), costs.argmax()
        if costs[high] - costs[low] < 1e-10:
            break
        centre = (np.sum(points, 0) - points[high]) / size
        trial = 2 * centre - points[high]
        tried = cost(trial, values, location, scale, prior)
        if tried < costs[low] or np.count_nonzero(costs > tried) < 2:
            stretch = 2.0 if tried < costs[low] else 0.5 if tried < costs[high] else -0.5
            other = centre + stretch * (trial - centre)
            further = cost(other, values, location, scale, prior)
            if further < tried:
                trial, tried = other, further
        if tried < costs[high]:
            points[high], costs[high] = trial, tried
        else:
            for index in range(size + 1):
                points[index] = (points[index] + points[low]) / 2
                costs[index] = cost(points[index], values, location, scale, prior)
    return points[costs.argmin()].copy(), costs.min()
