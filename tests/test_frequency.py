"""Frequency analysis against Perreault et al. (1996), other publications and other programs."""

import geopandas
import numpy as np
import pandas as pd
import pytest
from conftest import REAL, ROOT, command, needs_real_data
from lmoments3 import distr
from pytest import approx
from scipy import stats
from scipy.optimize import minimize

import exutoire
from exutoire import ExutoireError
from exutoire.errors import NoFit
from exutoire.statistics import hypotheses, trends
from exutoire.statistics.fitting import Fit, fit
from exutoire.statistics.halphen import Halphen
from exutoire.statistics.laws import LAWS

SAGUENAY = ROOT / "sample_data" / "saguenay_maxima.csv"
KEYS = ["station", "variable"]
SAMPLE = stats.genextreme.rvs(-0.1, 100, 30, size=50, random_state=4)
PERIODS = np.array([2.0, 100.0])


def printed(name):
    return pd.read_csv(ROOT / "tests" / "published" / f"{name}.csv")


@pytest.fixture(scope="module")
def as_in_1996():
    periods = 1 / printed("saguenay_quantiles")["exceedance_probability"].unique()
    return exutoire.frequency(
        SAGUENAY, estimator="report", return_periods=periods, samples=100, lang="en"
    )


@pytest.fixture
def analyse(tmp_path):
    def run(values=SAMPLE, columns=None, **options):
        table = pd.DataFrame(
            {"year": 1950 + np.arange(len(values)), "value": values} | (columns or {})
        )
        table.to_csv(tmp_path / "maxima.csv", index=False)
        return exutoire.frequency(tmp_path / "maxima.csv", **{"samples": 100} | options)

    return run


def test_the_tests_of_the_saguenay_report(as_in_1996):
    ours = as_in_1996["tests"].pivot(index=KEYS, columns="test", values="statistic").abs()
    expected = printed("saguenay_tests").set_index(KEYS).loc[ours.index]
    assert len(ours) == 15
    for test, column in (("wald_wolfowitz", "ww_u"), ("kendall", "kendall_k")):
        assert ours[test].tolist() == approx(expected[f"{column}_recomputed"].tolist(), abs=1e-5)
        # The print is itself up to 2 off in its last digit, as the recomputation shows.
        assert ours[test].tolist() == approx(expected[column].tolist(), abs=2e-4)


def test_the_criteria_of_the_saguenay_report(as_in_1996):
    both = printed("saguenay_criteria").merge(
        as_in_1996["fits"], on=[*KEYS, "law"], suffixes=("", "_ours")
    )
    aic, emva = both[both["aic_reproduced"] == 1], both[both["emva_reproduced"] == 1]
    assert min(len(aic), len(emva)) > 170
    assert aic["aic_ours"].tolist() == approx(aic["aic"].tolist(), abs=0.025)
    assert emva["emva_ours"].tolist() == approx(emva["emva"].tolist(), rel=0.01, abs=0.2)


def test_the_quantiles_of_the_saguenay_report(as_in_1996):
    ours = as_in_1996["quantiles"].assign(
        exceedance_probability=lambda rows: (1 / rows["return_period"]).round(6)
    )
    both = printed("saguenay_quantiles").merge(
        ours, on=[*KEYS, "law", "exceedance_probability"], suffixes=("", "_ours")
    )
    assert len(both) == 165
    values = both[both["quantile_reproduced"] == 1]
    # One Pearson III has a shape below 2, where the report's delta method does not hold.
    deviations = both.query("sd_reproduced == 1 and interval == 'delta'")
    assert (both["interval"] != "delta").sum() == 11
    assert values["value"].tolist() == approx(values["quantile"].tolist(), rel=1e-3, abs=1)
    assert deviations["sd_ours"].tolist() == approx(deviations["sd"].tolist(), rel=0.02, abs=1)


