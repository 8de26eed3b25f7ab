"""A new user's whole path, from the ZIP to unloading. `test_qgis.py` judges what it saw."""

import csv
import os
import signal
import sys

sys.path.insert(0, os.environ["EXUTOIRE_TEST_SCRIPTS"])

from driver import (
    VALLEY,
    WORK,
    answer_dialog,
    canvas,
    children,
    facts,
    iface,
    install_zip,
    mouse,
    pause,
    play,
    screenshot,
)
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsProject,
    QgsSettings,
)
from qgis.PyQt.QtWidgets import QLineEdit, QMessageBox

NAME = "<b>x</b> =1+1"


def layer(role):
    layers = QgsProject.instance().mapLayers().values()
    return next((each for each in layers if each.customProperty("exutoire/layer") == role), None)


def rows(role):
    return {
        each["id"]: dict(zip(each.fields().names(), each.attributes(), strict=True))
        for each in layer(role).getFeatures()
    }


def choose(box, value):
    assert box.findData(value) >= 0, value
    box.setCurrentIndex(box.findData(value))


def pick_file(action, path):
    def type_name(dialog):
        field = dialog.findChild(QLineEdit, "fileNameEdit")
        field.setText(str(path))
        field.returnPressed.emit()

    answer_dialog(type_name)
    action.trigger()


def install_engine(plugin):
    yield from screenshot("welcome")
    assert not plugin.dock.sample.isEnabled()
    plugin.dock.install.click()
    dialog = plugin.install_dialog

    def done():
        return not dialog.installer.running

    (WORK / "no wheels").mkdir()
    dialog.wheels.setFilePath(str(WORK / "no wheels"))
    dialog.install.click()
    yield done
    facts["failed_install"] = dialog.status.text(), dialog.log.toPlainText()
    yield from screenshot("install_failed", dialog)
    dialog.install.click()
    yield pause(1)
    dialog.stop.click()
    facts["cancelled_install"] = done(), plugin.dock.sample.isEnabled()
    dialog.wheels.setFilePath(os.environ["EXUTOIRE_TEST_WHEELS"])
    dialog.python.setFilePath(os.environ["EXUTOIRE_TEST_PYTHON"])  # the one that the wheels suit
    dialog.install.click()
    yield done
    assert dialog.bar.value() == 100, dialog.log.toPlainText()
    yield from screenshot("install", dialog)
    dialog.stop.click()


