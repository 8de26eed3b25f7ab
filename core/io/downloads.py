"""The CSV downloads of the Water Survey and the USGS, brought to one series in a plain table."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..errors import ExutoireError
from ..text import plain
from .tables import Aliases, Line, Row, Table, make_table, no_rows

# By the codes of either agency, the most wanted first.
PARAMETERS = {
    "flow": r"1|47|6|0*60|flow|discharge.*",
    "level": r"2|46|3|0*65|(water_)?level.*",
    "precipitation": r"0*45",
}
_USGS_UNITS = {"60": "ft³/s", "65": "ft", "45": "in"}
# The qualifiers of the USGS's OGC API, as the codes of its RDB files.
_PEAK_CODES = {
    "MAXDAILYMEAN": "1", "ESTIMATED": "2", "DAMFAILURE": "3", "LESSTHAN": "4",
    "UNKNOWNREGULATION": "5", "REGULATED": "6", "HISTORIC": "7", "GREATERTHAN": "8", "EVENT": "9",
    "URBAN": "C", "OPPORTUNISTIC": "O", "REVISED": "R",
}  # fmt: skip
_HEADER = re.compile(
    r'^[ "\ufeff]*ID[ "]*([,;\t])[ "]*(PARAM\W+(TYPE|YEAR|MM--)|Date\W+Water Level.*QA/QC).*',
    re.MULTILINE | re.IGNORECASE,
)
_DAILY = ["station", "parameter", "date", "value", "code"]
_DATAMART = ["station", "date", "level", "", "level_flag", "", "flow", "", "flow_flag", ""]


def water_survey_table(path: str, text: str, aliases: Aliases) -> Table | None:
    """The layouts that repeat the name of a column, or that have none for the date."""
    if not (found := _HEADER.search(text[:3000])):
        return None
    rows = csv.reader(text[found.start() :].split("\n"), delimiter=found[1], skipinitialspace=True)
    try:
        header = [plain(name) for name in next(rows)]
        lines: list[Line] = [
            (line, [cell.strip() for cell in cells] + [""] * (len(header) - len(cells)))
            for line, cells in enumerate(rows, text.count("\n", 0, found.start()) + 2)
            # Titles and headers come back between the series.
            if any(cells[2:]) and plain(cells[0]) != "id"
        ]
    except csv.Error:
        return None  # the reader of plain tables names the row
    shaped: Iterable[Line]
    match header[1:]:
        case ["date", _, "grade", _, "qa_qc", _, "grade", _, "qa_qc"]:
            columns, shaped = _DATAMART, lines
        case ["param", "type", "year", "dd", *months] if months[1::2] == ["sym"] * 12:
            columns, shaped = _DAILY, _by_month(lines)
        case ["param", "year", "dd", "value", "sym"]:
            columns, shaped = _DAILY, _by_day_of_year(lines)
        case ["param", "year", "timezone", "hh_mm", "mm_dd", "max", "sym", *_]:
            columns, shaped = [*_DAILY, "peak_code_en"], _peaks(lines)
        case ["param", "year", "mm_dd", "max", *_]:
            columns = ["station", "parameter", "year", "value", "duration_h", "variable", "unit"]
            shaped = _daily_maxima(lines)
        case ["param", "type", "year", "jan", *_] | ["param", "mm_yyyy", *_]:
            raise ExutoireError(
                "{path} holds monthly means. Download the daily data or the peaks.", path=path
            )
        case _:
            return None
    return make_table(path, columns, shaped, aliases, found[1])


def _by_month(lines: list[Line]) -> Iterator[Line]:
    for line, (station, parameter, _, year, day, *cells) in lines:
        for month, (value, code) in enumerate(zip(cells[:24:2], cells[1:24:2], strict=True), 1):
            if value:
                yield line, [station, parameter, f"{year}-{month:02}-{day:0>2}", value, code]


def _by_day_of_year(lines: list[Line]) -> Iterator[Line]:
    for line, (station, parameter, year, day, *rest) in lines:
        date = f"{year} {day}"  # refused later, as any other text that is no date
        if re.fullmatch(r"[0-9]{4} [0-9]{1,3}", date):
            moment = str(np.datetime64(year, "D") + np.timedelta64(int(day) - 1, "D"))
            date = moment if moment.startswith(year) else date
        yield line, [station, parameter, date, *rest]


def _peaks(lines: list[Line]) -> Iterator[Line]:
    for line, (station, parameter, year, _, _, day, value, code, *_) in lines:
        date = f"{year}-{day.replace('--', '-') or '01-01'}"
        if value:
            yield line, [station, parameter, date, value, code, "maximum"]


def _daily_maxima(lines: list[Line]) -> Iterator[Line]:
    for line, (station, parameter, year, _, value, *_) in lines:
        meaning = ("flow", "m³/s") if parameter == "1" else ("level", "m")
        yield line, [station, parameter, year, value, "24", *meaning]


def parameter_of(row: Row) -> str:
    code = plain(row.text("parameter"))
    return next((name for name, pattern in PARAMETERS.items() if re.fullmatch(pattern, code)), "")


def stated_unit(row: Row) -> str:
    """A request to the USGS may leave out the unit, which its parameter's code implies."""
    return row.text("unit") or _USGS_UNITS.get(row.text("parameter").lstrip("0"), "")


def one_series(table: Table) -> Table:
    """Without the minima, levels and other statistics that a download mixes with the flows."""
    columns, rows = table.columns, table.rows
    for column in filter(table.has, ("peak_code_en", "type_categorie")):
        rows = [row for row in rows if plain(row.text(column)) == "maximum"]
    if not rows:
        raise no_rows(table.path)
    if table.has("parameter"):
        samples = {row.text("parameter"): row for row in rows}
        names = {code: parameter_of(row) for code, row in samples.items()}
        if best := next((name for name in PARAMETERS if name in names.values()), None):
            rows = [row for row in rows if names[row.text("parameter")] == best]
    if table.has("statistic_id"):  # 00003 is the mean
        rows = [row for row in rows if row.text("statistic_id").lstrip("0") == "3"] or rows
    if table.has("peak_since") or table.has("type_categorie", "timezone_fuseau_horaire"):
        columns = [*columns, "peak_code_en"]  # which marks a table of peaks
    if rows[0].text("station").startswith("USGS-"):
        rows = [_as_rdb(row, table.has("peak_since")) for row in rows]
    elif table.has("peak_code_en", "identifier"):
        rows = list(map(_dated, rows))
    return replace(table, columns=columns, rows=rows)


def _as_rdb(row: Row, is_peak: bool) -> Row:
    """So that the USGS's newer files join its older ones."""
    words = re.findall(r"\w+", row.text("code"))
    codes = ",".join(_PEAK_CODES.get(word, word) if is_peak else word for word in words)
    station = row.text("station").removeprefix("USGS-")
    return replace(row, cells=row.cells | {"station": station, "code": codes})


def _dated(row: Row) -> Row:
    """GeoMet gives the year of a peak of unknown day in its identifier only."""
    year = re.search(r"\.(\d{4})\.", row.text("identifier"))
    if row.text("date") or not year:
        return row
    return replace(row, cells=row.cells | {"date": f"{year[1]}-01-01"})
