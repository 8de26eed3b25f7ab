"""One basin of a result, laid out as the tables that the report and the dock show."""

import json
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..basin.characteristics import Basin
from ..basin.cover import CLASSES, storage_pct
from ..flags import SENTENCES, Flag
from ..io import builtin
from ..io.characteristics import NEEDED
from ..io.layers import Layers, only_site, settings_of
from ..language import number, short, tr
from ..rainfall.idf import RETURN_PERIODS
from ..regional.descriptors import columns_of
from . import charts, relief
from .names import SYMBOLS, climate_name, name_of
from .tables import Table, with_interval

MEASURES = (
    *NEEDED,
    "channel_end_slope_pct",
    "channel_cell_slope_pct",
    "outlet_height_m",
    "source_height_m",
)
SIMILAR_GAUGES = 5


class Sheet:
    def __init__(self, layers: Layers, site_id: str) -> None:
        self.layers = only_site(layers, site_id)
        self.id = site_id
        self.basin, self.outlet = self.layers["basins"].iloc[0], self.layers["outlets"].iloc[0]
        self.settings = settings_of(self.layers, self.outlet["run"])
        self.quantiles = self.layers.get("quantiles", pd.DataFrame())
        self.has_flows = bool(len(self.quantiles))
        self.has_cover = bool(pd.notna(self.basin["forest_pct"]))

    @cached_property
    def workings(self) -> dict[str, Any]:
        return json.loads(self.basin["workings"])

    def estimate(self, method: str, scenario: str = "current", horizon: str = "") -> pd.DataFrame:
        rows = self.quantiles
        return rows[
            (rows["method"] == method)
            & (rows["scenario"] == scenario)
            & (rows["horizon"].fillna("") == horizon)
        ]

    def warnings(self) -> list[str]:
        """Said again in the language in force."""
        return [
            str(Flag(row.code, **json.loads(row.details))) if row.code in SENTENCES else row.message
            for row in self.layers["warnings"].itertuples()
        ]

    def flows(self, scenario: str = "current", horizon: str = "", narrow: bool = False) -> Table:
        rational, regional = (
            self.estimate(method, scenario, horizon).itertuples()
            for method in ("rational", "regional")
        )
        interval = "80\N{NO-BREAK SPACE}%" if narrow else tr("80 % interval")
        header = [
            tr("T (years)"),
            name_of("rational"),
            interval,
            name_of("regional"),
            interval,
        ]
        rows = [
            [short(one.return_period), *with_interval(one), *with_interval(other)]
            for one, other in zip(rational, regional, strict=True)
        ]
        return Table(header, rows, 0)

    def transferred(self) -> Table:
        """The flows of the user's own regional model, if any."""
        rows = [
            [short(row.return_period), *with_interval(row)]
            for row in self.estimate("transfer").itertuples()
        ]
        title = f"{name_of('transfer')} · {name_of('current')}"
        return Table([tr("T (years)"), title, tr("80 % interval")], rows, 0)

    def other_estimates(self) -> list[tuple[str, str, list[str]]]:
        """The name, flows and cautions of each estimate that has no table."""
        others = self.quantiles.query("method not in ('rational', 'regional', 'transfer')")
        listed = []
        for method, rows in others.groupby("method", sort=False):
            first = rows.iloc[0]
            hours = "" if pd.isna(first["tc_h"]) else f" (tc = {number(first['tc_h'])} h)"
            flows = " · ".join(
                "Q{} = {} ({})".format(short(row.return_period), *with_interval(row)).removesuffix(
                    " (–)"
                )
                for row in rows.itertuples()
            )
            cautions = [
                str(Flag(code))
                for code in first["flags"].split(",")
                if code in ("daily_mean", "hp40_little_storage")
            ]
            listed.append((name_of(method) + hours, f"{flows} m³/s", cautions))
        return listed

    def characteristics(self) -> Table:
        rows = [[name_of(name), number(self.basin[name])] for name in MEASURES]
        rows.append(
            [
                tr("Outlet, latitude and longitude"),
                tr(
                    "{lat:.5f}°; {lon:.5f}°",
                    lat=float(self.basin["lat"]),
                    lon=float(self.basin["lon"]),
                ),
            ]
        )
        if pd.notna(self.outlet["snap_m"]):
            rows.append([tr("Outlet moved by (m)"), f"{self.outlet['snap_m']:.0f}"])
        if isinstance(soils := self.basin.get("soil_groups_pct"), str):
            rows.append([tr("Soil groups (%)"), soils.replace(",", "; ")])
        return Table([], rows)

    def cover(self) -> Table:
        shares = {name: float(self.basin[f"{name}_pct"]) for name in CLASSES}
        rows = [
            [name_of(name), tr("{value:.1f}", value=share)]
            for name, share in shares.items()
            if share
        ]
        if not self.has_flows:
            return Table([tr("Land cover"), tr("Share (%)")], rows)
        coefficients = [
            self.workings["coefficients"][name] for name, share in shares.items() if share
        ]
        rows = [[*row, number(value, 2)] for row, value in zip(rows, coefficients, strict=True)]
        rows.append([tr("Coefficient used"), "", number(self.basin["runoff_coefficient"])])
        return Table([tr("Land cover"), tr("Share (%)"), "C"], rows)

    def tree_path(self) -> Table:
        rows = [
            [
                name_of(variable),
                f"{number(value)} {'≤' if value <= threshold else '>'} {short(threshold)}",
            ]
            for variable, value, threshold in self.workings["tree_path"]
        ]
        rows.append([tr("Time given by the tree (h)"), short(self.workings["tree_h"])])
        if self.basin["tc_method"] != "tree":
            rows.append(
                [
                    tr("Time used (h): {method}", method=name_of(self.basin["tc_method"])),
                    number(self.basin["tc_h"]),
                ]
            )
        return Table([], rows)

    def formulas(self) -> Table:
        rows = []
        for name, terms in self.workings["formulas"].items():
            factors = [
                f"{SYMBOLS[key]}^{short(round(power, 3))}".removesuffix("^1")
                for key, power in terms.items()
                if key != "factor"
            ]
            formula = " × ".join([short(terms["factor"]), *factors]).replace("1.1", short(1.1))
            rows.append([name_of(name), formula, number(self.basin[f"tc_{name}_h"])])
        return Table([tr("For comparison"), tr("Formula, in minutes"), "tc (h)"], rows, 2)

    def calculation(self) -> Table:
        laws = dict(
            zip(
                RETURN_PERIODS,
                zip(self.workings["idf"]["a"], self.workings["idf"]["b"], strict=True),
                strict=True,
            )
        )
        rows = [
            [
                short(row.return_period),
                *map(number, laws.get(row.return_period, (np.nan, np.nan))),
                *map(number, (row.intensity_mm_h, row.weight, row.correction, row.q_m3s)),
            ]
            for row in self.estimate("rational").itertuples()
        ]
        return Table([tr("T (years)"), "a", "b", "I (mm/h)", "w", "k", "Q (m³/s)"], rows, 0)

    def futures(self, method: str) -> Table:
        future = self.quantiles[
            (self.quantiles["method"] == method) & (self.quantiles["scenario"] != "current")
        ]
        rows = [
            [
                climate_name(*key),
                _span_pct(flows["markup_pct"]),
                *map(number, flows["q_m3s"]),
            ]
            for key, flows in future.groupby(["scenario", "horizon"], sort=False, dropna=False)
        ]
        return Table(
            [
                name_of(method),
                tr("Mark-up"),
                *(f"Q{short(period)}" for period in future["return_period"].unique()),
            ],
            rows,
        )

    def markup_table(self) -> str:
        return name_of(self.quantiles["markup_source"].dropna().iloc[0])

    def ensemble_reach(self) -> str:
        sources = self.quantiles["markup_source"].dropna()
        return next((each[6:] for each in sources if each.startswith("reach ")), "")

    def similar_gauges(self) -> Table:
        area_km2, slope_pct, length_km, channel_pct = (float(self.basin[name]) for name in NEEDED)
        own = Basin(
            area_km2,
            slope_pct,
            length_km,
            channel_pct,
            {name: self.basin[f"{name}_pct"] for name in CLASSES},
            None,
        )

        def figures(basin: Basin, flows: list[float]) -> list[str]:
            shares = [f"{share:.0f}" for share in (basin.cover["forest"], storage_pct(basin.cover))]
            return [
                number(basin.area_km2),
                number(basin.basin_slope_pct),
                *shares,
                *map(number, [*flows, flows[-1] / basin.area_km2]),
            ]

        columns = ("q2", "q20", "q100")
        rows = [
            [tr("This basin, rational"), "", *figures(own, [self.basin[name] for name in columns])]
        ]
        for index in builtin.regional_model().most_like(columns_of(own), SIMILAR_GAUGES):
            row, basin = builtin.gauged_basins()[index]
            name = f"{row.text('name')} ({row.text('id')})"
            rows.append(
                [name, row.text("valid_years"), *figures(basin, list(map(row.needed, columns)))]
            )
        header = [
            "Station",
            tr("Years"),
            "A (km²)",
            tr("Slope (%)"),
            tr("Forest (%)"),
            tr("Storage (%)"),
            "Q2",
            "Q20",
            "Q100",
            "Q100/A",
        ]
        return Table(header, rows)

    def inputs(self) -> Table:
        overrides = {
            name: value
            for name, value in self.outlet.items()
            if name.startswith("override_") and isinstance(value, str)
        }
        shown = {
            key: value
            for key, value in self.settings.items()
            if (value and not key.startswith("method_")) or key in ("method_name", "method_file")
        }
        return Table([], [[key, value] for key, value in (shown | overrides).items() if value], 2)

    def flow_chart(self, future: tuple[str, str] | None, width_px: int) -> charts.Image:
        return charts.flow_chart(self.quantiles, future, width_px)

    def profile_chart(self, width_px: int) -> charts.Image:
        return charts.profile_chart(self.layers["profiles"], width_px)

    def map(self, width_px: int) -> charts.Image:
        grid = relief.map_grid(self.layers["basins"], self.basin["lon"], self.basin["lat"])
        return charts.basin_map(self.layers, grid, relief.heights_on(grid, self.settings), width_px)


def summary(sheets: list[Sheet]) -> Table:
    columns = ("area_km2", "runoff_coefficient", "tc_h", "q2", "q20", "q100", "regional_q100")
    header = [
        tr("Basin"),
        "A (km²)",
        "C",
        "tc (h)",
        "Q2",
        "Q20",
        "Q100",
        tr("Regional Q100"),
        tr("To check"),
    ]
    rows = [
        [
            sheet.id,
            *(number(sheet.basin.get(name, np.nan)) for name in columns),
            str(len(sheet.warnings())),
        ]
        for sheet in sheets
    ]
    return Table(header, rows)


def _span_pct(percents: pd.Series) -> str:
    ends = (tr("{value:+.1f}", value=float(each)) for each in (percents.min(), percents.max()))
    return " … ".join(dict.fromkeys(ends)) + "\N{NO-BREAK SPACE}%"
