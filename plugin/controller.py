"""What the dock's controls do. `guarded` is the one place where their errors are caught."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QObject, QTimer
from qgis.PyQt.QtWidgets import QAction, QFileDialog, QInputDialog, QMessageBox

from . import environment, layers
from .client import Call, Engine
from .divide import DivideEditor
from .dock import Dock
from .exports import Exporter, formats
from .map_tool import OutletTool
from .network import Network
from .resources import PluginError, tr
from .sample import open_sample
from .study import Study
from .widgets import refill


class Controller(QObject):
    def __init__(self, iface: QgisInterface, dock: Dock, pick: QAction) -> None:
        super().__init__(dock)
        self.iface, self.dock, self.pick, self.canvas = iface, dock, pick, iface.mapCanvas()
        self.engine = Engine(self)
        self.study = Study(self.engine, self)
        self.network = Network(self.canvas, dock.inputs, self.study)
        self.exporter, self.divide = Exporter(self.study), DivideEditor(iface)
        self.tool = OutletTool(self.canvas)
        self.tool.setAction(pick)
        self._settings: dict[str, dict[str, str]] = {}  # that made each basin shown so far
        self._started = self._warmed = False
        # Layers arrive in bursts, and are listed by the boxes only afterwards.
        self._settle = QTimer(self)
        self._settle.setSingleShot(True)
        self._settle.timeout.connect(self._layers_changed)
        self._connect()
        self.project_changed()

    @property
    def site(self) -> str:
        return self.dock.sites.currentData() or ""

    def guarded(self, action: Callable[[], object]) -> Callable[..., None]:
        def slot(*_: object) -> None:
            self.dock.say("")
            try:
                action()
            except (PluginError, OSError) as error:
                self.dock.say(str(error), is_error=True)

        return slot

    def close(self) -> None:
        project = QgsProject.instance()
        for signal, slot in self._project_slots(project):
            signal.disconnect(slot)
        self._settle.stop()
        self.canvas.unsetMapTool(self.tool)
        self.canvas.scene().removeItem(self.tool.marker)
        self.tool.deleteLater()
        self.exporter.close()
        self.engine.close()

    def project_changed(self) -> None:
        if self.engine.busy:
            self.engine.cancel()
        self.canvas.unsetMapTool(self.tool)
        self.study.forget()
        self.guarded(self.dock.inputs.recall)()
        self.refresh("", restyle=False)

    def show_page(self) -> None:
        ready, dock = bool(environment.engine_python()), self.dock
        dock.install.setVisible(not ready)
        dock.engine_note.setVisible(not ready)
        dock.sample.setEnabled(ready)
        dock.own_data.setEnabled(ready)
        dock.pages.setCurrentIndex(
            int(ready and bool(self._started or dock.inputs.value("dem") or self.study.path))
        )

    def start_picking(self) -> None:
        self.dock.setUserVisible(True)
        self._begin()
        if not environment.engine_python():
            self.pick.setChecked(False)
            return
        self.canvas.setMapTool(self.tool)
        self.pick.setChecked(True)
        self._warm_up()
        self.draw_streams()

    def draw_streams(self) -> None:
        def snap_to(layer: QgsVectorLayer) -> None:
            self.tool.streams_id = layer.id()

        typed = self.dock.inputs.value("snap_m")
        self.tool.radius_m = float(typed) if typed.isdecimal() else 150.0
        self.network.draw_streams(snap_to)

    def add_outlet(self, point: QgsPointXY) -> None:
        inputs = self.dock.inputs
        arguments, crs = inputs.arguments(), inputs.dem_crs()
        try:
            point = QgsCoordinateTransform(
                self.canvas.mapSettings().destinationCrs(), crs, QgsProject.instance()
            ).transform(point)
        except QgsCsException:
            raise PluginError(tr("The click is outside the DEM. Click on it.")) from None
        inputs.remember()
        self.study.add(point, crs, arguments)

    def refresh(self, site: str, restyle: bool = True) -> None:
        """Bring the dock and the map in line with the study."""
        dock, had_none = self.dock, not self.site
        self._settings.clear()
        refill(dock.sites, [(name, name) for name in self.study.features("basins")], site or None)
        for widget in (dock.rename, dock.remove, dock.adjust):
            widget.setEnabled(bool(self.site))
        dock.sites.setToolTip(str(self.study.path or ""))
        if had_none or not self.site:
            dock.inputs.setCollapsed(bool(self.site))
        self.show_page()
        if restyle:
            self.restyle()
        self.show_site()

    def restyle(self) -> None:
        drawn = list(filter(None, map(layers.find, ("basins", "network"))))
        self.dock.view.offer([name for layer in drawn for name in layer.fields().names()])
        for layer in drawn:
            self.dock.view.restyle(layer)

    def show_site(self) -> None:
        if self.site:
            self.dock.adjust.show_basin(
                self.study.features("basins")[self.site], self.study.features("outlets")[self.site]
            )
        self.describe()

    def describe(self) -> None:
        site, dock = self.site, self.dock
        self.engine.drop_waiting("describe")
        if not (site and environment.engine_python() and dock.isVisible()):
            for panel in dock.panels.values():
                panel.clear()
            return

        def show(result: dict[str, Any]) -> None:
            if site == self.site:
                self._settings[site] = result["settings"]
                for name, panel in dock.panels.items():
                    panel.setHtml(result[name])

        scenario, horizon = dock.view.climate
        width_px = max(dock.tabs.width() - 40, 340)
        arguments = {
            "results": str(self.study.path),
            "site": site,
            "scenario": scenario,
            "horizon": horizon,
            "width_px": width_px,
        }
        self.study.call("describe", arguments, show)
        self._warm_up()

    def apply(self, undo: bool = False) -> None:
        if self.site not in self._settings:
            raise PluginError(tr("The basin is still loading. Try again in a moment."))
        basin = self.study.features("basins")[self.site]
        drawn = QgsGeometry(basin.geometry()) if "user_polygon" in (basin["flags"] or "") else None
        polygon = self.divide.polygon_of(self.site) or drawn
        overrides = self.dock.adjust.overrides()
        self.study.recompute(
            self.site, self._settings[self.site], *(({}, None) if undo else (overrides, polygon))
        )

    def edit_divide(self) -> None:
        basin = self.study.features("basins")[self.site]
        self.dock.say(self.divide.start(self.site, basin, self.study.crs()))

    def rename(self) -> None:
        name, accepted = QInputDialog.getText(
            self.dock, tr("Rename this basin"), tr("Name"), text=self.site
        )
        if accepted and name.strip() != self.site:
            self.study.edit(self.site, name.strip())

    def remove(self) -> None:
        answer = QMessageBox.question(
            self.dock, "Exutoire", tr("Remove this basin from the study?")
        )
        if answer == QMessageBox.StandardButton.Yes:
            self.study.edit(self.site, None)

    def open_sample(self) -> None:
        if open_sample(self.iface):
            self.dock.inputs.guess()
            self.start_picking()

    def open_study(self) -> None:
        path, _ = QFileDialog.getOpenFileName(
            self.dock, tr("Open a study…"), "", "GeoPackage (*.gpkg)"
        )
        if path:
            self.study.open(Path(path))
            self.iface.setActiveLayer(layers.find("basins"))
            self.iface.zoomToActiveLayer()

    def _save(self, suffix: str, save: Callable[[Path], None]) -> None:
        start = Path(
            QgsProject.instance().absolutePath() or Path.home(),
            self.study.needed_path().stem + suffix,
        )
        dialog = QFileDialog(
            self.dock, tr("Save as"), str(start), f"{suffix[1:].upper()} (*{suffix})"
        )
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix[1:])
        if dialog.exec():
            save(Path(dialog.selectedFiles()[0]))

    def _begin(self) -> None:
        self._started = True
        self.show_page()

    def _warm_up(self) -> None:
        def warmed(result: dict[str, Any]) -> None:
            self.dock.adjust.offer_stations(result["stations"])

        if not self._warmed:
            self._warmed = True
            self.engine.submit(Call("warm_up", {}, warmed, self.study.failed.emit))

    def _updated(self, site: str) -> None:
        self.divide.finish(site)
        self.refresh(site)

    def _layers_changed(self) -> None:
        self.dock.inputs.guess()
        if self.site and not self.study.path:
            self.refresh("")

    def _layers_changing(self) -> None:
        self._settle.start(0)

    def _project_slots(self, project: QgsProject) -> list[tuple[Any, Callable[[], None]]]:
        return [
            (project.cleared, self.project_changed),
            (self.iface.projectRead, self.project_changed),
            (project.layersAdded, self._layers_changing),
            (project.layersRemoved, self._layers_changing),
        ]

    def _connect(self) -> None:
        dock, study = self.dock, self.study
        for signal, slot in self._project_slots(QgsProject.instance()):
            signal.connect(slot)
        self.engine.busy_changed.connect(dock.set_busy)
        self.engine.progressed.connect(dock.set_progress)
        study.updated.connect(self._updated)
        study.told.connect(dock.say)
        study.failed.connect(partial(dock.say, is_error=True))
        dock.inputs.changed.connect(self.show_page)
        dock.opened.connect(self.describe)
        self.tool.clicked.connect(lambda point: self.guarded(partial(self.add_outlet, point))())
        actions: list[tuple[Any, Callable[[], object]]] = [
            (dock.sample.clicked, self.open_sample),
            (dock.own_data.clicked, self._begin),
            (dock.cancel.clicked, self.engine.cancel),
            (dock.sites.currentIndexChanged, self.show_site),
            (dock.rename.clicked, self.rename),
            (dock.remove.clicked, self.remove),
            (dock.view.changed, self.restyle),
            (dock.view.changed, self.describe),
            (dock.adjust.apply.clicked, self.apply),
            (dock.adjust.reset.clicked, partial(self.apply, undo=True)),
            (dock.adjust.edit_divide.clicked, self.edit_divide),
        ]
        entries: list[tuple[Any, str, Callable[[], object]]] = [
            (dock.map_menu, tr("Draw the streams"), self.draw_streams),
            (
                dock.map_menu,
                tr("Flows along the network"),
                lambda: self.network.draw_flows(lambda _: self.restyle()),
            ),
            (dock.study_menu, tr("New study"), study.start_new),
            (dock.study_menu, tr("Open a study…"), self.open_study),
            (
                dock.study_menu,
                tr("Save the study as…"),
                partial(self._save, ".gpkg", study.save_as),
            ),
            *(
                (dock.export_menu, label, partial(self._save, suffix, self.exporter.export))
                for suffix, label in formats().items()
            ),
        ]
        for signal, action in [
            *actions,
            *((menu.addAction(label).triggered, action) for menu, label, action in entries),
        ]:
            signal.connect(self.guarded(action))
