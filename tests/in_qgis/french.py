"""Clicks in French, on the sample and on national data; then engines that cannot serve."""

import csv
import os
import sys

sys.path.insert(0, os.environ["EXUTOIRE_TEST_SCRIPTS"])

from driver import VALLEY, WORK, facts, install_zip, mouse, pause, play, screenshot
from qgis.core import QgsProject


def program(path, text="#!/bin/sh\n"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)
    return str(path)


def scenario():
    plugin = install_zip()
    dock, engine = plugin.dock, plugin.controller.engine
    dock.sample.click()
    yield pause(0.5)
    with (VALLEY / "outlets.csv").open(encoding="utf-8") as file:
        outlet = next((float(row["lon"]), float(row["lat"])) for row in csv.DictReader(file))
    mouse(*outlet)
    yield lambda: not engine.busy
    yield from screenshot("french")
    facts["names"] = (
        plugin.pick.text(),
        plugin.provider.algorithm("floods").displayName(),
        dock.sites.currentText(),
    )
    facts["panel"] = dock.panels["flows"].toPlainText()
    facts["q100"] = plugin.controller.study.features("basins")["Bassin 1"]["q100"]

    # The national sources, stood in for by the sample's files.
    os.environ["EXUTOIRE_MRDEM_URL"] = str(VALLEY / "dem.tif")
    os.environ["EXUTOIRE_CANADA_URL"] = str(VALLEY / "landcover.tif")
    os.environ["EXUTOIRE_CACHE"] = str(WORK / "cache")
    engine.cancel()
    QgsProject.instance().removeMapLayer(dock.inputs.layer("dem"))
    yield pause(0.2)
    facts["after_removal"] = dock.inputs.value("dem"), dock.inputs.fields["dem"].currentText()
    for name in ("dem", "landcover"):
        box = dock.inputs.fields[name]
        box.setCurrentIndex(box.count() - 1)
        box.activated.emit(box.currentIndex())
    dock.inputs.set_value("legend", "aafc")
    plugin.pick.trigger()
    mouse(*outlet)
    yield lambda: not engine.busy
    basins = plugin.controller.study.features("basins")
    facts["national"] = dock.status.text(), [each["q100"] for each in basins.values()]

    old = program(WORK / "old", """#!/bin/sh\necho '{"ready": "0.0.9"}'\ncat >/dev/null\n""")
    for name, python in (("old_engine", old), ("no_engine", str(WORK / "absent"))):
        engine.cancel()
        os.environ["EXUTOIRE_PYTHON"] = python
        mouse(*outlet)
        yield lambda: not engine.busy
        facts[name] = dock.status.text()

    # Only the search is tried for these systems, on folders laid out as theirs are.
    from exutoire.plugin.environment import python_candidates

    for path in (
        "Programs/Python/Python312/python.exe",
        "WindowsApps/python.exe",
        "QGIS.app/bin/python3",
        "brew/python3.12",
    ):
        program(WORK / path)
    variables = {
        "LOCALAPPDATA": str(WORK),
        "PATH": f"{WORK}/WindowsApps:{WORK}/QGIS.app/bin:{WORK}/brew",
    }
    facts["candidates"] = {
        system: [
            "/".join(path.split("/")[-2:])
            for path in python_candidates(system, variables)
            if path.startswith(str(WORK))
        ]
        for system in ("win32", "darwin")
    }


play(scenario)
