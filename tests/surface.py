"""The public surface, one fact a line. Run this file to add new facts to `stored/surface.txt`."""

import inspect
import json
import tempfile
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
from conftest import GAUGED, ROOT, VALLEY
from test_qdf import daily_table

import exutoire
from exutoire import cli
from exutoire.flags import SENTENCES

RECORD = ROOT / "tests" / "stored" / "surface.txt"


def python_facts():
    yield from (f"python {name}" for name in exutoire.__all__)
    yield from (f"python Result.{each.name}" for each in fields(exutoire.Result))
    for name in exutoire.__all__:
        if inspect.isfunction(function := getattr(exutoire, name)):
            parameters = inspect.signature(function).parameters.values()
            needed = [each.name for each in parameters if each.default is each.empty]
            yield f"python {name} needs {' '.join(needed)}"
            for place, each in enumerate(parameters):
                yield f"python {name} {each.name}={'' if each.name in needed else each.default}"
                if each.kind != each.KEYWORD_ONLY:
                    yield f"python {name} {each.name} is argument {place}"


def command_facts():
    for name, command in cli.commands().commands.items():
        for each in command.params:
            kind = " alone" * getattr(each, "is_flag", False)
            yield from (f"command {name} {spelling}{kind}" for spelling in each.opts)
    yield from (f"flag {code}" for code in SENTENCES)


def choice_facts():
    """A saved model may hold a choice by its rank. The names of Processing are checked in QGIS."""
    for tool in json.loads((ROOT / "plugin" / "tools.json").read_text("utf-8"))["tools"]:
        for option in tool["options"]:
            for rank, choice in enumerate(option["choices"]):
                yield f"choice {tool['name']} {option['name']} {rank}={choice}"


def results(folder):
    """Every tool, on small inputs that bring out all of its tables."""

    def saved(name, table):
        table.to_csv(folder / name, index=False)
        return folder / name

    dem, outlets, samples = VALLEY / "dem.tif", VALLEY / "outlets.csv", ROOT / "sample_data"
    cover, weather = {"landcover": VALLEY / "landcover.tif"}, samples / "au_saumon.csv"
    areas_km2 = np.array([200.0, 260, 210, 290, 240, 225, 275])
    gauges = pd.DataFrame({"id": [f"g{n}" for n in range(7)], "area_km2": areas_km2, "lat": 46})
    gauges = saved("gauges.csv", gauges.assign(lon=-72 + gauges.index / 9))
    flows = saved(
        "flows.csv", daily_table(areas_km2).assign(lon=-72, lat=46).query("date < '1986'")
    )
    record = pd.read_csv(weather).assign(lon=-71.3, lat=45.5)
    record = saved("record.csv", record.rename(columns={"temperature_c": "tmax"}))
    april, few = {"season": "04-01:04-30"}, {"return_periods": "2,100"}
    model = {"area_km2": 700, "objective": "rmse", "most_runs": 100}
    yield "streams", exutoire.streams(dem)
    yield "crossings", exutoire.crossings(dem, VALLEY / "roads.geojson")
    yield "network", exutoire.network(dem, threshold_km2=20, **cover)
    yield "basins", exutoire.basins(dem, outlets, **cover)
    yield "floods", exutoire.floods(dem, outlets, **cover)
    yield "estimate", exutoire.estimate(GAUGED)
    yield "maxima", exutoire.maxima(flows, **april)
    yield "frequency", exutoire.frequency(flows, stations="g0", laws="GU", trend=True, **april)
    yield "thaw", exutoire.thaw(record, days=1, laws="NO")
    yield "region", exutoire.region(flows, simulations=100, **april)
    yield "idf", exutoire.idf(record, durations_min="1440,2880")
    yield "transfer", exutoire.transfer(GAUGED, targets=gauges, method="regression", **few)
    yield "qdf", exutoire.qdf(flows, descriptors=gauges, targets=gauges, days="1,5", **april, **few)
    yield (
        "simulate",
        exutoire.simulate(weather, model="gr4j", params="270,0,35,2,0,4", area_km2=700),
    )
    yield "calibrate", exutoire.calibrate(weather, **model)
    yield "ensemble", exutoire.ensemble(samples / "ensemble" / "*C*.nc")


def column_facts(by_tool):
    for tool, result in by_tool.items():
        for name, table in result.layers.items():
            yield from (f"column {tool} {name} {column}" for column in table)


def facts(by_tool):
    return {*python_facts(), *command_facts(), *choice_facts(), *column_facts(by_tool)}


def recorded():
    return set(RECORD.read_text("utf-8").splitlines())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        present = facts(dict(results(Path(name))))
    RECORD.write_text("\n".join(sorted(recorded() | present)) + "\n", "utf-8")
