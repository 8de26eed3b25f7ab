"""What is written: the GeoPackage, the exports and the report."""

import html
import json
import resource
import signal
import sqlite3
from contextlib import closing

import geopandas as gpd
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely
from conftest import ROOT, VALLEY, command
from grounds import CRS, VALLEY_KM2, layer, place, write
from grounds import valley as heights
from pytest import approx

import exutoire
from exutoire import ExutoireError

NAMES = ["<b>x</b>", "=1+1", "$a_{b$ [red] '; DROP TABLE basins; --"]


@pytest.fixture
def run(tmp_path):
    dem = write(tmp_path / "dem.tif", heights())

    def floods(ids, rows, **options):
        outlets = layer(
            tmp_path / "outlets.geojson", [shapely.Point(place(60, row)) for row in rows], id=ids
        )
        return exutoire.floods(
            dem, outlets, **{"cover": "forest=100", "out": tmp_path / "out.gpkg"} | options
        )

    return floods


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


def test_the_layers_fields_styles_and_provenance(valley):
    fields = {
        "outlets": "id status message snap_m",
        "basins": "id area_km2 basin_slope_pct channel_length_km channel_slope_pct "
        "forest_pct crop_pct pasture_pct "
        "urban_pct lake_pct wetland_pct runoff_coefficient tc_h flags q2 q5 q10 q20 q25 "
        "q50 q100 q350",
        "channels": "id",
        "streams": "area_km2 strahler",
        "quantiles": "id method scenario horizon return_period q_m3s low_m3s high_m3s flags",
    }
    for name, columns in fields.items():
        assert set(columns.split()) <= set(pyogrio.read_info(valley.path, layer=name)["fields"])
    assert {name for (name,) in query(valley.path, "SELECT f_table_name FROM layer_styles")} >= set(
        fields
    )
    settings = dict(query(valley.path, "SELECT key, value FROM provenance"))
    expected = {
        "format_version": "1",
        "dem": str(VALLEY / "dem.tif"),
        "breach_m": "60.0",
        "legend_used": "aafc",
        "idf": "",
    }
    assert expected.items() <= settings.items()
    assert len(valley["quantiles"]) == 4 * 2 * 7 * 8  # basins, methods, climates, return periods
    assert valley["basins"].is_valid.all()


def test_estimate_on_the_basins_layer_gives_the_same_flows(valley):
    assert exutoire.estimate(valley.path)["quantiles"]["q_m3s"].tolist() == approx(
        valley["quantiles"]["q_m3s"].tolist()
    )


def test_runs_accumulate_replace_and_keep_their_own_settings(run):
    run(["a", "b"], [60, 160])
    result = run(["b", "c", "a"], [110, 160, 900], append=True, cover="crop=100")
    basins = gpd.read_file(result.path, layer="basins").set_index("id")
    assert basins["area_km2"].to_dict() == approx(
        {"a": VALLEY_KM2 * 51 / 151, "b": VALLEY_KM2 * 101 / 151, "c": VALLEY_KM2}
    )
    covers = query(
        result.path, "SELECT id, value FROM outlets JOIN provenance USING (run) WHERE key = 'cover'"
    )
    assert dict(covers) == {"a": "forest=100", "b": "crop=100", "c": "crop=100"}
    assert len(result["streams"]) == 1


def test_the_users_layers_are_kept_and_never_replaced(run, tmp_path):
    mine = gpd.GeoDataFrame({"note": ["kept"]}, geometry=[shapely.Point(place(60, 160))], crs=CRS)
    mine.to_file(out := tmp_path / "out.gpkg", layer="mine")
    run(["a"], [160])
    exutoire.basins(tmp_path / "dem.tif", f"{out}|layername=mine", out=out)
    assert gpd.read_file(out, layer="mine").equals(mine)
    assert "quantiles" not in pyogrio.list_layers(out)[:, 0]
    with pytest.raises(ExutoireError, match="is an input"):
        exutoire.basins(tmp_path / "dem.tif", out, out=out)
    mine.to_file(other := tmp_path / "other.gpkg", layer="Streams")
    with pytest.raises(ExutoireError, match="did not write"):
        run(["a"], [160], out=other)
    (text := tmp_path / "text.gpkg").write_text("precious")
    with pytest.raises(ExutoireError, match="not a sound GeoPackage"):
        run(["a"], [160], out=text)


