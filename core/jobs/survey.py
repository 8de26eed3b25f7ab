"""The terrain's part of the work on each site: its basin, channel, streams and land cover."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from ..basin.cover import UNCOVERED, Cover
from ..errors import SiteError
from ..flags import Flag
from ..io.categories import CategoryMap
from ..io.outlets import Site
from ..terrain.delineation import Catchment, drain_polygon
from ..terrain.grid import Window
from ..terrain.network import find_reaches
from ..terrain.outline import outline
from ..terrain.routing import Terrain
from .drainage import Columns, cut_columns, reach_columns
from .measuring import LandCover, measure
from .windows import MISMATCH, Explorer, Router

PROFILE_SHARES = np.linspace(0, 1, 101)


@dataclass(frozen=True)
class Survey:
    """Geometries are in the DEM's CRS. A failed survey has only its `fault`."""

    fault: str = ""
    outlet: shapely.Point | None = None
    snap_m: float | None = None
    polygon: shapely.Geometry | None = None
    channel: shapely.LineString | None = None
    measures: dict[str, Any] = field(default_factory=dict)
    cover: Cover | None = None
    profile_m: list[float] = field(
        default_factory=list
    )  # heights at `PROFILE_SHARES` of the length
    streams: Columns = field(default_factory=dict)
    cuts: Columns = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)


@dataclass(frozen=True)
class Surveyor:
    router: Router
    radius_m: float
    landcover: LandCover
    soils: CategoryMap | None

    def first_window(self, site: Site) -> Window | None:
        """The least window in which to look for a site's basin; none if it needs no routing."""
        if site.fault or site.polygon is not None or not (place := self._place(site)):
            return None
        return self.router.first_window(*place, self.radius_m, site.stated_km2)

    def survey(self, site: Site, explorer: Explorer) -> Survey:
        try:
            if site.fault:
                return Survey(site.fault)
            survey = self._delineated(site, explorer) if site.polygon is None else self._drawn(site)
        except SiteError as error:
            return Survey(str(error))
        area_km2 = survey.measures["area_km2"]
        if site.stated_km2 and abs(area_km2 / site.stated_km2 - 1) > MISMATCH:
            survey.flags.append(
                Flag("area_mismatch", area_km2=area_km2, stated_km2=site.stated_km2)
            )
        return survey

    def _place(self, site: Site) -> tuple[float, float] | None:
        if site.point is None or not np.isfinite([site.point.x, site.point.y]).all():
            return None
        grid = self.router.dem.grid
        column, row = map(float, grid.to_cells(site.point.x, site.point.y))
        return (column, row) if 0 <= column <= grid.shape[1] and 0 <= row <= grid.shape[0] else None

    def _delineated(self, site: Site, explorer: Explorer) -> Survey:
        grid = self.router.dem.grid
        if not (place := self._place(site)):
            longitudes, latitudes = grid.to_degrees(
                [0, grid.shape[1]] * 2, [0, 0, *[grid.shape[0]] * 2]
            )
            raise SiteError(
                "The outlet is outside the DEM, which spans longitudes {west:.3f} to {east:.3f} "
                "and latitudes {south:.3f} to {north:.3f}. Check the CRS, the signs, and that "
                "longitude comes first.",
                west=min(longitudes), east=max(longitudes),
                south=min(latitudes), north=max(latitudes),
            )  # fmt: skip
        terrain, outlet, catchment, divide = explorer.find(*place, self.radius_m, site.stated_km2)
        survey = self._described(terrain, catchment, [*divide.flags(), *outlet.flags])
        return replace(
            survey,
            outlet=shapely.Point(grid.to_map(*terrain.centres(outlet.cells[0]))),
            snap_m=outlet.distance_m,
            polygon=grid.on_map(outline(catchment.mask, catchment.window)),
        )

    def _drawn(self, site: Site) -> Survey:
        router, grid = self.router, self.router.dem.grid
        polygon, found = grid.in_cells(site.polygon), None
        if not polygon.is_empty:
            window = (
                Window.around(*np.clip(shapely.get_coordinates(polygon), -9, 2e9).T).padded(2)
                & grid.window
            )
            if window.size:
                router.check_memory(window)
                found = drain_polygon(
                    router.dem.read(window),
                    grid,
                    window,
                    router.earthworks,
                    polygon,
                    self._place(site),
                )
        if not found:
            raise SiteError("The polygon covers no ground of the DEM. Check its place and its CRS.")
        terrain, catchment = found
        flags = [Flag("user_polygon")]
        if catchment.cell_count < 0.98 * polygon.area - polygon.length / 4:
            flags.append(
                Flag("polygon_off_dem", share_pct=100 * (1 - catchment.cell_count / polygon.area))
            )
        survey = self._described(terrain, catchment, flags)
        survey.measures["area_km2"] = (
            polygon.area * float(grid.cell_area_m2(*polygon.centroid.coords[0])) / 1e6
        )
        outlet = shapely.Point(grid.to_map(*terrain.centres(catchment.path[-1])))
        return replace(
            survey, outlet=outlet, polygon=shapely.multipolygons(shapely.get_parts(site.polygon))
        )

    def _described(self, terrain: Terrain, catchment: Catchment, flags: list[Flag]) -> Survey:
        measures, channel, measure_flags = measure(terrain, catchment)
        cover, cover_flags = self.landcover.of(catchment)
        if self.soils:
            counts = sorted(self.soils.counts(catchment).items())
            measures["soil_groups_pct"] = ",".join(
                f"{name or UNCOVERED}={100 * count / catchment.cell_count:.1f}"
                for name, count in counts
            )
        threshold_km2 = self.router.threshold_km2
        cuts = cut_columns(terrain, threshold_km2, catchment)
        depths_m = [
            depth
            for kind, depth in zip(cuts["kind"], cuts["depth_m"], strict=True)
            if kind == "breach"
        ]
        if depths_m:
            flags.append(Flag("breached", count=len(depths_m), depth_m=max(depths_m)))
        return Survey(
            channel=terrain.grid.on_map(shapely.LineString(channel.points)),
            measures=measures,
            cover=cover,
            profile_m=channel.height_at(PROFILE_SHARES).tolist(),
            streams=reach_columns(terrain, find_reaches(terrain, threshold_km2, catchment)),
            cuts=cuts,
            flags=[*flags, *measure_flags, *cover_flags, *self.router.flags],
        )
