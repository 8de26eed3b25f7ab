"""Records as the agencies write them, their maxima, and thaws."""

import calendar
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
from exutoire.io.series import Wanted, read_records, station_among

CEHQ = """Ministère de l'Environnement
Station:        012345         Exemple - au pont
Bassin versant: 26.8 km²       Régime: Naturel
Coordonnées:    (NAD83) 46° 30' 0" // -72° 15' 36"

Station        Date                Débit (m³/s)   Remarque
012345         2020/03/24{0}          1.5         MJ
012345         2020/03/25{0}          2.5         E J
012345         2020/03/26{0}
"""
MONTHS = " ID,PARAM,TYPE,YEAR,DD," + ",".join(f"{name},SYM" for name in calendar.month_abbr[1:])
# Made-up values in each layout: 1.5 on 24 March 2020, then 2.5 with a code.
LAYOUTS = {
    "cehq": (CEHQ.format(""), "012345", "E J"),
    "site": (
        "Daily Discharge (m3/s) (PARAM = 1)\n ID,PARAM,Date,Value,SYM\n"
        "02X,1,2020/03/24,1.5,\n02X,1,2020/03/25,2.5,B\n02X,2,2020/03/25,99,\n",
        "02X",
        "B",
    ),
    "months_across": (
        "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n"
        f"{MONTHS}\n02X,1,1,2020,24,,,,,1.5\n02X,1,1,2020,25,,,,,2.5,B{',' * 18}\n"
        f"{MONTHS}\n02X,2,8,2020,25,,,,,99,{',' * 18}\n",
        "02X",
        "B",
    ),
    "day_of_year": (
        " ID,PARAM,YEAR,DD,Value,SYM\n02X,1,2020,84,1.5,\n02X,1,2020,85,2.5,B\n",
        "02X",
        "B",
    ),
    "datamart": (
        " ID,Date,Water Level / Niveau d'eau (m),Grade,Symbol / Symbole,QA/QC,"
        "Discharge / Débit (cms),Grade,Symbol / Symbole,QA/QC\n"
        "02X,2020-03-24T23:55:00-05:00,9,,,1,1.5,,,1\n02X,2020-03-25T00:00:00-05:00,9,,,1,2.5,,B,1\n",
        "02X",
        "B",
    ),
    "real_time_level": (
        "Real-time data - subject to revision\n\n02X,A\nDescription of parameters:\n"
        "46,Water level (unit values),m\n\nDate (EST),Parameter ,Value (m),Approval,Grade\n"
        "2020-03-24 23:55:00,46,1.5,Provisional,\n2020-03-25 00:00:00,46,2.5,Provisional,\n",
        "record",
        "",
    ),
    "eccc_fr_older": (
        '"Nom de la Station","A"\n"Identification Climat","70X"\n\n"Légende"\n"M","Manquante"\n\n'
        '"Date/Heure","Pluie tot. (mm)","Précip. tot. (mm)","Précip. tot. Indicateur"\n'
        '"2020-03-24","0,0","1,5",""\n"2020-03-25","0,0","2,5","E"\n"2020-03-26","9,9","9,9","A"\n',
        "70X",
        "E",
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


@pytest.mark.parametrize("gap", [" ", "  "])
def test_cehq_position_and_instantaneous_values(tmp_path, gap):
    text = CEHQ.format(f"{gap}00:15").replace(f"03/25{gap}00:15", f"03/24{gap}00:30")
    (record,) = read(tmp_path, text)
    assert (record.kind, record.position) == ("instantaneous", approx((-72.26, 46.5)))


def test_cehq_levels_with_no_basin(tmp_path):
    text = CEHQ.format("").replace("Débit (m³/s)", "Niveau (m)").replace("Bassin versant", "")
    (record,) = read(tmp_path, text)
    assert (record.variable, record.unit, record.values.tolist()) == ("level", "m", [1.5, 2.5])


# A header, then a year's rows: its greatest flow is {q}; 7 is a level and 0.5 a minimum.
ANNUAL = {
    "site_peaks": (
        " ID,PARAM,Year,TIMEZONE,HH:MM,MM--DD,MAX,SYM,HH:MM,MM--DD,MIN,SYM",
        "02X,1,{year},EST,05:00,04--13,{q},B,06:00,08--01,0.5,E\n02X,2,{year},EST,,,7,,,,,",
    ),
    "site_daily_extremes": (
        " ID,PARAM,Year,MM--DD,MAX,SYM,MM--DD,MIN,SYM",
        "02X,1,{year},04--13,{q},B,08--01,0.5,E\n02X,2,{year},04--13,7,,,,",
    ),
    "service_peaks": (
        " ID,Parameter/Paramètre,Date,Timezone/Fuseau horaire,Type/Catégorie,Value/Valeur",
        "02X,discharge/débit,{year}-04-13 05:00,EST,maximum,{q}\n"
        "02X,discharge/débit,{year}-08-01 06:00,EST,minimum,0.5\n"
        "02X,water level/niveau,{year}-04-13 05:00,EST,maximum,7",
    ),
    "geomet_undated_peaks": (
        "STATION_NUMBER,IDENTIFIER,DATA_TYPE_EN,DATE,PEAK_CODE_EN,PEAK,UNITS_EN",
        "02X,02X.{year}.discharge-debit.maximum-maximale,Discharge,,Maximum,{q},\n"
        "02X,02X.{year}.discharge-debit.minimum-minimale,Discharge,{year}-08-01,Minimum,0.5,\n"
        "02X,02X.{year}.level-niveaux.maximum-maximale,Water Level,,Maximum,7,in metres",
    ),
}


@pytest.mark.parametrize("layout", ANNUAL)
def test_annual_downloads_give_their_greatest_flows_alone(tmp_path, layout):
    header, rows = ANNUAL[layout]
    flows = {year: 100 + (year * 7) % 31 for year in range(2001, 2013)}
    lines = [header, *(rows.format(year=year, q=q) for year, q in flows.items())]
    (file := tmp_path / "annual.csv").write_text("\n".join(lines), "utf-8-sig")
    found = exutoire.frequency(file, laws="NO", return_periods="2")["quantiles"]
    assert found[["station", "variable", "duration_h", "value"]].to_numpy().tolist() == [
        ["02X", "flow", 24 * ("daily" in layout), approx(np.mean([*flows.values()]))]
    ]


def test_eccc_rain_of_several_days_is_no_days_rain(tmp_path):
    days = {"12.0": "", "0.0": "C", "80.0": "A", "0.00": "L", "60.0": "F", "0": "T", "": "M"}
    (file := tmp_path / "daily.csv").write_text(
        "Climate ID,Date/Time,Total Rain (mm),Total Rain Flag,Total Precip (mm),Total Precip Flag\n"
        + "".join(
            f"70X,2020-07-0{day},{depth},{flag},{depth},{flag}\n"
            for day, (depth, flag) in enumerate(days.items(), 1)
        )
    )
    for column in (None, "Total Rain (mm)"):
        (record,), notices = read_records([str(file)], Wanted(column))
        assert (record.values.tolist(), record.codes.tolist()) == ([12, 0], ["", "T"])
        assert "of the 2 is 80, in row 4" in notices[-1]


def test_usgs_words_are_gaps_or_dry_beds(tmp_path):
    words = ["Ice", "Dry", "***", "Pr", "ZFl", "Eqp", "100"]
    text = "agency_cd\tsite_no\tdatetime\t1_00060_00003\n5s\t15s\t20d\t14n\n" + "".join(
        f"USGS\t01234567\t2020-07-0{day}\t{word}\n" for day, word in enumerate(words, 1)
    )
    assert read(tmp_path, text)[0].values.tolist() == approx([0, 0, 2.8316847])


@pytest.mark.parametrize("unit", ["ft^3/s", ""])
def test_the_usgs_api_gives_daily_mean_flows(tmp_path, unit):
    rows = [f"00060,00001,900,{unit}", f"00060,00003,100,{unit}", "00065,00003,7,ft"]
    (record,) = read(
        tmp_path,
        "x,y,time_series_id,monitoring_location_id,time,parameter_code,statistic_id,value,"
        "unit_of_measure\n" + "".join(f"-72,44,a,USGS-01234567,2020-03-24,{row}\n" for row in rows),
    )
    assert (record.station, record.position) == ("01234567", (-72, 44))
    assert record.values.tolist() == approx([2.8316847])


def test_the_usgs_api_gives_peaks_as_its_rdb_does(tmp_path):
    (file := tmp_path / "peaks.csv").write_text(
        "monitoring_location_id,parameter_code,unit_of_measure,value,time,water_year,year,month,"
        "day,time_of_day,peak_since,qualifier\n"
        """USGS-01,00060,ft^3/s,900,1900-01-01,1900,1900,,,,,"['MONTHUNKNOWN', 'HISTORIC']"\n"""
        "USGS-01,00060,ft^3/s,100,2000-11-02,2001,2000,11,2,,,['GREATERTHAN']\n"
        "USGS-01,00065,ft,7,2000-11-02,2001,2000,11,2,,,\n"
    )
    result = exutoire.maxima(file)
    found = result["maxima"][["year", "value", "codes"]].to_numpy().tolist()
    assert found == [[2001, approx(2.8316847), "8"]]
    assert "as they stand: 1" in result.notices[0]


def test_a_station_is_found_without_its_zeros():
    stations = ["030425", "7", "01", "001", "02X"]
    names = ["30425", "007", "01", "1", "2X"]
    assert [station_among(name, stations) for name in names] == ["030425", "7", "01", "1", "2X"]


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
        (" ID,PARAM,MM--YYYY,Value\n02X,1,03--2020,1\n", "monthly means"),
        (" ID,PARAM,YEAR,DD,Value,SYM\n02X,1,2021,366,1,\n", "not a date"),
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


def test_rain_over_several_days_is_a_total(tmp_path):
    hours = pd.date_range("2020-01-01", "2020-12-31 23:00", freq="h", name="date")
    rain = pd.Series(0.0, hours, name="precipitation_mm")
    rain["2020-07-01 22:00":"2020-07-02 02:00"] = 4
    rain.to_csv(tmp_path / "rain.csv")
    assert exutoire.maxima(tmp_path / "rain.csv", days="1,2")["maxima"]["value"].tolist() == [
        12,
        20,
    ]


def test_peaks_that_are_no_sample_of_the_river_are_dropped(tmp_path):
    rows = [f"USGS,01234567,199{n}-05-01,100,{code}" for n, code in enumerate(["3", "O", "7", "2"])]
    header = "agency_cd,site_no,peak_dt,peak_va,peak_cd"
    (path := tmp_path / "peaks.csv").write_text("\n".join([header, *rows]))
    result = exutoire.maxima(path)
    assert (result["maxima"]["year"].tolist(), len(result["dropped"])) == ([1993], 3)


def test_a_station_that_lost_its_zero_keeps_its_position_and_its_check(tmp_path):
    rows = [
        f"0{name},{1990 + n},{10 + n * step % 17}"
        for name, step in ((11, 3), (12, 5))
        for n in range(20)
    ]
    (maxima := tmp_path / "maxima.csv").write_text("\n".join(["station,year,value", *rows]))
    (table := tmp_path / "a.csv").write_text("station,lon,lat,pmf\n11,-72,46,20\n")
    assert exutoire.region(maxima, positions=table)["stations"]["station"].tolist() == ["011"]
    flags = exutoire.frequency(maxima, checks=table, laws="NO")["fits"]["flags"]
    assert flags.tolist() == ["above_pmf", ""]
