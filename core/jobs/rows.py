"""Results as rows of the output layers; `docs/formats.md` describes the columns."""

import json

import numpy as np

from ..basin.characteristics import Basin
from ..basin.cover import CLASSES, Cover, urban_pct
from ..flags import Flag, codes
from ..io.layers import quantile_columns
from ..peakflow.assessment import Assessment
from ..peakflow.concentration import descend
from ..peakflow.method import Method
from ..peakflow.rational import runoff_coefficient
from .drainage import Columns
from .gathering import Row
from .hydrology import idf_distance_km

_SHARES = (
    "forest",
    "crop",
    "pasture",
    "urban",
    "lake",
    "wetland",
    "rock",
    "urban_low",
    "urban_medium",
    "urban_high",
)
_PREFIXES = {"rational": "q", "regional": "regional_q", "transfer": "transfer_q"}
_WORKINGS = ("tc_h", "intensity_mm_h", "weight", "correction", "markup_pct", "markup_source")


def cover_row(cover: Cover | None) -> Row:
    shares = {**cover, "urban": urban_pct(cover)} if cover else {}
    return {f"{name}_pct": shares.get(name, np.nan) for name in _SHARES}


def rainless_row(basin: Basin, method: Method) -> Row:
    """What needs no rain, for a study without flows."""
    return {
        "runoff_coefficient": runoff_coefficient(basin.cover, basin.basin_slope_pct, method),
        "tc_h": descend(method.tree, basin)[0],
    }


def flow_row(basin: Basin, assessment: Assessment) -> Row:
    """What a map can be drawn by: the current flows, and the mark-up of each future."""
    idf = assessment.idf
    row: Row = {"runoff_coefficient": assessment.coefficient, "tc_h": assessment.tc_h}
    for each in assessment.quantiles:
        if each.scenario == "current" and (prefix := _PREFIXES.get(each.method)):
            row |= quantile_columns(each.return_periods, each.flows_m3s, prefix)
    for markup in assessment.markups:
        name = "_".join(filter(None, ("change", markup.scenario, markup.horizon, "pct")))
        row[name.replace("-", "_")] = markup.percent
    return row | {
        "tc_method": assessment.tc_method,
        **{f"tc_{formula}_h": hours for formula, hours in assessment.classical_h.items()},
        "idf_name": idf and idf.name,
        "idf_distance_km": (idf and idf_distance_km(idf, basin.position)) or np.nan,
    }


def workings_row(basin: Basin, assessment: Assessment, method: Method) -> Row:
    """What the report needs to show the calculation from the file alone."""
    coefficients, idf = method.coefficients_at(basin.basin_slope_pct), assessment.idf
    workings = {
        "tree_path": assessment.tree_path,
        "tree_h": descend(method.tree, basin)[0],
        "coefficients": {name: coefficients[name] for name in CLASSES},
        "idf": idf and {"a": idf.a.tolist(), "b": idf.b.tolist()},
        "formulas": method.formulas,
    }
    return {"workings": json.dumps(workings)}


def current_flags(assessment: Assessment) -> list[Flag]:
    """The flags of the basin and of each of its estimates, each once."""
    flags = [
        *assessment.flags,
        *(flag for each in assessment.quantiles if each.method in _PREFIXES for flag in each.flags),
    ]
    return list({flag.code: flag for flag in flags}.values())


def add_quantiles(columns: Columns, site: Row, assessment: Assessment, flags: list[Flag]) -> None:
    """Append a row for each estimate and return period; `site` gives id and geometry."""
    for each in assessment.quantiles:
        count = len(each.return_periods)
        values = {
            "id": site["id"],
            "method": each.method,
            "scenario": each.scenario,
            "horizon": each.horizon,
            "return_period": each.return_periods,
            "q_m3s": each.flows_m3s,
            "low_m3s": each.low_m3s,
            "high_m3s": each.high_m3s,
            "flags": codes([*flags, *assessment.flags, *each.flags]),
            **{
                name: each.workings.get(name, None if name == "markup_source" else np.nan)
                for name in _WORKINGS
            },
            **site,
        }
        for name, value in values.items():
            columns.setdefault(name, []).extend(
                value.tolist() if isinstance(value, np.ndarray) else [value] * count
            )
