"""The formats that are no plain table: CEHQ text, USGS RDB and the HYDAT database."""

import re
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import ExutoireError
from ..statistics.maxima import Record
from .cells import check_size, is_workbook
from .downloads import water_survey_table
from .files import read_text, starts_with
from .tables import Aliases, Table, make_table

MOST_STATIONS = 500  # read from HYDAT without being named
# Whatever stands between the date and the remarks is the value, so that none is read in part.
_CEHQ_ROW = re.compile(
    r"(\d\w*+)\s++(\d++[-/]\S++(?:\s++\d\d?:\d\d(?::\d\d)?)?)\s*+((?:[-\d.,]\S*+\s*+)*+)(.*)"
)
_ANGLE = r"(-?\d{1,3})\D{1,4}(\d\d?)' *(\d\d?(?:\.\d+)?)"


def text_table(path: str, aliases: Aliases) -> Table | None:
    if is_workbook(path):
        return None
    text = read_text(path)
    check_size(path, text.count("\n"))
    head = text[:3000]
    # One that a spreadsheet has cut into columns is a plain table.
    if (
        re.search("^Station:", head, re.MULTILINE)
        and re.search(r"Bassin versant|^Station +Date", head, re.MULTILINE)
        and not re.search("^Station[;,]", head, re.MULTILINE)
    ):
        return _cehq(path, text, aliases)
    if "\nagency_cd\t" in f"\n{text}":
        return _rdb(path, text, aliases)
    return water_survey_table(path, text, aliases)


def _cehq(path: str, text: str, aliases: Aliases) -> Table:
    rows = (
        (line, [cell.strip() for cell in found.groups()])
        for line, each in enumerate(text.split("\n"), 1)
        if (found := _CEHQ_ROW.fullmatch(each.strip()))
    )
    column = "level" if re.search(r"^Station\s+Date.*Niveau", text, re.MULTILINE) else "flow"
    table = make_table(path, ["station", "date", column, "code"], rows, aliases)
    name = re.search(r"^Station:\s*\S+ +(.*)", text, re.MULTILINE)
    head = [["station_name", name[1].strip() if name else ""]]
    if place := re.search(rf"Coordonn.{{,30}}?\) *{_ANGLE}.{{,9}}?// *{_ANGLE}", text):
        north, west = np.abs(np.reshape(place.groups(), (2, 3)).astype(float)) @ [
            1,
            1 / 60,
            1 / 3600,
        ]
        head += [["latitude_dd", str(north)], ["longitude_dd", str(-west)]]
    if area := re.search(r"Bassin versant: *(\d[\d .,]*)km", text):
        head.append(["drainage_area_km2", area[1].strip()])
    if re.search(r"gime: *Influenc", text):
        head.append(["regulated", "1"])
    return replace(table, preamble=head)


def _rdb(path: str, text: str, aliases: Aliases) -> Table:
    """A file of several sites repeats its header, with another number before each column."""
    header: list[str] = []
    rows, names = [], dict(re.findall(r"^#[ \t]+USGS (\d+) (.*)", text, re.MULTILINE))
    for line, each in enumerate(text.split("\n"), 1):
        cells = each.split("\t")
        if cells[0] == "agency_cd":
            header = [re.sub(r"^\d+_(?=\d{5})", "x_", name) for name in cells]
        elif header and each.strip() and not re.match(r'"?#|\d+s\t', each):
            # Of several series of one site, the first is kept.
            row = dict(reversed(list(zip(header, map(str.strip, cells), strict=False))))
            rows.append((line, row | {"name": names.get(row.get("site_no", ""), "").strip()}))
    columns = list(dict.fromkeys(name for _, row in rows for name in row))
    return make_table(
        path,
        columns,
        ((line, [row.get(name, "") for name in columns]) for line, row in rows),
        aliases,
    )


def is_sqlite(path: str) -> bool:
    return starts_with(path, b"SQLite format 3")


def read_hydat(path: str, stations: tuple[str, ...], peaks: bool) -> list[Record]:
    """Daily flows, or instantaneous peaks if asked or if a station has nothing else."""
    try:
        with closing(
            sqlite3.connect(f"{Path(path).absolute().as_uri()}?mode=ro", uri=True)
        ) as database:
            sites = database.execute(
                "SELECT STATION_NUMBER, STATION_NAME, LONGITUDE, LATITUDE FROM STATIONS"
            ).fetchall()
            areas = _facts(database, "SELECT STATION_NUMBER, DRAINAGE_AREA_GROSS FROM STATIONS")
            regulated = _facts(database, "SELECT STATION_NUMBER, REGULATED FROM STN_REGULATION")
            sites = [site for site in sites if not stations or site[0] in stations]
            if len(sites) > MOST_STATIONS and not stations:
                raise ExutoireError(
                    "{path} holds {count} stations. Name those that you want (--stations).",
                    path=path,
                    count=len(sites),
                )
            records = []
            for number, name, longitude, latitude in sites:
                kind, found = "daily", None if peaks else _daily(database, number)
                if found is None or not len(found):
                    kind, found = "annual_peak", _peaks(database, number)
                if len(found):
                    times = pd.to_datetime(
                        found[["year", "month", "day"]], errors="coerce"
                    ).to_numpy("M8[s]")
                    real = ~np.isnat(times)
                    # HYDAT's numbers passed through single precision.
                    values = np.array([float(f"{value:.6g}") for value in found["value"][real]])
                    position = None if longitude is None else (longitude, latitude)
                    codes = found["code"].fillna("").to_numpy(object)[real]
                    records.append(
                        Record(
                            number,
                            name or "",
                            position,
                            "flow",
                            "m³/s",
                            "m³/s",
                            kind,
                            times[real],
                            values,
                            codes,
                            areas.get(number),
                            bool(regulated.get(number)),
                        )
                    )
    except (sqlite3.Error, pd.errors.DatabaseError, KeyError, TypeError, ValueError) as error:
        raise ExutoireError(
            "{path} is not a HYDAT database. Download it again.", path=path
        ) from error
    return records


def _facts(database: sqlite3.Connection, query: str) -> dict[str, float]:
    """A value by station, which an extract of the database may lack."""
    try:
        return dict(database.execute(query).fetchall())
    except sqlite3.OperationalError:
        return {}


def _daily(database: sqlite3.Connection, station: str) -> pd.DataFrame:
    months = pd.read_sql(
        "SELECT * FROM DLY_FLOWS WHERE STATION_NUMBER = ?", database, params=[station]
    )
    days = [
        pd.DataFrame(
            {
                "year": months["YEAR"],
                "month": months["MONTH"],
                "day": day,
                "value": months[f"FLOW{day}"].astype(float),
                "code": months[f"FLOW_SYMBOL{day}"].astype(object),
            }
        )
        for day in range(1, 32)
    ]
    return pd.concat(days, ignore_index=True).dropna(subset="value")


def _peaks(database: sqlite3.Connection, station: str) -> pd.DataFrame:
    query = (
        "SELECT YEAR AS year, coalesce(MONTH, 1) AS month, coalesce(DAY, 1) AS day, PEAK AS value, "
        "SYMBOL AS code FROM ANNUAL_INSTANT_PEAKS WHERE STATION_NUMBER = ? AND DATA_TYPE = 'Q' "
        "AND PEAK_CODE = 'H' AND PEAK IS NOT NULL"
    )
    return pd.read_sql(query, database, params=[station])
