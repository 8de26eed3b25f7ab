"""Results gathered as rows, then made into tables."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..flags import Flag
from ..io.layers import quantile_columns

Row = dict[str, Any]
Rows = dict[str, list[Row]]  # by table


def records(columns: Any) -> list[dict[str, Any]]:
    """Rows out of columns, of which any may be a single value."""
    return pd.DataFrame(columns).to_dict("records")


def warning_rows(site_id: str, flags: Iterable[Flag]) -> list[Row]:
    return [
        {
            "id": site_id,
            "code": flag.code,
            "message": str(flag),
            "details": json.dumps(flag.values, default=float),
        }
        for flag in flags
    ]


def warnings_table(rows: list[Row]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["id", "code", "message", "details"])


def station_row(
    name: str, role: str, site: Mapping[str, Any], periods: np.ndarray, flows: np.ndarray
) -> dict[str, Any]:
    return {
        "station": name,
        "role": role,
        "unit": "m³/s",
        "lon": site["lon"],
        "lat": site["lat"],
        **quantile_columns(periods, flows),
    }


def tables_of(rows: Rows) -> dict[str, pd.DataFrame]:
    """Without the empty ones, but for that of warnings, which a program can then count on."""
    tables = {name: pd.DataFrame(own) for name, own in rows.items() if own}
    return {"warnings": warnings_table([])} | tables
