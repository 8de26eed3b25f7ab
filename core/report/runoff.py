"""The report of a simulation or a calibration."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..io.layers import Layers, settings_of
from ..language import number, short, tr
from ..statistics.fitting import cunnane
from .charts import BLUE, ORANGE, Image, finish, new_figure
from .document import PAGE_WIDTH_PX
from .names import name_of
from .sections import Section, sections_html
from .tables import Table

SOURCE_COLOURS = {"observed": "0.25", "simulated": BLUE, "simulated_when_observed": ORANGE}


def runoff_html(layers: Layers, notices: list[str]) -> str:
    sources = "Mailhot, Bolduc, Talbot (2023), INRS. Perrin et al. (2003). Valéry (2010)."
    return sections_html(tr("Rainfall-runoff model"), _sections(layers), layers, notices, sources)


def _sections(layers: Layers) -> Iterator[Section]:
    flows, parameters = layers["flows"], layers["parameters"]
    step_h = parameters.set_index("parameter").loc["step_h", "value"]
    depth = tr("mm in {hours:g} h", hours=float(step_h))
    years = flows["time"].dt.year
    wettest = years[flows.get("observed_mm", flows["q_mm"]).fillna(0).idxmax()]
    yield Section(
        tr("Flows"), [_hydrograph(each, depth) for each in (flows, flows[years == wettest])]
    )
    if len(quantiles := _distinct(layers["quantiles"])):
        unit, label = ("m3s", "m³/s") if "q_m3s" in flows else ("mm", depth)
        season = name_of(settings_of(layers, 1)["season"] or "summer_autumn").lower()
        title = tr(
            "Floods, {season}: means over {hours:g} h ({unit})",
            season=season,
            hours=float(step_h),
            unit="m³/s" if unit == "m3s" else "mm",
        )
        yield Section(
            title, [_curves(quantiles, layers["maxima"], unit, label), _floods(quantiles, unit)]
        )
    if "scores" in layers:
        yield Section(tr("Scores"), [_scores(layers["scores"])])
    listed = [
        [row.parameter, number(row.value, 5)]
        for row in parameters.itertuples()
        if row.parameter != "format_version"
    ]
    totals = layers["balance"].iloc[0]
    balance = [
        [name_of(name), number(value / totals["years"])] for name, value in totals[1:].items()
    ]
    yield Section(
        tr("Model"),
        [
            Table([parameters["model"].iloc[0], ""], listed),
            Table([tr("Water balance"), tr("mm a year")], balance),
        ],
    )


def _distinct(quantiles: pd.DataFrame) -> pd.DataFrame:
    """Where no flow is missing, the simulation is the same on the observed steps."""
    return quantiles.drop_duplicates(["return_period", "q_mm"])


def _hydrograph(flows: pd.DataFrame, depth: str) -> Image:
    figure, axes = new_figure(PAGE_WIDTH_PX, 230)
    times = flows["time"].dt
    days = times.day_of_year - 1 + times.hour / 24
    is_one_year = times.year.nunique() == 1
    across = days + 1 if is_one_year else times.year + days / (365 + times.is_leap_year)
    width = 1 if is_one_year else 0.5
    if "observed_mm" in flows:
        axes.plot(across, flows["observed_mm"], color="0.45", lw=width, label=name_of("observed"))
    colours = {"warm_up": "0.75", "validation": ORANGE}
    for period, rows in flows.groupby("period", sort=False):
        colour = colours.get(period, BLUE)
        axes.plot(
            across[rows.index],
            rows["q_mm"],
            color=colour,
            lw=width,
            alpha=0.85,
            label=name_of(period),
        )
    axes.set_ylim(0, 1.15 * axes.get_ylim()[1])
    axes.legend(frameon=False, fontsize=8, ncols=4, loc="upper left")
    label = tr("Day of {year}", year=times.year.iloc[0]) if is_one_year else tr("Year")
    return finish(figure, axes, label, tr("Flow ({unit})", unit=depth))


def _scores(scores: pd.DataFrame) -> Table:
    rows = [
        [
            name_of(row.period) if pd.isna(row.year) else str(row.year),
            row.months,
            *(number(value) for value in (row.rmse_mm, row.nse, row.kge)),
            tr("{value:+.1f}", value=float(row.bias_pct)) if pd.notna(row.bias_pct) else "–",
        ]
        for row in scores.itertuples()
    ]
    return Table([tr("Period"), tr("Months"), "RMSE (mm)", "NSE", "KGE", tr("Bias (%)")], rows, 2)


def _curves(quantiles: pd.DataFrame, maxima: pd.DataFrame, unit: str, label: str) -> Image:
    figure, axes = new_figure(PAGE_WIDTH_PX, 280)
    for source, rows in quantiles.groupby("source", sort=False):
        colour, periods = SOURCE_COLOURS[source], rows["return_period"]
        axes.semilogx(periods, rows[f"q_{unit}"], color=colour, label=name_of(source))
        axes.fill_between(
            periods, rows[f"low_{unit}"], rows[f"high_{unit}"], color=colour, alpha=0.08, lw=0
        )
        values = np.sort(maxima.loc[maxima["source"] == source, f"q_{unit}"])
        axes.plot(1 / (1 - cunnane(len(values))), values, ".", color=colour, ms=4)
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False, fontsize=8, loc="upper left")
    return finish(figure, axes, tr("Return period (years)"), tr("Flow ({unit})", unit=label))


def _floods(quantiles: pd.DataFrame, unit: str) -> Table:
    header, rows = [tr("T (years)")], []
    for source in quantiles["source"].unique():
        header += [name_of(source), tr("95 % interval")]
    for period, own in quantiles.groupby("return_period"):
        rows.append([short(period)])
        for value, low, high in own[[f"{name}_{unit}" for name in ("q", "low", "high")]].to_numpy():
            rows[-1] += [number(value), f"{number(low, 2)} – {number(high, 2)}"]
    return Table(header, rows, 0)
