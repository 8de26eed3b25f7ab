"""The options of the tools that study the records of stations."""

from typing import Annotated

from .options import CommonOptions, Option

ReturnPeriods = Annotated[str | None, Option(
    "Return periods", "In years, such as 2,20,100.", advanced=True
)]  # fmt: skip
Column = Annotated[str | None, Option(
    "Column of values", "Its name; or flow, precipitation, temperature or level.", advanced=True
)]  # fmt: skip
DateOrder = Annotated[str | None, Option(
    "Order of dates", "Day, month or year first, where the dates themselves do not tell.",
    "choice", choices=("dmy", "mdy", "ymd"), advanced=True,
)]  # fmt: skip
MissingShare = Annotated[float, Option(
    "Missing days (%)", "A season that misses this share of its days is dropped.",
    "number", 20.0, (0, 100), advanced=True,
)]  # fmt: skip
FirstYear = Annotated[int | None, Option(
    "First year", "Earlier years are left out.", "integer", limits=(1, 3000), advanced=True
)]  # fmt: skip
LastYear = Annotated[int | None, Option(
    "Last year", "Later years are left out.", "integer", limits=(1, 3000), advanced=True
)]  # fmt: skip


class RecordOptions(CommonOptions, total=False):
    column: Column
    stations: Annotated[str | None, Option(
        "Stations", "Only these, by number, such as 02OE027,02OE032.", advanced=True
    )]  # fmt: skip
    date_order: DateOrder


class SeriesOptions(RecordOptions, total=False):
    season: Annotated[str | None, Option(
        "Season",
        "year, water_year, spring, summer_autumn, or first and last days such as 06-01:11-30. "
        "By default the year, or January and February for thaws.",
    )]  # fmt: skip
    days: Annotated[str | None, Option(
        "Durations (days)",
        "Means, or totals of rain, over so many days, such as 1,3,7. By default the values as "
        "recorded, or 1 to 6 days for thaws.",
    )]  # fmt: skip
    missing_pct: MissingShare


class MaximaOptions(SeriesOptions, total=False):
    volume: Annotated[bool, Option(
        "Volumes", "In hm³, over the durations given, or else over the whole season.",
        "flag", False, advanced=True,
    )]  # fmt: skip
    peaks: Annotated[bool, Option(
        "Instantaneous peaks", "From HYDAT, in place of daily means.", "flag", False, advanced=True
    )]  # fmt: skip


class FitOptions(CommonOptions, total=False):
    laws: Annotated[str | None, Option(
        "Laws",
        "Some of EXP, GU, NO, LN2, WE, GA, GI, LN3, GEV, GG, P3, LP3, HA, HB, HB-1. By default "
        "all; for thaws, the first of P3, GEV and NO that fits.",
    )]  # fmt: skip
    estimator: Annotated[str, Option(
        "Estimator", "Maximum likelihood, moments, L-moments, or those of the 1996 report.",
        "choice", "ml", choices=("ml", "moments", "lmoments", "report"),
    )]  # fmt: skip
    return_periods: ReturnPeriods
    interval: Annotated[str, Option(
        "Intervals", "Where the delta method does not hold, the bootstrap is used.",
        "choice", "delta", choices=("delta", "bootstrap"), advanced=True,
    )]  # fmt: skip
    samples: Annotated[int, Option(
        "Bootstrap samples", "They are seeded, so that a run can be repeated.",
        "integer", 1000, (100, 100_000), advanced=True,
    )]  # fmt: skip


class FrequencyOptions(MaximaOptions, FitOptions, total=False):
    trend: Annotated[bool, Option(
        "Non-stationary GEV", "Also fit models that change with time.", "flag", False
    )]  # fmt: skip
    trend_estimator: Annotated[str, Option(
        "Estimator of trends", "Maximum likelihood with a prior on the shape (gml), or plain (ml).",
        "choice", "gml", choices=("gml", "ml"), advanced=True,
    )]  # fmt: skip
    years: Annotated[str | None, Option(
        "Years of the quantiles", "For trends, such as 2020,2050. By default the last on record.",
        advanced=True,
    )]  # fmt: skip
    covariate: Annotated[str | None, Option(
        "Covariate", "A column on which the location of the GEV may depend.", advanced=True
    )]  # fmt: skip
    covariate_value: Annotated[float | None, Option(
        "Value of the covariate", "For the quantiles. By default that of their year.",
        "number", limits=(-1e9, 1e9), advanced=True,
    )]  # fmt: skip
    split_year: Annotated[int | None, Option(
        "Year of a change", "The tests compare the years before it with the rest, not two halves.",
        "integer", limits=(1, 3000), advanced=True,
    )]  # fmt: skip
    compare: Annotated[str | None, Option(
        "Other season", "A table of maxima to compare with.", "file", advanced=True
    )]  # fmt: skip
    pmf: Annotated[float | None, Option(
        "Probable maximum flood", "A law that exceeds it at 10,000 years is not recommended.",
        "number", limits=(1e-9, 1e9), advanced=True,
    )]  # fmt: skip
    checks: Annotated[str | None, Option(
        "Checks by station", "A table of station, with pmf or with the station just downstream.",
        "file", advanced=True,
    )]  # fmt: skip


