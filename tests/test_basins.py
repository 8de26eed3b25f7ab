"""Basins that can be worked out by hand, among them the cases that other tools get wrong."""

import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine
from grounds import CRS, NORTH, VALLEY_KM2, WEST, basin, layer, line, place, trough, valley, write
from pyproj import Geod, Transformer
from pytest import approx

import exutoire
from exutoire import ExutoireError


@pytest.fixture
def dem(tmp_path):
    return write(tmp_path / "dem.tif", valley())


def test_characteristics_of_a_v_shaped_valley(dem):
    found = basin(dem)
    assert found["area_km2"] == approx(VALLEY_KM2, rel=1e-6)
    assert found.geometry.area == approx(151 * 101 * 100)
    assert found["basin_slope_pct"] == approx(100 * np.hypot(0.1, 0.02), rel=0.02)
    # 500 m down a side, then 1,500 m of channel.
    assert found["channel_length_km"] == approx(2.0, rel=1e-3)
    # At 200 m from the outlet the bed has risen 4 m; at 1,700 m, 30 + 20 m.
    assert found["channel_slope_pct"] == approx(100 * 46 / 1500, rel=1e-3)
    assert found["channel_end_slope_pct"] == approx(100 * 80 / 2000, rel=1e-3)
    assert found["flags"] == ["no_landcover"]
    assert np.isnan(found["forest_pct"])


def test_an_outlet_beside_the_stream_snaps_and_says_how_far(dem):
    found = basin(dem, column=62)
    assert (found["area_km2"], found["snap_m"]) == approx((VALLEY_KM2, 20), rel=1e-3)
    assert "far_snap" in basin(dem, column=70)["flags"]
    with pytest.raises(ExutoireError, match="No stream"):
        basin(dem, column=90)


def test_a_click_on_the_bank_of_a_wide_level_river_gets_the_whole_basin(tmp_path):
    rows, columns = np.mgrid[:500, :301]
    across = np.abs(columns - 150)
    heights = 100 - 0.001 * rows + 0.2 * np.minimum(np.maximum(across - 20, 0), 261 - across - 40)
    heights[:10] -= np.arange(10, 0, -1)[:, None]
    found = basin(write(tmp_path / "river.tif", heights, 1), 168, 400, cell=1)
    assert found["area_km2"] == approx(391 * 241 / 1e6, rel=0.02)


def creek_beside_river(tmp_path):
    """A creek in column 63, behind a levee, takes the east side from row 100 on."""
    heights = valley()
    heights[100:, 63] -= 2.5
    return write(tmp_path / "creek.tif", heights)


def test_a_gauge_on_a_creek_stays_off_the_river_three_cells_away(tmp_path):
    found = basin(creek_beside_river(tmp_path), column=63)
    assert found["area_km2"] == approx(61 * 49 * 100 / 1e6, rel=0.03)


@pytest.mark.parametrize(
    ("stated", "km2", "flagged"), [(1.2, 1.226, False), (0.3, 0.299, False), (11, 1.226, True)]
)
def test_a_stated_area_picks_the_stream_and_a_mismatch_is_flagged(tmp_path, stated, km2, flagged):
    outlets = layer(tmp_path / "gauge.gpkg", [shapely.Point(place(63, 160))], area_km2=[stated])
    found = exutoire.basins(creek_beside_river(tmp_path), outlets)["basins"].iloc[0]
    assert found["area_km2"] == approx(km2, rel=0.05)
    assert ("area_mismatch" in found["flags"]) == flagged


def test_an_outlet_off_the_dem_fails_alone(dem, tmp_path):
    points = [shapely.Point(place(*cell)) for cell in ((60, 160), (500, 160), (60, 60))]
    result = exutoire.basins(dem, layer(tmp_path / "three.gpkg", points))
    assert result["outlets"]["status"].tolist() == ["ok", "failed", "ok"]
    assert "outside the DEM" in result["outlets"]["message"][1]
    assert result["basins"]["area_km2"].tolist() == approx([VALLEY_KM2, VALLEY_KM2 * 51 / 151])


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:32198"])
def test_the_crs_of_the_outlets_does_not_matter(dem, tmp_path, crs):
    point = shapely.Point(Transformer.from_crs(CRS, crs, always_xy=True).transform(*place(60, 160)))
    result = exutoire.basins(dem, layer(tmp_path / "outlet.gpkg", [point], crs))
    assert result["basins"]["area_km2"][0] == approx(VALLEY_KM2)


