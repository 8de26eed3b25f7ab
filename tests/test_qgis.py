"""The built ZIP in real QGIS, in an empty profile. The scenarios are in `in_qgis/`."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import psutil
import pytest
from conftest import GAUGED, ROOT, VALLEY, command
from pytest import approx

from exutoire.tools.declaration import TOOLS

NAME = "<b>x</b> =1+1"
SCRIPTS = ROOT / "tests" / "in_qgis"
DEM, COVER, ROADS = (VALLEY / name for name in ("dem.tif", "landcover.tif", "roads.geojson"))


@pytest.fixture(scope="module", autouse=True)
def _needs_qgis():
    if not (shutil.which("qgis") and shutil.which("xvfb-run")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("QGIS or Xvfb is missing")


def environment(folder, **more):
    """QGIS's bindings belong to the system's Python, which must come first."""
    ours = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("EXUTOIRE_", "PYTHON", "VIRTUAL_ENV", "PIP_FIND_LINKS"))
    }
    folder.chmod(0o700)
    path = f"/usr/bin:/bin:{os.environ['PATH']}"
    return (
        ours
        | {"PATH": path, "XDG_RUNTIME_DIR": str(folder), "EXUTOIRE_TEST_FOLDER": str(folder)}
        | {name: str(value) for name, value in more.items()}
    )


def play(scenario, folder, plugin_zip, lang="en", **more):
    qgis = [
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--lang",
        lang,
        "--profiles-path",
        folder / "profile",
    ]
    done = subprocess.run(
        [
            "xvfb-run",
            "-a",
            "-s",
            "-screen 0 1500x950x24",
            "timeout",
            "-k",
            "10",
            "600",
            *qgis,
            "--code",
            SCRIPTS / f"{scenario}.py",
        ],
        env=environment(folder, EXUTOIRE_ZIP=plugin_zip, EXUTOIRE_TEST_SCRIPTS=SCRIPTS, **more),
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
        cwd=folder,
    )
    assert (folder / "facts.json").exists(), done.stderr[-3000:]
    facts = json.loads((folder / "facts.json").read_text())
    assert not facts["errors"], "\n".join(facts["errors"])
    assert done.returncode == 0, done.stderr[-3000:]
    ours = [
        process.info["cmdline"]
        for process in psutil.process_iter(["cmdline", "environ"])
        if (process.info["environ"] or {}).get("EXUTOIRE_TEST_FOLDER") == str(folder)
    ]
    assert not [line for line in ours if "exutoire.worker" in line]
    return facts | {"folder": folder}


@pytest.fixture(scope="module")
def user(tmp_path_factory, plugin_zip):
    """Installs the engine as an office with no connection would, from a folder of wheels."""
    wheels = tmp_path_factory.mktemp("wheels")
    needed = json.loads((ROOT / "plugin" / "tools.json").read_text("utf-8"))["requirements"]
    subprocess.run(
        [
            sys.executable,
            "-m",
            "pip",
            "download",
            "-q",
            "--only-binary",
            ":all:",
            "-d",
            wheels,
            *needed,
        ],
        check=True,
    )
    folder = tmp_path_factory.mktemp("user")
    yield play(
        "new_user",
        folder,
        plugin_zip,
        EXUTOIRE_TEST_WHEELS=wheels,
        EXUTOIRE_TEST_PYTHON=sys.executable,
        PIP_COMPILE="false",  # Python compiles the few modules that it imports
    )
    for large in (wheels, folder / "profile"):
        shutil.rmtree(large)


@pytest.fixture(scope="module")
def toolbox(tmp_path_factory, plugin_zip):
    return play(
        "toolbox", tmp_path_factory.mktemp("toolbox"), plugin_zip, EXUTOIRE_PYTHON=sys.executable
    )


@pytest.fixture(scope="module")
def stations(tmp_path_factory, plugin_zip):
    return play(
        "stations", tmp_path_factory.mktemp("stations"), plugin_zip, EXUTOIRE_PYTHON=sys.executable
    )


@pytest.fixture(scope="module")
def runoff(tmp_path_factory, plugin_zip):
    return play(
        "runoff", tmp_path_factory.mktemp("runoff"), plugin_zip, EXUTOIRE_PYTHON=sys.executable
    )


@pytest.fixture(scope="module")
def stored(tmp_path_factory, plugin_zip):
    return play(
        "stored", tmp_path_factory.mktemp("stored"), plugin_zip, EXUTOIRE_PYTHON=sys.executable
    )


def test_installing_fails_readably_cancels_and_then_succeeds(user):
    status, log = user["failed_install"]
    assert "Installing the libraries" in status
    assert "No matching distribution" in log
    assert user["cancelled_install"] == [True, False]
    assert user["heavy_modules"] == []


def test_the_sample_is_ready_to_click(user):
    assert user["guessed"] == ["DEM (synthetic)", "Land cover (synthetic)", "Roads (synthetic)"]
    assert user["streams_before_click"] > 500
    assert user["marker_shown"]
    assert user["labelled"]


def test_clicks_give_the_values_of_the_command_line(user, tmp_path):
    clicked = user["clicked"]
    rows = [
        f"{name},{row['given_x']},{row['given_y']}\n" for name, row in clicked["outlets"].items()
    ]
    (outlets := tmp_path / "outlets.csv").write_text("id,x,y\n" + "".join(rows))
    words = [
        "--dem",
        DEM,
        "--landcover",
        COVER,
        "--roads",
        ROADS,
        "--outlets",
        outlets,
        "--crs",
        "EPSG:32187",
    ]
    assert command("floods", *words, "--out", tmp_path / "out.gpkg").returncode == 0
    expected = (
        gpd.read_file(tmp_path / "out.gpkg", layer="basins").set_index("id").select_dtypes("number")
    )
    assert list(clicked["basins"]) == list(clicked["channels"]) == ["Basin 1", "Basin 2", "Basin 3"]
    for name, row in expected.iterrows():
        assert {key: clicked["basins"][name][key] for key in row.index} == approx(row.to_dict())


def test_a_click_off_the_dem_says_so(user):
    message, count = user["outside"]
    assert ("outside the DEM" in message, count) == (True, 3)


def test_the_map_and_the_panel_follow_the_scenario(user):
    expression, panel = user["future"]
    assert expression == '"q100" * (1 + "change_rcp85_2071_2100_pct" / 100)'
    assert f"\n{1.56 * user['clicked']['basins']['Basin 2']['q100']:.1f}\n" in panel
    assert "Time given by the tree" in user["basin_panel"]
    assert user["network"][0] > 50
    assert user["network"][1] == expression


def test_overrides_change_the_flows_and_are_recorded(user):
    before, (built, outlet) = user["clicked"]["basins"]["Basin 2"], user["built_over"]
    assert built["q100"] == approx(before["q100"] * (0.45 + 0.9) / 2 / before["runoff_coefficient"])
    assert outlet["override_cover"] == "forest=50;urban_high=50"
    overridden, station = user["overridden"]
    assert [overridden[name] for name in ("runoff_coefficient", "tc_h", "idf_name")] == [
        0.3,
        2,
        station,
    ]
    redrawn, drawn_km2, copy_is_gone = user["redrawn"]
    assert redrawn["area_km2"] == approx(drawn_km2, rel=1e-3)
    assert {"user_polygon", "override"} <= set(redrawn["flags"].split(","))
    assert copy_is_gone
    assert (user["undone"]["q100"], user["undone"]["flags"]) == (before["q100"], before["flags"])


def test_a_study_is_renamed_pruned_exported_and_reopened(user):
    folder = user["folder"]
    assert user["pruned"] == user["opened"] == [NAME, "Basin 1"]
    assert (folder / "export.pdf").read_bytes().count(b"/Type /Page\n") > 6
    assert NAME in [
        cell.value for cell in openpyxl.load_workbook(folder / "export.xlsx")["basins"]["A"]
    ]
    assert all(
        (folder / f"export.{suffix}").stat().st_size for suffix in ("html", "csv", "geojson", "shp")
    )
    assert user["emptied"] == [0, ""]
    count, dem, panel = user["reopened"]
    assert (count, dem, "Rational" in panel) == (23, "DEM (synthetic)", True)
    assert len(gpd.read_file(folder / "étude à moi.gpkg", layer="basins")) == 23


def test_the_engine_is_killed_cancelled_and_restarted(user):
    assert "The engine stopped" in user["killed"]
    assert (user["cancelled"], user["restarted"]) == ([True, 2], 3)


def test_twenty_clicks_then_unloading_leave_nothing(user):
    assert user["clicks"] == 20
    assert user["left_behind"] == {"processes": [], "provider": False, "widgets": [], "tool": False}


def test_the_interface_follows_qgis_into_french(tmp_path, plugin_zip):
    facts = play("french", tmp_path, plugin_zip, "fr", EXUTOIRE_PYTHON=sys.executable)
    assert facts["names"] == ["Placer un exutoire", "Débits de crue", "Bassin 1"]
    assert "Rationnelle" in facts["panel"]
    assert f"\n{facts['q100']:.1f}\n".replace(".", ",") in facts["panel"]
    assert facts["after_removal"] == ["", ""]
    assert facts["national"] == ["", approx([facts["q100"]] * 2, rel=1e-3)]
    assert "plus ancien" in facts["old_engine"]
    assert "Impossible de lancer" in facts["no_engine"]
    assert facts["candidates"] == {"win32": ["Python312/python.exe"], "darwin": ["brew/python3.12"]}


def test_the_toolbox_dialog_loads_styled_layers(toolbox, valley):
    assert toolbox["algorithms"] == sorted(TOOLS)
    assert toolbox["dialog"] == [approx(valley["basins"]["q100"].tolist()), "graduatedSymbol", True]
    assert "Give a layer (“Land cover”), or" in toolbox["refused"]
    assert toolbox["stacked"][-2:] == ["Basins", "outlets"]  # under the other results


def test_selections_filters_and_tables(toolbox):
    assert toolbox["selected"] == ["Petit ponceau"]
    assert (
        sorted(toolbox["filtered"])
        == toolbox["estimated"]
        == ["Ponceau des Érables", "Ponceau du Lac"]
    )
    assert (toolbox["folder"] / "report.html").exists()


def test_batch_mode_and_cancel(toolbox):
    assert toolbox["batch"] == approx([1, 5], rel=0.1)
    assert toolbox["cancelled"] == [False, []]


def test_twenty_runs_in_the_background(toolbox, valley):
    assert toolbox["twenty"] == [[True, 100, approx(valley["basins"]["q100"][0])]] * 20
    assert toolbox["processes"] == []


def test_the_names_of_processing_only_grow(stored):
    recorded = (ROOT / "tests" / "stored" / "processing.txt").read_text("utf-8").splitlines()
    assert sorted({*recorded} - {*stored["surface"]}) == [], "models that use these would break"
    assert sorted({*stored["surface"]} - {*recorded}) == [], "add these to processing.txt"


def test_a_stored_project_of_format_1_opens_whole(stored):
    dem = str(stored["folder"] / "dem.tif")
    assert stored["inputs"] == {"dem": dem, "cover": "forest=80,crop=20", "snap_m": "60"}
    site, panel = stored["study"]
    assert (site, "Rational" in panel) == ("Petit ponceau", True)
    assert "later Exutoire" in stored["later"]


def test_a_stored_model_chains_crossings_and_floods(stored, valley):
    assert stored["model"] == [True, approx(sorted(valley["basins"]["area_km2"])[2:], rel=0.01)]


def test_the_tools_of_stations(stations):
    folder = stations["folder"]
    assert all((folder / name).exists() for name in ("region/growth.csv", "idf/idf.csv"))
    assert stations["q2"] == [approx(15)]
    assert stations["frequency_style"] == ["graduatedSymbol", "A\n34.5 "]  # 15 + 2.326 × √70
    assert (folder / "maxima/maxima.csv").read_text("utf-8").count("\n") == 31
    assert (folder / "thaw/quantiles.csv").read_text("utf-8").count("\n") == 8


def test_each_report_is_an_output(stations):
    assert len(stations["reports"]) == 6
    for name, output in stations["reports"].items():
        report = stations["folder"] / name / "report.html"
        assert output == (str(report) if report.exists() else None)


def test_transfer_and_its_model_in_floods_follow_the_line_of_least_squares(stations):
    gauges, folder = pd.read_csv(GAUGED), stations["folder"]
    slope, intercept = np.polyfit(np.log(gauges["area_km2"]), np.log(gauges["q100"]), 1)
    target = pd.read_csv(folder / "transfer/quantiles.csv").query("return_period == 100")
    assert target["q_m3s"].tolist() == approx([np.exp(intercept) * 100**slope], rel=1e-4)
    basins = gpd.read_file(folder / "floods.gpkg", layer="basins")
    expected = np.exp(intercept) * basins["area_km2"] ** slope
    assert basins["transfer_q100"].tolist() == approx(expected.tolist(), rel=1e-4)
    assert stations["transfer_style"] == ["graduatedSymbol", "0120201\n22.1 m³/s"]


def test_qdf_reads_several_files_and_finds_the_planted_recession(stations):
    found = pd.read_csv(stations["folder"] / "qdf/parameters.csv").query("trend == 'stationary'")
    assert found["delta_days"].tolist() == approx([4, 4], rel=1e-3)
    assert found.set_index("id")["index_m3s"].to_dict() == approx(
        {"small": 100, "large": 200}, rel=1e-3
    )
    assert stations["qdf_style"][0] == "graduatedSymbol"
    assert "Daily flows is missing" in stations["no_file"]


def test_simulate_takes_typed_parameters(runoff):
    """With neither evaporation nor exchange, 5 mm a day on 172.8 km² end as 10 m³/s."""
    folder = runoff["folder"] / "typed"
    assert pd.read_csv(folder / "parameters.csv")["value"][:4].tolist() == [350, 0, 90, 1.7]
    assert pd.read_csv(folder / "flows.csv")["q_m3s"].iloc[-1] == approx(10, rel=1e-4)
    assert runoff["report"] == str(folder / "report.html")


def test_calibrate_saves_parameters_that_simulate_takes(runoff):
    calibrated, saved = (
        pd.read_csv(runoff["folder"] / name / "flows.csv") for name in ("calibrated", "saved")
    )
    unseen = calibrated.query("period == 'validation'").dropna(subset="observed_mm")
    errors = unseen["q_mm"] - unseen["observed_mm"]
    assert 1 - (errors**2).mean() / unseen["observed_mm"].var() > 0.65  # "good" in Moriasi (2007)
    assert saved["q_mm"].tolist() == approx(calibrated["q_mm"].tolist(), rel=1e-3)


def test_a_calibration_shows_progress_and_is_cancelled(runoff):
    succeeded, progress, files, processes = runoff["cancelled"]
    assert 5 < progress < 85
    assert (succeeded, files, processes) == (False, [], [])


def test_the_map_of_an_ensemble_shows_change_and_agreement(runoff):
    """The planted changes of 2041-2070 are 10 and 5 %, times the models' mean share, 0.75.

    Two models in three agree, which is a third of the way from 50 % (2.5 mm) to 100 % (8 mm).
    """
    size_mm = approx(2.5 + 5.5 / 3)
    assert runoff["markers"] == {
        "SYNT00001": [approx(7.5, abs=0.3), "#fddbc7", size_mm],
        "SYNT00002": [approx(3.75, abs=0.3), "#f7f7f7", size_mm],
    }


def test_the_changes_of_an_ensemble_are_a_scenario_of_floods(runoff):
    """At the nearest reach, the planted change of summer is 20 %, times 0.75."""
    flows = gpd.read_file(runoff["folder"] / "floods.gpkg", layer="quantiles").query(
        "method == 'rational' and return_period == 100"
    )
    now = flows.query("scenario == 'current'")["q_m3s"]
    then = flows.query("scenario == 'ensemble_rcp85' and horizon == '2071-2100'")["q_m3s"]
    assert then.tolist() == approx((1.15 * now).tolist(), rel=0.003)


def test_qgis_process(tmp_path, plugin_zip, valley):
    profile = tmp_path / "profiles" / "default"
    zipfile.ZipFile(plugin_zip).extractall(profile / "python" / "plugins")
    variables = environment(
        tmp_path,
        QGIS_CUSTOM_CONFIG_PATH=tmp_path,
        QT_QPA_PLATFORM="offscreen",
        EXUTOIRE_PYTHON=sys.executable,
    )
    # Debian 12's wrapper passes an option that the program rejects.
    program = shutil.which("qgis_process.bin") or "qgis_process"
    subprocess.run([program, "plugins", "enable", "exutoire"], env=variables, check=True)
    manual = (ROOT / "docs" / "qgis.md").read_text("utf-8")
    words = re.search("^qgis_process (.*)", manual, re.MULTILINE)[1].split()
    for file in (DEM, COVER, VALLEY / "outlets.csv"):
        shutil.copy(file, tmp_path)
    more = ["LEGEND=aafc", "MARKUP_PCT=18"]
    subprocess.run([program, *words, *more], env=variables, check=True, cwd=tmp_path)
    basins = gpd.read_file(tmp_path / "out.gpkg", layer="basins")
    assert basins["q100"].tolist() == approx(valley["basins"]["q100"].tolist())
    assert set(basins["change_markup_pct"]) == {18}
