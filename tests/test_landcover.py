import numpy as np
import pytest
import shapely
from affine import Affine
from grounds import CRS, basin, layer, place, valley, write
from pyproj import Transformer
from pytest import approx

import exutoire
from exutoire import ExutoireError

# The basin holds rows 10 to 160; these three bands have 50, 50 and 51 of them.
BANDS = np.array([50, 50, 51]) / 1.51


@pytest.fixture
def dem(tmp_path):
    return write(tmp_path / "dem.tif", valley())


def banded(tmp_path, codes, **profile):
    values = np.repeat(np.uint8(codes), [60, 50, 90])[:, None].repeat(121, axis=1)
    return write(tmp_path / "cover.tif", values, **profile)


def band(first, last):
    return shapely.box(*place(-0.5, last + 0.5), *place(120.5, first - 0.5))


@pytest.mark.parametrize(
    ("legend", "codes", "classes"),
    [
        ("aafc", [20, 80, 147], ["lake", "wetland", "crop"]),
        ("worldcover", [20, 80, 40], ["forest", "lake", "crop"]),
        ("nlcd", [24, 81, 31], ["urban_high", "pasture", "rock"]),
        ("nalcms", [1, 17, 14], ["forest", "urban_medium", "wetland"]),
        ("esri", [1, 2, 5], ["lake", "forest", "crop"]),
    ],
)
def test_built_in_legends(dem, tmp_path, legend, codes, classes):
    found = basin(dem, landcover=banded(tmp_path, codes), legend=legend)
    assert [found[f"{name}_pct"] for name in classes] == approx(BANDS)
    assert found["flags"] == [""]


@pytest.mark.parametrize("codes", [[20, 30, 80], [1, 2, 5], [10, 40, 90], [1, 3, 18]])
def test_codes_that_several_products_use_are_not_guessed(dem, tmp_path, codes):
    with pytest.raises(ExutoireError, match="--legend"):
        basin(dem, landcover=banded(tmp_path, codes))


def test_a_legend_comes_from_the_metadata_or_from_codes_that_leave_no_doubt(dem, tmp_path):
    tagged = basin(dem, landcover=banded(tmp_path, [20, 30, 80], tags={"title": "ESA WorldCover"}))
    assert (tagged["lake_pct"], tagged["flags"]) == (approx(BANDS[2]), [""])
    inferred = basin(dem, landcover=banded(tmp_path, [20, 147, 210]))
    assert (inferred["lake_pct"], inferred["flags"]) == (approx(BANDS[0]), ["legend_inferred"])


def test_a_legend_comes_from_an_attribute_table(dem, tmp_path):
    cover = banded(tmp_path, [1, 2, 5])
    rows = "".join(
        f'<Row index="0"><F>{code}</F><F>{label}</F></Row>'
        for code, label in ((1, "Water"), (2, "Trees"), (5, "Crops"))
    )
    table = f"<GDALRasterAttributeTable>{rows}</GDALRasterAttributeTable>"
    (tmp_path / "cover.tif.aux.xml").write_text(
        f'<PAMDataset><PAMRasterBand band="1">{table}</PAMRasterBand></PAMDataset>'
    )
    assert basin(dem, landcover=cover)["lake_pct"] == approx(BANDS[0])


def test_the_users_legend_and_unknown_codes(dem, tmp_path):
    (legend := tmp_path / "légende.csv").write_text("Code;Classe\n1;Forêt\n2;urbain\n", "cp1252")
    result = exutoire.basins(
        dem, place(60, 160), crs=CRS, landcover=banded(tmp_path, [1, 2, 7]), legend=legend
    )
    assert result["basins"].loc[0, ["forest_pct", "urban_pct"]].tolist() == approx([50, 50])
    assert "(7) cover 33.8 %" in result["warnings"]["message"][0]


def test_uncovered_ground_is_reported_and_too_much_of_it_stops_floods(dem, tmp_path):
    assert basin(dem, landcover=banded(tmp_path, [0, 210, 210]), legend="aafc")["flags"] == [
        "landcover_gaps"
    ]
    with pytest.raises(ExutoireError, match=r"misses 66\.2 %"):
        exutoire.floods(
            dem, place(60, 160), crs=CRS, landcover=banded(tmp_path, [0, 0, 210]), legend="aafc"
        )
    with pytest.raises(ExutoireError, match="--landcover"):
        exutoire.floods(dem, place(60, 160), crs=CRS)


def test_a_raster_in_another_crs(dem, tmp_path):
    longitude, latitude = Transformer.from_crs(CRS, 4269, always_xy=True).transform(
        *place(60, 59.5)
    )
    values = np.repeat(np.uint8([82, 41]), 100)[:, None].repeat(200, axis=1)
    cover = write(
        tmp_path / "cover.tif",
        values,
        crs="EPSG:4269",
        transform=Affine(3e-4, 0, longitude - 0.03, 0, -3e-4, latitude + 0.03),
    )
    assert basin(dem, landcover=cover, legend="nlcd")["crop_pct"] == approx(BANDS[0])


def test_polygons_lakes_and_soils(dem, tmp_path):
    halves = [band(0, 59), band(60, 199)]
    cover = layer(tmp_path / "cover.gpkg", halves, classe=["Forêt", "crop"], other=[1, 2])
    lakes = layer(tmp_path / "lakes.gpkg", [band(60, 109)])
    soils = layer(tmp_path / "soils.gpkg", halves, hsg=["B", "C"])
    found = basin(dem, landcover=cover, lakes=lakes, soils=soils)
    assert found[["forest_pct", "lake_pct", "crop_pct"]].tolist() == approx(BANDS)
    assert found["soil_groups_pct"] == "B=33.1,C=66.9"
    assert basin(dem, landcover=cover, landcover_field="other", legend="esri")[
        "lake_pct"
    ] == approx(BANDS[0])


def test_typed_shares(dem):
    found = basin(dem, cover="forêt=79,5; urbain=20,5")
    assert found[["forest_pct", "urban_pct"]].tolist() == approx([79.5, 20.5])
    assert found["runoff_coefficient"] == approx(0.795 * 0.45 + 0.205 * 0.5)


@pytest.mark.parametrize(
    ("shares", "cause"),
    [
        ("forest=0.8,crop=0.2", "add up to 1"),
        ("forest=120,crop=-20", "negative"),
        ("jungle=100", "not a land-cover class"),
        ("forest", "not understood"),
    ],
)
def test_bad_shares(dem, shares, cause):
    with pytest.raises(ExutoireError, match=cause):
        basin(dem, cover=shares)
