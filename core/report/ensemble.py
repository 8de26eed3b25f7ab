"""The report of an ensemble: its changes beside the mark-ups of the rain, and by season."""

from collections.abc import Iterator

import pandas as pd

from ..io import builtin
from ..io.layers import Layers
from ..language import short, tr
from .charts import BLUE, ORANGE, Image, finish, new_figure
from .document import PAGE_WIDTH_PX
from .names import climate_name, name_of
from .sections import Section, nearest, sections_html
from .tables import Table


def ensemble_html(layers: Layers, notices: list[str]) -> str:
    sources = "Mailhot, Bolduc, Talbot (2023), INRS."
    return sections_html(tr("Climate ensemble"), _sections(layers), layers, notices, sources)


def _sections(layers: Layers) -> Iterator[Section]:
    changes = nearest(layers["changes"], "return_period", 20)
    period = short(changes["return_period"].iloc[0])
    counts = layers["members"].groupby(["scenario", "model"]).size()
    members = [
        [
            name_of(scenario),
            ", ".join(f"{model} ({count})" for model, count in own[scenario].items()),
        ]
        for scenario, own in counts.groupby("scenario")
    ]
    yield Section(
        tr("Change of the {period}-year flood of June to November", period=period),
        [
            _beside_markups(changes[changes["season"] == "summer_autumn"]),
            Table([tr("Scenario"), tr("Models, and their members")], members, 2),
        ],
    )
    for station, own in changes.groupby("station", sort=False):
        seasons = layers["seasons"][layers["seasons"]["station"] == station]
        tables = [
            _changes(rows, climate_name(*key)) for key, rows in own.groupby(["scenario", "horizon"])
        ]
        yield Section(f"{station}, Q{period} (%)", [*tables, _seasons(seasons)])


def _beside_markups(changes: pd.DataFrame) -> Image:
    figure, axes = new_figure(PAGE_WIDTH_PX, 300)
    markups, ticks = builtin.markups("climate_markup_by_tc", "tc_h"), []
    for place, (key, rows) in enumerate(changes.groupby(["scenario", "horizon"])):
        ticks.append(f"{name_of(key[0])}\n{key[1]}".replace("$", r"\$"))
        across = place - 0.3 + 0.3 * (pd.RangeIndex(len(rows)) + 0.5) / len(rows)
        axes.vlines(across, rows["p10_pct"], rows["p90_pct"], color=BLUE, alpha=0.35, lw=1)
        axes.plot(across, rows["change_pct"], "o", color=BLUE, ms=4)
        if key in markups:
            least, most = min(markups[key].values()), max(markups[key].values())
            axes.bar(place + 0.17, most - least, 0.2, least, color=ORANGE, ec=ORANGE)
    axes.plot(
        [], [], "o-", color=BLUE, ms=4, lw=0.6, label=tr("Each reach: mean, and 80 % of the votes")
    )
    axes.plot([], [], "s", color=ORANGE, label=tr("Mark-ups of the rain, 9 to 28 h"))
    axes.axhline(0, color="0.3", lw=0.8)
    axes.set_xticks(range(len(ticks)))
    axes.use_sticky_edges = False
    axes.margins(0.1, 0.25)
    axes.legend(frameon=False, fontsize=8, loc="upper left")
    return finish(figure, axes, "", tr("Change (%)"), ticks)


def _signed(percent: float) -> str:
    return "–" if pd.isna(percent) else f"{round(percent):+}"


def _changes(changes: pd.DataFrame, climate: str) -> Table:
    rows = [
        [
            name_of(row.season),
            _signed(row.change_pct),
            f"{row.rise_share_pct:.0f}",
            _signed(row.rise_mean_pct),
            f"{row.fall_share_pct:.0f}",
            _signed(row.fall_mean_pct),
        ]
        for row in changes.itertuples()
    ]
    header = [
        tr("Mean change"),
        tr("Votes for a rise"),
        tr("Mean rise"),
        tr("Votes for a fall"),
        tr("Mean fall"),
    ]
    return Table([climate.replace("-", "\N{NON-BREAKING HYPHEN}"), *header], rows)


def _seasons(seasons: pd.DataFrame) -> Table:
    shares = seasons.pivot_table("share_pct", ["scenario", "horizon"], "season", sort=False)
    rows = [
        [climate_name(*key), *(f"{share:.0f}" for share in own)] for key, own in shares.iterrows()
    ]
    return Table([tr("Annual maxima (%)"), *map(name_of, shares)], rows)
