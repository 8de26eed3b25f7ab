"""The hydrology, against the published figures and hand calculations."""

import numpy as np
import pandas as pd
import pytest
from conftest import GAUGED
from pytest import approx

import exutoire
from exutoire import ExutoireError
from exutoire.io import builtin

PLAIN = {
    "id": "a", "lon": -71.8, "lat": 45.4, "area_km2": 36, "basin_slope_pct": 5,
    "channel_length_km": 10, "channel_slope_pct": 1, "forest_pct": 100,
}  # fmt: skip
RAIN = {"idf_a": "2=20,100=40", "idf_b": -0.5}  # 20/3 and 40/3 mm/h over 9 h


@pytest.fixture
def flows(tmp_path):
    def estimate(changes=None, **options):
        pd.DataFrame([PLAIN | (changes or {})]).to_csv(tmp_path / "basin.csv", index=False)
        table = exutoire.estimate(tmp_path / "basin.csv", **(RAIN | options))["quantiles"]
        return (
            table.fillna({"horizon": ""})
            .set_index(["method", "scenario", "horizon", "return_period"])
            .sort_index()
        )

    return estimate


def current(table, method="rational", period=100):
    return table.loc[method, "current", "", period]


def test_the_gauged_basins_give_the_published_agreement():
    """Mailhot, Bolduc and Talbot's basins, as docs/validation.md describes."""
    table = exutoire.estimate(GAUGED)["quantiles"].query(
        "method == 'rational' and scenario == 'current'"
    )
    estimated = table.pivot(index="id", columns="return_period", values="q_m3s")[[2, 20, 100]]
    observed = (
        pd.read_csv(GAUGED, dtype={"id": str})
        .set_index("id")
        .loc[estimated.index, ["q2", "q20", "q100"]]
    )
    logs = np.log(estimated.to_numpy() / observed.to_numpy())
    assert len(logs) == 86
    assert np.exp(logs.mean(axis=0)) == approx([0.96, 0.97, 0.99], abs=0.005)
    assert logs.std(axis=0, ddof=1) == approx([0.58, 0.57, 0.65], abs=0.005)
    assert estimated.loc["040212"].tolist() == approx([10.01, 27.33, 43.95], abs=0.005)
    assert table.query("id == '040212'").iloc[0][["runoff_coefficient", "tc_h"]].tolist() == approx(
        [0.464, 9]
    )


def test_the_rational_flow_and_its_interval(flows):
    flow = 0.815 * 1.2 * 0.2 * (40 / 3) * 36 / 3.6
    assert current(flows())[["q_m3s", "low_m3s", "high_m3s"]].tolist() == approx(
        [flow, flow / 2.21, flow / 0.45]
    )


@pytest.mark.parametrize(
    ("slope", "coefficient"), [(3, 0.2), (3.01, 0.3), (7, 0.3), (12, 0.45), (18, 0.6), (18.1, 0.9)]
)
def test_slope_classes(flows, slope, coefficient):
    found = current(flows({"basin_slope_pct": slope, "forest_pct": 0, "crop_pct": 100}))
    assert found["runoff_coefficient"] == approx(coefficient)
    assert "near_slope_class" in found["flags"]


@pytest.mark.parametrize(
    ("storage", "length_km", "hours", "other"),
    [
        (0, 17, 9, None),
        (0, 20, 9, 13),
        (0, 21, 13, 9),
        (10, 30, 13, 17),
        (15, 30, 17, None),
        (15, 40, 28, None),
    ],
)
def test_the_tree_and_its_thresholds(flows, storage, length_km, hours, other):
    table = flows(
        {
            "channel_length_km": length_km,
            "lake_pct": 0.4 * storage,
            "wetland_pct": 0.6 * storage,
            "forest_pct": 100 - storage,
        }
    )
    assert current(table)["tc_h"] == hours
    assert ("near_tc_threshold" in current(table)["flags"]) == bool(other)
    if other:
        assert current(table, "rational_other_tc")["q_m3s"] == approx(
            current(table)["q_m3s"] * (hours / other) ** 0.5
        )


@pytest.mark.parametrize(
    ("tc", "minutes"),
    [
        ("airport", 3.26 * 0.9 * 100),
        ("bransby_williams", 570 / 3600**0.1),
        ("kirpich", 0.0195 * 10_000**0.77 * 100**0.385),
        ("1,5", 90),
    ],
)
def test_other_times_have_no_correction_and_no_interval(flows, tc, minutes):
    found = current(flows(tc=tc))
    assert found[["tc_h", "q_m3s"]].tolist() == approx(
        [minutes / 60, 0.2 * 40 / (minutes / 60) ** 0.5 * 10]
    )
    assert np.isnan(found["low_m3s"])
    assert "uncalibrated_tc" in found["flags"]


