"""However a table is saved, each command gives what the clean file gives, or names the doubt."""

import csv
import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from conftest import GAUGED, VALLEY
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from test_idf import ECCC, YEARS, noaa
from test_series import CEHQ

import exutoire
from exutoire import ExutoireError
from exutoire.io import characteristics
from exutoire.io.dates import parse_dates
from exutoire.io.idf import read_idf
from exutoire.io.outlets import read_sites
from exutoire.io.series import Wanted, read_records, series_table
from exutoire.io.tables import columns_of, read_table
from exutoire.text import to_number

MONTHS = "janv. févr. mars avril mai juin juillet août sept. oct. nov. déc."
DATES = [
    "{:%Y-%m-%d}".format,
    "{:%Y/%m/%d 00:00:00}".format,
    "{:%d/%m/%Y}".format,
    "{:%d.%m.%Y}".format,
    "{:%Y%m%d}".format,
    lambda day: f"{day.day} {MONTHS.split()[day.month - 1]} {day.year}",
]
NUMBERS = [
    "{:.2f}".format,
    "{:,.2f}".format,
    lambda value: f"{value:.2f}".replace(".", ","),
    lambda value: f"{value:,.2f}".replace(",", "\N{NO-BREAK SPACE}").replace(".", ","),
]
TITLES = [[], [["Débits, rivière à l'Ours"], []], [["Station", "030425", "Nom", "Ours"], []]]
FOOTERS = [[], [[], ["Source : MELCCFP"]], [["Total", "", "12"], ["* provisoire"], []]]


def save(file, rows, separator=";", encoding="cp1252", date=DATES[2], number=NUMBERS[3], gap=""):
    if file.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(file)
        return file
    writers = {float: number, datetime.date: date, type(None): lambda _: gap}
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(
        [writers.get(type(cell), str)(cell) for cell in row] for row in rows
    )
    file.write_text(text.getvalue(), encoding, newline="")
    return file


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    (path := tmp_path_factory.mktemp("saved") / "Données d'été (2)").mkdir()
    return path


@pytest.fixture
def written(tmp_path):
    def write(text):
        (file := tmp_path / "table.csv").write_text(text, "utf-8")
        return str(file)

    return write


def record_in(path):
    ((record,), _) = read_records([str(path)], Wanted())
    return record


@given(
    values=st.lists(st.none() | st.integers(0, 10**8).map(lambda n: n / 100), max_size=8),
    start=st.dates(datetime.date(1900, 1, 1), datetime.date(2100, 1, 1)),
    header=st.sampled_from(
        [("station", "date", "flow"), ("Numéro de station", "DATE", "Débit (m³/s)")]
    ),
    title=st.sampled_from(TITLES),
    footer=st.sampled_from(FOOTERS),
    suffix=st.sampled_from([".csv", ".TXT", ".xlsx"]),
    style=st.tuples(
        st.sampled_from(",;\t"),
        st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
        st.sampled_from(DATES),
        st.sampled_from(NUMBERS),
        st.sampled_from(["", "NA", "n/d", "#N/A", "—", "M", "-9999", "manquant"]),
    ),
)
def test_a_record_comes_back(folder, values, start, header, title, footer, suffix, style):
    days = [start.replace(day=13) + datetime.timedelta(step) for step in range(len(values) + 1)]
    rows = [["030425", day, value] for day, value in zip(days, [1.5, *values], strict=True)]
    file = save(
        folder / f"débit{suffix}", [*title, header, rows[0], [], *rows[1:], *footer], *style
    )
    record = record_in(file)
    assert (record.station, record.variable) == ("030425", "flow")
    assert list(zip(record.times.astype("M8[D]").tolist(), record.values, strict=True)) == [
        (day, value) for _, day, value in rows if value is not None
    ]


