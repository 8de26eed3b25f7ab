"""A full disk, a killed engine, a lock or another run leaves earlier results and inputs whole."""

import json
import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from conftest import GAUGED
from grounds import CRS, layer, line, place, valley, write

import exutoire
from exutoire import ExutoireError
from exutoire.io import exports, geopackage
from exutoire.io.files import protecting
from exutoire.io.folders import write_folder
from exutoire.io.layers import provenance

MINE = gpd.GeoDataFrame({"note": ["kept"]}, geometry=[shapely.Point(place(60, 160))], crs=CRS)
TABLE = pd.DataFrame({"value": [1]})
STATIONS = gpd.GeoDataFrame({"q100": [1.0]}, geometry=[shapely.Point(-72, 46)], crs=4326)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    write(folder / "dem.tif", valley())
    line(folder / "road.gpkg", (0, 160), (120, 160))
    (folder / "basin.csv").write_text("\n".join(GAUGED.read_text("utf-8").split("\n")[:2]), "utf-8")
    (folder / "rain.csv").write_text(
        "station,lon,lat,year,duration_h,value\n"
        + "".join(f"{name},-72,46,{1990 + n},1,{n}\n" for name in "AB" for n in range(10, 25))
    )
    days = pd.date_range("1990-01-01", "2004-12-31", name="date")
    pd.Series(pd.RangeIndex(len(days)) ** 2 % 997 / 50, days, name="tmax").to_csv(
        folder / "tmax.csv"
    )
    floods(folder, out=folder / "study.gpkg")
    return folder


def floods(inputs, **options):
    return exutoire.floods(
        inputs / "dem.tif", place(60, 160), crs=CRS, cover="forest=100", **options
    )


