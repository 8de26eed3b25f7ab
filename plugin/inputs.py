"""The dock's inputs: guessed from the loaded layers, and remembered in the project."""

from __future__ import annotations

import json
import re
from typing import Any

from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsMapLayer, QgsProject, QgsRasterLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from .layer_box import LayerBox
from .layers import ROLE
from .resources import PluginError, options_of, tr
from .sources import source_of
from .widgets import choices, choose, value_of

FORMAT = 1  # of what is kept in the project
OPTIONS = {each["name"]: each for each in options_of("floods")}
MAIN = ("dem", "landcover", "legend", "cover")
FURTHER = (
    "roads", "culverts", "burn_streams", "lakes", "landcover_field", "idf", "threshold_km2",
    "snap_m", "breach_m", "cell_size", "z_unit", "warming_c", "markup_pct", "method_file",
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
        return self.fields[name].chosen_layer

    def dem_crs(self) -> QgsCoordinateReferenceSystem:
        dem = self.layer("dem")
        return dem.crs() if dem else QgsCoordinateReferenceSystem(NATIONAL_CRS)

    def arguments(self, names: tuple[str, ...] = (*MAIN, *FURTHER)) -> dict[str, Any]:
        values = {}
        for name in names:
            is_layer = isinstance(self.fields[name], LayerBox) and self.layer(name)
            if value := source_of(self.layer(name)) if is_layer else self.value(name):
                values[name] = value
        if "dem" not in values:
            raise PluginError(tr("Choose a DEM first, under Inputs."))
        return values

    def value(self, name: str) -> str:
        """A layer's id, a named source, a choice or a text."""
        field = self.fields[name]
        if isinstance(field, LayerBox):
            return field.choice
        if isinstance(field, QComboBox):
            return value_of(field)
        return field.filePath() if isinstance(field, QgsFileWidget) else field.text().strip()

    def set_value(self, name: str, value: str) -> None:
        field = self.fields[name]
        if isinstance(field, LayerBox):
            field.choose(value)
        elif isinstance(field, QComboBox):
            choose(field, value)
        else:
            (field.setFilePath if isinstance(field, QgsFileWidget) else field.setText)(value)

    def guess(self) -> None:
        """Fill the empty boxes that the user has not touched."""
        for name, box in self.fields.items():
            if isinstance(box, LayerBox):
                open_to_guess = name in NAMES and name not in self._chosen
                box.choose(box.choice or (_guess(name, box.offered()) if open_to_guess else ""))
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
        text, _ = QgsProject.instance().readEntry("exutoire", "inputs")
        saved: dict[str, Any] = json.loads(text) if text else {"format": FORMAT, "values": {}}
        values = saved["values"] if saved["format"] <= FORMAT else {}
        self._chosen = set(values)
        for name in self.fields:
            self.set_value(name, values.get(name, ""))
        self.guess()
        if saved["format"] > FORMAT:
            path = QgsProject.instance().fileName()
            raise PluginError(
                tr("{path} was made by a later Exutoire. Upgrade to read it.", path=path)
            )

    def _field(self, name: str, option: dict[str, Any]) -> QWidget:
        def touched() -> None:
            self._chosen.add(name)
            self.remember()
            self.changed.emit()

        if option["kind"] in LAYER_KINDS:
            field = LayerBox(LAYER_KINDS[option["kind"]], "".join(option["choices"]))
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
            hint = f"{option['default']:g}" if option["default"] else ""
            field.setPlaceholderText(tr("forest=80,crop=20") if name == "cover" else hint)
            field.editingFinished.connect(touched)
        return field


def _guess(name: str, offered: list[QgsMapLayer]) -> str:
    """The id of the first layer whose name suits an input, or of the only possible DEM."""
    layers = [
        each for each in offered if each.providerType() != "wms" and not each.customProperty(ROLE)
    ]
    if name == "dem":
        layers = list(filter(_holds_heights, layers))
        if len(layers) == 1:
            return layers[0].id()
    return next(
        (each.id() for each in layers if re.search(NAMES[name], each.name(), re.IGNORECASE)), ""
    )


def _holds_heights(layer: QgsRasterLayer) -> bool:
    is_cover = re.search(NAMES["landcover"], layer.name(), re.IGNORECASE)
    return (
        layer.bandCount() == 1
        and layer.dataProvider().dataType(1) != Qgis.DataType.Byte
        and not is_cover
    )