def test_maximum_likelihood_finds_the_maximum_on_the_saguenay_series():
    series = pd.read_csv(SAGUENAY).groupby(KEYS)["value"]
    for row in printed("saguenay_criteria").dropna(subset="aic_ml").itertuples():
        assert (
            fit(row.law, "ml", series.get_group((row.station, row.variable)).to_numpy()).aic
            <= row.aic_ml + 0.02
        ), row


@pytest.mark.parametrize("law", LAWS)
def test_the_unit_of_the_data_does_not_matter(law):
    values = {
        "HB": stats.weibull_min.rvs(3, size=80, random_state=1),
        "HB-1": 1 / stats.weibull_min.rvs(3, size=80, random_state=1),
        "HA": stats.lognorm.rvs(0.6, size=80, random_state=1),
    }.get(law, SAMPLE)
    for estimator in LAWS[law].estimators:
        plain = fit(law, estimator, values)
        for unit in (1e-6, 1e8):
            scaled = fit(law, estimator, values * unit)
            assert scaled.quantiles(PERIODS) / unit == approx(plain.quantiles(PERIODS), rel=1e-4)
            if estimator == "ml":
                assert scaled.interval(PERIODS, "delta", 100).sd / unit == approx(
                    plain.interval(PERIODS, "delta", 100).sd, rel=0.01
                )


@pytest.mark.parametrize(
    ("law", "theirs"),
    [
        ("EXP", "exp"),
        ("GU", "gum"),
        ("NO", "nor"),
        ("GA", "gam"),
        ("GEV", "gev"),
        ("P3", "pe3"),
        ("LN3", "gno"),
    ],
)
def test_l_moments_agree_with_lmoments3(law, theirs):
    peer = getattr(distr, theirs)
    assert fit(law, "lmoments", SAMPLE).quantiles(PERIODS) == approx(
        peer.ppf(1 - 1 / PERIODS, **peer.lmom_fit(SAMPLE)), rel=2e-4
    )


@pytest.mark.parametrize("law", ["EXP", "GU", "NO", "LN2", "WE", "GA", "GI", "LN3", "GEV", "P3"])
def test_a_fit_by_moments_has_the_moments_of_the_sample(law):
    dense = fit(law, "moments", SAMPLE).distribution.ppf((np.arange(400_000) + 0.5) / 400_000)
    assert [dense.mean(), dense.std()] == approx([SAMPLE.mean(), SAMPLE.std(ddof=1)], rel=1e-3)
    if len(LAWS[law].parameters) == 3:
        assert stats.skew(dense) == approx(stats.skew(SAMPLE, bias=False), rel=0.02)


def test_halphen_laws_agree_with_scipy_and_a_published_constant():
    peer, ours = stats.geninvgauss(1.5, 2 * 3, scale=10), Halphen("A", 10, 3, 1.5)
    assert ours.logpdf(SAMPLE / 10) == approx(peer.logpdf(SAMPLE / 10))
    assert ours.ppf(np.array([0.01, 0.5, 0.9999])) == approx(
        peer.ppf([0.01, 0.5, 0.9999]), rel=1e-5
    )
    at_one = 2 * np.exp(-1 + 0.7) / 1.966347552  # the divisor is ef(0.7) for nu = 1.3
    for kind in ("B", "B-1"):
        assert np.exp(Halphen(kind, 1, 0.7, 1.3).logpdf(np.array([1.0]))) == approx(at_one)


def test_the_gev_has_hoskings_sign_and_a_likelihood_no_worse_than_scipys():
    random = np.random.default_rng(3)
    for shape in (-0.3, 0, 0.25) * 5:
        values = stats.genextreme.rvs(shape, 100, 30, size=60, random_state=random)
        assert (
            fit("GEV", "ml", values).log_likelihood
            >= stats.genextreme.logpdf(values, *stats.genextreme.fit(values)).sum() - 1e-6
        )
    heavy = stats.genextreme.rvs(-0.3, 100, 30, size=500, random_state=random)
    assert fit("GEV", "ml", heavy).parameters[2] == approx(-0.3, abs=0.1)
    assert (
        fit("GEV", "ml", heavy).quantiles(PERIODS)[1] > fit("GU", "ml", heavy).quantiles(PERIODS)[1]
    )


