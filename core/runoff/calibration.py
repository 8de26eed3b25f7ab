"""The parameters that best give the observed flows, and the scores of a simulation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .model import Forcing, Model
from .search import Best, minimise


class Range(NamedTuple):
    """Searched evenly well below `scale`, and by ratios above it."""

    least: float
    most: float
    scale: float
    least_usual: float
    most_usual: float


def ranges_of(model: Model, step_h: float) -> list[Range]:
    days = step_h / 24
    fifth = Range(1, 600, 0.1, 1.5, 5) if model.name == "gr5inrs" else Range(-1, 1, 1, 0, 0.6)
    ranges = {
        "x1": Range(10, 3000, 1, 100, 1200),
        "x2": Range(-15, 15, 0.3, -2, 1),
        "x3": Range(2, 3000, 1, 20, 300),
        "x4": Range(0.5, 10 / days, 0.1, 1, 4 / days),
        "x5": fifth,
        "ctg": Range(0, 0.9999, 10, 0, 0.9),
        "kf": Range(0.5 * days, 40 * days, 0.001, 2 * days, 7 * days),
    }
    return [ranges[name] for name in model.names]


def calibrate(
    model: Model, forcing: Forcing, scored: np.ndarray, objective: str, seed: int, most_runs: int
) -> tuple[Model, Best]:
    """`scored` marks the steps that count. The least RMSE is also the greatest NSE."""
    steps = np.flatnonzero(scored)
    observed, needed = forcing.observed_mm[steps], forcing.first(steps[-1] + 1)
    least, most, scales, *usual = np.transpose(ranges_of(model, forcing.step_h))
    low, high, spread = np.arcsinh(least / scales), np.arcsinh(most / scales), observed.std()
    anywhere = np.zeros(len(low)), np.ones(len(low))
    lowest, highest = (np.arcsinh(usual / scales) - low) / (high - low)

    def model_at(point: np.ndarray) -> Model:
        values = scales * np.sinh(low + point * (high - low))
        if model.has_snow:
            values[-2] **= forcing.step_h / 24  # the inertia is searched as that of a day
        return replace(model, values=values)

    def cost(point: np.ndarray) -> float:
        simulated = model_at(point).simulate(needed).flows_mm[steps]
        if objective == "kge":
            return np.nan_to_num(1 - kge(simulated, observed), nan=np.inf)
        return rmse(simulated, observed) / spread

    best = minimise(cost, [anywhere, (lowest, highest)] * 2, seed, most_runs)
    return model_at(best.point), best


def rmse(simulated: np.ndarray, observed: np.ndarray) -> float:
    return float(np.sqrt(np.square(simulated - observed).mean()))


def kge(simulated: np.ndarray, observed: np.ndarray) -> float:
    """Gupta et al. (2009)."""
    with np.errstate(all="ignore"):
        means = np.array([simulated.mean(), observed.mean()])
        spreads = (simulated.std(), observed.std())
        correlation = ((simulated * observed).mean() - means.prod()) / np.prod(spreads)
        ratios = np.array([correlation, spreads[0] / spreads[1], means[0] / means[1]])
    return float(1 - np.sqrt(np.square(ratios - 1).sum()))


def scores(simulated: np.ndarray, observed: np.ndarray) -> dict[str, float]:
    error, spread, total = rmse(simulated, observed), observed.std(), observed.sum()
    return {
        "count": len(observed),
        "rmse_mm": error,
        "nse": 1 - (error / spread) ** 2 if spread else np.nan,
        "kge": kge(simulated, observed) if spread else np.nan,
        "bias_pct": 100 * (simulated.sum() / total - 1) if total else np.nan,
    }
