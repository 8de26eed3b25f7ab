"""Results that are a folder: one CSV a table, a styled layer of stations, and a report."""

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from .exports import write_csv
from .files import (
    PROVENANCE_ENDING,
    check_folder,
    files_by_tool,
    is_input,
    swapping,
    workshop,
)
from .geopackage import drafting, holds_other_layers
from .layers import Layers

STATIONS = "stations.gpkg"


def write_folder(
    folder: Path,
    tool: str,
    layers: Layers,
    report: str | None,
    texts: Mapping[str, str] | None = None,
) -> None:
    """Replace the tool's earlier result as a whole. `texts` are further files, by name.

    The provenance lists the files, so that the next run can remove those that it does not make:
    they would pass for its own.
    """
    stations = folder / STATIONS
    pages = {**(texts or {}), **({"report.html": report} if report else {})}
    tables = {
        f"{name}.csv": table
        for name, table in layers.items()
        if name not in ("stations", "provenance")
    }
    mapped = {name: layers[name] for name in ("stations", "provenance") if "stations" in layers}
    names = {*tables, *pages, *([STATIONS] if mapped else [])}

    with workshop(folder / tool) as drafts, ExitStack() as layer:
        check_folder(folder, tool, names)
        earlier = files_by_tool(folder).get(tool, set())
        stale = {file for file in folder.iterdir() if file.name in earlier - names}
        kept = set(filter(is_input, stale))
        names |= {file.name for file in kept}
        listing = {"run": [1], "key": "files", "value": " ".join(sorted(names))}
        tables[tool + PROVENANCE_ENDING] = pd.concat([layers["provenance"], pd.DataFrame(listing)])
        for name, table in tables.items():
            write_csv(drafts / name, table)
        for name, text in pages.items():
            (drafts / name).write_text(text, "utf-8")
        moves: dict[Path, Path | None] = dict.fromkeys(stale - kept)
        moves |= {folder / name: drafts / name for name in (*pages, *tables)}

        if mapped or (stations in moves and holds_other_layers(stations)):
            moves.pop(stations, None)
            layer.enter_context(drafting(stations, mapped))
        with swapping(moves, drafts):
            layer.close()  # last, for a transaction cannot be put back