def inputs():
    """By command: its options, its result, the clean header, a French one, and the rows."""
    generator = np.random.default_rng(1)
    days = [
        day.date() for day in pd.date_range("2001-01-01", "2015-12-31") if day.strftime("%m") < "03"
    ]
    daily = [["007", day, round(float(generator.gamma(4, 2)), 2)] for day in days]
    yearly = [
        [f"00{site}", year, round(float(generator.gumbel(900, 300)), 2)]
        for site in range(5)
        for year in range(1990, 2010)
    ]
    rain = [["007", year, hours, round(value * hours**0.3 / 40, 2)]
            for _, year, value in yearly[:20] for hours in (1.0, 2.0, 6.0)]  # fmt: skip
    basins = pd.read_csv(GAUGED, dtype={"id": str}, nrows=2)
    names = ["id", "lon", "lat", *characteristics.NEEDED, *basins.columns[10:16]]
    french = (
        "Identifiant;Longitude (°);Latitude (°);Superficie (km²);Pente du bassin (%);"
        "Longueur du cours d'eau (km);Pente du cours d'eau (%);% forêt;Cultures;PÂTURAGE (%);"
        "Urbain (%);Lacs (%);Milieux humides (%)"
    )
    maxima = "station;year;flow", "Station;Année;Débit maximal (m³/s)", yearly
    return {
        "maxima": ({"season": "01-01:02-28"}, "maxima", "id;date;q", "Site;Date;Débit", daily),
        "thaw": ({"days": 1}, "quantiles", "id;date;tmax", "Site;DATE;Temp max.(°C)", daily),
        "frequency": ({"laws": "GU", "stations": "001"}, "quantiles", *maxima),
        "region": ({"simulations": 100}, "quantiles", *maxima),
        "idf": ({}, "idf", "id;year;duration_h;value", "Station;An;Durée (h);Pluie (mm)", rain),
        "estimate": ({}, "quantiles", ";".join(names), french, basins[names].to_numpy().tolist()),
    }  # fmt: skip


@pytest.mark.parametrize("name", ["maxima", "thaw", "frequency", "region", "idf", "estimate"])
def test_each_command_gives_what_the_clean_file_gives(folder, name):
    options, layer, english, french, rows = inputs()[name]
    clean = save(folder / "clean.csv", [english.split(";"), *rows], ",", "utf-8", str, str)
    expected = getattr(exutoire, name)(clean, **options)[layer]
    for file in ("été.csv", "été.xlsx"):
        save(folder / file, [*TITLES[1], french.split(";"), *rows, *FOOTERS[1]])
        found = getattr(exutoire, name)(folder / file, **options)[layer]
        assert found.equals(expected)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("Débit\n12,5\n13\n1,250\n\nSource : MELCCFP\n", [12.5, 13, 1.25]),
        ('flow\n"1,250.5"\n"2,500"\n', [1250.5, 2500]),
        ("an;flow\n1990;1,250\n1991;2,500\n", [1.25, 2.5]),
        ('year,flow,code\n1990,1.250,"5,6"\n', [1.25]),
        ("an;flow\n1990;900\n1991;950\nMoyenne;925\nMaximum;950\n", [900, 950]),
        ("kind,flow\nMaximum,900\nMaximum,950\n", [900, 950]),
        ("id,flow\nPont,900\nTotal,950\n", [900, 950]),
        ('year,flow,note\n1990,900,"two,\nlines"\n1991,950,\n', [900, 950]),
        ("year,flow\n1990,900\n\ufeffyear,flow\n1991,950\n", [900, 950]),
    ],
)
def test_numbers_and_footers(written, text, values):
    table = read_table(written(text), {"flow": ("debit",)})
    assert [row.number("flow") for row in table.rows] == values


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('year,flow\n1990,900\n1991,"1,011"\n', "decimals or for thousands"),
        ("year;flow\n1990;900\n1991;1.011\n", "decimals or for thousands"),
        ("year;flow\n1990;2,5\n1991;1.011\n", "decimals or for thousands"),
        ('flow\n"1,011"\n"2,500"\n', "decimals or for thousands"),
        ('year,flow,note\n1990,900,"ice\n1991,950,\n', "Row 2 .* quotation mark"),
        ("122\n244\n", "no header"),
    ],
)
def test_a_doubtful_table_is_refused(written, text, cause):
    with pytest.raises(ExutoireError, match=cause):
        [row.number("flow") for row in read_table(written(text), {"flow": ()}).rows]


