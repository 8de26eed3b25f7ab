"""The main channel: its course, its length and its slopes."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.optimize import isotonic_regression

from ..kernels import kernel
from ..terrain.routing import Terrain

SMALLEST_BEND_M = 5.0


@dataclass(frozen=True)
class Channel:
    points: np.ndarray  # (column, row), from the divide down
    distances_m: np.ndarray  # of the profile's samples, up from the outlet
    heights_m: np.ndarray
    mean_slope_pct: float  # of the cells along it, as annex E of the 2023 report describes

    @property
    def length_m(self) -> float:
        return float(self.distances_m[-1])

    def height_at(self, share: float | np.ndarray) -> np.ndarray:
        return np.interp(share * self.length_m, self.distances_m, self.heights_m)

    def slope_pct(self, low: float, high: float) -> float:
        """The slope between two shares of the length, counted from the outlet."""
        rise_m = self.height_at(high) - self.height_at(low)
        return float(100 * rise_m / ((high - low) * self.length_m))


def main_channel(terrain: Terrain, path: np.ndarray, metric: np.ndarray) -> Channel:
    """Measure a flow path of two cells or more, with staircases and wiggles taken out.

    The path is drawn straight across flats, then simplified (Douglas and Peucker 1973) to within
    one cell or 5 m.
    """
    centres = terrain.centres(path)
    taut = _pull_taut(terrain.filled, path)
    ground_m = (centres - centres[0]) @ metric.T
    # The third coordinate carries each point's place in the path through the simplification.
    line = shapely.linestrings(np.column_stack([ground_m[taut], taut]))
    tolerance_m = max(1.01 * np.hypot(*metric).max(), SMALLEST_BEND_M)
    simple = shapely.simplify(line, tolerance_m, preserve_topology=False)
    bends = shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int)

    stepped_m = _distances(ground_m)
    along_m = np.interp(stepped_m, stepped_m[bends], _distances(ground_m[bends]))
    heights = terrain.heights.flat[path]
    heights = np.where(np.isnan(heights), terrain.filled.flat[path], heights).astype(float)
    # Embankments and pits are not the bed: fit the nearest profile that never rises downstream.
    bed = isotonic_regression(heights, increasing=False).x
    return Channel(
        centres[bends],
        along_m[-1] - along_m[::-1],
        bed[::-1],
        _cell_slopes_pct(terrain, path, metric),
    )


def _distances(points: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])


def _cell_slopes_pct(terrain: Terrain, path: np.ndarray, metric: np.ndarray) -> float:
    z, columns = terrain.heights.ravel(), terrain.frame.shape[1]
    nw, n, ne, w, _, e, sw, s, se = (
        z[path + down * columns + across] for down in (-1, 0, 1) for across in (-1, 0, 1)
    )
    gradients = np.column_stack([ne - nw + 2 * (e - w) + se - sw, sw - nw + 2 * (s - n) + se - ne])
    slopes = np.hypot(*(gradients / 8 @ np.linalg.inv(metric)).T)
    known = ~np.isnan(slopes)
    return float(100 * slopes[known].mean()) if known.any() else np.nan


@kernel
def _pull_taut(filled: np.ndarray, path: np.ndarray) -> np.ndarray:
    """The places in a path that remain once it goes straight over level water."""
    level = filled.ravel()
    kept, here, shore = [0], 0, 0
    while here < len(path) - 1:
        shore = max(shore, here)
        while shore + 1 < len(path) and level[path[shore + 1]] == level[path[here]]:
            shore += 1
        target = max(shore, here + 1)
        while target > here + 1 and not _over_water(filled, path[here], path[target]):
            target -= 1 + (target - here) // 32
        kept.append(target)
        here = target
    return np.array(kept)


@kernel
def _over_water(filled: np.ndarray, start: int, end: int) -> bool:
    row, column = divmod(start, filled.shape[1])
    rows, columns = end // filled.shape[1] - row, end % filled.shape[1] - column
    steps = max(abs(rows), abs(columns))
    for step in range(1, steps):
        r, c = row + round(step * rows / steps), column + round(step * columns / steps)
        if filled[r, c] != filled[row, column]:
            return False
    return True
