"""IDF curves from a built-in station, an ECCC station file, a NOAA Atlas 14 table or a CSV."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import ExutoireError
from ..flags import Flag
from ..rainfall import idf
from ..text import plain, to_number, to_pairs
from . import builtin
from .cells import heads, is_workbook
from .characteristics import LATITUDE_NAMES, LONGITUDE_NAMES, position_of
from .files import read_text
from .tables import Row, read_table

HOURS = {"min": 1 / 60, "h": 1.0, "hr": 1.0, "day": 24.0}
COLUMNS = {
    "return_period": (
        "periode_de_retour", "periode_retour", "recurrence", "return_period_years", "t",
    ),
    "duration_h": ("duree_h", "duration_hours", "duree_heures", "duration_hr"),
    "duration_min": ("duree_min", "duration_minutes", "duree_minutes"),
    "intensity_mm_h": ("intensite_mm_h", "intensity_mm_hr"),
    "depth_mm": ("hauteur_mm", "hauteur_de_pluie_mm", "pluie_mm", "rain_mm", "rainfall_mm"),
    "lon": LONGITUDE_NAMES,
    "lat": LATITUDE_NAMES,
    "a": ("idf_a",),
    "b": ("idf_b",),
}  # fmt: skip


def read_idf(source: str) -> idf.Idf:
    """Curves from a file, recognised by its content, or from a station's number or name."""
    source, _, station = source.partition("|station=")
    if not Path(source).is_file():
        return _station(source)
    text = "" if is_workbook(source) else read_text(source)
    try:
        if is_eccc(text):
            return _eccc(text)
        for grid in heads(source):
            if any(cells and re.fullmatch(r"60-min:?", cells[0]) for cells in grid):
                return _noaa(grid, Path(source).name)
    except (ValueError, IndexError, StopIteration) as error:
        raise ExutoireError(
            "The IDF file {path} is cut short or altered. Download it again.", path=source
        ) from error
    return _table(source, station)


def typed_idf(a_text: str, b_text: str) -> idf.Idf:
    """Curves from "2=19,100=39.7", and one exponent or as many."""
    a = to_pairs(a_text, "2=19,10=28.2,100=39.7")
    b = to_pairs(
        b_text if "=" in b_text else ";".join(f"{key}={b_text}" for key in a), "2=-0.66,100=-0.69"
    )
    if set(a) != set(b) or not all(key.isdecimal() for key in a):
        raise ExutoireError("Give a and b for the same return periods, in whole years.")
    return idf.from_power_laws("a, b", list(map(float, a)), list(a.values()), [b[key] for key in a])


def _station(name: str) -> idf.Idf:
    stations, word = builtin.idf_stations(), plain(name)
    found = [
        curves
        for number, curves in zip(stations.numbers, stations.curves, strict=True)
        if word in (plain(number), plain(curves.name), plain(curves.name.rpartition("(")[0]))
    ] or [curves for curves in stations.curves if len(word) > 3 and word in plain(curves.name)]
    if len(found) > 1:
        raise ExutoireError(
            "Several IDF stations match “{name}”: {stations}. Give the number of one.",
            name=name,
            stations=", ".join(curves.name for curves in found),
        )
    if not found:
        raise ExutoireError(
            "“{name}” is neither a file nor a built-in IDF station with durations from 1 h to "
            "24 h. Check the path, or give a station's number.",
            name=name,
        )
    return found[0]


def is_eccc(text: str) -> bool:
    return (
        "Table 2a" in text and "Table 2b" in text
    ) or "Intensity-Duration-Frequency Data" in text


def eccc_station(text: str) -> tuple[str, str, tuple[float, float]]:
    """The name, number and position in the header."""
    station = _search(r"^ *(\S.{0,60}?) +[A-Z]{2} +(\d\w{6}) *$", text)
    place = _search(
        r"Latitude: *(\d\d?)\D{1,3}(\d\d?)'N *Longitude: *(\d{1,3})\D{1,3}(\d\d?)'W", text
    )
    north, north_minutes, west, west_minutes = map(int, place.groups())
    return station[1], station[2], (-west - west_minutes / 60, north + north_minutes / 60)


def _eccc(text: str) -> idf.Idf:
    """Table 3 gives the power laws and table 2a the depths."""
    depths, laws = text.split("Table 2a", 1)[1].split("Table 2b")[0], text.split("Table 3", 1)[1]
    title, number, position = eccc_station(text)
    name = f"{title} ({number})"
    periods = _numbers(_search(r"Duration/Dur\S{1,9}([\d \t]+)", depths)[1])
    rows = [
        (int(count) * HOURS[unit], _numbers(values)[:-1])  # the last is the count of years
        for count, unit, values in re.findall(r"^ *(\d\d?) (min|h) (.+)$", depths, re.MULTILINE)
    ]
    if any(len(values) != len(periods) or not hours for hours, values in rows):
        raise ValueError(name)
    rows = [(hours, values) for hours, values in rows if min(values) > 0]  # -99.9 marks a gap
    table = idf.from_table(
        name,
        [hours for hours, _ in rows],
        periods,
        np.array([values / hours for hours, values in rows]),
    )
    law_periods, a, b = (
        _numbers(_search(label + r"(.{1,200})\n", laws)[1])
        for label in ("Statistics/Statistiques", r"Coefficient \(A\)", r"Exposant \(B\)")
    )
    if not len(law_periods) == len(a) == len(b):
        raise ValueError(name)
    return replace(
        idf.from_power_laws(name, law_periods, a, b),
        durations_h=table.durations_h,
        intensities_mm_h=table.intensities_mm_h,
        position=position,
    )


