"""A tool's options as Processing parameters, and their values as the engine's arguments."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from .resources import PluginError, tr
from .sources import crs_text, extent_text, source_of

Option = dict[str, Any]
_TYPES = QgsProcessing.SourceType
SOURCE_TYPES = {
    "points": _TYPES.TypeVectorPoint,
    "lines": _TYPES.TypeVectorLine,
    "polygons": _TYPES.TypeVectorPolygon,
    "table": _TYPES.TypeVector,
}


def definitions(option: Option) -> list[QgsProcessingParameterDefinition]:
    name, label, kind, default = (
        option["name"].upper(),
        tr(option["label"]),
        option["kind"],
        option["default"],
    )
    optional, further = not option["required"], []
    if kind == "rasters":
        parameter = QgsProcessingParameterRasterLayer(name, label, optional=optional)
    elif kind == "map":
        parameter = QgsProcessingParameterMapLayer(
            name, label, None, optional, [_TYPES.TypeRaster, _TYPES.TypeVectorPolygon]
        )
    elif kind == "files":
        parameter = QgsProcessingParameterMultipleLayers(
            name, label, _TYPES.TypeFile, optional=optional
        )
        parameter.setMinimumNumberInputs(int(option["required"]))
    elif kind in SOURCE_TYPES:
        parameter = QgsProcessingParameterFeatureSource(
            name, label, [SOURCE_TYPES[kind]], optional=optional
        )
    elif kind in ("number", "integer"):
        types = QgsProcessingParameterNumber.Type
        parameter = QgsProcessingParameterNumber(
            name,
            label,
            types.Double if kind == "number" else types.Integer,
            default,
            optional,
            *option["limits"],
        )
    elif kind == "output":
        formats = ";;".join(f"{suffix[1:].upper()} (*{suffix})" for suffix in option["choices"])
        parameter = QgsProcessingParameterFileDestination(
            name, label, formats, None, name != "OUT", name == "OUT"
        )
    elif kind == "folder":
        parameter = QgsProcessingParameterFolderDestination(name, label)
    elif kind == "flag":
        parameter = QgsProcessingParameterBoolean(name, label, default)
    elif option["choices"]:
        parameter = QgsProcessingParameterEnum(
            name,
            label,
            option["choices"],
            defaultValue=default,
            optional=True,
            usesStaticStrings=True,
        )
        if kind == "file":
            further = [
                QgsProcessingParameterFile(
                    f"{name}_TABLE", tr("{label}: your own table", label=label), optional=True
                )
            ]
    else:
        plain = {
            "file": QgsProcessingParameterFile,
            "crs": QgsProcessingParameterCrs,
            "extent": QgsProcessingParameterExtent,
        }
        parameter = plain.get(kind, QgsProcessingParameterString)(
            name, label, defaultValue=default, optional=optional
        )
    for each in (parameter, *further):
        each.setHelp(tr(option["help"]))
        if option["advanced"] or each is not parameter:
            each.setFlags(each.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return [parameter, *further]


def is_for_engine(option: Option, value: Any) -> bool:
    """Whether a value is one that only the engine understands, such as a folder of tiles."""
    if option["kind"] in ("rasters", "files") and isinstance(value, list):
        return bool(value) and all(isinstance(each, str) for each in value)
    if not isinstance(value, str) or not value:
        return False
    if option["kind"] in ("rasters", "map"):
        return (
            value in option["choices"]
            or value.startswith(("http://", "https://"))
            or Path(value).is_dir()
        )
    if option["kind"] in ("points", "table"):
        is_table = (
            value.lower().endswith((".csv", ".txt", ".tsv", ".xlsx")) and Path(value).is_file()
        )
        return is_table or bool(re.fullmatch(r"-?[\d.]+ *, *-?[\d.]+", value))
    return option["kind"] in ("file", "files", "choice") and not (
        option["choices"] and value.isdigit()
    )


def argument(
    algorithm: QgsProcessingAlgorithm,
    option: Option,
    values: dict[str, Any],
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> Any:
    name, kind = option["name"].upper(), option["kind"]
    value, asked = values.get(name), (values, name, context)
    if kind in ("output", "folder"):
        return algorithm.parameterAsFileOutput(*asked) or None
    if values.get(f"{name}_TABLE"):
        return algorithm.parameterAsFile(values, f"{name}_TABLE", context)
    if value is None or value == NULL or value in ("", []):
        return None
    if is_for_engine(option, value):
        return value
    if kind in ("rasters", "map"):
        if not (layer := algorithm.parameterAsLayer(*asked)):
            raise PluginError(tr("{path} does not exist. Check the path.", path=value))
        return source_of(layer)
    if kind in SOURCE_TYPES:
        # QGIS makes a copy of the selected or filtered features, or of a layer that is no file.
        formats = ["csv"] if kind == "table" else ["gpkg", "shp", "geojson"]
        path, layer_name = algorithm.parameterAsCompatibleSourceLayerPathAndLayerName(
            *asked, formats, formats[0], feedback
        )
        if not path:
            raise PluginError(tr("{path} does not exist. Check the path.", path=value))
        return f"{path}|layername={layer_name}" if layer_name else path
    if kind == "files":
        return algorithm.parameterAsFileList(*asked)
    if kind == "extent":
        box, crs = algorithm.parameterAsExtent(*asked), algorithm.parameterAsExtentCrs(*asked)
        return extent_text(box, crs)
    if kind == "crs":
        return crs_text(algorithm.parameterAsCrs(*asked))
    if option["choices"] and str(value).isdigit():
        return option["choices"][int(value)]
    readers = {
        "number": algorithm.parameterAsDouble,
        "integer": algorithm.parameterAsInt,
        "flag": algorithm.parameterAsBoolean,
    }
    return readers.get(kind, algorithm.parameterAsString)(*asked)
