"""Streams, cuts and road crossings, as columns of layers."""

from typing import Any

import numpy as np
import shapely

from ..errors import ExutoireError
from ..io.vectors import parse_crs
from ..terrain.delineation import Catchment
from ..terrain.grid import Grid, Window, transformer
from ..terrain.network import Reaches, fed_from_edge, find_crossings, find_reaches
from ..terrain.routing import Terrain
from ..text import to_number
from .windows import Router

Columns = dict[str, Any]  # lists, or an array of geometries
BESIDE_M = 15.0


def route_extent(router: Router, extent: str | None) -> tuple[Terrain, Reaches]:
    grid = router.dem.grid
    window = _window_of(extent, grid) if extent else grid.window
    terrain = router.terrain(window)
    reaches = find_reaches(terrain, router.threshold_km2)
    if not len(reaches.below):
        raise ExutoireError(
            "No stream drains {threshold:g} km² or more. Lower the threshold, and check that the "
            "DEM holds heights.",
            threshold=float(router.threshold_km2),
        )
    return terrain, reaches


def reach_columns(terrain: Terrain, reaches: Reaches) -> Columns:
    return {
        "area_km2": (terrain.areas_m2.flat[reaches.last_cells].astype(float) / 1e6).tolist(),
        "strahler": reaches.orders.tolist(),
        "geometry": terrain.grid.on_map(reaches.lines(terrain)),
    }


def edge_flags(terrain: Terrain, cells: np.ndarray) -> list[str]:
    return np.where(fed_from_edge(terrain, cells), "dem_edge", "").tolist()


def cut_columns(terrain: Terrain, threshold_km2: float, beside: Catchment | None = None) -> Columns:
    """The user's culverts, and the other cuts that carry a stream; all, or those by a basin."""
    cuts = terrain.cuts
    chosen = np.arange(len(cuts.lines))
    if beside:
        reach = max(terrain.grid.cells(BESIDE_M), 2)
        box, (left, top, right, bottom) = beside.window.padded(reach), cuts.bounds
        chosen = chosen[
            (left < box.right) & (right > box.left) & (top < box.bottom) & (bottom > box.top)
        ]
    chosen = chosen[
        (cuts.areas_m2[chosen] > threshold_km2 * 1e6) | (cuts.kinds[chosen] == "culvert")
    ]
    if beside:
        chosen = chosen[_touching(cuts.lines[chosen], beside, reach)]
    return {
        "kind": cuts.kinds[chosen].tolist(),
        "depth_m": cuts.depths_m[chosen].tolist(),
        "area_km2": (cuts.areas_m2[chosen] / 1e6).tolist(),
        "geometry": terrain.grid.on_map(cuts.lines[chosen]),
    }


def crossing_columns(terrain: Terrain, reaches: Reaches, roads: np.ndarray) -> Columns:
    """Largest first. Each point is its cell's centre, so that `floods` finds the same basin."""
    _, cells, _ = find_crossings(terrain, reaches, roads)
    if not len(cells):
        raise ExutoireError(
            "No road crosses a stream. Check that the roads lie on the DEM, or lower the threshold."
        )
    cells = cells[np.argsort(-terrain.areas_m2.flat[cells], kind="stable")]
    return {
        "id": [str(number) for number in range(1, len(cells) + 1)],
        "area_km2": (terrain.areas_m2.flat[cells].astype(float) / 1e6).tolist(),
        "flags": edge_flags(terrain, cells),
        "geometry": list(terrain.grid.on_map(shapely.points(terrain.centres(cells)))),
    }


def _touching(lines: np.ndarray, catchment: Catchment, reach: int) -> np.ndarray:
    """The indices of the lines that have a vertex in a basin, or `reach` cells from it."""
    points, owners = shapely.get_coordinates(lines, return_index=True)
    window, around = catchment.window, reach * (np.indices((3, 3)).reshape(2, 1, 9) - 1)
    columns, rows = points.T.astype(int)[:, :, None] + around
    # The mask's border is empty, so what is clipped onto it counts as outside.
    rows = np.clip(rows - window.top, 0, window.shape[0] - 1)
    columns = np.clip(columns - window.left, 0, window.shape[1] - 1)
    return np.unique(owners[catchment.mask[rows, columns].any(axis=1)])


def _window_of(extent: str, grid: Grid) -> Window:
    """The cells of "west,east,south,north [CRS]", as QGIS writes an extent."""
    numbers, _, crs = extent.partition("[")
    try:
        west, east, south, north = map(to_number, numbers.split(","))
        if not (west < east and south < north):
            raise ValueError(extent)
    except ValueError:
        raise ExutoireError(
            "“{text}” is not an extent. Write west,east,south,north, then [EPSG:4326] or another "
            "CRS if it is not the DEM's.",
            text=extent,
        ) from None
    bounds = west, south, east, north
    if crs := crs.strip().removesuffix("]"):
        bounds = transformer(parse_crs(crs), grid.crs).transform_bounds(*bounds)
    if (
        not np.isfinite(bounds).all()
        or min((window := grid.window_of(bounds) & grid.window).shape) < 3
    ):
        raise ExutoireError("The extent is outside the DEM. Check it and its CRS.")
    return window
