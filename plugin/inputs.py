"""The dock's inputs: guessed from the loaded layers, and remembered in the project."""

from __future__ import annotations

import json
import re
from typing import Any

from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsMapLayer, QgsProject, QgsRasterLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from . import compat
from .resources import ENGINE, PluginError, tr
from .sources import source_of
from .widgets import choices, choose, narrow, value_of

FORMAT = 1  # of what is kept in the project
OPTIONS = {
    each["name"]: each
    for tool in ENGINE["tools"]
    if tool["name"] == "floods"
    for each in tool["options"]
}
MAIN = ("dem", "landcover", "legend", "cover")
FURTHER = (
    "roads", "culverts", "burn_streams", "lakes", "landcover_field", "idf", "threshold_km2", "snap_m",
    "breach_m", "cell_size", "z_unit", "warming_c", "markup_pct", "method_file",
)  # fmt: skip
OF_TERRAIN = (
    "dem",
    "roads",
    "culverts",
    "burn_streams",
    "threshold_km2",
    "breach_m",
    "cell_size",
    "z_unit",
)
LAYER_KINDS = {
    "rasters": ("RasterLayer",),
    "map": ("RasterLayer", "PolygonLayer"),
    "lines": ("LineLayer",),
    "polygons": ("PolygonLayer",),
}
# Burning lines changes the basins, so only culverts and roads, which are safe, are guessed.
NAMES = {
    "dem": r"dem|dtm|mnt|mne|elev|altitu|lidar|srtm",
    "landcover": r"cover|occupation|utilisation|nlcd|aci_|lulc|land.?use",
    "roads": r"road|route|chemin",
    "culverts": r"culvert|ponceau",
}
NATIONAL_CRS = "EPSG:3979"


class Inputs(QgsCollapsibleGroupBoxBasic):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__(tr("Inputs"))
        self.fields: dict[str, QWidget] = {}
        self._chosen: set[str] = set()  # by the user, so no longer guessed
        self.further = QgsCollapsibleGroupBoxBasic(tr("More inputs"))
        form = QFormLayout(self)
        for names, layout in ((MAIN, form), (FURTHER, QFormLayout(self.further))):
            for name in names:
                self.fields[name] = field = self._field(name, OPTIONS[name])
                field.setToolTip(tr(OPTIONS[name]["help"]))
                layout.addRow(tr(OPTIONS[name]["label"]), field)
        form.addRow(self.further)
        self.further.setCollapsed(True)

    def layer(self, name: str) -> QgsMapLayer | None:
        return self.fields[name].currentLayer()

    def dem_crs(self) -> QgsCoordinateReferenceSystem:
        return (
            self.layer("dem").crs()
            if self.layer("dem")
            else QgsCoordinateReferenceSystem(NATIONAL_CRS)
        )

    def arguments(self, names: tuple[str, ...] = (*MAIN, *FURTHER)) -> dict[str, Any]:
        values = {}
        for name in names:
            is_layer = isinstance(self.fields[name], QgsMapLayerComboBox) and self.layer(name)
            if value := source_of(self.layer(name)) if is_layer else self.value(name):
                values[name] = value
        if "dem" not in values:
            raise PluginError(tr("Choose a DEM first, under Inputs."))
        return values

    def value(self, name: str) -> str:
        """A layer's id, a named source, a choice or a text."""
        field = self.fields[name]
        if isinstance(field, QgsMapLayerComboBox):
            if field.currentLayer():
                return field.currentLayer().id()
            return OPTIONS[name]["choices"][0] if field.currentText() else ""
        if isinstance(field, QComboBox):
            return value_of(field)
        return field.filePath() if isinstance(field, QgsFileWidget) else field.text().strip()

    def set_value(self, name: str, value: str) -> None:
        field = self.fields[name]
        if isinstance(field, QgsMapLayerComboBox):
            field.setLayer(QgsProject.instance().mapLayer(value))
            if value in OPTIONS[name]["choices"]:
                field.setCurrentIndex(field.findText(field.additionalItems()[0]))
        elif isinstance(field, QComboBox):
            choose(field, value)
        else:
            (field.setFilePath if isinstance(field, QgsFileWidget) else field.setText)(value)

    def guess(self) -> None:
        """Fill the empty boxes that the user has not touched."""
        for name, pattern in NAMES.items():
            box = self.fields[name]
            if name in self._chosen or self.value(name):
                continue
            layers = [layer for index in range(box.count()) if (layer := box.layer(index))]
            layers = [
                layer
                for layer in layers
                if layer.providerType() != "wms" and not layer.customProperty("exutoire/layer")
            ]
            named = [layer for layer in layers if re.search(pattern, layer.name(), re.IGNORECASE)]
            if name == "dem":
                layers = list(filter(_holds_heights, layers))
                named = [layer for layer in named if layer in layers] or (
                    layers if len(layers) == 1 else []
                )
            if named:
                box.setLayer(named[0])
        self.changed.emit()

    def remember(self) -> None:
        values = {
            name: self.value(name)
            for name in self.fields
            if self.value(name) or name in self._chosen
        }
        text = json.dumps({"format": FORMAT, "values": values})
        if values and QgsProject.instance().readEntry("exutoire", "inputs")[0] != text:
            QgsProject.instance().writeEntry("exutoire", "inputs", text)

    def recall(self) -> None:
        values = json.loads(QgsProject.instance().readEntry("exutoire", "inputs")[0] or "{}").get(
            "values", {}
        )
        self._chosen = set(values)
        for name in self.fields:
            self.set_value(name, values.get(name, ""))
        self.guess()

    def _field(self, name: str, option: dict[str, Any]) -> QWidget:
        def touched() -> None:
            self._chosen.add(name)
            self.remember()
            self.changed.emit()

        if option["kind"] in LAYER_KINDS:
            field = narrow(QgsMapLayerComboBox())
            compat.filter_layers(field, *LAYER_KINDS[option["kind"]])
            field.setAllowEmptyLayer(True)
            field.setAdditionalItems([tr("Canada, 30 m (download)")] if option["choices"] else [])
            field.setLayer(None)
            field.activated.connect(touched)
        elif option["choices"]:
            field = choices(
                [(tr("From the file"), ""), *((each, each) for each in option["choices"])]
            )
            field.setEditable(option["kind"] == "file")
            field.activated.connect(touched)
        elif option["kind"] == "file":
            field = QgsFileWidget()
            field.lineEdit().editingFinished.connect(touched)
        else:
            field = QLineEdit()
            field.setPlaceholderText(
                "forest=80,crop=20"
                if name == "cover"
                else f"{option['default']:g}"
                if option["default"]
                else ""
            )
            field.editingFinished.connect(touched)
        return field


def _holds_heights(layer: QgsRasterLayer) -> bool:
    is_cover = re.search(NAMES["landcover"], layer.name(), re.IGNORECASE)
    return (
        layer.bandCount() == 1
        and layer.dataProvider().dataType(1) != Qgis.DataType.Byte
        and not is_cover
    )
