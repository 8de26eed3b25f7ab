"""Quantiles carried from gauges to other sites, against known laws and separate calculations."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from conftest import GAUGED, REAL, ROOT, needs_real_data
from pytest import approx
from scipy import stats

import exutoire
from exutoire import ExutoireError
from exutoire.io import builtin
from exutoire.regional.jackknife import splits
from exutoire.regional.neighbourhoods import Canonical

TARGET = {"id": "t", "lon": -72, "lat": 46, "area_km2": 50, "basin_slope_pct": 4, "noise": 1}


def synthetic_gauges(count=20, scatter=0.0):
    """Q2 = 0.3 · A^0.9 · S^0.4, and Q100 = 3 · Q2."""
    generator = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "id": [f"0{number}" for number in range(count)],
            "lon": generator.uniform(-75, -70, count),
            "lat": generator.uniform(45, 47, count),
            "years": 30,
            "area_km2": np.exp(generator.uniform(0, 6, count)),
            "basin_slope_pct": np.exp(generator.uniform(0, 3, count)),
            "noise": np.exp(generator.normal(size=count)),
        }
    )
    q2 = 0.3 * table["area_km2"] ** 0.9 * table["basin_slope_pct"] ** 0.4
    q2 *= np.exp(generator.normal(0, scatter, count))
    return table.assign(q2=q2, q100=3 * q2)


@pytest.fixture
def transfer(tmp_path):
    def run(*gauges, targets=(TARGET,), **options):
        paths = [tmp_path / f"gauges{number}.csv" for number in range(len(gauges))]
        for path, table in zip(paths, gauges, strict=True):
            table.to_csv(path, index=False)
        pd.DataFrame(targets).to_csv(tmp_path / "targets.csv", index=False)
        return exutoire.transfer(paths, targets=tmp_path / "targets.csv", **options)

    return run


def test_every_method_recovers_a_power_law_and_ignores_a_useless_column(transfer):
    result = transfer(synthetic_gauges())
    assert result["descriptors"]["name"].tolist() == ["area_km2", "basin_slope_pct"]
    q2 = 0.3 * 50**0.9 * 4**0.4
    for method, rows in result["quantiles"].groupby("method"):
        assert rows["q_m3s"].tolist() == approx([q2, 3 * q2], 0.01 if method == "kriging" else 1e-6)
    assert result["donors"].groupby("method")["weight"].sum().tolist() == approx([1] * 3, abs=0.01)
    assert result["stations"]["role"].value_counts().to_dict() == {"gauge": 20, "target": 1}


def test_the_jackknife_and_the_interval_are_those_of_least_squares(transfer):
    gauges = synthetic_gauges(scatter=0.3)
    result = transfer(gauges, method="regression", predictors="basin_slope_pct")
    design = np.column_stack([np.ones(20), np.log(gauges[["area_km2", "basin_slope_pct"]])])
    hat, logs = design @ np.linalg.pinv(design), np.log(gauges["q2"].to_numpy())
    errors = (hat @ logs - logs) / (1 - hat.diagonal())  # the PRESS identity
    first = result["validation"].iloc[0]
    assert first[["bias_ln", "rmse_ln", "bias_pct"]].tolist() == approx(
        [errors.mean(), np.sqrt((errors**2).mean()), 100 * np.expm1(errors).mean()]
    )
    point = np.log([np.e, 50, 4])
    variance = ((hat @ logs - logs) ** 2).sum() / 17
    variance *= 1 + point @ np.linalg.inv(design.T @ design) @ point
    row = result["quantiles"].iloc[0]
    assert np.log(row["high_m3s"] / row["q_m3s"]) == approx(
        stats.t.ppf(0.9, 17) * np.sqrt(variance), rel=0.02
    )


def test_canonical_correlation_matches_its_eigenvalues_and_both_rules():
    generator = np.random.default_rng(3)
    x = generator.normal(size=(400, 3))
    y = x[:, :2] @ [[1, 0.8], [0.3, -0.4]] + generator.normal(0, 0.5, (400, 2))
    full = np.cov(x.T, y.T)
    xx, xy, yy = full[:3, :3], full[:3, 3:], full[3:, 3:]
    explained = xy.T @ np.linalg.solve(xx, xy)
    found = Canonical.between(x, y)
    squares = np.linalg.eigvals(np.linalg.solve(yy, explained))
    assert found.correlations**2 == approx(np.sort(squares)[::-1])
    # Both rules compare the law of the floods given the site with a limit, or with their own law.
    site = np.array([0.5, -0.3, 1])
    mean = y.mean(axis=0) + xy.T @ np.linalg.solve(xx, site - x.mean(axis=0))
    given = stats.multivariate_normal(mean, yy - explained)
    distances = 2 * (given.logpdf(mean) - given.logpdf(y))
    inside = np.flatnonzero(distances <= stats.chi2.ppf(0.9, 2))
    likelier = given.pdf(y) >= stats.multivariate_normal(y.mean(axis=0), yy).pdf(y)
    assert found.neighbours(site, "chi2", 0.9).tolist() == inside.tolist()
    assert found.neighbours(site, "girard", 0.9).tolist() == np.flatnonzero(likelier).tolist()


def test_a_neighbourhood_keeps_like_gauges_and_refuses_a_lone_site(transfer):
    huge = TARGET | {"id": "huge", "area_km2": 1e6}
    result = transfer(
        synthetic_gauges(60, 0.3),
        targets=[TARGET, huge],
        neighbourhood="chi2",
        method="index_flood",
    )
    assert 5 <= len(result["donors"]) < 30
    assert set(result["quantiles"]["id"]) == {"t"}
    assert "huge: The neighbourhood has 0 gauges" in result.notices[-1]


def test_a_site_beyond_the_gauges_is_flagged_and_one_without_a_value_fails_alone(transfer):
    targets = [TARGET | {"area_km2": 5000}, TARGET | {"id": "blank", "basin_slope_pct": None}]
    result = transfer(synthetic_gauges(), targets=targets, method="regression")
    assert set(result["quantiles"]["flags"]) == {"outside_gauged_range"}
    assert "blank: basin_slope_pct is missing" in result.notices[-1]


def test_flows_and_characteristics_join_by_id_in_any_layout(transfer):
    gauges = synthetic_gauges(scatter=0.2)
    long = gauges.melt("id", ["q2", "q100"], "return_period").rename(columns={"id": "station"})
    long = long.assign(return_period=long["return_period"].str[1:], recommended=True)
    long = pd.concat([long, long.assign(value=1, recommended=False)])[::-1]
    long = long.assign(value=long["value"] / 0.3048**3, unit="ft³/s")
    whole = transfer(gauges, method="regression")
    apart = transfer(long, gauges.drop(columns=["q2", "q100"]), method="regression")
    assert apart["quantiles"]["q_m3s"].tolist() == approx(whole["quantiles"]["q_m3s"].tolist())


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (lambda table: table[:5], {}, "5 gauges have both.*6 are needed"),
        (lambda table: table[:8], {"predictors": "noise,basin_slope_pct"}, "12 are needed"),
        (lambda table: table.drop(columns="area_km2"), {}, "have no area"),
        (lambda table: table.drop(columns=["q2", "q100"]), {}, "have no flows"),
        (lambda table: table, {"predictors": "rain"}, "no column of numbers named rain"),
        (lambda table: table, {"return_periods": "20"}, "no flows of 20 years"),
        (
            lambda table: table.assign(more=table["noise"]),
            {"predictors": "more"},
            "targets have no",
        ),
        (
            lambda table: table.assign(noise=table["noise"].where(table["id"] != "03")),
            {"predictors": "noise"},
            "noise is missing for 03",
        ),
        (
            lambda table: table.assign(noise=100 * table["area_km2"]),
            {"predictors": "noise"},
            "noise is collinear with area_km2",
        ),
    ],
)
def test_unusable_gauges_are_refused_by_cause(transfer, change, options, cause):
    with pytest.raises(ExutoireError, match=cause):
        transfer(change(synthetic_gauges()), **options)


def test_what_is_left_out_is_named(transfer):
    gauges = synthetic_gauges().assign(noise=lambda table: table["area_km2"] ** 2)
    gauges.loc[2, "q100"], gauges.loc[4, "area_km2"], gauges.loc[6, "q100"] = None, None, 1e-3
    gauges.loc[7, ["lon", "lat"]] = None
    said = " ".join(transfer(gauges).notices)
    for words in ("flows: 02.", "area: 04.", "period: 06.", "which 07 lack", "noise is collinear"):
        assert words in said


def test_a_saved_model_gives_the_same_flows_to_estimate(transfer, tmp_path):
    result = transfer(synthetic_gauges(12, 0.1), method="kriging", out=tmp_path / "model")
    basin = TARGET | {"channel_length_km": 10, "channel_slope_pct": 1, "forest_pct": 100}
    pd.DataFrame([basin]).to_csv(tmp_path / "basin.csv", index=False)
    model = tmp_path / "model/model.json"
    table = exutoire.estimate(tmp_path / "basin.csv", regional_model=model)["quantiles"]
    own = table[table["method"] == "transfer"].set_index("return_period")
    columns = ["q_m3s", "low_m3s", "high_m3s"]
    assert own.loc[[2, 100], columns].to_numpy() == approx(result["quantiles"][columns].to_numpy())
    assert set(own["scenario"]) == {"current"}
    assert np.isnan(own.loc[350, "q_m3s"])

    saved = json.loads(model.read_text())
    for change, cause in (
        ({"format_version": 2}, "later Exutoire"),
        ({"covariances": []}, "damaged"),
        ({"return_periods": [100, 2]}, "damaged"),
        ({"descriptors": {"area_km2": "log", "years": "linear"}}, "needs years"),
    ):
        model.write_text(json.dumps(saved | change))
        with pytest.raises(ExutoireError, match=cause):
            exutoire.estimate(tmp_path / "basin.csv", regional_model=model)


def test_the_built_in_estimate_beats_the_rational_method_on_gauges_left_out():
    """With the covariances fitted again without each fifth of the gauges."""
    gauges, stored, errors, inside = builtin.gauges(), builtin.regional_model(), [], []
    for fold in range(5):
        model = replace(stored, gauges=gauges.take(np.arange(86) % 5 != fold)).with_covariances()
        for index in range(fold, 86, 5):
            found, observed = (
                model.estimate("", gauges.site(index), gauges.periods),
                gauges.flows_m3s[index],
            )
            errors.append(np.log(found.flows_m3s / observed))
            inside.append((found.low_m3s <= observed) & (observed <= found.high_m3s))
    scatter = np.sqrt(np.mean(np.square(errors), axis=0))[[0, 3, 6]]
    assert (scatter < [0.85 * 0.583, 0.92 * 0.567, 0.645]).all()
    assert 0.72 <= np.mean(inside) <= 0.88


def test_the_second_score_leaves_out_neighbours():
    gauges = builtin.gauges()
    kept, left_out = list(splits(gauges, 25))[gauges.ids.tolist().index("02BF005")]
    assert gauges.ids[left_out].tolist() == ["02BF005"]
    assert [name for name in gauges.ids[kept] if name.startswith("02BF")] == ["02BF004"]


def test_a_gauge_on_the_same_stream_weighs_in_by_degrees():
    model = builtin.regional_model()
    index = model.gauges.ids.tolist().index("040212")
    at_gauge = model.gauges.site(index)
    along = [
        model.estimate("", at_gauge | {"lat": at_gauge["lat"] + shift}, np.array([2.0]))
        for shift in np.linspace(0, 0.2, 41)
    ]
    flows = np.log([each.flows_m3s[0] for each in along])
    widths = [each.high_m3s[0] / each.low_m3s[0] for each in along]
    assert abs(flows[0] - np.log(9.0)) < min(0.15, abs(flows[-1] - np.log(9.0)))
    assert widths[0] < widths[-1]
    assert np.abs(np.diff(flows)).max() < 0.03
    assert [[flag.code for flag in along[end].flags] for end in (0, -1)] == [["near_gauge"], []]


def test_the_built_in_flows_rise_with_area_around_every_gauge():
    model = builtin.regional_model()
    for index in range(86):
        site = model.gauges.site(index)
        logs = [
            model.predict(site | {"area_km2": factor * site["area_km2"]}).logs
            for factor in np.geomspace(0.3, 3, 12)
        ]
        assert (np.diff(logs, axis=0) > 0).all()
        assert (np.diff(logs, axis=1) > 0).all()


def test_the_results_of_basins_and_frequency_are_gauges(tmp_path):
    """The rational flows of a study are not taken for observations."""
    valley = ROOT / "sample_data/valley"
    study = exutoire.floods(
        valley / "dem.tif", valley / "outlets.csv", cover="forest=100", out=tmp_path / "v.gpkg"
    )
    with pytest.raises(ExutoireError, match="have no flows"):
        exutoire.transfer(study.path)
    result = exutoire.transfer(GAUGED, targets=study.path, method="regression")
    assert set(result["quantiles"]["id"]) == set(study["basins"]["id"])


@needs_real_data
def test_the_atlantic_stations():
    from lmoments3 import distr

    folder = REAL / "regional/atlantic"
    result = exutoire.transfer(sorted(folder.glob("*.csv")), method="regression")
    peaks = pd.read_csv(folder / "flowAtlantic_ams.csv").query("id == '01AF007'")["ams"]
    observed = result["jackknife"].query("id == '01AF007' and return_period == 100")
    assert observed["observed_m3s"].item() == approx(
        distr.gev.ppf(0.99, **distr.gev.lmom_fit(peaks.to_numpy())), rel=1e-4
    )
    assert set(result["validation"]["gauges"]) == {45}
