"""The rainfall-runoff models and their calibration."""

import numpy as np
import pandas as pd
import pytest
from conftest import REAL, ROOT, needs_real_data
from hypothesis import given
from hypothesis import strategies as st
from lmoments3 import distr
from pytest import approx

import exutoire
from exutoire import ExutoireError
from exutoire.progress import listening
from exutoire.runoff import calibration, gr, search, weather
from exutoire.runoff.model import Forcing, Model

AU_SAUMON = ROOT / "sample_data" / "au_saumon.csv"
AIRGR = REAL / "rainfall_runoff" / "airgr"
GR4J = {"model": "gr4j", "params": "350,0,90,1.7"}


def weather_of(count, step_h=24, seed=1):
    """Synthetic, with a winter."""
    generator = np.random.default_rng(seed)
    times = pd.date_range("2001-01-01", periods=count, freq=f"{step_h}h")
    season = -np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 20) / 365)
    is_wet = generator.uniform(size=count) < 0.35
    return pd.DataFrame(
        {
            "time": times,
            "precipitation_mm": (is_wet * generator.exponential(9 * step_h / 24, count)).round(2),
            "temperature_c": (5 + 15 * season + generator.normal(0, 4, count)).round(1),
            "pet_mm": ((1.5 + 1.5 * season) * step_h / 24).round(3),
        }
    )


def saved(table, path):
    table.to_csv(path, index=False)
    return path


def score(result, period, name="nse"):
    return result["scores"].set_index("period").loc[[period], name].iloc[0]


def parameters(result):
    return result["parameters"].set_index("parameter")["value"]


def codes(result):
    return set(result["warnings"]["code"])


@needs_real_data
def test_gr4j_gives_airgrs_stored_run(tmp_path):
    table = pd.read_csv(AIRGR / "L0123001.csv")
    table = table[table["date"].str[-4:].astype(int).between(1989, 1999)]
    result = exutoire.simulate(
        saved(table, tmp_path / "a.csv"), model="gr4j", params=[257.238, 1.012, 88.235, 2.208]
    )
    expected = pd.read_csv(AIRGR / "simGR4J_airGR_outputs.csv")["Qsim"]
    flows = result["flows"].query("period == 'simulation'")["q_mm"]
    assert flows.tolist() == approx(expected.tolist(), abs=1e-5)


@needs_real_data
def test_gr4j_gives_the_spreadsheets_run():
    path = REAL / "rainfall_runoff" / "gr4j_example_data.csv"
    x1, x3, x4 = np.exp([5.76865628090826, 4.24316129943456, -0.117506799276908])
    params = [x1, np.sinh(1.61742503661094), x3, x4 + 0.5]
    result = exutoire.simulate(path, model="gr4j", params=params, production_pct=60, routing_pct=70)
    expected = pd.read_csv(path)["qsim_excel"]
    assert result["flows"]["q_mm"].tolist() == approx(expected.tolist(), abs=1e-6)


@needs_real_data
def test_gr4h_gives_airgrs_error():
    params = "521.113,-2.918,218.009,4.124"
    result = exutoire.simulate(AIRGR / "L0123003.csv", model="gr4h", params=params, warm_up_days=60)
    assert score(result, "whole", "rmse_mm") == approx(0.07847187, abs=5e-6)


def test_one_step_of_each_model_by_hand():
    """X1 100, X2 1, X3 50, X4 0.5, so that all is delivered at once; 20 mm of net rain."""
    wetting = np.tanh(0.2)
    kept = 100 * (1 - 0.3**2) * wetting / (1 + 0.3 * wetting)
    for name, fifth, k, exchange in (
        ("gr4j", [], 9 / 4, 0.5**3.5),
        ("gr4h", [], 21 / 4 / 24**0.25, 0.5**3.5),
        ("gr5inrs", [1.5], 1.5, 0.5**3.5),
        ("gr5h", [0.2], 21 / 4 / 24**0.25, 0.5 - 0.2),
    ):
        routed = 20 - kept + (30 + kept) * (1 - (1 + ((30 + kept) / (100 * k)) ** 4) ** -0.25)
        store = 25 + 0.9 * routed + exchange
        expected = store * (1 - (1 + (store / 50) ** 4) ** -0.25) + 0.1 * routed + exchange
        run = gr.run(
            name, np.array([100, 1, 50, 0.5, *fifth]), 24, np.array([22.0]), np.array([2.0])
        )
        assert run.flows_mm == approx([expected]), name


