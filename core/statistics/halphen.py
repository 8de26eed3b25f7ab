"""The laws of Halphen, as table 2.1 of Perreault et al. (1996) writes them.

With t = ln(x/m), each density is proportional to the exponential of three terms in t. They are
integrated numerically, since the closed forms overflow or lose their digits on ordinary floods.
"""

from functools import cached_property

import numpy as np
from scipy import integrate, special

from ..errors import NoFit
from .likelihood import Parameters, gamma_shape

# Far to the left, where a law of kind B with a small nu keeps a thin tail.
_STRETCH = np.linspace(-11, 5.5, 4501)
LEAST_NU = 0.005


def _terms(kind: str, logs: np.ndarray) -> np.ndarray:
    """Of kind A or B. Their coefficients are set in `Halphen`."""
    with np.errstate(over="ignore"):
        return np.stack([logs, -np.exp(logs), -np.exp(-logs if kind == "A" else 2 * logs)], axis=-1)


class Halphen:
    """A distribution of kind A, B or B-1, with the methods of scipy's that are needed here."""

    def __init__(self, kind: str, m: float, alpha: float, nu: float) -> None:
        self.kind, self.m, self.sign = kind[0], m, -1 if kind == "B-1" else 1
        if kind == "A":
            self.coefficients = np.array([nu, alpha, alpha])
            self.mode, curvature = np.arcsinh(nu / (2 * alpha)), np.hypot(nu, 2 * alpha)
        else:
            self.coefficients = np.array([2 * nu, -alpha, 1])
            peak = (alpha + np.sqrt(alpha**2 + 16 * nu)) / 4
            self.mode, curvature = np.log(peak), 2 * peak**2 + 2 * nu
        self.width = min(curvature**-0.5, 1.0)

    def _exponent(self, logs: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):  # far in a tail, where the density is nil
            return (_terms(self.kind, logs) - _terms(self.kind, self.mode)) @ self.coefficients

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray, float]:
        """Values of t, the normal scores of their probabilities, and ln of the total."""
        logs = self.mode + self.width * np.sinh(_STRETCH)
        density = np.exp(self._exponent(logs)) * self.width * np.cosh(_STRETCH)
        areas = integrate.cumulative_simpson(density, x=_STRETCH, initial=0)
        shares = areas / areas[-1]
        kept = (shares > 1e-12) & (shares < 1 - 1e-12)
        return logs[kept], special.ndtri(shares[kept]), np.log(areas[-1])

    def logpdf(self, values: np.ndarray) -> np.ndarray:
        return self._exponent(self.sign * np.log(values / self.m)) - self._table[2] - np.log(values)

    def ppf(self, shares: np.ndarray) -> np.ndarray:
        logs, scores, _ = self._table
        with np.errstate(over="ignore"):
            return self.m * np.exp(
                self.sign * np.interp(self.sign * special.ndtri(shares), scores, logs)
            )


def maximum_likelihood(kind: str, values: np.ndarray) -> Parameters:
    if kind == "B-1":
        m, alpha, nu = maximum_likelihood("B", 1 / values)
        return 1 / m, alpha, nu
    unit = np.exp(np.log(values).mean())
    scaled = values / unit
    # The likelihood is concave, so its slope at each limiting law says whether there is a maximum.
    shape = float(gamma_shape(scaled)[0])
    if kind == "A":
        product = scaled.mean() * (1 / scaled).mean()
        inside = max(shape, float(gamma_shape(1 / scaled)[0])) < product / (product - 1)
    else:
        inside = shape < scaled.mean() ** 2 / scaled.var()
    first, second, third = _newton(kind, np.log(scaled), shape) if inside else (0, 0, 0)
    if not (third > 0 and (second > 0 if kind == "A" else first > 2 * LEAST_NU)):
        raise NoFit("The likelihood is highest at a limit of the law, such as the gamma law.")
    if kind == "A":
        return unit * np.sqrt(third / second), np.sqrt(second * third), first
    return unit / np.sqrt(third), -second / np.sqrt(third), first / 2


def _newton(kind: str, logs: np.ndarray, shape: float) -> np.ndarray:
    """The coefficients that give the terms their means in the sample, from the gamma law's."""
    stretch = np.linspace(-3.3 if kind == "A" else -11, 3.3, 1001)
    terms = _terms(kind, logs.std() * np.sinh(stretch)) - _terms(kind, logs).mean(axis=0)
    widths = np.log(np.cosh(stretch))
    point = np.array([shape, shape / np.exp(logs).mean(), 0])
    for _ in range(200):
        weights = special.softmax(terms @ point + widths)
        slope = weights @ terms
        root = np.linalg.qr(np.sqrt(weights)[:, None] * (terms - slope)).R
        step = np.linalg.solve(root, np.linalg.solve(root.T, slope))
        if slope @ step < 1e-13:
            break
        for _ in range(60):
            if special.logsumexp(terms @ (point - step) + widths) <= special.logsumexp(
                terms @ point + widths
            ):
                point = point - step
                break
            step /= 2
        else:
            break
    return point