def scenario():
    plugin = install_zip()
    dock, controller = plugin.dock, plugin.controller

    def idle():
        return not controller.engine.busy and not QgsApplication.taskManager().countActiveTasks()

    def settled():
        yield idle
        assert not dock.status.styleSheet(), dock.status.text()

    if "EXUTOIRE_PYTHON" not in os.environ:
        yield from install_engine(plugin)
    dock.sample.click()
    facts["longest_freeze_s"] = 0
    yield from settled()
    facts["guessed"] = [dock.inputs.layer(name).name() for name in ("dem", "landcover", "roads")]
    facts["streams_before_click"] = layer("preview").featureCount()
    yield from screenshot("sample")

    with (VALLEY / "outlets.csv").open(encoding="utf-8") as file:
        outlets = [(float(row["lon"]), float(row["lat"])) for row in csv.DictReader(file)]
    QgsSettings().setValue("app/projections/promptWhenMultipleTransformsExist", False)
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    yield pause(0.3)
    mouse(*outlets[0], click=False)
    facts["marker_shown"] = controller.tool.marker.isVisible()
    for outlet in outlets[:3]:  # without waiting, as an impatient user does
        mouse(*outlet)
    yield from settled()
    facts["clicked"] = {
        "basins": rows("basins"),
        "outlets": rows("outlets"),
        "channels": rows("channels"),
    }
    facts["labelled"] = layer("basins").labelsEnabled()
    _, second, third = rows("basins")

    mouse(outlets[0][0] + 0.2, outlets[0][1])
    yield idle
    facts["outside"] = dock.status.text(), len(rows("basins"))

    choose(dock.sites, second)
    choose(dock.view.scenario, "rcp85")
    choose(dock.view.horizon, "2071-2100")
    yield from settled()
    facts["future"] = (
        layer("basins").renderer().classAttribute(),
        dock.panels["flows"].toPlainText(),
    )
    yield from screenshot("flows")
    dock.tabs.setCurrentIndex(1)
    choose(dock.view.measure, "change")
    yield from screenshot("basin")
    facts["basin_panel"] = dock.panels["basin"].toPlainText()

    dock.tabs.setCurrentIndex(2)
    choose(dock.view.measure, "specific")
    yield from settled()
    for name, field in dock.adjust.shares.items():
        field.setText({"forest": "50", "urban_high": "50"}.get(name, ""))
    dock.adjust.apply.click()
    yield from settled()
    facts["built_over"] = rows("basins")[second], rows("outlets")[second]
    yield from screenshot("adjust")
    dock.adjust.coefficient.setText("0,3")
    dock.adjust.tc.setEditText("2")
    dock.adjust.idf.setCurrentIndex(1)
    dock.adjust.apply.click()
    yield from settled()
    facts["overridden"] = rows("basins")[second], dock.adjust.idf.itemText(1)

    dock.adjust.edit_divide.click()
    copy = next(layer("divide").getFeatures())
    grown = QgsGeometry(copy.geometry().buffer(100, 2))
    layer("divide").changeGeometry(copy.id(), grown)
    yield from screenshot("divide")
    dock.adjust.apply.click()
    yield from settled()
    facts["redrawn"] = rows("basins")[second], grown.area() / 1e6, layer("divide") is None
    dock.adjust.reset.click()
    yield from settled()
    facts["undone"] = rows("basins")[second]

    dock.tabs.setCurrentIndex(0)
    choose(dock.view.measure, "flow")
    dock.map_menu.actions()[1].trigger()
    yield from settled()
    facts["network"] = layer("network").featureCount(), layer("network").renderer().classAttribute()
    yield from screenshot("network")

    answer_dialog(lambda dialog: (dialog.setTextValue(NAME), dialog.accept()))
    dock.rename.click()
    yield from settled()
    choose(dock.sites, third)
    answer_dialog(lambda dialog: dialog.button(QMessageBox.StandardButton.Yes).click())
    dock.remove.click()
    yield from settled()
    facts["pruned"] = sorted(rows("basins"))

    for action, suffix in zip(
        dock.export_menu.actions(),
        ("pdf", "html", "xlsx", "csv", "gpkg", "geojson", "shp"),
        strict=True,
    ):
        pick_file(action, WORK / f"export.{suffix}")
        yield from settled()
    pick_file(dock.study_menu.actions()[2], WORK / "étude à moi.gpkg")
    yield from settled()

    plugin.pick.trigger()
    yield from settled()
    mouse(*outlets[3])
    os.kill(controller.engine.process.processId(), signal.SIGKILL)
    yield idle
    facts["killed"] = dock.status.text()
    mouse(*outlets[3])
    dock.cancel.click()
    facts["cancelled"] = idle(), len(rows("basins"))
    mouse(*outlets[3])
    yield from settled()
    facts["restarted"] = len(rows("basins"))

    facts["clicks"] = 0
    for index in range(20):
        count = len(rows("basins"))
        mouse(*outlets[index % 4])
        yield from settled()
        assert len(rows("basins")) == count + 1
        facts["clicks"] += 1

    QgsProject.instance().write(str(WORK / "project.qgz"))
    iface.newProject(False)
    yield pause(0.2)
    facts["emptied"] = dock.sites.count(), dock.inputs.value("dem")
    iface.addProject(str(WORK / "project.qgz"))
    yield from settled()
    facts["reopened"] = (
        dock.sites.count(),
        dock.inputs.layer("dem").name(),
        dock.panels["flows"].toPlainText(),
    )
    dock.study_menu.actions()[0].trigger()
    pick_file(dock.study_menu.actions()[1], WORK / "export.gpkg")
    yield from settled()
    facts["opened"] = sorted(rows("basins"))

    plugin.pick.trigger()
    mouse(*outlets[0])
    utils.unloadPlugin("exutoire")
    yield pause(0.5)
    facts["left_behind"] = {
        "processes": children(),
        "provider": bool(QgsApplication.processingRegistry().providerById("exutoire")),
        "widgets": [
            each.objectName()
            for each in iface.mainWindow().children()
            if each.objectName() in ("ExutoireDock", "ExutoireToolbar")
        ],
        "tool": type(canvas.mapTool()).__name__ == "OutletTool",
    }
    facts["heavy_modules"] = [
        name for name in ("numba", "rasterio", "pyproj", "geopandas") if name in sys.modules
    ]


play(scenario)
