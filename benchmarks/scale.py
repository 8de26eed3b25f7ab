"""Each command on synthetic input of a usual size, then of ten times that size."""

from collections.abc import Callable
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
from scipy import signal

from . import terrains
from .basins import points_draining
from .routers import with_exutoire
from .runoff import AU_SAUMON
from .timing import command

GAUGED = AU_SAUMON.with_name("gauged_basins.csv")
RANDOM = np.random.default_rng(1)
Words = list[object]


def saved(table: pd.DataFrame, path: Path) -> Path:
    table.to_csv(path, index=False, float_format="%.7g")
    return path


def daily_flows(count: int, days: int) -> np.ndarray:
    storms = RANDOM.exponential(5, (count, days)) * (RANDOM.uniform(size=(count, days)) < 0.1)
    return 1 + signal.lfilter([1], [1, -0.8], storms)


def streams(folder: Path, times: int) -> Words:
    side = round(1897 * times**0.5)
    return ["streams", "--dem", terrains.write(folder / "dem.tif", terrains.rough(side), 10)]


def floods(folder: Path, times: int) -> Words:
    dem = terrains.write(folder / "dem.tif", terrains.rough(4000), 10)
    points = points_draining(with_exutoire(dem), 1e4, 2e5, 100 * times)
    outlets = saved(pd.DataFrame(points, columns=["x", "y"]), folder / "outlets.csv")
    options = ["--crs", terrains.CRS, "--cover", "forest=100", "--idf", "7028124"]
    return ["floods", "--dem", dem, "--outlets", outlets, *options]


def basins(folder: Path, count: int) -> Path:
    table = pd.read_csv(GAUGED).sample(count, replace=True, random_state=1).assign(id=range(count))
    table[["lon", "lat"]] += RANDOM.normal(0, 0.2, (count, 2))
    flows = table.filter(regex=r"^q\d").columns
    table[flows] *= RANDOM.lognormal(0, 0.2, (count, 1))
    return saved(table, folder / "basins.csv")


def maxima(folder: Path, count: int) -> Path:
    keys = pd.MultiIndex.from_product([range(count), range(1970, 2020)], names=["station", "year"])
    table = keys.to_frame().assign(value=RANDOM.gumbel(100, 30, len(keys)))
    return saved(table, folder / "maxima.csv")


def records(folder: Path, count: int, step: str, column: str) -> Path:
    times = pd.date_range("1990-01-01", "2019-12-31", freq=step)
    keys = pd.MultiIndex.from_product([range(count), times], names=["station", "date"])
    table = keys.to_frame().assign(**{column: daily_flows(count, len(times)).ravel().round(2)})
    return saved(table, folder / "records.csv")


def qdf(folder: Path, times: int) -> Words:
    areas = pd.DataFrame({"area_km2": RANDOM.uniform(50, 500, 10 * times), "lon": -72, "lat": 46})
    table = saved(areas.assign(id=areas.index), folder / "areas.csv")
    return ["qdf", records(folder, 10 * times, "D", "flow"), "--descriptors", table]


def calibrate(folder: Path, times: int) -> Words:
    table = pd.concat([pd.read_csv(AU_SAUMON).head(28 * 365 + 7)] * times)
    table["date"] = pd.date_range("1903-03-01", periods=len(table))
    return ["calibrate", saved(table, folder / "forcing.csv")]


def ensemble(folder: Path, times: int) -> Words:
    count, days = 20 * times, np.arange(111 * 365)
    for model in range(20):
        with netCDF4.Dataset(folder / f"model{model}_rcp85.nc", "w") as dataset:
            dataset.createDimension("station", count)
            dataset.createDimension("time", len(days))
            time = dataset.createVariable("time", "i4", "time")
            time.units, time.calendar, time[:] = "days since 1990-01-01", "noleap", days
            dataset.createVariable("q", "f4", ("station", "time"))[:] = daily_flows(
                count, len(days)
            )
    return ["ensemble", folder]


CASES: dict[str, Callable[[Path, int], Words]] = {
    "3.6 million cells": streams,
    "100 outlets on 16 million cells": floods,
    "500 basins": lambda folder, times: ["estimate", basins(folder, 500 * times)],
    "10 daily records": lambda folder, times: ["maxima", records(folder, 10 * times, "D", "flow")],
    "10 series": lambda folder, times: ["frequency", maxima(folder, 10 * times)],
    "50 sites": lambda folder, times: ["region", maxima(folder, 50 * times)],
    "1 hourly record": lambda folder, times: ["idf", records(folder, times, "h", "rain")],
    "50 gauges": lambda folder, times: ["transfer", basins(folder, 50 * times)],
    "10 gauges": qdf,
    "28 years of days": calibrate,
    "20 members of 20 reaches": ensemble,
}
SUFFIXES = {"streams": ".gpkg", "floods": ".gpkg", "estimate": ".csv"}


def run(folder: Path) -> None:
    print("\n| Command | Usual size | Time, memory | At ten times | Ratio of times |")
    print("|---|---|---|---|---|")
    for case, (size, prepare) in enumerate(CASES.items()):
        figures = []
        for times in (1, 10):
            (own := folder / f"{case}_{times}").mkdir()
            name, *words = prepare(own, times)
            figures.append(
                command(name, *words, "--out", own / f"out{SUFFIXES.get(str(name), '')}")
            )
        cells = " | ".join(f"{time_s:.0f} s, {peak / 1e9:.1f} GB" for time_s, peak in figures)
        print(f"| `{name}` | {size} | {cells} | {figures[1][0] / figures[0][0]:.1f} |", flush=True)
