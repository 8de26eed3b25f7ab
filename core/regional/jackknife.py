"""A regional method judged on gauges that it has not seen, every choice being made again."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from ..earth import distances_km
from ..errors import SiteError
from ..language import tr
from ..progress import advance
from .model import Gauges, Model

MOST_SINGLY, GROUPS = 150, 20  # more gauges than the first are left out in so many groups
Split = tuple[np.ndarray, np.ndarray]  # the gauges to fit on, and those to estimate


class Trial(NamedTuple):
    """NaN where a gauge got no estimate."""

    errors: np.ndarray  # ln(estimated/observed), by gauge and return period
    variances: np.ndarray  # that the model itself gave its index, by gauge

    @property
    def judged(self) -> int:
        return int(np.isfinite(self.variances).sum())

    def calibrated(self, model: Model) -> Model:
        """The model, with intervals as wide on average as these errors ask."""
        further = np.nanmean(self.errors**2, axis=0) - np.nanmean(self.variances)
        return replace(model, further_variances=tuple(np.maximum(further, 0).tolist()))

    def coverage(self, model: Model) -> np.ndarray:
        """The share of the gauges inside their 80 % interval, by return period."""
        deviations = np.sqrt(self.variances[:, None] + np.array(model.further_variances))
        margins = special.stdtrit(len(self.errors) - 2, 0.9) * deviations
        return (np.abs(self.errors) <= margins).sum(axis=0) / self.judged


def splits(gauges: Gauges, apart_km: float = 0) -> Iterator[Split]:
    """Each gauge against the others; with `apart_km`, against those farther than that."""
    count = len(gauges.ids)
    groups = np.arange(count) % (count if count <= MOST_SINGLY else GROUPS)
    positions = np.column_stack([gauges.columns["lon"], gauges.columns["lat"]])
    for group in np.unique(groups):
        advance(0.05 + 0.8 * group / groups.max(), tr("Leaving each gauge out"))
        left_out = groups == group
        near = distances_km(positions[left_out, None], positions) < apart_km
        yield np.flatnonzero(~left_out & ~near.any(axis=0)), np.flatnonzero(left_out)


def jackknife(
    gauges: Gauges, fit: Callable[[Gauges], dict[str, Model]], apart_km: float = 0
) -> dict[str, Trial]:
    trials: dict[str, Trial] = {}
    for kept, left_out in splits(gauges, apart_km):
        for name, model in fit(gauges.take(kept)).items():
            unknown = np.full_like(gauges.logs, np.nan)
            errors, variances = trials.setdefault(name, Trial(unknown, unknown[:, 0].copy()))
            for index in left_out:
                try:
                    found = model.predict(gauges.site(index))
                except SiteError:
                    continue
                errors[index], variances[index] = found.logs - gauges.logs[index], found.variance
    return trials


def scores(errors: np.ndarray) -> dict[str, np.ndarray]:
    """Of ln(estimated/observed) along the first axis, and equations 13 and 14 (2006 report)."""
    relative = 100 * np.expm1(np.minimum(errors, 100))  # whose square must not overflow
    return {
        "gauges": np.isfinite(errors).sum(axis=0),
        "bias_ln": np.nanmean(errors, axis=0),
        "rmse_ln": np.sqrt(np.nanmean(errors**2, axis=0)),
        "bias_pct": np.nanmean(relative, axis=0),
        "rmse_pct": np.sqrt(np.nanmean(relative**2, axis=0)),
    }
