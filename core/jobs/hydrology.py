"""The hydrology's part of the work on each basin: the choice of rain and settings, then flows."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from ..basin.characteristics import Basin
from ..earth import distances_km
from ..errors import ExutoireError, SiteError
from ..flags import Flag
from ..io import builtin
from ..io.changes import read_changes
from ..io.idf import read_idf, typed_idf
from ..io.methods import read_method
from ..io.models import read_model
from ..options import FlowOptions
from ..peakflow.assessment import Assessment, Assessor
from ..peakflow.climate import Climate
from ..peakflow.concentration import FORMULAS
from ..rainfall.idf import RETURN_PERIODS, Idf
from ..regional.model import Model
from ..text import plain, to_number

FAR_IDF_KM = 50.0


class Hydrology:
    """Checks every setting when made, before any long work."""

    def __init__(self, options: FlowOptions) -> None:
        climate = Climate(
            builtin.markups("climate_markup_by_tc", "tc_h"),
            builtin.markups("climate_markup_by_duration", "duration_h"),
            options["warming_c"],
            options["warming_rate_pct"],
            options["markup_pct"],
            read_changes(options["changes"]) if options["changes"] else [],
        )
        self.method = read_method(options["method_file"])
        periods = _periods(options["return_periods"])
        own_model = _own_model(options["regional_model"]) if options["regional_model"] else None
        self.assessor = Assessor(self.method, builtin.regional_model(), own_model, climate, periods)
        self.coefficient, self.tc = options["runoff_coefficient"], _tc(str(options["tc"] or "tree"))
        self.read_idf = cache(read_idf)
        self.idf = self.read_idf(options["idf"]) if options["idf"] else None
        if options["idf_a"] or options["idf_b"]:
            if self.idf or not (options["idf_a"] and options["idf_b"]):
                raise ExutoireError(
                    "Give either IDF curves (--idf), or both a and b (--idf-a, --idf-b)."
                )
            self.idf = typed_idf(options["idf_a"], options["idf_b"])

    def settled(self) -> dict[str, object]:
        """For provenance: the method, whole, since its file may change."""
        return {
            "method_name": self.method.name,
            "method_reconstructed_tree": self.method.reconstructed_tree,
            "method_inferred_weights": self.method.inferred_weights,
            "method_text": self.method.text,
        }

    def assess(
        self,
        basin: Basin,
        overrides: Mapping[str, str],
        own_idf: Idf | None = None,
        needs_idf: bool = True,
    ) -> Assessment:
        """A site's overrides come first, then the options, then its own or the nearest curves."""
        idf = self.read_idf(overrides["idf"]) if "idf" in overrides else self.idf or own_idf
        if not idf and basin.position:
            idf = builtin.idf_stations().nearest(basin.position)
        if not idf and (needs_idf or not basin.position):
            raise SiteError(
                "No built-in IDF station is known within 100 km of this site. Give an ECCC "
                "station file or a NOAA Atlas 14 table (--idf), or a and b."
            )
        coefficient = self.coefficient
        if "runoff_coefficient" in overrides:
            coefficient = _coefficient(overrides["runoff_coefficient"])
        tc = _tc(overrides["tc"]) if "tc" in overrides else self.tc
        if (
            idf
            and (distance_km := idf_distance_km(idf, basin.position))
            and distance_km > FAR_IDF_KM
        ):
            idf = replace(idf, flags=(*idf.flags, Flag("idf_far", distance_km=distance_km)))

        assessment = self.assessor.assess(basin, idf, coefficient, tc)
        changed = {"runoff_coefficient": coefficient is not None, "tc": tc != "tree"}
        if names := [name for name in {**changed, **overrides} if changed.get(name, True)]:
            assessment.flags.append(Flag("override", names=", ".join(names)))
        if not idf:
            assessment.flags.append(Flag("no_idf"))
        return assessment


def idf_distance_km(idf: Idf, position: tuple[float, float] | None) -> float | None:
    return float(distances_km(idf.position, position)) if idf.position and position else None


def _own_model(path: str) -> Model:
    model = read_model(path)
    if unknown := [name for name, _ in model.descriptors if name not in builtin.gauges().columns]:
        raise ExutoireError(
            "The model {path} needs {names}, which Exutoire does not measure. Fit it on the "
            "columns that basins writes, or give such sites to transfer (--targets).",
            path=path,
            names=", ".join(unknown),
        )
    return model


def _number(text: str) -> float:
    try:
        return to_number(text)
    except ValueError:
        return np.nan


def _tc(text: str) -> str | float:
    if plain(text) in ("tree", *FORMULAS):
        return plain(text)
    if not 1 / 60 <= (hours := _number(text.removesuffix("h"))) <= 240:
        raise ExutoireError(
            "“{text}” is not a time of concentration. Give hours, up to 240, or one of: {names}.",
            text=text,
            names=", ".join(("tree", *FORMULAS)),
        )
    return hours


def _coefficient(text: str) -> float:
    if not 0.01 <= (value := _number(text)) <= 1:
        raise ExutoireError(
            "“{text}” is not a runoff coefficient. Give one between 0.01 and 1.", text=text
        )
    return value


def _periods(text: str | None) -> np.ndarray:
    further = np.array([_number(word) for word in re.findall(r"[^\s,;]+", text or "")])
    if not np.all((further >= 2) & (further <= 350)) or len(further) > 50:
        raise ExutoireError(
            "The methods hold for return periods of 2 to 350 years, not for “{text}”. "
            "Give years in that range.",
            text=text,
        )
    return np.union1d(RETURN_PERIODS, further)
