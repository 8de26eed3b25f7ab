"""The report of IDF curves."""

import numpy as np
import pandas as pd
from matplotlib import colormaps

from ..io.layers import Layers
from ..language import number, short, tr
from .charts import Image, finish, new_figure
from .document import PAGE_WIDTH_PX
from .sections import Section, sections_html
from .tables import Table


def idf_html(layers: Layers, notices: list[str]) -> str:
    laws = layers["power_laws"]
    sections = (
        _section(station, rows, laws[laws["station"] == station])
        for station, rows in layers["idf"].groupby("station")
    )
    sources = "Mailhot, Talbot (2011), INRS. Mailhot, Bolduc, Talbot (2023), INRS."
    return sections_html(tr("IDF curves"), sections, layers, notices, sources)


def _section(station: str, rows: pd.DataFrame, laws: pd.DataFrame) -> Section:
    periods = [f"T = {short(period)}" for period in rows["return_period"].unique()]
    depths = [
        [_duration(hours), short(own["n"].iloc[0]), *map(number, own["depth_mm"])]
        for hours, own in rows.groupby("duration_h")
    ]
    terms = [
        [f"{letter}, {_duration(start)} – {_duration(end)}", *map(number, own[letter])]
        for (start, end), own in laws.groupby(["from_h", "to_h"])
        for letter in "ab"
    ]
    tables = Table([tr("Depth (mm)"), "n", *periods], depths), Table(["I = a·t^b", *periods], terms)
    return Section(station, [_chart(rows, laws), *(table for table in tables if table.rows)])


def _duration(hours: float) -> str:
    return f"{60 * hours:.0f} min" if hours < 1 else f"{short(hours)} h"


def _chart(table: pd.DataFrame, laws: pd.DataFrame) -> Image:
    figure, axes = new_figure(PAGE_WIDTH_PX, 360)
    colours = colormaps["viridis"](np.linspace(0, 0.9, table["return_period"].nunique()))
    for colour, (period, rows) in zip(colours, table.groupby("return_period"), strict=True):
        axes.loglog(
            rows["duration_h"],
            rows["intensity_mm_h"],
            "o",
            color=colour,
            ms=3.5,
            label=tr("{count} years", count=short(period)),
        )
        for law in laws[laws["return_period"] == period].itertuples():
            ends = np.array([law.from_h, law.to_h])
            axes.loglog(ends, law.a * ends**law.b, color=colour, lw=1)
    durations_h = table["duration_h"].unique()
    axes.set_xticks(durations_h)
    axes.set_xticks([], minor=True)
    axes.legend(frameon=False, fontsize=8, ncols=2)
    return finish(
        figure,
        axes,
        tr("Duration (minutes, then hours)"),
        tr("Intensity (mm/h)"),
        [_duration(hours).removesuffix(" min") for hours in durations_h],
    )
