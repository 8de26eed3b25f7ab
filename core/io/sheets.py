"""Raster files and URLs: their headers, and windows of their first band."""

import hashlib
import json
import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from ..errors import ExutoireError
from ..terrain.grid import Grid, Window
from .files import existing, public, replacing

NAMED_SOURCES = {
    "mrdem": "https://canelevation-dem.s3.ca-central-1.amazonaws.com/mrdem-30/mrdem-30-dtm.tif",
    "canada": "https://datacube-prod-data-public.s3.ca-central-1.amazonaws.com"
    "/store/land/landcover/landcover-2020-classification.tif",
}
TILE_CELLS = 512
# Each gives way to the environment variable of the same name.
_NETWORK = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_HTTP_CONNECTTIMEOUT": "15",
    "GDAL_HTTP_TIMEOUT": "60",
    "GDAL_HTTP_MAX_RETRY": "3",
    "GDAL_HTTP_RETRY_DELAY": "1",
}
ATTEMPTS = 3


@dataclass(frozen=True)
class Sheet:
    """One raster. It holds no open file, so it can be sent to another process."""

    location: str
    grid: Grid
    nodata: float | None
    masked: bool  # by a mask or an alpha band
    scale: float
    offset: float
    unit: str  # of the values, as stated
    description: str  # the text of its metadata
    files: tuple[str, ...] = ()  # that it is read from, such as the tiles of a VRT
    cached: bool = False

    def read(self, window: Window, out: np.ndarray | None = None) -> np.ndarray:
        """The stored values of a window inside the raster, as float32 with NaN for no-data."""
        out = np.empty(window.shape, np.float32) if out is None else out
        if not self.cached:
            return self._fetch(window, out)
        for tile in tiles(window):
            tile &= self.grid.window
            out[(tile & window).within(window)] = self._cached(tile)[(tile & window).within(tile)]
        return out

    def _cached(self, tile: Window) -> np.ndarray:
        file = _cache_folder(self.location) / f"{tile.top}_{tile.left}.npy"
        try:
            return np.load(file)
        except (OSError, ValueError, EOFError):
            values = self._fetch(tile, np.empty(tile.shape, np.float32))
        with replacing(file) as new:
            np.save(new, values)
        return values

    def _fetch(self, window: Window, out: np.ndarray) -> np.ndarray:
        for left in reversed(range(ATTEMPTS if is_remote(self.location) else 1)):
            try:
                with _opened(self.location) as dataset:
                    box = (window.top, window.bottom), (window.left, window.right)
                    dataset.read(1, window=box, out=out)
                    if self.masked:
                        out[dataset.read_masks(1, window=box) == 0] = np.nan
                break
            except ExutoireError:
                if not left:
                    raise
        if self.nodata is not None and self.nodata == self.nodata:
            with np.errstate(over="ignore"):
                np.putmask(out, out == np.float32(self.nodata), np.nan)
        return out


def is_remote(location: str) -> bool:
    return location.startswith(("http://", "https://", "/vsicurl"))


def open_sheet(source: str) -> Sheet:
    """The header of a file, a URL or a named source, which is kept on disk with its tiles."""
    if source not in NAMED_SOURCES:
        return _header(source)
    url = os.environ.get(f"EXUTOIRE_{source.upper()}_URL", NAMED_SOURCES[source])
    file = _cache_folder(url) / "header.json"
    try:
        fields = json.loads(file.read_text("utf-8"))
    except (OSError, ValueError):
        fields = asdict(sheet := _header(url))
        fields["grid"] = [tuple(sheet.grid.transform)[:6], sheet.grid.crs, sheet.grid.shape]
        with replacing(file) as new:
            new.write_text(json.dumps(fields), "utf-8")
    transform, crs, shape = fields["grid"]
    grid = Grid(Affine(*transform), crs, tuple(shape))
    return Sheet(**{**fields, "grid": grid, "files": (), "cached": True})


