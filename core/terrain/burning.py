"""The user's culverts and mapped streams, sunk into the ground before routing."""

import numpy as np
import shapely
from scipy import ndimage

from .grid import Window

LONGEST_HUMP_M = 200.0


def cells_along(line: shapely.LineString, frame: Window) -> np.ndarray:
    """Flat indices in `frame` of the cells under a line given in cell coordinates, in order."""
    points = shapely.get_coordinates(shapely.segmentize(line, 0.5))
    columns, rows = np.floor(points).astype(np.int64).T
    inside = (rows >= frame.top) & (rows < frame.bottom)
    inside &= (columns >= frame.left) & (columns < frame.right)
    cells = ((rows - frame.top) * frame.shape[1] + columns - frame.left)[inside]
    return cells[np.diff(cells, prepend=-1) != 0]


def culvert_bed(ground: np.ndarray) -> np.ndarray:
    """A bed that never rises from the higher end of a culvert to the lower."""
    downhill = slice(None, None, 1 if ground[0] >= ground[-1] else -1)
    return np.minimum.accumulate(ground[downhill])[downhill]


def stream_bed(ground: np.ndarray, cell_m: float) -> np.ndarray:
    """The ground under a mapped stream, less its short humps.

    Only short humps go, so a ditch mapped across a divide does not trench through the hill.
    """
    half = max(round(LONGEST_HUMP_M / cell_m / 2), 1)
    extended = np.pad(ground, half, mode="edge")
    return ndimage.grey_opening(extended, 2 * half + 1, mode="nearest")[half:-half]


def stream_depth_m(cell_m: float) -> float:
    """How far a mapped stream is sunk below its bed, so that it keeps its water."""
    return max(1.0, cell_m / 5)
