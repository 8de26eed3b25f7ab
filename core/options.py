"""The options that several tools share. Each is declared once, for every front end."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypedDict

Kind = Literal[
    "rasters", "map", "points", "lines", "polygons", "table", "file", "number", "integer", "text",
    "choice", "flag", "crs", "extent", "output", "files", "folder",
]  # fmt: skip
FILE_KINDS = ("rasters", "map", "points", "lines", "polygons", "table", "file", "files")


@dataclass(frozen=True)
class Option:
    label: str
    help: str
    kind: Kind = "text"
    default: Any = None
    limits: tuple[float, float] | None = None
    choices: tuple[
        str, ...
    ] = ()  # of a choice; an output's suffixes; the names of a file's stand-ins
    advanced: bool = False
    positional: bool = False  # in a shell


class CommonOptions(TypedDict, total=False):
    lang: Annotated[str | None, Option(
        "Language", "Of messages, styles and reports. By default that of the system.",
        "choice", choices=("en", "fr"), advanced=True,
    )]  # fmt: skip


class TerrainOptions(CommonOptions, total=False):
    threshold_km2: Annotated[float | None, Option(
        "Stream threshold (km²)",
        "Area at which a stream starts. By default 0.05 km², or 100 cells if that is more.",
        "number", limits=(1e-6, 1e5),
    )]  # fmt: skip
    culverts: Annotated[str | None, Option(
        "Culverts", "Lines cut through the ground, each from one side of its road to the other.",
        "lines", advanced=True,
    )]  # fmt: skip
    burn_streams: Annotated[str | None, Option(
        "Mapped streams", "A stream network, such as the GRHQ or the NHD, that water must follow.",
        "lines", advanced=True,
    )]  # fmt: skip
    breach_m: Annotated[float, Option(
        "Longest breach (m)",
        "An embankment that dams a valley is cut if the cut is no longer than this. 0 only fills.",
        "number", 60.0, (0, 500), advanced=True,
    )]  # fmt: skip
    cell_size: Annotated[float | None, Option(
        "Cell size (m)", "Average the DEM to coarser cells, to save time and memory.",
        "number", limits=(0.01, 5000), advanced=True,
    )]  # fmt: skip
    z_unit: Annotated[str | None, Option(
        "Unit of heights", "By default the unit that the DEM states, otherwise metres.",
        "choice", choices=("m", "ft", "cm"), advanced=True,
    )]  # fmt: skip
    memory_gb: Annotated[float | None, Option(
        "Memory limit (GB)", "A job that needs more is refused. By default the free memory.",
        "number", limits=(0.001, 1e5), advanced=True,
    )]  # fmt: skip


class CoverOptions(TypedDict, total=False):
    landcover: Annotated[str | None, Option(
        "Land cover",
        "A raster or polygons in any CRS, or canada to download the 2020 Land Cover of Canada.",
        "map", choices=("canada",),
    )]  # fmt: skip
    legend: Annotated[str | None, Option(
        "Land-cover legend",
        "aafc, nlcd, nalcms, worldcover, esri, or a table with columns code and class. "
        "Needed unless the file or its codes leave no doubt.",
        "file", choices=("aafc", "nlcd", "nalcms", "worldcover", "esri"),
    )]  # fmt: skip
    cover: Annotated[str | None, Option(
        "Land-cover shares (%)", "In place of a layer, such as forest=80,crop=20.",
    )]  # fmt: skip
    landcover_field: Annotated[str | None, Option(
        "Land-cover field", "The field of the polygons that holds the code or the class.",
        advanced=True,
    )]  # fmt: skip
    lakes: Annotated[str | None, Option(
        "Lakes", "Polygons that count as lake whatever the land cover says.",
        "polygons", advanced=True,
    )]  # fmt: skip


class SiteOptions(TerrainOptions, CoverOptions, total=False):
    roads: Annotated[str | None, Option(
        "Roads", "Embankments under these lines are cut even where they are wide.",
        "lines", advanced=True,
    )]  # fmt: skip
    polygons: Annotated[str | None, Option(
        "Basin polygons",
        "Your own basins, in place of delineation. Each goes with the outlet of the same id.",
        "polygons", advanced=True,
    )]  # fmt: skip
    crs: Annotated[str | None, Option(
        "CRS of x and y", "For outlets given by x and y, such as EPSG:32198.", "crs", advanced=True
    )]  # fmt: skip
    snap_m: Annotated[float | None, Option(
        "Snapping distance (m)",
        "How far an outlet may move to reach a stream. By default 150 m, and at least 3 cells.",
        "number", limits=(0, 10_000), advanced=True,
    )]  # fmt: skip
    soils: Annotated[str | None, Option(
        "Soil groups", "A raster or polygons. Their shares are reported, and change no flow.",
        "map", advanced=True,
    )]  # fmt: skip
    soils_field: Annotated[str | None, Option(
        "Soil-group field", "The field of the polygons that holds the group.", advanced=True
    )]  # fmt: skip
    append: Annotated[bool, Option(
        "Add to the results", "Keep the basins already in the output, except those of the same id.",
        "flag", False, advanced=True,
    )]  # fmt: skip
    workers: Annotated[int | None, Option(
        "Worker processes", "Share a large batch among local processes.",
        "integer", limits=(1, 256), advanced=True,
    )]  # fmt: skip
    scheduler: Annotated[str | None, Option(
        "Dask scheduler", "The address of a cluster whose workers see the same files.",
        advanced=True,
    )]  # fmt: skip


class FlowOptions(CommonOptions, total=False):
    idf: Annotated[str | None, Option(
        "IDF curves",
        "An ECCC station file, a NOAA Atlas 14 table, a CSV, or a built-in station's number or "
        "name. By default the nearest built-in station.",
        "file",
    )]  # fmt: skip
    idf_a: Annotated[str | None, Option(
        "IDF coefficient a",
        "In I = a·t^b (mm/h, hours), by return period, such as 2=19,10=28.2,100=39.7.",
        advanced=True,
    )]  # fmt: skip
    idf_b: Annotated[str | None, Option(
        "IDF exponent b", "One value, such as -0.69, or one for each return period.", advanced=True
    )]  # fmt: skip
    tc: Annotated[str | float | None, Option(
        "Time of concentration",
        "tree (the default), airport, bransby_williams, kirpich, or a time in hours. "
        "Only the tree is calibrated.",
        advanced=True,
    )]  # fmt: skip
    runoff_coefficient: Annotated[float | None, Option(
        "Runoff coefficient", "In place of the one that land cover and slope give.",
        "number", limits=(0.01, 1), advanced=True,
    )]  # fmt: skip
    return_periods: Annotated[str | None, Option(
        "Further return periods",
        "Years between 2 and 350, such as 30,200. Flows at 2, 5, 10, 20, 25, 50, 100 and 350 "
        "years are always given.",
        advanced=True,
    )]  # fmt: skip
    warming_c: Annotated[float | None, Option(
        "Warming (°C)", "Adds the scenario named warming.", "number", limits=(0, 15), advanced=True
    )]  # fmt: skip
    warming_rate_pct: Annotated[float, Option(
        "Rise of rain (% per °C)", "Compounded over the warming.",
        "number", 7.0, (0, 30), advanced=True,
    )]  # fmt: skip
    markup_pct: Annotated[float | None, Option(
        "Flat mark-up (%)",
        "Adds the scenario named markup. Québec's stormwater code asks for 18.",
        "number", limits=(0, 300), advanced=True,
    )]  # fmt: skip
    method_file: Annotated[str | None, Option(
        "Method file", "Your own decision tree, coefficients and corrections, in TOML.",
        "file", advanced=True,
    )]  # fmt: skip


class FloodOptions(SiteOptions, FlowOptions, total=False):
    pass


class NetworkOptions(TerrainOptions, CoverOptions, FlowOptions, total=False):
    pass


class SeriesOptions(CommonOptions, total=False):
    column: Annotated[str | None, Option(
        "Column of values", "Its name; or flow, precipitation, temperature or level.", advanced=True
    )]  # fmt: skip
    stations: Annotated[str | None, Option(
        "Stations", "Only these, by number, such as 02OE027,02OE032.", advanced=True
    )]  # fmt: skip
    date_order: Annotated[str | None, Option(
        "Order of dates", "Day or month first, where the dates themselves do not tell.",
        "choice", choices=("dmy", "mdy"), advanced=True,
    )]  # fmt: skip
    season: Annotated[str | None, Option(
        "Season",
        "year, water_year, spring, summer_autumn, or first and last days such as 06-01:11-30. "
        "By default the year, or January and February for thaws.",
    )]  # fmt: skip
    days: Annotated[str | None, Option(
        "Durations (days)",
        "Means over so many days, such as 1,3,7. By default the values as recorded, or 1 to 6 "
        "days for thaws.",
    )]  # fmt: skip
    missing_pct: Annotated[float, Option(
        "Missing days (%)", "A season that misses this share of its days is dropped.",
        "number", 20.0, (0, 100), advanced=True,
    )]  # fmt: skip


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
    return_periods: Annotated[str | None, Option(
        "Return periods", "In years, such as 2,20,100.", advanced=True
    )]  # fmt: skip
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
