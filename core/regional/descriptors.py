"""The characteristics that a regional model rests on, and the scale on which each is taken."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..basin.characteristics import Basin
from ..basin.cover import CLASSES, storage_pct, urban_pct
from ..errors import SiteError

Columns = Mapping[str, Any]  # by name: one value, or one a site

SCALES: dict[str, Callable[[Any], Any]] = {
    "linear": np.asarray, "log": np.log, "log1p": np.log1p, "root": np.sqrt, "square": np.square,
}  # fmt: skip
MOST_INFLATION = 100.0  # of the variance of a slope, by the descriptors before it
SITES_A_DESCRIPTOR = 3
_SHARES = {f"{name}_pct" for name in (*CLASSES, "urban", "farm", "storage")}


class Descriptor(NamedTuple):
    name: str
    scale: str


def columns_of(basin: Basin) -> dict[str, float]:
    """All that a model can ask of a measured basin."""
    cover, (longitude, latitude) = basin.cover, basin.position or (np.nan, np.nan)
    return {
        "lon": longitude,
        "lat": latitude,
        "area_km2": basin.area_km2,
        "basin_slope_pct": max(basin.basin_slope_pct, 0.1),
        "channel_slope_pct": basin.channel_slope_pct,
        "channel_length_km": basin.channel_length_km,
        "elongation": basin.channel_length_km / basin.area_km2**0.55,  # Hack's law taken out
        **{f"{name}_pct": share for name, share in cover.items()},
        "urban_pct": urban_pct(cover),
        "farm_pct": cover["crop"] + cover["pasture"],
        "storage_pct": storage_pct(cover),
        "attenuation": (3 * cover["lake"] + cover["wetland"]) / 10,  # a lake damps a flood more
    }


def usual_scale(name: str, values: np.ndarray) -> Descriptor:
    """Flows are nearly a power of sizes; a share of land may be zero at another site."""
    if name in ("lon", "lat") or name.endswith("_c") or values.min() < 0:
        return Descriptor(name, "linear")
    return Descriptor(name, "root" if name in _SHARES or values.min() == 0 else "log")


def described(columns: Columns, descriptors: Sequence[Descriptor]) -> np.ndarray:
    """Along the last axis, each descriptor on its scale."""
    with np.errstate(all="ignore"):
        values = np.stack([SCALES[scale](columns[name]) for name, scale in descriptors], axis=-1)
    for descriptor, is_known in zip(descriptors, np.isfinite(values).T, strict=True):
        if not is_known.all():
            raise SiteError(
                "{column} is missing, or is not positive as the gauges' values are. Mend it.",
                column=descriptor.name,
            )
    return values


def outside(site: Columns, gauges: Columns, descriptors: Sequence[Descriptor]) -> list[str]:
    """The names of the descriptors in which a site lies beyond every gauge."""
    return [
        name
        for name, _ in descriptors
        if not gauges[name].min() - 1e-9 <= site[name] <= gauges[name].max() + 1e-9
    ]


def standardised(values: np.ndarray, like: np.ndarray) -> np.ndarray:
    deviations = like.std(axis=0)
    return (values - like.mean(axis=0)) / np.where(deviations > 1e-12, deviations, 1)


def with_intercept(values: np.ndarray) -> np.ndarray:
    return np.insert(values, 0, 1, axis=-1)


def unexplained(values: np.ndarray, by: np.ndarray) -> float:
    """The share of their variance that a regression leaves."""
    design, spread = with_intercept(by), values.var(axis=0).sum()
    residuals = values - design @ np.linalg.lstsq(design, values)[0]
    return float((residuals**2).sum() / len(values) / spread) if spread > 1e-20 else 0.0


def is_collinear(values: np.ndarray, others: np.ndarray) -> bool:
    return unexplained(values, others) < 1 / MOST_INFLATION


def most_descriptors(sites: int) -> int:
    return max(1, (sites - 2) // SITES_A_DESCRIPTOR)


def select(
    columns: Columns, candidates: Sequence[Descriptor], targets: np.ndarray
) -> list[Descriptor]:
    """The first candidate, then one at a time that which lowers the BIC most, while one does."""
    values, count, chosen = described(columns, candidates), len(targets), [0]
    while len(chosen) < most_descriptors(count):
        left = {
            column: unexplained(targets, values[:, [*chosen, column]])
            for column in range(len(candidates))
            if not is_collinear(values[:, column], values[:, chosen])
        }
        worthwhile = unexplained(targets, values[:, chosen]) / count ** (1 / count) - 1e-12
        if not left or min(left.values()) >= worthwhile:
            break
        chosen.append(min(left, key=left.__getitem__))
    return [candidates[column] for column in chosen]
