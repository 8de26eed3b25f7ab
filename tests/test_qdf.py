"""Flood-duration-frequency, on synthetic regions of known parameters and on real records."""

import numpy as np
import pandas as pd
import pytest
from conftest import REAL, needs_real_data
from pytest import approx
from scipy import optimize, stats

import exutoire
from exutoire import ExutoireError
from exutoire.regional import qdf

DAYS, YEARS = np.array([1.0, 5, 7, 9, 13, 15]), np.arange(1964.0, 2004)
LAW = stats.genextreme(0.05, 0, 0.15)  # shifted below to a mean of one
SLOPE = -0.015  # of the index a year, as a share of its value in mid-period


def growth(share):
    return 1 + LAW.ppf(share) - LAW.mean()


def true_flow(area_km2, days, period, year):
    index = 0.5 * area_km2**0.9 * (1 + SLOPE * (year - YEARS.mean()))
    return index * growth(1 - 1 / period) / (1 + days / (2 * area_km2**0.3))


def synthetic_floods(areas_km2, seed=1, index=SLOPE, delta=0.0, spread=0.0):
    generator, times = np.random.default_rng(seed), YEARS - YEARS.mean()
    draws = growth(generator.uniform(size=(len(areas_km2), len(YEARS))))
    peaks = 0.5 * areas_km2[:, None] ** 0.9 * (1 + index * times)
    peaks *= 1 + (draws - 1) * (1 + spread * times)
    deltas = 2 * areas_km2[:, None] ** 0.3 * (1 + delta * times)
    deltas *= np.exp(generator.normal(0, 0.1, deltas.shape))
    return qdf.Floods(DAYS, YEARS, peaks[..., None] / (1 + DAYS / deltas[..., None]))


def daily_table(areas_km2):
    """Recessions from 1 April, whose mean over d days is the flood of that duration."""
    tables, lengths = [], np.arange(1, 31)
    for name, floods in enumerate(synthetic_floods(areas_km2).flows_m3s):
        rates = (floods[:, :1] - floods[:, 1:2]) / (5 * floods[:, 1:2] - floods[:, :1])
        volumes = floods[:, :1] * (1 + rates) * lengths / (1 + rates * lengths)
        dates = [f"{year:.0f}-04-{day:02}" for year in YEARS for day in lengths]
        flows = np.diff(volumes, prepend=0).ravel()
        tables.append(pd.DataFrame({"station": f"g{name}", "date": dates, "flow": flows}))
    return pd.concat(tables)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, areas_km2 = tmp_path_factory.mktemp("qdf"), np.geomspace(225, 280, 16)
    daily_table(areas_km2).to_csv(folder / "flows.csv", index=False)
    gauges = {
        "id": [f"g{name}" for name in range(16)],
        "area_km2": areas_km2,
        "lon": -72,
        "lat": 46,
    }
    pd.DataFrame(gauges).to_csv(folder / "gauges.csv", index=False)
    (folder / "targets.csv").write_text("id,area_km2\nmiddle,250\nlarge,900\n")
    return exutoire.qdf(
        folder / "flows.csv",
        descriptors=folder / "gauges.csv",
        targets=folder / "targets.csv",
        season="04-01:04-30",
        return_periods="5,100",
        confidence_pct=99.9,
    )


def test_a_known_region_gives_back_delta_the_trend_and_the_quantiles(study):
    chosen = "id == 'middle' and trend == 'non_stationary'"
    fitted = study["parameters"].query(f"{chosen} and neighbourhood == 'all'").iloc[0]
    assert fitted["delta_days"] == approx(2 * 250**0.3, rel=0.02)
    assert fitted["index_trend_pct"] == approx(100 * SLOPE, abs=0.15)
    assert fitted[["delta_trend_pct", "year"]].tolist() == [0, 2003]
    flows = study["quantiles"].query(chosen)
    expected = true_flow(250, flows["duration_days"], flows["return_period"], 2003)
    assert set(flows["neighbourhood"]) == {"all", "chi2"}
    assert flows["q_m3s"].tolist() == approx(expected.tolist(), rel=0.07)
    assert ((flows["low_m3s"] < expected) & (expected < flows["high_m3s"])).all()
    assert flows["flags"].str.contains("trend_lowers_floods").all()


def test_the_non_stationary_variants_beat_the_stationary_ones(study):
    errors = study["validation"].query("duration_days == 7 and return_period == 5")
    errors = errors.pivot(index="neighbourhood", columns="trend", values="rmse_pct")
    assert errors.shape == (2, 2)
    assert (errors["non_stationary"] < errors["stationary"] / 2).all()