def test_a_full_disk_leaves_the_earlier_result_whole(run, tmp_path):
    out = run(["a"], [160]).path
    before, files = out.read_bytes(), set(tmp_path.iterdir())

    def limit_file_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 4096,) * 2)

    words = [
        "floods",
        "--dem",
        VALLEY / "dem.tif",
        "--outlets",
        VALLEY / "outlets.csv",
        "--cover",
        "forest=100",
    ]
    done = command(*words, "--out", out, preexec_fn=limit_file_size)
    assert (done.returncode, "cannot be written" in done.stderr) == (2, True), done.stderr
    assert (out.read_bytes(), set(tmp_path.iterdir())) == (before, files)


def test_a_stored_result_of_format_1_opens_exports_and_grows(run, tmp_path):
    (out := tmp_path / "out.gpkg").write_bytes(
        (ROOT / "tests" / "stored" / "result_format_1.gpkg").read_bytes()
    )
    exutoire.export(out, out=tmp_path / "report.html")
    assert run(["new"], [160], append=True)["basins"]["id"].tolist() == ["Petit ponceau", "new"]
    with closing(sqlite3.connect(out)) as database, database:
        database.execute("UPDATE provenance SET value = '2' WHERE key = 'format_version'")
    with pytest.raises(ExutoireError, match="later Exutoire"):
        exutoire.export(out, out=tmp_path / "report.html")


def test_names_stay_text_in_every_export(run, tmp_path):
    result = run(NAMES, [60, 110, 160], report=tmp_path / "report.html")
    for suffix in ("csv", "xlsx", "geojson", "shp", "gpkg"):
        exutoire.export(result.path, out=tmp_path / f"copy.{suffix}")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<b>x" not in page
    assert all(name in html.unescape(page) for name in NAMES)
    cells = openpyxl.load_workbook(tmp_path / "copy.xlsx")["basins"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]
    assert pd.read_csv(tmp_path / "copy.csv")["id"].unique().tolist() == [
        NAMES[0],
        "'=1+1",
        NAMES[2],
    ]
    assert (
        exutoire.estimate(tmp_path / "copy_basins.csv")["quantiles"]["id"].unique().tolist()
        == NAMES
    )
    features = json.loads((tmp_path / "copy.geojson").read_text("utf-8"))["features"]
    assert [feature["properties"]["id"] for feature in features] == NAMES
    assert shapely.geometry.shape(features[0]["geometry"]).centroid.x == approx(-70.5, abs=0.01)

    key = pd.read_csv(tmp_path / "copy_fields.csv").query("file == 'copy.shp'")
    restored = gpd.read_file(tmp_path / "copy.shp").rename(
        columns=dict(zip(key["field"], key["full_name"], strict=True))
    )
    for name in result["basins"].select_dtypes("number"):
        assert restored[name].tolist() == approx(result["basins"][name].tolist())


@pytest.mark.parametrize(
    ("lang", "phrases"),
    [
        (
            "en",
            [
                "spring flood is often larger",
                "are reconstructed",
                "are inferred",
                "uncertainty of the climate",
                "Table 8.1",
                "0.450",
                "most like",
            ],
        ),
        (
            "fr",
            [
                "crue printanière",
                "reconstitués",
                "déduites",
                "Tableau 8.1",
                "0,450",
                "Bassin versant",
                "période de retour",
            ],
        ),
    ],
)
def test_the_report_says_what_it_must_and_stands_alone(run, tmp_path, lang, phrases):
    exutoire.export(run(["a"], [160]).path, out=tmp_path / "report.html", lang=lang)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert [phrase for phrase in phrases if phrase not in html.unescape(page)] == []
    assert page.count("src=") == page.count('src="data:') == 3
    assert "href=" not in page


def test_reports_without_flows_or_with_every_option(run, tmp_path):
    plain = exutoire.basins(
        tmp_path / "dem.tif", place(60, 160), crs=CRS, out=tmp_path / "plain.gpkg"
    )
    rich = run(["a"], [20], tc="kirpich", runoff_coefficient=0.3, warming_c=2, return_periods="30")
    (tmp_path / "dem.tif").unlink()
    for result, phrase in ((plain, "land cover is not known"), (rich, "Time used (h): Kirpich")):
        exutoire.export(result.path, out=tmp_path / "report.html")
        assert phrase in (tmp_path / "report.html").read_text("utf-8")
