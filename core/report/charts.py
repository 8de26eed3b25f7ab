"""Charts and the map of a basin, as data URIs, which browsers and Qt both show."""

import base64
import io
from collections.abc import Mapping
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LightSource
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ..language import short, tr
from ..terrain.grid import Grid
from .names import climate_name, name_of

# From the colour-blind-safe palette of Okabe and Ito.
BLUE, ORANGE, SKY = "#0072B2", "#D55E00", "#56B4E9"
PALETTE = (BLUE, ORANGE, "#009E73", "#CC79A7", "#E69F00")
RIVALS = (*PALETTE[2:], ORANGE)  # of the curves beside a blue one
COLOURS = {"rational": BLUE, "regional": ORANGE}
SHARPNESS = 2  # pixels of the image to a pixel of the page


class Image(NamedTuple):
    uri: str
    width_px: int
    height_px: int


def flow_chart(quantiles: pd.DataFrame, future: tuple[str, str] | None, width_px: int) -> Image:
    """Flow against return period: today's with their intervals, and one future."""
    figure, axes = new_figure(width_px, min(max(0.55 * width_px, 250), 330))
    for method, colour in COLOURS.items():
        own = quantiles[quantiles["method"] == method]
        now = own[own["scenario"] == "current"]
        axes.fill_between(
            now["return_period"], now["low_m3s"], now["high_m3s"], color=colour, alpha=0.12, lw=0
        )
        axes.plot(
            now["return_period"], now["q_m3s"], "o-", color=colour, ms=3.5, label=name_of(method)
        )
        if future:
            then = own[(own["scenario"] == future[0]) & (own["horizon"].fillna("") == future[1])]
            axes.plot(then["return_period"], then["q_m3s"], "--", color=colour, lw=1.2)
    if future:
        axes.plot([], [], "--", color="0.3", lw=1.2, label=climate_name(*future))
    axes.fill_between([], [], [], color="0.5", alpha=0.25, lw=0, label=tr("80 % interval, today"))
    axes.set_xscale("log")
    axes.set_xticks([2, 5, 10, 20, 50, 100, 350])
    axes.minorticks_off()
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False, fontsize=8, loc="upper left")
    return finish(figure, axes, tr("Return period (years)"), tr("Flow (m³/s)"))


def profile_chart(profile: pd.DataFrame, width_px: int) -> Image:
    figure, axes = new_figure(width_px, 190)
    distances_km = profile["distance_m"].to_numpy() / 1000
    heights_m = profile["height_m"].to_numpy()
    axes.fill_between(distances_km, heights_m, heights_m.min(), color=SKY, alpha=0.2, lw=0)
    axes.plot(distances_km, heights_m, color=BLUE, label=tr("Main channel"))
    ends_km = np.array([0.10, 0.85]) * distances_km[-1]
    axes.plot(
        ends_km,
        np.interp(ends_km, distances_km, heights_m),
        "o--",
        color=ORANGE,
        ms=3.5,
        lw=1,
        label=tr("85-10 slope"),
    )
    axes.legend(frameon=False, fontsize=8, loc="upper left")
    return finish(figure, axes, tr("Distance from the outlet (km)"), tr("Height (m)"))


def basin_map(
    layers: Mapping[str, gpd.GeoDataFrame], grid: Grid, heights: np.ndarray | None, width_px: int
) -> Image:
    """`grid` frames the map; `heights`, if there are any, cover it."""
    rows, columns = grid.shape
    figure, axes = new_figure(width_px, width_px * rows / columns)
    if heights is not None and np.isfinite(heights).any():
        level = np.where(np.isnan(heights), np.nanmin(heights), heights)
        shade = LightSource().hillshade(level, vert_exag=2, dx=grid.cell_m, dy=grid.cell_m)
        shade[np.isnan(heights)] = np.nan
        axes.imshow(shade, cmap="gray", vmin=-1, vmax=1.05, extent=(0, columns, rows, 0))
    strokes = {
        "streams": (SKY, 0.7, tr("Streams")),
        "channels": (BLUE, 1.8, tr("Main channel")),
        "basins": ("black", 1.2, tr("Divide")),
        "cuts": (ORANGE, 3, tr("Cuts")),
    }
    for name, (colour, width, label) in strokes.items():
        shapes = grid.in_cells(layers[name].to_crs(grid.crs).geometry.to_numpy())
        lines = shapely.get_parts(shapely.boundary(shapes) if name == "basins" else shapes)
        if len(lines):
            paths = [shapely.get_coordinates(line) for line in lines]
            axes.add_collection(LineCollection(paths, colors=colour, linewidths=width, label=label))
    outlet = grid.in_cells(layers["outlets"].to_crs(grid.crs).geometry.iloc[0])
    axes.plot(outlet.x, outlet.y, "o", color="black", mec="white", ms=8, label=tr("Outlet"))
    _scale_and_north(axes, grid)
    axes.legend(fontsize=8, loc="lower right", framealpha=0.85)
    axes.set(xlim=(0, columns), ylim=(rows, 0), xticks=[], yticks=[], aspect="equal")
    axes.set_position((0.002, 0.002, 0.996, 0.996))
    return _image(figure, "jpeg")


def _scale_and_north(axes: Axes, grid: Grid) -> None:
    rows, columns = grid.shape
    lengths_m = np.outer(10.0 ** np.arange(7), [1, 2, 5]).ravel()
    length_m = float(lengths_m[np.abs(np.log(lengths_m / (columns * grid.cell_m / 6))).argmin()])
    start, row = 0.04 * columns, 0.95 * rows
    axes.plot(
        [start, start + length_m / grid.cell_m],
        [row, row],
        color="black",
        lw=3,
        solid_capstyle="butt",
    )
    axes.text(
        start,
        0.93 * rows,
        f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m",
        size=8,
    )
    tip, tail = (start, 0.03 * rows), (start, 0.13 * rows)
    axes.annotate(
        "N", tip, tail, ha="center", size=9, arrowprops={"arrowstyle": "-|>", "color": "black"}
    )


def new_figure(width_px: float, height_px: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width_px / 96, height_px / 96), dpi=96 * SHARPNESS)
    # Fixed margins: a layout engine would double the time that the dock waits for a chart.
    left, bottom = 56 / width_px, 40 / height_px
    return figure, figure.add_axes((left, bottom, 0.975 - left, 0.97 - bottom))


def finish(
    figure: Figure, axes: Axes, across: str, up: str, ticks: list[str] | None = None
) -> Image:
    for axis, label in ((axes.xaxis, across), (axes.yaxis, up)):
        axis.set_major_formatter(FuncFormatter(lambda value, _: short(value)))
        axis.set_label_text(label, size=8.5)
    if ticks:
        axes.set_xticklabels(ticks)
    axes.tick_params(labelsize=8)
    axes.grid(color="0.9", lw=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    return _image(figure, "png")


def _image(figure: Figure, kind: str) -> Image:
    image = io.BytesIO()
    figure.savefig(image, format=kind, pil_kwargs={"quality": 88} if kind == "jpeg" else {})
    uri = f"data:image/{kind};base64,{base64.b64encode(image.getvalue()).decode()}"
    return Image(uri, round(96 * figure.get_figwidth()), round(96 * figure.get_figheight()))
