"""Records as the agencies write them, their maxima, and thaws."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from conftest import REAL, needs_real_data
from pytest import approx
from scipy import stats

import exutoire
from exutoire import ExutoireError
from exutoire.io.series import Wanted, read_records

CEHQ = """Ministère de l'Environnement
Station:        012345         Exemple - au pont
Bassin versant: 26.8 km²       Régime: Naturel
Coordonnées:    (NAD83) 46° 30' 0" // -72° 15' 36"

Station        Date                Débit (m³/s)   Remarque
012345         2020/03/24{0}          1.5         MJ
012345         2020/03/25{0}          2.5         E J
012345         2020/03/26{0}
"""
# Made-up values in each layout: 1.5 on 24 March 2020, then 2.5 with a code.
LAYOUTS = {
    "cehq": (CEHQ.format(""), "012345", "E J"),
    "site": (
        "Daily Discharge (m3/s) (PARAM = 1)\n ID,PARAM,Date,Value,SYM\n"
        "02X,1,2020/03/24,1.5,\n02X,1,2020/03/25,2.5,B\n02X,2,2020/03/25,99,\n",
        "02X",
        "B",
    ),
    "service": (
        " ID,Date,Parameter/Paramètre,Value/Valeur,Symbol/Symbole\n"
        "02X,2020-03-24,water level/niveau,9,\n02X,2020-03-24,discharge/débit,1.5,\n"
        "02X,2020-03-25,discharge/débit,2.5,B\n",
        "02X",
        "B",
    ),
    "geomet": (
        "x,y,STATION_NAME,STATION_NUMBER,DATE,LEVEL,DISCHARGE,DISCHARGE_SYMBOL_EN\n-72,46,A,02X,2020-03-24,9,1.5,\n-72,46,A,02X,2020-03-25,9,2.5,Estimated\n",
        "02X",
        "Estimated",
    ),
    "eccc_fr": (
        '"Longitude (x)","Latitude (y)","Nom de la Station","ID climatologique",'
        '"Date/Heure","Année","Mois","Jour","Temp max.(°C)","Temp max. Indicateur"\n'
        '"-72,5","46,5","A","70X","2020-03-24","2020","03","24","1,5",""\n"-72,5","46,5","A","70X","2020-03-25","2020","03","25","2,5","E"\n',
        "70X",
        "E",
    ),
    "day_first": (
        "Date;Débit (m³/s)\n24/03/2020;1,5\n25/03/2020;2,5\n26/03/2020;-9999\n",
        "record",
        "",
    ),
    "month_first": ("date,q\n3/25/20,2.5\n3/24/20,1.5\n", "record", ""),
    "words": ("date;valeur\n24 mars 2020;1,5\n25 mars 2020;2,5\n", "record", ""),
}


def read(tmp_path, text, **wanted):
    (file := tmp_path / "record.txt").write_text(text, "cp1252")
    return read_records([str(file)], Wanted(**wanted))[0]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    text, station, code = LAYOUTS[layout]
    (record,) = read(tmp_path, text)
    assert record.times.astype("M8[D]").astype(str).tolist() == ["2020-03-24", "2020-03-25"]
    assert (record.station, record.values.tolist(), record.codes[1], record.kind) == (
        station,
        [1.5, 2.5],
        code,
        "daily",
    )


def test_cehq_position_and_instantaneous_values(tmp_path):
    text = CEHQ.format(" 00:15").replace("03/25 00:15", "03/24 00:30")
    (record,) = read(tmp_path, text)
    assert (record.kind, record.position) == ("instantaneous", approx((-72.26, 46.5)))


def test_usgs_peaks_are_by_water_year_in_cubic_metres_with_their_codes(tmp_path):
    rows = ["1900-00-00\t900\t7", "2000-03-22\t100\t5,C", "2000-11-02\t200\t"]
    text = (
        "#  USGS 0123 A RIVER\nagency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\n"
        "5s\t15s\t10d\t8s\t33s\n"
    )
    (file := tmp_path / "peaks").write_text(
        text + "".join(f"USGS\t01234567\t{row}\n" for row in rows)
    )
    result = exutoire.maxima(file)
    found = (
        result["maxima"][["year", "value", "codes", "duration_h", "source_unit"]]
        .to_numpy()
        .tolist()
    )
    assert found == [
        [2000, approx(2.8316847), "5,C", 0, "ft³/s"],
        [2001, approx(5.6633693), "", 0, "ft³/s"],
    ]
    assert "historic" in result["dropped"]["reason"][0]
    with pytest.raises(ExutoireError, match="no seasons"):
        exutoire.maxima(file, season="spring")


def test_hydat_takes_peak_flows_not_levels_or_minima(tmp_path):
    with closing(sqlite3.connect(file := tmp_path / "hydat")) as database, database:
        pd.DataFrame(
            [{"STATION_NUMBER": "02X", "STATION_NAME": "A", "LONGITUDE": -72, "LATITUDE": 46}]
        ).to_sql("STATIONS", database)
        days = {f"FLOW{day}": float(day) for day in range(1, 32)} | {
            f"FLOW_SYMBOL{day}": "B" for day in range(1, 32)
        }
        pd.DataFrame([{"STATION_NUMBER": "02X", "YEAR": 2021, "MONTH": 2} | days]).to_sql(
            "DLY_FLOWS", database
        )
        peaks = {"DATA_TYPE": ["H", "Q", "Q"], "PEAK_CODE": ["H", "L", "H"], "PEAK": [99, 1, 40.5]}
        pd.DataFrame(
            peaks | {"STATION_NUMBER": "02X", "YEAR": 2021, "MONTH": 2, "DAY": 3, "SYMBOL": None}
        ).to_sql("ANNUAL_INSTANT_PEAKS", database)
    assert exutoire.maxima(file, season="02-01:02-29")["maxima"][
        ["value", "codes", "lat"]
    ].to_numpy().tolist() == [[28, "B", 46]]
    assert exutoire.maxima(file, peaks=True)["maxima"]["value"].tolist() == [40.5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,flow\n03/04/2020,1\n04/04/2020,2\n", "--date-order"),
        ("date,flow\n2020-02-30,1\n", "not a date"),
        ("date,flow\n2020-02-03,1\n2020-02-03,2\n", "two different values"),
        ("date,flow\n2020-02-03,abc\n", "Write a number"),
        ("date,a,b\n2020-02-03,1,2\n", "--column"),
    ],
)
def test_doubtful_records_are_refused(tmp_path, text, cause):
    with pytest.raises(ExutoireError, match=cause):
        read(tmp_path, text)


@pytest.fixture
def record(tmp_path):
    """A flow of 1, with peaks each 1 April and 1 November; 2002 has no spring."""
    flows = pd.Series(1.0, pd.date_range("2000-01-01", "2003-12-31", name="date"), name="flow")
    for year in range(2000, 2004):
        flows[f"{year}-03-31" : f"{year}-04-02"], flows[f"{year}-11-01"] = (
            [10, 20, 6],
            8 + year - 2000,
        )
    flows.drop(flows["2002-03-01":"2002-05-31"].index).to_csv(tmp_path / "river.csv")
    return tmp_path / "river.csv"


def test_means_over_days_and_dropped_years(record):
    result = exutoire.maxima(record, days="1,3")
    first = result["maxima"].query("year == 2001")
    assert first[["date", "duration_h", "value"]].to_numpy().tolist() == [
        ["2001-04-01", 24, 20],
        ["2001-03-31", 72, 12],
    ]
    assert result["dropped"][["year", "reason"]].drop_duplicates().to_numpy().tolist() == [
        [2002, "25 % of the days are missing."]
    ]


def test_seasons_water_years_and_volumes(record):
    assert exutoire.maxima(record, season="summer_autumn")["maxima"]["value"].tolist() == [
        8,
        9,
        10,
        11,
    ]
    winters = exutoire.maxima(record, season="10-15:01-31")
    assert winters["maxima"][["year", "value"]].to_numpy().tolist() == [
        [2001, 8],
        [2002, 9],
        [2003, 10],
    ]
    assert winters["dropped"]["year"].tolist() == [2000, 2004]
    assert exutoire.maxima(record, season="spring", volume=True)["maxima"][
        "value"
    ].tolist() == approx([(89 + 36) * 0.0864] * 3)
    assert exutoire.maxima(record, days=3, volume=True)["maxima"]["value"][0] == approx(36 * 0.0864)


def test_frequency_takes_a_raw_record_or_its_maxima_alike(tmp_path):
    days = pd.date_range("1990-01-01", "2019-12-31", name="date")
    pd.Series(np.random.default_rng(1).lognormal(size=len(days)), days, name="flow").to_csv(
        raw := tmp_path / "raw.csv"
    )
    exutoire.maxima(raw, days="1,2", out=tmp_path / "out")
    twice = exutoire.frequency(tmp_path / "out/maxima.csv", laws="GEV", out=tmp_path / "out")[
        "quantiles"
    ]
    assert exutoire.frequency(raw, days="1,2", laws="GEV")["quantiles"]["value"].tolist() == approx(
        twice["value"].tolist(), rel=1e-4
    )
    (tmp_path / "out/maxima.csv").write_bytes(raw.read_bytes())
    with pytest.raises(ExutoireError, match="is an input"):
        exutoire.maxima(tmp_path / "out/maxima.csv", out=tmp_path / "out")


@pytest.mark.parametrize("slope", [0, 0.1])
def test_thaws_have_their_trend_taken_out_and_put_back(tmp_path, slope):
    """Each winter has one mild day, of a known normal law; July must not count."""
    days = pd.date_range("1921-01-01", "2020-12-31", name="date")
    mild = stats.norm.ppf((np.arange(50) + 0.5) / 50, 8, 2)
    mild = np.concatenate([mild, mild[::-1]])[np.r_[0:100:2, 1:100:2]] + slope * np.arange(-99, 1)
    temperatures = pd.Series(np.where(days.month == 7, 30.0, -10), days, name="tmax")
    temperatures[(days.month == 2) & (days.day == 3)] = mild
    temperatures.to_csv(tmp_path / "tmax.csv")
    result = exutoire.thaw(
        tmp_path / "tmax.csv", days="1,2", return_periods="2,100", laws="NO", out=tmp_path / "out"
    )
    one_day = np.array([8, 8 + 2 * 2.326])
    assert result["quantiles"]["value"].tolist() == approx(
        [*one_day, *(one_day - 10) / 2], abs=0.15
    )
    assert result["quantiles"]["trend_c_per_year"][0] == approx(slope, abs=0.003)
    assert "Winter thaws" in (tmp_path / "out/report.html").read_text("utf-8")


@needs_real_data
@pytest.mark.parametrize(
    ("path", "column", "station", "date", "value"),
    [
        ("flow/cehq/062002_Q.txt", None, "062002", "2009-06-03", 0.3539),
        ("flow/usgs/RDB1Example.txt", None, "02177000", "2012-09-02", 213 * 0.3048**3),
        ("flow/usgs/USGS_example.csv", None, "04079000", "2023-12-31", 1780 * 0.3048**3),
        ("flow/usgs/waterservices_peaks.txt", None, "01594440", "2001-06-08", 3800 * 0.3048**3),
        ("flow/wsc/04JD005_Daily_Flow_ts.csv", None, "04JD005", "1968-01-02", 4.59),
        ("flow/wsc/CAN01AD002.csv", None, "CAN01AD002", "1926-10-02", 85.5),
        ("flow/wsc/WSC_example.csv", None, "05BB001", "1993-01-02", 8.18),
        ("climate/BurlingtonCatPcp.csv", None, "BurlingtonCatPcp", "1884-01-02", 9.7),
        ("climate/climate-daily_mctavish.csv", "temperature", "7024745", "2019-01-02", -9.1),
        ("climate/climate-daily_oshawa.csv", "temperature", "6155875", "2010-06-04", 22.3),
        ("climate/en_climate_daily_QC_7025251_2019_P1D.csv", None, "7025251", "2019-01-01", 17.0),
        ("climate/montreal_trudeau_tasmax.csv", None, "7025251", "2020-12-31", 3.7),
    ],
)
def test_a_value_seen_in_each_real_file(path, column, station, date, value):
    (record,) = read_records([str(REAL / path)], Wanted(column))[0]
    assert (record.station, record.kind != "instantaneous") == (station, True)
    assert record.values[record.times == np.datetime64(date)].tolist() == approx([value])


@needs_real_data
def test_every_real_cehq_file_has_as_many_values_as_its_text():
    for file in (REAL / "flow/cehq").iterdir():
        rows = [
            line.split()
            for line in file.read_text("latin-1").splitlines()
            if line.startswith(file.name[:6])
        ]
        values = [float(row[2]) for row in rows if len(row) > 2 and row[2][0].isdigit()]
        (record,) = read_records([str(file)], Wanted())[0]
        assert record.values.tolist() == values
        assert record.position == approx((-71.5, 48.5), abs=2.5)


@needs_real_data
def test_real_hydat_agrees_with_its_own_monthly_maxima():
    file = REAL / "flow/hydat/tinyhydat.sqlite3"
    ours = (
        exutoire.maxima(file)["maxima"]
        .query("station == '08MF005' and missing_pct == 0")
        .set_index("year")["value"]
    )
    with closing(sqlite3.connect(f"file:{file}?mode=ro", uri=True)) as database:
        theirs = dict(
            database.execute(
                "SELECT YEAR, max(MAX) FROM DLY_FLOWS WHERE STATION_NUMBER = '08MF005' "
                "GROUP BY YEAR"
            )
        )
    assert len(ours) > 50
    assert ours.to_dict() == approx({year: theirs[year] for year in ours.index})
