"""The maxima of each duration at the gauges fit for a flood-duration-frequency study."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import ExutoireError, SiteError, check_site_count, none_succeeded
from ..io.layers import Layers
from ..io.series import read_records
from ..language import tr
from ..progress import advance
from ..regional.qdf import Floods
from ..station_options import QdfOptions
from ..statistics.fitting import check_sample
from ..statistics.maxima import Record, Season
from .descriptors import AREAS, read_sites
from .maxima import maxima_of
from .settings import parse_season, wanted_by, whole_numbers

DAYS = [1, 5, 7, 9, 13, 15]
MOST_GAUGES = 200


def read_floods(
    paths: list[str], table: str | Path | None, options: QdfOptions
) -> tuple[Floods, pd.DataFrame, Layers, list[str]]:
    """The floods, the gauges' characteristics, the tables of maxima, and remarks."""
    days = whole_numbers(options["days"], 1, 120) or DAYS
    if len(days) < 2:
        raise ExutoireError("A curve needs two durations or more. Give some, such as 1,3,7.")
    season = parse_season(options["season"]) if options["season"] else None
    given = read_sites(table) if table else pd.DataFrame()
    advance(0, tr("Reading the inputs"))
    records, notices = read_records(paths, wanted_by(options))
    check_site_count(len(records), MOST_GAUGES)
    series, sites, maxima, dropped = {}, {}, [], []
    for record in records:
        longitude, latitude = record.position or (np.nan, np.nan)
        site = {"lon": longitude, "lat": latitude}
        if not given.columns.isin(AREAS[1:]).any() and record.area_km2:
            site["area_km2"] = record.area_km2
        if record.station in given.index:
            site |= given.loc[record.station].dropna()
        try:
            _check(record, options)
            found = maxima_of(
                [record], season or _spring(site["lat"]), days, False, options["missing_pct"], []
            )
            dropped.append(found.dropped)
            series[record.station] = _by_year(found.table, len(days), options)
        except ExutoireError as error:
            notices.append(f"{record.station}: " + str(error).removeprefix(f"{record.station}: "))
            continue
        sites[record.station] = site
        maxima.append(found.table[found.table["year"].isin(series[record.station].index)])
    if not series:
        raise none_succeeded(notices[-10:])
    years = np.unique(np.concatenate([each.index for each in series.values()]))
    flows = np.array([each.reindex(years).to_numpy(float) for each in series.values()])
    layers = {"maxima": pd.concat(maxima), "dropped": pd.concat(dropped)}
    floods = Floods(np.array(days, float), years.astype(float), flows)
    return floods, pd.DataFrame.from_dict(sites, orient="index"), layers, notices


def _check(record: Record, options: QdfOptions) -> None:
    if record.unit not in ("m³/s", "") or record.variable.endswith("_mm"):
        raise SiteError("This is not a record of flow in m³/s. Check the file, or give --column.")
    if record.regulated and not options["regulated"]:
        raise SiteError("The river is regulated, and was left out. To keep it, give --regulated.")


def _spring(latitude: float) -> Season:
    """Snow melts later to the north (Javelle et al. 2003)."""
    if np.isnan(latitude):
        raise SiteError(
            "The spring depends on latitude, which is not known. Give --season, or lon and lat."
        )
    return Season((1, 1), (5, 31) if latitude < 45 else (6, 30) if latitude <= 50 else (7, 31))


def _by_year(maxima: pd.DataFrame, durations: int, options: QdfOptions) -> pd.DataFrame:
    """The years that have a flood at every duration."""
    within = maxima["year"].between(options["first_year"] or 0, options["last_year"] or 9999)
    flows = maxima[within].pivot(index="year", columns="duration_h", values="value")
    flows = flows[(flows > 0).sum(axis=1) == durations]
    if len(flows) < options["least_years"]:
        raise SiteError(
            "Only {count} years are complete, where {least} are needed.",
            count=len(flows),
            least=options["least_years"],
        )
    check_sample(flows.iloc[:, 0].to_numpy())
    return flows
