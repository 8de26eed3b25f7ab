"""The plugin's own files: the description of the tools, the French catalogue, its folders."""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog
from qgis.PyQt.QtGui import QIcon

ROOT = Path(__file__).resolve().parents[1]
ENGINE = json.loads((ROOT / "plugin" / "tools.json").read_text("utf-8"))


class PluginError(Exception):
    """A fault that the user can mend, with a translated message."""


def language() -> str:
    chosen = QgsApplication.instance().translation() or QgsApplication.locale()
    return "fr" if chosen.startswith("fr") else "en"


@cache
def _french() -> dict[str, str]:
    return json.loads((ROOT / "core" / "data" / "fr.json").read_text("utf-8"))


def tr(template: str, /, **values: Any) -> str:
    if language() == "fr":
        template = _french().get(template, template)
    return template.format(**values) if values else template


def options_of(tool_name: str) -> list[dict[str, Any]]:
    return next((tool["options"] for tool in ENGINE["tools"] if tool["name"] == tool_name), [])


def with_labels(message: str, tool_name: str) -> str:
    """The engine's message, naming the fields that QGIS shows in place of the shell's options."""
    labels = {
        "--" + option["name"].replace("_", "-"): tr("“{label}”", label=tr(option["label"]))
        for option in options_of(tool_name)
    }
    return re.sub(r"(?<=[ (])--[\w-]+", lambda found: labels.get(found[0], found[0]), message)


def decimal(text: str) -> str:
    """Numbers with the decimal mark of the language."""
    return text.replace(".", ",") if language() == "fr" else text


def icon(theme_name: str = "") -> QIcon:
    return (
        QgsApplication.getThemeIcon(f"/{theme_name}.svg")
        if theme_name
        else QIcon(str(ROOT / "plugin" / "icon.svg"))
    )


def profile_folder(name: str) -> Path:
    folder = Path(QgsApplication.qgisSettingsDirPath(), "exutoire", name)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def log(text: str) -> None:
    QgsMessageLog.logMessage(text, "Exutoire", Qgis.MessageLevel.Info, False)