class ThawOptions(SeriesOptions, FitOptions, total=False):
    year: Annotated[int | None, Option(
        "Year of the trend", "The year for which a trend is put back. By default the last one.",
        "integer", limits=(1800, 2200), advanced=True,
    )]  # fmt: skip


class RegionOptions(MaximaOptions, total=False):
    law: Annotated[str | None, Option(
        "Regional law", "By default the one whose Z is nearest to zero.",
        "choice", choices=("GLO", "GEV", "GNO", "PE3", "GPA"),
    )]  # fmt: skip
    positions: Annotated[str | None, Option(
        "Positions", "A table of station, lon and lat, for the map.", "file"
    )]  # fmt: skip
    return_periods: ReturnPeriods
    correlation: Annotated[float | None, Option(
        "Correlation between sites", "For the intervals. By default that of the series.",
        "number", limits=(0, 0.99), advanced=True,
    )]  # fmt: skip
    simulations: Annotated[int, Option(
        "Simulations", "They are seeded, so that a run can be repeated.",
        "integer", 1000, (100, 20_000), advanced=True,
    )]  # fmt: skip
    rain: Annotated[bool, Option(
        "Maxima of rain", "Judge H against 2 and 3, not against the 1 and 2 of floods.",
        "flag", False, advanced=True,
    )]  # fmt: skip


class IdfOptions(RecordOptions, total=False):
    law: Annotated[str | None, Option(
        "Law", "By default Gumbel, as ECCC fits it, for one station; the regional GEV for several.",
        "choice", choices=("gumbel", "gev", "regional"),
    )]  # fmt: skip
    durations_min: Annotated[str | None, Option(
        "Durations (minutes)", "Taken from a record. By default ECCC's nine, from 5 to 1440.",
    )]  # fmt: skip
    season: Annotated[str | None, Option(
        "Season", "Its first and last days, by default 05-01:10-31; or year.", advanced=True
    )]  # fmt: skip
    split_h: Annotated[float | None, Option(
        "Duration between two power laws (h)", "By default one law spans all durations.",
        "number", limits=(0.01, 720), advanced=True,
    )]  # fmt: skip
    return_periods: ReturnPeriods


class UngaugedOptions(CommonOptions, total=False):
    predictors: Annotated[str | None, Option(
        "Characteristics to use",
        "Columns, such as basin_slope_pct,lake_pct. Area is always used. By default those that "
        "lower the BIC.",
    )]  # fmt: skip
    return_periods: ReturnPeriods
    confidence_pct: Annotated[float, Option(
        "Confidence of the chi-square rule (%)", "The higher, the larger the neighbourhood.",
        "number", 95.0, (1, 99.999), advanced=True,
    )]  # fmt: skip


class TransferOptions(UngaugedOptions, total=False):
    method: Annotated[str | None, Option(
        "Method", "By default all three, and the one of least error is recommended and saved.",
        "choice", choices=("index_flood", "regression", "kriging"),
    )]  # fmt: skip
    neighbourhood: Annotated[str, Option(
        "Neighbourhood",
        "All the gauges, or those alike by canonical correlation, under the chi-square rule or "
        "Girard's.",
        "choice", "all", choices=("all", "chi2", "girard"),
    )]  # fmt: skip
    column: Column
    date_order: DateOrder


class QdfOptions(RecordOptions, UngaugedOptions, total=False):
    days: Annotated[str | None, Option("Durations (days)", "By default 1,5,7,9,13,15.")]
    season: Annotated[str | None, Option(
        "Season",
        "year, summer_autumn, or first and last days such as 03-01:06-30. By default from January "
        "to May, June or July, by latitude.",
    )]  # fmt: skip
    year: Annotated[int | None, Option(
        "Year of the trend", "The year for which a trend is put back. By default the last one.",
        "integer", limits=(1800, 2200),
    )]  # fmt: skip
    neighbourhood: Annotated[str, Option(
        "Neighbourhood", "The rule of canonical correlation that is compared with all the gauges.",
        "choice", "chi2", choices=("chi2", "girard"), advanced=True,
    )]  # fmt: skip
    first_year: FirstYear
    last_year: LastYear
    least_years: Annotated[int, Option(
        "Shortest record (years)", "A gauge with fewer complete seasons is left out.",
        "integer", 20, (10, 200), advanced=True,
    )]  # fmt: skip
    missing_pct: MissingShare
    regulated: Annotated[bool, Option(
        "Keep regulated rivers", "Those that the CEHQ or HYDAT marks as such.",
        "flag", False, advanced=True,
    )]  # fmt: skip
