"""The selectors of method, return period and climate, and the map's style that follows them."""

from __future__ import annotations

import math
import re

from qgis.core import (
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsRendererRange,
    QgsStyle,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsVectorLayerUtils,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QGridLayout, QWidget

from .resources import decimal, language, tr
from .widgets import choices, refill

PERIODS = ("2", "5", "10", "20", "25", "50", "100", "350")
HORIZONS = ("2011-2040", "2041-2070", "2071-2100")
CHANGE_LIMITS_PCT = [0.0, 10, 20, 30, 45, 60]
_MANTISSAS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))
_ENDS = ("#fde725", "#440154")  # of viridis, which colour-blind readers can order


class View(QWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.method = choices([(tr("Rational"), "q"), (tr("Regional"), "regional_q")])
        self.period, self.scenario = choices(), choices()
        self.horizon = choices((each, each) for each in HORIZONS)
        self.horizon.setCurrentIndex(1)
        self.measure = choices(
            [(tr("Flow"), "flow"), (tr("Flow per km²"), "specific"), (tr("Change (%)"), "change")]
        )
        self.offer([], "100")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        boxes = {
            tr("Method"): (self.method, 0, 0, 1, 2),
            tr("Return period"): (self.period, 0, 2, 1, 2),
            tr("What the map shows"): (self.measure, 0, 4, 1, 2),
            tr("Scenario"): (self.scenario, 1, 0, 1, 4),
            tr("Horizon"): (self.horizon, 1, 4, 1, 2),
        }
        for label, (box, *place) in boxes.items():
            box.setToolTip(label)
            box.setAccessibleName(label)
            box.currentIndexChanged.connect(self._changed)
            grid.addWidget(box, *place)
        self._changed()

    @property
    def climate(self) -> tuple[str, str]:
        scenario = self.scenario.currentData()
        return scenario, self.horizon.currentData() if scenario.startswith("rcp") else ""

    def offer(self, fields: list[str], period: str | None = None) -> None:
        """Also the return periods and scenarios that these columns add."""
        periods = sorted(
            {*PERIODS, *(name[1:] for name in fields if re.fullmatch(r"q\d+", name))}, key=int
        )
        refill(self.period, [(tr("{count} years", count=each), each) for each in periods], period)
        further = [(tr("Given warming"), "warming"), (tr("Flat mark-up"), "markup")]
        scenarios = [(tr("Current climate"), "current"), ("RCP4.5", "rcp45"), ("RCP8.5", "rcp85")]
        refill(
            self.scenario,
            scenarios + [each for each in further if f"change_{each[1]}_pct" in fields],
        )

    def restyle(self, layer: QgsVectorLayer) -> None:
        fields, measure = layer.fields().names(), self.measure.currentData()
        flow = self.method.currentData() + self.period.currentData()
        if "q100" not in fields:
            return
        column = "_".join(filter(None, ("change", *self.climate, "pct"))).replace("-", "_")
        change = (
            "0" if self.climate[0] == "current" else f'"{column}"' if column in fields else "NULL"
        )
        today = (f'"{flow}"' if flow in fields else "NULL") + (
            ' / "area_km2"' if measure == "specific" else ""
        )
        climate = " ".join([self.scenario.currentText(), self.climate[1]]).strip()
        if measure == "change":
            expression, unit, title = change, "%", climate
            limits = CHANGE_LIMITS_PCT + [300] * (max(_values(layer, change), default=0) > 60)
        else:
            expression, unit = (
                f"{today} * (1 + {change} / 100)",
                "m³/s" if measure == "flow" else "m³/s/km²",
            )
            title = f"Q{self.period.currentData()} {self.method.currentText().lower()}, {climate}"
            # The classes span every climate, so that a colour means the same in each.
            worst = f'{today} * (1 + "change_rcp85_2071_2100_pct" / 100)'
            limits = _round_limits(
                [value for each in (today, expression, worst) for value in _values(layer, each)]
            )
        layer.setRenderer(_renderer(layer, expression, limits, unit))
        layer.setName(f"{layer.name().partition(' · ')[0]} · {title}")
        if layer.labeling():
            settings = layer.labeling().settings()
            digits = "1" if measure == "change" else f"max(0, 2 - floor(log10({expression})))"
            figure = f"format_number({expression}, {digits}, '{language()}')"
            settings.fieldName = f"id || '\\n' || {figure} || ' {unit}'"
            layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
        layer.triggerRepaint()

    def _changed(self) -> None:
        self.horizon.setEnabled(bool(self.climate[1]))
        self.changed.emit()


def _values(layer: QgsVectorLayer, expression: str) -> list[float]:
    return QgsVectorLayerUtils.getDoubleValues(layer, expression)[0]


def _round_limits(values: list[float]) -> list[float]:
    """At most seven classes between round numbers."""
    least, most = min(values, default=1), max(values, default=1)
    powers = range(math.floor(math.log10(least)) - 1, math.ceil(math.log10(most)) + 2)
    for mantissas in _MANTISSAS:
        steps = [mantissa * 10.0**power for power in powers for mantissa in mantissas]
        low, high = (
            max(step for step in steps if step < least),
            min(step for step in steps if step >= most),
        )
        limits = [step for step in steps if low <= step <= high]
        if len(limits) <= 8:
            break
    return limits


def _renderer(
    layer: QgsVectorLayer, expression: str, limits: list[float], unit: str
) -> QgsGraduatedSymbolRenderer:
    ramp, ranges = (
        QgsStyle.defaultStyle().colorRamp("Viridis")
        or QgsGradientColorRamp(*map(QColor, _ENDS[::-1])),
        [],
    )
    for index, (low, high) in enumerate(zip(limits, limits[1:])):
        share = index / max(len(limits) - 2, 1)
        colour = ramp.color(1 - share)
        if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
            symbol = QgsFillSymbol.createSimple(
                {"outline_color": "0,0,0", "outline_width": "0.5", "joinstyle": "round"}
            )
        else:
            symbol = QgsLineSymbol.createSimple(
                {"line_width": str(0.6 + 1.2 * share), "capstyle": "round", "joinstyle": "round"}
            )
        symbol.setColor(colour)
        label = decimal(f"{low:g} – {high:g} {unit}")
        ranges.append(QgsRendererRange(low, high, symbol, label))
    renderer = QgsGraduatedSymbolRenderer(expression, ranges)
    renderer.setOrderBy(
        QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause("area_km2", False)])
    )
    renderer.setOrderByEnabled(True)  # nested basins on top
    return renderer
