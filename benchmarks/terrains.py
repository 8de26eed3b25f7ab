"""The DEMs that the benchmarks run on."""

from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from scipy import fft

from exutoire.terrain.grid import Grid

ROOT = Path(__file__).parents[1]
CRS = "EPSG:32187"


def rough(side: int) -> np.ndarray:
    """Synthetic fractal relief on a tilted plane, with a pit every few dozen cells."""
    random = np.random.default_rng(side)
    frequency = np.hypot(fft.fftfreq(side)[:, None], fft.rfftfreq(side)).astype(np.float32)
    spectrum = fft.rfft2(random.standard_normal((side, side), np.float32))
    heights = fft.irfft2(spectrum / np.maximum(frequency, 1 / 600) ** 1.7, (side, side))
    return (500 + 25 * heights / heights.std() + 0.05 * np.arange(side)[:, None]).astype(np.float32)


def lidar(side: int) -> np.ndarray:
    """The sample's real lidar, mirrored to the size asked for and tilted so that it drains."""
    with rasterio.open(ROOT / "sample_data" / "johnson" / "dem.tif") as dataset:
        heights = dataset.read(1)
    mirrored = np.pad(heights, [(0, side - size) for size in heights.shape], mode="symmetric")
    return (mirrored + 0.02 * np.arange(side)[::-1, None]).astype(np.float32)


def write(path: Path, values: np.ndarray, cell_m: float) -> Path:
    return write_like(
        path, values, Grid(Affine(cell_m, 0, 200_000, 0, -cell_m, 5_070_000), CRS, values.shape)
    )


def write_like(path: Path, values: np.ndarray, grid: Grid) -> Path:
    rows, columns = grid.shape
    nodata = -9999 if values.dtype.kind == "f" else None
    with rasterio.open(
        path,
        "w",
        "GTiff",
        columns,
        rows,
        1,
        grid.crs,
        grid.transform,
        values.dtype,
        nodata,
        tiled=True,
    ) as dataset:
        dataset.write(np.nan_to_num(values, nan=-9999) if nodata else values, 1)
    return path
