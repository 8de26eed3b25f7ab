"""Vector layers: "file", or "file|layername=name" as QGIS writes it."""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError

from ..errors import ExutoireError
from ..language import later, tr
from ..terrain.grid import transformer
from .files import aliased, existing
from .tables import Aliases, Table, make_table

KINDS = {"Point": later("points"), "LineString": later("lines"), "Polygon": later("polygons")}
_DIMENSIONS = {"Point": 0, "LineString": 1, "Polygon": 2}

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Features:
    source: str
    geometries: np.ndarray
    fields: dict[str, list[str]]

    def table(self, aliases: Aliases) -> Table:
        rows = (
            zip(*self.fields.values(), strict=True) if self.fields else [()] * len(self.geometries)
        )
        return make_table(self.source, list(self.fields), enumerate(rows, 1), aliases)


def split_source(source: str) -> tuple[str, str | None]:
    path, _, layer = source.partition("|layername=")
    return path, layer or None


def parse_crs(text: str) -> str:
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        crs = None
    if not crs or not (crs.is_projected or crs.is_geographic):
        raise ExutoireError("“{crs}” is not a CRS. Write it like EPSG:32198.", crs=text[:60])
    return text


def read_features(
    source: str,
    kind: str,
    crs: str,
    *,
    within: Bounds | None = None,
    with_fields: bool = True,
    assumed_crs: str | None = None,
    usual_layer: str | None = None,
) -> Features:
    """The features of a layer of `kind`, in `crs`; with `within`, only those near these bounds."""
    path, layer = split_source(source)
    if layer == Path(path).stem and not path.lower().endswith(".gpkg"):
        layer = None  # the one layer of a file, whose name an alias may change
    try:
        with aliased(existing(path)) as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            layer = layer or _only_layer(path, pyogrio.list_layers(file), kind, usual_layer)
            own_crs = pyogrio.read_info(file, layer=layer)["crs"] or assumed_crs
            if not own_crs or not _is_on_earth(own_crs):
                raise ExutoireError(
                    "{path} has no CRS. Assign one (in QGIS: Vector > Data Management Tools > "
                    "Define Projection).",
                    path=source,
                )
            box = within and transformer(crs, own_crs).transform_bounds(*within, densify_pts=21)
            meta, _, binary, columns = pyogrio.raw.read(
                file,
                layer=layer,
                bbox=box if box and np.isfinite(box).all() and box[0] < box[2] else None,
                columns=None if with_fields else [],
                force_2d=True,
                datetime_as_string=True,
            )
    except (DataSourceError, DataLayerError, ProjError, UnicodeError, ValueError) as error:
        raise ExutoireError(
            "{path} cannot be read as a layer ({reason}). Check the file and the layer's name.",
            path=source,
            reason=str(error).partition(";")[0].rstrip("."),
        ) from error
    geometries = shapely.from_wkb(binary, on_invalid="ignore")
    dimensions = shapely.get_dimensions(geometries[~shapely.is_empty(geometries)])
    if np.any((dimensions >= 0) & (dimensions != _DIMENSIONS[kind])):
        raise _wrong_kind(source, kind)
    if own_crs != crs:
        geometries = shapely.transform(
            geometries, transformer(own_crs, crs).transform, interleaved=False
        )
    fields = {
        name: list(map(_text, values.tolist()))
        for name, values in zip(meta["fields"], columns, strict=True)
    }
    return Features(source, geometries, fields)


def is_placed(geometries: Any) -> Any:
    """Whether each geometry exists and has finite coordinates."""
    return np.isfinite(shapely.bounds(geometries)).all(axis=-1)


@lru_cache(maxsize=16)
def _is_on_earth(crs: str) -> bool:
    parsed = CRS(crs)
    return (parsed.is_projected or parsed.is_geographic) and "undefined" not in parsed.name.lower()


def _only_layer(path: str, layers: np.ndarray, kind: str, usual: str | None) -> str:
    names = [name for name, held in layers if held and (kind in held or held == "Unknown")]
    if usual and usual in names:
        return usual
    if not names:
        raise _wrong_kind(path, kind)
    if len(names) > 1:
        raise ExutoireError(
            "{path} has several layers that could serve: {names}. Name one, as in "
            "“{path}|layername={first}”.",
            path=path,
            names=", ".join(names),
            first=names[0],
        )
    return names[0]


def _wrong_kind(path: str, kind: str) -> ExutoireError:
    return ExutoireError(
        "{path} is not a layer of {kind}. Choose one that is.", path=path, kind=tr(KINDS[kind])
    )


def _text(value: object) -> str:
    if value is None or value != value:
        return ""
    return (
        str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()
    )
