"""What was written against a release keeps working, and what was stored with it keeps opening."""

import shutil

import pandas as pd
import pytest
import surface
from conftest import GAUGED, ROOT
from pytest import approx

import exutoire
from exutoire import ExutoireError, console

STORED = ROOT / "tests" / "stored"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return dict(surface.results(tmp_path_factory.mktemp("surface")))


def test_the_public_surface_only_grows(results):
    present, recorded = surface.facts(results), surface.recorded()
    assert sorted(recorded - present) == [], "programs that use these would break"
    assert sorted(present - recorded) == [], "run tests/surface.py to record these"


@pytest.mark.parametrize("tool", console.SUMMARIES)
def test_the_shell_shows_the_main_figures(results, tool, capsys):
    console.show_result(tool, results[tool], None)
    assert "T = 100" in capsys.readouterr().out


@pytest.fixture
def basin(tmp_path):
    """Forest on a slope of 5 %, so that C is 0.2; and 36 km², so that A / 3.6 is 10."""
    row = {"area_km2": 36, "basin_slope_pct": 5, "channel_length_km": 9, "channel_slope_pct": 1}
    table = pd.DataFrame([row | {"forest_pct": 100, "lon": -71.64, "lat": 45.39}])
    table.to_csv(tmp_path / "basin.csv", index=False)
    return tmp_path / "basin.csv"


def flow(result, method="rational", scenario="current"):
    wanted = f"method == '{method}' & scenario == '{scenario}' & return_period == 100"
    return result["quantiles"].query(wanted)["q_m3s"].iloc[-1]


def test_a_method_file_of_format_1(basin):
    options = {
        "idf_a": "2=20,100=45",
        "idf_b": -0.5,
        "method_file": STORED / "method_format_1.toml",
    }
    assert flow(exutoire.estimate(basin, **options)) == approx(0.815 * 1.2 * 0.2 * 45 / 3 * 10)


def test_a_regional_model_of_format_1(basin):
    """Its synthetic gauges have Q100 = 3 A^0.5, give or take 10 %."""
    result = exutoire.estimate(basin, regional_model=STORED / "model_format_1.json")
    assert flow(result, "transfer") == approx(18, rel=0.01)


def test_parameters_of_format_1():
    weather = ROOT / "sample_data" / "au_saumon.csv"
    stored = exutoire.simulate(weather, params=STORED / "parameters_format_1.csv")["flows"]
    typed = exutoire.simulate(weather, model="gr4j", params="270,-0.1,35,2.3,0.3,4.4")["flows"]
    assert stored["q_m3s"].tolist() == approx((typed["q_mm"] * 864 / 86.4).tolist(), rel=1e-6)


def test_a_folder_of_format_1_feeds_floods_and_is_replaced(basin, tmp_path):
    """Its synthetic maxima are 11 to 25 mm in 1 h, whose deviation is the root of 20."""
    folder = shutil.copytree(STORED / "idf_format_1", tmp_path / "idf")
    result = exutoire.estimate(basin, idf=folder / "idf.csv", tc=1)
    assert flow(result) == approx(0.2 * (18 + 3.1367 * 20**0.5) * 10, rel=1e-3)
    maxima = shutil.copy(folder / "maxima.csv", tmp_path)
    exutoire.idf(maxima, out=folder, return_periods="2,50")
    assert set(pd.read_csv(folder / "idf.csv")["return_period"]) == {2, 50}


def test_changes_of_format_1(basin):
    """From the synthetic ensemble, whose nearest reach gains 15 % by 2100."""
    result = exutoire.estimate(basin, changes=STORED / "changes_format_1.csv")
    assert flow(result, scenario="ensemble_rcp85") / flow(result) == approx(1.15, abs=0.003)


@pytest.mark.parametrize(
    ("name", "version", "option"),
    [
        ("method_format_1.toml", "format = 1", "method_file"),
        ("model_format_1.json", '"format_version": 1', "regional_model"),
        ("parameters_format_1.csv", "format_version,1", "params"),
    ],
)
def test_a_later_format_asks_for_an_upgrade(tmp_path, name, version, option):
    text = (STORED / name).read_text("utf-8")
    (tmp_path / name).write_text(text.replace(version, version[:-1] + "99"), "utf-8")
    with pytest.raises(ExutoireError, match="later Exutoire"):
        tool = exutoire.simulate if option == "params" else exutoire.estimate
        tool(GAUGED, **{option: tmp_path / name})
