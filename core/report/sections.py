"""A report that is a plain list of sections, each of charts and tables."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

import pandas as pd

from ..io.layers import Layers
from ..language import tr
from .charts import Image
from .document import render
from .tables import Table

MOST_SECTIONS = 100


class Section(NamedTuple):
    title: str
    parts: Sequence[Table | Image | str]


def nearest(table: pd.DataFrame, column: str, *wanted: float) -> pd.DataFrame:
    """The rows whose value in a column is the nearest to one of those wanted."""
    values = table[column].unique()
    return table[table[column].isin([values[abs(values - each).argmin()] for each in wanted])]


def _settings(layers: Layers) -> Table:
    return Table(
        [],
        [[key, value] for key, value in layers["provenance"][["key", "value"]].to_numpy() if value],
        2,
    )


def sections_html(
    title: str,
    sections: Iterable[object],
    layers: Layers,
    notices: list[str],
    sources: str,
    template: str = "sections.html",
) -> str:
    """Each of `sections` is a `Section`, unless another `template` lays them out."""
    shown = list(islice(sections, MOST_SECTIONS + 1))
    if len(shown) > MOST_SECTIONS:
        notices = [*notices, tr("This report shows the first sites. The tables hold them all.")]
    warnings = (
        [f"{row.id}: {row.message}" for row in layers["warnings"].itertuples()]
        if "warnings" in layers
        else []
    )
    return render(
        template,
        title=title,
        sections=shown[:MOST_SECTIONS],
        notices=[*warnings, *notices],
        settings=_settings(layers),
        sources=sources,
    )
