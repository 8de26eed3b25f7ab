"""The parameters of a rainfall-runoff model: typed in airGR's order, or as calibrate saves them."""

import os
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import ExutoireError
from ..runoff.gr import STRUCTURES
from ..runoff.model import Model, names_of
from ..text import to_number
from .files import existing, later_version
from .tables import read_table

FORMAT_VERSION = 1
COLUMNS = {"model": (), "parameter": (), "value": (), "unit": ()}
UNITS = {
    "x1": "mm", "x2": "mm/step", "x3": "mm", "x4": "steps", "kf": "mm/°C/step", "step_h": "h",
    "full_cover_mm": "mm", "interception_mm": "mm", "area_km2": "km²", "latitude": "°",
}  # fmt: skip
LIMITS = {
    "x1": (0.01, 1e5), "x2": (-1e3, 1e3), "x3": (0.01, 1e5), "x4": (0.5, 480), "x5": (-10, 1e4),
    "ctg": (0, 1), "kf": (0, 1e3), "step_h": (1, 24), "full_cover_mm": (0, 1e5),
    "interception_mm": (0, 100), "area_km2": (1e-6, 1e7), "latitude": (-90, 90),
}  # fmt: skip


@dataclass(frozen=True)
class Parameters:
    """A model, and what is known of the basin and the step that it was calibrated for."""

    model: Model
    step_h: float | None = None
    area_km2: float | None = None
    latitude: float | None = None

    def table(self) -> pd.DataFrame:
        model = self.model
        values = dict(zip(model.names, model.values, strict=True)) | {
            "full_cover_mm": model.full_cover_mm if model.has_snow else None,
            "interception_mm": model.interception_mm or None,
            "step_h": self.step_h,
            "area_km2": self.area_km2,
            "latitude": self.latitude,
            "format_version": FORMAT_VERSION,
        }
        rows = [
            (model.name, name, value, UNITS.get(name, ""))
            for name, value in values.items()
            if value is not None
        ]
        return pd.DataFrame(rows, columns=list(COLUMNS))


def read_parameters(source: str, model: str | None) -> Parameters:
    if os.path.exists(source) or re.search(r"[/\\]|\.[a-z]{3}", source):
        model, values = _saved(str(existing(source)), model)
    elif model:
        values = _typed(source, model)
    else:
        raise ExutoireError("{option} is missing. Give it.", option="--model")
    for name, (least, most) in (
        LIMITS | ({"x5": (1e-3, 1e4)} if model == "gr5inrs" else {})
    ).items():
        if not least <= values.get(name, least) <= most:
            raise ExutoireError(
                "The parameter {name} is {value:g}. Give it from {least:g} to {most:g}, "
                "and check the order: {names}.",
                name=name,
                value=values[name],
                least=float(least),
                most=float(most),
                names=", ".join(names_of(model, True)),
            )
    found = Model(
        model,
        np.array([values[name] for name in names_of(model, "kf" in values)]),
        values.get("full_cover_mm", np.nan),
        values.get("interception_mm", 0.0),
    )
    return Parameters(found, *map(values.get, ("step_h", "area_km2", "latitude")))


def _typed(text: str, model: str) -> dict[str, float]:
    names = names_of(model, True)
    try:
        numbers = list(map(to_number, re.split("[; ]+" if ";" in text else "[, ]+", text.strip())))
    except ValueError:
        numbers = []
    if len(numbers) not in (len(names) - 2, len(names)):
        raise ExutoireError(
            "“{text}” are not the parameters of {model}. Give {names}, then for snow ctg and kf; "
            "with decimal commas, put semicolons between them.",
            text=text[:80],
            model=model,
            names=", ".join(names[:-2]),
        )
    return dict(zip(names, numbers, strict=False))


def _saved(path: str, asked: str | None) -> tuple[str, dict[str, float]]:
    table = read_table(path, COLUMNS)
    table.require("model", "parameter", "value")
    model = table.rows[0].text("model")
    values = {row.text("parameter").lower(): row.needed("value") for row in table.rows}
    if values.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        raise later_version(path)
    if (
        model not in STRUCTURES
        or len(values) < len(table.rows)
        or not values.keys() >= set(names_of(model, "kf" in values or "ctg" in values))
    ):
        raise ExutoireError(
            "{path} is not a whole set of parameters. Give a parameters.csv as calibrate wrote it.",
            path=path,
        )
    if asked not in (None, model):
        raise ExutoireError(
            "{path} holds the parameters of {model}. Leave out --model.", path=path, model=model
        )
    return model, values
