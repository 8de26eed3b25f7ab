"""Make the synthetic valley of `sample_data/valley`, from a fixed seed.

A rough bowl is eroded by the stream-power law (Braun and Willett 2013), then given lakes, roads on
embankments and land cover. No real ground was used.
"""

from pathlib import Path

import geopandas as gpd
import numba
import numpy as np
import rasterio
import shapely
from affine import Affine
from scipy import ndimage
from scipy.interpolate import CubicSpline

from exutoire.terrain import d8
from exutoire.terrain.delineation import delineate
from exutoire.terrain.grid import Grid
from exutoire.terrain.network import find_crossings, find_reaches
from exutoire.terrain.routing import Earthworks, Terrain, route

FOLDER = Path(__file__).parents[1] / "sample_data" / "valley"
CRS, WEST, NORTH = "EPSG:32187", 210_000, 5_030_000  # MTM zone 7, east of Sherbrooke
CELLS, CELL_M = 1120, 10
ROADS = {  # through these shares of the width and the height
    "Route de la Vallée": [(0, 0.17), (0.25, 0.13), (0.5, 0.12), (0.75, 0.17), (1, 0.14)],
    "Rang des Érables": [(0.4, 0.12), (0.36, 0.3), (0.39, 0.5), (0.33, 0.72), (0.4, 1)],
    "Chemin du Lac": [(0.385, 0.45), (0.55, 0.47), (0.7, 0.56), (0.85, 0.54), (1, 0.6)],
}
OUTLETS_KM2 = {
    "Pont du village": 60,
    "Ponceau du Lac": 20,
    "Ponceau des Érables": 5,
    "Petit ponceau": 1,
}
WATER, URBAN, SHRUB, WETLAND, PASTURE, CORN, SOYBEANS = 20, 34, 50, 80, 122, 147, 158
CONIFEROUS, BROADLEAF, MIXED = 210, 220, 230

random = np.random.default_rng(7)


def noise(size: int, width_cells: float) -> np.ndarray:
    smooth = ndimage.gaussian_filter(random.normal(size=(size, size)), width_cells, mode="wrap")
    return smooth / smooth.std()


def routed(heights: np.ndarray, breach_m: float = 0) -> Terrain:
    side_m = CELL_M * CELLS / len(heights)
    grid = Grid(Affine(side_m, 0, WEST, 0, -side_m, NORTH), CRS, (len(heights), len(heights)))
    framed = np.pad(heights.astype(np.float32), 1, constant_values=np.nan)
    return route(framed, grid, grid.window, Earthworks(breach_m))


@numba.njit
def incise(heights: np.ndarray, below: np.ndarray, order: np.ndarray, power: np.ndarray) -> None:
    for cell in order:
        heights[cell] = (heights[cell] + power[cell] * heights[below[cell]]) / (1 + power[cell])


def erode(heights: np.ndarray, steps: int, strength: float, creep_cells: float) -> np.ndarray:
    for _ in range(steps):
        terrain = routed(
            ndimage.gaussian_filter(heights, creep_cells) + 0.15 * noise(len(heights), 1)
        )
        ground, areas_m2 = np.nan_to_num(terrain.filled).ravel(), terrain.areas_m2.ravel()
        offsets = d8.neighbour_offsets(len(heights) + 2)[terrain.directions.ravel()]
        power = strength * (areas_m2 / 1e6) ** 0.42
        incise(ground, np.arange(len(ground)) + offsets, np.argsort(-areas_m2), power)
        heights = ground.reshape(terrain.filled.shape)[1:-1, 1:-1]
    return heights


def natural_ground() -> np.ndarray:
    size = CELLS // 4
    y, x = np.mgrid[:size, :size] / size
    radius = np.hypot((x - 0.5) / 0.36, (y - 0.5) / 0.43) + 0.035 * noise(size, 16)
    gap = np.exp(-(((x - 0.5) / 0.13) ** 2)) * np.clip((0.5 - y) / 0.25, 0, 1)
    rim = np.where(radius < 1, np.abs(radius) ** 1.8, 1 - 0.9 * (radius - 1))
    heights = 210 + 110 * y + 190 * rim * (0.55 + 0.6 * y) * (1 - gap)
    heights += 11 * noise(size, 12) + 6 * noise(size, 5) + 2 * noise(size, 2)
    heights = erode(heights, 30, 0.9, 0.4)
    # Bent while refined, so that valleys lose the eight directions of the coarse grid.
    bent = [
        cells + 9 * noise(CELLS, 30) + 2.6 * noise(CELLS, 9) for cells in np.mgrid[:CELLS, :CELLS]
    ]
    heights = 60 + 0.72 * ndimage.map_coordinates(heights, np.array(bent) / 4, mode="nearest")
    heights += 0.7 * noise(CELLS, 7) + 0.2 * noise(CELLS, 2.5)
    heights = erode(heights, 3, 0.6, 0.7)
    beds = routed(heights).areas_m2[1:-1, 1:-1] > 2e6
    return ndimage.gaussian_filter(heights - 3 * beds, 0.7)


