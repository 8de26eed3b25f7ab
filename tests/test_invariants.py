"""What must hold whatever the basin, the unit or the CRS, on seeded random cases."""

import numpy as np
import pandas as pd
import pytest
from affine import Affine
from grounds import valley, write
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Transformer
from pytest import approx
from scipy import ndimage, stats

import exutoire

FOOT_M = 0.3048
FLOWS = ["low_m3s", "q_m3s", "high_m3s"]
seeds = st.integers(0, 10**6)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("cases")


@settings(max_examples=10)
@given(
    seeds,
    st.sampled_from([None, "airport", "bransby_williams", "kirpich"]),
    st.sets(st.integers(3, 349), max_size=3),
)
def test_every_flow_rises_with_return_period_and_area(folder, seed, tc, periods):
    """In every climate, and for bounds and interpolated periods too."""
    random = np.random.default_rng(seed)
    classes = ("forest_pct", "crop_pct", "pasture_pct", "lake_pct", "wetland_pct")
    basins = {
        "area_km2": np.geomspace(0.5, 70, 5) * random.uniform(1, 3.5),
        "basin_slope_pct": random.uniform(0.5, 30),
        "channel_length_km": random.uniform(1, 30),
        "channel_slope_pct": random.uniform(0.1, 8),
        "lon": random.uniform(-73.5, -71),
        "lat": random.uniform(45.2, 46.5),
        **dict(zip(classes, 100 * random.dirichlet([4, 2, 1, 0.3, 0.3]), strict=True)),
    }
    pd.DataFrame(basins).to_csv(folder / "basins.csv", index=False)
    table = exutoire.estimate(
        folder / "basins.csv", tc=tc, return_periods=sorted(periods), warming_c=3, markup_pct=18
    )["quantiles"].query("method != 'hp40'")
    assert table["q_m3s"].gt(0).all()
    for rising, fixed, columns in (
        ("return_period", "id", FLOWS),
        ("id", "return_period", FLOWS[1]),
    ):
        groups = table.sort_values(rising).groupby(
            ["method", "scenario", "horizon", fixed], dropna=False
        )
        assert not np.any(groups[columns].diff() <= 0), rising


@settings(max_examples=6)
@given(seeds, st.floats(-73.5, -71), st.sampled_from([("ft", FOOT_M), ("cm", 0.01)]), st.booleans())
def test_flows_depend_neither_on_units_nor_on_the_crs(folder, seed, longitude, unit, turned):
    """The same rough ground in metres, and on a grid in feet whose false north may be south."""
    noise = np.random.default_rng(seed).normal(size=valley().shape)
    # In sixty-fourths of a foot, heights that tie do so in either unit.
    heights_m = np.round((valley() + 6 * ndimage.gaussian_filter(noise, 4)) / FOOT_M * 64) / 64
    heights_m *= FOOT_M
    plane = f"+proj=tmerc +lon_0={longitude} +lat_0=45.5 +datum=WGS84"
    outlet = Transformer.from_crs(plane, 4326, always_xy=True).transform(605, -1605)
    z_unit, metres = unit
    cell = (-10 if turned else 10) / FOOT_M
    other = write(
        folder / f"other_{seed}.tif",
        heights_m / metres,
        crs=f"{plane} +units=ft" + " +axis=wsu" * turned,
        transform=Affine(cell, 0, 0, 0, -cell, 0),
    )
    plain = write(
        folder / f"plain_{seed}.tif", heights_m, crs=plane, transform=Affine(10, 0, 0, 0, -10, 0)
    )
    expected, found = (
        exutoire.floods(dem, outlet, cover="forest=70,crop=30", z_unit=stated)["quantiles"]
        for dem, stated in ((plain, "m"), (other, z_unit))
    )
    assert found[FLOWS].to_numpy() == approx(expected[FLOWS].to_numpy(), rel=1e-3)


@settings(max_examples=3)
@given(seeds, st.sampled_from([1e-3, 35.3147, 1e5]))
def test_regional_quantiles_follow_the_unit_and_rise(folder, seed, factor):
    sites, years = np.indices((6, 25)).reshape(2, -1)
    values = (sites + 1) * stats.genextreme.rvs(-0.1, 10, 3, size=len(sites), random_state=seed)

    def quantiles(values):
        table = pd.DataFrame({"station": sites, "year": 1980 + years, "value": values})
        table.to_csv(folder / "maxima.csv", index=False)
        return exutoire.region(folder / "maxima.csv", simulations=100)["quantiles"]

    plain, columns = quantiles(values), ["low", "value", "high"]
    assert quantiles(factor * values)[columns].to_numpy() == approx(
        factor * plain[columns].to_numpy()
    )
    assert plain.groupby("station")["value"].diff().dropna().gt(0).all()
