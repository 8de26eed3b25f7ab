"""At-site frequency analysis of each series in a table of maxima."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..errors import NoFit, SiteError, none_succeeded
from ..flags import Flag, codes
from ..io.layers import Layers, quantile_columns, stations_layer
from ..io.series import station_among
from ..io.tables import read_table
from ..io.variables import COLUMNS
from ..language import tr
from ..progress import advance
from ..report.frequency import Analysis
from ..station_options import FitOptions, FrequencyOptions
from ..statistics import hypotheses
from ..statistics.fitting import Fit, Interval, check_sample, fit, recommend
from ..statistics.laws import LAWS
from .gathering import Rows, tables_of, warning_rows
from .samples import label_of, read_maxima, series_in
from .settings import laws_of, periods_of
from .trends import trend_rows

PERIODS = "2,5,10,20,25,50,100,200,350,1000,2000,10000"
DESIGN_PERIOD = np.array([10_000.0])  # at which Perreault et al. (1996) make both checks
SHORT_RECORD = 15
MOST_VALUES = 5000


@dataclass(frozen=True)
class Checks:
    """By station: the probable maximum flood, and the station just downstream."""

    pmf: dict[str, float] = field(default_factory=dict)
    downstream: dict[str, str] = field(default_factory=dict)

    def among(self, stations: set[str]) -> "Checks":
        own = partial(station_among, stations=stations)
        return Checks(
            {own(name): value for name, value in self.pmf.items()},
            {own(name): own(below) for name, below in self.downstream.items()},
        )


def read_checks(path: str | None) -> Checks:
    if not path:
        return Checks()
    table = read_table(
        path, {"station": COLUMNS["station"], "pmf": ("cmp", "pmf_m3s"), "downstream": ("aval",)}
    )
    table.require("station", "downstream" if table.has("downstream") else "pmf")
    return Checks(
        {row.text("station"): value for row in table.rows if (value := row.number("pmf"))},
        {
            row.text("station"): row.text("downstream")
            for row in table.rows
            if row.text("downstream")
        },
    )


def quantile_rows(fitted: Fit, periods: np.ndarray, interval: Interval) -> list[dict[str, Any]]:
    floor = 0 if fitted.values.min() >= 0 else -np.inf  # a flow is never negative
    values = fitted.credible_quantiles(periods)
    figures = np.maximum([values, interval.sd, interval.low, interval.high], floor)
    figures[:, np.isnan(values)] = np.nan
    names = "return_period", "value", "sd", "low", "high"
    return [
        {"law": fitted.law, **dict(zip(names, row, strict=True)), "interval": interval.method}
        for row in zip(periods, *figures, strict=True)
    ]


def fit_laws(
    values: np.ndarray, laws: list[str], options: FitOptions
) -> tuple[dict[str, Fit], dict[str, str]]:
    """The fits, and why each of the other laws has none."""
    check_sample(values)
    if len(values) > MOST_VALUES:
        raise SiteError(
            "There are over {limit} maxima. If this is a raw record, give its dates.",
            limit=MOST_VALUES,
        )
    fits, refusals = {}, {}
    for law in laws:
        try:
            fits[law] = fit(law, options["estimator"], values)
        except NoFit as error:
            refusals[law] = str(error)
    if not fits:
        raise SiteError(
            "{causes}", causes=" ".join(f"{law}: {reason}" for law, reason in refusals.items())
        )
    return fits, refusals


def frequency_layers(
    paths: list[str], options: FrequencyOptions
) -> tuple[Layers, list[Analysis], list[str]]:
    plain: Any = options | {"season": None, "days": None, "volume": False, "stations": None}
    others = read_maxima([options["compare"]], plain).table if options["compare"] else None
    analyst, found = Analyst(options, others), read_maxima(paths, options, options["covariate"])
    layers, analyses, failures = analyst.run(found.table)
    if len(found.dropped.columns):
        layers |= {"maxima": found.table, "dropped": found.dropped}
    return layers, analyses, found.notices + failures


class Analyst:
    def __init__(self, options: FrequencyOptions, others: pd.DataFrame | None) -> None:
        self.options, self.others = options, others
        self.laws, self.periods = (
            laws_of(options["laws"]),
            periods_of(options["return_periods"], PERIODS),
        )
        self.checks = read_checks(options["checks"])

    def run(self, table: pd.DataFrame) -> tuple[Layers, list[Analysis], list[str]]:
        self.checks = self.checks.among(set(table["station"]))
        every, analyses, failures = list(series_in(table)), [], []
        rows: Rows = defaultdict(list)
        for key, series in every:
            try:
                analyses.append(self._fit(key, series))
            except SiteError as error:
                failures.append(f"{label_of(key)}: {error}")
        if not analyses:
            raise none_succeeded(failures)
        for index, analysis in enumerate(analyses):
            advance(
                0.1 + 0.8 * index / len(analyses),
                tr("Series: {done} of {all}", done=index, all=len(analyses)),
            )
            self._check_nesting(analysis, analyses)
            analysis.rows = self._rows(analysis)
            for name, own in analysis.rows.items():
                rows[name] += [analysis.key | row for row in own]
        layers = tables_of(rows)
        return layers | stations_layer(layers["summary"]), analyses, failures

    def _fit(self, key: dict[str, Any], series: pd.DataFrame) -> Analysis:
        values, years = series["value"].to_numpy(float), series["year"].to_numpy(float)
        if len(repeated := years[1:][np.diff(years) == 0]):
            raise SiteError(
                "The year {year:.0f} has several maxima. "
                "Keep one, or add a column station or duration_h.",
                year=float(repeated[0]),
            )
        fits, refusals = fit_laws(values, self.laws, self.options)
        times = np.arange(1.0, len(values) + 1) if np.isnan(years).any() else years
        tests = hypotheses.examine(values, times, self.options["split_year"])
        if self.others is not None:
            other = (
                self.others[self.others["station"] == key["station"]]
                if self.others["station"].nunique() > 1
                else self.others
            )
            other = (
                other[other["duration_h"] == key["duration_h"]]
                if other["duration_h"].nunique() > 1
                else other
            )
            if len(other) < 3 or other["variable"].nunique() > 1:
                raise SiteError(
                    "The other season has no single series for this station. Check --compare."
                )
            tests |= {
                f"seasons_{name}": test
                for name, test in hypotheses.compare(values, other["value"].to_numpy()).items()
            }

        pmf = self.checks.pmf.get(key["station"], self.options["pmf"]) or np.inf
        law_flags = {law: _flags_of(fitted, pmf) for law, fitted in fits.items()}
        sound = [fitted for law, fitted in fits.items() if not law_flags[law]]
        chosen, rivals = recommend(sound or list(fits.values()))
        flags = _series_flags(values, tests, self.periods) + law_flags[chosen.law]
        if chosen.chi_square()[1] < hypotheses.LEVEL:
            flags.append(Flag("poor_fit"))
        reason = tr(
            "Of the laws within 2 of the best AIC ({laws}), {law} has the fewest "
            "parameters, then the lowest EMVA.",
            laws=", ".join(each.law for each in rivals),
            law=chosen.law,
        )
        return Analysis(
            key,
            label_of(key),
            series,
            times,
            fits,
            refusals,
            law_flags,
            tests,
            chosen,
            reason,
            flags,
        )

    def _check_nesting(self, analysis: Analysis, analyses: list[Analysis]) -> None:
        below = label_of(
            analysis.key | {"station": self.checks.downstream.get(analysis.key["station"], "")}
        )
        for other in (each for each in analyses if each.label == below):
            for law in analysis.fits.keys() & other.fits.keys():
                if analysis.fits[law].quantiles(DESIGN_PERIOD) > other.fits[law].quantiles(
                    DESIGN_PERIOD
                ):
                    analysis.law_flags[law].append(
                        Flag("above_downstream", station=other.key["station"])
                    )
            if analysis.chosen.quantiles(DESIGN_PERIOD) > other.chosen.quantiles(DESIGN_PERIOD):
                analysis.flags.append(Flag("above_downstream", station=other.key["station"]))

    def _rows(self, analysis: Analysis) -> Rows:
        options, chosen, last = self.options, analysis.chosen, analysis.series.iloc[-1]
        fits: list[dict[str, Any]] = []
        quantiles = []
        for law, fitted in analysis.fits.items():
            common = {"recommended": fitted is chosen, "flags": codes(analysis.law_flags[law])}
            criteria = {name: getattr(fitted, name) for name in ("aic", "bic", "emva")}
            ranks = {
                f"{name}_rank": 1
                + sum(getattr(other, name) < value for other in analysis.fits.values())
                for name, value in criteria.items()
            }
            fits.append(
                {
                    "law": law,
                    "estimator": fitted.estimator,
                    **criteria,
                    **ranks,
                    "log_likelihood": fitted.log_likelihood,
                    **dict(zip(("chi_square", "chi_square_p"), fitted.chi_square(), strict=True)),
                    "parameters": " ".join(
                        f"{name}={value:.7g}"
                        for name, value in zip(LAWS[law].parameters, fitted.parameters, strict=True)
                    ),
                    **common,
                    "message": analysis.reason if fitted is chosen else "",
                }
            )
            interval = fitted.interval(self.periods, options["interval"], options["samples"])
            quantiles += [row | common for row in quantile_rows(fitted, self.periods, interval)]
        fits.sort(key=lambda row: row["aic"])
        fits += [
            {"law": law, "estimator": options["estimator"], "recommended": False, "message": why}
            for law, why in analysis.refusals.items()
        ]
        analysis.tests["chi_square"] = hypotheses.Test(*chosen.chi_square())
        trends = (
            trend_rows(analysis, self.periods, options)
            if options["trend"] or options["covariate"] or options["years"]
            else {}
        )
        mapped = np.union1d(self.periods, [100])
        summary = {
            "name": last["name"],
            "count": len(chosen.values),
            "law": chosen.law,
            "unit": last["unit"],
            **quantile_columns(mapped, chosen.credible_quantiles(mapped)),
            "flags": codes(analysis.flags),
            "lon": last["lon"],
            "lat": last["lat"],
        }
        return {
            "summary": [summary],
            "tests": [{"test": name, **test._asdict()} for name, test in analysis.tests.items()],
            "fits": fits,
            "quantiles": quantiles,
            "warnings": warning_rows(analysis.label, analysis.flags),
            **trends,
        }


def _flags_of(fitted: Fit, pmf: float) -> list[Flag]:
    faults = {
        "outside_support": fitted.log_likelihood == -np.inf,
        "above_pmf": fitted.quantiles(DESIGN_PERIOD)[0] > pmf,
        "runaway_tail": np.isnan(fitted.credible_quantiles(DESIGN_PERIOD)[0]),
    }
    return [Flag(code) for code, found in faults.items() if found]


def _series_flags(
    values: np.ndarray, tests: dict[str, hypotheses.Test], periods: np.ndarray
) -> list[Flag]:
    rejected = {"wald_wolfowitz": "dependent", "kendall": "trend", "wilcoxon": "inhomogeneous"}
    flags = [
        Flag(code)
        for name, code in rejected.items()
        if name in tests and tests[name].p_value < hypotheses.LEVEL
    ]
    if len(values) < SHORT_RECORD:
        flags.append(Flag("short_record", count=len(values)))
    if zeros := int((values == 0).sum()):
        flags.append(Flag("zeros", count=zeros))
    if periods.max() > 3 * len(values):
        flags.append(Flag("far_extrapolation", years=3 * len(values)))
    return flags