def test_a_site_beyond_the_gauges_is_flagged_or_refused(study):
    large = study["quantiles"].query("id == 'large'")
    assert large["flags"].str.contains("outside_gauged_range").all()
    assert set(large["neighbourhood"]) == {"all"}
    assert any("large: The neighbourhood has" in notice for notice in study.notices)


def test_local_intervals_hold_the_truth_about_four_times_in_five(study):
    flows = study["quantiles"].query("scope == 'local' and trend == 'non_stationary'")
    areas_km2 = np.geomspace(225, 280, 16)[flows["id"].str[1:].astype(int)]
    expected = true_flow(areas_km2, flows["duration_days"], flows["return_period"], 2003)
    assert 0.6 < expected.between(flows["low_m3s"], flows["high_m3s"]).mean() < 0.95


@pytest.mark.parametrize("parameter", qdf.PARAMETERS)
def test_each_trend_is_found_alone(parameter):
    slopes = dict.fromkeys(qdf.PARAMETERS, 0.0) | {parameter: 0.02}
    model = qdf.fit(synthetic_floods(np.full(25, 100.0), **slopes), qdf.in_region)
    found = {name: trend.slope for name, trend in model.trends.items()}
    assert found == approx(slopes, abs=0.004)


def test_a_spread_that_vanishes_leaves_the_mean_flood():
    """By 2100 the L-CV is held at 0.02; Gumbel's Q100 is then 1 + 0.02 (4.600 - 0.577) / ln 2."""
    trends = dict.fromkeys(qdf.PARAMETERS, qdf.Trend(0, 2000, 1))
    trends["spread"] = qdf.Trend(-0.02, 2000, 0)
    model = qdf.Model(np.array([4.0]), np.array([50.0]), 0.1, 0.1699, trends)
    flow = model.held_quantiles(np.array([1.0]), np.array([100.0]), 2100).item()
    assert flow == approx(50 / 1.25 * 1.1161, rel=1e-3)


def test_the_regional_test_allows_for_sites_that_move_together():
    generator = np.random.default_rng(4)
    series = [generator.normal(size=30) + 0.3 * generator.normal(size=(10, 30)) for _ in range(100)]
    assert np.mean([qdf.in_region("", each) < 0.05 for each in series]) <= 0.08


def test_delta_is_the_least_of_javelles_criterion():
    flows = synthetic_floods(np.array([100.0])).flows_m3s
    flows = np.sort(flows * np.random.default_rng(2).uniform(0.9, 1.1, flows.shape), axis=1)

    def criterion(delta):
        peaks = flows[0] * (1 + DAYS / delta)
        return ((peaks / peaks.mean(axis=1, keepdims=True) - 1) ** 2).mean()

    best = optimize.minimize_scalar(criterion, bounds=(1, 100))
    assert qdf.characteristic_days(flows, DAYS)[0] == approx(best.x, rel=1e-4)


def test_what_is_missing_is_named(tmp_path):
    daily_table(np.array([100.0, 200])).to_csv(flows := tmp_path / "flows.csv", index=False)
    (targets := tmp_path / "targets.csv").write_text("id,area_km2\na,250\n")
    april = {"season": "04-01:04-30"}
    for options, cause in (
        ({}, "depends on latitude"),
        (april | {"days": "7"}, "two durations"),
        (april | {"first_year": 1990}, "g0: Only 14 years"),
        (april | {"targets": targets}, "2 gauges have both"),
    ):
        with pytest.raises(ExutoireError, match=cause):
            exutoire.qdf(flows, **options)
    late = exutoire.qdf(flows, year=2100, **april)
    assert "g0: The trend leaves almost no flood by 2100" in late.notices[0]


@needs_real_data
def test_the_cehq_records():
    result = exutoire.qdf(sorted((REAL / "flow/cehq").glob("*.txt")), days="1,7,15")
    said = " ".join(result.notices)
    assert "061602: The river is regulated" in said
    assert all(f"{station}: Only" in said for station in ("061910", "062002", "064101"))
    assert set(result["validation"]["gauges"]) == {11}
    assert pd.to_datetime(result["maxima"]["date"]).dt.month.max() == 6
    assert (result["quantiles"].eval("low_m3s / q_m3s") > 0.5).all()
    # The curve passes near the median that each duration shows.
    medians = result["maxima"].groupby(["station", "duration_h"])["value"].median()
    local = result["quantiles"].query(
        "scope == 'local' and trend == 'stationary' and return_period == 2"
    )
    assert local["q_m3s"].tolist() == approx(medians.tolist(), rel=0.12)
