"""Read a DEM, resolve its depressions and flats, route and accumulate: ours and the peers'."""

import sys
from pathlib import Path
from typing import Any


def with_exutoire(path: Path, breach_m: float = 60) -> Any:
    from exutoire.io.dem import open_dem
    from exutoire.terrain.routing import Earthworks, route

    dem = open_dem([str(path)], None, None)
    return route(dem.read(dem.grid.window), dem.grid, dem.grid.window, Earthworks(breach_m))


def with_whitebox(path: Path, out: Path | None = None) -> Any:
    from whitebox_workflows import WbEnvironment

    tools = WbEnvironment()
    tools.verbose = False
    filled = tools.hydrology.depressions_storage.fill_depressions(
        dem=tools.read_raster(str(path)), fix_flats=True
    )
    cells = tools.hydrology.flow_routing.d8_flow_accum(input=filled, out_type="cells")
    if out:
        tools.write_raster(cells, str(out))
    return cells


def with_pyflwdir(path: Path) -> Any:
    import pyflwdir
    import rasterio

    with rasterio.open(path) as dataset:
        heights, transform = dataset.read(1, masked=True).filled(-9999), dataset.transform
    return pyflwdir.from_dem(heights, -9999, transform=transform).upstream_area("cell")


if __name__ == "__main__":
    with_whitebox(Path(sys.argv[1]), Path(sys.argv[2]))
