"""The GR models (Perrin et al. 2003; Mathevet 2005; Le Moine 2008). Depths are mm a step."""

from typing import NamedTuple

import numpy as np

from ..kernels import kernel

SLOW_SHARE = 0.9  # of the routed water, which goes through the routing store


class Structure(NamedTuple):
    size: int  # how many parameters
    own_step_h: float
    percolation: float  # k at that step
    exponent: float  # of the unit hydrographs

    def percolation_at(self, step_h: float) -> float:
        """So that a store drains as fast at any step."""
        return self.percolation * (self.own_step_h / step_h) ** 0.25


STRUCTURES = {
    "gr4j": Structure(4, 24, 9 / 4, 5 / 2),
    "gr4h": Structure(4, 1, 21 / 4, 5 / 4),
    "gr5inrs": Structure(5, 1, 21 / 4, 5 / 4),  # X5 is k (Mailhot, Bolduc and Talbot 2023)
    "gr5h": Structure(5, 1, 21 / 4, 5 / 4),  # X5 is the threshold of the exchange, as in airGR
}


class Run(NamedTuple):
    flows_mm: np.ndarray
    evaporated_mm: float
    exchanged_mm: float  # gained from outside the basin
    stored_mm: float  # the change in the stores, with what is still in the unit hydrographs


def run(
    model: str,
    parameters: np.ndarray,
    step_h: float,
    water_mm: np.ndarray,
    pet_mm: np.ndarray,
    fillings: tuple[float, float] = (0.3, 0.5),
) -> Run:
    """`fillings` are the shares of the production and routing stores that are full at first."""
    structure, (x1, x2, x3, x4) = STRUCTURES[model], parameters[:4]
    x5 = parameters[4] if structure.size == 5 else np.nan
    slow, quick = _delivered(x4, structure.exponent)
    if model == "gr5h":
        slow = quick
    ordinates = np.diff([SLOW_SHARE * slow, (1 - SLOW_SHARE) * quick], prepend=0)
    percolation = x5 if model == "gr5inrs" else structure.percolation_at(step_h)
    threshold = x5 if model == "gr5h" else np.nan
    return Run(*_steps(water_mm, pet_mm, x1, x2, x3, percolation, threshold, ordinates, *fillings))


def _delivered(x4: float, exponent: float) -> tuple[np.ndarray, np.ndarray]:
    """The share that each unit hydrograph has let out after each step."""
    times = np.minimum(np.arange(1, np.ceil(2 * x4) + 1) / x4, 2)
    first = np.minimum(times, 1) ** exponent
    return first, np.where(times <= 1, first / 2, 1 - (2 - times) ** exponent / 2)


@kernel
def _steps(
    water: np.ndarray,
    pet: np.ndarray,
    x1: float,
    x2: float,
    x3: float,
    percolation: float,
    threshold: float,
    ordinates: np.ndarray,
    production_share: float,
    routing_share: float,
) -> tuple[np.ndarray, float, float, float]:
    """One loop for both stores, whose chains of roots the processor then overlaps."""
    count, (slow_ordinates, quick_ordinates) = len(water), ordinates
    width, flows = len(slow_ordinates), np.empty(count)
    slow_due, quick_due = np.zeros(count + width), np.zeros(count + width)
    production, routing = production_share * x1, routing_share * x3
    initial, evaporated, exchanged = production + routing, 0.0, 0.0
    per_x1, per_x3, per_drain = 1 / x1, 1 / x3, 1 / (percolation * x1)
    for step in range(count):
        net, level, routed = water[step] - pet[step], production * per_x1, 0.0
        evaporated += min(water[step], pet[step])
        if net > 0:
            wetting = np.tanh(net * per_x1)
            kept = x1 * (1 - level**2) * wetting / (1 + level * wetting)
            production, routed = production + kept, net - kept
        elif net < 0:
            drying = np.tanh(-net * per_x1)
            lost = production * (2 - level) * drying / (1 + (1 - level) * drying)
            production, evaporated = production - lost, evaporated + lost
        left = production / np.sqrt(np.sqrt(1 + (production * per_drain) ** 4))
        production, routed = left, routed + production - left

        slow, quick = slow_due[step : step + width], quick_due[step : step + width]
        for lag in range(width):
            slow[lag] += routed * slow_ordinates[lag]
            quick[lag] += routed * quick_ordinates[lag]

        level = routing * per_x3
        exchange = x2 * (level**3 * np.sqrt(level) if np.isnan(threshold) else level - threshold)
        filled, direct = max(routing + slow[0] + exchange, 0.0), max(quick[0] + exchange, 0.0)
        exchanged += filled - routing - slow[0] + direct - quick[0]
        routing = filled / np.sqrt(np.sqrt(1 + (filled * per_x3) ** 4))
        flows[step] = filled - routing + direct
    in_transit = slow_due[count:].sum() + quick_due[count:].sum()
    return flows, evaporated, exchanged, production + routing + in_transit - initial
