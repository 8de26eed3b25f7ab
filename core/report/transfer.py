"""The report of a transfer from gauges to ungauged sites."""

from collections.abc import Iterator

import pandas as pd

from ..io.layers import Layers
from ..language import number, short, tr
from .charts import PALETTE, Image, finish, new_figure
from .document import PAGE_WIDTH_PX
from .names import name_of
from .sections import Section, nearest, sections_html
from .tables import Table, with_interval

SHOWN_DONORS = 5


def transfer_html(layers: Layers, notices: list[str]) -> str:
    return sections_html(
        tr("Transfer to ungauged sites"),
        _sections(layers),
        layers,
        notices,
        "Jourdain, Ouarda (2006), INRS. Mailhot, Bolduc, Talbot (2023), INRS.",
    )


def _sections(layers: Layers) -> Iterator[Section]:
    scores = [
        [
            name_of(row.method) + " ✓" * row.recommended,
            short(row.return_period),
            str(row.gauges),
            number(row.bias_pct, 2),
            number(row.rmse_pct, 2),
            number(row.rmse_ln, 2),
            f"{row.coverage_pct:.0f}",
        ]
        for row in nearest(layers["validation"], "return_period", 2, 20, 100).itertuples()
    ]
    header = [
        tr("Method"),
        tr("T (years)"),
        tr("Gauges"),
        tr("Bias (%)"),
        "RMSE (%)",
        "RMSE (ln Q)",
    ]
    ranges = [
        [row.name, row.scale, number(row.least), number(row.most)]
        for row in layers["descriptors"].itertuples()
    ]
    parts: list[Table | Image] = [
        _scatter(layers["jackknife"]),
        Table([*header, tr("Covered (%)")], scores),
        Table([tr("Characteristic"), tr("Scale"), "Minimum", "Maximum"], ranges, 2),
    ]
    yield Section(tr("Leaving each gauge out"), parts)
    if "quantiles" in layers:
        for name in layers["quantiles"]["id"].unique():
            own, donors = (
                layers[each][layers[each]["id"] == name] for each in ("quantiles", "donors")
            )
            yield Section(name, [_curves(own), _flows(own), _donors(donors)])


def _scatter(jackknife: pd.DataFrame) -> Image:
    figure, axes = new_figure(PAGE_WIDTH_PX, 340)
    shown = nearest(jackknife, "return_period", 100)
    for (method, rows), colour, marker in zip(
        shown.groupby("method", sort=False), PALETTE, "os^", strict=False
    ):
        axes.loglog(
            rows["observed_m3s"],
            rows["q_m3s"],
            marker,
            ms=3.5,
            alpha=0.7,
            color=colour,
            label=name_of(method),
        )
    ends = shown["observed_m3s"].agg(["min", "max"])
    axes.plot(ends, ends, color="0.3", lw=0.8)
    axes.legend(frameon=False, fontsize=8, loc="upper left")
    return finish(
        figure,
        axes,
        tr("Observed Q{period} (m³/s)", period=short(shown["return_period"].iloc[0])),
        tr("Estimated without the gauge (m³/s)"),
    )


def _curves(quantiles: pd.DataFrame) -> Image:
    figure, axes = new_figure(PAGE_WIDTH_PX, 240)
    for (method, rows), colour in zip(
        quantiles.groupby("method", sort=False), PALETTE, strict=False
    ):
        periods = rows["return_period"]
        axes.semilogx(periods, rows["q_m3s"], "o-", ms=3.5, color=colour, label=name_of(method))
        if rows["recommended"].all():
            axes.fill_between(
                periods,
                rows["low_m3s"],
                rows["high_m3s"],
                color=colour,
                alpha=0.12,
                lw=0,
                label=tr("80 % interval"),
            )
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False, fontsize=8, loc="upper left")
    return finish(figure, axes, tr("Return period (years)"), tr("Flow (m³/s)"))


def _flows(quantiles: pd.DataFrame) -> Table:
    header = [tr("T (years)")]
    for row in quantiles.drop_duplicates("method").itertuples():
        header += [name_of(row.method) + " ✓" * row.recommended, tr("80 % interval")]
    rows = [
        [short(period), *(cell for row in own.itertuples() for cell in with_interval(row))]
        for period, own in quantiles.groupby("return_period")
    ]
    return Table(header, rows, 0)


def _donors(donors: pd.DataFrame) -> Table:
    rows = [
        [
            name_of(method),
            "; ".join(
                f"{row.gauge} ({number(row.weight, 2)})"
                for row in own.head(SHOWN_DONORS).itertuples()
            ),
        ]
        for method, own in donors.groupby("method", sort=False)
    ]
    return Table([tr("Method"), tr("The gauges that weigh most")], rows, 2)
