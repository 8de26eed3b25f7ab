"""Shuffled complex evolution, SCE-UA (Duan, Sorooshian and Gupta 1994), in the unit cube."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from ..language import tr
from ..progress import advance

Cost = Callable[[np.ndarray], float]
COMPLEXES = 8
PATIENCE, LEAST_GAIN = 12, 1e-5  # it ends when so many shuffles gain less than this


class Best(NamedTuple):
    point: np.ndarray
    cost: float
    runs: int
    has_converged: bool


def minimise(cost: Cost, size: int, seed: int, most_runs: int) -> Best:
    """Each complex has its own random numbers, so the number of cores changes nothing."""
    first, *generators = np.random.default_rng(seed).spawn(COMPLEXES + 1)
    points = first.uniform(size=(COMPLEXES * (2 * size + 1), size))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, COMPLEXES)) as pool:
        costs, runs, history = np.array(list(pool.map(cost, points))), len(points), list[float]()
        while True:
            order = np.argsort(costs, kind="stable")
            points, costs = points[order], costs[order]
            history.append(costs[0])
            is_stalled = len(history) > PATIENCE and history[-PATIENCE - 1] - costs[0] < LEAST_GAIN
            has_converged = is_stalled or np.ptp(points, axis=0).max() < 1e-4
            if has_converged or runs >= most_runs:
                return Best(points[0], costs[0], runs, bool(has_converged))
            advance(0.85 * runs / (runs + 1000 * size), tr("Calibrating: {count} runs", count=runs))
            dealt = (
                [each[start::COMPLEXES] for start in range(COMPLEXES)] for each in (points, costs)
            )
            runs += sum(pool.map(partial(_evolve, cost), *dealt, generators))


def _evolve(
    cost: Cost, points: np.ndarray, costs: np.ndarray, generator: np.random.Generator
) -> int:
    """Improve a sorted complex in place; the number of runs is returned."""
    count, size = points.shape
    chances, runs = np.arange(count, 0, -1.0), 0
    for _ in range(count):
        # A race of exponential times draws by these chances, without replacement.
        *parents, worst = np.sort(np.argsort(generator.exponential(1 / chances))[: size + 1])
        centre = points[parents].mean(axis=0)
        anywhere = generator.uniform(points.min(axis=0), points.max(axis=0))
        # Reflected once more at a wall, so that a best point on it can be reached.
        reflected = 1 - np.abs(1 - np.abs(2 * centre - points[worst]))
        for trial in (reflected, (centre + points[worst]) / 2, anywhere):
            tried, runs = cost(trial), runs + 1
            if tried < costs[worst]:
                break
        points[worst], costs[worst] = trial, tried
        order = np.argsort(costs, kind="stable")
        points[:], costs[:] = points[order], costs[order]
    return runs
