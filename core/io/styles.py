"""QGIS styles of the result layers, so that they open drawn and labelled without the plugin."""

from functools import cache
from itertools import pairwise
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from ..language import language, number, tr
from .builtin import DATA

# Points on viridis (van der Walt and Smith, CC0), which colour-blind readers can order.
RAMP = np.array([(253, 231, 37), (94, 201, 98), (33, 145, 140), (59, 82, 139), (68, 1, 84)])
ROUND_VALUES = np.outer(10.0 ** np.arange(-4, 7), [1, 2, 5]).ravel()
# Falls in blue and rises in red, from ColorBrewer's RdBu (Cynthia Brewer, Apache 2.0).
CHANGE_LIMITS_PCT = (-100, -30, -15, -5, 5, 15, 30, 1e6)
CHANGE_COLOURS = (
    "33,102,172", "103,169,207", "209,229,240", "247,247,247", "253,219,199", "239,138,98",
    "178,24,43",
)  # fmt: skip


def style_of(name: str, table: pd.DataFrame) -> str:
    if "agreement_pct" in table:
        return _template().render(
            layer="changes",
            column="change_pct",
            classes=_change_classes(),
            locale=language(),
            tr=tr,
        )
    column = "q_m3s" if name == "quantiles" else "q100" if "q100" in table else "area_km2"
    values = table[column] if column in table else pd.Series([1.0])
    if name == "quantiles":
        values = values[
            table.eval("method == 'rational' and scenario == 'current' and return_period == 100")
        ]
    unit = "km²" if column == "area_km2" else "m³/s"
    if name == "stations":  # whose unit is the user's text, and stays out of the expression
        column = (
            "q100"
            if "q100" in table
            else next(each for each in reversed(table.columns) if each[0] == "q")
        )
        unit = ""
        values = table[column].clip(lower=1e-4)
    return _template().render(
        layer=name,
        column=column,
        unit=unit,
        title=""
        if column == "area_km2"
        else "Q100 "
        if name == "quantiles"
        else f"{column.upper()} ",
        classes=_classes(values.dropna().to_numpy(), unit),
        has_status="status" in table,
        locale=language(),
        tr=tr,
    )


@cache
def _template() -> jinja2.Template:
    return jinja2.Template(
        (DATA / "style.qml").read_text("utf-8"), autoescape=True, trim_blocks=True
    )


def _change_classes() -> list[dict[str, Any]]:
    spans = list(pairwise(CHANGE_LIMITS_PCT))
    labels = [f"{low:+} … {high:+} %" for low, high in spans]
    labels[0], labels[-1] = f"< {spans[0][1]:+} %", f"> {spans[-1][0]:+} %"
    return [
        {"low": low, "high": high, "label": label, "colour": colour}
        for (low, high), label, colour in zip(spans, labels, CHANGE_COLOURS, strict=True)
    ]


def _classes(values: np.ndarray, unit: str) -> list[dict[str, Any]]:
    """At most seven classes between round numbers."""
    values = values if len(values) else np.ones(1)
    first, last = np.clip(
        np.searchsorted(ROUND_VALUES, [values.min(), values.max()]), 1, len(ROUND_VALUES) - 1
    )
    step = (last - first) // 7 + 1
    limits = ROUND_VALUES[first - 1 : last + step : step]
    shares = np.linspace(0, 1, len(limits) - 1) if len(limits) > 2 else [0.5]
    return [
        {
            "low": low,
            "high": high,
            "label": f"{number(low, 1)} – {number(high, 1)} {unit}",
            "colour": ",".join(
                str(round(np.interp(4 * share, range(5), channel))) for channel in RAMP.T
            ),
            "share": share,
        }
        for low, high, share in zip(limits, limits[1:], shares, strict=False)
    ]
