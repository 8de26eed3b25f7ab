"""The weather that drives a rainfall-runoff model, and the observed flow if there is any."""

import numpy as np

from ..errors import ExutoireError
from ..language import tr
from ..runoff.model import Forcing
from ..runoff.weather import oudin_mm
from .tables import Table, read_table
from .times import has_dates, times_of
from .variables import COLUMNS as SERIES_COLUMNS
from .variables import MISSING_MARKS

COLUMNS = {
    **{name: SERIES_COLUMNS[name] for name in ("date", "hour", "year", "month", "day")},
    "precipitation_mm": (
        "precipitation", "precipitations", "precipitations_mm", "precip", "precip_mm", "prec",
        "prcp", "p", "p_mm", "total_precip_mm", "precip_tot_mm",
    ),
    "pet_mm": ("pet", "etp", "etp_mm", "evapotranspiration", "evapotranspiration_mm", "e", "e0"),
    "temperature_c": ("temperature", "temp", "temp_c", "t", "t_c", "mean_temp_c", "temp_moy_c"),
    "q_mm": ("qmm", "runoff_mm", "debit_mm", "lame_mm"),
    "q_m3s": ("q_m3_s", "flow_m3s", "flow_m3_s", "debit_m3s", "debit_m3_s", "discharge_m3_s"),
}  # fmt: skip
LIMITS = {"temperature_c": (-90, 60), "q_m3s": (0, 1e6)}
DEPTH_LIMITS_MM = 0, 2000
HOUR = np.timedelta64(1, "h")
SHOWN_GAPS = 5


def read_forcing(
    path: str, latitude: float | None, area_km2: float | None, date_order: str | None
) -> tuple[Forcing, list[str]]:
    table, notices = read_table(path, COLUMNS), list[str]()
    table.require("precipitation_mm", *([] if has_dates(table) else ["time"]))
    times = times_of(table, table.rows, date_order)
    step_h = _step_h(table, times, notices)
    rain, pet, temperatures, flows_mm, flows_m3s = (
        _column(table, name)
        for name in ("precipitation_mm", "pet_mm", "temperature_c", "q_mm", "q_m3s")
    )
    for name, values in (
        ("precipitation_mm", rain),
        ("pet_mm", pet),
        ("temperature_c", temperatures),
    ):
        if np.isnan(values).any() and (name == "precipitation_mm" or not np.isnan(values).all()):
            edges = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False))
            raise _gaps(path, name, times[edges[::2]], times[edges[1::2] - 1])
    has_temperatures = not np.isnan(temperatures[0])
    if np.isnan(pet[0]):
        if not has_temperatures or latitude is None:
            raise ExutoireError(
                "{path} has no evapotranspiration. Give a column pet_mm, or a column "
                "temperature_c and the basin's latitude (--latitude).",
                path=path,
            )
        pet = oudin_mm(times, temperatures, latitude, step_h)
    if np.isnan(flows_mm).all() and not np.isnan(flows_m3s).all():
        if not area_km2:
            raise ExutoireError("Flows in m³/s need the basin's area. Give --area-km2.")
        flows_mm = flows_m3s / m3s_per_mm(area_km2, step_h)
    forcing = Forcing(
        times, step_h, rain, pet, temperatures if has_temperatures else None, flows_mm
    )
    return forcing, notices


def m3s_per_mm(area_km2: float, step_h: float) -> float:
    return area_km2 / (3.6 * step_h)


def _column(table: Table, name: str) -> np.ndarray:
    if not table.has(name):
        return np.full(len(table.rows), np.nan)
    values = np.array([row.number(name) for row in table.rows], float)
    values[np.isin(values, MISSING_MARKS)] = np.nan
    least, most = LIMITS.get(name, DEPTH_LIMITS_MM)
    for index in np.flatnonzero((values < least) | (values > most))[:1]:
        raise ExutoireError(
            "In row {line} of {path}, {column} is {value:g}, outside {least} to {most:.0f}. "
            "Check its unit; if it is missing, leave the cell empty.",
            line=table.rows[index].line,
            path=table.path,
            column=name,
            value=float(values[index]),
            least=least,
            most=float(most),
        )
    return values


def _step_h(table: Table, times: np.ndarray, notices: list[str]) -> float:
    steps = np.diff(times)
    for index in np.flatnonzero(steps <= np.timedelta64(0, "s"))[:1]:
        raise ExutoireError(
            "Row {line} of {path} is not later than the row before. Sort the rows by time, in "
            "standard time all year, and remove repeats.",
            line=table.rows[index + 1].line,
            path=table.path,
        )
    step_h = float(np.median(steps / HOUR)) if len(steps) else 0.0
    if step_h not in (1, 2, 3, 4, 6, 8, 12, 24):
        raise ExutoireError(
            "The time step of {path} is {hours:g} h. Give whole hours that divide a day, "
            "such as 1, 3 or 24.",
            path=table.path,
            hours=step_h,
        )
    step = int(step_h) * HOUR
    breaks = np.flatnonzero(steps != step)
    starts, ends = times[breaks] + step, times[breaks + 1] - step
    # Climate models often have no 29 February.
    is_leap_day = np.char.endswith(starts.astype("M8[D]").astype(str), "02-29")
    if not (is_leap_day & (steps[breaks] == step + 24 * HOUR)).all():
        raise _gaps(table.path, "time", np.minimum(starts, ends), np.maximum(starts, ends))
    if len(breaks):
        notices.append(tr("The forcing has no 29 February, and the model skips that day too."))
    return step_h


def _gaps(path: str, column: str, starts: np.ndarray, ends: np.ndarray) -> ExutoireError:
    spans = [
        " → ".join(dict.fromkeys(np.datetime_as_string(span, "auto")))
        for span in np.column_stack([starts, ends])[:SHOWN_GAPS]
    ]
    return ExutoireError(
        "{path} has gaps in {column} ({count} in all): {spans}. A model needs every step: fill "
        "them, or cut the table.",
        path=path,
        column=column,
        count=len(starts),
        spans="; ".join(spans),
    )
