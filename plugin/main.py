"""The plugin as QGIS loads and unloads it."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction

from .controller import Controller
from .dock import Dock
from .install_dialog import InstallDialog
from .provider import Provider
from .resources import icon, tr


class Plugin:
    def __init__(self, iface: QgisInterface | None) -> None:
        self.iface: QgisInterface = iface  # none in qgis_process, which never calls initGui
        self.provider: Provider | None = None
        self.install_dialog: InstallDialog | None = None
        self.actions: list[QAction] = []

    def initProcessing(self) -> None:
        if not self.provider:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        window = self.iface.mainWindow()
        self.pick = QAction(icon(), tr("Click an outlet"), window)
        self.pick.setCheckable(True)
        self.dock = Dock(self.pick, window)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.controller = Controller(self.iface, self.dock, self.pick)
        panel = QAction(icon("mActionOpenTable"), tr("Exutoire panel"), window)
        self.dock.setToggleVisibilityAction(panel)
        sample, install = (
            QAction(tr("Open the sample project"), window),
            QAction(tr("Install the engine…"), window),
        )
        self.pick.triggered.connect(self.controller.guarded(self.controller.start_picking))
        sample.triggered.connect(self.controller.guarded(self.controller.open_sample))
        install.triggered.connect(self.show_installer)
        self.dock.install.clicked.connect(self.show_installer)

        self.actions = [self.pick, panel, sample, install]
        for action in self.actions:
            self.iface.addPluginToMenu("&Exutoire", action)
        self.toolbar = self.iface.addToolBar("Exutoire")
        self.toolbar.setObjectName("ExutoireToolbar")
        self.toolbar.addActions([self.pick, panel])

    def unload(self) -> None:
        if self.provider:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
        if not self.actions:
            return
        if self.install_dialog:
            self.install_dialog.installer.cancel()
        self.controller.close()
        for action in self.actions:
            self.iface.removePluginMenu("&Exutoire", action)
        self.iface.removeDockWidget(self.dock)
        for owned in filter(None, (self.install_dialog, self.dock, self.toolbar, *self.actions)):
            owned.deleteLater()
        self.actions = []

    def show_installer(self) -> None:
        if not self.install_dialog:
            self.install_dialog = InstallDialog(self.iface.mainWindow())
            self.install_dialog.starting.connect(self.controller.engine.cancel)
            self.install_dialog.changed.connect(self.controller.show_page)
        self.install_dialog.show()
        self.install_dialog.raise_()