@pytest.mark.parametrize(
    ("crs", "width", "height"),
    [
        ("EPSG:4326", 1e-4, 1e-4),
        ("EPSG:3857", 14, 14),  # a map metre is 0.67 m at 48° N
        ("EPSG:32619", 21.7, 30.9),
        ("EPSG:32619", 1.9, 1.9),
        ("+proj=tmerc +lon_0=-69 +lat_0=48 +datum=WGS84 +units=us-ft", 30, 30),
    ],
)
def test_area_length_and_slope_are_those_of_the_ground_in_any_crs(tmp_path, crs, width, height):
    """Each cell's height comes from its geodesic offsets from the head of the valley."""
    forth, back = (
        Transformer.from_crs(*pair, always_xy=True) for pair in ((4326, crs), (crs, 4326))
    )
    x, y = forth.transform(-69, 48)
    east, south = forth.transform(-68.991, 47.983)
    half, count = int((east - x) / width), int((y - south) / height)
    columns, rows = np.meshgrid(np.arange(-half, half + 1), np.arange(-10, count))
    longitudes, latitudes = back.transform(x + columns * width, y - rows * height)
    azimuths, _, distances = Geod(ellps="WGS84").inv(
        0 * longitudes - 69, 0 * latitudes + 48, longitudes, latitudes
    )
    across, down = (
        distances * np.sin(np.radians(azimuths)),
        -distances * np.cos(np.radians(azimuths)),
    )
    transform = Affine(width, 0, x - (half + 0.5) * width, 0, -height, y + 10.5 * height)
    dem = write(tmp_path / "dem.tif", trough(across, down), crs=crs, transform=transform)
    outlet = Geod(ellps="WGS84").fwd(-69, 48, 180, 1500)[:2]
    found = exutoire.basins(dem, outlet, z_unit="m")["basins"].iloc[0]
    one_cell = 0.04 if height == 30.9 else 0.015
    assert found["area_km2"] == approx(1.505 * 1.01, rel=one_cell)
    assert found["channel_length_km"] == approx(2.0, rel=one_cell)
    assert found["basin_slope_pct"] == approx(10.2, rel=2 * one_cell)
    assert found["channel_end_slope_pct"] == approx(4.0, rel=2 * one_cell)


def test_heights_in_feet_by_option_metadata_or_compound_crs(dem, tmp_path):
    slope = basin(dem)["basin_slope_pct"]
    feet = write(tmp_path / "feet.tif", valley() / 0.3048)
    assert basin(feet, z_unit="ft")["basin_slope_pct"] == approx(slope, rel=1e-4)
    with rasterio.open(feet, "r+") as dataset:
        dataset.units = ["US survey foot"]
    assert basin(feet)["basin_slope_pct"] == approx(slope, rel=1e-4)
    compound = write(tmp_path / "compound.tif", valley() / 0.3048, crs="EPSG:32187+6360")
    assert basin(compound)["basin_slope_pct"] == approx(slope, rel=1e-4)


def test_a_crs_in_feet_with_no_unit_of_height_is_flagged(tmp_path):
    dem = write(tmp_path / "feet.tif", valley(), 30, crs="EPSG:2263")
    found = exutoire.basins(dem, place(60, 160, 30), crs="EPSG:2263")["basins"]
    assert "height_unit_assumed" in found["flags"][0]


def test_scaled_integers_and_south_up_rasters(tmp_path):
    scaled = write(tmp_path / "cm.tif", np.round(100 * valley()).astype(np.int32))
    with rasterio.open(scaled, "r+") as dataset:
        dataset.scales = [0.01]
    flipped = write(
        tmp_path / "up.tif", valley()[::-1], transform=Affine(10, 0, WEST, 0, 10, NORTH - 2000)
    )
    for dem in (scaled, flipped):
        assert basin(dem)[["area_km2", "channel_end_slope_pct"]].tolist() == approx(
            [VALLEY_KM2, 4], rel=1e-3
        )


@pytest.mark.parametrize(
    "mark", [-9999, -32768, -3.4e38, 3.4e38, 32767, np.nan, np.inf, 0, -1, -99]
)
def test_untagged_no_data_is_not_ground(tmp_path, mark):
    heights = valley()
    heights[:60], heights[:, :4] = mark, mark
    found = basin(write(tmp_path / "dem.tif", heights))
    assert found["area_km2"] == approx(VALLEY_KM2 * 101 / 151)
    assert found["basin_slope_pct"] == approx(10.2, rel=0.02)
    assert "dem_edge" in found["flags"]


def test_an_outlet_on_no_data_says_so(tmp_path):
    heights = valley()
    heights[120:] = np.nan
    with pytest.raises(ExutoireError, match="no height at the outlet"):
        basin(write(tmp_path / "dem.tif", heights))


