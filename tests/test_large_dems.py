"""Windows, mosaics and batches give the answer of the whole DEM in one process."""

import os
import re
import signal

import numpy as np
import pandas as pd
import pytest
import rasterio
from affine import Affine
from conftest import VALLEY
from grounds import CRS, NORTH, VALLEY_KM2, WEST, basin, place, trough, valley, write
from pyproj import Transformer
from pytest import approx
from scipy import ndimage

import exutoire
from exutoire import ExutoireError
from exutoire.io.outlets import check_ids
from exutoire.jobs import batches, windows
from exutoire.progress import listening


@pytest.fixture(scope="module")
def province(tmp_path_factory):
    """Rough ground of 6 million cells, and outlets scattered on its streams."""
    folder, random = tmp_path_factory.mktemp("province"), np.random.default_rng(3)
    heights = 300 + sum(
        relief
        * ndimage.zoom(
            random.normal(size=(1500 // width, 4000 // width)), width, order=3 if width > 5 else 1
        )
        for width, relief in ((100, 5), (20, 1), (5, 0.3))
    )
    dem = write(folder / "dem.tif", heights + 0.1 * np.arange(1500)[:, None], tiled=True)
    reaches = (
        exutoire.streams(dem, threshold_km2=0.5)["streams"]
        .query("area_km2 < 40")
        .sample(24, random_state=1)
    )
    pd.DataFrame([line.coords[0] for line in reaches.geometry], columns=["x", "y"]).to_csv(
        folder / "outlets.csv", index=False
    )
    return dem, folder / "outlets.csv"


@pytest.fixture
def small_groups(monkeypatch):
    monkeypatch.setattr(windows, "WHOLE_UP_TO_CELLS", 0)
    monkeypatch.setattr(batches, "TILE_CELLS", 1024)


def run(province, **options):
    return exutoire.floods(*province, crs=CRS, cover="forest=100", idf="7028124", **options)


def assert_same(first, second):
    for name in first.layers.keys() - {"provenance"}:
        pd.testing.assert_frame_equal(first[name], second[name], check_exact=True)


def test_a_window_gives_the_basin_of_the_whole_dem(province):
    dem, outlets = province
    whole, sizes = exutoire.basins(dem, outlets, crs=CRS)["basins"], []
    assert windows._last[0][1].window.size == 6_000_000
    for index, point in pd.read_csv(outlets).iterrows():
        windows._last.clear()
        alone = exutoire.basins(dem, tuple(point), crs=CRS)["basins"].iloc[0]
        sizes.append(windows._last[0][1].window.size)
        assert alone.geometry.equals(whole.geometry[index])
        assert (
            alone.drop(["id", "geometry"]).dropna().to_dict()
            == whole.iloc[index].drop(["id", "geometry"]).dropna().to_dict()
        )
    assert np.median(sizes) < 2_500_000


def test_a_deep_closed_basin_is_not_judged_from_a_window(tmp_path):
    """A bowl 3,000 cells wide fills to its rim, so a point near its notch drains all of it."""
    rows, columns = np.mgrid[:1500, :3000]
    bowl = 100 + 60 * np.hypot((rows - 750) / 750, (columns - 1500) / 1500).clip(0, 1)
    bowl[750, 2900:] = np.linspace(bowl[750, 2899], 150, 100)
    bowl[730:770, 2800:2840] -= 20  # a hollow that the first window sees
    assert (
        basin(write(tmp_path / "bowl.tif", bowl), 2980, 750)["area_km2"] > 0.95 * np.pi * 7.5 * 15
    )


def test_a_job_too_large_is_refused_with_a_cell_size_that_fits(province):
    with pytest.raises(ExutoireError, match="cell-size") as refusal:
        exutoire.streams(province[0], memory_gb=0.02, breach_m=59)
    cell_m = re.search(r"to (\d+) m", str(refusal.value))[1]
    assert cell_m == "26"  # 10 m × √(6 million cells × 20 bytes / 20 MB), and a twentieth
    assert len(exutoire.streams(province[0], memory_gb=0.02, cell_size=cell_m)["streams"]) > 100


def test_too_many_cells_or_outlets_are_refused_before_any_is_routed(tmp_path):
    (vrt := tmp_path / "vast.vrt").write_text(
        f'<VRTDataset rasterXSize="100000" rasterYSize="100000"><SRS>{CRS}</SRS>'
        f"<GeoTransform>{WEST},1,0,{NORTH},0,-1</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"/></VRTDataset>'
    )
    with pytest.raises(ExutoireError, match=r"At most 2000 million cells .* to 3 m"):
        exutoire.streams(vrt, memory_gb=1000)  # 1 m × √5, rounded up
    (outlets := tmp_path / "outlets.csv").write_text("x,y\n" + f"{WEST},{NORTH}\n" * 501)
    with pytest.raises(ExutoireError, match="at most 500 basins"):
        exutoire.floods(vrt, outlets, crs=CRS, cover="forest=100", report=tmp_path / "a.html")
    with pytest.raises(ExutoireError, match="more than 100000 sites"):
        check_ids(list(map(str, range(100_001))))


def test_tiles_a_folder_and_a_vrt_are_one_dem(tmp_path):
    (folder := tmp_path / "tiles").mkdir()
    parts = {"a": (0, 0, 90, 70), "b": (0, 65, 90, 121), "c": (90, 0, 200, 121)}
    tiles = [
        write(
            folder / f"{name}.tif",
            valley()[top:bottom, left:right],
            transform=Affine(10, 0, WEST + 10 * left, 0, -10, NORTH - 10 * top),
        )
        for name, (top, left, bottom, right) in parts.items()
    ]
    sources = "".join(
        f'<SimpleSource><SourceFilename relativeToVRT="1">tiles/{name}.tif</SourceFilename>'
        f'<SrcRect xOff="0" yOff="0" xSize="{right - left}" ySize="{bottom - top}"/>'
        f'<DstRect xOff="{left}" yOff="{top}" xSize="{right - left}" ySize="{bottom - top}"/>'
        "</SimpleSource>"
        for name, (top, left, bottom, right) in parts.items()
    )
    (vrt := tmp_path / "all.vrt").write_text(
        f'<VRTDataset rasterXSize="121" rasterYSize="200"><SRS>{CRS}</SRS>'
        f"<GeoTransform>{WEST},10,0,{NORTH},0,-10</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1">{sources}</VRTRasterBand></VRTDataset>'
    )
    for dem in (tiles[::-1], folder, vrt):
        assert basin(dem)[["area_km2", "channel_length_km"]].tolist() == approx(
            [VALLEY_KM2, 2], rel=1e-3
        )
    for tile in tiles:  # which leaves the VRT's own file as it was
        with rasterio.open(tile, "r+") as dataset:
            dataset.write(2 * dataset.read())
    assert basin(vrt)["channel_end_slope_pct"] == approx(8, rel=1e-3)


def test_sheets_in_two_zones_join(tmp_path):
    west, north = Transformer.from_crs(CRS, 32188, always_xy=True).transform(
        WEST - 200, NORTH - 800
    )
    rows, columns = np.mgrid[:130, :170]
    x, y = Transformer.from_crs(32188, CRS, always_xy=True).transform(
        west + 10 * columns + 5, north - 10 * rows - 5
    )
    head = place(60, 10)
    other = write(
        tmp_path / "b.tif",
        trough(x - head[0], head[1] - y),
        crs="EPSG:32188",
        transform=Affine(10, 0, west, 0, -10, north),
    )
    found = basin([write(tmp_path / "a.tif", valley()[:100]), other])
    assert found[["area_km2", "basin_slope_pct"]].tolist() == approx([VALLEY_KM2, 10.1], rel=0.02)


def test_a_changed_dem_is_routed_again(tmp_path):
    dem = write(tmp_path / "dem.tif", valley())
    before = basin(dem)["basin_slope_pct"]
    write(dem, 2 * valley())
    assert basin(dem)["basin_slope_pct"] == approx(2 * before)


def test_an_extent_limits_the_streams():
    with rasterio.open(VALLEY / "dem.tif") as dataset:
        west, south, *_ = dataset.bounds
    streams = exutoire.streams(VALLEY / "dem.tif", extent=(west, west + 3000, south, south + 3000))[
        "streams"
    ]
    assert streams.total_bounds == approx([west, south, west + 3000, south + 3000], abs=100)


def test_local_workers_give_the_serial_result(province, small_groups):
    assert_same(run(province), run(province, workers=2))


def test_a_cluster_survives_a_lost_worker(province, small_groups):
    import distributed

    serial, killed = run(province), []
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:

        def kill_a_worker(fraction, _):
            if 0.06 < fraction < 0.8 and not killed:
                killed.append(cluster.workers[0].pid)
                os.kill(killed[0], signal.SIGKILL)

        with listening(kill_a_worker):
            shared = run(province, scheduler=cluster.scheduler_address)
    assert killed
    assert_same(serial, shared)


def test_an_interrupted_run_resumes(province, small_groups, tmp_path):
    out, fractions = tmp_path / "out.gpkg", []

    def interrupt(fraction, _):
        if fraction > 0.6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), listening(interrupt):
        run(province, out=out)
    assert not out.exists()
    with listening(lambda fraction, _: fractions.append(fraction)):
        resumed = run(province, out=out)
    assert fractions[1] > 0.3
    assert_same(run(province), resumed)
    assert [file.name for file in tmp_path.iterdir()] == ["out.gpkg"]
