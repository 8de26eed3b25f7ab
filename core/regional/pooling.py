"""Whether sites form a region, and how sure its growth curve is (Hosking and Wallis 1997)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from .growth import Growth, Kappa, fit_growth, fit_kappa

SEED = 1997
FEWEST_FOR_DISCORDANCY = 5
ACCEPTABLE_Z = 1.645


def ratios_of(values: np.ndarray, is_sorted: bool = False) -> np.ndarray:
    """Along the last axis: the mean, L-CV, L-skewness and L-kurtosis."""
    found = (values if is_sorted else np.sort(values)) @ _weights(values.shape[-1]).T
    found[..., 2:] /= found[..., 1:2]
    found[..., 1] /= found[..., 0]
    return found


@lru_cache(maxsize=256)
def _weights(count: int) -> np.ndarray:
    b0, b1, b2, b3 = (
        special.comb(np.arange(count), order) / special.comb(count - 1, order) for order in range(4)
    )
    return (
        np.stack([b0, 2 * b1 - b0, 6 * b2 - 6 * b1 + b0, 20 * b3 - 30 * b2 + 12 * b1 - b0]) / count
    )


class Homogeneity(NamedTuple):
    spreads: np.ndarray  # V1 to V3
    measures: np.ndarray  # H1 to H3
    simulated: Kappa
    is_fallback: bool  # the generalised logistic, for want of a kappa law
    kurtosis_bias: float
    kurtosis_sd: float


@dataclass(frozen=True)
class Region:
    years: np.ndarray
    ratios: np.ndarray  # by site: L-CV, L-skewness and L-kurtosis

    @property
    def weights(self) -> np.ndarray:
        return self.years / self.years.sum()

    @property
    def average(self) -> np.ndarray:
        return self.weights @ self.ratios

    def growth(self, law: str) -> Growth:
        return fit_growth(law, *self.average[:2])

    def discordancy(self) -> tuple[np.ndarray, float]:
        """Each site's D, and the value above which a site is discordant."""
        count, centred = len(self.years), self.ratios - self.ratios.mean(axis=0)
        if count < FEWEST_FOR_DISCORDANCY or np.linalg.matrix_rank(centred, 1e-9) < 3:
            return np.full(count, np.nan), np.nan
        point = stats.f.isf(0.1 / count, 3, count - 4)
        distances = (
            count
            / 3
            * np.einsum("ij,ji->i", centred, np.linalg.solve(centred.T @ centred, centred.T))
        )
        return distances, min((count - 1) * point / (count - 4 + 3 * point), 3)

    def homogeneity(self, simulations: int) -> Homogeneity:
        kappa, generator = fit_kappa(*self.average), np.random.default_rng(SEED)
        law = kappa or Kappa(*self.growth("GLO")[1:], -1)
        drawn = np.empty((simulations, *self.ratios.shape))
        for site, count in enumerate(self.years):
            shares = np.sort(generator.random((simulations, count)))
            drawn[:, site] = ratios_of(law.at(shares), is_sorted=True)[:, 1:]
        own, spreads = self._spreads(self.ratios), self._spreads(drawn)
        kurtoses = drawn[..., 2] @ self.weights
        measures = (own - spreads.mean(axis=0)) / spreads.std(axis=0, ddof=1)
        return Homogeneity(
            own, measures, law, not kappa, kurtoses.mean() - self.average[2], kurtoses.std(ddof=1)
        )

    def z(self, law: str, homogeneity: Homogeneity) -> float:
        gap = self.growth(law).l_kurtosis() - self.average[2]
        return (gap + homogeneity.kurtosis_bias) / homogeneity.kurtosis_sd

    def errors(
        self, law: str, periods: np.ndarray, correlation: float, simulations: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Estimated over true, in simulated regions: of the growth curve, and of each site's mean.

        The sites share their latest years, in which normal scores are equally correlated.
        """
        truth, generator = self.growth(law), np.random.default_rng(SEED)
        shared = np.sqrt(correlation) * generator.standard_normal((simulations, self.years.max()))
        table = np.linspace(-6, 6, 2401)  # the quantile function is slow for PE3
        curve, drawn = truth.at(special.ndtr(table)), []
        for count in self.years:
            scores = shared[:, :count] + np.sqrt(1 - correlation) * generator.standard_normal(
                (simulations, count)
            )
            drawn.append(ratios_of(np.interp(scores, table, curve)))
        means, l_cv, l_skew, _ = np.transpose(drawn, (2, 1, 0))
        fitted = fit_growth(law, (l_cv @ self.weights)[:, None], (l_skew @ self.weights)[:, None])
        return fitted.at(1 - 1 / periods) / truth.at(1 - 1 / periods), means

    def _spreads(self, ratios: np.ndarray) -> np.ndarray:
        cv, skew, kurtosis = np.moveaxis(ratios - (self.weights @ ratios)[..., None, :], -1, 0)
        each = (
            np.sqrt(cv**2 @ self.weights),
            np.hypot(cv, skew) @ self.weights,
            np.hypot(skew, kurtosis) @ self.weights,
        )
        return np.stack(each, axis=-1)
