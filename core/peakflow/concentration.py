"""Time of concentration, by the decision tree or by a classical formula."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..basin.characteristics import Basin
from ..basin.cover import storage_pct, urban_pct
from .method import Method, Question

NEAR_THRESHOLD = 0.10

TREE_VARIABLES: dict[str, Callable[[Basin], float]] = {
    "storage_pct": lambda basin: storage_pct(basin.cover),
    "length_over_root_slope": lambda basin: basin.channel_length_km / basin.channel_slope_pct**0.5,
    "area_km2": lambda basin: basin.area_km2,
    "basin_slope_pct": lambda basin: basin.basin_slope_pct,
    "channel_length_km": lambda basin: basin.channel_length_km,
    "channel_slope_pct": lambda basin: basin.channel_slope_pct,
    "urban_pct": lambda basin: urban_pct(basin.cover),
}
FORMULA_VARIABLES: dict[str, Callable[[Basin, float], float]] = {
    "runoff_deficit": lambda _, coefficient: 1.1 - coefficient,
    "length_m": lambda basin, _: 1000 * basin.channel_length_km,
    "slope_pct": lambda basin, _: basin.channel_slope_pct,
    "slope": lambda basin, _: basin.channel_slope_pct / 100,
    "area_ha": lambda basin, _: 100 * basin.area_km2,
}
FORMULAS = ("airport", "bransby_williams", "kirpich")


class Step(NamedTuple):
    variable: str
    value: float
    threshold: float


def descend(node: Question | float, basin: Basin) -> tuple[float, list[Step], list[float]]:
    """The tree's time in hours, the path to it, and the times across thresholds that are near."""
    steps, others = [], []
    while isinstance(node, Question):
        value = round(TREE_VARIABLES[node.variable](basin), 9)
        steps.append(Step(node.variable, value, node.threshold))
        near = abs(value - node.threshold) <= NEAR_THRESHOLD * node.threshold + 1e-9
        sides = node.at_most, node.above
        node, other = sides if value <= node.threshold else sides[::-1]
        if near:
            others.append(descend(other, basin)[0])
    return node, steps, [hours for hours in others if hours != node]


def classical_h(formula: str, basin: Basin, coefficient: float, method: Method) -> float:
    exponents = dict(method.formulas[formula])
    minutes = exponents.pop("factor") * math.prod(
        FORMULA_VARIABLES[name](basin, coefficient) ** power for name, power in exponents.items()
    )
    return max(minutes, method.least_minutes) / 60


def usual_formula(coefficient: float, method: Method) -> str:
    return "airport" if coefficient <= method.airport_up_to_coefficient else "bransby_williams"
