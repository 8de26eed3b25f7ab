"""From heights to a drainage network: burn, breach, fill, descend and accumulate."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from . import breaching, d8, depressions, flats
from .grid import Grid, Window
from .outline import rasterize

BYTES_PER_CELL = 20  # at the peak of `route`, heights included
MOST_CELLS = 2_000_000_000  # with their border, cells are counted in 32 bits
LARGEST_VOID_M2 = 1e6


def _no_lines() -> np.ndarray:
    return np.empty(0, object)


@dataclass(frozen=True)
class Earthworks:
    """What is known or assumed about the crossings. Lines are in cell coordinates."""

    breach_m: float = 0.0
    culverts: np.ndarray = field(default_factory=_no_lines)
    streams: np.ndarray = field(default_factory=_no_lines)
    roads: np.ndarray = field(default_factory=_no_lines)


@dataclass(frozen=True)
class Cuts:
    """Where the ground was cut, one entry for each cut."""

    kinds: np.ndarray  # breach, culvert or stream
    lines: np.ndarray  # in cell coordinates
    depths_m: np.ndarray
    areas_m2: np.ndarray  # drained through the cut

    @cached_property
    def bounds(self) -> np.ndarray:
        """Left, top, right and bottom, each a row."""
        return np.ascontiguousarray(shapely.bounds(self.lines).T)


@dataclass(frozen=True)
class Terrain:
    """A routed window of a DEM. The arrays cover `frame`: the window and a no-data border."""

    grid: Grid
    window: Window
    heights: np.ndarray  # as read
    filled: np.ndarray  # the surface that water follows
    directions: np.ndarray
    areas_m2: np.ndarray
    cuts: Cuts

    @property
    def frame(self) -> Window:
        return self.window.padded(1)

    @cached_property
    def deepest_pond_m(self) -> float:
        sample = np.s_[1::4, 1::4]
        return float(
            np.fmax.reduce(self.filled[sample] - self.heights[sample], axis=None, initial=0)
        )

    def centres(self, cells: np.ndarray) -> np.ndarray:
        """The (column, row) of the centres of cells given by flat index."""
        return _centres(cells, self.frame)

    def heights_in(self, window: Window) -> np.ndarray:
        """A copy of the heights in any window, with no-data beyond the terrain."""
        heights, common = np.full(window.shape, np.nan, np.float32), window & self.frame
        heights[common.within(window)] = self.heights[common.within(self.frame)]
        return heights


def route(
    heights: np.ndarray,
    grid: Grid,
    window: Window,
    earthworks: Earthworks,
    drain: int | None = None,
) -> Terrain:
    """Route a window. `heights` is float32 with a border of NaN, and is left as it came.

    Water leaves at the edges, and at the cell whose flat index is `drain`.
    """
    frame, ground = window.padded(1), heights.ravel()
    step_lengths = step_lengths_of(grid, frame)
    # The ground is edited in place and restored afterwards, to spare a copy of it.
    edits = [_floor_voids(heights, grid.cell_m)]
    kinds, lines, depths_m, burnt = _burn(ground, frame, grid.cell_m, earthworks, edits)

    pits = depressions.find_pits(heights, step_lengths, drain)
    ponds = depressions.spill(heights, pits, pits.passes)
    breaches, breach_depths_m = np.empty((0, 3), np.int64), np.empty(0)
    if earthworks.breach_m or len(earthworks.roads):
        roads = _near_roads(earthworks.roads, grid, frame)
        breaches = breaching.find_cuts(
            heights, pits, ponds, roads, grid.cell_sides_m, earthworks.breach_m
        )
        del roads
    if len(breaches):
        lowered, former, breach_depths_m, opened = breaching.dig(heights, pits.labels, breaches)
        edits.append((lowered, former))
        ponds = depressions.spill(
            heights, pits, depressions.join(ponds.passes, opened), nearly_sorted=True
        )
    filled = depressions.fill(heights, pits.labels, ponds.levels)
    del pits, ponds
    for cells, former in reversed(edits):
        ground[cells] = former

    directions = d8.descend(filled, step_lengths, edges_exit=False)
    if drain:
        directions.flat[drain] = d8.EXIT
    flats.drain_flats(filled, directions, step_lengths)
    areas_m2 = d8.accumulate(directions, *cell_areas(grid, frame))
    middles = breaching.middle_cells(breaches, frame.shape[1])
    cuts = Cuts(
        np.array(kinds + ["breach"] * len(breaches), object),
        np.concatenate(
            [np.array(lines, object), shapely.linestrings(_centres(breaches[:, 1:], frame))]
        ),
        np.concatenate([depths_m, breach_depths_m]),
        np.concatenate([[areas_m2.flat[cells].max() for cells in burnt], areas_m2.flat[middles]]),
    )
    return Terrain(grid, window, heights, filled, directions, areas_m2, cuts)


def step_lengths_of(grid: Grid, frame: Window) -> np.ndarray:
    """For each row, the lengths of the first four directions, relative to the first.

    They are taken down the middle of the whole DEM, so they are the same in every window.
    """
    rows = np.clip(np.arange(frame.top, frame.bottom), 0, grid.shape[0] - 1) + 0.5
    steps = np.array([d8.COLUMN_STEPS[:4], d8.ROW_STEPS[:4]])
    lengths = np.linalg.norm(grid.metric(grid.shape[1] / 2, rows) @ steps, axis=1)
    return np.round(lengths / lengths[:, :1], 4).astype(np.float32)


def _centres(cells: np.ndarray, frame: Window) -> np.ndarray:
    rows, columns = np.divmod(cells, frame.shape[1])
    return np.stack([columns + frame.left + 0.5, rows + frame.top + 0.5], axis=-1)


def cell_areas(grid: Grid, frame: Window) -> tuple[np.ndarray, np.ndarray]:
    """Ground area of the cells, as the product of a term by row and a term by column."""
    row, column = (frame.top + frame.bottom) / 2, (frame.left + frame.right) / 2
    by_row = grid.cell_area_m2(column, np.arange(frame.top, frame.bottom) + 0.5)
    by_column = grid.cell_area_m2(np.arange(frame.left, frame.right) + 0.5, row)
    return by_row.astype(np.float32), (by_column / grid.cell_area_m2(column, row)).astype(
        np.float32
    )


def _floor_voids(heights: np.ndarray, cell_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Floor each small hole at the height of its lowest bank, so that it swallows no stream."""
    none = np.empty(0, np.int64), np.empty(0, np.float32)
    if not np.isnan(heights[1:-1, 1:-1].min()):
        return none
    from scipy import ndimage

    labels, count = ndimage.label(np.isnan(heights), np.ones((3, 3)))
    cells = np.flatnonzero(labels > 1)  # the border is met first, and is number one
    holes = labels.flat[cells]
    small = (np.bincount(holes, minlength=count + 1) * cell_m**2 <= LARGEST_VOID_M2)[holes]
    cells, holes = cells[small], holes[small]
    floors = np.full(count + 1, np.inf, np.float32)
    for offset in d8.neighbour_offsets(heights.shape[1])[:8]:
        np.fmin.at(floors, holes, heights.flat[cells + offset])
    heights.flat[cells] = floors[holes]
    return cells, np.full(len(cells), np.nan, np.float32)


