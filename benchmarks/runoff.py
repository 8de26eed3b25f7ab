"""Running and calibrating a rainfall-runoff model."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from hydrogr import ModelGr4h

import exutoire
from exutoire.runoff import gr

from .timing import command, seconds, show

AU_SAUMON = Path(__file__).parents[1] / "sample_data" / "au_saumon.csv"


def finer_weather(steps: int) -> pd.DataFrame:
    """Au Saumon's 29 years, with each day's rain dealt at random among its steps."""
    days = pd.read_csv(AU_SAUMON)
    shares = np.random.default_rng(1).dirichlet(np.full(steps, 0.2), len(days)).ravel()
    table = days.drop(columns=["date", "q_mm"]).loc[days.index.repeat(steps)]
    return table.assign(
        time=pd.date_range(days["date"][0], periods=len(table), freq=f"{24 // steps}h"),
        precipitation_mm=(table["precipitation_mm"] * shares).round(2),
        pet_mm=table["pet_mm"] / steps,
    ).reset_index(drop=True)


def simulation() -> None:
    """Kernel against kernel: neither reads a table."""
    table, values = finer_weather(24), [521.113, -2.918, 218.009, 4.124]
    rain, pet = (np.array(table[name]) for name in ("precipitation_mm", "pet_mm"))
    stores = np.array([0.3 * values[0], 0.5 * values[2]])
    ours = partial(gr.run, "gr4h", np.array(values), 1, rain, pet)
    theirs = partial(ModelGr4h.model, values, rain, pet, stores, np.zeros(480), np.zeros(960))
    np.testing.assert_allclose(ours().flows_mm, theirs()[-1], rtol=1e-6)
    our_s, their_s = seconds(ours, 20), seconds(theirs, 20)
    show("GR4H, 29 years of hours, against hydrogr", our_s, their_s, their_s / our_s, "≥ 1.5")


def calibration(folder: Path) -> None:
    """On flows that the model made, with errors of 20 %."""
    table, path = finer_weather(8), folder / "forcing.csv"
    table.to_csv(path, index=False)
    flows = exutoire.simulate(path, model="gr5inrs", params="270,-0.1,60,9,3,0.86,0.55")["flows"]
    errors = np.random.default_rng(2).lognormal(0, 0.2, len(table))
    table.assign(q_mm=flows["q_mm"] * errors).to_csv(path, index=False)
    time_s, _ = command("calibrate", path, "--model", "gr5inrs", "--out", folder / "calibrated")
    print(f"| `calibrate`, gr5inrs with snow, 29 years at 3 h | {time_s:.1f} s | | | < 60 s |")


def run(folder: Path) -> None:
    simulation()
    calibration(folder)