def flood_lakes(heights: np.ndarray) -> np.ndarray:
    """Level the ground that lies a few metres above some points of the streams."""
    terrain, lakes = routed(heights), np.zeros(heights.shape, bool)
    southern = terrain.areas_m2 * (np.arange(CELLS + 2)[:, None] > 0.5 * CELLS)
    for area_m2, depth_m in ((14e6, 17), (4e6, 15), (2e6, 14)):
        cell = np.abs(southern - area_m2).argmin()
        catchment, above = delineate(terrain, np.array([cell])), np.zeros(terrain.frame.shape, bool)
        above[catchment.window.within(terrain.frame)] = catchment.mask
        level = terrain.heights.flat[cell] + depth_m
        lake = ndimage.binary_opening(above[1:-1, 1:-1] & (heights < level), iterations=3)
        lake = ndimage.gaussian_filter(lake.astype(float), 4) > 0.5
        level, lakes = np.percentile(heights[lake], 10), lakes | lake
        shore = np.minimum(ndimage.distance_transform_edt(~lake) / 18, 1)
        banks = lake | ((heights > level) & ~lakes)
        heights[banks] = (level + (heights - level) * shore)[banks]
    return lakes


def build_roads(heights: np.ndarray) -> tuple[list[shapely.LineString], np.ndarray]:
    """Raise each road over the hollows that it crosses; returns the lines and distances to them."""
    lines, crown = [], np.zeros(heights.shape)
    for points in ROADS.values():
        along = CubicSpline(np.linspace(0, 1, len(points)), points)(np.linspace(0, 1, 3000)) * CELLS
        columns, rows = np.clip(along, 0, CELLS - 1).astype(int).T
        ground = heights[rows, columns]
        crown[rows, columns] = np.minimum(ndimage.grey_closing(ground, 70), ground + 3.5) + 0.2
        lines.append(shapely.LineString(along).simplify(0.1))
    distances, nearest = ndimage.distance_transform_edt(crown == 0, return_indices=True)
    np.maximum(heights, crown[tuple(nearest)] - 4 * np.maximum(distances - 1, 0), out=heights)
    return lines, distances * CELL_M


def land_cover(heights: np.ndarray, lakes: np.ndarray, from_road_m: np.ndarray) -> np.ndarray:
    slope_pct = 100 * np.hypot(*np.gradient(ndimage.gaussian_filter(heights, 2), CELL_M))
    stands = noise(CELLS, 14) + 0.4 * noise(CELLS, 4)
    codes = np.select(
        [stands < -0.7, stands < 0.4, stands < 2], [CONIFEROUS, MIXED, BROADLEAF], SHRUB
    )
    rows, columns = np.mgrid[:CELLS, :CELLS]
    lots = (rows + columns // 6 + 50) // 55 * 100 + (columns - rows // 6 + 200) // 22
    by_lot = np.arange(lots.max() + 1)
    counts = np.maximum(np.bincount(lots.ravel()), 1)
    remoteness = np.bincount(lots.ravel(), (slope_pct / 9 + from_road_m / 1300).ravel()) / counts
    farmed = (remoteness + random.normal(0, 0.2, len(by_lot)) < 1.15)[lots] & (slope_pct < 12)
    codes[farmed] = random.choice([PASTURE, PASTURE, CORN, SOYBEANS], len(by_lot))[lots][farmed]
    from_stream = ndimage.distance_transform_edt(routed(heights).areas_m2[1:-1, 1:-1] < 1e6)
    codes[(from_stream < 9 + 5 * noise(CELLS, 20)) & (slope_pct < 2.5)] = WETLAND
    village = np.hypot(columns - 0.41 * CELLS, rows - 0.14 * CELLS) < 42 + 8 * noise(CELLS, 6)
    codes[village | (from_road_m <= 10)] = URBAN
    codes[lakes] = WATER
    return codes.astype(np.uint8)


def write_raster(name: str, values: np.ndarray, grid: Grid, **tags: str) -> None:
    with rasterio.open(
        FOLDER / name, "w", "GTiff", CELLS, CELLS, 1, CRS, grid.transform, values.dtype,
        compress="deflate", predictor=3 if values.dtype.kind == "f" else 1, tiled=True, zlevel=9,
    ) as dataset:  # fmt: skip
        dataset.write(values, 1)
        dataset.update_tags(**tags)


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    heights = natural_ground()
    lakes = flood_lakes(heights)
    roads, from_road_m = build_roads(heights)
    heights = (np.round(heights * 64) / 64).astype(np.float32)  # which compresses well
    terrain = routed(heights, breach_m=60)
    grid = terrain.grid
    write_raster("dem.tif", heights, grid, description="Synthetic heights", units="m")
    cover = land_cover(heights, lakes, from_road_m)
    write_raster("landcover.tif", cover, grid, description="Synthetic land cover, in AAFC codes")
    layer = gpd.GeoDataFrame({"name": list(ROADS)}, geometry=grid.on_map(roads), crs=CRS)
    layer.to_file(FOLDER / "roads.geojson", COORDINATE_PRECISION=1)

    _, cells, _ = find_crossings(terrain, find_reaches(terrain, 0.3), np.array(roads))
    inner = np.abs(terrain.centres(cells)[:, 0] / CELLS - 0.5) < 0.3
    cells, rows = cells[inner], ["id,lon,lat,x,y"]
    for name, area_km2 in OUTLETS_KM2.items():
        cell = cells[np.abs(np.log(terrain.areas_m2.flat[cells] / 1e6 / area_km2)).argmin()]
        place = *grid.to_degrees(*terrain.centres(cell)), *grid.to_map(*terrain.centres(cell))
        rows.append("{},{:.5f},{:.5f},{:.0f},{:.0f}".format(name, *place))
    (FOLDER / "outlets.csv").write_text("\n".join(rows) + "\n", "utf-8")


if __name__ == "__main__":
    main()