def contents(folder):
    return {
        str(path.relative_to(folder)): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


def names(folder):
    return sorted(contents(folder))


def deliver(folder, report=None, tool="tool", inputs=(), texts=None, **layers):
    with protecting(inputs):
        write_folder(folder, tool, layers | {"provenance": provenance(tool, {})}, report, texts)


@pytest.fixture(scope="module")
def engine():
    """Calls a tool in a child process, in which no file can grow beyond `room` bytes."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-P", "-m", "exutoire.worker"], **pipes) as process:

        def call(tool, room=resource.RLIM_INFINITY, **arguments):
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
            request = {"call": tool, "arguments": arguments | {"lang": "en"}}
            process.stdin.write(json.dumps(request, default=str).encode() + b"\n")
            process.stdin.flush()
            answers = map(json.loads, process.stdout)
            return next(each for each in answers if each.keys() & {"result", "error"})

        assert "result" in call("warm_up")
        yield call


needs_limits = pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="this is not Linux")


@needs_limits
@pytest.mark.parametrize(
    ("tool", "files", "options", "out"),
    [
        ("basins", {"dem": "dem.tif"}, {"outlets": place(60, 160), "crs": CRS}, "a.gpkg"),
        ("streams", {"dem": "dem.tif"}, {}, "a.gpkg"),
        ("crossings", {"dem": "dem.tif", "roads": "road.gpkg"}, {}, "a.gpkg"),
        ("network", {"dem": "dem.tif"}, {"cover": "forest=100"}, "a.gpkg"),
        ("estimate", {"basins": "basin.csv"}, {}, "a.csv"),
        ("estimate", {"basins": "basin.csv"}, {}, "a.xlsx"),
        ("maxima", {"series": "tmax.csv"}, {}, ""),
        ("frequency", {"maxima": "rain.csv"}, {"laws": "NO", "stations": "A"}, ""),
        ("thaw", {"temperatures": "tmax.csv"}, {"laws": "NO", "days": "1"}, ""),
        ("region", {"maxima": "rain.csv"}, {"simulations": 100}, ""),
        ("idf", {"rain": "rain.csv"}, {"stations": "A"}, ""),
    ],
)
def test_a_full_disk_changes_nothing(engine, inputs, tmp_path, tool, files, options, out):
    arguments = {name: inputs / file for name, file in files.items()} | options
    assert "result" in engine(tool, out=tmp_path / out, **arguments)
    before = contents(tmp_path)
    room = max(map(len, before.values())) // 2
    assert "cannot be written" in engine(tool, room, out=tmp_path / out, **arguments)["error"]
    assert contents(tmp_path) == before


@needs_limits
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "geojson", "shp", "gpkg", "html"])
def test_an_export_cut_short_by_its_last_bytes_is_refused(engine, inputs, tmp_path, suffix):
    arguments = {"results": inputs / "study.gpkg"}
    assert "result" in engine("export", out=tmp_path / f"whole/a.{suffix}", **arguments)
    room = max(map(len, contents(tmp_path / "whole").values())) - 100
    answer = engine("export", room, out=tmp_path / f"cut/a.{suffix}", **arguments)
    assert "cannot be written" in answer["error"]
    assert names(tmp_path / "cut") == []


def test_a_kill_within_the_transaction_leaves_the_earlier_result(inputs, tmp_path):
    """With SIGXFSZ at its default, the system kills the process that outgrows its limit."""
    shutil.copy(inputs / "study.gpkg", out := tmp_path / "a.gpkg")
    before = out.read_bytes()
    code = f"""
import pathlib, resource, signal, pandas
from exutoire.io.geopackage import drafting
with drafting(pathlib.Path("a.gpkg"), {{"warnings": pandas.DataFrame({{"a": range(99_999)}})}}):
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, ({2 * len(before)},) * 2)
"""
    killed = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False)
    assert (killed.returncode, out.read_bytes() != before) == (-signal.SIGXFSZ, True)
    journal = (tmp_path / "a.gpkg-journal").read_bytes()
    assert len(geopackage.read_result(out)["basins"]) == 1
    assert out.read_bytes() == before

    # The journal of a file that the user then deletes must not be played on a new one.
    out.unlink()
    (tmp_path / "a.gpkg-journal").write_bytes(journal)
    exutoire.streams(inputs / "dem.tif", out=out)
    assert set(geopackage.read_result(out)) == {"streams", "cuts", "provenance"}
    assert names(tmp_path) == ["a.gpkg"]


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_what_the_user_saves_during_the_writing_is_kept(tmp_path, journal):
    MINE.to_file(out := tmp_path / "a.gpkg", layer="mine", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(out, isolation_level=None)) as qgis:
        qgis.execute(f"PRAGMA journal_mode = {journal}")
        with geopackage.drafting(out, {"warnings": TABLE}):
            qgis.execute("UPDATE mine SET note = 'edited'")
        assert qgis.execute("SELECT note, value FROM mine, warnings").fetchall() == [("edited", 1)]


def test_a_locked_geopackage_keeps_its_report(inputs, tmp_path, monkeypatch):
    shutil.copy(inputs / "study.gpkg", out := tmp_path / "a.gpkg")
    (report := tmp_path / "a.html").write_text("earlier")
    monkeypatch.setattr("exutoire.report.document.report_html", lambda layers: "page")
    before, connect = contents(tmp_path), sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda path: connect(path, timeout=0))
    with closing(connect(out)) as qgis:
        qgis.execute("BEGIN IMMEDIATE")
        with pytest.raises(ExutoireError, match=r"a\.gpkg cannot be written: database is locked"):
            floods(inputs, out=out, report=report)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("fault", "raised"), [(PermissionError, ExutoireError), (KeyboardInterrupt, KeyboardInterrupt)]
)
@pytest.mark.parametrize("held", ["b.csv", "stations.gpkg", "map_outlets.shp", "a.html"])
def test_one_file_held_open_or_a_cancel_leaves_no_mix(
    inputs, tmp_path, monkeypatch, held, fault, raised
):
    """Windows refuses to replace a file that a spreadsheet or QGIS holds."""
    monkeypatch.setattr("exutoire.report.document.report_html", lambda layers: "page")
    for name in ("a.csv", "b.csv", "map.dbf", "map_outlets.shp", "a.html"):
        (tmp_path / name).write_text("earlier")
    before, faults = contents(tmp_path), [fault]

    def replace(draft, target):
        if target.name == held and faults:
            raise faults.pop()
        os.replace(draft, target)  # noqa: PTH105

    writers = {
        "map_outlets.shp": lambda: exutoire.export(inputs / "study.gpkg", out=tmp_path / "map.shp"),
        "a.html": lambda: floods(inputs, out=tmp_path / "a.gpkg", report=tmp_path / "a.html"),
    }
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(raised):
        writers.get(held, lambda: deliver(tmp_path, a=TABLE, b=TABLE, stations=STATIONS))()
    assert contents(tmp_path) == before


def test_a_folder_keeps_nothing_of_an_earlier_run_but_what_is_the_users(tmp_path):
    deliver(tmp_path, "page", texts={"model.json": "{}"}, a=TABLE, b=TABLE, stations=STATIONS)
    assert (tmp_path / "model.json").read_text() == "{}"
    (tmp_path / "notes.csv").write_text("mine")
    deliver(tmp_path, inputs=[tmp_path / "b.csv"], a=TABLE)
    assert names(tmp_path) == ["a.csv", "b.csv", "notes.csv", "tool_provenance.csv"]

    deliver(tmp_path, stations=STATIONS)
    MINE.to_file(tmp_path / "stations.gpkg", layer="mine")
    deliver(tmp_path)
    assert names(tmp_path) == ["notes.csv", "stations.gpkg", "tool_provenance.csv"]
    assert set(pyogrio.list_layers(tmp_path / "stations.gpkg")[:, 0]) == {"mine", "layer_styles"}


def test_a_tool_joins_anothers_folder_only_to_build_on_it(tmp_path):
    deliver(tmp_path, "page", "first", a=TABLE)
    before, source = contents(tmp_path), [tmp_path / "a.csv"]
    for refused in (
        lambda: deliver(tmp_path, b=TABLE),
        lambda: deliver(tmp_path, "another page", inputs=source, b=TABLE),
        lambda: exutoire.maxima("refused before it is read.csv", out=tmp_path),
    ):
        with pytest.raises(ExutoireError, match="holds the results of first"):
            refused()
    deliver(tmp_path, inputs=source, b=TABLE)
    assert before.items() < contents(tmp_path).items()


def test_an_export_leaves_no_layer_or_index_of_an_earlier_one(inputs, tmp_path):
    exutoire.export(inputs / "study.gpkg", out=tmp_path / "a.shp")
    (tmp_path / "a.qix").touch()
    exutoire.streams(inputs / "dem.tif", out=tmp_path / "streams.gpkg")
    exutoire.export(tmp_path / "streams.gpkg", out=tmp_path / "a.shp")
    parts = ["a.cpg", "a.dbf", "a.prj", "a.shp", "a.shx"]
    assert names(tmp_path) == [*parts, "a_fields.csv", "streams.gpkg"]


def test_no_input_is_overwritten_however_it_is_given(inputs, tmp_path):
    rain, curves = inputs / "rain.csv", tmp_path / "curves.csv"
    curves.write_text("return_period,a,b\n2,20,-0.7\n100,40,-0.7\n")
    basins = pd.read_csv(inputs / "basin.csv").assign(override_idf=curves)
    basins.to_csv(tmp_path / "basins.csv", index=False)
    (tmp_path / "sites.csv").write_text("station,lon,lat\nA,-72,46\nB,-71,46\n")
    shutil.copy(rain, tmp_path / "summary.csv")
    outlets = layer(tmp_path / "a_outlets.geojson", MINE.geometry)
    study = exutoire.basins(inputs / "dem.tif", outlets, out=tmp_path / "a.gpkg").path
    before = contents(tmp_path)
    for run in (
        lambda: exutoire.estimate(inputs / "basin.csv", idf=curves, out=curves),
        lambda: exutoire.estimate(tmp_path / "basins.csv", out=curves),
        lambda: exutoire.region(rain, positions=tmp_path / "sites.csv", out=tmp_path),
        lambda: exutoire.frequency(rain, laws="NO", compare=tmp_path / "summary.csv", out=tmp_path),
        lambda: exutoire.export(study, out=tmp_path / "a.geojson"),
    ):
        with pytest.raises(ExutoireError, match="is an input"):
            run()
    assert contents(tmp_path) == before


def test_more_rows_than_a_sheet_holds_are_refused(tmp_path):
    with pytest.raises(ExutoireError, match="Write them as CSV"):
        exports.write_workbook(
            tmp_path / "a.xlsx", {"quantiles": pd.DataFrame({"a": range(2**20)})}
        )
