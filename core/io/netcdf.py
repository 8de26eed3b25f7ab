"""Simulated flows in NetCDF, as the Québec hydroclimatic atlas and the CF conventions have them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import ExutoireError, check_site_count
from ..runoff.changes import Monthly
from ..runoff.members import SCENARIO, Member, member_named
from .files import starts_with

MOST_REACHES, REACHES_AT_ONCE = 20_000, 200
# With those of Raven, HYDROTEL and xhydro.
FLOW_NAMES = (
    "dis", "streamflow", "q", "discharge", "flow", "debit", "q_mm", "q_m3s", "q_sim", "debit_aval",
)  # fmt: skip
_REACH_NAMES = ("subbasin_id", "station_id", "idtroncon", "basin_name", "station", "troncon")
_MEMBER_AXIS = re.compile("reali[sz]|memb|ens|run|sim|scenario|experiment|model|source|percentile")
_MODEL_ATTRIBUTES = (
    "cat:driving_model", "global climate model", "driving_model_id", "driving_source_id",
    "cat:source", "source_id", "climate_model", "model",
)  # fmt: skip
_RUN_ATTRIBUTES = (
    "cat:source", "source_id", "regional climate model", "cat:hydrology_member", "calibration_id",
    "cat:member", "cat:driving_member", "variant_label", "driving_variant_label",
    "driving_model_ensemble_member", "member",
)  # fmt: skip
# One regional model is run by several groups, and on several grids.
_REGIONAL_ATTRIBUTES = ("cat:institution", "cat:domain")
_SCENARIO_ATTRIBUTES = (
    "cat:experiment", "scenario", "rcp", "driving_experiment_id", "experiment_id", "experiment",
)  # fmt: skip


def is_netcdf(path: str) -> bool:
    return any(starts_with(path, mark) for mark in (b"\x89HDF", b"CDF\1", b"CDF\2", b"CDF\5"))


def read_netcdf(path: str, stations: list[str]) -> Iterator[Monthly]:
    try:
        with _opened(Path(path).absolute()) as dataset:
            yield from _members(path, dataset, stations)
    except (OSError, RuntimeError, ValueError, TypeError, LookupError, OverflowError) as error:
        raise ExutoireError(
            "{path} cannot be read as NetCDF ({reason}). Download it again.",
            path=path,
            reason=getattr(error, "strerror", None) or str(error)[:100],
        ) from error


def _opened(path: Path) -> Any:
    import netCDF4

    try:
        return netCDF4.Dataset(path)
    except (OSError, UnicodeError):
        if str(path).isascii():
            raise
        # On Windows the library misspells a path with accents, which Python can open for it.
        return netCDF4.Dataset("mapped.nc", memory=np.memmap(path, mode="r").data)


def check_steps(path: str, months: np.ndarray) -> None:
    if not len(months) or np.median(np.unique(months, return_counts=True)[1]) < 28:
        raise ExutoireError(
            "{path} holds no series of daily or finer flows. Give the simulated flows "
            "themselves, not indicators or maxima.",
            path=path,
        )


def _variable(dataset: Any, *names: str) -> Any:
    variables = {name.lower(): each for name, each in dataset.variables.items()}
    return next((variables[name] for name in names if name in variables), None)


def _members(path: str, dataset: Any, stations: list[str]) -> Iterator[Monthly]:
    flows, time = _variable(dataset, *FLOW_NAMES), _variable(dataset, "time")
    is_series = flows is not None and time is not None and time.name in flows.dimensions
    months = _months(time) if is_series else np.array([], int)
    check_steps(path, months)
    axis, reaches, positions = _reaches(dataset, flows, time.name)
    chosen = np.flatnonzero(np.isin(reaches, stations) | (not stations))
    if not len(chosen):
        return
    for member, where in _runs(path, dataset, set(flows.dimensions) - {axis, time.name}):
        is_time_first = next(name for name in flows.dimensions if name not in where) == time.name
        parts = []
        for start in range(0, len(chosen), REACHES_AT_ONCE):
            picks = where | {axis: chosen[start : start + REACHES_AT_ONCE], time.name: slice(None)}
            values = _numbers(flows[tuple(picks[name] for name in flows.dimensions)])
            values = np.atleast_2d(values.T if is_time_first else values)
            unit = str(getattr(flows, "units", ""))
            parts.append(
                Monthly.of(member, reaches[chosen], positions[chosen], months, values, unit)
            )
        yield replace(
            parts[0],
            maxima=np.vstack([each.maxima for each in parts]),
            shares=np.vstack([each.shares for each in parts]),
        )


def _reaches(dataset: Any, flows: Any, time: str) -> tuple[str, np.ndarray, np.ndarray]:
    """Their axis, ids and positions."""
    if (ids := _variable(dataset, *_REACH_NAMES)) is not None:
        axis = ids.dimensions[0] if ids.dimensions else ""
    else:
        # An axis of unknown name holds reaches: as members, they would be pooled.
        others = (name for name in flows.dimensions if not _MEMBER_AXIS.match(name.lower()))
        spans = (name for name in others if name != time and len(dataset.dimensions[name]) > 1)
        ids = dataset.variables.get(axis := next(spans, ""))
    count = len(dataset.dimensions[axis]) if axis in flows.dimensions else 1
    check_site_count(count, MOST_REACHES)
    reaches = _texts(ids) if ids is not None else np.arange(1, count + 1).astype(str).astype(object)
    positions = np.full((count, 2), np.nan)
    for own, names in zip(positions.T, (("lon", "longitude"), ("lat", "latitude")), strict=True):
        if (values := _variable(dataset, *names)) is not None:
            own[:] = _numbers(values[...]).ravel()
    positions[:, 0] = (positions[:, 0] + 180) % 360 - 180
    return axis, reaches, positions


def _months(time: Any) -> np.ndarray:
    import netCDF4

    offsets = np.asarray(time[:], float)
    if not (np.diff(offsets) >= 0).all():
        raise ValueError(time.name)
    # Single precision can leave a midnight just short of its day.
    offsets += np.median(np.diff(offsets)) / 4 if len(offsets) > 1 else 0
    units, calendar = getattr(time, "units", ""), getattr(time, "calendar", "standard")
    dates: Any = netCDF4.num2date(offsets, units, calendar)
    return np.array([12 * date.year + date.month - 1 for date in dates])


def _runs(path: str, dataset: Any, axes: set[str]) -> Iterator[tuple[Member, dict[str, int]]]:
    """Each member, with its place along the axes that are neither reach nor time."""
    stated = {name.lower(): str(dataset.getncattr(name)) for name in dataset.ncattrs()}
    model = next(filter(None, map(stated.get, _MODEL_ATTRIBUTES)), "")
    names = _RUN_ATTRIBUTES + _REGIONAL_ATTRIBUTES * ("cat:driving_model" in stated)
    run = " ".join(dict.fromkeys(stated[name] for name in names if stated.get(name, "").strip("-")))
    scenarios = (stated.get(name, "") for name in _SCENARIO_ATTRIBUTES)
    member = member_named(Path(path).stem, model, run, next(filter(SCENARIO.search, scenarios), ""))
    where = {name: 0 for name in axes if len(dataset.dimensions[name]) == 1}
    if "percentile" in axes:
        levels = dataset["percentile"][:].tolist()
        if 50 not in levels and len(levels) > 1:
            raise ExutoireError(
                "{path} has percentiles of flow, but not the 50th. Download that one.", path=path
            )
        where["percentile"] = levels.index(50) if 50 in levels else 0
    if not (others := sorted(axes - set(where))):
        yield member, where
        return
    if len(others) > 1 or others[0] not in dataset.variables:
        raise ExutoireError(
            "The flows of {path} vary along {names}, whose members have no names. "
            "Save each member as a file.",
            path=path,
            names=", ".join(others),
        )
    for index, name in enumerate(_texts(dataset[others[0]])):
        if SCENARIO.fullmatch(name):
            yield member._replace(scenario=member_named(name).scenario), where | {others[0]: index}
        elif SCENARIO.search(name):
            yield member_named(name), where | {others[0]: index}
        else:
            yield member._replace(run=f"{member.run} {name}".strip()), where | {others[0]: index}


def _numbers(values: np.ndarray) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(values, np.float32), np.nan)


def _texts(variable: Any) -> np.ndarray:
    import netCDF4

    values = np.asarray(variable[...])
    if values.dtype == "S1":
        values = netCDF4.chartostring(values)
    return np.array([str(each).strip() for each in values.ravel()], object)
