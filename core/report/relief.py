"""The frame of a basin's map, and the relief behind it."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
from affine import Affine

from ..errors import ExutoireError
from ..io.dem import open_dem
from ..terrain.grid import Grid, Window

SHAPE = (520, 800)


def map_grid(basin: gpd.GeoDataFrame, longitude: float, latitude: float) -> Grid:
    """True to scale with north up, whatever the CRS of the DEM."""
    crs = f"+proj=tmerc +lon_0={longitude} +lat_0={latitude} +ellps=GRS80 +type=crs"
    west, south, east, north = basin.to_crs(crs).total_bounds
    cell_m = 1.12 * max((east - west) / SHAPE[1], (north - south) / SHAPE[0])
    left, top = (west + east - cell_m * SHAPE[1]) / 2, (south + north + cell_m * SHAPE[0]) / 2
    return Grid(Affine(cell_m, 0, left, 0, -cell_m, top), crs, SHAPE)


def heights_on(grid: Grid, settings: dict[str, str]) -> np.ndarray | None:
    """From the study's DEM if it is still on this computer; a report never downloads."""
    from scipy.ndimage import map_coordinates

    sources = json.loads(settings["dem"]) if settings["dem"].startswith('["') else [settings["dem"]]
    if not all(Path(source).exists() for source in sources):
        return None
    try:
        dem = open_dem(sources, grid.cell_m, settings["z_unit"] or None)
        columns, rows = grid.centres_in(dem.grid, grid.window)
        window = Window.around(columns, rows).padded(2) & dem.grid.window
        heights = dem.read(window) if window.size else None
    except ExutoireError:
        return None
    if heights is None:
        return None
    return map_coordinates(
        heights, [rows - window.top + 0.5, columns - window.left + 0.5], order=1, cval=np.nan
    )
