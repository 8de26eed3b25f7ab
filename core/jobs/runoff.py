"""A rainfall-runoff model run or calibrated: its flows, scores, water balance and floods."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import ExutoireError, SiteError
from ..flags import Flag
from ..io.forcing import m3s_per_mm, read_forcing
from ..io.layers import Layers
from ..io.parameters import Parameters, read_parameters
from ..language import tr
from ..progress import advance
from ..runoff import calibration, weather
from ..runoff.model import HOURS_A_YEAR, Forcing, Model, Simulation, names_of
from ..runoff_options import CalibrationOptions, RunoffOptions
from ..statistics.fitting import check_sample, fit
from ..statistics.maxima import Record, Season, seasonal_maxima
from .frequency import SHORT_RECORD, quantile_rows
from .gathering import warning_rows, warnings_table
from .settings import months_of, parse_season, periods_of

PERIODS = "2,5,10,20,25,50,100,350"
SNOWY_SHARE = 0.05
FEWEST_SCORED_DAYS = 60
MOST_STEPS = 1_000_000  # in a calibration
POOR_NSE, FLAGGED_FLOOD_GAP_PCT = 0.5, 15.0
MOST_MISSING_PCT = 20.0


def simulation_layers(path: str, source: str, options: RunoffOptions) -> tuple[Layers, list[str]]:
    given = read_parameters(source, options["model"])
    latitude = given.latitude if options["latitude"] is None else options["latitude"]
    area_km2 = options["area_km2"] or given.area_km2
    advance(0, tr("Reading the inputs"))
    forcing, notices = read_forcing(path, latitude, area_km2, options["date_order"])
    if given.step_h not in (None, forcing.step_h):
        raise ExutoireError(
            "The parameters are for steps of {own:g} h, and the forcing has {hours:g} h. "
            "Give forcing at their step, or calibrate at this one.",
            own=given.step_h,
            hours=forcing.step_h,
        )
    study = _Study(Parameters(given.model, forcing.step_h, area_km2, latitude), forcing, options)
    return study.layers({}, notices), notices


def calibration_layers(path: str, options: CalibrationOptions) -> tuple[Layers, list[str]]:
    basin = options["latitude"], options["area_km2"]
    advance(0, tr("Reading the inputs"))
    forcing, notices = read_forcing(path, *basin, options["date_order"])
    name = options["model"] or ("gr4j" if forcing.step_h == 24 else "gr4h")
    has_snow = options["snow"] == "yes" if options["snow"] else forcing.snow_share >= SNOWY_SHARE
    blank = Model(name, np.zeros(len(names_of(name, has_snow))))
    study = _Study(Parameters(blank, forcing.step_h, *basin[::-1]), forcing, options)

    scored = study.is_known & study.is_in_months
    first = scored & (scored.cumsum() <= np.ceil(scored.sum() * options["calibration_pct"] / 100))
    if (
        first.sum() * forcing.step_h / 24 < FEWEST_SCORED_DAYS
        or not forcing.observed_mm[first].std()
    ):
        raise ExutoireError(
            "A calibration needs {least} days of varying flow after the warm-up, in a column q_mm "
            "or q_m3s. Give more, or shorten --warm-up-days.",
            least=FEWEST_SCORED_DAYS,
        )
    if len(forcing.times) > MOST_STEPS:
        raise ExutoireError(
            "A calibration takes at most {limit} steps. Cut the table.", limit=MOST_STEPS
        )
    model, best = calibration.calibrate(
        study.parameters.model,
        forcing,
        first,
        options["objective"],
        options["seed"],
        options["most_runs"],
    )
    study.parameters = replace(study.parameters, model=model)
    # A pack without inertia, or a flood within one step, is no sign of trouble.
    at_bounds = [
        name
        for name, place in zip(model.names, best.point, strict=True)
        if place > 0.995 or (place < 0.005 and name not in ("ctg", "x4"))
    ]
    study.flags += [Flag("at_bound", names=", ".join(at_bounds))] * bool(at_bounds)
    study.flags += [Flag("not_settled", count=best.runs)] * (not best.has_converged)
    is_early = np.arange(len(first)) <= np.flatnonzero(first)[-1]
    return study.layers({"calibration": is_early, "validation": ~is_early}, notices), notices


class _Study:
    """Checks the settings when made, before any long work."""

    def __init__(self, parameters: Parameters, forcing: Forcing, options: RunoffOptions) -> None:
        self.forcing, self.flags = forcing, list[Flag]()
        self.parameters = replace(parameters, model=self._completed(parameters.model, options))
        self.season = parse_season(options["season"] or "summer_autumn")
        self.periods = periods_of(options["return_periods"], PERIODS)
        self.months = options["months"] or ("3-11" if parameters.model.has_snow else "1-12")
        months = forcing.times.astype("M8[M]").astype(int) % 12 + 1
        self.is_in_months = np.isin(months, months_of(self.months))
        self.is_warm = forcing.times >= forcing.times[0] + np.timedelta64(
            options["warm_up_days"], "D"
        )
        self.is_known = self.is_warm & np.isfinite(forcing.observed_mm)

    def _completed(self, model: Model, options: RunoffOptions) -> Model:
        """With what the forcing and the options give it."""
        forcing = self.forcing
        if model.has_snow and forcing.temperatures_c is None:
            raise ExutoireError("Snow needs temperatures. Give a column temperature_c.")
        if options["interception"] and model.name != "gr5h":
            raise ExutoireError("Only gr5h has an interception store. Leave out --interception.")
        if not model.has_snow and forcing.snow_share >= SNOWY_SHARE:
            self.flags.append(Flag("snow_ignored", share_pct=100 * forcing.snow_share))
        if np.isnan(model.full_cover_mm):
            model = replace(model, full_cover_mm=forcing.full_cover_mm)
        if options["interception"] and not model.interception_mm:
            series = forcing.times, forcing.precipitation_mm, forcing.pet_mm
            model = replace(model, interception_mm=weather.interception_mm(*series))
        return replace(
            model, fillings=(options["production_pct"] / 100, options["routing_pct"] / 100)
        )

    def layers(self, parts: dict[str, np.ndarray], notices: list[str]) -> Layers:
        advance(0.9, tr("Writing the results"))
        simulation = self.parameters.model.simulate(self.forcing)
        layers = {
            "parameters": self.parameters.table(),
            "flows": self._flows(simulation, parts),
            "balance": self._balance(simulation),
            **self._floods(simulation.flows_mm, notices),
        }
        if self.is_known.any():
            layers["scores"] = self._scores(simulation.flows_mm, parts)
        warnings = warning_rows(self.parameters.model.name, self.flags)
        return layers | {"warnings": warnings_table(warnings)}

    def _in_m3s(self, flows_mm: Any) -> Any:
        return flows_mm * m3s_per_mm(self.parameters.area_km2 or np.nan, self.forcing.step_h)

    def _flows(self, simulation: Simulation, parts: dict[str, np.ndarray]) -> pd.DataFrame:
        forcing = self.forcing
        columns = {
            "time": forcing.times,
            "q_mm": simulation.flows_mm,
            "q_m3s": self._in_m3s(simulation.flows_mm),
            "observed_mm": forcing.observed_mm,
            "precipitation_mm": forcing.precipitation_mm,
            "pet_mm": forcing.pet_mm,
            "snow_mm": simulation.snow_mm,
            "period": np.select(
                [~self.is_warm, *parts.values()], ["warm_up", *parts], "simulation"
            ),
        }
        return pd.DataFrame(columns).dropna(axis=1, how="all")

    def _balance(self, simulation: Simulation) -> pd.DataFrame:
        years = len(self.forcing.times) * self.forcing.step_h / HOURS_A_YEAR
        totals = {
            "precipitation_mm": self.forcing.precipitation_mm.sum(),
            "flow_mm": simulation.flows_mm.sum(),
            **simulation.balance_mm,
        }
        if abs(share := totals["exchange_mm"] / max(totals["precipitation_mm"], 1e-9)) > 0.3:
            self.flags.append(Flag("large_exchange", share_pct=float(100 * share)))
        return pd.DataFrame([{"years": years, **totals}])

    def _scores(self, flows_mm: np.ndarray, parts: dict[str, np.ndarray]) -> pd.DataFrame:
        years, always = self.forcing.times.astype("M8[Y]").astype(int) + 1970, self.is_known
        spans = [
            (period, months, None, chosen & within)
            for months, within in {"1-12": always, self.months: self.is_in_months}.items()
            for period, chosen in (parts | {"whole": always}).items()
        ]
        spans.sort(key=lambda span: span[1] != self.months)
        spans += [
            ("year", self.months, year, (years == year) & self.is_in_months)
            for year in np.unique(years)
        ]
        rows = [
            {"period": period, "months": months, "year": year}
            | calibration.scores(flows_mm[steps], self.forcing.observed_mm[steps])
            for period, months, year, chosen in spans
            if (steps := chosen & always).any()
        ]
        table = pd.DataFrame(rows).astype({"year": "Int64"})
        overall = table[table["year"].isna() & (table["months"] == self.months)]
        if (nse := float(overall["nse"].min())) < POOR_NSE:
            self.flags.append(Flag("poor_simulation", nse=nse))
        return table

    def _floods(self, flows_mm: np.ndarray, notices: list[str]) -> Layers:
        """Of the whole simulation; and where flows were observed, of both on the same steps."""
        series = {"simulated": (flows_mm, self.is_warm)}
        if self.is_known.any():
            series["observed"] = self.forcing.observed_mm, self.is_known
            series["simulated_when_observed"] = flows_mm, self.is_known
        maxima, rows, samples = [], [], {}
        for source, (values, steps) in series.items():
            own = _maxima(self.forcing.times[steps], values[steps], self.season)
            maxima += [(source, year, value, self._in_m3s(value)) for year, value in own.items()]
            try:
                check_sample(sample := np.array(list(own.values())))
                fitted = fit("GEV", "lmoments", sample)
            except SiteError as error:
                notices.append(tr("There are no flood quantiles. {reason}", reason=error))
                continue
            samples[source] = sample
            interval = fitted.interval(self.periods, "bootstrap", 1000)
            for row in quantile_rows(fitted, self.periods, interval):
                depths = [row[name] for name in ("value", "low", "high")]
                rows.append(
                    (source, len(own), row["return_period"], *depths, *map(self._in_m3s, depths))
                )
        notices[:] = dict.fromkeys(notices)
        if samples and (count := min(map(len, samples.values()))) < SHORT_RECORD:
            self.flags.append(Flag("short_record", count=count))
        if len(samples) == 3:
            ratio = samples["simulated_when_observed"].mean() / samples["observed"].mean()
            gap_pct = float(100 * (ratio - 1))
            self.flags += [Flag("flood_bias", gap_pct=gap_pct)] * (
                abs(gap_pct) > FLAGGED_FLOOD_GAP_PCT
            )
        figures = [f"{name}_{unit}" for unit in ("mm", "m3s") for name in ("q", "low", "high")]
        return {
            "maxima": pd.DataFrame(maxima, columns=["source", "year", "q_mm", "q_m3s"]),
            "quantiles": pd.DataFrame(rows, columns=["source", "years", "return_period", *figures]),
        }


def _maxima(times: np.ndarray, values: np.ndarray, season: Season) -> dict[int, float]:
    if not len(times):
        return {}
    record = Record(
        "", "", None, "flow", "mm", "mm", "daily", times, values, np.full(len(times), "")
    )
    found = seasonal_maxima(record, season, 0, MOST_MISSING_PCT)
    return {each.year: each.value for each in found if not each.dropped}