def test_a_masked_band_and_a_hole_across_the_stream(tmp_path):
    dem, mask = write(tmp_path / "dem.tif", valley()), np.ones((200, 121), bool)
    mask[80:84, 55:66] = False
    with rasterio.open(dem, "r+") as dataset:
        dataset.write_mask(mask)
    found = basin(dem)
    assert found["area_km2"] == approx(VALLEY_KM2)
    assert "dem_voids" in found["flags"]


def test_a_sea_at_zero_is_ground(tmp_path):
    found = basin(write(tmp_path / "coast.tif", np.maximum(valley() - 172, 0)), row=130)
    assert found["area_km2"] == approx(VALLEY_KM2 * 121 / 151)


def test_the_channel_crosses_a_lake_of_a_whole_metre_dem_directly(tmp_path):
    heights = np.round(valley())
    heights[60:110, 35:86] = heights[110, 60]
    found = basin(write(tmp_path / "lake.tif", heights.astype(np.int16)))
    assert found["area_km2"] == approx(VALLEY_KM2, rel=0.05)
    assert found["channel_length_km"] == approx(2.0, rel=0.03)


def dammed(tmp_path, width_cells=2):
    """A road across the valley at row 100, and a gully that lets the pond out to the east."""
    heights = valley()
    heights[100 : 100 + width_cells] = np.maximum(
        heights[100 : 100 + width_cells], heights[100, 60] + 3
    )
    heights[99, 62:] = heights[99, 62] - 0.01 * np.arange(59)
    return write(tmp_path / "dammed.tif", heights)


def test_a_road_is_breached_and_the_cut_is_reported(tmp_path):
    result = exutoire.basins(dammed(tmp_path), place(60, 160), crs=CRS)
    assert result["basins"]["area_km2"][0] == approx(VALLEY_KM2, rel=0.03)
    assert "breached" in result["basins"]["flags"][0]
    assert result["cuts"][["kind", "depth_m"]].to_numpy().tolist() == [
        ["breach", approx(2.8, abs=0.01)]
    ]


def test_a_pond_is_breached_when_its_lowest_point_is_far_from_the_road(tmp_path):
    rows, columns = np.mgrid[:200, :121]
    heights = valley() + 0.02 * 10 * np.clip(rows - 60, 0, 60)  # level from row 60 to row 120
    heights[70, 60] -= 0.2
    heights[99, 60] -= 0.1
    heights[100:102] = np.maximum(heights[100:102], heights[100, 60] + 3)
    heights[99, 62:] = heights[99, 62] - 0.01 * (columns[99, 62:] - 62)
    assert basin(write(tmp_path / "plain.tif", heights))["area_km2"] == approx(VALLEY_KM2, rel=0.03)


def test_an_unbreached_road_that_decides_the_divide_is_flagged(tmp_path):
    found = basin(dammed(tmp_path), breach_m=0)
    assert found["area_km2"] == approx(VALLEY_KM2 * 61 / 151, rel=0.03)
    assert "deep_depression" in found["flags"]


@pytest.mark.parametrize(
    ("option", "cells"),
    [
        ("culverts", [(60, 98), (60, 110)]),
        ("burn_streams", [(60, 20), (60, 190)]),
        ("roads", [(0, 103), (120, 103)]),
    ],
)
def test_lines_open_an_embankment_too_wide_to_breach(tmp_path, option, cells):
    dem = dammed(tmp_path, width_cells=8)
    assert basin(dem)["area_km2"] < 0.5 * VALLEY_KM2
    found = basin(dem, **{option: line(tmp_path / "lines.gpkg", *cells)})
    assert found["area_km2"] == approx(VALLEY_KM2, rel=0.03)


def test_burning_leaves_the_slopes_alone(dem, tmp_path):
    burnt = basin(dem, burn_streams=line(tmp_path / "stream.gpkg", (60, 20), (60, 190)))
    names = ["basin_slope_pct", "outlet_height_m"]
    assert burnt[names].tolist() == approx(basin(dem)[names].tolist(), rel=1e-3)


def test_culverts_off_the_dem_or_absent_are_said_to_burn_nothing(dem, tmp_path):
    for culverts in (
        line(tmp_path / "far.gpkg", (900, 0), (901, 0)),
        layer(tmp_path / "none.gpkg", []),
    ):
        assert "nothing_burnt" in basin(dem, culverts=culverts)["flags"]


def test_a_truncated_basin_is_flagged_on_the_basin_the_flows_and_the_streams(tmp_path):
    dem = write(tmp_path / "cut.tif", valley()[60:])
    result = exutoire.floods(dem, place(60, 100), crs=CRS, cover="forest=100")
    assert result["basins"]["area_km2"][0] == approx(VALLEY_KM2 * 101 / 151)
    assert result["quantiles"]["flags"].str.contains("dem_edge").all()
    assert "edge of the DEM" in result["warnings"]["message"][0]
    assert "edge of the DEM" in exutoire.streams(dem).notices[0]


