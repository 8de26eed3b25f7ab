"""From a catchment to its characteristics."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..basin import cover
from ..basin.channel import Channel, main_channel
from ..basin.characteristics import LEAST_CHANNEL_SLOPE_PCT
from ..basin.slope import basin_slope_pct
from ..errors import ExutoireError, SiteError
from ..flags import Flag
from ..io import legends
from ..io.categories import CategoryMap, open_codes, open_lakes
from ..options import CoverOptions
from ..terrain.delineation import Catchment
from ..terrain.grid import Grid
from ..terrain.routing import Terrain
from ..text import to_pairs

LEAST_CELLS = 9
COARSE_CELL_M = 20.0


@dataclass(frozen=True)
class LandCover:
    """Typed shares come before a map."""

    typed: cover.Cover | None
    mapped: CategoryMap | None
    legend: legends.Legend | None

    def of(self, catchment: Catchment) -> tuple[cover.Cover | None, list[Flag]]:
        if self.typed:
            return self.typed, []
        if not (self.mapped and self.legend):
            return None, [Flag("no_landcover")]
        shares, flags = cover.from_counts(self.mapped.counts(catchment))
        return shares, [*flags, *self.legend.flags]


def typed_cover(text: str) -> cover.Cover:
    return cover.from_shares(to_pairs(text, "forest=80,crop=20"))


def open_landcover(options: CoverOptions, grid: Grid, near: tuple[float, float]) -> LandCover:
    if options["lakes"] and (options["cover"] or not options["landcover"]):
        raise ExutoireError(
            "Lakes are laid over a land-cover layer, not over typed shares. "
            "Give such a layer, or count the lakes in the shares."
        )
    if options["cover"]:
        return LandCover(typed_cover(options["cover"]), None, None)
    if not options["landcover"]:
        return LandCover(None, None, None)
    codes = open_codes(options["landcover"], options["landcover_field"], legends.FIELDS, grid)
    legend = legends.choose_legend(options["legend"], codes, near)
    lakes = open_lakes(options["lakes"], grid) if options["lakes"] else None
    return LandCover(None, CategoryMap(codes, legend.classify, lakes), legend)


def measure(terrain: Terrain, catchment: Catchment) -> tuple[dict[str, Any], Channel, list[Flag]]:
    """The measures by column name, as in annex E of Mailhot, Bolduc and Talbot (2023)."""
    if catchment.cell_count < LEAST_CELLS or len(catchment.path) < 2:
        raise SiteError(
            "The basin has only {count} cells, too few to measure. "
            "Move the outlet onto a stream, or use a finer DEM.",
            count=catchment.cell_count,
        )
    metric = terrain.grid.metric(*catchment.centre)
    cell_m2, flags = abs(float(np.linalg.det(metric))), []
    channel = main_channel(terrain, catchment.path, metric)
    slope_pct = channel.slope_pct(0.10, 0.85)
    if slope_pct < LEAST_CHANNEL_SLOPE_PCT:
        slope_pct = LEAST_CHANNEL_SLOPE_PCT
        flags.append(Flag("flat_channel", slope_pct=slope_pct))
    if cell_m2**0.5 > 1.02 * COARSE_CELL_M:
        flags.append(Flag("coarse_dem", cell_m=cell_m2**0.5))
    longitude, latitude = terrain.grid.to_degrees(*channel.points[-1])
    measures = {
        "area_km2": catchment.cell_count * cell_m2 / 1e6,
        "basin_slope_pct": basin_slope_pct(terrain, catchment, metric),
        "channel_length_km": channel.length_m / 1000,
        "channel_slope_pct": slope_pct,
        "channel_end_slope_pct": channel.slope_pct(0, 1),
        "channel_cell_slope_pct": channel.mean_slope_pct,
        "outlet_height_m": float(channel.heights_m[0]),
        "source_height_m": float(channel.heights_m[-1]),
        "lon": (float(longitude) + 180) % 360 - 180,
        "lat": float(latitude),
    }
    return measures, channel, flags
