"""The ways in which the scenarios run a Processing algorithm, and look at what it made."""

import processing
from driver import canvas, iface, pause, screenshot
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsVectorLayer,
)


def column(source, name):
    return [feature[name] for feature in QgsVectorLayer(source).getFeatures()]


def in_dialog(name, values):
    """The values go through the widgets, as do the defaults of all the other parameters."""
    dialog = processing.createAlgorithmDialog(f"exutoire:{name}", values)
    dialog.resize(1000, 800)
    dialog.show()
    yield from screenshot(f"{name}_dialog", dialog)
    dialog.runButton().click()
    yield dialog.runButton().isEnabled
    yield from screenshot(f"{name}_log", dialog)
    results = dialog.results()
    assert results, f"{name} failed: see {name}_log.png"
    dialog.close()
    return results


def in_background(algorithm, values, cancel_above_pct=None):
    context, feedback, ended = QgsProcessingContext(), QgsProcessingFeedback(), []
    task = QgsProcessingAlgRunnerTask(algorithm, values, context, feedback)
    task.executed.connect(lambda *outcome: ended.append(outcome))
    QgsApplication.taskManager().addTask(task)
    if cancel_above_pct is not None:
        yield lambda: feedback.progress() > cancel_above_pct or ended
        task.cancel()
    yield lambda: ended
    return (*ended[0], feedback.progress())


def show(name, layer):
    yield pause(0.3)  # QGIS zooms by itself to the first layer of a project
    iface.setActiveLayer(layer)
    extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    canvas.setExtent(extent.buffered(0.3 * extent.width() or 0.1))  # one station has no width
    canvas.refresh()
    yield from screenshot(f"{name}_map")
