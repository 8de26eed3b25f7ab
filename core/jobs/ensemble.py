"""The change of floods at each reach of an ensemble, by scenario, horizon and season."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from ..errors import ExutoireError
from ..flags import Flag
from ..io.layers import Layers, stations_layer
from ..io.members import member_files, read_members
from ..io.series import check_stations
from ..language import tr
from ..peakflow.climate import FEW_MODELS
from ..progress import advance
from ..runoff import changes
from ..runoff.changes import SEASONS, Changes, Monthly, Period
from ..runoff.members import HISTORICAL, UNNAMED, Member
from ..runoff_options import EnsembleOptions
from ..text import plain
from .cluster import mapped
from .gathering import warning_rows, warnings_table
from .settings import periods_of, words_of

PERIODS = "2,5,10,20,50,100"
SHORTEST_YEARS, MOST_HORIZONS = 10, 12
REACHES_AT_ONCE = 500
KEYS = ["scenario", "horizon", "season", "return_period"]


@dataclass(frozen=True)
class Request:
    periods: list[Period]  # the reference, then the horizons
    return_periods: np.ndarray
    stations: list[str]
    date_order: str | None

    @property
    def names(self) -> list[str]:
        return [f"{first}-{last}" for first, last in self.periods]

    def changes_of(self, monthly: Monthly) -> Changes:
        return changes.changes_of(monthly, self.periods, self.return_periods)


def ensemble_layers(paths: list[str], options: EnsembleOptions) -> tuple[Layers, list[str]]:
    request = Request(
        _periods(options["reference"], 1) + _periods(options["horizons"], MOST_HORIZONS),
        periods_of(options["return_periods"], PERIODS),
        words_of(options["stations"]),
        options["date_order"],
    )
    found, notices = _read(member_files(paths), request, options), []
    check_stations(request.stations, (reach for each in found for reach in each.reaches))
    if useless := [each for each in found if np.isnan(each.percents).all()]:
        notices.append(
            tr(
                "These members lack the reference period or every horizon: {names}. "
                "Check --reference and --horizons.",
                names="; ".join(dict.fromkeys(" ".join(each.member) for each in useless[:10])),
            )
        )
    if len(useless) == len(found):
        raise ExutoireError("{causes}", causes=notices[0])
    found = [each for each in found if not np.isnan(each.percents).all()]
    by_scenario = defaultdict(list)
    for each in found:
        by_scenario[each.member.scenario].append(each)
    if UNNAMED in by_scenario:
        notices.append(
            tr(
                "Some members name no scenario, and were pooled as “unnamed”. Name each file or "
                "folder like MODEL_rcp85_r1, or give columns model, scenario and member."
            )
        )
    tables = [
        pair
        for scenario, members in sorted(by_scenario.items())
        for pair in _summaries(scenario, members, request)
    ]
    table, seasons = (pd.concat(parts, ignore_index=True) for parts in zip(*tables, strict=True))
    members = pd.DataFrame(dict.fromkeys(each.member for each in found).keys())
    layers = {
        "changes": table,
        "seasons": seasons,
        "members": members.rename(columns={"run": "member"}),
    }
    warnings = [
        row
        for scenario, count in table.groupby("scenario")["models"].min().items()
        for row in warning_rows(scenario, [Flag("few_models", count=count)] * (count < FEW_MODELS))
    ]
    layers["warnings"] = warnings_table(warnings)
    return layers | stations_layer(shown(table, options["mapped"])), notices


def shown(table: pd.DataFrame, text: str | None) -> pd.DataFrame:
    """One row a reach."""
    for word in words_of(text):
        matches = table[KEYS].astype(str).isin([word, f"{word}.0"]).any(axis=1)
        if not matches.any():
            raise ExutoireError(
                "The results have no scenario, horizon, season or return period “{name}”. "
                "Check --mapped.",
                name=word,
            )
        table = table[matches]
    for column in KEYS[:3]:
        table = table[
            table[column] == (table[column].iloc[-1] if column == "season" else table[column].max())
        ]
    periods = table["return_period"]
    return table[periods == periods[(periods - 20).abs().idxmin()]]


def _periods(text: str, most: int) -> list[Period]:
    found = [re.fullmatch(r"(\d{4})[-–:](\d{4})", word) for word in words_of(text)]
    periods = [(int(each[1]), int(each[2])) for each in found if each]
    if not 0 < len(periods) == len(found) <= most or any(
        not SHORTEST_YEARS <= last - first + 1 <= 300 for first, last in periods
    ):
        raise ExutoireError(
            "“{text}” is not understood. Give up to {most} periods of {least} years or more, "
            "like 1991-2020.",
            text=text,
            most=most,
            least=SHORTEST_YEARS,
        )
    return periods


def _reduce(path: str, request: Request) -> list[Changes | Monthly]:
    """A member that spans the periods is reduced at once; a part of one waits for the rest."""
    first, last = min(request.periods)[0], max(end for _, end in request.periods) - 2
    return [
        request.changes_of(each)
        if each.months[0] // 12 <= first and each.months[-1] // 12 >= last
        else each
        for each in read_members(path, request.stations, request.date_order)
    ]


def _read(paths: list[str], request: Request, options: EnsembleOptions) -> list[Changes]:
    found, parts = [], defaultdict(list)
    results = mapped(_reduce, paths, request, options["workers"], options["scheduler"])
    for count, (_, reduced) in enumerate(results, 1):
        advance(0.8 * count / len(paths), tr("Files: {done} of {all}", done=count, all=len(paths)))
        for each in reduced:
            if isinstance(each, Changes):
                found.append(each)
            else:
                parts[each.member, tuple(each.reaches)].append(each)
    for (member, reaches), own in parts.items():
        if member.scenario == HISTORICAL:
            continue
        months = np.concatenate([each.months for each in own])
        if len(np.unique(months)) < len(months):
            raise _twice(member)
        whole, *others = own + parts.get((member._replace(scenario=HISTORICAL), reaches), [])
        for other in others:
            whole = whole.joined(other)
        found.append(request.changes_of(whole))
    if not (found or (request.stations and not parts)):
        raise ExutoireError("The members have no future scenario. Add some.")
    for (member, _), count in Counter(
        (each.member, reach) for each in found for reach in each.reaches
    ).items():
        if count > 1:
            raise _twice(member)
    return sorted(found, key=lambda each: each.member)


def _twice(member: Member) -> ExutoireError:
    return ExutoireError(
        "The member {name} is given twice. Remove one, or name them apart.", name=" ".join(member)
    )


def _summaries(
    scenario: str, members: list[Changes], request: Request
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """The tables of changes and of seasons, a few reaches at a time."""
    positions = {
        reach: place
        for each in members
        for reach, place in zip(each.reaches, each.positions, strict=True)
    }
    # INM-CM4 and inmcm4 are one model.
    models = np.array([plain(each.member.model).replace("_", "") for each in members])
    reaches = sorted(positions)
    for start in range(0, len(reaches), REACHES_AT_ONCE):
        block = reaches[start : start + REACHES_AT_ONCE]
        percents, shares = (
            _aligned(members, name, block) for name in ("percents", "season_shares")
        )
        keys = product(block, [scenario], request.names[1:], SEASONS, request.return_periods)
        table = pd.DataFrame(keys, columns=["station", *KEYS]).assign(
            **{name: each.ravel() for name, each in changes.summary(percents, models).items()}
        )
        table[["lon", "lat"]] = np.array([positions[reach] for reach in table["station"]]).round(5)
        shares_pct = 100 * changes.mean(shares, changes.votes(shares, models))
        seasons = pd.DataFrame(
            product(block, [scenario], request.names, list(SEASONS)[1:]),
            columns=["station", *KEYS[:3]],
        ).assign(share_pct=shares_pct.ravel(), shift_pct=(shares_pct - shares_pct[:, :1]).ravel())
        yield table[table["members"] > 0], seasons.dropna(subset="share_pct")


def _aligned(members: list[Changes], name: str, reaches: list[str]) -> np.ndarray:
    """By member, then by these reaches; NaN at a reach that a member lacks."""
    values = np.full((len(members), len(reaches), *getattr(members[0], name).shape[1:]), np.nan)
    for own, member in zip(values, members, strict=True):
        places = pd.Index(reaches).get_indexer(member.reaches)
        own[places[places >= 0]] = getattr(member, name)[places >= 0]
    return values
