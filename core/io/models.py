"""A fitted regional model as a JSON file, which holds its gauges too."""

import json
from typing import Any

import numpy as np

from ..errors import ExutoireError
from ..regional.descriptors import SCALES, Descriptor
from ..regional.kriging import Covariance
from ..regional.model import METHODS, Gauges, Model
from .files import later_version, read_text

FORMAT, FORMAT_VERSION = "exutoire regional model", 1


def settings_of(model: Model) -> dict[str, Any]:
    return {
        "method": model.method,
        "neighbourhood": model.neighbourhood,
        "confidence": model.confidence,
        "descriptors": dict(model.descriptors),
        "covariances": [each._asdict() for each in model.covariances],
        "further_variances": model.further_variances,
    }


def model_of(settings: dict[str, Any], gauges: Gauges) -> Model:
    return Model(
        gauges,
        tuple(Descriptor(*each) for each in settings["descriptors"].items()),
        settings["method"],
        settings["neighbourhood"],
        float(settings["confidence"]),
        tuple(Covariance(**each) for each in settings["covariances"]),
        tuple(map(float, settings["further_variances"])),
    )


def model_text(model: Model) -> str:
    gauges, names = model.gauges, ["lon", "lat", *(name for name, _ in model.descriptors)]
    rows = [
        {
            "id": name,
            "years": gauges.years[index],
            **{key: None if np.isnan(value := gauges.site(index)[key]) else value for key in names},
            "flows_m3s": gauges.flows_m3s[index].tolist(),
        }
        for index, name in enumerate(gauges.ids.tolist())
    ]
    head = {"format": FORMAT, "format_version": FORMAT_VERSION, **settings_of(model)}
    content = head | {"return_periods": gauges.periods.tolist(), "gauges": rows}
    return json.dumps(content, ensure_ascii=False, indent=1) + "\n"


def read_model(path: str) -> Model:
    text = read_text(path)
    try:
        content = json.loads(text)
        if content["format"] == FORMAT and content["format_version"] > FORMAT_VERSION:
            raise later_version(path)
        rows, names = content["gauges"], ["lon", "lat", *content["descriptors"]]
        gauges = Gauges(
            np.array([str(row["id"]) for row in rows], object),
            {name: np.array([row[name] for row in rows], float) for name in names},
            np.array([row["years"] for row in rows], float),
            np.array(content["return_periods"], float),
            np.array([row["flows_m3s"] for row in rows], float),
        )
        model = model_of(content, gauges)
        with np.errstate(all="ignore"):
            if content["format"] == FORMAT and _is_sound(model):
                return model
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        pass
    raise ExutoireError(
        "{path} is not a regional model, or is damaged. Give a model.json as transfer wrote it.",
        path=path,
    )


def _is_sound(model: Model) -> bool:
    gauges = model.gauges
    sizes = (gauges.years, gauges.flows_m3s, np.diff(gauges.periods, prepend=1), model.covariances)
    distances = model.among.apart_km if model.covariances else model.among.unlike
    return (
        model.method in METHODS
        and model.neighbourhood in ("all", "chi2", "girard")
        and 0 < model.confidence < 1
        and all(np.all(np.isfinite(each) & np.greater(each, 0)) for each in sizes)
        and all(0 <= variance < np.inf for variance in model.further_variances)
        and gauges.flows_m3s.shape == (len(gauges.ids), len(model.further_variances))
        and len(gauges.ids) > 3
        and len(gauges.periods) == len(model.further_variances)
        and len(model.covariances) == 2 * (model.method == "kriging")
        and all(scale in SCALES for _, scale in model.descriptors)
        and bool(np.isfinite(distances).all())
    )