def test_intervals_of_a_normal_law_by_hand():
    normal = fit("NO", "ml", SAMPLE)
    sd = SAMPLE.std() * np.sqrt((1 + np.array([0, 2.326348]) ** 2 / 2) / 50)
    assert normal.interval(PERIODS, "delta", 0).sd == approx(sd, rel=1e-4)
    assert normal.interval(PERIODS, "bootstrap", 4000).sd == approx(sd, rel=0.04)
    assert (
        normal.interval(PERIODS, "bootstrap", 200).low.tolist()
        == normal.interval(PERIODS, "bootstrap", 200).low.tolist()
    )
    assert normal.bic == approx(50 * np.log(2 * np.pi * np.e * SAMPLE.var()) + 2 * np.log(50))


def test_hypothesis_tests_by_hand():
    # Of 6 pairs 5 rise, so S = 4; its variance is 4 × 3 × 13 / 18.
    assert hypotheses.kendall(np.array([1.0, 3, 2, 4])).statistic == approx(3 / np.sqrt(156 / 18))
    # U = 0 against a mean of 8 and a variance of 12, with the continuity correction.
    apart = hypotheses.compare(np.arange(4.0), np.arange(4.0) + 10)
    assert (
        apart["wilcoxon"].statistic,
        apart["kolmogorov_smirnov"].statistic,
        apart["levene"].statistic,
    ) == approx((-7.5 / 12**0.5, 1, 0))
    # Lilliefors (1967) gives 0.161 as the 5 % point for 30 values.
    assert np.percentile(hypotheses._null_distances(30), 95) == approx(0.161, abs=0.004)
    assert hypotheses.lilliefors(SAMPLE).statistic == approx(
        stats.kstest(stats.zscore(SAMPLE, ddof=1), "norm").statistic
    )
    assert (
        hypotheses.kendall_prewhitened(np.arange(50) + SAMPLE / 10, np.arange(50.0)).p_value < 1e-6
    )


def test_a_change_and_another_season_are_detected(analyse, tmp_path):
    pd.DataFrame({"value": 3 * SAMPLE}).to_csv(tmp_path / "spring.csv", index=False)
    result = analyse(
        SAMPLE + 150 * (np.arange(50) >= 35),
        split_year=1985,
        compare=tmp_path / "spring.csv",
        laws="GU",
    )
    p_values = result["tests"].set_index("test")["p_value"]
    assert (p_values[["wilcoxon", "seasons_wilcoxon", "seasons_kolmogorov_smirnov"]] < 1e-4).all()
    assert {"trend", "inhomogeneous"} <= set(result["warnings"]["code"])


def test_the_pmf_and_the_basin_downstream_are_checked(analyse, tmp_path):
    free = analyse(laws="GU,NO")
    assert free["summary"]["law"][0] == "GU"
    bounded = analyse(laws="GU,NO", pmf=0.99 * free["summary"]["q10000"][0])
    assert bounded["summary"]["law"][0] == "NO"
    assert bounded["fits"].set_index("law")["flags"]["GU"] == "above_pmf"
    (checks := tmp_path / "checks.csv").write_text("station,downstream\nup,down\n")
    pair = {"station": ["up"] * 50 + ["down"] * 50}
    for factor, flagged in ((0.9, True), (1.1, False)):
        flags = analyse(np.concatenate([SAMPLE, factor * SAMPLE]), pair, laws="GU", checks=checks)[
            "summary"
        ]["flags"]
        assert ["above_downstream" in each for each in flags] == [flagged, False]


