"""A study: the GeoPackage in which clicks accumulate, and everything that changes it."""

from __future__ import annotations

import csv
import json
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal

from . import layers
from .client import Call, Engine
from .inputs import OPTIONS
from .resources import PluginError, profile_folder, tr
from .sources import crs_text, save_copy

OVERRIDES = ("runoff_coefficient", "tc", "idf", "cover")
_OF_ONE_RUN = (
    "outlets",
    "polygons",
    "crs",
    "swap_coordinates",
    "out",
    "report",
    "append",
    "workers",
    "scheduler",
    "lang",
)


def scratch(suffix: str) -> Path:
    return Path(QgsProcessingUtils.tempFolder(), f"exutoire_{uuid.uuid4().hex[:8]}{suffix}")


class Study(QObject):
    updated = pyqtSignal(str)  # with the site to show, if it is a new one
    told = pyqtSignal(str)
    failed = pyqtSignal(str)

    def __init__(self, engine: Engine, parent: QObject) -> None:
        super().__init__(parent)
        self.engine = engine
        self._planned: Path | None = None  # the file of a study that has no basin yet
        self._promised: set[str] = set()  # names in use or on their way, while clicks run

    @property
    def path(self) -> Path | None:
        """The project remembers the study through its layers."""
        basins = layers.find("basins")
        return layers.file_of(basins) if basins else None

    def needed_path(self) -> Path:
        if not self.path:
            raise PluginError(tr("The study has no basin yet. Click an outlet first."))
        return self.path

    def crs(self) -> QgsCoordinateReferenceSystem:
        return QgsVectorLayer(f"{self.needed_path()}|layername=basins", "", "ogr").crs()

    def features(self, role: str) -> dict[str, QgsFeature]:
        layer = layers.find(role)
        if not layer and self.path:  # the user has removed it from the map
            layer = QgsVectorLayer(f"{self.path}|layername={role}", role, "ogr")
        return {feature["id"]: feature for feature in layer.getFeatures()} if layer else {}

    def start_new(self) -> None:
        layers.remove(*layers.STUDY_ROLES, "divide")
        self.forget()
        self.updated.emit("")

    def forget(self) -> None:
        self._planned = None
        self._promised.clear()

    def open(self, path: Path) -> None:
        if not all(
            QgsVectorLayer(f"{path}|layername={name}", "", "ogr").isValid()
            for name in ("basins", "provenance")
        ):
            raise PluginError(
                tr("{path} holds no basins to add to. Choose another file.", path=path)
            )
        self.start_new()
        self._load(path, "")

    def add(
        self, point: QgsPointXY, crs: QgsCoordinateReferenceSystem, arguments: dict[str, Any]
    ) -> None:
        if not self.engine.busy:
            self._promised.clear()
        # QGIS reads without a lock, and can miss rows while the engine writes an earlier click.
        self._promised.update(self.features("outlets"))
        number = 1
        while (name := tr("Basin {number}", number=number)) in self._promised:
            number += 1
        self._promised.add(name)
        self._compute({"id": name, "x": point.x(), "y": point.y()}, crs, arguments)

    def recompute(
        self,
        site: str,
        settings: dict[str, str],
        overrides: dict[str, str],
        polygon: QgsGeometry | None,
    ) -> None:
        """With the inputs that the basin was made from, whatever the dock now shows."""
        arguments: dict[str, Any] = {
            name: value
            for name, value in settings.items()
            if value and name in OPTIONS and name not in _OF_ONE_RUN
        }
        if arguments["dem"].startswith('["'):
            arguments["dem"] = json.loads(arguments["dem"])
        outlet, crs = self.features("outlets")[site], self.crs()
        snapped = outlet.geometry().asPoint()
        x, y = (
            (outlet["given_x"], outlet["given_y"])
            if isinstance(outlet["given_x"], float)
            else (snapped.x(), snapped.y())
        )
        if polygon:
            arguments["polygons"] = save_copy(polygon_layer(polygon, crs), scratch(".gpkg"))
        row = {"id": site, "x": x, "y": y, "area_km2": outlet["stated_km2"] or ""}
        self._compute(
            row | {f"override_{name}": value for name, value in overrides.items()}, crs, arguments
        )

    def edit(self, site: str, name: str | None) -> None:
        """Rename a site, or with no `name` remove it."""
        path = self.needed_path()
        self.call(
            "edit",
            {"results": str(path), "site": site, "name": name},
            lambda _: self._load(path, name or ""),
        )

    def save_as(self, target: Path) -> None:
        def saved(_: object) -> None:
            self._load(target, "")
            self.told.emit(tr("Written: {path}", path=target))

        if target == self.path:
            saved(None)
        else:
            self.call("export", {"results": str(self.needed_path()), "out": str(target)}, saved)

    def call(
        self, name: str, arguments: dict[str, Any], done: Callable[[dict[str, Any]], None]
    ) -> None:
        def guarded(result: dict[str, Any]) -> None:
            try:
                done(result)
            except (PluginError, OSError) as error:
                self.failed.emit(str(error))

        self.engine.submit(Call(name, arguments, guarded, self.failed.emit))

    def _compute(
        self, row: dict[str, Any], crs: QgsCoordinateReferenceSystem, arguments: dict[str, Any]
    ) -> None:
        path = self.path or self._planned or _new_path()
        self._planned = None if self.path else path
        with (outlets := scratch(".csv")).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([row, row.values()])

        def done(result: dict[str, Any]) -> None:
            if path in (self.path, self._planned):  # or the user has gone on to another study
                self._planned = None
                self._load(path, row["id"])

        self.call(
            "floods",
            {
                **arguments,
                "outlets": str(outlets),
                "crs": crs_text(crs),
                "out": str(path),
                "append": True,
            },
            done,
        )

    def _load(self, path: Path, site: str) -> None:
        for role in layers.STUDY_ROLES:
            layer = layers.show(role, path)
            if role == "streams":  # whose classes follow the basins
                layer.loadDefaultStyle()
        self.updated.emit(site)


def polygon_layer(polygon: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    layer, feature = (
        QgsVectorLayer("MultiPolygon?crs=EPSG:4326", tr("Divide being edited"), "memory"),
        QgsFeature(),
    )
    layer.setCrs(crs)
    layer.setCustomProperty("skipMemoryLayersCheck", 1)
    feature.setGeometry(polygon)
    layer.dataProvider().addFeatures([feature])
    return layer


def _new_path() -> Path:
    """Beside the project if it is saved, and never in a temporary folder."""
    folder = Path(QgsProject.instance().absolutePath() or profile_folder("studies"))
    return folder / f"exutoire_{time.strftime('%Y-%m-%d')}_{uuid.uuid4().hex[:4]}.gpkg"
