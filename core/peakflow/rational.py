"""The rational method of Mailhot, Bolduc and Talbot (2023), and the HP-40 daily flow."""

import numpy as np

from ..basin.characteristics import Basin
from ..basin.cover import Cover, storage_pct
from ..flags import Flag
from ..quantiles import Quantiles
from ..rainfall.idf import Idf
from .method import Method

HP40_ABOVE_KM2 = 60.0


def runoff_coefficient(cover: Cover, slope_pct: float, method: Method) -> float:
    return (
        sum(cover[name] * value for name, value in method.coefficients_at(slope_pct).items()) / 100
    )


def rational(
    area_km2: float,
    coefficient: float,
    idf: Idf,
    periods: np.ndarray,
    name: str,
    tc_h: float,
    calibration: Method | None,
) -> Quantiles:
    """Q = k·w·C·I·A/3.6. With no `calibration`, k and w are one and there is no interval."""
    intensities = idf.intensity_mm_h(tc_h, periods, fitted=calibration is not None)
    flags = idf.flags_at(tc_h)
    weights = corrections = np.ones(len(periods))
    over = under = np.full(len(periods), np.nan)
    if calibration:
        weights, corrections, under, over = (
            calibration.at(row, periods)
            for row in ("weight", "correction", "ratio_p10", "ratio_p90")
        )
    else:
        flags.append(Flag("uncalibrated_tc"))
    flows = corrections * weights * coefficient * intensities * area_km2 / 3.6
    workings = {
        "tc_h": tc_h,
        "intensity_mm_h": intensities,
        "weight": weights,
        "correction": corrections,
    }
    # The ratios are of estimated over observed, so the high one gives the low bound.
    return Quantiles(
        name, periods, flows, flows / over, flows / under, tuple(flags), workings=workings
    )


def hp40(basin: Basin) -> Quantiles:
    """The 20-year daily flow of annex 7 of Québec's forest regulation (RADF), before weighting."""
    storage = storage_pct(basin.cover)
    flow = np.nan
    if storage > 0:
        flow = 0.7882 * basin.area_km2**0.93 * basin.channel_slope_pct**0.30 / storage**0.24
    flags = (Flag("daily_mean"), *([Flag("hp40_little_storage")] if storage < 1 else []))
    unknown = np.array([np.nan])
    return Quantiles("hp40", np.array([20.0]), np.array([flow]), unknown, unknown, flags)
