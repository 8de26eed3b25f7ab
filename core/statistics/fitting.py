"""One law fitted to one sample: its criteria, its quantiles and their 95 % intervals."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from ..errors import NoFit, SiteError
from .laws import LAWS
from .likelihood import no_maximum

FEWEST_VALUES = 10
Z_95 = 1.959964
EMVA_PERIODS = np.array([2, 5, 10, 20, 50, 100])
SEED = 1996
RUNAWAY_RANGES = 30
_SCORES = np.linspace(-5.5, 5.5, 441)


class Interval(NamedTuple):
    sd: np.ndarray
    low: np.ndarray
    high: np.ndarray
    method: str


def check_sample(values: np.ndarray) -> None:
    if len(values) < FEWEST_VALUES:
        raise SiteError(
            "The series has {count} values, and a fit needs {least}. Use a longer record.",
            count=len(values),
            least=FEWEST_VALUES,
        )
    if len(np.unique(values)) < 5 or values.std() < 1e-7 * np.abs(values).max():
        raise SiteError("The series is constant or nearly so, and no law fits it. Check the data.")


def cunnane(count: int) -> np.ndarray:
    return (np.arange(1, count + 1) - 0.4) / (count + 0.2)


@dataclass(frozen=True)
class Fit:
    law: str
    estimator: str
    values: np.ndarray
    parameters: np.ndarray

    @cached_property
    def distribution(self) -> Any:
        return LAWS[self.law].distribution(*self.parameters)

    def quantiles(self, periods: np.ndarray) -> np.ndarray:
        return self.distribution.ppf(1 - 1 / periods)

    def credible_quantiles(self, periods: np.ndarray) -> np.ndarray:
        """NaN where the tail has run so far past the sample that the figure means nothing."""
        quantiles, median = self.quantiles(periods), np.median(self.values)
        return np.where(
            quantiles - median < RUNAWAY_RANGES * np.ptp(self.values), quantiles, np.nan
        )

    @cached_property
    def log_likelihood(self) -> float:
        """Minus infinity if the law says that one of the values cannot happen."""
        return float(self.distribution.logpdf(self.values).sum())

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return len(self.parameters) * np.log(len(self.values)) - 2 * self.log_likelihood

    @cached_property
    def emva(self) -> float:
        """The mean gap to the sample's own quantiles on normal paper, with no extrapolation."""
        positions = cunnane(len(self.values))
        periods = EMVA_PERIODS[positions[-1] >= 1 - 1 / EMVA_PERIODS]
        own = np.interp(
            special.ndtri(1 - 1 / periods), special.ndtri(positions), np.sort(self.values)
        )
        return float(np.abs(self.quantiles(periods) - own).mean())

    def chi_square(self) -> tuple[float, float]:
        """Pearson's test on classes of equal probability that expect five values or more."""
        count = min(len(self.values) // 5, int(2 * len(self.values) ** 0.4))
        if count < len(self.parameters) + 2:
            return np.nan, np.nan
        classes = np.searchsorted(self.distribution.ppf(np.arange(1, count) / count), self.values)
        return tuple(
            stats.chisquare(np.bincount(classes, minlength=count), ddof=len(self.parameters))
        )

    def interval(self, periods: np.ndarray, method: str, samples: int) -> Interval:
        """By the delta method if asked and if it holds for this fit; otherwise by bootstrap."""
        by_likelihood = self.estimator in ("ml", "report")
        if method == "delta" and by_likelihood and LAWS[self.law].is_regular(*self.parameters):
            with np.errstate(all="ignore"):
                sd = self._delta_sd(periods)
            if np.isfinite(sd).all():
                centre = self.quantiles(periods)
                return Interval(sd, centre - Z_95 * sd, centre + Z_95 * sd, "delta")
        return self._bootstrap(periods, samples)

    def _delta_sd(self, periods: np.ndarray) -> np.ndarray:
        """With the expected information, integrated over the law's own quantiles."""
        make, count = LAWS[self.law].distribution, len(self.values)
        if self.estimator == "report" and self.law in ("NO", "LN2"):
            sd = self.parameters[1] * np.sqrt(
                1 / count + special.ndtri(1 / periods) ** 2 / (2 * count - 2)
            )
            return sd * (self.quantiles(periods) if self.law == "LN2" else 1)
        points = self.distribution.ppf(special.ndtr(_SCORES))
        weights = special.softmax(-(_SCORES**2) / 2)
        scores, slopes = [], []
        for direction in np.eye(len(self.parameters)):
            # The step is tuned to change the density by a set amount, whatever the unit.
            step = 1e-7 * (abs(self.parameters @ direction) or 1)
            for _ in range(4):
                above, below = (
                    make(*(self.parameters + sign * step * direction)) for sign in (1, -1)
                )
                change = above.logpdf(points) - below.logpdf(points)
                step *= np.clip(1e-4 / np.abs(change[np.abs(_SCORES) < 2]).mean(), 1e-3, 1e4)
            scores.append(change)
            slopes.append(above.ppf(1 - 1 / periods) - below.ppf(1 - 1 / periods))
        matrix = np.column_stack(scores) * np.sqrt(weights)[:, None]
        inside = np.isfinite(matrix).all(axis=1)  # a step moves a bound past the outermost points
        if weights[inside].sum() < 0.999:
            return np.full(len(periods), np.nan)
        root = np.linalg.qr(matrix[inside]).R
        return np.linalg.norm(np.linalg.solve(root.T, np.array(slopes)), axis=0) / np.sqrt(count)

    def _bootstrap(self, periods: np.ndarray, samples: int) -> Interval:
        """Percentiles of the quantiles of seeded samples that are drawn from the fitted law."""
        law, shares = LAWS[self.law], 1 - 1 / periods
        drawn = self.distribution.ppf(
            np.random.default_rng(SEED).random((samples, len(self.values)))
        )
        estimate, found = law.estimators[self.estimator], []
        with np.errstate(all="ignore"):
            if self.estimator in ("moments", "lmoments"):
                found = law.distribution(*(each[:, None] for each in estimate(drawn))).ppf(shares)
            else:
                for sample in drawn:
                    with suppress(NoFit, np.linalg.LinAlgError):
                        found.append(law.distribution(*estimate(sample)).ppf(shares))
        quantiles = np.reshape(found, (-1, len(periods)))
        quantiles = quantiles[np.isfinite(quantiles).all(axis=1)]
        if len(quantiles) < samples / 2:  # the few that can be fitted are no fair picture
            unknown = np.full(len(periods), np.nan)
            return Interval(unknown, unknown, unknown, "none")
        low, high = np.percentile(quantiles, [2.5, 97.5], axis=0)
        return Interval(quantiles.std(axis=0, ddof=1), low, high, "bootstrap")


def fit(law: str, estimator: str, values: np.ndarray) -> Fit:
    if estimator not in LAWS[law].estimators:
        raise NoFit("This law has no such estimator here. Use maximum likelihood.")
    if LAWS[law].positive and values.min() <= 0:
        raise NoFit(
            "This law needs values above zero, and the series has zeros or negative values."
        )
    with np.errstate(all="ignore"):
        try:
            parameters = np.array(LAWS[law].estimators[estimator](values), float)
        except np.linalg.LinAlgError:
            raise no_maximum() from None
    if not np.isfinite(parameters).all():
        raise NoFit("No law of this kind has the moments of the sample.")
    return Fit(law, estimator, values, parameters)


def recommend(fits: list[Fit]) -> tuple[Fit, list[Fit]]:
    """The choice and its rivals: of the laws within 2 of the best AIC, the simplest, then by EMVA.

    This follows the order of section 2.5.3 of Perreault et al. (1996), who then chose by eye.
    """
    # Maximum likelihood puts the exponential's bound on the least value, which flatters it by 2.
    scores = [each.aic + 2 * ((each.law, each.estimator) == ("EXP", "ml")) for each in fits]
    close = [each for each, score in zip(fits, scores, strict=True) if score <= min(scores) + 2]
    return min(close, key=lambda each: (len(each.parameters), each.emva)), close
