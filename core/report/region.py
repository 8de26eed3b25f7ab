"""The report of a regional frequency analysis."""

import numpy as np
import pandas as pd

from ..io.layers import Layers
from ..language import number, short, tr
from ..regional.growth import LAWS, fit_growth
from .charts import BLUE, ORANGE, RIVALS, Image, finish, new_figure
from .document import PAGE_WIDTH_PX
from .sections import Section, sections_html
from .tables import Table


def region_html(layers: Layers, notices: list[str]) -> str:
    sections = []
    groups = {
        name: [
            rows
            for _, rows in layers[name].groupby(
                ["variable", "duration_h"], sort=False, dropna=False
            )
        ]
        for name in ("sites", "heterogeneity", "fits", "growth")
    }
    for sites, spreads, fits, growth in zip(*groups.values(), strict=True):
        first = spreads.iloc[0]
        hours = f"{first['duration_h']:g} h" if first["duration_h"] >= 0 else ""
        laws = [
            [
                row.law + " ✓" * row.chosen,
                number(row.z),
                *(number(value, 4) for value in (row.location, row.scale, row.shape)),
            ]
            for row in fits.itertuples()
        ]
        curve = [
            [short(row.return_period), number(row.value), f"{number(row.low)} – {number(row.high)}"]
            for row in growth.itertuples()
        ]
        columns = ["mean", "l_cv", "l_skewness", "l_kurtosis", "discordancy", "q100"]
        listed = [
            [row["station"], short(row["n"]), *(number(row[name]) for name in columns)]
            for row in sites.to_dict("records")
        ]
        parts: list[Table | Image] = [
            _growth_chart(growth),
            Table([tr("T (years)"), tr("Growth factor"), tr("95 % interval")], curve, 0),
            Table(
                [tr("Heterogeneity"), "V", "H"],
                [[row.measure, number(row.v), number(row.h)] for row in spreads.itertuples()],
            ),
            _diagram(sites, first),
            Table([tr("Law"), "Z", tr("Location"), tr("Scale"), tr("Shape")], laws),
            Table(["Station", "n", tr("Mean"), "L-CV", "t₃", "t₄", "D", tr("100 years")], listed),
        ]
        sections.append(
            Section(", ".join(filter(None, [tr("Region"), first["variable"], hours])), parts)
        )
    return sections_html(
        tr("Regional frequency analysis"),
        sections,
        layers,
        notices,
        "Hosking, Wallis (1997). Mailhot, Talbot (2011), INRS.",
    )


def _growth_chart(growth: pd.DataFrame) -> Image:
    figure, axes = new_figure(PAGE_WIDTH_PX, 260)
    periods = growth["return_period"]
    axes.fill_between(
        periods,
        growth["low"],
        growth["high"],
        color=BLUE,
        alpha=0.15,
        lw=0,
        label=tr("95 % interval"),
    )
    axes.semilogx(periods, growth["value"], "o-", color=BLUE, ms=3.5, label=growth["law"].iloc[0])
    axes.legend(frameon=False, fontsize=8, loc="upper left")
    return finish(figure, axes, tr("Return period (years)"), tr("Growth factor"))


def _diagram(sites: pd.DataFrame, average: pd.Series) -> Image:
    """The L-moment ratio diagram."""
    figure, axes = new_figure(PAGE_WIDTH_PX, 340)
    skews = np.linspace(
        max(sites["l_skewness"].min() - 0.05, -0.5), min(sites["l_skewness"].max() + 0.05, 0.7), 25
    )
    for law, colour, dashes in zip(LAWS, (BLUE, *RIVALS), ("-", "--", "-.", ":", "-"), strict=True):
        axes.plot(
            skews,
            [fit_growth(law, 0.2, skew).l_kurtosis() for skew in skews],
            dashes,
            color=colour,
            lw=1.2,
            label=law,
        )
    for discordant, rows in sites.groupby("discordant"):
        marker, colour, label = (
            ("X", ORANGE, tr("Discordant")) if discordant else (".", "0.4", tr("Stations"))
        )
        axes.plot(rows["l_skewness"], rows["l_kurtosis"], marker, color=colour, label=label)
    axes.plot(average["l_skewness"], average["l_kurtosis"], "k+", ms=14, mew=2, label=tr("Region"))
    bottom, top = axes.get_ylim()
    axes.set_ylim(top=top + 0.2 * (top - bottom))  # room for the legend, above every station
    axes.legend(fontsize=8, ncols=4, loc="upper left")
    return finish(figure, axes, tr("L-skewness"), tr("L-kurtosis"))
