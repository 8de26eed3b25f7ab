"""Every difference between QGIS 3.22 and 4.x that one spelling does not cover.

Elsewhere, enums are written with the scope of their old class, which all versions accept.
"""

from qgis.core import QgsMapLayerProxyModel, QgsProcessingContext
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtGui import QPagedPaintDevice, QTextDocument


def filter_layers(box: QgsMapLayerComboBox, *kinds: str) -> None:
    """`kinds` are names such as RasterLayer; their flag type changed in QGIS 3.34."""
    flags = [getattr(QgsMapLayerProxyModel.Filter, kind) for kind in kinds]
    combined = flags[0]
    for flag in flags[1:]:
        combined |= flag
    box.setFilters(combined)


def stack(details: QgsProcessingContext.LayerDetails, group: str, height: int) -> None:
    """Since QGIS 3.32, Processing puts the highest layer on top, but reliably only in a group."""
    if hasattr(details, "layerSortKey"):
        details.groupName, details.layerSortKey = group, height


def print_document(document: QTextDocument, device: QPagedPaintDevice) -> None:
    """PyQt6 dropped the underscore."""
    (getattr(document, "print", None) or document.print_)(device)