def test_a_tiny_basin_also_gets_a_classical_time(flows):
    table = flows({"area_km2": 0.1, "channel_length_km": 0.4})
    assert "small_basin" in current(table)["flags"]
    assert current(table, "rational_classical")["tc_h"] == approx(3.26 * 0.9 * 20 / 60)


def test_hp40_gives_the_regulations_example(flows):
    found = current(flows({"area_km2": 75, "lake_pct": 5, "forest_pct": 95}), "hp40", 20)
    assert (found["q_m3s"], found["flags"]) == (approx(29.7, abs=0.05), "daily_mean")
    assert np.isnan(current(flows({"area_km2": 75}), "hp40", 20)["q_m3s"])
    assert "hp40" not in flows().index


@pytest.mark.parametrize(
    ("changes", "flag"),
    [
        ({"area_km2": 101}, "large_basin"),
        ({"area_km2": 251}, "area_out_of_range"),
        ({"lat": 55}, "outside_region"),
        ({"urban_pct": 21, "forest_pct": 79}, "urban"),
        ({"channel_slope_pct": 0}, "flat_channel"),
    ],
)
def test_what_lies_outside_the_domain_is_flagged(flows, changes, flag):
    assert flows(changes)["flags"].str.contains(flag).all()
    assert not flows()["flags"].str.contains(flag).any()


def test_future_flows(flows):
    table = flows(warming_c=2, markup_pct=18)["q_m3s"]
    for method in ("rational", "regional"):
        factors = table[method].xs(100, level="return_period") / table[method, "current", "", 100]
        assert factors["rcp45"].tolist() == approx([1.09, 1.18, 1.255])
        assert factors["rcp85"].tolist() == approx([1.11, 1.30, 1.56])
        assert [factors["warming", ""], factors["markup", ""]] == approx([1.07**2, 1.18])


def test_another_time_takes_the_table_by_duration(flows):
    future = flows(tc=2).loc["rational", "rcp45", "2011-2040", 100]
    assert future[["markup_pct", "markup_source"]].tolist() == [9.0, "by_duration"]
    assert (
        "markup_extrapolated" in flows(tc=0.5).loc["rational", "rcp45", "2011-2040", 100]["flags"]
    )


def test_further_return_periods_are_interpolated_in_their_logarithm(flows):
    share = np.log(30 / 25) / np.log(2)
    found = current(flows(return_periods=[30]), period=30)
    assert found[["weight", "correction"]].tolist() == approx(
        [1 + 0.1 * share, 0.786 + 0.013 * share]
    )
    for periods in ("0.5", "1", "1000", "x"):
        with pytest.raises(ExutoireError, match="2 to 350"):
            flows(return_periods=periods)


def test_a_method_file_drives_the_result(flows, tmp_path):
    text, own = (builtin.DATA / "method.toml").read_text("utf-8"), tmp_path / "own.toml"
    own.write_text(
        text.replace("at_most = 9", "at_most = 4").replace(
            "forest = [0.20, 0.20", "forest = [0.20, 0.40"
        ),
        "utf-8",
    )
    assert current(flows(method_file=own))["q_m3s"] == approx(current(flows())["q_m3s"] * 2 * 1.5)
    faults = {
        "lake = 0.80": "lake = 80",
        '"storage_pct"': '"storage"',
        "format = 1": "format = 2",
        "[tree]": "[tree",
    }
    for (old, new), cause in zip(
        faults.items(), ("runoff.lake", "tree.variable", "later", "TOML"), strict=True
    ):
        own.write_text(text.replace(old, new), "utf-8")
        with pytest.raises(ExutoireError, match=cause):
            flows(method_file=own)


def test_with_no_rain_station_only_the_regional_estimate_is_given(flows):
    table = flows({"lon": -81.0, "lat": 43.5}, idf_a=None, idf_b=None)
    assert set(table.index.get_level_values("method")) == {"regional"}
    assert table["flags"].str.contains("no_idf").all()


def test_flows_rise_with_return_period_and_area(flows):
    random = np.random.default_rng(5)
    for _ in range(15):
        shares = dict(
            zip(
                ("forest_pct", "crop_pct", "lake_pct"),
                100 * random.dirichlet([4, 2, 0.3]),
                strict=True,
            )
        )
        site = shares | {
            "basin_slope_pct": random.uniform(1, 25),
            "lon": random.uniform(-73.5, -71),
            "lat": random.uniform(45.2, 46.5),
        }
        area = np.exp(random.uniform(0, 4))
        small, large = (
            flows(
                site | {"area_km2": each, "channel_length_km": 1.5 * each**0.5},
                idf_a=None,
                idf_b=None,
            )
            for each in (area, 3 * area)
        )
        for method in ("rational", "regional"):
            one, other = (table.loc[method, "current", ""] for table in (small, large))
            assert (np.diff(one[["low_m3s", "q_m3s", "high_m3s"]], axis=0) > 0).all()
            assert (other["q_m3s"] > one["q_m3s"]).all()