@pytest.mark.parametrize("step_h", [1, 3, 24])
@given(
    name=st.sampled_from(list(gr.STRUCTURES)),
    shares=st.lists(st.floats(0, 1), min_size=7, max_size=7),
    has_snow=st.booleans(),
    interception_mm=st.sampled_from([0, 1.5]),
    seed=st.integers(0, 1000),
)
def test_the_water_balance_closes(step_h, name, shares, has_snow, interception_mm, seed):
    table = weather_of(3000, step_h, seed)
    series = (
        table[column].to_numpy() for column in ("precipitation_mm", "pet_mm", "temperature_c")
    )
    forcing = Forcing(table["time"].to_numpy(), step_h, *series, np.zeros(3000))
    blank = Model(name, np.zeros(gr.STRUCTURES[name].size + 2 * has_snow))
    ranges = calibration.ranges_of(blank, step_h)
    values = [
        low + share * (high - low) for (low, high, *_), share in zip(ranges, shares, strict=False)
    ]
    flows_mm, _, balance = Model(name, np.array(values), 200.0, interception_mm).simulate(forcing)
    assert flows_mm.min() >= 0
    spent_mm = flows_mm.sum() + balance["evaporation_mm"] + balance["storage_mm"]
    assert spent_mm == approx(table["precipitation_mm"].sum() + balance["exchange_mm"], abs=1e-6)
    assert 0 <= balance["evaporation_mm"] <= table["pet_mm"].sum() + 1e-6


def test_snow_by_hand():
    precipitation, temperatures = np.array([40.0, 8, 0, 0]), np.array([-10.0, 1, 4, 5])
    snowfall = weather.snowfall_mm(precipitation, temperatures)
    assert snowfall.tolist() == [40, 4, 0, 0]
    # The pack's state is -5, -2, then 0. Melt: (0.1 + 0.9 × 44/88) × 3 × 4, and so on.
    water, packs = weather.melt(precipitation, snowfall, temperatures, 0.5, 3.0, 88.0)
    assert water == approx([0, 4, 6.6, (0.1 + 0.9 * 37.4 / 88) * 15])
    assert packs[:3] == approx([40, 44, 37.4])


def test_oudin_against_the_faos_radiation():
    """FAO-56, example 8: 32.2 MJ/m² on 3 September at 20° S. Oudin: Re/2.45 × (T + 5)/100."""
    hours = np.datetime64("2001-09-03T00") + np.arange(0, 24, 3)
    [daily] = weather.oudin_mm(hours[:1], np.array([15.0]), -20, 24)
    assert daily == approx(32.2 / 2.45 * 0.2, rel=0.02)
    by_step = weather.oudin_mm(hours, np.linspace(5, 25, 8), -20, 3)
    assert by_step / daily == approx([0, 0, 0.176, 0.324, 0.324, 0.176, 0, 0])
    assert weather.oudin_mm(hours[:1], np.array([-6.0]), 46, 24) == 0


def test_scores_by_hand():
    found = calibration.scores(np.array([2.0, 4, 6]), np.array([1.0, 2, 3]))
    expected = {"rmse_mm": (14 / 3) ** 0.5, "nse": -6, "kge": 1 - 2**0.5, "bias_pct": 100}
    assert found == approx({"count": 3, **expected})


def test_the_search_finds_the_least_of_many_hollows_on_any_number_of_cores(monkeypatch):
    def rastrigin(point):
        x = 10 * point - 4
        return float(np.sum(x**2 + 10 - 10 * np.cos(2 * np.pi * x)))

    starts = [(np.zeros(3), np.ones(3))] * 4
    best = search.minimise(rastrigin, starts, 1, 50_000)
    assert best.point == approx([0.4] * 3, abs=1e-3)
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    assert search.minimise(rastrigin, starts, 1, 50_000).point.tolist() == best.point.tolist()


