"""Flood quantiles of one basin by one method, in one climate."""

from dataclasses import dataclass, field

import numpy as np

from .flags import Flag


@dataclass(frozen=True)
class Quantiles:
    method: str
    return_periods: np.ndarray
    flows_m3s: np.ndarray
    low_m3s: np.ndarray  # of the 80 % interval; NaN where none applies
    high_m3s: np.ndarray
    flags: tuple[Flag, ...] = ()
    scenario: str = "current"
    horizon: str | None = None
    workings: dict[str, object] = field(default_factory=dict)  # each one value, or one a period
