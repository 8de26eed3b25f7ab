"""What happens above the soil: evapotranspiration, snow and interception. Depths are mm a step."""

import numpy as np

from ..kernels import kernel

SNOW_BELOW_C, RAIN_ABOVE_C = -1.0, 3.0
_MORNING = [0, 0, 0, 0, 0, 0, 0.035, 0.062, 0.079, 0.097, 0.110, 0.117]
_SHARE_BY_HOUR = np.cumsum([0, *_MORNING, *_MORNING[::-1]])  # of a day's evapotranspiration


def oudin_mm(
    times: np.ndarray, temperatures_c: np.ndarray, latitude: float, step_h: float
) -> np.ndarray:
    """Oudin et al. (2005), from each day's mean temperature. A time is the start of its step."""
    dates = times.astype("M8[D]")
    days = (dates - times.astype("M8[Y]")).astype(int) + 1
    north, declination = np.radians(latitude), 0.4093 * np.sin(days / 58.1 - 1.405)
    sunset = np.arccos(np.clip(-np.tan(north) * np.tan(declination), -1, 1))
    height = sunset * np.sin(north) * np.sin(declination)
    height += np.cos(north) * np.cos(declination) * np.sin(sunset)
    radiation_w_m2 = 446 * (1 + np.cos(days / 58.1) / 30) * height
    _, owners, counts = np.unique(dates, return_inverse=True, return_counts=True)
    means_c = (np.bincount(owners, temperatures_c) / counts)[owners]
    hours = (times - dates) / np.timedelta64(1, "h")
    start, stop = (
        each // 24 + np.interp(each % 24, range(25), _SHARE_BY_HOUR)
        for each in (hours, hours + step_h)
    )
    return np.maximum(radiation_w_m2 * (means_c + 5) / 2850, 0) * (stop - start)


def snowfall_mm(precipitation_mm: np.ndarray, temperatures_c: np.ndarray) -> np.ndarray:
    return precipitation_mm * np.interp(temperatures_c, (SNOW_BELOW_C, RAIN_ABOVE_C), (1, 0))


@kernel
def melt(
    precipitation: np.ndarray,
    snowfall: np.ndarray,
    temperatures_c: np.ndarray,
    inertia: float,
    melt_mm_c: float,
    full_cover_mm: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Rain plus melt, and the snowpack, by CemaNeige in one band (Valéry 2010)."""
    water, packs = np.empty(len(snowfall)), np.empty(len(snowfall))
    pack = state_c = 0.0
    for step in range(len(snowfall)):
        pack, temperature_c, melted = pack + snowfall[step], temperatures_c[step], 0.0
        state_c = min(inertia * state_c + (1 - inertia) * temperature_c, 0.0)
        if state_c == 0 and temperature_c > 0 and pack > 1e-9:
            cover = pack / full_cover_mm if pack < full_cover_mm else 1.0
            melted = (0.1 + 0.9 * cover) * min(pack, melt_mm_c * temperature_c)
        pack -= melted
        water[step], packs[step] = precipitation[step] - snowfall[step] + melted, pack
    return water, packs


@kernel
def intercept(
    water: np.ndarray, pet: np.ndarray, capacity_mm: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """What passes an interception store, what evaporates from it, and what it holds at the end."""
    passed, evaporated, held = np.empty(len(water)), np.empty(len(water)), 0.0
    for step in range(len(water)):
        evaporated[step] = min(pet[step], water[step] + held)
        held += water[step] - evaporated[step]
        passed[step] = max(held - capacity_mm, 0.0)
        held -= passed[step]
    return passed, evaporated, held


def interception_mm(times: np.ndarray, water_mm: np.ndarray, pet_mm: np.ndarray) -> float:
    """The capacity that intercepts as much as a daily model does (Ficchì et al. 2019)."""
    days = np.unique(times.astype("M8[D]"), return_inverse=True)[1]
    daily = np.minimum(np.bincount(days, water_mm), np.bincount(days, pet_mm)).sum()
    capacities = np.linspace(0, 5, 101)
    gaps = [abs(intercept(water_mm, pet_mm, each)[1].sum() - daily) for each in capacities]
    return float(capacities[np.argmin(gaps)])
