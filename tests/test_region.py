"""Regional L-moments against Hosking's own run, lmoments3 and known regions."""

import numpy as np
import pandas as pd
import pytest
from conftest import REAL, needs_real_data
from lmoments3 import distr, lmom_ratios
from pytest import approx
from scipy import stats

import exutoire
from exutoire import ExutoireError
from exutoire.regional.growth import LAWS, fit_growth, fit_kappa
from exutoire.regional.pooling import Region, ratios_of

SHARES = np.array([0.1, 0.5, 0.99])


def simulated(seed, correlation=0.0, sites=20, years=40, scales=0.3):
    """Sites of one GEV whose 100-year growth factor is `TRUE_GROWTH`, each with its own index."""
    random = np.random.default_rng(seed)
    scores = correlation**0.5 * random.normal(size=years) + (
        1 - correlation
    ) ** 0.5 * random.normal(size=(sites, years))
    values = stats.genextreme.ppf(stats.norm.cdf(scores), -0.1, 1, np.reshape(scales, (-1, 1)))
    return values * np.arange(1, sites + 1)[:, None]


TRUE_GROWTH = stats.genextreme.ppf(0.99, -0.1, 1, 0.3) / stats.genextreme.mean(-0.1, 1, 0.3)


@pytest.fixture
def analyse(tmp_path):
    def run(values, **options):
        sites, years = np.indices(values.shape).reshape(2, -1)
        table = {
            "station": sites,
            "year": 1980 + years,
            "value": values.ravel(),
            "lon": -72,
            "lat": 46,
        }
        pd.DataFrame(table).to_csv(tmp_path / "maxima.csv", index=False)
        return exutoire.region(tmp_path / "maxima.csv", **{"simulations": 500} | options)

    return run


def test_sample_ratios_agree_with_lmoments3():
    values = simulated(1)[0]
    mean, scale, *ratios = lmom_ratios(values, 4)
    assert ratios_of(values) == approx([mean, scale / mean, *ratios])


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("skew", [-0.1, 0.03, 0.35])
def test_growth_curves_agree_with_lmoments3(law, skew):
    peer, ours = getattr(distr, law.lower()), fit_growth(law, 0.25, skew)
    parameters = peer.lmom_fit(lmom_ratios=[1, 0.25, skew])
    assert ours.at(SHARES) == approx(peer.ppf(SHARES, **parameters), rel=2e-4)
    assert ours.l_kurtosis() == approx(peer.lmom_ratios(nmom=4, **parameters)[3], abs=2e-4)


@pytest.mark.parametrize(
    "ratios", [(0.11, 0.03, 0.137), (0.3, 0.25, 0.15), (0.4, 0.4, 0.29), (0.2, 0.1, 0.02)]
)
def test_a_kappa_law_has_the_ratios_asked_for(ratios):
    dense = fit_kappa(*ratios).at((np.arange(400_000) + 0.5) / 400_000)
    assert ratios_of(dense) == approx([1, *ratios], abs=2e-3)


def test_above_the_logistic_line_the_fallback_is_named(tmp_path):
    random = np.random.default_rng(1)
    ratios = dict(
        zip(("t", "t_3", "t_4"), random.normal([0.2, 0.2, 0.25], 0.01, (8, 3)).T, strict=True)
    )
    pd.DataFrame({"n": 30, "mean": 10} | ratios).to_csv(tmp_path / "ratios.csv", index=False)
    result = exutoire.region(tmp_path / "ratios.csv")
    assert set(result["heterogeneity"]["simulated_law"]) == {"GLO"}
    assert np.isfinite(result["heterogeneity"]["h"]).all()
    assert {"no_kappa", "no_correlation"} <= set(result["warnings"]["code"])


def test_a_known_region_gives_its_growth_factor_and_its_correlation(analyse, tmp_path):
    result = analyse(simulated(2, 0.4), law="GEV", out=tmp_path / "out")
    century = result["growth"].set_index("return_period").loc[100]
    assert century["low"] < TRUE_GROWTH < century["high"]
    assert result["heterogeneity"]["correlation"][0] == approx(0.4, abs=0.12)
    assert analyse(simulated(2), law="GEV")["growth"].set_index("return_period")["value"][
        100
    ] == approx(TRUE_GROWTH, rel=0.05)
    site = result["quantiles"].query("station == '4' and return_period == 100")
    assert site["value"].item() == approx(century["value"] * simulated(2, 0.4)[4].mean())
    assert (tmp_path / "out/report.html").read_text("utf-8").count("data:image") == 2
    assert (tmp_path / "out/stations.gpkg").exists()


