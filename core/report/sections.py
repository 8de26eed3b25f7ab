"""A report that is a plain list of sections, each of charts and tables."""

from typing import NamedTuple

from ..io.layers import Layers
from .charts import Image
from .document import render
from .sheet import Table


class Section(NamedTuple):
    title: str
    parts: list[Table | Image]


def settings_table(layers: Layers) -> Table:
    return Table(
        [],
        [[key, value] for key, value in layers["provenance"][["key", "value"]].to_numpy() if value],
        2,
    )


def sections_html(
    title: str, sections: list[Section], layers: Layers, notices: list[str], sources: str
) -> str:
    warnings = (
        [f"{row.id}: {row.message}" for row in layers["warnings"].itertuples()]
        if "warnings" in layers
        else []
    )
    return render(
        "sections.html",
        title=title,
        sections=sections,
        notices=[*warnings, *notices],
        settings=settings_table(layers),
        sources=sources,
    )
