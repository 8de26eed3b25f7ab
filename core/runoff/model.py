"""A basin's model from weather to flow: snow if any, interception if any, then a GR model."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from . import gr, weather

SNOW_NAMES = ("ctg", "kf")
HOURS_A_YEAR = 8766


@dataclass(frozen=True)
class Forcing:
    times: np.ndarray
    step_h: float
    precipitation_mm: np.ndarray
    pet_mm: np.ndarray
    temperatures_c: np.ndarray | None
    observed_mm: np.ndarray  # NaN where the flow is not known

    @cached_property
    def snowfall_mm(self) -> np.ndarray:
        if self.temperatures_c is None:
            return np.zeros(len(self.times))
        return weather.snowfall_mm(self.precipitation_mm, self.temperatures_c)

    @property
    def snow_share(self) -> float:
        return float(self.snowfall_mm.sum() / max(self.precipitation_mm.sum(), 1e-9))

    @property
    def full_cover_mm(self) -> float:
        """The pack that covers the whole basin: 90 % of the mean annual snowfall."""
        return float(0.9 * self.snowfall_mm.mean() * HOURS_A_YEAR / self.step_h)

    def first(self, count: int) -> "Forcing":
        temperatures_c = None if self.temperatures_c is None else self.temperatures_c[:count]
        depths = self.precipitation_mm[:count], self.pet_mm[:count]
        return Forcing(
            self.times[:count], self.step_h, *depths, temperatures_c, self.observed_mm[:count]
        )


class Simulation(NamedTuple):
    flows_mm: np.ndarray
    snow_mm: np.ndarray | None
    balance_mm: dict[str, float]  # besides precipitation and flow


@dataclass(frozen=True)
class Model:
    name: str
    values: np.ndarray  # in airGR's order: X1 to X4 or X5, then with snow CTG and Kf
    full_cover_mm: float = np.nan  # kept from the calibration, so that less snow covers less
    interception_mm: float = 0.0
    fillings: tuple[float, float] = (0.3, 0.5)

    @property
    def has_snow(self) -> bool:
        return len(self.values) > gr.STRUCTURES[self.name].size

    @property
    def names(self) -> list[str]:
        return names_of(self.name, self.has_snow)

    def simulate(self, forcing: Forcing) -> Simulation:
        water, pet, packs = forcing.precipitation_mm, forcing.pet_mm, None
        held_mm = intercepted_mm = 0.0
        if self.has_snow:
            snow = *self.values[-2:], self.full_cover_mm
            water, packs = weather.melt(water, forcing.snowfall_mm, forcing.temperatures_c, *snow)
        if self.interception_mm:
            water, evaporated, held_mm = weather.intercept(water, pet, self.interception_mm)
            pet, intercepted_mm = pet - evaporated, evaporated.sum()
        run = gr.run(self.name, self.values, forcing.step_h, water, pet, self.fillings)
        balance_mm = {
            "evaporation_mm": run.evaporated_mm + intercepted_mm,
            "exchange_mm": run.exchanged_mm,
            "storage_mm": run.stored_mm + held_mm + (0 if packs is None else packs[-1]),
        }
        return Simulation(run.flows_mm, packs, balance_mm)


def names_of(model: str, has_snow: bool) -> list[str]:
    names = [f"x{number + 1}" for number in range(gr.STRUCTURES[model].size)]
    return [*names, *SNOW_NAMES] if has_snow else names
