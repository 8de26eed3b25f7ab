"""Routing, and whole commands on DEMs."""

import statistics
from functools import partial
from pathlib import Path

import numpy as np

import exutoire
from exutoire.terrain.network import find_reaches
from exutoire.terrain.routing import Terrain

from . import terrains
from .routers import with_exutoire, with_pyflwdir, with_whitebox
from .timing import command, python, seconds, show


def streams(dem: Path) -> int:
    """Run the whole command; returns its peak memory in bytes."""
    out = dem.with_suffix(".gpkg")
    out.unlink(missing_ok=True)
    return command("streams", "--dem", dem, "--out", out)[1]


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
    many = seconds(partial(python, "-m", "exutoire", "floods", *words), 3)
    one = seconds(partial(streams, dem))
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


def run(folder: Path) -> None:
    small = terrains.write(folder / "small.tif", terrains.rough(200), 10)
    for work in (with_exutoire, with_whitebox, with_pyflwdir):
        work(small)
    dems = {
        "rough": terrains.write(folder / "rough.tif", terrains.rough(4000), 10),
        "lidar": terrains.write(folder / "lidar.tif", terrains.lidar(4000), 2),
    }
    routing(dems)
    whole_command(folder)
    outlets(dems["rough"], folder)
