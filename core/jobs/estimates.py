"""Flows for basins given as a table, and for every reach of a network."""

import numpy as np
import pandas as pd

from ..errors import ExutoireError, none_succeeded
from ..flags import Flag, codes
from ..io import characteristics
from ..io.gauges import basins_table, ids_of
from ..io.layers import Layers
from ..io.outlets import OVERRIDES, overrides_of
from ..language import tr
from ..options import EstimateOptions
from ..progress import advance
from ..terrain.delineation import delineate
from ..terrain.divide import Divide
from ..terrain.network import Reaches
from ..terrain.routing import Terrain
from . import rows
from .drainage import Columns, reach_columns
from .gathering import Row, warning_rows, warnings_table
from .hydrology import Hydrology
from .measuring import LandCover, measure
from .study import basin_of

CARRIED_FLAGS = ("dem_edge", "dem_voids", "height_unit_assumed", "user_polygon")


def estimate_table(
    source: str, hydrology: Hydrology, options: EstimateOptions
) -> tuple[Layers, list[str]]:
    table = basins_table(source, characteristics.COLUMNS)
    table.require(*characteristics.NEEDED)
    ids = ids_of(table)
    quantiles: Columns = {}
    failures, warnings = [], []
    for index, (name, row) in enumerate(zip(ids, table.rows, strict=True)):
        advance(index / len(ids), tr("Estimating the flows"))
        try:
            basin, flags = characteristics.basin_of(
                row, options["fractions"], options["swap_coordinates"]
            )
            overrides = overrides_of(row, OVERRIDES[:3])
            own_idf = characteristics.idf_of(row, name)
            assessment = hydrology.assess(basin, overrides, own_idf, needs_idf=False)
        except ExutoireError as error:
            failures.append(f"{name}: {error}")
            continue
        shared = {
            "id": name,
            "runoff_coefficient": assessment.coefficient,
            "idf_name": assessment.idf and assessment.idf.name,
            "idf_distance_km": rows.flow_row(basin, assessment)["idf_distance_km"],
        }
        # What was doubtful about a measured basin is as doubtful about its flows.
        flags += [Flag(code) for code in row.text("flags").split(",") if code in CARRIED_FLAGS]
        rows.add_quantiles(quantiles, shared, assessment, flags)
        warnings += warning_rows(name, [*flags, *rows.current_flags(assessment)])
    if not quantiles:
        raise none_succeeded(failures)
    return {"quantiles": pd.DataFrame(quantiles), "warnings": warnings_table(warnings)}, failures


def network_rows(
    terrain: Terrain,
    reaches: Reaches,
    landcover: LandCover,
    hydrology: Hydrology,
    common: tuple[Flag, ...],
) -> tuple[list[Row], list[str]]:
    """Each reach with the flows at its lower end, up to the largest area that the method allows."""
    columns, found, failures = reach_columns(terrain, reaches), [], []
    chosen = np.flatnonzero(np.array(columns["area_km2"]) <= hydrology.method.domain.most_km2)
    for count, index in enumerate(chosen.tolist()):
        advance(
            0.1 + 0.85 * count / len(chosen),
            tr("Reaches: {done} of {all}", done=count, all=len(chosen)),
        )
        cells = reaches.last_cells[index : index + 1]
        catchment = delineate(terrain, cells)
        try:
            measures, _, flags = measure(terrain, catchment)
            cover, cover_flags = landcover.of(catchment)
            if not cover:
                raise ExutoireError("{causes}", causes=" ".join(map(str, cover_flags)))
            basin = basin_of(measures, cover)
            assessment = hydrology.assess(basin, {})
        except ExutoireError as error:
            failures.append(f"{index + 1}: {error}")
            continue
        flags += [*Divide(terrain, catchment, cells).flags(), *cover_flags, *common]
        found.append(
            {
                "id": str(index + 1),
                **measures,
                **rows.cover_row(cover),
                "flags": codes([*flags, *rows.current_flags(assessment)]),
                **rows.flow_row(basin, assessment),
                "geometry": columns["geometry"][index],
            }
        )
    if left_out := len(reaches.below) - len(chosen):
        failures.append(
            tr(
                "Reaches left out for draining more than {limit:g} km²: {count}.",
                limit=hydrology.method.domain.most_km2,
                count=left_out,
            )
        )
    if not found:
        raise none_succeeded(failures)
    return found, failures
