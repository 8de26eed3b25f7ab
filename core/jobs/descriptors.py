"""The descriptors of a regional study: those that the user names, or those worth trying."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import ExutoireError
from ..io.gauges import COLUMNS, basins_table, numbers_of
from ..language import tr
from ..regional import descriptors
from ..regional.descriptors import Columns, Descriptor
from ..regional.neighbourhoods import FEWEST_NEIGHBOURS
from ..text import plain
from .settings import words_of

FEWEST_GAUGES = FEWEST_NEIGHBOURS + 1
AREAS = ("area_km2", "area", "drainage_area", "superficie", "aire", "bv")
# Positions, results, and what `basins` measures besides the characteristics that `floods` has.
_UNTRIED = re.compile(
    r"lon|lat|x|y|f?id|run|years|mean|complete|discordancy|duration_h|runoff_coefficient|"
    r"(regional_|transfer_)?q_?\d.*|(gev|idf|change|tc|l|t)_.*|.*_p|.*_height_m|"
    r"channel_(end|cell)_slope_pct|urban_(low|medium|high)_pct"
)


@dataclass(frozen=True)
class Choice:
    candidates: list[Descriptor]  # area first
    is_fixed: bool

    def for_gauges(self, columns: Columns, floods: np.ndarray) -> tuple[Descriptor, ...]:
        if self.is_fixed:
            return tuple(self.candidates)
        return tuple(descriptors.select(columns, self.candidates, floods))


def read_sites(source: str | Path) -> pd.DataFrame:
    return numbers_of(basins_table(str(source), COLUMNS))


def arrays_of(sites: pd.DataFrame) -> dict[str, np.ndarray]:
    return {name: sites[name].to_numpy(float) for name in sites}


def area_column(sites: pd.DataFrame) -> str:
    if not (found := next((name for name in AREAS if name in sites), None)):
        raise ExutoireError(
            "The gauges have no area. Give a table of their id and area_km2, with any other "
            "characteristics."
        )
    return found


def check_count(count: int, least: int = FEWEST_GAUGES) -> None:
    if count < least:
        raise ExutoireError(
            "{count} gauges have both flows and characteristics, where {least} are needed. Add "
            "gauges, check that their ids agree between files, or name fewer characteristics.",
            count=count,
            least=least,
        )


def choose(
    gauges: pd.DataFrame, targets: pd.DataFrame | None, named: str | None, notices: list[str]
) -> Choice:
    """A fault is an error in a descriptor that the user names, and a notice in any other."""
    area = area_column(gauges)
    canonical = {other: name for name, others in COLUMNS.items() for other in others}
    asked = [canonical.get(word, word) for word in map(plain, words_of(named))]
    tried = asked or [name for name in gauges if not _UNTRIED.fullmatch(name)]
    kept: list[Descriptor] = []
    for name in dict.fromkeys([area, *tried]):
        if not (fault := _fault(name, kept, gauges, targets)):
            kept.append(descriptors.usual_scale(name, gauges[name].to_numpy()))
        elif asked or name == area:
            raise ExutoireError(
                "{fault} Mend it, or name other characteristics (--predictors).", fault=fault
            )
        else:
            notices.append(tr("{fault} It was not used.", fault=fault))
    if asked:
        check_count(len(gauges), descriptors.SITES_A_DESCRIPTOR * len(kept) + 3)
    return Choice(kept, bool(asked))


def _fault(
    name: str, kept: list[Descriptor], gauges: pd.DataFrame, targets: pd.DataFrame | None
) -> str:
    if name not in gauges:
        return tr("The gauges have no column of numbers named {column}.", column=name)
    if targets is not None and name not in targets:
        return tr("The targets have no column of numbers named {column}.", column=name)
    if len(lacking := gauges.index[gauges[name].isna()]):
        return tr("{column} is missing for {names}.", column=name, names=", ".join(lacking[:10]))
    if gauges[name].nunique() == 1:
        return tr("{column} is the same at every gauge.", column=name)
    together = [*kept, descriptors.usual_scale(name, gauges[name].to_numpy())]
    values = descriptors.described(arrays_of(gauges), together)
    if descriptors.is_collinear(values[:, -1], values[:, :-1]):
        return tr(
            "{column} is collinear with {names}.",
            column=name,
            names=", ".join(each.name for each in kept),
        )
    return ""
