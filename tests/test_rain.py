"""The `idf` tool."""

import re

import numpy as np
import pandas as pd
import pytest
from conftest import GAUGED, REAL, needs_real_data
from pytest import approx

import exutoire
from exutoire import ExutoireError
from exutoire.rainfall.estimation import power_laws

ECCC = sorted((REAL / "idf" / "eccc").glob("*.txt"))
ONE_HOUR = np.arange(11.0, 23)  # a mean of 16.5 and a deviation of √13
CENTURY = 16.5 + 3.1367 * 13**0.5  # Gumbel's frequency factor at 100 years


def maxima_table(path, stations=("A",)):
    rows = [
        (station, 2000 + year, hours, (index + 1) * depth * hours**0.3, -72, 46)
        for index, station in enumerate(stations)
        for year, depth in enumerate(ONE_HOUR)
        for hours in (0.25, 1, 6, 24)
    ]
    pd.DataFrame(rows, columns=["station", "year", "duration_h", "depth_mm", "lon", "lat"]).to_csv(
        path, index=False
    )
    return path


def test_gumbel_power_laws_and_mark_ups_by_hand(tmp_path):
    result = exutoire.idf(maxima_table(tmp_path / "rain.csv"), split_h=1, out=tmp_path / "out")
    century = result["idf"].query("return_period == 100")
    assert century["depth_mm"].tolist() == approx(
        CENTURY * century["duration_h"].to_numpy() ** 0.3, rel=1e-4
    )
    laws = (
        result["power_laws"].query("return_period == 100")[["from_h", "to_h", "a", "b"]].to_numpy()
    )
    assert laws.ravel() == approx([0.25, 1, CENTURY, -0.7, 1, 24, CENTURY, -0.7], rel=1e-4)
    future = result["future"].query("return_period == 100 and duration_h == 1").iloc[0]
    assert future["depth_mm"] == approx(1.095 * CENTURY, rel=1e-4)  # RCP4.5, 2011-2040
    flows = exutoire.estimate(GAUGED, idf=tmp_path / "out" / "idf.csv")["quantiles"]
    used = flows.query("id == '040212' and method == 'rational' and return_period == 100").iloc[0]
    assert used["intensity_mm_h"] == approx(CENTURY * 9**-0.7, rel=1e-4)
    assert "data:image" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.parametrize("header", ["rainfall (in)", "depth_in", "Max (inches)", "value,unit"])
def test_maxima_in_inches_are_converted(tmp_path, header):
    unit = ",in" * ("unit" in header)
    rows = [f"{2000 + year},1,{depth / 25.4}{unit}" for year, depth in enumerate(ONE_HOUR)]
    (file := tmp_path / "rain.csv").write_text("\n".join([f"year,duration_h,{header}", *rows]))
    century = exutoire.idf(file)["idf"].query("return_period == 100")
    assert century["depth_mm"].tolist() == approx([CENTURY], rel=1e-4)


def test_several_stations_share_a_growth_curve(tmp_path):
    result = exutoire.idf(
        maxima_table(tmp_path / "rain.csv", ("A", "B", "C")), out=tmp_path / "out"
    )
    alone = exutoire.idf(maxima_table(tmp_path / "one.csv"), law="gev")["idf"][
        "depth_mm"
    ].to_numpy()
    assert result["idf"]["depth_mm"].tolist() == approx(
        np.concatenate([alone, 2 * alone, 3 * alone])
    )
    assert len(result["stations"]) == 3
    first, second = (
        exutoire.estimate(GAUGED, idf=f"{tmp_path}/out/idf.csv|station={name}")["quantiles"][
            "q_m3s"
        ][0]
        for name in "AB"
    )
    assert second == approx(2 * first)
    with pytest.raises(ExutoireError, match="station="):
        exutoire.estimate(GAUGED, idf=tmp_path / "out/idf.csv")


def test_an_hourly_record_by_moving_windows_merged_with_daily_maxima(tmp_path):
    hours = pd.date_range("2000-01-01", "2012-12-31 23:00", freq="h", name="date")
    rain = pd.Series(0.0, hours, name="precipitation_mm")
    for year, depth in enumerate([*ONE_HOUR, 50], 2000):
        rain[f"{year}-07-01 23:00"], rain[f"{year}-07-02 00:00"], rain[f"{year}-12-01 00:00"] = (
            depth,
            5,
            99,
        )
    rain[:"2012-08-01"].to_frame().assign(station="A").to_csv(tmp_path / "hourly.csv")
    days = pd.date_range("2003-05-01", "2003-10-31", name="date")
    pd.DataFrame(
        {"station": "A", "duration_h": 1, "value": np.where(days.day == 9, 14.5, 0)}, days
    ).to_csv(tmp_path / "daily.csv")
    result = exutoire.idf([tmp_path / "hourly.csv", tmp_path / "daily.csv"])
    found = result["maxima"].pivot(index="year", columns="duration_h", values="value")
    assert found.columns.tolist() == [1, 2, 6, 12, 24]
    assert found[24].tolist() == (ONE_HOUR + 5).tolist()
    assert found[1].tolist() == np.where(ONE_HOUR == 14, 14.5, ONE_HOUR).tolist()
    assert result["dropped"]["year"].tolist() == [2012]
    assert any("fixed intervals" in notice for notice in result.notices)


def test_curves_never_cross():
    a, b = power_laws(np.array([1.0, 2]), np.array([[20, 30], [29, 30]]))
    assert (b[0], a[0] < a[1]) == (b[1], True)


@needs_real_data
@pytest.mark.parametrize("file", ECCC, ids=lambda file: file.stem[4:10] + file.stem[-16:])
def test_an_eccc_files_tables_are_recomputed_from_its_maxima(file):
    def numbers(pattern, text):
        return np.array(
            [line.replace("+/-", " ").split() for line in re.findall(pattern, text, re.MULTILINE)],
            float,
        )

    _, depths, rates, laws = re.split("Table 2a|Table 2b|Table 3", file.read_text("latin-1"))
    depths, limits, rates = (
        numbers(r"^ +\d+ (?:min|h) (.*)", depths),
        numbers(r"^ +(\+/-.*)", rates),
        numbers(r"^ +\d+ (?:min|h) (.*)", rates),
    )
    result = exutoire.idf(file, return_periods=[2, 5, 10, 25, 50, 100, 200][: depths.shape[1] - 1])
    ours = result["idf"]
    assert ours["depth_mm"].tolist() == approx(depths[:, :-1].ravel(), abs=0.06)
    assert ours["intensity_mm_h"].tolist() == approx(rates[:, :-1].ravel(), abs=0.06)
    assert ((ours["high_mm"] - ours["depth_mm"]) / ours["duration_h"]).tolist() == approx(
        limits[:, :-1].ravel(), abs=0.06
    )
    assert result["power_laws"]["a"].tolist() == approx(numbers(r"\(A\)(.*)", laws)[0], abs=0.06)
    assert result["power_laws"]["b"].tolist() == approx(numbers(r"\(B\)(.*)", laws)[0], abs=6e-4)
