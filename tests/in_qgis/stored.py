"""What a user saved with a release, a project and a model; and the names that scripts rely on."""

import os
import shutil
import sys

sys.path.insert(0, os.environ["EXUTOIRE_TEST_SCRIPTS"])

from algorithms import column, in_background
from driver import STORED, VALLEY, WORK, facts, iface, install_zip, pause, play
from qgis.core import QgsProcessingModelAlgorithm, QgsProject


def surface(provider):
    for algorithm in provider.algorithms():
        for each in algorithm.parameterDefinitions():
            needed = not each.flags() & each.FlagOptional and each.defaultValue() is None
            yield f"{algorithm.id()} {'needs' if needed else 'takes'} {each.name()} {each.type()}"
        for each in algorithm.outputDefinitions():
            yield f"{algorithm.id()} gives {each.name()}"


def scenario():
    plugin = install_zip()
    dock = plugin.dock
    facts["surface"] = list(surface(plugin.provider))

    for file in (
        STORED / "project_format_1.qgz",
        STORED / "result_format_1.gpkg",
        VALLEY / "dem.tif",
    ):
        shutil.copy(file, WORK)
    iface.addProject(str(WORK / "project_format_1.qgz"))
    yield pause(0.2)
    yield lambda: not plugin.controller.engine.busy
    facts["inputs"] = dock.inputs.arguments()
    facts["study"] = dock.sites.currentText(), dock.panels["flows"].toPlainText()

    QgsProject.instance().writeEntry("exutoire", "inputs", '{"format": 99}')
    iface.projectRead.emit()
    facts["later"] = dock.status.text()

    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(STORED / "chain.model3"))
    values = {
        "dem": str(VALLEY / "dem.tif"),
        "roads": str(VALLEY / "roads.geojson"),
        "floods:study": str(WORK / "model.gpkg"),
    }
    succeeded, *_ = yield from in_background(model, values)
    facts["model"] = succeeded, sorted(column(f"{WORK}/model.gpkg|layername=basins", "area_km2"))


play(scenario)
