"""The report of winter thaws."""

from itertools import starmap

import numpy as np
import pandas as pd
from matplotlib import colormaps

from ..io.layers import Layers
from ..language import number, short, tr
from .charts import finish, new_figure
from .document import PAGE_WIDTH_PX
from .sections import Section, sections_html
from .tables import Table


def thaw_html(layers: Layers, notices: list[str]) -> str:
    sections = starmap(_section, layers["quantiles"].groupby("station", sort=False))
    sources = "Benyahya et al. (2004), INRS."
    return sections_html(tr("Winter thaws"), sections, layers, notices, sources)


def _section(station: str, quantiles: pd.DataFrame) -> Section:
    figure, axes = new_figure(PAGE_WIDTH_PX, 320)
    colours = colormaps["viridis"](np.linspace(0, 0.9, quantiles["return_period"].nunique()))
    for colour, (period, rows) in zip(colours, quantiles.groupby("return_period"), strict=True):
        axes.plot(
            rows["duration_h"] / 24,
            rows["value"],
            "o-",
            color=colour,
            ms=3.5,
            label=tr("{count} years", count=short(period)),
        )
    axes.legend(frameon=False, fontsize=8, ncols=2)
    table = [
        [
            short(hours / 24),
            rows["law"].iloc[0],
            number(10 * rows["trend_c_per_year"].iloc[0], 2),
            *(tr("{value:.1f}", value=value) for value in rows["value"]),
        ]
        for hours, rows in quantiles.groupby("duration_h")
    ]
    header = [
        tr("Days"),
        tr("Law"),
        tr("Trend (°C a decade)"),
        *(f"T = {short(each)}" for each in quantiles["return_period"].unique()),
    ]
    remark = tr(
        "Temperatures in °C, for the year {year:.0f}. A trend is taken out, then put back, where "
        "Kendall's test finds one.",
        year=float(quantiles["year"].max()),
    )
    chart = finish(figure, axes, tr("Days"), tr("Mean daily maximum (°C)"))
    return Section(station, [remark, chart, Table(header, table, 2)])