def test_simulated_errors_are_those_of_correlated_regions():
    """Simulated from the true law, they must match the scatter of regions that scipy draws."""
    years = np.full(10, 30)
    regions = [Region(years, ratios_of(simulated(seed, 0.5, 10, 30))[:, 1:]) for seed in range(400)]
    scatter = np.std([each.growth("GEV").at(np.array(0.99)) / TRUE_GROWTH for each in regions])
    mean, scale, *ratios = distr.gev.lmom_ratios(nmom=4, c=-0.1, loc=1, scale=0.3)
    truth = Region(years, np.tile([scale / mean, *ratios], (10, 1)))
    correlated, independent = (
        truth.errors("GEV", np.array([100.0]), each, 2000)[0].std() for each in (0.5, 0)
    )
    assert correlated == approx(scatter, rel=0.12)  # three standard errors
    assert independent < 0.8 * scatter


def test_heterogeneity_and_a_discordant_site_are_found(analyse):
    assert "heterogeneous" in set(
        analyse(simulated(3, scales=np.linspace(0.1, 0.4, 20)))["warnings"]["code"]
    )
    values = simulated(3)
    values[7, 0] *= 25
    sites = analyse(values)["sites"].set_index("station")
    assert (sites["discordancy"].idxmax(), sites["discordant"]["7"]) == ("7", True)


def test_critical_discordancy_is_hoskings():
    limits = [
        Region(np.full(count, 30), ratios_of(simulated(1, sites=count))[:, 1:]).discordancy()[1]
        for count in (5, 10, 14, 15)
    ]
    assert limits == approx([1.333, 2.491, 2.971, 3], abs=1e-3)


def test_too_few_sites(analyse):
    with pytest.raises(ExutoireError, match="this one has 1"):
        analyse(simulated(1, sites=1))
    assert "few_sites" in set(analyse(simulated(1, sites=3))["warnings"]["code"])


@needs_real_data
def test_cascades_gives_hoskings_results():
    result = exutoire.region(REAL / "regional/lmomRFA/Cascades.csv", law="GNO", simulations=5000)
    published = "0.60 1.02 0.38 0.23 0.93 2.63 2.12 0.45 0.11 1.61"
    published += " 2.08 1.52 0.31 1.30 1.58 0.29 1.04 0.43 0.38"
    assert result["sites"]["discordancy"].tolist() == approx(
        list(map(float, published.split())), abs=0.006
    )
    spreads, fits = result["heterogeneity"], result["fits"].set_index("law")
    assert spreads["v"].tolist() == approx([0.0104, 0.0339, 0.0405], abs=6e-5)
    assert [float(pair.split("=")[1]) for pair in spreads["parameters"][0].split()] == approx(
        [0.9542, 0.1533, 0.1236, -0.2955], abs=1e-4
    )
    parameters = fits.loc[["GNO", "PE3"], ["location", "scale", "shape"]].to_numpy().ravel()
    assert parameters == approx([0.994, 0.195, -0.057, 1, 0.196, 0.171], abs=6e-4)
    assert result["growth"].set_index("return_period")["value"][100] == approx(1.480, abs=6e-4)
    # He made 500 simulations: three standard errors are about 0.15, or a tenth of the value.
    assert spreads["h"].tolist() == approx([0.62, -1.49, -2.37], abs=0.15, rel=0.1)
    assert fits["z"].tolist() == approx([3.46, -2.94, -1.51, -1.60, -14.75], abs=0.15, rel=0.1)


@needs_real_data
def test_the_atlantic_stations():
    folder = REAL / "regional/atlantic"
    result = exutoire.region(
        folder / "flowAtlantic_ams.csv", positions=folder / "flowAtlantic_info.csv"
    )
    assert (len(result["stations"]), result["sites"]["n"].sum()) == (45, 2372)
