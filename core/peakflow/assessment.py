"""Every estimate that applies to one basin, with the flags of the methods' domain."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..basin.characteristics import Basin
from ..basin.cover import urban_pct
from ..errors import SiteError
from ..flags import Flag
from ..quantiles import Quantiles
from ..rainfall.idf import Idf
from ..regional.descriptors import columns_of
from ..regional.model import Model
from . import concentration
from .climate import Climate, Markup
from .method import Domain, Method
from .rational import HP40_ABOVE_KM2, hp40, rational, runoff_coefficient

NEAR_SLOPE_LIMIT = 0.05


@dataclass(frozen=True)
class Assessment:
    coefficient: float
    tc_h: float
    tc_method: str  # tree, user, or the name of a formula
    tree_path: list[concentration.Step]
    classical_h: dict[str, float]
    idf: Idf | None
    markups: list[Markup]
    quantiles: list[Quantiles]
    flags: list[Flag]  # of the basin as a whole; each of `quantiles` has its own besides


@dataclass(frozen=True)
class Assessor:
    method: Method
    regional: Model
    own_model: Model | None  # from the user's gauges, whose season may not be that of rain
    climate: Climate
    periods: np.ndarray

    def assess(
        self, basin: Basin, idf: Idf | None, coefficient: float | None, tc: str | float
    ) -> Assessment:
        """`tc` is "tree", a formula's name or hours; a `coefficient` replaces the table's."""
        method, flags = self.method, _domain_flags(basin, self.method.domain)
        nearby = []
        if coefficient is None:
            coefficient = runoff_coefficient(basin.cover, basin.basin_slope_pct, method)
            nearby = _slope_flags(basin, coefficient, method)
        tree_h, path, others_h = concentration.descend(method.tree, basin)
        classical_h = {
            formula: concentration.classical_h(formula, basin, coefficient, method)
            for formula in concentration.FORMULAS
        }
        tc_method = tc if isinstance(tc, str) else "user"
        tc_h = {"tree": tree_h, **classical_h}[tc] if isinstance(tc, str) else tc
        from_tree = tc_method == "tree"

        main, beside = [], []
        if idf:
            flows = partial(rational, basin.area_km2, coefficient, idf, self.periods)
            if from_tree and others_h:
                # The shortest time is the one that would make the design too small.
                beside.append(flows("rational_other_tc", min(others_h), method))
                q100 = float(np.interp(100, self.periods, beside[0].flows_m3s))
                nearby.append(Flag("near_tc_threshold", tc_h=min(others_h), q100_m3s=q100))
            if from_tree and basin.area_km2 < method.domain.least_km2:
                formula = concentration.usual_formula(coefficient, method)
                beside.append(flows("rational_classical", classical_h[formula], None))
            current = flows("rational", tc_h, method if from_tree else None)
            main.append(replace(current, flags=(*current.flags, *nearby)))
        if basin.position:
            main.append(self.regional.estimate("regional", columns_of(basin), self.periods))
        else:
            flags.append(Flag("no_position"))
        if self.own_model:
            try:
                beside.append(self.own_model.estimate("transfer", columns_of(basin), self.periods))
            except SiteError as error:
                flags.append(Flag("no_transfer", reason=str(error)))
        if basin.area_km2 > HP40_ABOVE_KM2:
            beside.append(hp40(basin))

        markups = self.climate.markups(tc_h, from_tree)
        changes = self.climate.of_ensemble(basin.position, self.periods)
        future = [markup.apply(current) for current in main for markup in markups + changes]
        quantiles = [*main, *beside, *future]
        return Assessment(
            coefficient, tc_h, tc_method, path, classical_h, idf, markups, quantiles, flags
        )


def _domain_flags(basin: Basin, domain: Domain) -> list[Flag]:
    flags = []
    if basin.area_km2 < domain.least_km2:
        flags.append(Flag("small_basin", limit_km2=domain.least_km2))
    elif basin.area_km2 > domain.most_km2:
        flags.append(Flag("area_out_of_range", limit_km2=domain.most_km2))
    elif basin.area_km2 > domain.recommended_km2:
        flags.append(Flag("large_basin", limit_km2=domain.recommended_km2))
    if basin.position and not domain.holds(basin.position):
        flags.append(Flag("outside_region"))
    if round(urban_pct(basin.cover), 9) > domain.most_urban_pct:
        flags.append(Flag("urban", share_pct=urban_pct(basin.cover)))
    return flags


def _slope_flags(basin: Basin, coefficient: float, method: Method) -> list[Flag]:
    for factor in (1 + NEAR_SLOPE_LIMIT, 1 - NEAR_SLOPE_LIMIT):
        other = runoff_coefficient(basin.cover, factor * basin.basin_slope_pct, method)
        if abs(change_pct := 100 * (other / coefficient - 1)) >= 5:
            return [Flag("near_slope_class", coefficient=other, change_pct=change_pct)]
    return []
