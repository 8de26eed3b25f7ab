"""Runs a scenario inside the QGIS desktop: a generator that yields what to wait for."""

import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis import utils
from qgis.core import QgsApplication, QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt, QThreadPool, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtWidgets import QApplication

WORK = Path(os.environ["EXUTOIRE_TEST_FOLDER"])
SAMPLES = Path(__file__).parents[2] / "sample_data"
VALLEY = SAMPLES / "valley"
STORED = Path(__file__).parents[1] / "stored"
PATIENCE_S = int(os.environ.get("EXUTOIRE_TEST_PATIENCE_S", 400))
iface, canvas = utils.iface, utils.iface.mapCanvas()
facts = {"errors": [], "longest_freeze_s": 0}


def install_zip():
    import pyplugin_installer

    iface.mainWindow().setGeometry(0, 0, 1500, 950)
    pyplugin_installer.instance().installFromZipFile(os.environ["EXUTOIRE_ZIP"])
    return utils.plugins["exutoire"]


def mouse(longitude, latitude, click=True):
    """Send the canvas the events of a real mouse."""
    to_map = QgsCoordinateTransform(
        Crs("EPSG:4326"), canvas.mapSettings().destinationCrs(), QgsProject.instance()
    )
    pixel = canvas.getCoordinateTransform().transform(
        to_map.transform(QgsPointXY(longitude, latitude))
    )
    place, left, none = (
        QPoint(round(pixel.x()), round(pixel.y())),
        Qt.MouseButton.LeftButton,
        Qt.MouseButton.NoButton,
    )
    events = [(QEvent.Type.MouseMove, none, none)]
    if click:
        events += [
            (QEvent.Type.MouseButtonPress, left, left),
            (QEvent.Type.MouseButtonRelease, left, none),
        ]
    for kind, button, held in events:
        event = QMouseEvent(kind, QPointF(place), button, held, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(canvas.viewport(), event)


def answer_dialog(act):
    """Act on the next modal dialog, as the user would."""

    def attempt():
        if dialog := QApplication.activeModalWidget():
            act(dialog)
        else:
            QTimer.singleShot(50, attempt)

    QTimer.singleShot(50, attempt)


def pause(seconds):
    end = time.monotonic() + seconds
    return lambda: time.monotonic() > end


def screenshot(name, widget=None):
    iface.messageBar().clearWidgets()
    yield pause(0.4)
    yield lambda: not canvas.isDrawing()
    (widget or iface.mainWindow()).grab().save(str(WORK / f"{name}.png"))


def children():
    """The ids of the processes that QGIS has started."""
    tasks = Path("/proc/self/task").glob("*/children")
    return [int(pid) for task in tasks for pid in task.read_text().split()]


def end_idle_threads():
    """A thread that has opened QGIS's database of credentials closes it when it ends.

    QGIS 3.40 destroys that database before the idle threads of its tasks, and can then crash.
    """
    manager = QgsApplication.taskManager()
    QThreadPool.globalInstance().waitForDone(10_000)
    if hasattr(manager, "threadPool"):
        manager.threadPool().waitForDone(10_000)


def play(scenario):
    steps, state = (
        scenario(),
        {"ready": lambda: True, "since": time.monotonic(), "tick": time.monotonic()},
    )

    def finish():
        (WORK / "facts.json").write_text(json.dumps(facts, default=str))
        QgsProject.instance().clear()
        end_idle_threads()
        iface.actionExit().trigger()

    def tick():
        try:
            now = time.monotonic()
            facts["longest_freeze_s"] = max(facts["longest_freeze_s"], now - state["tick"])
            if state["ready"]():
                state["ready"], state["since"] = next(steps), time.monotonic()
            elif now - state["since"] > PATIENCE_S:
                steps.throw(TimeoutError())
        except StopIteration:
            facts["finished"] = True
            finish()
        except Exception:
            facts["errors"].append(traceback.format_exc())
            iface.mainWindow().grab().save(str(WORK / "failure.png"))
            (WORK / "facts.json").write_text(json.dumps(facts, default=str))
            os._exit(1)  # QGIS would refuse to close while a task runs
        else:
            state["tick"] = time.monotonic()
            QTimer.singleShot(10, tick)

    def refuse_stray_dialog():
        """A dialog that nobody answers would otherwise hold the test for ever."""
        dialog = QApplication.activeModalWidget()
        if dialog and dialog is state.get("dialog"):
            dialog.grab().save(str(WORK / "dialog.png"))
            facts["errors"].append(f"Unexpected dialog: {dialog.windowTitle()}")
            dialog.reject()
        state["dialog"] = dialog

    state["watchdog"] = QTimer(timeout=refuse_stray_dialog)
    state["watchdog"].start(8000)
    sys.excepthook = lambda *error: facts["errors"].append(
        "".join(traceback.format_exception(*error))
    )
    QTimer.singleShot(0, tick)