@pytest.mark.parametrize(
    ("model", "step_h", "truth"),
    [("gr4j", 24, [320, -1.2, 70, 2.3, 0.4, 3.5]), ("gr5inrs", 3, [250, 0.4, 110, 6, 3, 0.9, 0.5])],
)
def test_known_parameters_are_recovered_through_gaps(tmp_path, model, step_h, truth):
    """The inertia of the pack only shifts the step at which melt starts, so it needs many thaws."""
    table = weather_of(8800, step_h)
    made = exutoire.simulate(
        saved(table, tmp_path / "a.csv"), model=model, params=truth, area_km2=36
    )
    assert made["flows"]["q_m3s"].tolist() == approx((made["flows"]["q_mm"] * 10 / step_h).tolist())
    table["q_m3s"] = made["flows"]["q_m3s"].mask(table.index % 7 == 0)
    result = exutoire.calibrate(saved(table, tmp_path / "b.csv"), model=model, area_km2=36)
    assert parameters(result).iloc[: len(truth)].tolist() == approx(truth, rel=0.02)
    assert score(result, "validation") > 0.9999


@needs_real_data
@pytest.mark.parametrize(
    ("model", "published"),
    [
        ("gr4h", "711.6766,-1.158469,150.5561,4.686093"),
        ("gr5h", "804.0022,-0.1898488,137.7525,3.043663,0.1951163"),
    ],
)
def test_calibration_does_as_well_as_airgrs(model, published):
    path, options = AIRGR / "L0123003.csv", {"model": model, "warm_up_days": 366}
    theirs = score(exutoire.simulate(path, params=published, **options), "whole")
    assert score(exutoire.calibrate(path, calibration_pct=100, **options), "whole") >= theirs > 0.8


@pytest.fixture(scope="module")
def au_saumon(tmp_path_factory):
    steps = []
    with listening(lambda fraction, _: steps.append(fraction)):
        result = exutoire.calibrate(AU_SAUMON, out=tmp_path_factory.mktemp("au_saumon"), lang="en")
    assert len(steps) > 10
    assert steps == sorted(steps)
    return result


def test_au_saumon_validates(au_saumon):
    flows = au_saumon["flows"]
    later = flows[(flows["period"] == "validation") & flows["time"].dt.month.between(3, 11)]
    errors, observed = later["q_mm"] - later["observed_mm"], later["observed_mm"]
    nse = 1 - (errors**2).sum() / ((observed - observed.mean()) ** 2).sum()
    assert score(au_saumon, "validation") == approx(nse)
    assert nse >= 0.7
    assert au_saumon["scores"]["year"].dropna().tolist() == list(range(1976, 2004))
    assert "flood_bias" in codes(au_saumon)


def test_a_fifth_parameter_does_no_worse_than_the_four_that_it_extends(tmp_path):
    """Here a wide hollow, with almost no production store, hides the deeper one."""
    path = saved(pd.read_csv(AU_SAUMON).head(3000), tmp_path / "a.csv")
    four, five = (
        score(exutoire.calibrate(path, model=model, calibration_pct=100), "calibration")
        for model in ("gr4h", "gr5inrs")
    )
    assert five >= four


@needs_real_data
def test_piscataquis_validates_from_temperature_alone(tmp_path):
    path = REAL / "rainfall_runoff/camels_01031500/01031500_05_model_output.txt"
    names = {
        "YR": "year",
        "MNTH": "month",
        "DY": "day",
        "PRCP": "p",
        "TAIR": "t",
        "OBS_RUN": "q_mm",
    }
    table = pd.read_csv(path, sep=r"\s+")[list(names)].rename(columns=names)
    result = exutoire.calibrate(saved(table, tmp_path / "a.csv"), latitude=45.06)
    assert score(result, "validation") >= 0.7


def test_observed_floods_are_those_of_lmoments3(au_saumon):
    table = pd.read_csv(AU_SAUMON, parse_dates=["date"]).query(
        "date >= '1976' & 6 <= date.dt.month <= 11"
    )
    maxima = table.groupby(table["date"].dt.year)["q_mm"].max()
    rows = au_saumon["quantiles"].query("source == 'observed'")
    expected = distr.gev.ppf(1 - 1 / rows["return_period"], **distr.gev.lmom_fit(maxima.tolist()))
    assert rows["q_mm"].tolist() == approx(expected.tolist(), rel=1e-4)


