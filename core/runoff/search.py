"""Shuffled complex evolution, SCE-UA (Duan, Sorooshian and Gupta 1994), in the unit cube."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..language import tr
from ..progress import advance

Cost = Callable[[np.ndarray], float]
Box = tuple[np.ndarray, np.ndarray]  # its lowest and highest corners
COMPLEXES = 3
PATIENCE, LEAST_GAIN = 12, 1e-5  # a search ends when so many shuffles gain less than this


class Best(NamedTuple):
    point: np.ndarray
    cost: float
    runs: int
    has_converged: bool


def minimise(cost: Cost, starts: list[Box], seed: int, most_runs: int) -> Best:
    """The best of several searches, each of which starts in a box and may leave it.

    One large population settles in the widest hollow, which is not always the deepest. Each search
    has its own random numbers, so the number of cores changes nothing.
    """
    generators = np.random.default_rng(seed).spawn(len(starts))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, len(starts))) as pool:
        searches = list(pool.map(_Search, [cost] * len(starts), starts, generators))
        while True:
            runs = sum(each.runs for each in searches)
            going = [each for each in searches if not each.has_converged()]
            if not going or runs >= most_runs:
                best = min(searches, key=lambda each: each.costs[0])
                return Best(best.points[0], best.costs[0], runs, best.has_converged())
            advance(0.85 * runs / (runs + 8000), tr("Calibrating: {count} runs", count=runs))
            list(pool.map(_Search.shuffle, going))


class _Search:
    def __init__(self, cost: Cost, start: Box, generator: np.random.Generator) -> None:
        self.cost, self.generator, size = cost, generator, len(start[0])
        self.points = generator.uniform(*start, size=(COMPLEXES * (2 * size + 1), size))
        self.costs, self.runs = np.array(list(map(cost, self.points))), len(self.points)
        self.history: list[float] = []
        self._sort()

    def shuffle(self) -> None:
        for first in range(COMPLEXES):
            dealt = self.points[first::COMPLEXES], self.costs[first::COMPLEXES]
            self.runs += _evolve(self.cost, *dealt, self.generator)
        self._sort()

    def has_converged(self) -> bool:
        if (
            len(self.history) > PATIENCE
            and self.history[-PATIENCE - 1] - self.costs[0] < LEAST_GAIN
        ):
            return True
        return bool(np.ptp(self.points, axis=0).max() < 1e-4)

    def _sort(self) -> None:
        order = np.argsort(self.costs, kind="stable")
        self.points, self.costs = self.points[order], self.costs[order]
        self.history.append(self.costs[0])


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
