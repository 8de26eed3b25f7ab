"""Which Python runs the engine, and with what environment."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import QProcessEnvironment

from .resources import ENGINE, ROOT

PYTHON_SETTING = "exutoire/python"
_OF_QGIS = ("PYTHON", "PROJ_", "GDAL_", "GEOTIFF_", "QT_", "MPLBACKEND")
_MINOR_VERSIONS = (13, 12, 11, 14)  # the newest last: numba follows Python by some months


def own_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "exutoire", "engine")


def python_in(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def marker() -> Path:
    """Holds the engine's version. It is written last, so only a whole installation has it."""
    return own_folder() / "exutoire-version.txt"


def chosen_python() -> str:
    return os.environ.get("EXUTOIRE_PYTHON") or QgsSettings().value(PYTHON_SETTING, "", str)


def engine_python() -> str | None:
    """The user's choice, else the environment in the profile, else that of a source checkout."""
    if chosen_python():
        return chosen_python()
    if marker().exists():
        current = marker().read_text() == ENGINE["version"] and python_in(own_folder()).exists()
        return str(python_in(own_folder())) if current else None
    return str(python_in(ROOT / ".venv")) if python_in(ROOT / ".venv").exists() else None


def is_older(version: str) -> bool:
    found, needed = (
        [int(part) for part in each.split(".")[:3]] for each in (version, ENGINE["version"])
    )
    return found < needed


def python_candidates(
    platform: str = sys.platform, variables: Mapping[str, str] = os.environ
) -> list[str]:
    """Interpreters that might build the environment. `sys.executable` is often QGIS itself."""
    names = [f"python3.{minor}" for minor in _MINOR_VERSIONS] + ["python3", "python"]
    folders = variables.get("PATH", "").split(os.pathsep)
    if platform == "win32":
        bases = [
            variables.get("LOCALAPPDATA", "") + "/Programs/Python",
            variables.get("PROGRAMFILES", ""),
        ]
        installed = [f"{base}/Python3{minor}" for minor in _MINOR_VERSIONS for base in bases]
        # WindowsApps holds stubs that open the Store.
        folders = [
            folder
            for folder in (*installed, sys.base_prefix, *folders)
            if "WindowsApps" not in folder
        ]
        names = ["python.exe", "py.exe"]
    elif platform == "darwin":
        installed = [
            f"/Library/Frameworks/Python.framework/Versions/3.{minor}/bin"
            for minor in _MINOR_VERSIONS
        ]
        # The Python inside QGIS.app refuses compiled wheels.
        folders = [
            folder
            for folder in (*installed, "/opt/homebrew/bin", "/usr/local/bin", *folders)
            if ".app/" not in folder
        ]
    else:
        folders = [*folders, "/usr/bin", "/usr/local/bin"]
    found = (
        shutil.which(str(Path(folder, name))) for name in names for folder in folders if folder
    )
    return list(dict.fromkeys(path for path in found if path))


def child_environment() -> QProcessEnvironment:
    """Without the paths of QGIS's own libraries, and with its proxy."""
    environment, settings = QProcessEnvironment.systemEnvironment(), QgsSettings()
    for name in list(environment.keys()):
        if name.upper().startswith(_OF_QGIS) and not name.upper().startswith(
            ("GDAL_HTTP_", "GDAL_PROXY")
        ):
            environment.remove(name)
    environment.insert("PYTHONUTF8", "1")
    environment.insert("PYTHONSAFEPATH", "1")  # the plugin's folder has the engine's name
    host, port, user, password = (
        settings.value(f"proxy/proxy{key}", "", str) for key in ("Host", "Port", "User", "Password")
    )
    if settings.value("proxy/proxyEnabled", False, bool) and host:
        login = f"{quote(user, safe='')}:{quote(password, safe='')}@" if user else ""
        scheme = "socks5" if settings.value("proxy/proxyType", "", str) == "Socks5Proxy" else "http"
        for name in ("http_proxy", "https_proxy"):
            if not environment.contains(name):
                environment.insert(name, f"{scheme}://{login}{host}:{port or 80}")
    return environment
