"""The parameters that tools take by position or by name."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from ..options import Option

Source = str | Path

Dem = Annotated[Source | Sequence[Source], Option(
    "DEM",
    "A raster, several tiles, a folder, a VRT or a URL; or mrdem to download Canada's 30 m DEM.",
    "rasters", choices=("mrdem",),
)]  # fmt: skip
Outlets = Annotated[Source | tuple[float, float] | None, Option(
    "Outlets",
    "A point layer, a table with id, lon and lat, or one point as lon,lat. "
    "A column area_km2 guides the snapping.",
    "points",
)]  # fmt: skip
Roads = Annotated[Source, Option("Roads", "The centre lines of the roads.", "lines")]
OptionalRoads = Annotated[Source | None, Option(
    "Roads", "Embankments under these lines are cut even where they are wide.",
    "lines", advanced=True,
)]  # fmt: skip
Extent = Annotated[str | None, Option(
    "Extent",
    "Only this part of the DEM: west,east,south,north, then [EPSG:4326] if in another CRS.",
    "extent", advanced=True,
)]  # fmt: skip
Basins = Annotated[Source, Option(
    "Basins", "A table of characteristics, or the GeoPackage that basins wrote.",
    "table", positional=True,
)]  # fmt: skip
Results = Annotated[Source, Option(
    "Results", "A GeoPackage that Exutoire wrote.", "file", positional=True
)]  # fmt: skip
Only = Annotated[str | None, Option("Only this basin", "Its id. By default all of them.")]

GeoPackage = Annotated[Source | None, Option(
    "Results", "A GeoPackage. Earlier results in it are replaced; other layers are kept.",
    "output", choices=(".gpkg",),
)]  # fmt: skip
Quantiles = Annotated[Source | None, Option(
    "Quantiles", "A CSV or XLSX table.", "output", choices=(".csv", ".xlsx")
)]  # fmt: skip
Report = Annotated[Source | None, Option(
    "Calculation report", "A self-contained HTML page.", "output", choices=(".html", ".htm")
)]  # fmt: skip
Exported = Annotated[Source, Option(
    "Exported file", "Its suffix gives the format: html for the calculation report.",
    "output", choices=(".html", ".xlsx", ".csv", ".geojson", ".shp", ".gpkg"),
)]  # fmt: skip

SeriesFiles = Annotated[Source | Sequence[Source], Option(
    "Records",
    "Files of the CEHQ, HYDAT, the Water Survey, the USGS or ECCC, or tables with dates.",
    "files", positional=True,
)]  # fmt: skip
MaximaFiles = Annotated[Source | Sequence[Source], Option(
    "Maxima", "A table with value, and optionally year, station and duration_h; or raw records.",
    "files", positional=True,
)]  # fmt: skip
TemperatureFiles = Annotated[Source | Sequence[Source], Option(
    "Temperatures", "Daily maximum temperatures, in ECCC files or tables with dates.",
    "files", positional=True,
)]  # fmt: skip
Folder = Annotated[
    Source | None, Option("Results", "A folder for the tables and the report.", "folder")
]
RegionFiles = Annotated[Source | Sequence[Source], Option(
    "Maxima", "Maxima by station, raw records, or a table of n, mean, t, t_3 and t_4.",
    "files", positional=True,
)]  # fmt: skip
RainFiles = Annotated[Source | Sequence[Source], Option(
    "Rain", "Records of rain in mm, tables of maxima with duration_h, or ECCC station files.",
    "files", positional=True,
)]  # fmt: skip
GaugeFiles = Annotated[Source | Sequence[Source], Option(
    "Gauges",
    "Their characteristics, and their quantiles or maxima, in one table or in several that share "
    "ids: such as the results of basins and the summary.csv of frequency.",
    "files", positional=True,
)]  # fmt: skip
Targets = Annotated[Source | None, Option(
    "Ungauged sites", "A table of the same characteristics, or the GeoPackage that basins wrote.",
    "table",
)]  # fmt: skip
FlowFiles = Annotated[Source | Sequence[Source], Option(
    "Daily flows", "Files of the CEHQ, HYDAT, the Water Survey or the USGS, or tables with dates.",
    "files", positional=True,
)]  # fmt: skip
Descriptors = Annotated[Source | None, Option(
    "Characteristics of the gauges",
    "A table with id and area_km2. By default the areas that the records state.",
    "table",
)]  # fmt: skip
ForcingFile = Annotated[Source, Option(
    "Weather", "A table of time, precipitation_mm, and pet_mm or temperature_c; with observed "
    "flows, q_mm or q_m3s.",
    "file", positional=True,
)]  # fmt: skip
ModelParameters = Annotated[Source | Sequence[float], Option(
    "Parameters",
    "A parameters.csv that calibrate wrote; or X1,X2,X3,X4 in airGR's order, then X5 if the model "
    "has it, then CTG,Kf for snow.",
    "file",
)]  # fmt: skip
MemberFiles = Annotated[Source | Sequence[Source], Option(
    "Simulated flows", "NetCDF files, tables with dates or results of simulate; or their folder.",
    "files", positional=True,
)]  # fmt: skip


def paths(files: Any) -> list[str]:
    """For the type checker: a tool receives its files as a list, however they were given."""
    return files
