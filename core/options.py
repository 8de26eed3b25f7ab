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
    choices: tuple[str, ...] = ()  # of a choice; an output's suffixes; a file's stand-ins
    advanced: bool = False
    positional: bool = False  # in a shell


SwapCoordinates = Annotated[bool, Option(
    "Swapped coordinates", "The table has lon and lat, or x and y, the wrong way round.",
    "flag", False, advanced=True,
)]  # fmt: skip
Workers = Annotated[int | None, Option(
    "Worker processes", "Share a large batch among local processes.",
    "integer", limits=(1, 256), advanced=True,
)]  # fmt: skip
Scheduler = Annotated[str | None, Option(
    "Dask scheduler", "The address of a cluster whose workers see the same files.", advanced=True
)]  # fmt: skip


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
    swap_coordinates: SwapCoordinates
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
    workers: Workers
    scheduler: Scheduler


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
    changes: Annotated[str | None, Option(
        "Changes of an ensemble",
        "A changes.csv that ensemble wrote. Adds the scenarios of the nearest reach, or of the one "
        "named after it with |station=.",
        "file", advanced=True,
    )]  # fmt: skip
    regional_model: Annotated[str | None, Option(
        "Your regional model", "A model.json that transfer wrote. Adds the method named transfer.",
        "file", advanced=True,
    )]  # fmt: skip
    method_file: Annotated[str | None, Option(
        "Method file", "Your own decision tree, coefficients and corrections, in TOML.",
        "file", advanced=True,
    )]  # fmt: skip


class EstimateOptions(FlowOptions, total=False):
    swap_coordinates: SwapCoordinates
    fractions: Annotated[bool, Option(
        "Shares as fractions", "The table's shares add up to 1. Slopes stay in %.",
        "flag", False, advanced=True,
    )]  # fmt: skip


class FloodOptions(SiteOptions, FlowOptions, total=False):
    pass


class NetworkOptions(TerrainOptions, CoverOptions, FlowOptions, total=False):
    pass
