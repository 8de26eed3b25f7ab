"""Tools that study given outlets or basins."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from ..options import CommonOptions, EstimateOptions, FloodOptions, SiteOptions
from .declaration import Result, tool
from .delivery import deliver, prepare
from .parameters import Basins, Dem, Exported, GeoPackage, Only, Outlets, Quantiles, Report, Results

if TYPE_CHECKING:
    from ..jobs.hydrology import Hydrology


@tool("outlets", "cuts", "channels", "streams", "basins")
def basins(
    dem: Dem, outlets: Outlets = None, *, out: GeoPackage = None, **options: Unpack[SiteOptions]
) -> Result:
    """Basins.

    Delineates the basin of each outlet and measures its area, slopes, main channel and land cover.
    """
    return _study("basins", dem, outlets, out, None, options, None)


@tool("outlets", "quantiles", "cuts", "channels", "streams", "basins")
def floods(
    dem: Dem,
    outlets: Outlets = None,
    *,
    out: GeoPackage = None,
    report: Report = None,
    **options: Unpack[FloodOptions],
) -> Result:
    """Flood flows.

    Delineates and measures the basin of each outlet, then gives its rational-method and regional
    flood quantiles, today and in future climates, with 80 % intervals.
    """
    from ..jobs.hydrology import Hydrology

    return _study("floods", dem, outlets, out, report, options, Hydrology(options))


@tool()
def estimate(
    basins: Basins, *, out: Quantiles = None, **options: Unpack[EstimateOptions]
) -> Result:
    """Flood flows from characteristics.

    Gives the flood quantiles of basins that are already measured, without a DEM.
    """
    from ..io import exports
    from ..io.layers import provenance
    from ..jobs.estimates import estimate_table
    from ..jobs.hydrology import Hydrology

    hydrology, path = Hydrology(options), Path(out) if out else None
    layers, failures = estimate_table(str(basins), hydrology, options)
    layers["provenance"] = provenance(
        "estimate", {"basins": basins, **options, **hydrology.settled()}
    )
    if path and path.suffix.lower() == ".xlsx":
        exports.write_workbook(path, layers)
    elif path:
        exports.write_csv(path, layers["quantiles"])
    return Result(path, layers, tuple(failures))


@tool()
def export(
    results: Results, *, out: Exported, only: Only = None, **options: Unpack[CommonOptions]
) -> Result:
    """Export or report.

    Writes results as a calculation report, a workbook, CSV, GeoJSON, Shapefile or GeoPackage.
    """
    from ..io import exports, geopackage
    from ..io.layers import only_site
    from ..report.document import write_report

    layers, path = geopackage.read_result(Path(results)), Path(out)
    if only:
        layers = only_site(layers, only)
    writers = {
        ".html": write_report,
        ".xlsx": exports.write_workbook,
        ".csv": exports.write_tables,
        ".gpkg": geopackage.write_result,
    }
    writers.get(path.suffix.lower(), exports.write_maps)(path, layers)
    return Result(path, layers)


def _study(
    name: str,
    dem: Any,
    outlets: Any,
    out: Any,
    report: Any,
    options: SiteOptions,
    hydrology: "Hydrology | None",
) -> Result:
    from ..jobs.study import run_study

    prepare(name, out)
    study = run_study(dem, outlets, out, options, hydrology, bool(report))
    settings = {"dem": dem, "outlets": outlets, **options, **study.settled}
    result = deliver(name, study.layers, settings, out, study.notices, options["append"], report)
    study.checkpoints.discard()
    return result
