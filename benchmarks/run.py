"""Every benchmark of `docs/performance.md`, side by side with the peers in one run."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from lmoments3 import distr, lmom_ratios
from scipy import stats

import exutoire
from exutoire.jobs.rehearsal import rehearse
from exutoire.regional.pooling import Region
from exutoire.statistics.fitting import Fit, fit
from exutoire.terrain.network import find_reaches
from exutoire.terrain.routing import Terrain

from . import terrains
from .routers import with_exutoire, with_pyflwdir, with_whitebox

# The child reports its own peak: a parent's figure would include what it held when it forked.
_PEAK = (
    "import re; from exutoire.cli import main; main(); "
    "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
)


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def python(*words: object) -> str:
    return subprocess.run(
        [sys.executable, *map(str, words)], check=True, capture_output=True, text=True
    ).stdout


def streams(dem: Path) -> int:
    """Run the whole command; returns its peak memory in bytes."""
    out = dem.with_suffix(".gpkg")
    out.unlink(missing_ok=True)
    return 1024 * int(python("-c", _PEAK, "streams", "--dem", dem, "--out", out).split()[-1])


def show(title: str, ours: float, other: float, figure: float, target: str) -> None:
    print(f"| {title} | {ours:.2f} s | {other:.2f} s | {figure:.1f} | {target} |", flush=True)


def points_draining(terrain: Terrain, least: float, most: float, count: int) -> np.ndarray:
    """Map coordinates of random reaches whose basins have between so many cells."""
    cells = find_reaches(terrain, 0.05).last_cells
    sizes = terrain.areas_m2.flat[cells] / terrain.grid.cell_m**2
    chosen = np.random.default_rng(1).choice(
        cells[(sizes > least) & (sizes < most)], count, replace=False
    )
    return np.column_stack(terrain.grid.to_map(*terrain.centres(chosen).T))


def routing(dems: dict[str, Path]) -> None:
    for name, dem in dems.items():
        ours = seconds(partial(with_exutoire, dem), 5)
        for peer, work, target in (
            ("Whitebox", with_whitebox, "≥ 2"),
            ("pyflwdir", with_pyflwdir, "≥ 6"),
        ):
            theirs = seconds(partial(work, dem), 2)
            show(f"Routing, {name}, against {peer}", ours, theirs, theirs / ours, target)
        filling = seconds(partial(with_exutoire, dem, 0), 5)
        show("The same without breaching, as the peers", filling, theirs, theirs / filling, target)


def whole_command(folder: Path) -> None:
    tiny, tenth, large = (
        terrains.write(folder / f"{side}.tif", terrains.rough(side), 10)
        for side in (200, 1897, 6000)
    )
    ours = seconds(partial(streams, large), 2)
    theirs = seconds(partial(python, "-m", "benchmarks.routers", large, folder / "cells.tif"), 1)
    show(
        "`streams`, 36 million cells, against a Whitebox script",
        ours,
        theirs,
        theirs / ours,
        "≥ 1.5",
    )
    long, short = (seconds(partial(with_exutoire, dem)) for dem in (large, tenth))
    show("Routing 36 million cells, against 3.6 million", long, short, long / short, "≤ 13")
    per_cell = (streams(large) - streams(tiny)) / 6000**2
    print(f"| Peak bytes a cell, above start-up | | | {per_cell:.1f} | ≤ 20 |")


def outlets(dem: Path, folder: Path) -> None:
    terrain = with_exutoire(dem)
    patches = np.random.default_rng(2).choice(
        np.array([210, 220, 122, 147, 80], np.uint8), (134, 134)
    )
    cover = terrains.write(folder / "cover.tif", patches.repeat(10, 0).repeat(10, 1), 30)
    table = folder / "outlets.csv"
    np.savetxt(
        table, points_draining(terrain, 1e4, 2e5, 1000), "%.1f", ",", header="x,y", comments=""
    )
    options = {"crs": terrains.CRS, "landcover": cover, "legend": "aafc", "idf": "7028124"}
    words = [
        f"--{name}={value}"
        for name, value in {
            **options,
            "dem": dem,
            "outlets": table,
            "out": folder / "many.gpkg",
        }.items()
    ]
    many, one = (
        seconds(partial(python, "-m", "exutoire", "floods", *words), 3),
        seconds(partial(streams, dem)),
    )
    show("`floods` on 1,000 outlets, against `streams`", many, one, many / one, "≤ 5")

    exutoire.streams(dem)
    clicks = [
        seconds(
            partial(exutoire.floods, dem, tuple(point), out=folder / "click.gpkg", **options), 1
        )
        for point in points_draining(terrain, 1e6, 1.3e6, 7)
    ]
    print(
        f"| A further click, basin of a million cells | {statistics.median(clicks):.2f} s "
        f"| | | < 0.5 s |"
    )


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

    our_s, their_s = (
        seconds(partial(fitted.interval, periods, "bootstrap", 10_000)),
        seconds(loop, 1),
    )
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


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small = terrains.write(folder / "small.tif", terrains.rough(200), 10)
        rehearse()
        for work in (with_exutoire, with_whitebox, with_pyflwdir):
            work(small)
        dems = {
            "rough": terrains.write(folder / "rough.tif", terrains.rough(4000), 10),
            "lidar": terrains.write(folder / "lidar.tif", terrains.lidar(4000), 2),
        }
        print("| Benchmark | Exutoire | Other | Ratio | Target |\n|---|---|---|---|---|")
        routing(dems)
        whole_command(folder)
        outlets(dems["rough"], folder)
        frequency()
        heterogeneity()


if __name__ == "__main__":
    main()
