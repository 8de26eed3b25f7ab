"""The options of the tools that simulate flows, or study simulated ones."""

from typing import Annotated

from .options import CommonOptions, Option, Scheduler, Workers
from .station_options import DateOrder, ReturnPeriods

MODELS = ("gr4j", "gr4h", "gr5inrs", "gr5h")


class RunoffOptions(CommonOptions, total=False):
    model: Annotated[str | None, Option(
        "Model",
        "gr4j for days, gr4h for hours; gr5inrs is the 2023 report's variant of gr4h, and gr5h is "
        "airGR's. By default that of the saved parameters, or else gr4j or gr4h by the time step.",
        "choice", choices=MODELS,
    )]  # fmt: skip
    area_km2: Annotated[float | None, Option(
        "Area (km²)", "For flows in m³/s.", "number", limits=(1e-6, 1e7)
    )]  # fmt: skip
    latitude: Annotated[float | None, Option(
        "Latitude (°)", "For evapotranspiration from temperature.", "number", limits=(-90, 90)
    )]  # fmt: skip
    warm_up_days: Annotated[int, Option(
        "Warm-up (days)", "The first days, which count in neither scores nor floods.",
        "integer", 365, (0, 36_500), advanced=True,
    )]  # fmt: skip
    months: Annotated[str | None, Option(
        "Months scored", "Such as 6-10 or 4,5,11. By default 3-11 with snow, and all without.",
        advanced=True,
    )]  # fmt: skip
    season: Annotated[str | None, Option(
        "Season of the floods",
        "year, spring, or first and last days. By default summer_autumn, from June to November.",
        advanced=True,
    )]  # fmt: skip
    return_periods: ReturnPeriods
    interception: Annotated[bool, Option(
        "Interception store", "Of gr5h, sized so that it intercepts as much as a daily model.",
        "flag", False, advanced=True,
    )]  # fmt: skip
    production_pct: Annotated[float, Option(
        "Production store at the start (%)", "How full it is.",
        "number", 30.0, (0, 100), advanced=True,
    )]  # fmt: skip
    routing_pct: Annotated[float, Option(
        "Routing store at the start (%)", "How full it is.",
        "number", 50.0, (0, 100), advanced=True,
    )]  # fmt: skip
    date_order: DateOrder


class CalibrationOptions(RunoffOptions, total=False):
    snow: Annotated[str | None, Option(
        "Snow", "Whether to add CemaNeige. By default, if 5 % of the precipitation is snow.",
        "choice", choices=("yes", "no"),
    )]  # fmt: skip
    calibration_pct: Annotated[float, Option(
        "Share for calibration (%)", "The first part of the scored flows. The rest validates.",
        "number", 50.0, (5, 100), advanced=True,
    )]  # fmt: skip
    objective: Annotated[str, Option(
        "Objective", "The least RMSE, which is also the greatest NSE, or the greatest KGE.",
        "choice", "rmse", choices=("rmse", "nse", "kge"), advanced=True,
    )]  # fmt: skip
    seed: Annotated[int, Option(
        "Seed", "The same seed gives the same parameters.",
        "integer", 1, (0, 2**31 - 1), advanced=True,
    )]  # fmt: skip
    most_runs: Annotated[int, Option(
        "Most runs", "The search ends there, if it has not settled before.",
        "integer", 50_000, (100, 1_000_000), advanced=True,
    )]  # fmt: skip


class EnsembleOptions(CommonOptions, total=False):
    reference: Annotated[
        str, Option("Reference period", "Its first and last years.", default="1991-2020")
    ]
    horizons: Annotated[str, Option(
        "Horizons", "The future periods.", default="2011-2040,2041-2070,2071-2100"
    )]  # fmt: skip
    stations: Annotated[str | None, Option("Reaches", "Only these, by id, such as SLSO00003.")]
    mapped: Annotated[str | None, Option(
        "What the map shows",
        "Any of a scenario, a horizon, a season and a return period. By default the last scenario "
        "and horizon, summer_autumn and 20.",
        advanced=True,
    )]  # fmt: skip
    return_periods: ReturnPeriods
    date_order: DateOrder
    workers: Workers
    scheduler: Scheduler
