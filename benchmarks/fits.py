"""Fitting laws, and simulating regions."""

from functools import partial
from pathlib import Path

import numpy as np
from lmoments3 import distr, lmom_ratios
from scipy import stats

from exutoire.regional.pooling import Region
from exutoire.statistics.fitting import Fit, fit

from .timing import seconds, show


def frequency() -> None:
    random = np.random.default_rng(1)
    series = stats.genextreme.rvs(
        random.uniform(-0.3, 0.2, (1000, 1)), 100, 30, size=(1000, 50), random_state=random
    )
    ours, theirs = list[Fit](), list[tuple[float, ...]]()
    our_s = seconds(lambda: ours.extend(fit("GEV", "ml", values) for values in series), 1)
    their_s = seconds(lambda: theirs.extend(map(stats.genextreme.fit, series)), 1)
    show(
        "GEV by maximum likelihood, 1,000 series of 50, against scipy",
        our_s,
        their_s,
        their_s / our_s,
        "≥ 10",
    )
    worse = sum(
        own.log_likelihood < stats.genextreme.logpdf(own.values, *peer).sum() - 1e-6
        for own, peer in zip(ours, theirs, strict=True)
    )
    print(f"| Of those, fits with a worse likelihood | | | {worse} | 0 |")

    fitted, periods = fit("GEV", "lmoments", series[0]), np.array([2.0, 100.0])

    def loop() -> None:
        for sample in fitted.distribution.ppf(random.random((10_000, 50))):
            distr.gev.ppf(1 - 1 / periods, **distr.gev.lmom_fit(sample))

    our_s = seconds(partial(fitted.interval, periods, "bootstrap", 10_000))
    their_s = seconds(loop, 1)
    show(
        "L-moment bootstrap, 10,000 samples, against lmoments3",
        our_s,
        their_s,
        their_s / our_s,
        "≥ 20",
    )


def heterogeneity() -> None:
    """The peer's loop is timed on a twentieth of the simulations, since it takes minutes."""
    random = np.random.default_rng(1)
    region = Region(np.full(100, 40), random.normal((0.25, 0.2, 0.16), 0.03, (100, 3)))
    ours = seconds(partial(region.homogeneity, 10_000), 1)
    kappa = region.homogeneity(100).simulated

    def loop() -> None:
        for _ in range(500):
            for count in region.years:
                lmom_ratios(kappa.at(random.random(count)), 4)

    theirs = 20 * seconds(loop, 1)
    show(
        "Heterogeneity, 10,000 regions of 100 sites, against lmoments3",
        ours,
        theirs,
        theirs / ours,
        "≥ 10",
    )


def run(_: Path) -> None:
    frequency()
    heterogeneity()
