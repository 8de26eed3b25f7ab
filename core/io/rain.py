"""The annual maxima in table 1 of an ECCC station file."""

import re

import pandas as pd

from ..errors import ExutoireError
from ..text import to_number
from .idf import HOURS, eccc_station


def eccc_maxima(path: str, text: str) -> pd.DataFrame:
    try:
        name, number, (longitude, latitude) = eccc_station(text)
        table = text.split("Table 1", 1)[1].split("# Yrs.")[0] if "Table 2a" in text else ""
        header = next(line for line in table.split("\n") if "min" in line and "Year" in line)
        durations_h = [
            int(count) * HOURS[unit] for count, unit in re.findall(r"\b([1-9]\d?) (min|h)", header)
        ]
        rows = [
            {"year": int(year), "duration_h": hours, "value": depth}
            for year, depths in re.findall(r"^ *(\d{4}) (.*)", table, re.MULTILINE)
            for hours, depth in zip(durations_h, map(to_number, depths.split()), strict=True)
            if depth >= 0  # -99.9 marks a gap
        ]
        return pd.DataFrame(rows)[["year", "duration_h", "value"]].assign(
            station=number, name=name, lon=longitude, lat=latitude
        )
    except (ValueError, IndexError, KeyError, StopIteration) as error:
        raise ExutoireError(
            "The IDF file {path} is cut short or altered. Download it again.", path=path
        ) from error
