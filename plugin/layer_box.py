"""A box of layers that changes only when the user or the plugin says so."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject
from qgis.gui import QgsMapLayerComboBox

from . import compat
from .resources import tr
from .widgets import narrow


class LayerBox(QgsMapLayerComboBox):
    """QGIS's own box slides to a neighbour when its layer goes, which could start a download."""

    def __init__(self, kinds: tuple[str, ...], named_source: str) -> None:
        super().__init__()
        self._named_source, self._choice = named_source, ""
        narrow(self)
        compat.filter_layers(self, *kinds)
        self.setAllowEmptyLayer(True)
        self.setAdditionalItems([tr("Canada, 30 m (download)")] if named_source else [])
        self.activated.connect(self._picked)
        self.choose("")

    @property
    def chosen_layer(self) -> QgsMapLayer | None:
        return QgsProject.instance().mapLayer(self._choice)

    @property
    def choice(self) -> str:
        """A layer's id, the named source, or nothing."""
        return self._choice if self.chosen_layer or self._choice == self._named_source else ""

    def choose(self, choice: str) -> None:
        self._choice = choice
        if self.chosen_layer:
            self.setLayer(self.chosen_layer)
        else:
            self.setCurrentIndex(self.findText(self.additionalItems()[0] if self.choice else ""))

    def offered(self) -> list[QgsMapLayer]:
        return [layer for index in range(self.count()) if (layer := self.layer(index))]

    def _picked(self) -> None:
        layer = self.currentLayer()
        self._choice = layer.id() if layer else self._named_source if self.currentText() else ""