@pytest.mark.parametrize("text", ["1 2", "12\n13", "1,2.3", "1.2.3", "12 3456", "9.97e36"])
def test_figures_are_never_run_together(text):
    with pytest.raises(ValueError, match=r"\d"):
        to_number(text)


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("2020-03-24 14:30 AST", "2020-03-24T14:30"),
        ("2020-03-24T02:30:00.000-05:00", "2020-03-24T02:30"),
        ("3/24/2020 12:30:00 AM", "2020-03-24T00:30"),
        ("March 24th, 2020, 2:30 p.m.", "2020-03-24T14:30"),
        ("mardi 24 mars 2020 à 14 h 30", "2020-03-24T14:30"),
        ("1er août 2020", "2020-08-01"),
        ("24-Mar-20", "2020-03-24"),
        ("94-03-24", "1994-03-24"),
        ("2020-03-24 24:00", "2020-03-25"),
        ("2020-03-24 25:00", "NaT"),
        ("2020-03-24 to 2020-03-26", "NaT"),
    ],
)
def test_dates(text, moment):
    assert parse_dates([text], None, "file").tolist() == [np.datetime64(moment, "s").item()]


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["03/04/2020", "04/04/2020"], "--date-order dmy or mdy"),
        (["15-03-24", "15-03-25"], "--date-order ymd"),
        (["2020-01-03", "2020-02-03", "13/03/2020"], "swapped their day and month"),
    ],
)
def test_doubtful_dates_are_refused(texts, cause):
    with pytest.raises(ExutoireError, match=cause):
        parse_dates(texts, None, "file")


@pytest.mark.parametrize(("order", "day"), [("ymd", "2015-03-24"), ("dmy", "2024-03-15")])
def test_the_order_of_dates_can_be_given(order, day):
    assert parse_dates(["15-03-24"], order, "file")[0] == np.datetime64(day)


@pytest.mark.parametrize(
    "text",
    [
        "Date;Heure;Pluie\n24/03/2020;00:00;1\n24/03/2020;1 h;2\n",
        "year,month,day,hour,rain\n2020,3,24,0,1\n2020,3,24,1,2\n",
        "Date/Time (LST),Year,Month,Day,Time (LST),Temp (°C),Precip. Amount (mm)\n"
        "2020-03-24 00:00,2020,03,24,00:00,5,1\n2020-03-24 01:00,2020,03,24,01:00,5,2\n",
    ],
)
def test_hours_in_a_column_of_their_own(written, text):
    record = record_in(written(text))
    assert record.times.astype(str).tolist() == ["2020-03-24T00:00:00", "2020-03-24T01:00:00"]
    assert (record.variable, record.values.tolist()) == ("precipitation", [1, 2])


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("date,Débit (L/s)\n2020-03-24,50", 0.05, "m³/s"),
        ("date,flow,unit\n2020-03-24,50,l/s", 0.05, "m³/s"),
        ("date,Value (cfs)\n2020-03-24,50", 1.415842, "m³/s"),
        ("date,flow\n,cfs\n2020-03-24,50", 1.415842, "m³/s"),
        ("date,Rain (in)\n2020-03-24,2", 50.8, "mm"),
        ("date,Tmax (°F)\n2020-03-24,50", 10, "°C"),
    ],
)
def test_a_stated_unit_is_converted(written, text, value, unit):
    record = record_in(written(text))
    assert (record.values[0], record.unit) == (approx(value), unit)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,flow,unit\n2020-03-24,1,gpm\n", "is in gpm"),
        ("date,flow,unit\n2020-03-24,1,cfs\n2020-03-25,1,m3/s\n", "one unit"),
        ("date,flow,flow\n2020-03-24,1,2\n", "two columns"),
        ("date,rain\n2020-03-24,-1\n", "negative rain"),
        ("station,date,flow\nA,2020-03-24,1\n,2020-03-25,2\n", "Row 3 .* no station"),
        (CEHQ.format("").replace("1.5 ", "1.5x"), "Write a number"),
    ],
)
def test_a_doubtful_record_is_refused(written, text, cause):
    with pytest.raises(ExutoireError, match=cause):
        record_in(written(text))


def test_a_cehq_file_after_a_spreadsheet(written):
    assert record_in(written(CEHQ.format("").replace("1.5", "1 234,5"))).values[0] == 1234.5
    head = "Station:;012345\nBassin versant:;26,8 km²\nStation;Date;Débit (m³/s);Remarque\n"
    record = record_in(written(f'{head}="012345";2020-03-24;1,5;MJ\n'))
    assert (record.station, record.values[0], record.codes[0]) == ("012345", 1.5, "MJ")