def test_saved_parameters_give_the_same_flows_and_keep_their_snow_cover(au_saumon, tmp_path):
    params = au_saumon.path / "parameters.csv"
    again = exutoire.simulate(AU_SAUMON, params=params)
    assert again["flows"]["q_mm"].tolist() == approx(au_saumon["flows"]["q_mm"].tolist(), rel=1e-6)
    warmer = pd.read_csv(AU_SAUMON).eval("temperature_c = temperature_c + 4").drop(columns="q_mm")
    future = exutoire.simulate(saved(warmer, tmp_path / "a.csv"), params=params)
    assert parameters(future)["full_cover_mm"] == approx(parameters(again)["full_cover_mm"])
    assert future["flows"]["snow_mm"].max() < again["flows"]["snow_mm"].max()
    assert set(future["quantiles"]["source"]) == {"simulated"}
    with pytest.raises(ExutoireError, match="steps of 24 h, and the forcing has 3 h"):
        exutoire.simulate(saved(weather_of(99, 3), tmp_path / "b.csv"), params=params)


def test_a_wrong_area_and_a_missing_snow_are_flagged(tmp_path):
    table = pd.read_csv(AU_SAUMON).head(2000).eval("q_mm = 10 * q_mm")
    result = exutoire.calibrate(saved(table, tmp_path / "a.csv"), snow="no", most_runs=500)
    assert codes(result) >= {"snow_ignored", "large_exchange", "poor_simulation", "not_settled"}


def test_french_columns_and_a_calendar_without_leap_days(tmp_path):
    table = weather_of(1500).query("~(time.dt.month == 2 & time.dt.day == 29)")
    clean = exutoire.simulate(saved(table, tmp_path / "a.csv"), **GR4J)
    assert any("29 February" in notice for notice in clean.notices)
    table.columns = ["Date", "Précipitations (mm)", "Température (°C)", "ETP (mm)"]
    table.to_csv(
        tmp_path / "b.csv",
        sep=";",
        decimal=",",
        encoding="cp1252",
        date_format="%d/%m/%Y",
        index=False,
    )
    french = exutoire.simulate(tmp_path / "b.csv", model="gr4j", params="350; 0; 90; 1,7")
    assert french["flows"].equals(clean["flows"])


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda table: table.drop([10, 11, 40]), {}, "2001-01-11 → 2001-01-12; 2001-02-10"),
        (lambda table: table.assign(pet_mm=table["pet_mm"].drop(5)), {}, "pet_mm.*2001-01-06"),
        (lambda table: table.replace({"precipitation_mm": {0: -999}}), {}, "gaps in precip"),
        (lambda table: table.eval("temperature_c = temperature_c + 273"), {}, "Check its unit"),
        (lambda table: table[::-1], {}, "Sort the rows"),
        (lambda table: table[::7], {}, "168 h"),
        (lambda table: table.drop(columns="pet_mm"), {}, "--latitude"),
        (lambda table: table.assign(q_m3s=1), {}, "--area-km2"),
        (lambda table: table.assign(temperature_c=""), {"params": "350,0,90,2,0,3"}, "Snow needs"),
        (lambda table: table, {"params": "350,0,90"}, "Give x1, x2, x3, x4"),
        (lambda table: table, {"params": "90,350,0,1.7"}, "x3 is 0"),
        (lambda table: table, {"model": None}, "--model is missing"),
        (lambda table: table, {"months": "13"}, "not months"),
        (lambda table: table, {"interception": True}, "Only gr5h"),
    ],
)  # fmt: skip
def test_bad_forcing_and_settings_are_named(tmp_path, spoil, options, message):
    path = saved(spoil(weather_of(100)), tmp_path / "a.csv")
    with pytest.raises(ExutoireError, match=message):
        exutoire.simulate(path, out=tmp_path / "out", **GR4J | options)
    assert not (tmp_path / "out").exists()


def test_calibration_needs_flows(tmp_path):
    with pytest.raises(ExutoireError, match="q_mm or q_m3s"):
        exutoire.calibrate(saved(weather_of(900), tmp_path / "a.csv"))
