"""The report of a flood-duration-frequency study."""

from collections.abc import Iterator

import pandas as pd
from matplotlib import colormaps

from ..io.layers import Layers
from ..language import number, short, tr
from .charts import Image, finish, new_figure
from .document import PAGE_WIDTH_PX
from .names import name_of
from .sections import Section, nearest, sections_html
from .tables import Table, with_interval

VARIANT = ["scope", "neighbourhood", "trend"]


def qdf_html(layers: Layers, notices: list[str]) -> str:
    title = tr("Flood-duration-frequency")
    return sections_html(
        title, _sections(layers), layers, notices, "Jourdain, Ouarda (2006), INRS."
    )


def _sections(layers: Layers) -> Iterator[Section]:
    if "validation" in layers:
        yield Section(tr("Leaving each gauge out"), [_scores(layers["validation"])])
    quantiles, parameters = layers["quantiles"], layers["parameters"]
    targets_first = quantiles.sort_values(
        "scope", key=lambda scope: scope != "ungauged", kind="stable"
    )
    for name in targets_first["id"].unique():
        own = quantiles[quantiles["id"] == name]
        first = own.merge(own[VARIANT].head(1))
        parts: list[Table | Image] = [
            _curves(first, own.merge(first[VARIANT].head(1).assign(trend="non_stationary"))),
            _flows(first),
            _parameters(parameters[parameters["id"] == name], own),
        ]
        yield Section(name, parts)


def _variant(*codes: str) -> str:
    return ", ".join(name_of(code) for code in codes if code)


def _scores(validation: pd.DataFrame) -> Table:
    """At the duration and return periods nearest those of the report's tables 3-7 and 3-8."""
    shown = nearest(nearest(validation, "duration_days", 7), "return_period", 5, 100)
    rows = [
        [
            _variant(row.neighbourhood, row.trend),
            *map(short, (row.duration_days, row.return_period, row.gauges)),
            *(number(value, 2) for value in (row.bias_pct, row.rmse_pct)),
        ]
        for row in shown.itertuples()
    ]
    return Table(
        [tr("Method"), tr("Days"), tr("T (years)"), tr("Gauges"), tr("Bias (%)"), "RMSE (%)"], rows
    )


def _curves(stationary: pd.DataFrame, changing: pd.DataFrame) -> Image:
    figure, axes = new_figure(PAGE_WIDTH_PX, 260)
    periods = stationary["return_period"].unique()[::-1]
    for index, period in enumerate(periods):
        colour = colormaps["viridis"](0.85 * index / len(periods))
        for rows, line in ((stationary, "o-"), (changing, "--")):
            own = rows[rows["return_period"] == period]
            label = f"T = {short(period)}" if line == "o-" else None
            axes.plot(
                own["duration_days"], own["q_m3s"], line, ms=3, lw=1.2, color=colour, label=label
            )
    if len(changing):
        label = f"{name_of('non_stationary')}, {changing['year'].iloc[0]}"
        axes.plot([], [], "--", color="0.3", lw=1.2, label=label)
    axes.set_ylim(0, 1.2 * axes.get_ylim()[1])
    axes.legend(frameon=False, fontsize=8, ncols=4, loc="upper right")
    return finish(figure, axes, tr("Duration (days)"), tr("Mean flow (m³/s)"))


def _flows(quantiles: pd.DataFrame) -> Table:
    flows = quantiles.pivot(index="duration_days", columns="return_period", values="q_m3s")
    title = tr("{variant}: days", variant=_variant(*quantiles[VARIANT].iloc[0]))
    rows = [[short(days), *map(number, own)] for days, own in flows.iterrows()]
    return Table([title, *(f"Q{short(period)}" for period in flows)], rows)


def _parameters(parameters: pd.DataFrame, quantiles: pd.DataFrame) -> Table:
    days, period = quantiles["duration_days"].min(), quantiles["return_period"].max()
    largest = quantiles[
        (quantiles["duration_days"] == days) & (quantiles["return_period"] == period)
    ]
    rows = [
        [
            _variant(row.scope, row.neighbourhood, row.trend),
            *map(number, (row.delta_days, row.index_m3s)),
            number(row.index_trend_pct, 2) if row.index_trend_pct else "–",
            *with_interval(row),
        ]
        for row in parameters.merge(largest, on=VARIANT).itertuples()
    ]
    header = [tr("Method"), tr("Δ (days)"), "μ (m³/s)", tr("Trend of μ (% a year)")]
    flow = tr("Q{period} over {days} d", period=short(period), days=short(days))
    return Table([*header, flow, tr("80 % interval")], rows)