def test_a_table_already_read_is_not_read_again(written):
    table = series_table(path := written("date,flow\n2020-03-24,1\n"))
    written("date,level\n2020-03-24,2\n")
    assert read_records([path], Wanted(), {path: table})[0][0].values.tolist() == [1]
    assert columns_of(path, {"height": ("level",)}) == ["date", "height"]


def test_a_workbook_is_read_as_it_shows(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id", "slope_pct", "area", "note", "date"])
    book.active.append([30425, 0.025, 1.601, "2,5", 43914.041666666])
    for cell, style in {"A2": "000000", "B2": "0.0%", "E2": "yyyy-mm-dd hh:mm"}.items():
        book.active[cell].number_format = style
    book.save(file := tmp_path / "book.xlsx")
    (row,) = read_table(file, {}).rows
    assert (row.text("id"), row.text("date")) == ("030425", "2020-03-24 01:00:00")
    assert (row.number("slope_pct"), row.number("area")) == (2.5, 1.601)
    book.copy_worksheet(book.active)
    book.save(file)
    with pytest.raises(ExutoireError, match="Several sheets"):
        read_table(file, {})


def test_swapped_coordinates(written):
    path = written("lon,lat,override_tc\n45.25,-71.5,n/a\n")
    assert "--swap-coordinates" in read_sites(path, None, None, "EPSG:4326")[0].fault
    (site,) = read_sites(path, None, None, "EPSG:4326", swapped=True)
    assert (site.point.coords[0], site.overrides) == ((-71.5, 45.25), {})


def test_the_options_settle_swapped_coordinates_and_fractions(written, valley):
    outlets = pd.read_csv(VALLEY / "outlets.csv").rename(columns={"lon": "lat", "lat": "lon"})
    found = exutoire.basins(VALLEY / "dem.tif", written(outlets.to_csv()), swap_coordinates=True)
    assert found["basins"]["area_km2"].equals(valley["basins"]["area_km2"])
    basins = pd.read_csv(GAUGED).head(3)
    clean = exutoire.estimate(written(basins.to_csv()))["quantiles"]["q_m3s"]
    basins[
        [f"{name}_pct" for name in ("forest", "crop", "pasture", "urban", "lake", "wetland")]
    ] /= 100
    path = written(basins.rename(columns={"lon": "lat", "lat": "lon"}).to_csv())
    settled = exutoire.estimate(path, fractions=True, swap_coordinates=True)
    assert settled["quantiles"]["q_m3s"].tolist() == approx(clean.tolist())


def test_a_series_in_two_units_is_refused(written):
    rows = "".join(f"{1990 + n},{n},{'cfs' if n < 9 else 'm3/s'}\n" for n in range(20))
    with pytest.raises(ExutoireError, match="several units"):
        exutoire.frequency(written(f"year,value,unit\n{rows}"))


def test_shares_as_fractions_and_curves_with_their_unit(written):
    header = (
        ",".join(characteristics.NEEDED) + ",forest,crop,idf_a2 (mm/h),idf_a100,idf_b2,idf_b100"
    )
    path = written(f"{header}\n10,5,4,1,0.8,0.2,20,40,-0.7,-0.7\n")
    (row,) = read_table(path, characteristics.COLUMNS).rows
    with pytest.raises(ExutoireError, match="--fractions"):
        characteristics.basin_of(row)
    assert characteristics.basin_of(row, fractions=True)[0].cover["forest"] == 80
    assert characteristics.idf_of(row, "own").a[0] == 20


def test_noaa_annual_maxima_name_their_columns_by_probability(written):
    text = noaa().replace("ARI (years):, 2,100", "AEP:, '1/2,'1/100")
    curves = read_idf(written(text))
    assert curves.intensity_mm_h(9, YEARS, fitted=True) == approx([25.4 / 3, 50.8 / 3])


def test_the_count_of_years_in_an_eccc_file_is_never_taken_for_a_depth(written):
    with pytest.raises(ExutoireError, match="altered"):
        read_idf(written(ECCC.replace("37.5", "")))
