"""The Processing algorithms in the desktop: dialog, batch, selection and Cancel."""

import os
import sys

sys.path.insert(0, os.environ["EXUTOIRE_TEST_SCRIPTS"])

import processing
from algorithms import column, in_background, in_dialog, show
from driver import VALLEY, WORK, children, facts, install_zip, pause, play
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

DEM, COVER, OUTLETS = (str(VALLEY / name) for name in ("dem.tif", "landcover.tif", "outlets.csv"))
FLOODS = {"DEM": DEM, "OUTLETS": OUTLETS, "LANDCOVER": COVER, "OUT": "TEMPORARY_OUTPUT"}


def scenario():
    plugin, project, registry = (
        install_zip(),
        QgsProject.instance(),
        QgsApplication.processingRegistry(),
    )
    facts["algorithms"] = sorted(each.name() for each in plugin.provider.algorithms())
    floods = registry.createAlgorithmById("exutoire:floods")

    points = QgsVectorLayer(
        f"file://{OUTLETS}?xField=lon&yField=lat&crs=EPSG:4269", "outlets", "delimitedtext"
    )
    project.addMapLayer(points)
    yield from in_dialog("floods", FLOODS | {"OUTLETS": points.id()})
    basins = project.mapLayersByName("Basins")[0]
    facts["dialog"] = (
        [each["q100"] for each in basins.getFeatures()],
        basins.renderer().type(),
        basins.labelsEnabled(),
    )
    facts["stacked"] = [layer.name() for layer in project.layerTreeRoot().layerOrder()]
    yield from show("floods", basins)

    points.selectByExpression("id = 'Petit ponceau'")
    selection = QgsProcessingFeatureSourceDefinition(points.id(), True)
    done = processing.run(
        "exutoire:basins", {"DEM": DEM, "OUTLETS": selection, "OUT": "TEMPORARY_OUTPUT"}
    )
    facts["selected"] = column(done["OUT_BASINS"], "id")
    scratch = processing.run(
        "native:savefeatures", {"INPUT": points, "OUTPUT": str(WORK / "points.gpkg")}
    )["OUTPUT"]
    filtered = QgsVectorLayer(scratch)
    filtered.setSubsetString("id LIKE 'Ponceau%'")
    done = processing.run("exutoire:floods", FLOODS | {"OUTLETS": filtered, "LEGEND": "aafc"})
    facts["filtered"] = column(done["OUT_BASINS"], "id")
    table = processing.run(
        "exutoire:estimate",
        {"BASINS": QgsVectorLayer(done["OUT_BASINS"]), "OUT": str(WORK / "q.csv")},
    )
    facts["estimated"] = sorted(set(column(table["OUT"], "id")))
    processing.run("exutoire:export", {"RESULTS": done["OUT"], "OUT": str(WORK / "report.html")})
    try:
        processing.run(
            "exutoire:floods", {"DEM": DEM, "OUTLETS": OUTLETS, "OUT": "TEMPORARY_OUTPUT"}
        )
    except QgsProcessingException as error:
        facts["refused"] = str(error)

    batch = BatchAlgorithmDialog(registry.createAlgorithmById("exutoire:streams"))
    rows = [
        {"DEM": DEM, "THRESHOLD_KM2": area, "OUT": str(WORK / f"batch{area}.gpkg")}
        for area in (1, 5)
    ]
    panel = batch.mainWidget()
    panel.addRow(len(rows) - panel.batchRowCount())
    for wrappers, row in zip(panel.wrappers, rows, strict=True):
        for wrapper in filter(None, wrappers):
            if (name := wrapper.parameterDefinition().name()) in row:
                wrapper.setParameterValue(row[name], QgsProcessingContext())
        panel.tblParameters.cellWidget(
            rows.index(row) + 1, panel.parameter_to_column["OUT"]
        ).setValue(row["OUT"])
    batch.show()
    batch.runAlgorithm()
    yield batch.runButton().isEnabled  # later versions of QGIS run the rows in the background
    facts["batch"] = [min(column(f"{row['OUT']}|layername=streams", "area_km2")) for row in rows]
    batch.close()

    slow = {
        "DEM": DEM,
        "COVER": "forest=100",
        "THRESHOLD_KM2": 0.002,
        "OUT": str(WORK / "cancelled.gpkg"),
    }
    succeeded, *_ = yield from in_background(
        registry.createAlgorithmById("exutoire:network"), slow, cancel_above_pct=0
    )
    facts["cancelled"] = succeeded, [file.name for file in WORK.glob("*cancelled*")]

    facts["twenty"] = []
    for _ in range(20):
        in_memory = points.materialize(QgsFeatureRequest().setLimit(1))
        succeeded, results, progress = yield from in_background(
            floods, FLOODS | {"OUTLETS": in_memory}
        )
        facts["twenty"].append((succeeded, progress, *column(results["OUT_BASINS"], "q100")))
    yield pause(0.2)
    facts["processes"] = children()


play(scenario)
