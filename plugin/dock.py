"""The dock's widgets and their layout. `controller.py` makes them act."""

from __future__ import annotations

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAction,
    QFrame,
    QMenu,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QStackedWidget,
    QTabWidget,
    QTextBrowser,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from .adjust import Adjust
from .inputs import Inputs
from .resources import icon, tr
from .view import View
from .widgets import choices, paragraph, row


class Dock(QgsDockWidget):
    def __init__(self, pick: QAction, parent: QWidget) -> None:
        super().__init__("Exutoire", parent)
        self.setObjectName("ExutoireDock")
        self.pages = QStackedWidget()
        self.pages.addWidget(self._welcome())
        self.pages.addWidget(_scrolling(self._workbench(pick)))
        self.pages.setMinimumWidth(430)
        self.setWidget(self.pages)

    def say(self, text: str, is_error: bool = False) -> None:
        self.status.setText(text)
        self.status.setStyleSheet(
            "background: #fde0d9; color: #1a1a1a; padding: 4px" if is_error else ""
        )
        self.status.setVisible(bool(text))

    def set_busy(self, busy: bool) -> None:
        self.bar.setRange(0, 0)
        self.bar.setVisible(busy)
        self.cancel.setVisible(busy)

    def set_progress(self, share: float, step: str) -> None:
        self.bar.setRange(0, 100)
        self.bar.setValue(round(100 * share))
        self.bar.setFormat(step)

    def _welcome(self) -> QWidget:
        self.install = QPushButton(tr("Install the engine…"))
        self.sample = QPushButton(icon(), tr("Open the sample project"))
        self.own_data = QPushButton(tr("Start with my own data"))
        self.engine_note = paragraph(
            tr("First, Exutoire needs its engine. Installing it takes a few minutes, once.")
        )
        introduction = tr(
            "Click where a stream crosses a road. Exutoire draws the basin, measures it, and "
            "gives its flood flows, today and in a future climate."
        )
        page = QWidget()
        layout = QVBoxLayout(page)
        layout.setSpacing(14)
        for widget in (
            paragraph(introduction),
            self.engine_note,
            self.install,
            self.sample,
            self.own_data,
        ):
            layout.addWidget(widget)
        layout.addStretch()
        return page

    def _workbench(self, pick: QAction) -> QWidget:
        self.inputs, self.view, self.adjust = Inputs(), View(), Adjust()
        self.map_menu, self.study_menu, self.export_menu = QMenu(self), QMenu(self), QMenu(self)
        picker = QToolButton()
        picker.setDefaultAction(pick)
        picker.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        menus = {
            tr("Network"): self.map_menu,
            tr("Study"): self.study_menu,
            tr("Export"): self.export_menu,
        }
        self.bar, self.cancel, self.status = (
            QProgressBar(),
            QPushButton(tr("Cancel")),
            paragraph(""),
        )
        self.sites = choices()
        self.sites.setAccessibleName(tr("Basin"))
        self.rename = _button("mActionToggleEditing", tr("Rename this basin"))
        self.remove = _button("mActionDeleteSelected", tr("Remove this basin"))
        self.panels = {"flows": QTextBrowser(), "basin": QTextBrowser()}
        for panel in self.panels.values():
            panel.setStyleSheet(
                "QTextBrowser { background: white; color: #1a1a1a; font-size: 9pt }"
            )
            panel.setPlaceholderText(tr("Press “Click an outlet”, then click a stream on the map."))
        self.tabs = QTabWidget()
        self.tabs.setMinimumHeight(260)
        self.tabs.addTab(self.panels["flows"], tr("Flows"))
        self.tabs.addTab(self.panels["basin"], tr("Basin"))
        self.tabs.addTab(_scrolling(self.adjust), tr("Adjust"))

        page = QWidget()
        layout = QVBoxLayout(page)
        layout.addLayout(row(picker, None, *(_menu_button(*each) for each in menus.items())))
        layout.addLayout(row(self.bar, self.cancel))
        layout.addWidget(self.status)
        layout.addWidget(self.inputs)
        layout.addLayout(row(self.sites, self.rename, self.remove))
        layout.addWidget(self.view)
        layout.addWidget(self.tabs, 1)
        self.set_busy(False)
        self.say("")
        return page


def _button(theme_name: str, tip: str) -> QToolButton:
    button = QToolButton()
    button.setIcon(icon(theme_name))
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    return button


def _menu_button(title: str, menu: QMenu) -> QPushButton:
    button = QPushButton(title)
    button.setMenu(menu)
    return button


def _scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(widget)
    return area
