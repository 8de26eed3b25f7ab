"""The kernels against slow, plain programs, on random ground."""

import heapq

import numpy as np
import shapely
from affine import Affine
from grounds import CRS, NORTH, WEST
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from exutoire.terrain import d8
from exutoire.terrain.grid import Grid, Window
from exutoire.terrain.outline import outline
from exutoire.terrain.routing import Earthworks, route


@st.composite
def grounds(draw, holes=True):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    shape = draw(st.integers(3, 45)), draw(st.integers(3, 45))
    heights = random.normal(100, draw(st.sampled_from([0.4, 3])), shape)
    heights = np.round(heights) if draw(st.booleans()) else heights
    if holes:
        heights[random.random(shape) < draw(st.sampled_from([0, 0.05, 0.3]))] = np.nan
    return heights.astype(np.float32)


def routed(heights, breach_m=0):
    grid = Grid(Affine(10, 0, WEST, 0, -10, NORTH), CRS, heights.shape)
    return route(
        np.pad(heights, 1, constant_values=np.nan), grid, grid.window, Earthworks(breach_m)
    )


def priority_flood(heights):
    """Wang and Liu (2006)."""
    filled = np.full(heights.shape, np.nan)
    rows, columns = heights.shape
    queue = [
        (heights[r, c], r, c)
        for r, c in np.ndindex(rows, columns)
        if r in (0, rows - 1) or c in (0, columns - 1)
    ]
    heapq.heapify(queue)
    while queue:
        level, r, c = heapq.heappop(queue)
        if np.isnan(filled[r, c]):
            filled[r, c] = level
            for near in np.ndindex(3, 3):
                y, x = r + near[0] - 1, c + near[1] - 1
                if 0 <= y < rows and 0 <= x < columns:
                    heapq.heappush(queue, (max(level, heights[y, x]), y, x))
    return filled


@given(grounds(holes=False))
def test_filling_equals_a_priority_flood(heights):
    np.testing.assert_array_equal(routed(heights).filled[1:-1, 1:-1], priority_flood(heights))


@given(grounds(), st.sampled_from([0, 60]))
def test_every_cell_reaches_an_exit_and_area_never_falls(heights, breach_m):
    """No loop, whatever the pits, flats and holes."""
    terrain = routed(heights, breach_m)
    flow, offsets = terrain.directions.ravel(), d8.neighbour_offsets(terrain.frame.shape[1])
    cells, passing = np.flatnonzero(flow != d8.NO_DATA), np.zeros(flow.size)
    for _ in range(flow.size):
        np.add.at(passing, cells, 1)
        cells = cells[flow[cells] != d8.EXIT]
        below = cells + offsets[flow[cells]]
        assert np.all(terrain.filled.flat[below] <= terrain.filled.flat[cells])
        assert np.all(terrain.areas_m2.flat[below] > terrain.areas_m2.flat[cells])
        if not len(cells := below):
            break
    assert not len(cells)
    np.testing.assert_allclose(terrain.areas_m2.ravel(), passing * 100 / 0.9999**2, rtol=1e-4)
    np.testing.assert_array_equal(terrain.heights[1:-1, 1:-1], heights)


def test_a_plane_drains_by_steepest_descent():
    rows, columns = np.mgrid[:20, :20]
    # Per metre, east falls 0.10 and south-east (1 + 0.3) / 14.1 = 0.092; with 0.5, 0.106.
    for southward, direction in ((0.3, 0), (0.5, 2)):
        terrain = routed((100 - columns - southward * rows).astype(np.float32))
        assert set(terrain.directions[2:-2, 2:-2].ravel()) == {direction}


@given(arrays(bool, (9, 11)).filter(np.any))
def test_outlines_are_valid_and_hold_exactly_their_cells(mask):
    mask = np.pad(mask, 1)
    polygon = outline(mask, Window(0, 0, *mask.shape))
    rows, columns = np.indices(mask.shape)
    assert polygon.is_valid
    assert polygon.area == mask.sum()
    np.testing.assert_array_equal(shapely.contains_xy(polygon, columns + 0.5, rows + 0.5), mask)
