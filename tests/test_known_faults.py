"""Faults that users of other programs have met, where no test of a subject covers them."""

import numpy as np
import pandas as pd
import pytest
from grounds import CRS, VALLEY_KM2, place, valley, write
from pytest import approx
from scipy import stats

import exutoire
from exutoire.statistics.laws import LAWS

RECORD = stats.gumbel_r.ppf((np.random.default_rng(0).permutation(40) + 0.5) / 40, 100, 30)


@pytest.fixture
def maxima(tmp_path):
    table = pd.DataFrame({"year": 1980 + np.arange(40), "value": RECORD})
    table.to_csv(tmp_path / "maxima.csv", index=False)
    return tmp_path / "maxima.csv"


def test_streams_do_not_break_on_a_wide_flat(tmp_path):
    heights = np.round(valley())
    heights[60:110, 35:86] = heights[110, 60]
    dem = write(tmp_path / "flat.tif", heights.astype(np.int16))
    streams = exutoire.basins(dem, place(60, 160), crs=CRS, threshold_km2=0.02)["streams"]
    reaches = list(zip(streams.geometry, streams["area_km2"], strict=True))
    starting_at = {line.coords[0]: area_km2 for line, area_km2 in reaches}
    ends = [area for line, area in reaches if starting_at.get(line.coords[-1], 0) <= area]
    assert len(reaches) > 3
    assert ends == [approx(VALLEY_KM2, rel=0.05)]


@pytest.mark.parametrize("estimator", ["ml", "moments", "lmoments"])
def test_every_law_fits_a_plain_record_by_each_of_its_methods(maxima, estimator):
    """A sample lies in the domain of only one of Halphen's laws, so those may be refused."""
    offered = {name for name, law in LAWS.items() if estimator in law.estimators}
    result = exutoire.frequency(maxima, laws=offered, estimator=estimator, samples=100)
    medians = result["quantiles"].query("return_period == 2").set_index("law")["value"]
    assert offered - set(medians.index) <= {"HA", "HB", "HB-1"}
    assert medians.between(*np.quantile(RECORD, [0.25, 0.75])).all()


def test_quantiles_are_labelled_by_the_return_periods_asked_for(maxima):
    found = exutoire.frequency(maxima, laws="NO", estimator="moments", return_periods="100,2")
    assert found["quantiles"].set_index("return_period")["value"].to_dict() == approx(
        {2: RECORD.mean(), 100: RECORD.mean() + 2.326348 * RECORD.std(ddof=1)}
    )


def test_curves_from_hourly_rain_serve_at_one_hour_and_are_flagged_below(tmp_path):
    hours = pd.date_range("2000-01-01", "2011-12-31 23:00", freq="h", name="date")
    rain, depths_mm = pd.Series(0.0, hours, name="precipitation_mm"), np.arange(15.0, 27)
    rain[(hours.day_of_year == 200) & (hours.hour == 12)] = depths_mm
    rain[(hours.day_of_year == 200) & (hours.hour > 12)] = 2
    rain[hours.month.isin(range(5, 11))].to_csv(tmp_path / "rain.csv")
    curves = exutoire.idf(tmp_path / "rain.csv")["idf"]
    curves.to_csv(tmp_path / "idf.csv", index=False)
    dem = write(tmp_path / "dem.tif", valley())
    hour, ten_minutes = (
        exutoire.floods(
            dem, place(60, 160), crs=CRS, cover="forest=100", idf=tmp_path / "idf.csv", tc=tc
        )["basins"]["flags"][0]
        for tc in (1, 1 / 6)
    )
    # Gumbel's frequency factor at two years is -0.1643.
    assert curves.query("duration_h == 1 and return_period == 2")["depth_mm"].item() == approx(
        depths_mm.mean() - 0.1643 * depths_mm.std(ddof=1), rel=1e-4
    )
    assert ("idf_extrapolated" in hour, "idf_extrapolated" in ten_minutes) == (False, True)
