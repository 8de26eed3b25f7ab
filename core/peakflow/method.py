"""The numbers of the rational method, as a method file gives them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Question:
    """A node of the decision tree; a leaf is a time of concentration in hours."""

    variable: str
    threshold: float
    at_most: Question | float
    above: Question | float


@dataclass(frozen=True)
class Domain:
    least_km2: float
    recommended_km2: float
    most_km2: float
    most_urban_pct: float
    longitudes: tuple[float, float]
    latitudes: tuple[float, float]

    def holds(self, position: tuple[float, float]) -> bool:
        (west, east), (south, north) = self.longitudes, self.latitudes
        return west <= position[0] <= east and south <= position[1] <= north


@dataclass(frozen=True)
class Method:
    name: str
    text: str  # of the file
    reconstructed_tree: bool
    inferred_weights: bool
    years: np.ndarray
    by_period: dict[str, np.ndarray]  # weight, correction, ratio_p10 and ratio_p90
    slope_limits_pct: np.ndarray
    coefficients: dict[str, np.ndarray]  # by land-cover class, then slope class
    tree: Question
    formulas: dict[str, dict[str, float]]  # the factor and the exponents
    least_minutes: float
    airport_up_to_coefficient: float
    domain: Domain

    def at(self, name: str, periods: np.ndarray) -> np.ndarray:
        """A row of `by_period`, interpolated in ln T."""
        return np.interp(np.log(periods), np.log(self.years), self.by_period[name])

    def coefficients_at(self, slope_pct: float) -> dict[str, float]:
        slope_class = np.searchsorted(self.slope_limits_pct, slope_pct)
        return {name: float(values[slope_class]) for name, values in self.coefficients.items()}
