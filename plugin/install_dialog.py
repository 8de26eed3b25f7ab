"""The dialog that says what will be downloaded, then installs the engine."""

from __future__ import annotations

from qgis.core import QgsSettings
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QTextCursor
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFormLayout,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from . import environment
from .installer import Installer
from .resources import ENGINE, tr
from .widgets import paragraph, row


class InstallDialog(QDialog):
    starting = pyqtSignal()
    changed = pyqtSignal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Exutoire's engine"))
        self.resize(640, 520)
        self.installer = Installer(self)
        self.python, self.wheels, self.own_engine = (
            QgsFileWidget(),
            QgsFileWidget(),
            QgsFileWidget(),
        )
        self.wheels.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.own_engine.setFilePath(QgsSettings().value(environment.PYTHON_SETTING, "", str))
        self.bar, self.status, self.log = QProgressBar(), paragraph(""), QPlainTextEdit()
        self.log.setReadOnly(True)
        self.log.setPlaceholderText(tr("Log"))
        self.install, self.stop = QPushButton(tr("Install")), QPushButton(tr("Close"))
        self.install.setDefault(True)

        options = QgsCollapsibleGroupBoxBasic(tr("Options"))
        form = QFormLayout(options)
        form.addRow(tr("Python to build with (found if empty)"), self.python)
        form.addRow(tr("Folder of wheels, to work offline"), self.wheels)
        form.addRow(tr("Or a Python that already has the engine"), self.own_engine)
        explanation = tr(
            "Exutoire computes in a Python environment of its own, and leaves QGIS's packages "
            "alone. Installing downloads about 200 MB from the Python Package Index and takes "
            "about 800 MB in {folder}.\n\nLibraries, with those that they need: {names}.",
            folder=environment.own_folder(),
            names=", ".join(each.split(">")[0].split("[")[0] for each in ENGINE["requirements"]),
        )
        layout = QVBoxLayout(self)
        for widget in (paragraph(explanation), options, self.bar, self.status, self.log):
            layout.addWidget(widget)
        layout.addLayout(row(None, self.install, self.stop))

        self.install.clicked.connect(self._start)
        self.stop.clicked.connect(self.reject)
        self.own_engine.fileChanged.connect(self._use_own_engine)
        self.installer.progressed.connect(self._progress)
        self.installer.logged.connect(self._log)
        self.installer.finished.connect(self._finished)
        self.bar.setValue(0)
        if environment.engine_python():
            self.status.setText(
                tr("The engine in use: {python}", python=environment.engine_python())
            )
        elif environment.marker().exists():
            self.status.setText(
                tr("The installed engine does not match this plugin. Install it again.")
            )

    def reject(self) -> None:
        if self.installer.running:
            self.installer.cancel()
        else:
            super().reject()

    def _start(self) -> None:
        self.starting.emit()
        self.install.setEnabled(False)
        self.stop.setText(tr("Cancel"))
        self.installer.start(self.python.filePath(), self.wheels.filePath())

    def _use_own_engine(self, python: str) -> None:
        QgsSettings().setValue(environment.PYTHON_SETTING, python)
        self.starting.emit()
        self.changed.emit()

    def _progress(self, percent: int, step: str) -> None:
        self.bar.setValue(percent)
        self.status.setText(step)

    def _log(self, text: str) -> None:
        self.log.moveCursor(QTextCursor.MoveOperation.End)
        self.log.insertPlainText(text)
        self.log.ensureCursorVisible()

    def _finished(self, fault: str) -> None:
        self.stop.setText(tr("Close"))
        self.install.setEnabled(bool(fault))
        self.install.setText(tr("Try again") if fault else tr("Install"))
        if fault:
            self._progress(0, fault)
        self.changed.emit()