def tiles(window: Window) -> Iterator[Window]:
    """The fixed tiles that a window touches."""
    for top in range(window.top - window.top % TILE_CELLS, window.bottom, TILE_CELLS):
        for left in range(window.left - window.left % TILE_CELLS, window.right, TILE_CELLS):
            yield Window(top, left, top + TILE_CELLS, left + TILE_CELLS)


def _header(location: str) -> Sheet:
    with _opened(location) as dataset:
        if not dataset.count or (dataset.count >= 3 and dataset.dtypes[0] == "uint8"):
            raise ExutoireError(
                "{path} is a picture or a collection, not one band of values. "
                "Give the raster of heights or codes itself.",
                path=public(location),
            )
        crs, vertical_unit = _horizontal(dataset.crs.to_wkt() if dataset.crs else "")
        if not crs or dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise ExutoireError(
                "{path} has no CRS that places it on the Earth, so nothing can be measured on it. "
                "Assign its CRS (in QGIS: Raster > Projections > Assign Projection).",
                path=public(location),
            )
        tags = {**dataset.tags(), **dataset.tags(1)}
        stated = [
            tags[key]
            for key in tags
            if key.lower() in ("unit", "units", "unittype", "z_units", "vertical_units")
        ]
        kinds = dataset.mask_flag_enums[0]
        return Sheet(
            location,
            Grid(dataset.transform, crs, dataset.shape),
            dataset.nodata,
            MaskFlags.per_dataset in kinds or MaskFlags.alpha in kinds,
            dataset.scales[0],
            dataset.offsets[0],
            dataset.units[0] or vertical_unit or next(iter(stated), ""),
            " ".join([dataset.descriptions[0] or "", *tags.values()]),
            () if is_remote(location) else tuple(dataset.files),
        )


@lru_cache(maxsize=16)
def _horizontal(wkt: str) -> tuple[str, str]:
    """The horizontal part of a CRS, empty if it is not tied to the Earth, and its height unit."""
    if not wkt:
        return "", ""
    crs = CRS(wkt)
    unit = next((axis.unit_name for axis in crs.axis_info if axis.direction == "up"), "")
    flat = crs.sub_crs_list[0] if crs.is_compound else crs
    return (
        ""
        if not (flat.is_projected or flat.is_geographic)
        else wkt
        if flat is crs
        else flat.to_wkt()
    ), unit


@contextmanager
def _opened(location: str) -> Iterator[Any]:
    # A small block cache keeps a second copy of the raster out of memory.
    settings: dict[str, Any] = {"GDAL_CACHEMAX": 32_000_000, "GDAL_NUM_THREADS": "ALL_CPUS"}
    if is_remote(location):
        settings = {key: os.environ.get(key, value) for key, value in _NETWORK.items()}
        # GDAL would otherwise remember a failure, or a changed file, until the process ends.
        settings["CPL_VSIL_CURL_NON_CACHED"] = "/vsicurl/"
    elif not location.startswith(("/vsi", "GPKG:", "NETCDF:")):
        location = str(existing(location).absolute())
    try:
        with warnings.catch_warnings(), rasterio.Env(**settings):
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with rasterio.open(location) as dataset:
                yield dataset
    except (RasterioError, UnicodeError) as error:
        reason = re.sub(r"\?\S*|(?<=//)[^/@\s]*@", "", str(error.__cause__ or error)).rstrip(".")
        if is_remote(location):
            raise ExutoireError(
                "{path} could not be fetched ({reason}). Check the address, the connection and "
                "the proxy, then try again or use a local file.",
                path=public(location),
                reason=reason,
            ) from error
        raise ExutoireError(
            "{path} cannot be read as a raster ({reason}). Check that the file is whole.",
            path=location,
            reason=reason,
        ) from error


def _cache_folder(url: str) -> Path:
    usual = {"win32": "AppData/Local", "darwin": "Library/Caches"}.get(sys.platform, ".cache")
    base = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / usual) / "exutoire"
    return (
        Path(os.environ.get("EXUTOIRE_CACHE") or base)
        / hashlib.sha256(url.encode()).hexdigest()[:16]
    )
