"""The plugin's layers in the project, which it finds again by a custom property."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsLayerTreeGroup,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from .resources import ENGINE, PluginError, tr

ROLE = "exutoire/layer"
STUDY_ROLES = ("outlets", "cuts", "channels", "streams", "basins")
_TOP_FIRST = ("divide", "outlets", "cuts", "network", "channels", "streams", "preview", "basins")


def find(role: str) -> QgsVectorLayer | None:
    layers = QgsProject.instance().mapLayers().values()
    return next(
        (layer for layer in layers if layer.customProperty(ROLE) == role and layer.isValid()), None
    )


def file_of(layer: QgsVectorLayer) -> Path:
    return Path(QgsProviderRegistry.instance().decodeUri("ogr", layer.source())["path"])


def show(
    role: str, path: Path, table: str | None = None, name: str | None = None
) -> QgsVectorLayer:
    """Load a table of a result, or read it again if it is loaded, keeping its place and style."""
    source, layer = f"{path}|layername={table or role}", find(role)
    if layer:
        layer.dataProvider().reloadData()  # or GDAL would hand back what it remembers
        layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
        layer.triggerRepaint()
        return layer
    layer = QgsVectorLayer(source, name or tr(ENGINE["layers"][role]), "ogr")
    if not layer.isValid():
        raise PluginError(
            tr("{path} holds no results of Exutoire. Choose another file.", path=path)
        )
    layer.setReadOnly(True)  # an edit here would leave the flows of another basin
    return add(role, layer)


def add(role: str, layer: QgsVectorLayer) -> QgsVectorLayer:
    layer.setCustomProperty(ROLE, role)
    above, group = _TOP_FIRST[: _TOP_FIRST.index(role)], _group()
    place = sum(
        node.layer().customProperty(ROLE) in above for node in group.findLayers() if node.layer()
    )
    QgsProject.instance().addMapLayer(layer, False)
    group.insertLayer(place, layer).setExpanded(role in ("basins", "network"))
    return layer


def remove(*roles: str) -> None:
    layers = QgsProject.instance().mapLayers().values()
    QgsProject.instance().removeMapLayers(
        [layer.id() for layer in layers if layer.customProperty(ROLE) in roles]
    )


def _group() -> QgsLayerTreeGroup:
    root = QgsProject.instance().layerTreeRoot()
    return root.findGroup("Exutoire") or root.insertGroup(0, "Exutoire")
