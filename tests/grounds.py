"""Small terrains whose basins can be worked out by hand."""

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from affine import Affine

import exutoire

# On the central meridian of MTM zone 7, where a map metre is 1/0.9999 ground metres.
CRS, WEST, NORTH = "EPSG:32187", 304_000, 5_080_000


def write(path, values, cell=10, *, crs=CRS, transform=None, tags=None, **profile):
    values = np.asarray(values)
    values = values.astype(np.float32) if values.dtype == np.float64 else values
    transform = transform or Affine(cell, 0, WEST, 0, -cell, NORTH)
    rows, columns = values.shape
    with rasterio.open(
        path,
        "w",
        profile.pop("driver", "GTiff"),
        columns,
        rows,
        1,
        crs,
        transform,
        values.dtype,
        **profile,
    ) as dataset:
        dataset.write(values, 1)
        dataset.update_tags(**(tags or {}))
    return path


def trough(across_m, down_m):
    """A V of 10 % sides that falls 2 % southwards, with ridges 505 m aside and 5 m above."""
    sides = np.minimum(np.abs(across_m), 1010 - np.abs(across_m))
    along = np.where(down_m > -5, -0.02 * down_m, 0.01 * down_m)
    return 200 + 0.1 * sides + along


def valley():
    """`trough` on 10 m cells, with the channel down column 60 from row 10.

    Water runs straight down the sides: the outlet at row 160 drains 151 rows of 101 cells.
    """
    rows, columns = np.mgrid[:200, :121]
    return trough(10.0 * (columns - 60), 10.0 * (rows - 10))


VALLEY_KM2 = 151 * 101 * 100 / 1e6 / 0.9999**2


def place(column, row, cell=10):
    return WEST + (column + 0.5) * cell, NORTH - (row + 0.5) * cell


def layer(path, geometries, crs=CRS, **fields):
    gpd.GeoDataFrame(fields, geometry=list(geometries), crs=crs).to_file(path)
    return path


def line(path, *cells, cell=10):
    return layer(path, [shapely.LineString([place(*each, cell) for each in cells])])


def basin(dem, column=60, row=160, cell=10, **options):
    """The row of the one basin, with its flags as a list."""
    result = exutoire.basins(dem, place(column, row, cell), crs=CRS, **options)
    found = result["basins"].iloc[0].copy()
    found["flags"], found["snap_m"] = found["flags"].split(","), result["outlets"]["snap_m"].iloc[0]
    return found
