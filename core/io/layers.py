"""A result in memory: its layers and tables by name, and how later runs join them."""

import json
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..errors import ExutoireError
from ..version import VERSION
from .files import public

FORMAT_VERSION = 1
Layers = dict[str, pd.DataFrame]
BY_SITE = ("outlets", "basins", "channels", "quantiles", "profiles", "warnings")


def frame(data: Any, crs: str) -> gpd.GeoDataFrame:
    """A layer from rows or columns, one of which is `geometry`."""
    table = pd.DataFrame(data)
    geometries = gpd.array.from_shapely(table.pop("geometry").to_numpy(object), crs)
    return gpd.GeoDataFrame(table, geometry=geometries)


def distinct(lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Nested basins share their lines: of those that start alike, keep the longest."""
    geometries = lines.geometry.to_numpy()
    starts = shapely.get_coordinates(shapely.get_point(geometries, 0))
    longest_first = np.argsort(-shapely.length(geometries), kind="stable")
    _, first = np.unique(starts[longest_first], axis=0, return_index=True)
    return lines.iloc[np.sort(longest_first[first])].reset_index(drop=True)


def provenance(tool: str, settings: Mapping[str, object]) -> pd.DataFrame:
    """How a run was made. A list is written as JSON; a setting that was not given is empty."""
    values = {
        "format_version": FORMAT_VERSION,
        "product_version": VERSION,
        "tool": tool,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        **settings,
    }
    return pd.DataFrame({"run": 1, "key": list(values), "value": list(map(_text, values.values()))})


def settings_of(layers: Layers, run: int) -> dict[str, str]:
    rows = layers["provenance"][layers["provenance"]["run"] == run]
    return dict(zip(rows["key"], rows["value"].fillna(""), strict=True))


def merged(old: Layers, new: Layers) -> Layers:
    """A study with a further run, whose sites replace those of the same id.

    A site that fails does not take the place of one that had succeeded.
    """
    run = int(old["provenance"]["run"].max()) + 1
    outlets = new["outlets"]
    outlets = outlets[(outlets["status"] == "ok") | ~outlets["id"].isin(old["basins"]["id"])]
    new = new | {
        "outlets": outlets.assign(run=run),
        "provenance": new["provenance"].assign(run=run),
    }
    layers = dict(old)
    for name, table in old.items():
        if name in BY_SITE:
            layers[name] = table[~table["id"].isin(outlets["id"])]
    for name, table in new.items():
        if name in layers and len(layers[name]):
            if isinstance(table, gpd.GeoDataFrame):
                table = table.to_crs(old["outlets"].crs)
            table = (
                pd.concat([layers[name], table], ignore_index=True) if len(table) else layers[name]
            )
        elif isinstance(table, gpd.GeoDataFrame):
            table = table.to_crs(old["outlets"].crs)
        layers[name] = table
    return tidied(layers)


def selected(layers: Layers, ids: list[str]) -> Layers:
    """A study with only the given sites."""
    return tidied(
        {
            name: table[table["id"].isin(ids)] if name in BY_SITE else table
            for name, table in layers.items()
        }
    )


def only_site(layers: Layers, site_id: str) -> Layers:
    if "basins" not in layers or site_id not in set(layers["basins"]["id"]):
        raise ExutoireError("The results have no basin named “{name}”. Check its id.", name=site_id)
    return selected(layers, [site_id])


def renamed(layers: Layers, old: str, new: str) -> Layers:
    if not new or new in set(layers["outlets"]["id"]):
        raise ExutoireError("The name “{name}” is empty or taken. Choose another.", name=new)
    return {
        name: table.assign(id=table["id"].replace(old, new)) if name in BY_SITE else table
        for name, table in layers.items()
    }


def tidied(layers: Layers) -> Layers:
    """Without the streams, cuts and runs that no site has any longer."""
    layers, basins = dict(layers), shapely.STRtree(layers["basins"].geometry.to_numpy())
    for name in ("streams", "cuts"):
        lines = distinct(layers[name])
        points = shapely.get_point(lines.geometry.to_numpy(), 0)
        # A cut may lie just outside the basin whose divide it moved.
        reach = 0 if name == "streams" else 3 * shapely.length(lines.geometry.to_numpy())
        inside = (
            basins.query(points, "dwithin", reach)[0]
            if name == "cuts"
            else _inside(layers["basins"], points)
        )
        layers[name] = lines.iloc[np.unique(inside)]
    runs = layers["provenance"]["run"]
    layers["provenance"] = layers["provenance"][
        runs.isin(layers["outlets"]["run"]) | (runs == runs.max())
    ]
    return {name: table.reset_index(drop=True) for name, table in layers.items()}


def _inside(basins: gpd.GeoDataFrame, points: np.ndarray) -> np.ndarray:
    return shapely.STRtree(points).query(basins.geometry.to_numpy(), "intersects")[1]


def _text(value: object) -> str:
    if isinstance(value, list):
        return (
            public(value[0])
            if len(value) == 1
            else json.dumps(list(map(public, value)), ensure_ascii=False)
        )
    return "" if value is None else public(str(value))


def quantile_columns(
    periods: np.ndarray, values: np.ndarray, prefix: str = "q"
) -> dict[str, float]:
    """Such as q100, and q2_33."""
    names = (f"{prefix}{period:g}".replace(".", "_") for period in periods.tolist())
    return dict(zip(names, values.tolist(), strict=True))


def stations_layer(table: pd.DataFrame) -> Layers:
    """The rows that have `lon` and `lat`, as a layer; nothing if none has."""
    placed = table.dropna(subset=["lon", "lat"])
    points = shapely.points(placed["lon"].to_numpy(float), placed["lat"].to_numpy(float))
    return {"stations": frame(placed.assign(geometry=points), "EPSG:4326")} if len(placed) else {}
