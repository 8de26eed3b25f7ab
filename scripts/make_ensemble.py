"""Make the synthetic ensemble of `sample_data/ensemble`, whose changes are known.

Each member repeats its 30 years of flows, so a change is exactly the factor that is planted.
"""

from pathlib import Path

import netCDF4
import numpy as np
from scipy import signal

FOLDER = Path(__file__).parents[1] / "sample_data" / "ensemble"
# The calendar, the days of its year, the number of members, and the share of the changes.
MODELS = {
    "synthetic-A": ("noleap", 365, 3, 1.5),
    "synthetic-B": ("360_day", 360, 2, 1.0),
    "synthetic-C": ("noleap", 365, 1, -0.25),
}
# Longitude, latitude, mean flow in m³/s, and the share of the changes.
REACHES = {"SYNT00001": (-71.64, 45.39, 1.2, 1.0), "SYNT00002": (-71.9, 45.6, 3.0, 0.5)}
CHANGES_BY_MONTH = np.array([0.4, 0.4, -0.2, -0.2, -0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.4])
FIRST_YEAR, YEARS = 1990, 111


def write(model: str, run: int, generator: np.random.Generator) -> None:
    calendar, length, _, share = MODELS[model]
    units, days = f"days since {FIRST_YEAR}-01-01", np.arange(YEARS * length)
    dates = np.asarray(netCDF4.num2date(days, units, calendar))
    months = np.array([date.month for date in dates])
    years = FIRST_YEAR + days // length + (months == 12)  # December is of the next winter
    progress = np.select([years > 2070, years > 2040], [1, 0.5], 0)
    storms = generator.exponential(4, 30 * length) * (generator.uniform(size=30 * length) < 0.08)
    melt = 9 * np.exp(-(((days % length - 105) / 14) ** 2))
    melt *= np.resize(generator.lognormal(0, 0.3, 30).repeat(length), len(days))
    flows = 0.2 + melt + np.resize(signal.lfilter([1], [1, -0.6], storms), len(days))
    longitudes, latitudes, sizes, shares = np.transpose(list(REACHES.values()))
    factors = 1 + share * shares[:, None] * progress * CHANGES_BY_MONTH[months - 1]
    with netCDF4.Dataset(FOLDER / f"{model}_rcp85_r{run}.nc", "w") as dataset:
        dataset.title = "Synthetic daily flows, of no real river or climate model"
        dataset.createDimension("station", len(REACHES))
        dataset.createDimension("time", len(days))
        dataset.createVariable("station_id", str, "station")[:] = np.array(list(REACHES))
        dataset.createVariable("lon", "f4", "station")[:] = longitudes
        dataset.createVariable("lat", "f4", "station")[:] = latitudes
        time = dataset.createVariable("time", "i4", "time", zlib=True)
        time.units, time.calendar, time[:] = units, calendar, days
        values = dataset.createVariable("Dis", "i2", ("station", "time"), zlib=True, complevel=9)
        values.units, values.scale_factor = "m3 s-1", 0.02
        values[:] = sizes[:, None] * factors * flows


def main() -> None:
    generator = np.random.default_rng(2023)
    FOLDER.mkdir(exist_ok=True)
    for model, (_, _, members, _) in MODELS.items():
        for run in range(1, members + 1):
            write(model, run, generator)


if __name__ == "__main__":
    main()
