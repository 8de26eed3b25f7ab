"""Correcting a basin's polygon by hand, on a copy, with QGIS's own editing tools."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsFillSymbol, QgsGeometry
from qgis.gui import QgisInterface

from . import layers
from .resources import tr
from .study import polygon_layer

HANDLES = 150  # about how many vertices the copy has; cell corners are too many to drag


class DivideEditor:
    def __init__(self, iface: QgisInterface) -> None:
        self.iface, self.site = iface, ""

    def start(self, site: str, basin: QgsFeature, crs: QgsCoordinateReferenceSystem) -> str:
        """Returns what to tell the user."""
        self.finish(self.site)
        self.site, polygon = site, basin.geometry()
        tolerance = polygon.length() / 1e5
        while (
            simple := polygon.simplify(tolerance)
        ).constGet().nCoordinates() > HANDLES and tolerance < polygon.length() / 500:
            tolerance *= 1.3
        simple.convertToMultiType()
        layer = layers.add("divide", polygon_layer(simple, crs))
        layer.renderer().setSymbol(
            QgsFillSymbol.createSimple(
                {"color": "213,94,0,30", "outline_color": "213,94,0", "outline_width": "0.6"}
            )
        )
        self.iface.setActiveLayer(layer)
        layer.startEditing()
        self.iface.actionVertexToolActiveLayer().trigger()
        return tr("Move the vertices of the divide, or reshape it, then press Apply.")

    def polygon_of(self, site: str) -> QgsGeometry | None:
        layer = layers.find("divide")
        if not layer or site != self.site:
            return None
        polygon = QgsGeometry.collectGeometry(
            [feature.geometry() for feature in layer.getFeatures()]
        )
        return polygon if polygon else None

    def finish(self, site: str) -> None:
        """The copy stays until its basin is computed, so that a failure loses no drawing."""
        if site == self.site and (layer := layers.find("divide")):
            layer.rollBack()
            layers.remove("divide")