def test_zeros_are_refused_by_the_laws_that_cannot_take_them(analyse):
    result = analyse(np.append(SAMPLE, [0, 0]), laws="LP3,LN2,GU")
    assert result["fits"].set_index("law")["message"].str.contains("zeros").to_dict() == {
        "GU": False,
        "LP3": True,
        "LN2": True,
    }
    assert set(result["quantiles"]["law"]) == {"GU"}


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        (SAMPLE[:6], {}, "has 6 values"),
        (np.full(30, 4.0), {}, "constant"),
        (SAMPLE, {"return_periods": "0.5,1"}, "above 1"),
        (SAMPLE, {"laws": "GEV,XX"}, "not a law"),
        (SAMPLE, {"columns": {"year": 2000}}, "several maxima"),
        (300 - SAMPLE, {"laws": "LN3"}, "no maximum"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(analyse, values, options, cause):
    with pytest.raises(ExutoireError, match=cause):
        analyse(values, **options)


def test_odd_samples_give_rising_finite_quantiles_or_a_refusal():
    random = np.random.default_rng(8)
    draws = (
        lambda n: np.round(random.gamma(2, 2, n)) + 1,
        lambda n: 1 + random.pareto(1.2, n),
        lambda n: 1000 + random.random(n),
        lambda n: 50 - random.exponential(5, n),
    )
    for count in (10, 25):
        for values in (draw(count) for draw in draws):
            for law in LAWS:
                for estimator in LAWS[law].estimators:
                    try:
                        quantiles = fit(law, estimator, values).quantiles(np.array([2.0, 10, 100]))
                    except NoFit:
                        continue
                    assert np.all(np.diff(quantiles) > 0), (law, estimator, values)
                    assert np.isfinite(quantiles).all(), (law, estimator, values)


def test_a_planted_trend_is_recovered(analyse):
    noise = stats.genextreme.rvs(-0.1, 100, 20, size=(40, 80), random_state=6).ravel()
    columns = {"station": np.repeat(np.arange(40), 80), "year": np.tile(np.arange(1941, 2021), 40)}
    options = {"laws": "GEV", "years": "2020,2050", "return_periods": "2"}
    result = analyse(noise + 0.5 * (columns["year"] - 1940), columns, **options)
    chosen = result["trends"].query("chosen")["model"]
    assert chosen.mode().tolist() == ["linear"]
    assert (chosen != "stationary").all()
    linear = result["trend_quantiles"].query("model == 'linear'")
    truth = stats.genextreme.median(-0.1, 100, 20) + 0.5 * (linear["year"] - 1940)
    scores = (linear["value"] - truth) / linear["sd"]
    assert (scores.mean(), scores.std()) == approx(
        (0, 1), abs=0.35
    )  # about 2 errors, for 40 series
    assert "trend_extrapolated" in result["summary"]["flags"][0]


def test_a_trend_is_seldom_invented():
    """Three models are each tested at 5 %, so fewer than 15 % of steady series may get one."""
    time, models = {"t": np.arange(1.0, 81)}, list(trends.MODELS)[:4]
    chosen = [
        trends.choose({name: trends.fit_trend(name, values, time, True) for name in models}).model
        for values in stats.genextreme.rvs(-0.1, 100, 20, size=(300, 80), random_state=6)
    ]
    assert 0.85 < chosen.count("stationary") / 300 < 0.98


def test_a_runaway_tail_gives_no_figure(analyse):
    wild = np.append(SAMPLE, [1e-9, 1e-12, 1e-15])
    result = analyse(wild, laws="LN2,NO", return_periods="2,10000")
    assert result["quantiles"].set_index(["law", "return_period"])["value"].isna().to_dict() == {
        ("LN2", 2): False, ("LN2", 10_000): True, ("NO", 2): False, ("NO", 10_000): False,
    }  # fmt: skip
    assert result["summary"]["law"][0] == "NO"


def test_the_prior_is_the_beta_law_on_the_shape(analyse):
    def cost(point):
        return -stats.genextreme.logpdf(
            SAMPLE, point[2], point[0], point[1]
        ).sum() - stats.beta.logpdf(point[2] + 0.5, 6, 9)

    u, alpha, k = minimize(cost, [100, 30, -0.1], method="Nelder-Mead", tol=1e-8).x
    ours = analyse(laws="GEV", trend=True, return_periods="100")["trend_quantiles"].query(
        "model == 'stationary'"
    )
    assert ours["value"].item() == approx(stats.genextreme.ppf(0.99, k, u, alpha), rel=1e-4)


def test_many_stations_give_a_layer_and_a_report_and_a_bad_one_fails_alone(tmp_path):
    names = ["<b>007</b>"] * 50 + ["=1+1"] * 50 + ["short"] * 3
    table = pd.DataFrame(
        {
            "station": names,
            "value": [*SAMPLE, *(2 * SAMPLE), 1, 2, 3],
            "lon": -72,
            "lat": 46,
            "unit": "$\\x$",
        }
    )
    table.to_csv(tmp_path / "maxima.csv", index=False)
    done = command(
        "frequency",
        tmp_path / "maxima.csv",
        "--laws",
        "GEV,GU",
        "--trend",
        "--out",
        tmp_path,
        "--lang",
        "fr",
    )
    assert (done.returncode, "short: La série" in done.stderr) == (0, True), done.stderr
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ("<b>007" not in page, page.count("data:image"), "Loi recommandée" in page) == (
        True,
        4,
        True,
    )
    assert "'=1+1" in (tmp_path / "quantiles.csv").read_text("utf-8")
    first, second = geopandas.read_file(tmp_path / "stations.gpkg", layer="stations")["q100"]
    assert second == approx(2 * first)
    exutoire.frequency(tmp_path / "maxima.csv", laws="GU", out=tmp_path)
    assert not (tmp_path / "trends.csv").exists()


def test_the_published_thaw_parameters_give_the_published_quantiles():
    """Benyahya et al. (2004), whose parameters are cut to two decimals."""
    for row in printed("thaws").itertuples():
        root = row.p3_lambda**0.5
        parameters = np.array(
            [row.p3_m + row.p3_lambda / row.p3_alpha, root / row.p3_alpha, 2 / root]
        )
        assert Fit("P3", "ml", SAMPLE, parameters).quantiles(np.array(row.return_period)) == approx(
            row.quantile_c, abs=0.09
        )


@needs_real_data
def test_fremantle_gives_the_models_of_coles():
    result = exutoire.frequency(
        REAL / "gev/fremantle.csv", covariate="SOI", trend_estimator="ml", laws="GEV"
    )
    models = result["trends"].set_index("model")
    expected = {
        "linear": 49.9,
        "quadratic": 50.6,
        "linear_scale": 50.7,
        "covariate": 47.2,
        "linear_covariate": 53.9,
    }
    assert models["log_likelihood"][list(expected)].to_dict() == approx(expected, abs=0.06)
    u, slope, log_alpha, k = (
        float(pair.split("=")[1]) for pair in models["parameters"]["linear"].split()
    )
    assert [round(u, 2), round(slope, 5), round(np.exp(log_alpha), 3), round(k, 3)] == [
        1.38,
        0.00203,
        0.124,
        0.125,
    ]
    assert models["chosen"].idxmax() == "linear_covariate"


@needs_real_data
def test_moose_river_gives_the_log_moments_of_bulletin_17c():
    fits = exutoire.frequency(
        REAL / "flow/annual_maxima/B17C_Tab10_2_moose_river.csv", estimator="moments", laws="LP3"
    )["fits"]
    assert [float(pair.split("=")[1]) for pair in fits["parameters"][0].split()] == approx(
        [3.328623, 0.140288, 0.396626], abs=1e-6
    )
