import grounds
import numpy as np
import pytest
from grounds import place, write
from pytest import approx

import exutoire
from exutoire import ExutoireError
from exutoire.io import builtin
from exutoire.io.idf import read_idf
from exutoire.rainfall.idf import from_power_laws

YEARS = np.array([2.0, 100.0])

# Made-up values in the layout of an ECCC station file.
ECCC = """\
 Short Duration Rainfall Intensity-Duration-Frequency Data
 SAINT-EXEMPLE A                                        QC        70S1234
 (composite)
 Latitude:  45 30'N    Longitude: 71 45'W    Elevation/Altitude: 100        m
Table 2a : Return Period Rainfall Amounts (mm)
 Duration/Durée        2       10      100   #Years
                  yr/ans   yr/ans   yr/ans   Années
          5 min    -99.9    -99.9    -99.9        3
         30 min     16.0     24.0     32.0       40
          2 h       25.0     37.5     50.0       40
         24 h       48.0     72.0     96.0       40
Table 2b :
         24 h        2.0      3.0      4.0       40
Table 3 : Interpolation Equation
       Statistics/Statistiques      2     10    100
               Coefficient (A)   20.0   30.0   40.0
         Exponent/Exposant (B) -0.700 -0.710 -0.720
"""


def noaa(unit="inches", colon=":"):
    """Depths of √hours at 2 years, and twice that at 100."""
    hours = {"5-min": 1 / 12, "60-min": 1, "6-hr": 6, "24-hr": 24, "2-day": 48, "10-day": 100}
    scale = 25.4 if unit == "millimeters" else 1
    rows = "".join(
        f"{label}{colon}, {scale * each**0.5},{2 * scale * each**0.5}\n"
        for label, each in hours.items()
    )
    head = (
        f"Point precipitation frequency estimates ({unit})\nNOAA Atlas 14\nLatitude: "
        f"44.5°\nLongitude: -72.5°\n"
    )
    return f"{head}\nby duration for ARI (years):, 2,100\n{rows}\nUPPER BOUND\n60-min:, 9,9\n"


def test_missing_return_periods_are_filled_as_the_report_does():
    """Frelighsburg, in table G.2 of Mailhot, Bolduc and Talbot (2023)."""
    curves = from_power_laws(
        "x",
        [2, 5, 10, 25, 50, 100],
        [22.2, 26.7, 29.6, 33.2, 35.9, 38.6],
        [-0.69, -0.67, -0.66, -0.65, -0.64, -0.64],
    )
    assert curves.a[[3, 7]] == approx([32.16, 44.01], abs=0.005)
    assert curves.b[[3, 7]] == approx([-0.65, -0.64])


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16"])
def test_an_eccc_file(tmp_path, encoding):
    (file := tmp_path / "idf.txt").write_text(ECCC, encoding, newline="\r\n")
    curves = read_idf(str(file))
    assert (curves.name, curves.position) == ("SAINT-EXEMPLE A (70S1234)", (-71.75, 45.5))
    assert curves.intensity_mm_h(9, YEARS, fitted=True) == approx([20 * 9**-0.7, 40 * 9**-0.72])
    # Half-way in logarithms between 32 mm/h at 30 min and 12.5 mm/h at 2 h.
    assert curves.intensity_mm_h(1, YEARS, fitted=False) == approx([20, 40])
    assert [flag.code for flag in curves.flags_at(10 / 60)] == ["idf_extrapolated"]


@pytest.mark.parametrize(
    "text",
    [noaa(), noaa("millimeters", ""), noaa().replace("ARI (years):, 2,100", "AEP:, '1/2,'1/100")],
)
def test_a_noaa_table_is_fitted_from_1_to_48_hours(tmp_path, text):
    (file := tmp_path / "noaa.csv").write_text(text, "cp1252")
    curves = read_idf(str(file))
    assert curves.intensity_mm_h(9, YEARS, fitted=True) == approx([25.4 / 3, 50.8 / 3])
    assert curves.position == (-72.5, 44.5)


@pytest.mark.parametrize(
    "text",
    [
        noaa().replace("\nby", "ESTIMATES AT UPPER BOUND OF 90% CONFIDENCE INTERVAL\nby"),
        "Point precipitation frequency estimates (millimeters/hour)\n"
        "by duration for ARI (years):, 2,100\n60-min:, 25,51\n24-hr:, 2,5\n2-day:, 1,3\n",
    ],
)
def test_noaa_bounds_and_whole_millimetres_an_hour_are_refused(tmp_path, text):
    (file := tmp_path / "noaa.csv").write_text(text, "cp1252")
    with pytest.raises(ExutoireError, match="estimates of precipitation depth"):
        read_idf(str(file))


@pytest.mark.parametrize(
    "text",
    [
        "return_period,a,b\n2,20,-0.5\n100,40,-0.5\n",
        "durée (h);période de retour;hauteur (mm)\n1;2;20\n4;2;40\n1;100;40\n4;100;80,0\n",
    ],
)
def test_a_plain_table(tmp_path, text):
    (file := tmp_path / "idf.csv").write_text(text, "utf-8")
    assert read_idf(str(file)).intensity_mm_h(9, YEARS, fitted=True) == approx([20 / 3, 40 / 3])


@pytest.mark.parametrize(
    "text",
    [
        ECCC[:-8],
        ECCC[:500],
        noaa()[:200],
        noaa().replace(" 2,100", ",2"),
        "a,b\n1,2\n",
        "return_period,a,b\n2,20,0.7\n5,25,0.7\n",
    ],
)
def test_damaged_files_are_refused(tmp_path, text):
    (file := tmp_path / "idf.txt").write_text(text, "utf-8")
    with pytest.raises(ExutoireError, match=r"idf\.txt"):
        read_idf(str(file))


def test_a_built_in_station_is_its_mean_times_the_regional_growth_curve():
    row = next(row for row in builtin.rows_of("idf_stations") if row["number"] == "7028124")
    growth = 0.831 + 0.272 / -0.041 * (1 - (-np.log(0.99)) ** -0.041)  # table 4.7, one hour
    for name in ("7028124", "sherbrooke a"):
        assert read_idf(name).intensity_mm_h(1, YEARS, fitted=False)[1] == approx(
            float(row["mean_1h_mm"]) * growth
        )
    with pytest.raises(ExutoireError, match="neither a file nor"):
        read_idf("Atlantis")


def test_the_nearest_station_is_named_with_its_distance(valley):
    first = valley["basins"].iloc[0]
    assert first["idf_name"] == "SHERBROOKE A (7028124)"  # at 45.43 N, 71.68 W
    assert first["idf_distance_km"] == approx(
        np.hypot(111.2 * (first["lat"] - 45.43), 78.0 * (first["lon"] + 71.68)), abs=0.05
    )


def test_a_site_with_no_station_in_range_asks_for_a_file(tmp_path):
    dem = write(tmp_path / "prairie.tif", grounds.valley(), crs="EPSG:26913")
    with pytest.raises(ExutoireError, match="--idf"):
        exutoire.floods(dem, place(60, 160), crs="EPSG:26913", cover="crop=100")
