"""The regional IDF curves of Mailhot and Talbot (2011) at the stations of southern Québec."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..earth import distances_km
from . import idf

FARTHEST_KM = 100.0

Gev = tuple[float, float, float]  # location, scale and shape, with Hosking's sign


@dataclass(frozen=True)
class Stations:
    numbers: tuple[str, ...]
    curves: tuple[idf.Idf, ...]
    positions: np.ndarray

    def nearest(self, position: tuple[float, float]) -> idf.Idf | None:
        distances = distances_km(self.positions, position)
        return self.curves[distances.argmin()] if distances.min() <= FARTHEST_KM else None


def station_curves(
    name: str,
    position: tuple[float, float],
    mean_depths_mm: Mapping[float, float],
    growth: Mapping[float, Gev],
) -> idf.Idf:
    """Each duration's mean annual maximum times its regional growth curve; keys are hours."""
    durations_h = sorted(mean_depths_mm)
    reduced = -np.log(1 - 1 / idf.RETURN_PERIODS)
    intensities = []
    for duration_h in durations_h:
        location, scale, shape = growth[duration_h]
        factors = location + scale / shape * (1 - reduced**shape)
        intensities.append(mean_depths_mm[duration_h] * factors / duration_h)
    curves = idf.from_table(name, durations_h, idf.RETURN_PERIODS, np.array(intensities))
    return replace(curves, position=position)
