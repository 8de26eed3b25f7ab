"""Distances between places given by longitude and latitude."""

import numpy as np
from numpy.typing import ArrayLike

RADIUS_KM = 6371.0


def distances_km(first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """Great-circle distances between (..., 2) arrays of longitude and latitude, which broadcast."""
    one, other = np.radians(first), np.radians(second)
    halves = np.sin((one - other) / 2) ** 2
    haversine = halves[..., 1] + np.cos(one[..., 1]) * np.cos(other[..., 1]) * halves[..., 0]
    return 2 * RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
