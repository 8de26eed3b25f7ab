"""The cells that drain to an outlet."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..kernels import kernel
from .d8 import EXIT, NO_DATA, accumulate, neighbour_offsets
from .grid import Grid, Window
from .outline import rasterize
from .routing import Earthworks, Terrain, cell_areas, route, step_lengths_of

GUTTER_SHARE = 0.2  # of the basin: a stream along the rim that drains more is a real one


@dataclass(frozen=True)
class Catchment:
    window: Window  # one cell wider than the basin all round
    mask: np.ndarray
    cell_count: int
    centre: tuple[float, float]  # column and row of the centroid
    path: np.ndarray  # flat indices of the longest flow path, from the divide down


def delineate(terrain: Terrain, outlet_cells: np.ndarray) -> Catchment:
    """Climb from an outlet; the time taken is that of the basin, not of the DEM."""
    frame = terrain.frame
    row = frame.top + int(outlet_cells[0]) // frame.shape[1]
    lengths = step_lengths_of(terrain.grid, Window(row, 0, row + 1, 1))[0]
    expected = terrain.areas_m2.flat[outlet_cells].sum() / terrain.grid.cell_m**2
    mask, top, left, count, row_sum, column_sum, path = _climb(
        terrain.directions, outlet_cells, lengths, int(1.1 * expected)
    )
    top, left = top + frame.top, left + frame.left
    window = Window(top, left, top + mask.shape[0], left + mask.shape[1])
    centre = left + column_sum / count + 0.5, top + row_sum / count + 0.5
    return Catchment(window, mask, count, centre, path)


def drain_polygon(
    heights: np.ndarray,
    grid: Grid,
    window: Window,
    earthworks: Earthworks,
    polygon: shapely.Geometry,
    near: tuple[float, float] | None,
) -> tuple[Terrain, Catchment] | None:
    """Route a given basin as if walled in, so that all of it drains to its outlet.

    The outlet is the lowest cell beside `near`, or else the lowest of the rim. `heights`
    and `window` are as for `route`. There is no answer if the polygon holds no ground.
    """
    from scipy import ndimage

    frame = window.padded(1)
    mask = rasterize([polygon], frame) & ~np.isnan(heights)
    if not mask.any():
        return None
    parts, _ = ndimage.label(mask, np.ones((3, 3)))
    main = ndimage.binary_fill_holes(parts == np.bincount(parts[mask]).argmax())
    rim = main & ~ndimage.binary_erosion(main, np.ones((3, 3)))
    rows, columns = np.nonzero(main & mask if near else rim)
    if near:
        distances = np.hypot(columns + frame.left + 0.5 - near[0], rows + frame.top + 0.5 - near[1])
        close = distances <= distances.min() + max(30 / grid.cell_m, 2)
        rows, columns = rows[close], columns[close]
    lowest = heights[rows, columns].argmin()
    row, column = rows[lowest], columns[lowest]

    walled = np.where(mask, heights, np.nanmax(heights) + 1000)
    walled = np.pad(walled, 1, constant_values=np.nan)
    outlet = (row + 1) * walled.shape[1] + column + 1
    terrain = route(walled, grid, frame, earthworks, drain=outlet)
    terrain.heights[1:-1, 1:-1] = heights
    terrain.directions[1:-1, 1:-1][~mask] = NO_DATA  # the walls bring no water
    terrain = replace(
        terrain, areas_m2=accumulate(terrain.directions, *cell_areas(grid, terrain.frame))
    )
    # Ground beyond the true divide drains along the wall, which would make a false long channel.
    gutter = np.pad(rim, 1) & (terrain.areas_m2 < GUTTER_SHARE * terrain.areas_m2.flat[outlet])
    inland = replace(terrain, directions=np.where(gutter, np.uint8(NO_DATA), terrain.directions))
    path = delineate(inland, np.array([outlet])).path
    rows, columns = np.nonzero(mask)
    centre = frame.left + columns.mean() + 0.5, frame.top + rows.mean() + 0.5
    return terrain, Catchment(frame, mask, len(rows), centre, path)


@kernel
def _climb(
    directions: np.ndarray, roots: np.ndarray, lengths: np.ndarray, expected: int
) -> tuple[np.ndarray, int, int, int, int, int, np.ndarray]:
    columns, flow = directions.shape[1], directions.ravel()
    offsets = neighbour_offsets(columns)
    cells = np.empty(expected + len(roots) + 16, np.int32)
    distances = np.zeros(len(cells), np.float32)
    cells[: len(roots)] = roots
    first_root, last_root = roots.min(), roots.max()
    done, count = 0, len(roots)
    while done < count:
        if count + 8 >= len(cells):
            cells = np.concatenate((cells, cells))
            distances = np.concatenate((distances, distances))
        done, count = _gather(
            flow, offsets, lengths, roots, first_root, last_root, cells, distances, done, count
        )
    cells = cells[:count]

    top, bottom, left, right = cells.min() // columns - 1, cells.max() // columns + 2, columns, 0
    for cell in cells:
        column = int(np.uint32(cell) % np.uint32(columns))
        left, right = min(left, column - 1), max(right, column + 2)
    mask = np.zeros((bottom - top, right - left), np.bool_)
    row_sum = column_sum = 0
    for cell in cells:
        row = np.uint32(cell) // np.uint32(columns)
        r, c = np.int64(row) - top, cell - np.int64(row) * columns - left
        mask[r, c] = True
        row_sum, column_sum = row_sum + r, column_sum + c

    path = [np.int64(cells[distances[:count].argmax()])]
    while path[-1] not in roots and flow[path[-1]] < EXIT:
        path.append(path[-1] + offsets[flow[path[-1]]])
    return mask, top, left, count, row_sum, column_sum, np.array(path)


@kernel
def _gather(
    flow: np.ndarray, offsets: np.ndarray, lengths: np.ndarray, roots: np.ndarray,
    first_root: int, last_root: int, cells: np.ndarray, distances: np.ndarray,
    done: int, count: int,
) -> tuple[int, int]:  # fmt: skip
    """Append the donors of the listed cells, for as long as there is room."""
    while done < count and count + 8 < len(cells):
        cell, distance = cells[done], distances[done]
        beside_root = len(roots) > 1 and first_root - offsets[2] <= cell <= last_root + offsets[2]
        for k in range(8):
            near = cell + offsets[k]
            cells[np.uint64(count)], distances[np.uint64(count)] = near, distance + lengths[k & 3]
            if not (beside_root and near in roots):
                count += flow[np.uint64(near)] == k ^ 4
        done += 1
    return done, count
