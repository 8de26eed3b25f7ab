"""The report of a frequency analysis."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..flags import Flag
from ..io.layers import Layers
from ..language import later, number, short, tr
from ..statistics.fitting import Fit, cunnane
from ..statistics.hypotheses import LEVEL, Test
from .charts import BLUE, ORANGE, RIVALS, Image, finish, new_figure
from .document import PAGE_WIDTH_PX
from .sections import sections_html
from .tables import Table

TESTS = {
    "wald_wolfowitz": later("Wald-Wolfowitz: the maxima are independent"),
    "kendall": later("Kendall: there is no trend"),
    "kendall_prewhitened": later("Kendall, prewhitened: there is no trend"),
    "wilcoxon": later("Wilcoxon: both periods have the same level"),
    "levene": later("Levene: both periods have the same spread"),
    "kolmogorov_smirnov": later("Kolmogorov-Smirnov: both periods have the same law"),
    "seasons_wilcoxon": later("Wilcoxon: both seasons have the same level"),
    "seasons_levene": later("Levene: both seasons have the same spread"),
    "seasons_kolmogorov_smirnov": later("Kolmogorov-Smirnov: both seasons have the same law"),
    "shapiro_wilk": later("Shapiro-Wilk: the law is normal"),
    "lilliefors": later("Lilliefors: the law is normal"),
    "chi_square": later("Chi-square: the recommended law fits"),
}


@dataclass
class Analysis:
    """All that is known of one series."""

    key: dict[str, Any]
    label: str
    series: pd.DataFrame
    times: np.ndarray  # its years, or its order if it has none
    fits: dict[str, Fit]
    refusals: dict[str, str]
    law_flags: dict[str, list[Flag]]
    tests: dict[str, Test]
    chosen: Fit
    reason: str
    flags: list[Flag]
    rows: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    trend_medians: np.ndarray | None = None

    @property
    def unit(self) -> str:
        return self.series["unit"].iloc[0]

    def warnings(self) -> list[str]:
        return list(map(str, self.flags))

    def quantile_table(self) -> Table:
        rows = [_quantile_cells(row) for row in self.rows["quantiles"] if row["recommended"]]
        return Table(
            [tr("T (years)"), self.chosen.law, tr("Standard deviation"), tr("95 % interval")],
            rows,
            0,
        )

    def test_table(self) -> Table:
        rows = [
            [
                tr(TESTS[name]),
                number(test.statistic),
                number(test.p_value, 2) if not test.p_value < 1e-4 else f"< {short(1e-4)}",
                tr("rejected") if test.p_value < LEVEL else "",
            ]
            for name, test in self.tests.items()
        ]
        return Table([tr("Hypothesis"), tr("Statistic"), "p", tr("At 5 %")], rows)

    def law_table(self) -> Table:
        rows = [
            [
                row["law"],
                _pairs(row["parameters"]),
                *(number(row[name], 5) for name in ("aic", "bic")),
                number(row["emva"]),
                number(self.fits[row["law"]].credible_quantiles(np.array([100.0]))[0]),
            ]
            for row in self.rows["fits"]
            if row["law"] in self.fits
        ]
        return Table([tr("Law"), tr("Parameters"), "AIC", "BIC", "EMVA", tr("100 years")], rows, 2)

    def remarks(self) -> list[tuple[str, str]]:
        return [
            *((law, str(flag)) for law, flags in self.law_flags.items() for flag in flags),
            *self.refusals.items(),
        ]

    def trend_tables(self) -> list[Table]:
        models = [
            [
                row["model"] + " ✓" * row["chosen"],
                _pairs(row["parameters"]),
                number(row["log_likelihood"], 5),
                number(row["deviance"]),
                number(row["p_value"], 2),
            ]
            for row in self.rows["trends"]
        ]
        quantiles = [
            [short(row["year"]), *_quantile_cells(row)]
            for row in self.rows["trend_quantiles"]
            if row["chosen"]
        ]
        return [
            Table([tr("Model"), tr("Parameters"), "ln L", tr("Deviance"), "p"], models, 2),
            Table(
                [tr("Year"), tr("T (years)"), "GEV", tr("Standard deviation"), tr("95 % interval")],
                quantiles,
                0,
            ),
        ]

    def series_chart(self) -> Image:
        figure, axes = new_figure(PAGE_WIDTH_PX, 200)
        axes.plot(self.times, self.chosen.values, "o", color=BLUE, ms=3.5)
        if self.trend_medians is not None:
            axes.plot(
                self.times, self.trend_medians, color=ORANGE, label=tr("Median of the chosen model")
            )
            axes.legend(frameon=False, fontsize=8)
        return finish(
            figure,
            axes,
            tr("Year") if self.series["year"].notna().all() else tr("Order"),
            self._axis_label(),
        )

    def paper_chart(self) -> Image:
        """On normal paper: the sample, the recommended law with its band, and its rivals."""
        figure, axes = new_figure(PAGE_WIDTH_PX, 340)
        values = np.sort(self.chosen.values)
        own = pd.DataFrame(self.rows["quantiles"]).query("recommended")
        longest = max(min(own["return_period"].max(), 1000), 2 * len(values))
        scores = np.linspace(special.ndtri(0.3 / len(values)), -special.ndtri(1 / longest), 80)
        own = own[own["return_period"] <= longest]
        axes.fill_between(
            -special.ndtri(1 / own["return_period"]),
            own["low"],
            own["high"],
            color=BLUE,
            alpha=0.15,
            lw=0,
            label=tr("95 % interval"),
        )
        axes.plot(
            scores,
            self.chosen.distribution.ppf(special.ndtr(scores)),
            color=BLUE,
            lw=2,
            label=self.chosen.law,
        )
        axes.plot(
            special.ndtri(cunnane(len(values))),
            values,
            "o",
            color="black",
            ms=3,
            label=tr("Observed"),
            zorder=3,
        )
        # A very wide band must not flatten the rest.
        top = max(values[-1], *self.chosen.distribution.ppf(special.ndtr(scores[-1:])))
        axes.set_ylim(axes.get_ylim()[0], min(axes.get_ylim()[1], top + (top - values[0]) / 2))
        axes.set_ylim(bottom=max(axes.get_ylim()[0], values[0] - np.ptp(values) / 3))
        rivals = sorted(
            (each for each in self.fits.values() if each is not self.chosen),
            key=lambda each: each.aic,
        )
        for rival, colour, dashes in zip(rivals, RIVALS, ("--", "-.", ":", "--"), strict=False):
            axes.plot(
                scores,
                rival.distribution.ppf(special.ndtr(scores)),
                dashes,
                color=colour,
                lw=1,
                label=rival.law,
            )
        periods = np.array([each for each in (1.1, 2, 5, 10, 20, 50, 100, 1000) if each <= longest])
        axes.set_xticks(-special.ndtri(1 / periods))
        axes.legend(frameon=False, fontsize=8, loc="upper left")
        return finish(
            figure, axes, tr("Return period (years)"), self._axis_label(), list(map(short, periods))
        )

    def _axis_label(self) -> str:
        # A dollar sign in the user's unit would be read as mathematics.
        return "Maximum" + (f" ({self.unit})".replace("$", r"\$") if self.unit else "")


def frequency_html(analyses: list[Analysis], layers: Layers, notices: list[str]) -> str:
    sources = "Perreault et al. (1996), INRS. Jourdain, Ouarda (2006), INRS. " + tr(
        "The GEV has Hosking's sign: a negative k is a heavy tail. Positions are Cunnane's. "
        "The intervals assume that the law is the right one."
    )
    # Each series shows its own warnings.
    settings = {"provenance": layers["provenance"]}
    return sections_html(
        tr("Frequency analysis"), analyses, settings, notices, sources, "frequency.html"
    )


def _quantile_cells(row: dict[str, Any]) -> list[str]:
    return [
        short(row["return_period"]),
        number(row["value"], 4),
        number(row["sd"]),
        f"{number(row['low'])} – {number(row['high'])}",
    ]


def _pairs(parameters: str) -> str:
    return "; ".join(
        f"{name} = {number(float(value), 4)}"
        for name, value in (pair.split("=") for pair in parameters.split())
    )
