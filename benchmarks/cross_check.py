"""Compare drained areas with Whitebox's and pyflwdir's: `python -m benchmarks.cross_check DEM...`.

For each DEM, the ten largest basins that do not reach its edge or nest closely are compared,
by their number of cells. Depressions are filled, not breached, since that is what the peers do.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import rasterio

from exutoire import ExutoireError
from exutoire.terrain.d8 import accumulate
from exutoire.terrain.network import fed_from_edge, find_reaches
from exutoire.terrain.routing import Terrain

from .routers import with_exutoire, with_pyflwdir, with_whitebox
from .terrains import write_like

COUNT, NEAR_CELLS = 10, 1


def outlets(terrain: Terrain, counts: np.ndarray) -> list[int]:
    """The middles of the lowest reaches of separate basins, or of much smaller nested ones."""
    reaches = find_reaches(terrain, 300 * terrain.grid.cell_m**2 / 1e6)
    long = np.diff(reaches.starts) > 8
    cells = reaches.cells[(reaches.starts[:-1] + reaches.starts[1:])[long] // 2]
    cells = cells[
        ~fed_from_edge(terrain, cells) & ((terrain.filled - terrain.heights).flat[cells] == 0)
    ]
    chosen: list[int] = []
    for cell in cells[np.argsort(-counts.flat[cells])].tolist():
        if not chosen or counts.flat[cell] < 0.85 * counts.flat[chosen[-1]]:
            chosen.append(cell)
    return chosen[:COUNT]


def gaps_pct(ours: np.ndarray, theirs: np.ndarray, cells: list[int]) -> np.ndarray:
    """Against the nearest count around each cell, since flow lines may lie a cell apart."""
    gaps = []
    for row, column in zip(*np.unravel_index(cells, ours.shape), strict=True):
        around = np.pad(theirs, 1)[
            row - NEAR_CELLS : row + NEAR_CELLS + 1, column - NEAR_CELLS : column + NEAR_CELLS + 1
        ]
        gaps.append(np.abs(100 * (around / ours[row, column] - 1)).min())
    return np.array(gaps)


def compare(path: Path, folder: Path) -> str:
    terrain = with_exutoire(path, breach_m=0)
    rows, columns = terrain.frame.shape
    counts = accumulate(terrain.directions, np.ones(rows, np.float32), np.ones(columns, np.float32))
    cells = outlets(terrain, counts)
    plain = write_like(folder / "dem.tif", terrain.heights[1:-1, 1:-1], terrain.grid)
    with_whitebox(plain, folder / "cells.tif")
    with rasterio.open(folder / "cells.tif") as dataset:
        peers = dataset.read(1), with_pyflwdir(plain)
    gaps = [gaps_pct(counts, peer, cells) for peer in peers]
    figures = " | ".join(
        f"{np.median(each):.1f} | {each.max():.1f} | {(each > 2).sum()}" for each in gaps
    )
    return f"{len(cells)} | {figures} | {(np.minimum(*gaps) > 2).sum()}"


def main() -> None:
    peers = " | ".join(f"{peer}: median | largest | over 2 %" for peer in ("Whitebox", "pyflwdir"))
    print(f"| DEM | Basins | {peers} | Over 2 % with both |")
    print("|---" * 9 + "|")
    for path in map(Path, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as folder:
            try:
                print(
                    f"| {path.parent.name}/{path.name} | {compare(path, Path(folder))} |",
                    flush=True,
                )
            except ExutoireError as error:
                print(error, file=sys.stderr)


if __name__ == "__main__":
    main()