def _burn(
    ground: np.ndarray,
    frame: Window,
    cell_m: float,
    earthworks: Earthworks,
    edits: list[tuple[np.ndarray, np.ndarray]],
) -> tuple[list[str], list[shapely.LineString], list[float], list[np.ndarray]]:
    """Sink the user's lines; returns the kind, line, depth and cells of those that cut."""
    kinds, lines, depths_m, burnt, beds = [], [], [], [], []
    for kind, given in (("culvert", earthworks.culverts), ("stream", earthworks.streams)):
        for line in clip_lines(given, frame):
            from . import burning

            cells = burning.cells_along(line, frame)
            cells = cells[~np.isnan(ground[cells])]
            if len(cells) < 2:
                continue
            along = ground[cells]
            if kind == "culvert":
                bed, below_m = burning.culvert_bed(along), 0.0
            else:
                bed, below_m = burning.stream_bed(along, cell_m), burning.stream_depth_m(cell_m)
            edits.append((cells, along))
            beds.append((cells, bed - below_m))
            depth_m = float((along - bed).max())
            if kind == "culvert" or depth_m >= breaching.least_pond_depth_m(cell_m):
                kinds.append(kind)
                lines.append(line)
                depths_m.append(depth_m)
                burnt.append(cells)
    for cells, bed in beds:  # only now, so that every bed is drawn on uncut ground
        np.minimum.at(ground, cells, bed)
    return kinds, lines, depths_m, burnt


def clip_lines(lines: np.ndarray, frame: Window) -> np.ndarray:
    return shapely.get_parts(
        shapely.clip_by_rect(lines, frame.left, frame.top, frame.right, frame.bottom)
    )


def _near_roads(roads: np.ndarray, grid: Grid, frame: Window) -> np.ndarray:
    width = breaching.ROAD_HALF_WIDTH_M / grid.cell_m
    corridors = shapely.buffer(clip_lines(roads, frame.padded(int(width) + 1)), width, quad_segs=2)
    if not len(corridors):
        return np.zeros((0, 0), np.uint8)
    return rasterize(corridors, frame).view(np.uint8)
