"""Where QGIS finds the plugin."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin.main import Plugin

    return Plugin(iface)
