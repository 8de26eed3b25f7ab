"""Results that are a folder: one CSV a table, a styled layer of stations, and a report."""

from pathlib import Path

from ..errors import ExutoireError
from .exports import write_csv
from .files import workshop
from .geopackage import write_result
from .layers import Layers

# Those that a run may or may not make; one left by an earlier run would pass for this one's.
OPTIONAL = ("trends.csv", "trend_quantiles.csv", "warnings.csv")


def write_folder(
    folder: Path, tool: str, layers: Layers, report: str | None, inputs: list[str]
) -> None:
    files = {
        f"{tool}_provenance.csv" if name == "provenance" else f"{name}.csv": table
        for name, table in layers.items()
        if name != "stations"
    }
    for name in files:
        if any((folder / name).exists() and (folder / name).samefile(source) for source in inputs):
            raise ExutoireError(
                "{path} is an input, and would be overwritten. Choose another folder.",
                path=folder / name,
            )
    with workshop(folder / tool) as drafts:
        for name, table in files.items():
            write_csv(drafts / name, table)
        if report:
            (drafts / "report.html").write_text(report, "utf-8")
        if "stations" in layers:
            write_result(
                folder / "stations.gpkg",
                {name: layers[name] for name in ("stations", "provenance")},
            )
        for name in OPTIONAL if tool in ("frequency", "region") else ():
            (folder / name).unlink(missing_ok=True)
        for file in list(drafts.iterdir()):
            file.replace(folder / file.name)
