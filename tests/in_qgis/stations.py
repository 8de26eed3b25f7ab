"""The Processing algorithms that study the records of stations."""

import os
import sys
from datetime import date, timedelta

sys.path.insert(0, os.environ["EXUTOIRE_TEST_SCRIPTS"])

import processing
from algorithms import column, in_dialog, show
from driver import SAMPLES, VALLEY, WORK, facts, install_zip, play
from qgis.core import QgsExpression, QgsFeature, QgsProcessingException, QgsProject, QgsVectorLayer


def write(name, header, rows):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    (WORK / name).write_text("\n".join(lines) + "\n")
    return str(WORK / name)


def show_stations(name):
    project = QgsProject.instance()
    (layer,) = project.mapLayersByName("Stations")
    context = layer.createExpressionContext()
    context.setFeature(next(layer.getFeatures()))
    label = QgsExpression(layer.labeling().settings().fieldName).evaluate(context)
    facts[f"{name}_style"] = layer.renderer().type(), label
    yield from show(name, layer)
    project.removeMapLayer(layer)


def frequency():
    maxima = write("maxima.csv", "station,lon,lat,value", (("A", -72, 46, n) for n in range(1, 30)))
    done = processing.runAndLoadResults(
        "exutoire:frequency", {"MAXIMA": maxima, "LAWS": "NO", "OUT": "TEMPORARY_OUTPUT"}
    )
    facts["q2"] = column(done["OUT_STATIONS"], "q2")
    yield from show_stations("frequency")


def weather():
    days = (date(1990, 1, 1) + timedelta(count) for count in range(11_000))
    tmax = write("tmax.csv", "date,tmax", ((day, day.toordinal() ** 2 % 997 / 50) for day in days))
    rain = write(
        "rain.csv",
        "station,year,duration_h,value",
        ((name, year, 1, year - 1990) for name in "AB" for year in range(2000, 2015)),
    )
    runs = {
        "maxima": {"SERIES": tmax, "DAYS": "3"},
        "thaw": {"TEMPERATURES": tmax, "DAYS": "3"},
        "region": {"MAXIMA": rain},
        "idf": {"RAIN": rain},
    }
    for name, values in runs.items():
        done = processing.run(f"exutoire:{name}", values | {"OUT": str(WORK / name)})
        facts["reports"][name] = done.get("OUT_REPORT")


def transfer():
    targets = QgsVectorLayer("None?field=id:string&field=area_km2:double", "targets", "memory")
    target = QgsFeature(targets.fields())
    target.setAttributes(["ungauged", 100.0])
    targets.dataProvider().addFeature(target)
    QgsProject.instance().addMapLayer(targets)
    values = {
        "GAUGES": str(SAMPLES / "gauged_basins.csv"),
        "TARGETS": targets.id(),
        "METHOD": "regression",
        "PREDICTORS": "area_km2",
        "OUT": str(WORK / "transfer"),
    }
    done = yield from in_dialog("transfer", values)
    facts["reports"]["transfer"] = done["OUT_REPORT"]
    yield from show_stations("transfer")
    values = {
        "DEM": str(VALLEY / "dem.tif"),
        "OUTLETS": str(VALLEY / "outlets.csv"),
        "COVER": "forest=100",
        "REGIONAL_MODEL": str(WORK / "transfer" / "model.json"),
        "OUT": str(WORK / "floods.gpkg"),
    }
    processing.run("exutoire:floods", values)


def recession(peak):
    """Thirty daily flows whose mean over the first d days is peak / (1 + d/4)."""
    volumes = [peak * days / (1 + days / 4) for days in range(31)]
    return [(day, volumes[day] - volumes[day - 1]) for day in range(1, 31)]


def qdf():
    """One file a gauge. The peaks are 90 to 110 times its size, in an order that has no trend."""
    files = [
        write(
            f"{name}.csv",
            "station,lon,lat,date,flow",
            (
                (name, -73 + size / 2, 46 + size / 4, f"{1990 + count}-04-{day:02}", flow)
                for count in range(21)
                for day, flow in recession(size * (90 + count * 8 % 21))
            ),
        )
        for name, size in (("small", 1), ("large", 2))
    ]
    values = {"FLOWS": files, "SEASON": "04-01:04-30", "OUT": str(WORK / "qdf")}
    done = yield from in_dialog("qdf", values)
    facts["reports"]["qdf"] = done["OUT_REPORT"]
    yield from show_stations("qdf")
    try:
        processing.run("exutoire:qdf", values | {"FLOWS": []})
    except QgsProcessingException as error:
        facts["no_file"] = str(error)


def scenario():
    install_zip()
    facts["reports"] = {}
    yield from frequency()
    weather()
    yield from transfer()
    yield from qdf()


play(scenario)
