"""The main job: from a DEM and outlets to the layers of a study."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..basin.characteristics import Basin
from ..errors import ExutoireError, none_succeeded
from ..flags import codes
from ..io.categories import CategoryMap, open_codes
from ..io.characteristics import NEEDED
from ..io.dem import open_dem
from ..io.files import signature
from ..io.layers import Layers, distinct, frame
from ..io.methods import default_method
from ..io.outlets import OVERRIDES, Site, read_sites
from ..io.vectors import is_placed, split_source
from ..language import language, tr
from ..options import SiteOptions
from ..progress import advance
from ..report.limits import check_report_size
from ..terrain.snapping import default_radius_m
from ..version import VERSION
from . import rows
from .batches import survey_all
from .checkpoints import Checkpoints
from .drainage import Columns
from .gathering import Row, warning_rows, warnings_table
from .hydrology import Hydrology
from .measuring import open_landcover, typed_cover
from .survey import PROFILE_SHARES, Survey, Surveyor
from .windows import make_router

SOIL_FIELDS = (
    "soil_group",
    "hydrologic_group",
    "groupe_hydrologique",
    "hsg",
    "hydgrp",
    "group",
    "groupe",
)
COVER_FLAGS = ("no_landcover", "landcover_gaps", "unknown_codes", "legend_inferred")
_NOT_OF_THE_SURVEY = ("workers", "scheduler", "append")


@dataclass(frozen=True)
class Study:
    layers: Layers
    settled: dict[str, object]  # the settings that were left to their defaults
    notices: list[str]
    checkpoints: Checkpoints


def run_study(
    dem: list[str],
    outlets: str | None,
    out: Path | None,
    options: SiteOptions,
    hydrology: Hydrology | None,
    with_report: bool,
) -> Study:
    advance(0, tr("Reading the inputs"))
    heights = open_dem(dem, options["cell_size"], options["z_unit"])
    grid = heights.grid
    sites = read_sites(
        outlets, options["polygons"], options["crs"], grid.crs, options["swap_coordinates"]
    )
    if hydrology and not (
        options["landcover"] or options["cover"] or all("cover" in site.overrides for site in sites)
    ):
        raise missing_cover()
    if with_report:
        check_report_size(len(sites))
    places = shapely.get_coordinates([site.point or site.polygon for site in sites])
    places = places[np.isfinite(places).all(axis=1)]
    near = grid.to_cells(*np.median(places, axis=0)) if len(places) else (0, 0)
    soils = None
    if options["soils"]:
        soils = CategoryMap(
            open_codes(options["soils"], options["soils_field"], SOIL_FIELDS, grid), str
        )
    surveyor = Surveyor(
        make_router(heights, options["roads"], options),
        default_radius_m(grid) if options["snap_m"] is None else options["snap_m"],
        open_landcover(options, grid, (float(near[0]), float(near[1]))),
        soils,
    )
    settings = {name: value for name, value in options.items() if name not in _NOT_OF_THE_SURVEY}
    files = [
        signature(split_source(value)[0]) for value in settings.values() if isinstance(value, str)
    ]
    checkpoints = Checkpoints(out, [VERSION, language(), heights.signature, settings, files])
    surveys = survey_all(sites, surveyor, checkpoints, options["workers"], options["scheduler"])

    advance(0.85, tr("Estimating the flows") if hydrology else tr("Making the layers"))
    builder = _Builder(hydrology)
    for site, survey in zip(sites, surveys, strict=True):
        builder.add(site, survey)
    if not builder.basins:
        checkpoints.discard()
        raise none_succeeded(builder.failures)
    legend = surveyor.landcover.legend
    settled: dict[str, object] = {
        "snap_m_used": surveyor.radius_m,
        "legend_used": legend and legend.name,
    }
    settled |= surveyor.router.settled() | (hydrology.settled() if hydrology else {})
    return Study(builder.layers(grid.crs), settled, builder.failures, checkpoints)


def missing_cover() -> ExutoireError:
    return ExutoireError(
        "Flows need the land cover. Give a layer (--landcover), or shares such as "
        "--cover forest=80,crop=20."
    )


def basin_of(measures: dict[str, Any], cover: dict[str, float]) -> Basin:
    area_km2, basin_slope_pct, length_km, channel_slope_pct = (measures[name] for name in NEEDED)
    return Basin(
        area_km2,
        basin_slope_pct,
        length_km,
        channel_slope_pct,
        cover,
        (measures["lon"], measures["lat"]),
    )


class _Builder:
    """Gathers the rows of every layer, one site at a time."""

    def __init__(self, hydrology: Hydrology | None) -> None:
        self.hydrology = hydrology
        self.outlets: list[Row] = []
        self.basins: list[Row] = []
        self.channels: list[Row] = []
        self.warnings: list[Row] = []
        self.quantiles: Columns = {}
        self.done: dict[str, Survey] = {}
        self.failures: list[str] = []

    def add(self, site: Site, survey: Survey) -> None:
        fault = survey.fault
        if not fault:
            try:
                self._add_basin(site, survey)
            except ExutoireError as error:
                fault = str(error)
        if fault:
            self.failures.append(f"{site.id}: {fault}")
        given = site.point if is_placed(site.point) else None
        self.outlets.append(
            {
                "id": site.id,
                "status": "failed" if fault else "ok",
                "message": fault,
                "snap_m": np.nan if survey.snap_m is None else survey.snap_m,
                "stated_km2": site.stated_km2 or np.nan,
                "given_x": given.x if given else np.nan,
                "given_y": given.y if given else np.nan,
                **{f"override_{name}": site.overrides.get(name) for name in OVERRIDES},
                "run": 1,
                "geometry": survey.outlet or given,
            }
        )

    def _add_basin(self, site: Site, survey: Survey) -> None:
        if "cover" in site.overrides:
            kept = [flag for flag in survey.flags if flag.code not in COVER_FLAGS]
            survey = replace(survey, cover=typed_cover(site.overrides["cover"]), flags=kept)
        flags, flows = survey.flags, {"runoff_coefficient": np.nan, "tc_h": np.nan}
        if self.hydrology:
            if not survey.cover:
                raise ExutoireError(
                    "{causes}",
                    causes=" ".join(str(flag) for flag in flags if flag.code in COVER_FLAGS),
                )
            basin = basin_of(survey.measures, survey.cover)
            assessment = self.hydrology.assess(basin, site.overrides)
            rows.add_quantiles(
                self.quantiles, {"id": site.id, "geometry": survey.outlet}, assessment, flags
            )
            flags = [*flags, *rows.current_flags(assessment)]
            flows = rows.flow_row(basin, assessment) | rows.workings_row(
                basin, assessment, self.hydrology.method
            )
        elif survey.cover:
            flows = rows.rainless_row(basin_of(survey.measures, survey.cover), default_method())
        first = {"id": site.id, **{name: survey.measures[name] for name in NEEDED}}
        self.basins.append(
            {
                **first,
                **rows.cover_row(survey.cover),
                "flags": codes(flags),
                **flows,
                **survey.measures,
                "geometry": survey.polygon,
            }
        )
        length_km, slope_pct = first["channel_length_km"], first["channel_slope_pct"]
        self.channels.append(
            {
                "id": site.id,
                "length_km": length_km,
                "slope_pct": slope_pct,
                "geometry": survey.channel,
            }
        )
        self.warnings += warning_rows(site.id, flags)
        self.done[site.id] = survey

    def layers(self, crs: str) -> Layers:
        surveys = self.done.values()
        profiles = {
            "id": np.repeat(list(self.done), len(PROFILE_SHARES)),
            "distance_m": np.outer(
                [1000 * each.measures["channel_length_km"] for each in surveys], PROFILE_SHARES
            ).ravel(),
            "height_m": np.ravel([each.profile_m for each in surveys]),
        }
        layers = {
            "outlets": frame(self.outlets, crs),
            "basins": frame(self.basins, crs),
            "channels": frame(self.channels, crs),
            "streams": distinct(frame(_joined([each.streams for each in surveys]), crs)),
            "cuts": distinct(frame(_joined([each.cuts for each in surveys]), crs)),
            "profiles": pd.DataFrame(profiles),
            "warnings": warnings_table(self.warnings),
        }
        return layers | ({"quantiles": frame(self.quantiles, crs)} if self.hydrology else {})


def _joined(parts: list[Columns]) -> Columns:
    return {name: [value for part in parts for value in part[name]] for name in parts[0]}