def test_the_first_cell_of_a_stream_gives_finite_numbers(dem):
    result = exutoire.floods(dem, place(60, 10), crs=CRS, cover="forest=100", threshold_km2=0.005)
    numbers = result["basins"].select_dtypes("number")
    assert numbers["area_km2"][0] == approx(0.0101, rel=1e-3)
    assert np.isfinite(numbers.to_numpy()).all()


def test_a_layer_in_a_geopackage_in_a_folder_with_punctuation(tmp_path):
    (folder := tmp_path / "Rivière du Loup (é)!").mkdir()
    outlets = layer(tmp_path / "ponceaux.gpkg", [shapely.Point(place(60, 160))], id=["007"])
    outlets = outlets.rename(folder / "oui; non!.gpkg")
    dem = write(folder / "mnt.tif", valley())
    result = exutoire.basins(dem, f"{outlets}|layername=ponceaux", out=folder / "l'étude.gpkg")
    copy = exutoire.export(result.path, out=folder / "enfin!.shp").path
    again = exutoire.basins(dem, polygons=copy)["basins"]
    assert again[["id", "area_km2"]].to_numpy().tolist() == [["007", approx(VALLEY_KM2)]]


@pytest.mark.parametrize("crs", [None, 'LOCAL_CS["site",UNIT["metre",1]]'])
def test_a_dem_with_no_crs_is_refused(tmp_path, crs):
    with pytest.raises(ExutoireError, match="no CRS"):
        basin(write(tmp_path / "dem.tif", valley(), crs=crs))


def test_a_coarse_dem_is_flagged(dem):
    found = basin(dem, cell_size=30)
    assert found["area_km2"] == approx(VALLEY_KM2, rel=0.05)
    assert "coarse_dem" in found["flags"]


def test_fine_roughness_raises_neither_the_slope_nor_the_length(tmp_path):
    rows, columns = np.mgrid[:1700, :1101]
    noise = np.random.default_rng(1).normal(0, 0.08, rows.shape)
    heights = trough(columns - 550.0, rows - 50.0) + noise
    found = basin(write(tmp_path / "lidar.tif", heights, 1), 550, 1550, cell=1)
    assert found["basin_slope_pct"] == approx(10.2, rel=0.02)
    # Off the eight directions, water runs 510 m down the side and meets the channel 100 m lower.
    assert found["channel_length_km"] == approx(1.91, rel=0.02)


@pytest.mark.parametrize("margin_m", [0, 50])
def test_a_users_polygon_replaces_the_delineation(dem, tmp_path, margin_m):
    """Ground beyond the divide adds area, but no false channel along the polygon's edge."""
    (west, north), (east, south) = place(9.5, 9.5), place(110.5, 160.5)
    polygon = shapely.box(west - margin_m, south, east + margin_m, north)
    found = exutoire.basins(dem, polygons=layer(tmp_path / "own.gpkg", [polygon]))["basins"].iloc[0]
    assert found["area_km2"] == approx(polygon.area / 1e6 / 0.9999**2)
    assert found["channel_length_km"] == approx(2.0, rel=0.02)
    assert found["flags"].startswith("user_polygon")


def test_streams_and_crossings_feed_floods(dem, tmp_path):
    ends = (
        [(0, 60), (120, 60)],
        [(0, 160), (120, 160)],
        [(0, 162), (120, 162)],
    )  # the last two are one divided road
    roads = layer(
        tmp_path / "roads.gpkg", [shapely.LineString([place(*a), place(*b)]) for a, b in ends]
    )
    found = exutoire.crossings(dem, roads, threshold_km2=0.2, out=tmp_path / "crossings.gpkg")
    expected = [VALLEY_KM2 * 153 / 151, VALLEY_KM2 * 51 / 151]
    assert found["outlets"]["area_km2"].tolist() == approx(expected, rel=1e-4)
    assert exutoire.floods(dem, found.path, cover="forest=100")["basins"][
        "area_km2"
    ].tolist() == approx(expected)


def test_a_reach_of_the_network_has_the_flows_of_a_click_at_its_end(dem):
    reach = exutoire.network(dem, cover="forest=100")["network"].iloc[0]
    clicked = exutoire.floods(dem, reach.geometry.coords[-1], crs=CRS, cover="forest=100")["basins"]
    assert reach["area_km2"] == approx(VALLEY_KM2 * 190 / 151)
    assert reach[["q100", "regional_q2"]].tolist() == approx(
        clicked.loc[0, ["q100", "regional_q2"]].tolist()
    )