def _noaa(grid: list[list[str]], file_name: str) -> idf.Idf:
    """The first block holds the estimates; those after it are their bounds."""
    labels = [
        re.fullmatch(r"([1-9]\d?)-(min|hr|day):?", cells[0]) if cells else None for cells in grid
    ]
    first = next(index for index, label in enumerate(labels) if label)
    above = [cells for cells in grid[:first] if any(cells)]
    head = "\n".join(" ".join(filter(None, cells)) for cells in above)
    count = max(index for index, cell in enumerate(grid[first]) if cell)
    periods = [to_number(above[-1][1 + index].removeprefix("1/")) for index in range(count)]
    durations_h: list[float] = []
    rows = []
    for label, cells in zip(labels[first:], grid[first:], strict=True):
        if not any(cells):
            continue
        if not label:
            break
        durations_h.append(int(label[1]) * HOURS[label[2]])
        rows.append([to_number(cells[1 + index]) for index in range(len(periods))])
    if max(durations_h) < 48 or len(periods) < sum(map(bool, above[-1][1:])):
        raise ValueError(file_name)
    unit = _search(r"estimates \((inches|millimeters|mm)(/h\w*)?\)", head)
    # In whole mm/h, the intensities of a day's rain have hardly one figure.
    is_rounded = unit[2] and not (np.array(rows) % 1).any()
    if is_rounded or re.search(r"\bat (upper|lower) bound", head, re.IGNORECASE):
        raise ExutoireError(
            "{path} holds confidence bounds or rounded intensities. Download the estimates of "
            "precipitation depth.",
            path=file_name,
        )
    values = np.array(rows) * (25.4 if unit[1] == "inches" else 1)
    intensities = values if unit[2] else values / np.array(durations_h)[:, None]
    curves = idf.from_table(
        f"NOAA Atlas 14, {file_name}", durations_h, periods, intensities, (1, 48)
    )
    place = [re.search(axis + r":\s*(-?\d+[.,]?\d*)", head) for axis in ("Longitude", "Latitude")]
    return replace(
        curves,
        position=(to_number(place[0][1]), to_number(place[1][1]))
        if place[0] and place[1]
        else None,
        flags=(
            *curves.flags,
            *([Flag("idf_partial_duration")] if "Partial duration" in head else []),
        ),
    )


def _table(path: str, station: str) -> idf.Idf:
    table, stations = read_table(path, COLUMNS), dict[str, list[Row]]()
    for row in table.rows:
        stations.setdefault(row.text("station"), []).append(row)
    if (station or len(stations) > 1) and station not in stations:
        raise ExutoireError(
            "{path} has the stations {names}. Name one, as in “{path}|station={first}”.",
            path=path,
            names=", ".join(stations)[:200],
            first=next(iter(stations)),
        )
    table = replace(table, rows=stations.get(station, table.rows))
    name = ", ".join(filter(None, [Path(path).name, table.rows[0].text("station")]))
    if table.has("return_period", "a", "b"):
        periods, a, b = (
            [row.needed(key) for row in table.rows] for key in ("return_period", "a", "b")
        )
        return idf.from_power_laws(name, periods, a, b)
    has_duration = table.has("duration_h") or table.has("duration_min")
    has_rain = table.has("intensity_mm_h") or table.has("depth_mm")
    if not (table.has("return_period") and has_duration and has_rain):
        raise ExutoireError(
            "{path} is not an IDF file. Give an ECCC station file, a NOAA Atlas 14 table, or a "
            "table of return_period with a and b, or with duration_h and intensity_mm_h.",
            path=path,
        )
    cells = dict(map(_cell, table.rows))
    if len(cells) < len(table.rows):
        raise ExutoireError(
            "{path} repeats a duration and return period. Keep the rows of one station.", path=path
        )
    durations_h, periods = (sorted(set(values)) for values in zip(*cells, strict=True))
    grid = [[cells.get((hours, period), np.nan) for period in periods] for hours in durations_h]
    curves = idf.from_table(name, durations_h, periods, np.array(grid))
    return replace(curves, position=position_of(table.rows[0]))


def _cell(row: Row) -> tuple[tuple[float, float], float]:
    hours = (
        row.needed("duration_h") if "duration_h" in row.cells else row.needed("duration_min") / 60
    )
    if "intensity_mm_h" in row.cells:
        return (hours, row.needed("return_period")), row.needed("intensity_mm_h")
    return (hours, row.needed("return_period")), row.needed("depth_mm") / (hours or np.nan)


def _search(pattern: str, text: str) -> re.Match[str]:
    if not (found := re.search(pattern, text, re.MULTILINE)):
        raise ValueError(pattern)
    return found


def _numbers(text: str) -> np.ndarray:
    return np.array([to_number(word) for word in text.split()])
