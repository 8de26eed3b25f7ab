"""Where cells lie, and how large they are on the ground."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from affine import Affine
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer

ELLIPSOID = Geod(ellps="GRS80")


class Window(NamedTuple):
    """A rectangle of cells; `bottom` and `right` are excluded."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def around(cls, columns: ArrayLike, rows: ArrayLike) -> Window:
        """The cells that hold the given positions."""
        columns, rows = np.floor(columns), np.floor(rows)
        return cls(int(rows.min()), int(columns.min()), int(rows.max()) + 1, int(columns.max()) + 1)

    @property
    def shape(self) -> tuple[int, int]:
        return max(self.bottom - self.top, 0), max(self.right - self.left, 0)

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def padded(self, cells: int) -> Window:
        return Window(self.top - cells, self.left - cells, self.bottom + cells, self.right + cells)

    def __and__(self, other: Window) -> Window:
        return Window(
            max(self.top, other.top),
            max(self.left, other.left),
            min(self.bottom, other.bottom),
            min(self.right, other.right),
        )

    def __or__(self, other: Window) -> Window:
        return Window(
            min(self.top, other.top),
            min(self.left, other.left),
            max(self.bottom, other.bottom),
            max(self.right, other.right),
        )

    def holds(self, other: Window) -> bool:
        return self & other == other

    def within(self, outer: Window) -> tuple[slice, slice]:
        """The slices that take this window out of an array that covers `outer`."""
        return (
            slice(self.top - outer.top, self.bottom - outer.top),
            slice(self.left - outer.left, self.right - outer.left),
        )


@lru_cache(maxsize=16)
def transformer(source: str, target: str) -> Transformer:
    """A cached transformer, x (or longitude) first."""
    return Transformer.from_crs(source, target, always_xy=True)


@lru_cache(maxsize=16)
def _to_degrees(crs: str) -> Transformer:
    # Staying on the grid's own datum keeps jumps between datum shifts out of the cell sizes.
    own = CRS(crs).geodetic_crs
    usual = own and own.axis_info[0].unit_name.lower() == "degree"
    greenwich = own and own.prime_meridian and own.prime_meridian.longitude == 0
    return Transformer.from_crs(crs, own if usual and greenwich else 4326, always_xy=True)


@dataclass(frozen=True)
class Grid:
    """The grid of a whole DEM. Positions are (column, row), with cell centres at halves.

    Every window of a DEM is expressed in this one grid, so that no result depends on which
    window was read.
    """

    transform: Affine
    crs: str
    shape: tuple[int, int]

    @property
    def window(self) -> Window:
        return Window(0, 0, *self.shape)

    def to_map(self, columns: ArrayLike, rows: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        return _apply(self.transform, columns, rows)

    def to_cells(self, x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        return _apply(~self.transform, x, y)

    def to_degrees(self, columns: ArrayLike, rows: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        return _to_degrees(self.crs).transform(*self.to_map(columns, rows))

    def on_map(self, geometries: Any) -> Any:
        """Geometries in cell coordinates, brought to the grid's CRS."""
        return shapely.transform(geometries, self.to_map, interleaved=False)

    def in_cells(self, geometries: Any) -> Any:
        return shapely.transform(geometries, self.to_cells, interleaved=False)

    def positions_in(self, other: Grid, columns: ArrayLike, rows: ArrayLike) -> np.ndarray:
        """Where positions of this grid lie in another; not finite where it cannot show them."""
        x, y = self.to_map(columns, rows)
        if other.crs != self.crs:
            x, y = transformer(self.crs, other.crs).transform(x, y)
        with np.errstate(invalid="ignore"):
            return np.array(other.to_cells(x, y))

    def centres_in(self, other: Grid, window: Window) -> np.ndarray:
        """`positions_in` of every cell of a window, interpolated from a sparse lattice."""
        knots = np.linspace(0, 1, 17)
        down, across = (
            np.maximum(1 - 16 * np.abs((np.arange(size)[:, None] + 0.5) / size - knots), 0)
            for size in window.shape
        )
        lattice = np.meshgrid(
            window.left + knots * window.shape[1], window.top + knots * window.shape[0]
        )
        positions = np.nan_to_num(
            self.positions_in(other, *lattice), nan=-1e9, posinf=-1e9, neginf=-1e9
        )
        return down @ positions @ across.T

    def window_transform(self, window: Window) -> Affine:
        a, b, _, d, e, _ = self.transform[:6]
        x, y = self.to_map(window.left, window.top)
        return Affine(a, b, float(x), d, e, float(y))

    def bounds(self, window: Window) -> tuple[float, float, float, float]:
        x, y = self.to_map([window.left, window.right] * 2, [window.top] * 2 + [window.bottom] * 2)
        return x.min(), y.min(), x.max(), y.max()

    def window_of(self, bounds: tuple[float, float, float, float]) -> Window:
        west, south, east, north = bounds
        return Window.around(*self.to_cells([west, east] * 2, [south] * 2 + [north] * 2))

    def metric(self, columns: ArrayLike, rows: ArrayLike) -> np.ndarray:
        """Matrices (..., 2, 2) that turn a step (columns, rows) into metres (east, north)."""
        columns, rows = np.broadcast_arrays(columns, rows)
        longitude, latitude = np.radians(
            self.to_degrees(
                np.stack([columns + 0.5, columns, columns - 0.5, columns]),
                np.stack([rows, rows + 0.5, rows, rows - 0.5]),
            )
        )
        middle = latitude.mean(axis=0)
        flattening = 1 - ELLIPSOID.es * np.sin(middle) ** 2
        parallel_m = ELLIPSOID.a * np.cos(middle) / np.sqrt(flattening)
        meridian_m = ELLIPSOID.a * (1 - ELLIPSOID.es) / flattening**1.5
        east = ((longitude[:2] - longitude[2:] + np.pi) % (2 * np.pi) - np.pi) * parallel_m
        north = (latitude[:2] - latitude[2:]) * meridian_m
        return np.moveaxis(np.stack([east, north]), (0, 1), (-2, -1))

    def cell_area_m2(self, columns: ArrayLike, rows: ArrayLike) -> np.ndarray:
        return np.abs(np.linalg.det(self.metric(columns, rows)))

    @cached_property
    def cell_sides_m(self) -> tuple[float, float]:
        """Width and height of the central cell."""
        width, height = np.hypot(*self.metric(self.shape[1] / 2, self.shape[0] / 2))
        return float(width), float(height)

    @property
    def cell_m(self) -> float:
        return float(np.sqrt(np.prod(self.cell_sides_m)))

    def cells(self, distance_m: float) -> int:
        """How many cells span a distance, whatever its direction."""
        return int(np.ceil(distance_m / min(self.cell_sides_m)))


def _apply(transform: Affine, u: ArrayLike, v: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    a, b, c, d, e, f = transform[:6]
    u, v = np.asarray(u, float), np.asarray(v, float)
    return a * u + b * v + c, d * u + e * v + f
