"""What the command line shows: a progress bar, then the main figures and the warnings."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table

from .language import later, number, short, tr
from .progress import listening
from .tools.declaration import Result

MOST_ROWS = 20


class _Summary(NamedTuple):
    """A column of a result, shown by return period."""

    caption: str
    layer: str
    column: str
    keys: tuple[str, ...]
    query: str = "return_period > 1"


_FLOWS = later("Flow (m³/s)"), "quantiles", "q_m3s"
_SERIES = "station", "duration_h"
SUMMARIES = {
    "estimate": [_Summary(*_FLOWS, ("id", "method"), "scenario == 'current'")],
    "thaw": [_Summary(later("Mean daily maximum (°C)"), "quantiles", "value", _SERIES)],
    "region": [_Summary(later("Quantiles"), "quantiles", "value", (*_SERIES, "variable", "law"))],
    "idf": [_Summary(later("Depth (mm)"), "idf", "depth_mm", _SERIES)],
    "transfer": [
        _Summary(later("Jackknife RMSE of ln Q"), "validation", "rmse_ln", ("method",)),
        _Summary(*_FLOWS, ("id", "method"), "recommended"),
    ],
    "qdf": [
        _Summary(
            *_FLOWS,
            ("id", "scope", "duration_days"),
            "trend == 'stationary' & neighbourhood in ('', 'all')",
        )
    ],
    "ensemble": [
        _Summary(
            later("Mean change of the floods of June to November, in %."),
            "changes",
            "change_pct",
            ("station", "scenario", "horizon"),
            "season == 'summer_autumn'",
        )
    ],
}


@contextmanager
def show_progress() -> Iterator[None]:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=1)
        with listening(
            lambda fraction, step: bar.update(task, completed=fraction, description=step)
        ):
            yield


def show_result(tool: str, result: Result, report: str | None) -> None:
    # Without markup, a basin named [red] is printed as it is.
    out, err = (
        Console(stderr=stderr, markup=False, highlight=False, emoji=False)
        for stderr in (False, True)
    )
    layers = result.layers
    if "basins" in layers and result.path and result.path.suffix == ".gpkg":
        out.print(_basins_table(layers["basins"]))
    if "summary" in layers:
        out.print(_series_table(layers["summary"]))
    if "balance" in layers:
        out.print(*_model_tables(layers))
    for summary in SUMMARIES.get(tool, ()):
        if summary.layer in layers and len(rows := layers[summary.layer].query(summary.query)):
            out.print(_by_period(rows, summary))
    if "warnings" in layers and len(warnings := layers["warnings"]):
        for code, rows in warnings.groupby("code", sort=False):
            others = f" (+{len(rows) - 1})" if len(rows) > 1 else ""
            err.print(
                f"{code}, {rows['id'].iloc[0]}{others}: {rows['message'].iloc[0]}",
                style="yellow",
                soft_wrap=True,
            )
    for notice in result.notices:
        err.print(notice, style="yellow", soft_wrap=True)
    out.print(tr("Written: {path}", path=result.path), soft_wrap=True)
    if report:
        out.print(tr("Report: {path}", path=report), soft_wrap=True)


def _rounded(value: float) -> str:
    return short(round(float(value), 4))


def _series_table(summary: Any) -> Table:
    shown = [name for name in ("q2", "q20", "q100", "q1000") if name in summary]
    table = Table("station", "", "n", tr("Law"), *map(str.upper, shown), box=box.SIMPLE_HEAD)
    for row in summary.head(MOST_ROWS).to_dict("records"):
        hours = f"{_rounded(row['duration_h'])} h" if row["duration_h"] >= 0 else ""
        table.add_row(
            row["station"],
            f"{row['variable']} {hours}",
            str(row["count"]),
            row["law"],
            *(number(row[name]) for name in shown),
        )
    return table


def _model_tables(layers: Any) -> Iterator[Table]:
    parameters = layers["parameters"].query("parameter.str.fullmatch('x.|ctg|kf')")
    table = Table("", *parameters["parameter"], box=box.SIMPLE_HEAD)
    table.add_row(parameters["model"].iloc[0], *(number(each, 4) for each in parameters["value"]))
    yield table
    if "scores" in layers:
        table = Table(tr("Period"), tr("Months"), "RMSE (mm)", "NSE", "KGE", box=box.SIMPLE_HEAD)
        for row in layers["scores"].query("period != 'year'").itertuples():
            table.add_row(row.period, row.months, *map(number, (row.rmse_mm, row.nse, row.kge)))
        yield table


def _by_period(rows: Any, summary: _Summary) -> Table:
    keys = [key for key in summary.keys if rows[key].notna().all() and rows[key].ne("").any()]
    figures = rows.pivot_table(summary.column, keys, "return_period", sort=False)
    periods = [period for period in (2, 20, 100) if period in figures] or list(figures)[-3:]
    table = Table(*keys, box=box.SIMPLE_HEAD, caption=tr(summary.caption))
    for period in periods:
        table.add_column(f"T = {_rounded(period)}", justify="right")
    for row in figures[periods].head(MOST_ROWS).reset_index().itertuples(index=False):
        labels = (each if isinstance(each, str) else _rounded(each) for each in row[: len(keys)])
        table.add_row(*labels, *(number(round(each, 6)) for each in row[len(keys) :]))
    if len(figures) > MOST_ROWS:
        table.add_row(f"… +{len(figures) - MOST_ROWS}")
    return table


def _basins_table(basins: Any) -> Table:
    titles = {
        "area_km2": "km²",
        "runoff_coefficient": "C",
        "tc_h": "tc (h)",
        "q2": "Q2",
        "q20": "Q20",
        "q100": "Q100",
        "regional_q100": tr("Regional Q100"),
    }
    shown = [name for name in titles if name in basins]
    caption = (
        tr("Flows in m³/s, by the rational method unless regional.") if "q100" in shown else None
    )
    table = Table("id", box=box.SIMPLE_HEAD, caption=caption)
    for name in shown:
        table.add_column(titles[name], justify="right")
    for row in basins.head(MOST_ROWS).to_dict("records"):
        table.add_row(row["id"], *(number(row[name]) for name in shown))
    if len(basins) > MOST_ROWS:
        table.add_row(f"… +{len(basins) - MOST_ROWS}")
    return table
