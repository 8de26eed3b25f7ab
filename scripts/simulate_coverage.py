"""How often the 95 % intervals hold the true quantile, for docs/validation.md."""

from contextlib import suppress

import numpy as np
from scipy import special

from exutoire.errors import NoFit
from exutoire.jobs.region import bounds
from exutoire.regional.growth import fit_growth
from exutoire.regional.pooling import Region, ratios_of
from exutoire.statistics.fitting import fit
from exutoire.statistics.laws import LAWS

YEARS, TRIALS, SAMPLES = 50, 1000, 200
PERIODS = np.array([2.0, 20, 100])
TRUE_LAWS = {
    "GU": (100, 30),
    "LN2": (4.7, 0.3),
    "GA": (0.08, 9),
    "GEV": (100, 30, -0.1),
    "P3": (120, 40, 0.8),
    "LP3": (2, 0.15, 0.2),
}
WAYS = [(law, "ml", "delta") for law in TRUE_LAWS]
WAYS += [
    ("GU", "ml", "bootstrap"),
    ("GEV", "ml", "bootstrap"),
    ("GEV", "lmoments", "bootstrap"),
    ("LP3", "moments", "bootstrap"),
]


def regional_coverage(correlation: float) -> np.ndarray:
    """Of the growth curve of `region`, for 10 sites of 30 years."""
    truth, random, held = fit_growth("GEV", 0.2, 0.235), np.random.default_rng(1), []
    growth = truth.at(1 - 1 / PERIODS)
    for _ in range(TRIALS):
        scores = correlation**0.5 * random.normal(size=30) + (
            1 - correlation
        ) ** 0.5 * random.normal(size=(10, 30))
        region = Region(np.full(10, 30), ratios_of(truth.at(special.ndtr(scores)))[:, 1:])
        errors, _ = region.errors("GEV", PERIODS, correlation, SAMPLES)
        interval = bounds(region.growth("GEV").at(1 - 1 / PERIODS), errors)
        held.append((interval["low"] <= growth) & (growth <= interval["high"]))
    return np.mean(held, axis=0)


def main() -> None:
    print("| Law | Estimator | Interval | Fitted |", *(f"{each:g} years |" for each in PERIODS))
    print("|---" * 7 + "|")
    for law, estimator, method in WAYS:
        truth, held = LAWS[law].distribution(*TRUE_LAWS[law]), []
        quantiles = truth.ppf(1 - 1 / PERIODS)
        for values in truth.ppf(np.random.default_rng(1).random((TRIALS, YEARS))):
            with suppress(NoFit):
                interval = fit(law, estimator, values).interval(PERIODS, method, SAMPLES)
                held.append((interval.low <= quantiles) & (quantiles <= interval.high))
        shares = (f"{100 * share:.0f} % |" for share in np.mean(held, axis=0))
        print(f"| {law} | {estimator} | {method} | {len(held)} |", *shares, flush=True)
    for correlation in (0, 0.5):
        shares = (f"{100 * share:.0f} % |" for share in regional_coverage(correlation))
        print(f"| GEV | `region`, correlation {correlation} | simulation | {TRIALS} |", *shares)


if __name__ == "__main__":
    main()
