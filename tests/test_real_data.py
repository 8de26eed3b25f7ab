"""Third-party terrain and rain, which are not part of the repository: see docs/validation.md."""

import geopandas as gpd
import numpy as np
import pytest
from conftest import REAL, needs_real_data
from pytest import approx

import exutoire
from exutoire.io.idf import read_idf

pytestmark = needs_real_data
DEMS, ECCC = REAL / "dem", sorted((REAL / "idf" / "eccc").glob("*.txt"))
NOAA = REAL / "idf" / "noaa" / "PF_Depth_English_PDS.csv"


def test_sagehen_has_the_area_of_its_gauge():
    result = exutoire.floods(
        DEMS / "sagehen/dem.img", DEMS / "sagehen/model_points.shp", cover="forest=100", idf=NOAA
    )
    assert result["basins"]["area_km2"][0] == approx(27.6, rel=0.02)
    assert "outside_region" in result["basins"]["flags"][0]


def test_coweeta_overlaps_its_published_polygon():
    folder = DEMS / "coweeta"
    basins = exutoire.floods(
        folder / "dem_raw.tif",
        (-83.42659, 35.06029),
        landcover=folder / "land_cover.tif",
        idf=ECCC[0],
    )["basins"]
    ours, published = (
        basins.geometry[0],
        gpd.read_file(folder / "coweeta_basin.shp").to_crs(basins.crs).union_all(),
    )
    assert ours.intersection(published).area / ours.union(published).area >= 0.95
    assert basins["forest_pct"][0] > 90


def test_hubbard_brook_from_its_weir_at_one_metre_and_from_its_polygon_at_five():
    folder = DEMS / "hubbard_brook"
    fine = exutoire.basins(folder / "dem1m_ws3.tif", folder / "hbef_weirs.shp")["basins"].iloc[0]
    coarse = exutoire.basins(folder / "dem5m_ws3.tif", polygons=folder / "ws3.shp")["basins"].iloc[
        0
    ]
    assert coarse["area_km2"] == approx(0.4026, rel=0.002)
    assert 0.85 * 0.4026 < fine["area_km2"] <= 0.4026  # the DEM is clipped to the polygon
    assert fine["basin_slope_pct"] == approx(coarse["basin_slope_pct"], rel=0.03)


@pytest.mark.parametrize("file", ECCC, ids=lambda file: file.stem[-24:])
def test_an_eccc_files_power_law_agrees_with_its_own_table(file):
    curves = read_idf(str(file))
    # ECCC fits its laws to the table's logarithms, so fitting them again checks both readings.
    b, log_a = np.polyfit(np.log(curves.durations_h), np.log(curves.intensities_mm_h[:, [0, 6]]), 1)
    assert np.exp(log_a) == approx(curves.a[[0, 6]], abs=0.1)
    assert b == approx(curves.b[[0, 6]], abs=0.002)
    assert len(curves.durations_h) == 9


def test_noaa_depths_are_read_in_inches():
    assert read_idf(str(NOAA)).intensity_mm_h(24, np.array([100.0]), False) == approx(
        5.09 * 25.4 / 24
    )
