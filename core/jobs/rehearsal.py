"""A tiny made-up job that runs every kernel, so that numba compiles them before real work."""

import numpy as np
import shapely
from affine import Affine

from ..regional import qdf
from ..runoff.model import Forcing, Model
from ..statistics import gev
from ..terrain.delineation import delineate
from ..terrain.divide import Divide
from ..terrain.grid import Grid
from ..terrain.network import fed_from_edge, find_crossings, find_reaches
from ..terrain.outline import outline
from ..terrain.routing import Earthworks, route
from ..terrain.snapping import snap
from .measuring import measure


def rehearse() -> None:
    gev.maximum_likelihood(np.arange(10.0) ** 1.5)
    days, years = np.array([1.0, 3]), np.arange(10.0)
    qdf.fit(
        qdf.Floods(days, years, (1 + years[None, :, None] ** 2 % 7) / (1 + days)), qdf.in_region
    )
    forcing = Forcing(years.astype("M8[D]"), 24, years, years, years, years)
    Model("gr5h", np.ones(7), 1.0, 1.0).simulate(forcing)
    rows, columns = np.mgrid[:60, :60]
    valley = 100 - 0.1 * rows + 0.3 * np.abs(columns - 30) + 3.0 * (rows == 30)
    valley[10:15, 25:35] = valley[14, 30]
    grid = Grid(Affine(2, 0, 300_000, 0, -2, 5_000_000), "EPSG:32187", (60, 60))
    heights = np.pad(valley.astype(np.float32), 1, constant_values=np.nan)
    terrain = route(heights, grid, grid.window, Earthworks(breach_m=60))
    outlet = snap(terrain, 30.5, 50.5, 20, 0.001, None)
    catchment = delineate(terrain, outlet.cells)
    measure(terrain, catchment)
    outline(catchment.mask, catchment.window)
    Divide(terrain, catchment, outlet.cells).flags()
    reaches = find_reaches(terrain, 0.001)
    fed_from_edge(terrain, reaches.last_cells)
    find_crossings(terrain, reaches, np.array([shapely.LineString([(0, 30.5), (60, 30.5)])]))


if __name__ == "__main__":
    rehearse()
