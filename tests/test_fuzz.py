"""Damaged input gets a result or an ExutoireError, and soon."""

import io
import random
import sqlite3
import time
import zipfile
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from conftest import GAUGED, ROOT
from hypothesis import given
from hypothesis import strategies as st
from test_idf import ECCC, noaa
from test_series import LAYOUTS

from exutoire import ExutoireError
from exutoire.io import builtin, cells, characteristics, tables
from exutoire.io import gauges as gauge_tables
from exutoire.io.changes import read_changes
from exutoire.io.dates import parse_dates
from exutoire.io.files import read_text
from exutoire.io.forcing import read_forcing
from exutoire.io.idf import read_idf
from exutoire.io.legends import choose_legend
from exutoire.io.members import read_members
from exutoire.io.methods import read_method
from exutoire.io.models import read_model
from exutoire.io.outlets import read_sites
from exutoire.io.parameters import read_parameters
from exutoire.io.rain import eccc_maxima
from exutoire.io.series import Wanted, read_records
from exutoire.text import to_number, to_pairs

PIECES = [
    *",;\t|\"'\n\r\0 .-:/#()%=[]{}TZh09²٣é\ufeff\u202f",
    *[
        "",
        "00",
        "-1",
        "1e18",
        "1e308",
        "1e-320",
        "1e999",
        "9" * 30,
        "nan",
        "inf",
        "1,234",
        "1.2.3",
        "\n\n",
    ],
    *["Total", "date", "year", "hour", "unit", "station", "cfs", "24:00", "9999-12-31", "mars"],
]
RDB = (
    "#  USGS 01234567 A\nagency_cd\tsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd\n"
    "5s\t15s\t20d\t14n\t10s\nUSGS\t01234567\t2020-03-24\t15\tA\nUSGS\t01234567\t2020-03-25\tIce\tP\n"
)
HOURLY = "an;mois;jour;heure;pluie;unité\n2020;3;24;1;0,5;mm\n2020;3;24;2;1,250;mm\n"
TABLE_1 = "Table 1\n Year  5 min  1 h\n 1990  5.0  20.0\n 1991  -99.9  21.5\n # Yrs.\nTable 2a"


def records(path):
    found = read_records([path], Wanted())[0]
    assert all(np.isfinite(each.values).all() and not np.isnat(each.times).any() for each in found)


def basins(path):
    for row in tables.read_table(path, characteristics.COLUMNS).rows:
        characteristics.basin_of(row), characteristics.idf_of(row, "own")


def outlets(path):
    read_sites(path, None, None, "EPSG:32198")


def curves(path):
    assert np.isfinite(read_idf(path).a).all()


def gauges(path):
    table = gauge_tables.basins_table(path, gauge_tables.COLUMNS)
    gauge_tables.numbers_of(table), gauge_tables.quantiles_of(table)


def forcing(path):
    found, _ = read_forcing(path, 46, 10, None)
    assert np.isfinite([found.precipitation_mm, found.pet_mm]).all()


def members(path):
    list(read_members(path, [], None))


def stored(name):
    return (ROOT / "tests" / "stored" / name).read_text("utf-8")


SAMPLES = {
    "gauges": (gauges, "id,area_km2,years,q2,q100,unit\na,12,30,2,5,cfs\nb,20,,3,8,cfs\n"),
    "model": (read_model, stored("model_format_1.json")),
    "forcing": (forcing, "date,p,t,q_m3s\n" + "".join(f"2020-03-2{n},1,-2,3\n" for n in range(5))),
    "parameters": (lambda path: read_parameters(path, None), stored("parameters_format_1.csv")),
    "members": (members, "date,q\n" + "".join(f"2020-03-{n:02},{n}\n" for n in range(1, 31))),
    "changes": (read_changes, stored("changes_format_1.csv")),
    **{name: (records, layout[0]) for name, layout in LAYOUTS.items()},
    "rdb": (records, RDB),
    "hourly": (records, HOURLY),
    "outlets": (outlets, "id,lon,lat,area_km2\na,-71.5,45.25,12\nb,-71.6,45.5,\n"),
    "basins": (basins, "\n".join(GAUGED.read_text("utf-8").split("\n")[:2])),
    "eccc": (curves, ECCC),
    "noaa": (curves, noaa()),
    "laws": (curves, "return_period,a,b\n2,20,-0.5\n100,40,-0.5\n"),
    "depths": (curves, "t,duration_h,depth_mm\n2,1,20\n2,4,40\n100,1,40\n100,4,80\n"),
    "rain": (lambda path: eccc_maxima(path, read_text(path)), ECCC.replace("Table 2a", TABLE_1)),
    "legend": (lambda path: choose_legend(path, None, None), "code,class\n1,forest\n02,crop\n"),
    "method": (read_method, (builtin.DATA / "method.toml").read_text("utf-8")),
}


