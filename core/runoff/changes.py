"""The change of floods in an ensemble, after Mailhot, Bolduc and Talbot (2023, section 8.3)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..errors import ExutoireError
from ..statistics import moments
from .members import Member

SEASONS = {
    "year": range(12),
    "winter": range(-1, 2),  # with the December before
    "spring": range(2, 5),
    "summer_autumn": range(5, 11),
}
LEAST_SHARE = 0.8  # of the steps of a season, and of the seasons of a period
Period = tuple[int, int]  # its first and last years


@dataclass(frozen=True)
class Monthly:
    """All that is kept of a member's flows."""

    member: Member
    reaches: np.ndarray
    positions: np.ndarray
    months: np.ndarray  # 12 times the year, plus 0 for January
    maxima: np.ndarray  # by reach and month
    shares: np.ndarray  # of each month's steps that have a flow
    sampling: tuple[str, int]  # the unit of the flows, and how many there are a day

    @classmethod
    def of(
        cls,
        member: Member,
        reaches: np.ndarray,
        positions: np.ndarray,
        months: np.ndarray,
        flows: np.ndarray,
        unit: str,
    ) -> "Monthly":
        """From flows by reach and step, in time order."""
        distinct, starts, counts = np.unique(months, return_index=True, return_counts=True)
        known = np.add.reduceat(np.isfinite(flows), starts, axis=1, dtype=np.int32)
        shares = np.minimum(known / np.median(counts), 1).astype(np.float32)
        maxima = np.fmax.reduceat(flows, starts, axis=1)
        sampling = unit, round(np.median(counts) / 30.5)
        return cls(member, reaches, positions, distinct, maxima, shares, sampling)

    def joined(self, other: "Monthly") -> "Monthly":
        """With the months that only `other` has. Both have the same reaches."""
        if self.sampling != other.sampling:
            raise ExutoireError(
                "The parts of the member {name} differ in unit or time step. Give them alike.",
                name=" ".join(self.member),
            )
        months, first = np.unique(np.concatenate([self.months, other.months]), return_index=True)
        maxima, shares = (
            np.hstack([getattr(self, name), getattr(other, name)])[:, first]
            for name in ("maxima", "shares")
        )
        return replace(self, months=months, maxima=maxima, shares=shares)

    def seasonal(self, period: Period, season: str) -> tuple[np.ndarray, np.ndarray]:
        """By reach and year: the maximum (NaN if too much is missing) and its month's rank."""
        wanted = 12 * np.arange(period[0], period[1] + 1)[:, None] + SEASONS[season]
        places = np.minimum(np.searchsorted(self.months, wanted), len(self.months) - 1)
        shares = self.shares[:, places] * (self.months[places] == wanted)
        values = np.where(shares > 0, self.maxima[:, places], -np.inf).astype(float)
        is_whole = shares.mean(axis=-1) > LEAST_SHARE
        return np.where(is_whole, values.max(axis=-1), np.nan), values.argmax(axis=-1)


class Changes(NamedTuple):
    """Of one member. The first period is the reference."""

    member: Member
    reaches: np.ndarray
    positions: np.ndarray
    percents: np.ndarray  # by reach, horizon, season and return period
    season_shares: np.ndarray  # of the annual maxima, by reach, period and season


def changes_of(monthly: Monthly, periods: list[Period], return_periods: np.ndarray) -> Changes:
    found = np.array(
        [
            [_quantiles(monthly.seasonal(period, season)[0], return_periods) for season in SEASONS]
            for period in periods
        ]
    )
    found[~(found > 0)] = np.nan
    shares = []
    for period in periods:
        maxima, months = monthly.seasonal(period, "year")
        is_known = np.isfinite(maxima)
        counts = [
            (is_known & np.isin(months, np.mod(own, 12))).sum(axis=1)
            for own in list(SEASONS.values())[1:]
        ]
        shares.append(counts / np.where(_is_enough(maxima), is_known.sum(axis=1), np.nan))
    percents = np.moveaxis(100 * (found[1:] / found[0] - 1), 2, 0)
    return Changes(
        monthly.member,
        monthly.reaches,
        monthly.positions,
        percents,
        np.moveaxis(np.array(shares), 2, 0),
    )


def _is_enough(maxima: np.ndarray) -> np.ndarray:
    return np.isfinite(maxima).mean(axis=1) >= LEAST_SHARE


def _quantiles(maxima: np.ndarray, return_periods: np.ndarray) -> np.ndarray:
    """Of a GEV fitted by L-moments to each reach."""
    counts, ordered = np.isfinite(maxima).sum(axis=1), np.sort(maxima)
    found = np.full((len(maxima), len(return_periods)), np.nan)
    for count in np.unique(counts[_is_enough(maxima)]):
        with np.errstate(all="ignore"):
            fitted = moments.gev_by_l_moments(*moments.linear(ordered[counts == count, :count]))
        location, scale, shape = (each[:, None] for each in fitted)
        rises = (1 - (-np.log(1 - 1 / return_periods)) ** shape) / shape
        found[counts == count] = location + scale * rises
    return found


def votes(values: np.ndarray, models: np.ndarray) -> np.ndarray:
    """Along the first axis, of members: one vote a model, shared by those that have a value."""
    weights = np.isfinite(values).astype(float)
    for model in np.unique(models):
        weights[models == model] /= np.maximum(weights[models == model].sum(axis=0), 1)
    return weights


def mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    totals = weights.sum(axis=0)
    return np.nansum(values * weights, axis=0) / np.where(totals > 0, totals, np.nan)


def quantile(values: np.ndarray, weights: np.ndarray, share: float) -> np.ndarray:
    """The value with this share of the votes below it; between two, their mean."""
    values = np.where(weights > 0, values, np.nan)
    order = np.argsort(values, axis=0)
    below = np.take_along_axis(weights, order, 0).cumsum(axis=0) - share * weights.sum(axis=0)
    places = np.array([(below >= margin).argmax(axis=0) for margin in (-1e-9, 1e-9)])
    return np.take_along_axis(np.take_along_axis(values, order, 0), places, 0).mean(axis=0)


def summary(percents: np.ndarray, models: np.ndarray) -> dict[str, np.ndarray]:
    weights = votes(percents, models)
    figures = {
        "change_pct": mean(percents, weights),
        "median_pct": quantile(percents, weights, 0.5),
        "p10_pct": quantile(percents, weights, 0.1),
        "p90_pct": quantile(percents, weights, 0.9),
    }
    # Within a thousandth of a per cent, a member has no opinion.
    for name, chosen in (("rise", percents > 1e-3), ("fall", percents < -1e-3)):
        figures[f"{name}_share_pct"] = 100 * mean(chosen, weights)
        figures[f"{name}_mean_pct"] = mean(percents, weights * chosen)
        figures[f"{name}_median_pct"] = quantile(percents, weights * chosen, 0.5)
    return figures | {
        "agreement_pct": np.maximum(figures["rise_share_pct"], figures["fall_share_pct"]),
        "models": weights.sum(axis=0).round().astype(int),
        "members": np.isfinite(percents).sum(axis=0),
    }
