"""Small helpers for building widgets."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QWidget


def paragraph(text: str) -> QLabel:
    """A wrapping label that never reads a user's text as markup."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    return label


def row(*widgets: QWidget | None) -> QHBoxLayout:
    """`None` stands for empty space."""
    layout = QHBoxLayout()
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return layout


def choices(items: Iterable[tuple[str, Any]] = ()) -> QComboBox:
    box = narrow(QComboBox())
    refill(box, items)
    return box


def narrow(box: QComboBox) -> QComboBox:
    """Long items must not widen the dock."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    return box


def refill(box: QComboBox, items: Iterable[tuple[str, Any]], chosen: Any = None) -> None:
    """Replace the items without a signal, keeping the choice if it is still there."""
    chosen = box.currentData() if chosen is None else chosen
    box.blockSignals(True)
    box.clear()
    for label, value in items:
        box.addItem(label, value)
    box.setCurrentIndex(max(box.findData(chosen), 0))
    box.blockSignals(False)


def value_of(box: QComboBox) -> str:
    """The data of the chosen item, or what was typed in its place."""
    index = box.findText(box.currentText())
    return (
        box.currentText().strip()
        if index < 0 or box.itemData(index) is None
        else box.itemData(index)
    )


def choose(box: QComboBox, value: str) -> None:
    index = box.findData(value)
    box.setCurrentIndex(max(index, 0))
    box.setEditText(value if index < 0 else box.itemText(index))
