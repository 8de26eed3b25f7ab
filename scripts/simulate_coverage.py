"""How often the 95 % intervals of `frequency` hold the true quantile, for docs/validation.md."""

from contextlib import suppress

import numpy as np

from exutoire.errors import NoFit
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


if __name__ == "__main__":
    main()
