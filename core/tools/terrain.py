"""Tools that cover a whole DEM. Like all tools, they import what is heavy only when run."""

from typing import TYPE_CHECKING, Any, Unpack

from ..language import tr
from ..options import NetworkOptions, TerrainOptions
from ..progress import advance
from .declaration import Result, tool
from .delivery import deliver, prepare
from .parameters import Dem, Extent, GeoPackage, OptionalRoads, Roads

if TYPE_CHECKING:
    from ..jobs.windows import Router


@tool("cuts", "streams")
def streams(
    dem: Dem,
    *,
    out: GeoPackage = None,
    roads: OptionalRoads = None,
    extent: Extent = None,
    **options: Unpack[TerrainOptions],
) -> Result:
    """Streams.

    Draws the streams of a DEM, with the area that each drains and the cuts made in embankments.
    """
    from ..io.layers import frame
    from ..jobs import drainage

    prepare("streams", out)
    router = _router(dem, roads, options)
    terrain, reaches = drainage.route_extent(router, extent)
    columns = drainage.reach_columns(terrain, reaches)
    columns["flags"] = drainage.edge_flags(terrain, reaches.last_cells)
    crs, cuts = terrain.grid.crs, drainage.cut_columns(terrain, router.threshold_km2)
    layers = {"streams": frame(columns, crs), "cuts": frame(cuts, crs)}
    settings = {"dem": dem, "roads": roads, "extent": extent, **options, **router.settled()}
    return deliver(
        "streams", layers, settings, out, [*map(str, router.flags), *_edge_notice(columns["flags"])]
    )


@tool("outlets", "cuts", "streams")
def crossings(
    dem: Dem,
    roads: Roads,
    *,
    out: GeoPackage = None,
    extent: Extent = None,
    **options: Unpack[TerrainOptions],
) -> Result:
    """Road crossings.

    Finds every place where a road crosses a stream, ready to be the outlets of floods.
    """
    from ..io.layers import frame
    from ..jobs import drainage

    prepare("crossings", out)
    router = _router(dem, roads, options)
    terrain, reaches = drainage.route_extent(router, extent)
    columns = {
        "outlets": drainage.crossing_columns(terrain, reaches, router.earthworks.roads),
        "streams": drainage.reach_columns(terrain, reaches),
        "cuts": drainage.cut_columns(terrain, router.threshold_km2),
    }
    layers = {name: frame(each, terrain.grid.crs) for name, each in columns.items()}
    settings = {"dem": dem, "roads": roads, "extent": extent, **options, **router.settled()}
    notices = [*map(str, router.flags), *_edge_notice(columns["outlets"]["flags"])]
    return deliver("crossings", layers, settings, out, notices)


@tool("network")
def network(
    dem: Dem,
    *,
    out: GeoPackage = None,
    roads: OptionalRoads = None,
    extent: Extent = None,
    **options: Unpack[NetworkOptions],
) -> Result:
    """Flows along the network.

    Gives every reach the flood flows at its lower end. The threshold is 0.5 km² by default.
    """
    from ..io.layers import frame
    from ..jobs import drainage, estimates, measuring, study
    from ..jobs.hydrology import Hydrology

    prepare("network", out)
    hydrology = Hydrology(options)
    if not (options["landcover"] or options["cover"]):
        raise study.missing_cover()
    options["threshold_km2"] = options["threshold_km2"] or hydrology.method.domain.least_km2
    router = _router(dem, roads, options)
    terrain, reaches = drainage.route_extent(router, extent)
    column, row = terrain.centres(reaches.last_cells).mean(axis=0)
    landcover = measuring.open_landcover(options, terrain.grid, (column, row))
    rows, notices = estimates.network_rows(terrain, reaches, landcover, hydrology, router.flags)
    settings = {
        "dem": dem,
        "roads": roads,
        "extent": extent,
        **options,
        **router.settled(),
        **hydrology.settled(),
    }
    notices += _edge_notice([row["flags"] for row in rows])
    return deliver("network", {"network": frame(rows, terrain.grid.crs)}, settings, out, notices)


def _router(dem: Any, roads: Any, options: TerrainOptions) -> "Router":
    from ..io.dem import open_dem
    from ..jobs.windows import make_router

    advance(0.02, tr("Routing the flow"))
    return make_router(open_dem(dem, options["cell_size"], options["z_unit"]), roads, options)


def _edge_notice(flags: list[str]) -> list[str]:
    count = sum("dem_edge" in each for each in flags)
    sentence = tr(
        "{count} of {all} are fed from the edge of the DEM, so their areas may be too small "
        "(flag dem_edge).",
        count=count,
        all=len(flags),
    )
    return [sentence] if count else []
