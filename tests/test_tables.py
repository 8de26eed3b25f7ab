"""Tables as people save them."""

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exutoire import ExutoireError
from exutoire.io.outlets import read_sites
from exutoire.text import to_number

CLEAN = "id,lon,lat,area_km2\n007,-71.5,45.25,1200.5\nÉrable,-71.6,45.5,\n"
FRENCH = (
    "Identifiant;Longitude;Latitude;Superficie (km²)\n007;-71,5;45,25;1 200,5\n"
    "Érable;-71,6;45,5;n/d\n"
)


def sites(path, **options):
    found = read_sites(str(path), None, options.get("crs"), "EPSG:4326")
    return [(site.id, site.fault or site.point.coords[0], site.stated_km2) for site in found]


EXPECTED = [("007", (-71.5, 45.25), 1200.5), ("Érable", (-71.6, 45.5), None)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        FRENCH,
        CLEAN.replace(",", "\t"),
        CLEAN.replace("\n", "\r"),
        f"Ponceaux, 2026\n\n{CLEAN}\nSource : MTQ\n",
        f"sep=;\n{FRENCH}",
    ],
)
def test_dialects(tmp_path, text, encoding):
    (file := tmp_path / "outlets.csv").write_text(text, encoding, newline="")
    assert sites(file) == EXPECTED


@pytest.mark.parametrize("row", ['-71.5,45.25,"1,601"', "-71,5;45,25;1.601"])
def test_the_tables_own_decimal_mark_settles_thousands(tmp_path, row):
    header = "lon;lat;area_km2" if ";" in row else "lon,lat,area_km2"
    (file := tmp_path / "outlets.csv").write_text(f"{header}\n{row}\n")
    assert sites(file) == [("1", (-71.5, 45.25), 1601)]


def test_a_stray_byte_leaves_the_accents_alone(tmp_path):
    (file := tmp_path / "outlets.csv").write_bytes(b"45\xb0 N\n" + CLEAN.encode())
    assert sites(file) == EXPECTED


def test_a_workbook_whose_table_is_on_the_second_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for row in (
        ["ID", "Lon", "Lat", "area_km2"],
        ["007", -71.5, 45.25, 1200.5],
        ["Érable", -71.6, 45.5],
    ):
        sheet.append(row)
    book.save(tmp_path / "outlets.xlsx")
    assert sites(tmp_path / "outlets.xlsx") == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("id,lon,lat\n", "no rows"),
        ("id,east,north\na,1,2\n", "lacks the columns lon, lat"),
        ("x,y\n1,2\n", "--crs"),
        ("id,lon,lat\na,1,2\na,3,4\n", "same id"),
        ("lon,lat,lat\n1,2,3\n", "two columns"),
    ],
)
def test_a_bad_table_is_refused_by_name(tmp_path, text, cause):
    (file := tmp_path / "outlets.csv").write_text(text)
    with pytest.raises(ExutoireError, match=cause):
        sites(file)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("b,-71,5,45,2", "more cells"),
        ("b,abc,45", "Write a number"),
        ("b,,45", "no lon"),
        ("b,304000,5080000", "not degrees"),
    ],
)
def test_a_bad_row_fails_alone(tmp_path, row, cause):
    (file := tmp_path / "outlets.csv").write_text(f"id,lon,lat\n{row}\na,-71,45\n")
    bad, good = sites(file)
    assert cause in bad[1]
    assert good == ("a", (-71, 45), None)


@given(st.floats(-1e9, 1e9))
def test_numbers_in_either_language(value):
    english = f"{value:,.3f}"
    for text in (english, english.replace(",", "\N{NARROW NO-BREAK SPACE}").replace(".", ",")):
        assert to_number(text) == float(f"{value:.3f}")
