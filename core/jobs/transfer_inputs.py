"""The flood quantiles and the characteristics of the user's gauges."""

import numpy as np
import pandas as pd

from ..errors import ExutoireError, SiteError, check_site_count
from ..io import gauges as tables
from ..io.series import series_table
from ..language import later, tr
from ..regional.growth import fit_growth
from ..regional.model import Gauges
from ..regional.pooling import ratios_of
from ..station_options import TransferOptions
from ..statistics.fitting import check_sample
from . import descriptors
from .samples import given_maxima
from .settings import periods_of

PERIODS = "2,5,10,20,25,50,100,350"
MOST_GAUGES = 1500
FEWEST_YEARS, USUAL_YEARS = 10, 25.0


def read_gauges(
    paths: list[str], options: TransferOptions, notices: list[str]
) -> tuple[pd.DataFrame, Gauges]:
    """Characteristics and flows, which may be in separate files; the first to give a value wins."""
    asked = periods_of(options["return_periods"], PERIODS)
    sites, flows = pd.DataFrame(columns=["lon", "lat", "years"], dtype=float), pd.DataFrame()
    for path in paths:
        table = tables.basins_table(path, tables.COLUMNS)
        if table.has("return_period"):
            own_sites, own_flows = pd.DataFrame(), tables.quantiles_of(table)
        elif table.has("year") or table.has("date"):
            own_sites, own_flows = _from_maxima(path, asked, options, notices)
        else:
            own_sites, own_flows = tables.numbers_of(table), tables.quantiles_of(table)
        sites, flows = _joined(sites, own_sites), _joined(flows, own_flows)
    if flows.empty:
        raise ExutoireError(
            "The gauges have no flows. Give columns such as q2 and q100, the summary.csv of "
            "frequency, or a table of maxima."
        )
    # Beyond 1,000 years, a gauge's quantile says more of its law than of its river.
    usable = [period for period in sorted(flows) if 1 < period <= 1000]
    periods = asked if options["return_periods"] or not usable else np.array(usable)
    if absent := [f"{period:g}" for period in periods if period not in flows]:
        raise ExutoireError(
            "The gauges have no flows of {periods} years. Add them, or ask for others.",
            periods=", ".join(absent),
        )
    sites, flows = sites.align(flows[periods], axis=0)
    faults = {
        later("Left out for want of flows: {names}."): flows.isna().any(axis=1),
        later("Left out for want of an area: {names}."): ~(
            sites[descriptors.area_column(sites)] > 0
        ),
        later("Left out, as their flows are zero or fall with the return period: {names}."): (
            (flows <= 0) | (flows.diff(axis=1) < 0)
        ).any(axis=1),
    }
    kept = pd.Series(True, sites.index)
    for sentence, found in faults.items():
        if (found & kept).any():
            notices.append(tr(sentence, names=", ".join(sites.index[found & kept][:20])))
        kept &= ~found
    sites, flows = sites[kept], flows[kept]
    descriptors.check_count(len(sites))
    check_site_count(len(sites), MOST_GAUGES)
    if not (sites["years"] > 0).all():
        notices.append(tr("Not every gauge has a column years, so all weigh the same."))
        sites = sites.assign(years=USUAL_YEARS)
    columns = descriptors.arrays_of(sites)
    ids = sites.index.to_numpy(object)
    return sites, Gauges(ids, columns, columns["years"], periods, flows.to_numpy(float))


def _joined(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    return first.combine_first(second)[list(dict.fromkeys([*first, *second]))]


def _from_maxima(
    path: str, periods: np.ndarray, options: TransferOptions, notices: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A GEV by L-moments at each gauge, as in the 2023 report."""
    maxima = given_maxima(
        series_table(path), options["column"], options["date_order"], None, notices
    )
    sites, flows = {}, {}
    for station, own in maxima.groupby("station", sort=False):
        values = own["value"].to_numpy(float) * tables.per_m3s(own["unit"].iloc[0], path)
        if len(values) > 1.5 * own["year"].nunique():
            raise ExutoireError(
                "{path} has several values a year for {name}. Give the maxima of one season and "
                "duration.",
                path=path,
                name=station,
            )
        try:
            if len(values) < FEWEST_YEARS:
                raise SiteError(
                    "Only {count} years are complete, where {least} are needed.",
                    count=len(values),
                    least=FEWEST_YEARS,
                )
            check_sample(values)
        except SiteError as error:
            notices.append(f"{station}: {error}")
            continue
        mean, l_cv, l_skew, _ = ratios_of(values)
        curve = mean * fit_growth("GEV", l_cv, l_skew).at(1 - 1 / periods)
        flows[station] = dict(zip(periods, curve, strict=True))
        sites[station] = {"years": len(values), **own.iloc[-1][["lon", "lat"]]}
    return pd.DataFrame(sites, dtype=float).T, pd.DataFrame(flows, dtype=float).T
