"""Between masks of cells and polygons, both in cell coordinates."""

import numpy as np
import shapely
from affine import Affine
from rasterio import features

from ..kernels import kernel
from .grid import Window

Polygons = np.ndarray | list[shapely.Geometry]


def rasterize(polygons: Polygons, window: Window) -> np.ndarray:
    """The cells of a window whose centre is in a polygon."""
    return burn(polygons, np.ones(len(polygons), int), window, "uint8").view(bool)


def burn(
    polygons: Polygons, values: np.ndarray, window: Window, dtype: str = "uint16"
) -> np.ndarray:
    """For each cell, the value of the last polygon that holds its centre, or zero."""
    shapes = [pair for pair in zip(polygons, values.tolist(), strict=True) if not pair[0].is_empty]
    if not shapes:
        return np.zeros(window.shape, dtype)
    # Doubled, because rasterio takes an identity transform for a missing one.
    shapes = [
        (shapely.transform(shape, lambda points: 2 * points), value) for shape, value in shapes
    ]
    shift = Affine(2, 0, 2 * window.left, 0, 2, 2 * window.top)
    return features.rasterize(shapes, window.shape, transform=shift, dtype=dtype)


def outline(mask: np.ndarray, window: Window) -> shapely.MultiPolygon:
    """The valid polygon that has exactly the cells of a mask, whose border must be empty."""
    corners, numbers = _rings(mask)
    rings = shapely.linearrings(corners + np.array([window.left, window.top]), indices=numbers)
    outer = shapely.is_ccw(rings)
    shells, holes = rings[outer], rings[~outer]
    if not len(holes):
        return shapely.multipolygons(shapely.polygons(shells))
    solid = shapely.polygons(shells)
    owned: list[list[shapely.LinearRing]] = [[] for _ in shells]
    for hole in holes:
        around = np.flatnonzero(shapely.covers(solid, shapely.Polygon(hole)))
        owned[around[shapely.area(solid[around]).argmin()]].append(hole)
    return shapely.MultiPolygon(list(map(shapely.Polygon, shells, owned)))


@kernel
def _rings(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The corners of every boundary ring, and the ring that each belongs to.

    A corner has the flat index of the cell below and to the right of it. The walk keeps the
    mask on its right; where it meets its own track, the loop is split off, since a valid ring
    never touches itself.
    """
    columns, inside = mask.shape[1], mask.ravel()
    steps = (1, columns, -1, -columns)
    ahead_right = (0, -1, -columns - 1, -columns)
    walked = np.zeros(len(inside), np.bool_)  # top sides of cells
    corners, numbers, count = [], [], 0
    for start in range(columns, len(inside)):
        if walked[start] or not inside[start] or inside[start - columns]:
            continue
        track, pinches = [start], {start: 0}
        corner, heading = start, 0
        while True:
            walked[corner] |= heading == 0
            corner += steps[heading]
            right = inside[corner + ahead_right[heading]]
            left = inside[corner + ahead_right[(heading + 3) % 4]]
            turn = 1 if not right else 3 if left else 0
            heading = (heading + turn) % 4
            if corner == start or (left and not right):
                place = pinches.get(corner, len(track))
                if place < len(track) and track[place] == corner:
                    for closed in track[place:]:
                        corners.append(closed)
                        numbers.append(count)
                    count += 1
                    del track[place:]
                pinches[corner] = len(track)
            if corner == start and heading == 0:
                break
            if turn:
                track.append(corner)
    flat = np.array(corners)
    return np.column_stack((flat % columns, flat // columns)).astype(np.float64), np.array(numbers)