def damaged(text, generator):
    for _ in range(generator.randint(1, 4)):
        start, other = (generator.randrange(len(text) + 1) for _ in range(2))
        piece = generator.choice([*generator.sample(PIECES, 4), text[other : other + 20]])
        text = text[:start] + piece + text[start + generator.choice([0, 0, 1, 1, 2, 4, 30, 999]) :]
    return text


def is_read(reader, file):
    try:
        reader(str(file))
    except ExutoireError:
        return False
    return True


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_text(tmp_path, name):
    (reader, text), generator, file = SAMPLES[name], random.Random(name), tmp_path / "file.csv"
    outcomes = []
    for each in (text, *(damaged(text, generator) for _ in range(40))):
        file.write_text(each, "utf-8")
        outcomes.append(is_read(reader, file))
    assert outcomes[0]
    assert not all(outcomes)


def workbook_parts():
    book = openpyxl.Workbook()
    for row in (["date", "flow"], [np.datetime64("2020-03-24T12").item(), 1.5], ["2020-03-25", 2]):
        book.active.append(row)
    book.save(content := io.BytesIO())
    with zipfile.ZipFile(content) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def write_parts(file, parts):
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return file


def test_damaged_workbooks(tmp_path):
    parts, generator, outcomes = workbook_parts(), random.Random(1), set()
    for name in generator.choices(list(parts), k=30):
        file = write_parts(tmp_path / "a.xlsx", parts | {name: damaged(parts[name], generator)})
        outcomes.add(is_read(records, file))
    assert outcomes == {True, False}


def test_a_workbook_that_states_too_few_rows_is_read_whole(tmp_path):
    parts, sheet = workbook_parts(), "xl/worksheets/sheet1.xml"
    assert "A1:B3" in parts[sheet]
    file = write_parts(tmp_path / "a.xlsx", parts | {sheet: parts[sheet].replace("A1:B3", "A1:B2")})
    assert read_records([str(file)], Wanted())[0][0].values.tolist() == [1.5, 2]


def test_a_database_with_other_columns_is_not_hydat(tmp_path):
    with closing(sqlite3.connect(file := tmp_path / "hydat")) as database:
        database.executescript(
            "CREATE TABLE STATIONS AS SELECT 'A' STATION_NUMBER, 'B' STATION_NAME, -72 LONGITUDE, "
            "46 LATITUDE; CREATE TABLE DLY_FLOWS AS SELECT 'A' STATION_NUMBER;"
        )
    with pytest.raises(ExutoireError, match="not a HYDAT"):
        records(str(file))


@given(st.lists(st.sampled_from([*PIECES, "2020", "03", "25"])).map("".join))
def test_any_text_is_a_finite_number_a_date_or_neither(text):
    with suppress(ValueError):
        assert not np.isinf(to_number(text))
    with suppress(ExutoireError):
        assert np.isfinite(list(to_pairs(text, "a=1").values())).all()
    assert parse_dates([text], "dmy", "file").shape == (1,)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("day_first", "1,5", "1" * 100_000 + "x"),
        ("cehq", "46°", "4 " * 50_000),
        ("rdb", "#", "#\n" * 50_000),
        ("eccc", "(composite)", "Latitude: 1 " * 20_000),
        ("eccc", "  5 min", "\n" * 100_000),
        ("method", "format", "a = " + "[" * 5000),
    ],
    ids=range(6),
)
def test_long_runs_take_no_time(tmp_path, name, old, new):
    reader, text = SAMPLES[name]
    Path(file := tmp_path / "file.csv").write_text(text.replace(old, new, 1), "utf-8")
    start = time.process_time()
    is_read(reader, file)
    assert time.process_time() - start < 3


@pytest.mark.parametrize(
    "text", ["flow\n" + "1\n" * cells.MOST_ROWS, "," * cells.MOST_COLUMNS], ids=["long", "wide"]
)
def test_a_table_past_the_limit_is_refused(tmp_path, text):
    (file := tmp_path / "file.csv").write_text(text)
    with pytest.raises(ExutoireError, match="more than 5 million rows"):
        tables.read_table(file, {})
