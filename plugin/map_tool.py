"""The map tool: a ring shows where a click will meet the stream."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor


class OutletTool(QgsMapTool):
    clicked = pyqtSignal(QgsPointXY)  # in the CRS of the canvas

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.streams_id, self.radius_m = "", 150.0
        self.marker = QgsVertexMarker(canvas)
        self.marker.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
        self.marker.setColor(QColor("#d55e00"))
        self.marker.setIconSize(14)
        self.marker.setPenWidth(3)
        self.marker.hide()

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        streams, point = QgsProject.instance().mapLayer(self.streams_id), None
        try:
            point = self._nearest(streams, event.mapPoint()) if streams else None
        except QgsCsException:  # the cursor is off the Earth
            point = None
        self.marker.setVisible(point is not None)
        if point is not None:
            self.marker.setCenter(point)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(event.mapPoint())

    def deactivate(self) -> None:
        self.marker.hide()
        super().deactivate()

    def _nearest(self, streams: QgsVectorLayer, cursor: QgsPointXY) -> QgsPointXY | None:
        map_crs, project = self.canvas().mapSettings().destinationCrs(), QgsProject.instance()
        point = QgsCoordinateTransform(map_crs, streams.crs(), project).transform(cursor)
        reach = self.radius_m * QgsUnitTypes.fromUnitToUnitFactor(
            QgsUnitTypes.DistanceUnit.DistanceMeters, streams.crs().mapUnits()
        )
        box = QgsRectangle(
            point.x() - reach, point.y() - reach, point.x() + reach, point.y() + reach
        )
        here = QgsGeometry.fromPointXY(point)
        lines = [
            each.geometry()
            for each in streams.getFeatures(QgsFeatureRequest(box).setNoAttributes())
        ]
        nearest = min(lines, key=here.distance, default=None)
        if nearest is None or here.distance(nearest) > reach:
            return None
        return QgsCoordinateTransform(streams.crs(), map_crs, project).transform(
            nearest.nearestPoint(here).asPoint()
        )
