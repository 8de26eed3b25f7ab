"""The Processing algorithms that simulate flows, or study simulated ones."""

import os
import sys
from datetime import date, timedelta

sys.path.insert(0, os.environ["EXUTOIRE_TEST_SCRIPTS"])

import processing
from algorithms import in_background, in_dialog, show
from driver import SAMPLES, VALLEY, WORK, canvas, children, facts, install_zip, play
from qgis.core import QgsApplication, QgsProject, QgsRenderContext

SAUMON = str(SAMPLES / "au_saumon.csv")


def simulate():
    days = (date(2000, 1, 1) + timedelta(count) for count in range(1500))
    (steady := WORK / "steady.csv").write_text(
        "date,precipitation_mm,pet_mm\n" + "".join(f"{day},5,0\n" for day in days)
    )
    values = {
        "FORCING": str(steady),
        "PARAMS": "350,0,90,1.7",
        "MODEL": "gr4j",
        "AREA_KM2": 172.8,
        "OUT": str(WORK / "typed"),
    }
    facts["report"] = (yield from in_dialog("simulate", values))["OUT_REPORT"]


def calibrate():
    values = {"FORCING": SAUMON, "MOST_RUNS": 1000, "OUT": str(WORK / "calibrated")}
    yield from in_dialog("calibrate", values)
    saved = str(WORK / "calibrated" / "parameters.csv")
    processing.run(
        "exutoire:simulate", {"FORCING": SAUMON, "PARAMS": saved, "OUT": str(WORK / "saved")}
    )
    succeeded, _, progress = yield from in_background(
        QgsApplication.processingRegistry().createAlgorithmById("exutoire:calibrate"),
        {"FORCING": SAUMON, "OUT": str(WORK / "cancelled")},
        cancel_above_pct=5,
    )
    left = [file.name for file in WORK.rglob("*") if "cancelled" in str(file.relative_to(WORK))]
    facts["cancelled"] = succeeded, progress, left, children()


def markers(layer):
    """The colour and the size in millimetres with which each feature is drawn."""
    context = QgsRenderContext.fromMapSettings(canvas.mapSettings())
    renderer, drawn = layer.renderer().clone(), {}
    context.expressionContext().appendScope(layer.createExpressionContextScope())
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        symbol = renderer.symbolForFeature(feature, context)
        size_mm, _ = symbol.dataDefinedSize().valueAsDouble(context.expressionContext())
        drawn[feature["station"]] = feature["change_pct"], symbol.color().name(), size_mm
    renderer.stopRender(context)
    return drawn


def ensemble():
    members = sorted(map(str, (SAMPLES / "ensemble").glob("*.nc")))
    values = {"MEMBERS": members, "MAPPED": "2041-2070", "OUT": str(WORK / "ensemble")}
    yield from in_dialog("ensemble", values)
    (layer,) = QgsProject.instance().mapLayersByName("Stations")
    facts["markers"] = markers(layer)
    yield from show("ensemble", layer)
    values = {
        "DEM": str(VALLEY / "dem.tif"),
        "OUTLETS": str(VALLEY / "outlets.csv"),
        "COVER": "forest=100",
        "CHANGES": str(WORK / "ensemble" / "changes.csv"),
        "OUT": str(WORK / "floods.gpkg"),
    }
    processing.run("exutoire:floods", values)


def scenario():
    install_zip()
    yield from simulate()
    yield from calibrate()
    yield from ensemble()


play(scenario)
