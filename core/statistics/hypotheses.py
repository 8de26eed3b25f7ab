"""Tests of independence, stationarity, homogeneity and normality, on values in time order."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special, stats

LEVEL = 0.05


class Test(NamedTuple):
    statistic: float
    p_value: float


def _two_sided(score: float) -> Test:
    return Test(float(score), float(2 * special.ndtr(-abs(score))))


def wald_wolfowitz(values: np.ndarray) -> Test:
    """Circular serial correlation (Wald and Wolfowitz 1943)."""
    count, reduced = len(values), (values - values.mean()) / values.std()
    fourth = (reduced**4).sum()
    mean = -count / (count - 1)
    variance = (
        (count**2 - fourth) / (count - 1)
        + (count**2 - 2 * fourth) / ((count - 1) * (count - 2))
        - mean**2
    )
    return _two_sided((reduced @ np.roll(reduced, 1) - mean) / np.sqrt(variance))


def kendall(values: np.ndarray) -> Test:
    """With the corrections for continuity and for ties."""
    count, ties = len(values), np.unique(values, return_counts=True)[1]
    total = sum(np.sign(values[index + 1 :] - value).sum() for index, value in enumerate(values))
    variance = (
        count * (count - 1) * (2 * count + 5) - (ties * (ties - 1) * (2 * ties + 5)).sum()
    ) / 18
    return _two_sided((total - np.sign(total)) / np.sqrt(variance) if total else 0)


def kendall_prewhitened(values: np.ndarray, years: np.ndarray) -> Test:
    """After taking the lag-1 autocorrelation out of the detrended series (Yue and Pilon 2002)."""
    trend = stats.theilslopes(values, years).slope * (years - years[0])
    residuals = values - trend
    centred = residuals - residuals.mean()
    correlation = centred[1:] @ centred[:-1] / (centred @ centred) if centred.any() else 0
    return kendall(residuals[1:] - correlation * residuals[:-1] + trend[1:])


def lilliefors(values: np.ndarray) -> Test:
    """The distance to the fitted normal law, judged against seeded normal samples."""
    distance = float(_normal_distance(values))
    null = _null_distances(len(values))
    return Test(distance, float(((null >= distance).sum() + 1) / (len(null) + 1)))


def _normal_distance(values: np.ndarray) -> np.ndarray:
    count = values.shape[-1]
    scores = (np.sort(values) - values.mean(axis=-1, keepdims=True)) / values.std(
        axis=-1, ddof=1, keepdims=True
    )
    return (
        np.abs(special.ndtr(scores) - (np.arange(count) + 0.5) / count).max(axis=-1) + 0.5 / count
    )


@lru_cache(maxsize=256)
def _null_distances(count: int) -> np.ndarray:
    return _normal_distance(
        np.random.default_rng(count).normal(size=(min(9999, 10**7 // count), count))
    )


def compare(first: np.ndarray, second: np.ndarray) -> dict[str, Test]:
    """Whether two samples have the same level, the same spread and the same law."""
    ranks = stats.mannwhitneyu(first, second, method="asymptotic")
    score = np.sign(ranks.statistic - len(first) * len(second) / 2) * -special.ndtri(
        ranks.pvalue / 2
    )
    with np.errstate(all="ignore"):
        spreads = stats.levene(first, second, center="median")
    laws = stats.ks_2samp(first, second)
    return {
        "wilcoxon": Test(float(score), float(ranks.pvalue)),
        "levene": Test(float(spreads.statistic), float(spreads.pvalue)),
        "kolmogorov_smirnov": Test(float(laws.statistic), float(laws.pvalue)),
    }


def examine(values: np.ndarray, years: np.ndarray, split_year: int | None) -> dict[str, Test]:
    """Every test of one series. Its two parts are its halves, or meet at `split_year`."""
    split = len(values) // 2 if split_year is None else int(np.searchsorted(years, split_year))
    parts = compare(values[:split], values[split:]) if 3 <= split <= len(values) - 3 else {}
    return {
        "wald_wolfowitz": wald_wolfowitz(values),
        "kendall": kendall(values),
        "kendall_prewhitened": kendall_prewhitened(values, years),
        **parts,
        "shapiro_wilk": Test(*map(float, stats.shapiro((values - values.mean()) / values.std()))),
        "lilliefors": lilliefors(values),
    }
