"""All that the flow estimates need to know of a basin."""

from dataclasses import dataclass

from .cover import Cover

LEAST_CHANNEL_SLOPE_PCT = 0.01  # every formula divides by this slope


@dataclass(frozen=True)
class Basin:
    """Characteristics as in annex E of Mailhot, Bolduc and Talbot (2023)."""

    area_km2: float
    basin_slope_pct: float
    channel_length_km: float
    channel_slope_pct: float
    cover: Cover
    position: tuple[float, float] | None  # longitude and latitude of the outlet
