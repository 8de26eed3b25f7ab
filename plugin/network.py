"""The two layers that cover the DEM: streams to click on, and flows along the network."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas

from . import layers
from .inputs import OF_TERRAIN, Inputs
from .resources import PluginError, profile_folder, tr
from .sources import extent_text
from .study import Study

MOST_CELLS = 40_000_000  # beyond which only the part in view is drawn
NATIONAL_CELL_M = 30


class Network:
    def __init__(self, canvas: QgsMapCanvas, inputs: Inputs, study: Study) -> None:
        self.canvas, self.inputs, self.study = canvas, inputs, study
        self._drawn: dict[str, Any] | None = None

    def draw_streams(self, then: Callable[[QgsVectorLayer], None]) -> None:
        """Unless they are drawn already, from the same inputs."""
        arguments = self.inputs.arguments(OF_TERRAIN) | self._extent()
        if arguments == self._drawn and (layer := layers.find("preview")):
            then(layer)
            return
        self.study.engine.drop_waiting("streams")
        self._drawn = arguments
        self._make("streams", "preview", tr("Streams of the DEM"), arguments, then)

    def draw_flows(self, then: Callable[[QgsVectorLayer], None]) -> None:
        arguments = self.inputs.arguments() | self._extent()
        arguments.pop("snap_m", None)
        self._make("network", "network", None, arguments, then)

    def _make(
        self,
        tool: str,
        role: str,
        name: str | None,
        arguments: dict[str, Any],
        then: Callable[[QgsVectorLayer], None],
    ) -> None:
        # One file for each project and DEM, which is still there when the project is reopened.
        key = json.dumps([QgsProject.instance().fileName(), arguments["dem"]]).encode()
        path = profile_folder("networks") / f"{tool}_{hashlib.sha256(key).hexdigest()[:10]}.gpkg"

        def done(result: dict[str, Any]) -> None:
            layer = layers.show(role, path, tool, name)
            layer.loadDefaultStyle()
            then(layer)
            if role == "network" and result["notices"]:
                self.study.told.emit("\n".join(result["notices"][-3:]))

        self.study.call(tool, {**arguments, "out": str(path)}, done)

    def _extent(self) -> dict[str, str]:
        dem, crs = self.inputs.layer("dem"), self.inputs.dem_crs()
        if dem and dem.width() * dem.height() <= MOST_CELLS:
            return {}
        cell_area = (
            dem.rasterUnitsPerPixelX() * dem.rasterUnitsPerPixelY() if dem else NATIONAL_CELL_M**2
        )
        try:
            transform = QgsCoordinateTransform(
                self.canvas.mapSettings().destinationCrs(), crs, QgsProject.instance()
            )
            box = transform.transformBoundingBox(self.canvas.extent()).scaled(1.5)
        except QgsCsException:
            box = None
        if box is None or box.area() / cell_area > MOST_CELLS:
            raise PluginError(
                tr("The DEM is large. Zoom in, then choose Network > Draw the streams.")
            )
        return {"extent": extent_text(box, crs)}
