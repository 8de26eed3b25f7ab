"""QGIS layers as the files that the engine reads."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsMapLayer,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from .resources import PluginError, profile_folder, tr

_READ_AS_THEY_ARE = (".gpkg", ".shp", ".geojson", ".fgb")


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    if crs.authid().startswith("EPSG:"):
        return crs.authid()
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)


def extent_text(box: QgsRectangle, crs: QgsCoordinateReferenceSystem) -> str:
    numbers = f"{box.xMinimum()},{box.xMaximum()},{box.yMinimum()},{box.yMaximum()}"
    return f"{numbers} [{crs_text(crs)}]" if crs.isValid() else numbers


def source_of(layer: QgsMapLayer) -> str:
    """A layer's own file where that holds just what QGIS shows; otherwise a copy."""
    if isinstance(layer, QgsRasterLayer):
        return _raster_source(layer)
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path, name = parts.get("path") or "", parts.get("layerName")
    on_disk = (
        layer.providerType() == "ogr"
        and path.lower().endswith(_READ_AS_THEY_ARE)
        and Path(path).is_file()
    )
    if (
        on_disk
        and not (layer.subsetString() or layer.isModified())
        and layer.crs() == layer.dataProvider().crs()
    ):
        return f"{path}|layername={name}" if name else path
    return save_copy(layer, profile_folder("inputs") / f"{layer.id()[-60:]}.gpkg")


def save_copy(layer: QgsVectorLayer, path: Path) -> str:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", "copy"
    options.layerOptions = ["FID=copy_fid"]  # the layer's own fid may repeat
    error, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(path), QgsCoordinateTransformContext(), options
    )
    if error != QgsVectorFileWriter.WriterError.NoError:
        raise PluginError(tr("{path} cannot be written: {reason}.", path=path, reason=message))
    return str(path)


def _raster_source(layer: QgsRasterLayer) -> str:
    if layer.providerType() != "gdal":
        raise PluginError(
            tr(
                "{name} is a web map, not data. Save it as a GeoTIFF of heights or codes.",
                name=layer.name(),
            )
        )
    own = layer.dataProvider().crs()
    # The engine reads the file, and would not see what was set only in the project.
    if (own.isValid() and layer.crs() != own) or layer.dataProvider().userNoDataValues(1):
        raise PluginError(
            tr(
                "The CRS or the no-data of {name} is set in the project, not in its file. "
                "Save the layer (Export > Save As) and use the copy.",
                name=layer.name(),
            )
        )
    return layer.source().removeprefix("/vsicurl/")
