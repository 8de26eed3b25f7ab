"""The Processing provider: one algorithm for each tool of `tools.json`."""

from __future__ import annotations

import html
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputHtml,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon

from .client import Engine
from .compat import stack
from .parameters import argument, definitions, is_for_engine
from .resources import ENGINE, PluginError, icon, tr, with_labels

_FOLDERS_WITHOUT_REPORT = ("maxima",)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "exutoire"

    def name(self) -> str:
        return "Exutoire"

    def icon(self) -> QIcon:
        return icon()

    def loadAlgorithms(self) -> None:
        for tool in ENGINE["tools"]:
            self.addAlgorithm(Algorithm(tool))


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, tool: dict[str, Any]) -> None:
        super().__init__()
        self.tool = tool

    def createInstance(self) -> Algorithm:
        return Algorithm(self.tool)

    def name(self) -> str:
        return self.tool["name"]

    def displayName(self) -> str:
        return tr(self.tool["title"])

    def icon(self) -> QIcon:
        return icon()

    def shortHelpString(self) -> str:
        options = [each for each in self.tool["options"] if not each["advanced"]]
        lines = [
            f"<b>{html.escape(tr(each['label']))}</b>. {html.escape(tr(each['help']))}"
            for each in options
        ]
        return "\n".join([tr(self.tool["summary"]), *lines])

    def initAlgorithm(self, configuration: Any = None) -> None:
        for option in self.tool["options"]:
            for parameter in definitions(option):
                self.addParameter(parameter)
        if self.tool["layers"]:
            self.addParameter(
                QgsProcessingParameterBoolean("LOAD_LAYERS", tr("Add the layers to the map"), True)
            )
        for name in self.tool["layers"]:
            self.addOutput(
                QgsProcessingOutputVectorLayer(f"OUT_{name.upper()}", tr(ENGINE["layers"][name]))
            )
        if self._has_report_in_folder():
            self.addOutput(QgsProcessingOutputHtml("OUT_REPORT", tr("Calculation report")))

    def _has_report_in_folder(self) -> bool:
        writes_folder = any(option["kind"] == "folder" for option in self.tool["options"])
        return writes_folder and self.name() not in _FOLDERS_WITHOUT_REPORT

    def checkParameterValues(
        self, values: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        for option in self.tool["options"]:
            value, parameter = (
                values.get(option["name"].upper()),
                self.parameterDefinition(option["name"].upper()),
            )
            left_out = value is None and not option["required"] and option["name"] != "out"
            by_index = option["choices"] and isinstance(value, int)
            if not (
                left_out
                or by_index
                or is_for_engine(option, value)
                or parameter.checkValueIsAcceptable(value, context)
            ):
                return False, tr(
                    "{label} is missing or cannot be used. Check it.", label=parameter.description()
                )
        return True, ""

    def prepareAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Layers may be touched only here, on their own thread."""
        try:
            arguments = {
                each["name"]: argument(self, each, values, context, feedback)
                for each in self.tool["options"]
            }
        except PluginError as error:
            raise QgsProcessingException(str(error)) from error
        self.arguments = {name: value for name, value in arguments.items() if value is not None}
        return True

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        engine = Engine()
        engine.progressed.connect(lambda share, _: feedback.setProgress(100 * share))
        try:
            result = engine.run(self.name(), self.arguments, feedback)
        except PluginError as error:
            raise QgsProcessingException(str(error)) from None
        if result is None:
            return {}
        for text in (*result["warnings"], *result["notices"]):
            feedback.pushWarning(with_labels(text, self.name()))
        outputs = {
            name.upper(): self.arguments[name]
            for name in ("out", "report")
            if name in self.arguments
        }
        if self._has_report_in_folder():
            outputs["OUT_REPORT"] = str(Path(result["path"], "report.html"))
        bottom_first = [name for name in reversed(self.tool["layers"]) if name in result["layers"]]
        for height, name in enumerate(bottom_first, 1):
            file = (
                Path(result["path"], f"{name}.gpkg")
                if Path(result["path"]).is_dir()
                else result["path"]
            )
            outputs[f"OUT_{name.upper()}"] = source = f"{file}|layername={name}"
            if (
                context.project()
                and result["layers"][name]
                and self.parameterAsBoolean(values, "LOAD_LAYERS", context)
            ):
                details = QgsProcessingContext.LayerDetails(
                    tr(ENGINE["layers"][name]), context.project(), f"OUT_{name.upper()}"
                )
                details.forceName = True
                stack(details, self.displayName(), height)
                details.setPostProcessor(Styler.kept())
                context.addLayerToLoadOnCompletion(source, details)
        return outputs


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Processing loads a layer without the style that its GeoPackage holds."""

    alive: ClassVar[list[Styler]] = []  # QGIS would otherwise be left with a dead Python object

    @classmethod
    def kept(cls) -> Styler:
        cls.alive.append(styler := cls())
        return styler

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        layer.loadDefaultStyle()
        layer.triggerRepaint()
