"""Tools that study the record of a station."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from ..station_options import (
    FrequencyOptions,
    IdfOptions,
    MaximaOptions,
    RegionOptions,
    ThawOptions,
)
from .declaration import Result, tool
from .parameters import Folder, MaximaFiles, RainFiles, RegionFiles, SeriesFiles, TemperatureFiles

if TYPE_CHECKING:
    from ..io.layers import Layers


@tool()
def maxima(series: SeriesFiles, *, out: Folder = None, **options: Unpack[MaximaOptions]) -> Result:
    """Annual maxima.

    Takes the maxima of each year or season from a record, and lists the years that it drops.
    """
    from ..io.layers import provenance
    from ..jobs.maxima import maxima_of_files

    found = maxima_of_files(_paths(series), options)
    layers = {
        "maxima": found.table,
        "dropped": found.dropped,
        "provenance": provenance("maxima", {"series": series, **options}),
    }
    return _deliver("maxima", layers, None, series, out, found.notices)


@tool("stations")
def frequency(
    maxima: MaximaFiles, *, out: Folder = None, **options: Unpack[FrequencyOptions]
) -> Result:
    """Frequency analysis.

    Tests each series of maxima, fits fifteen laws, recommends one, and gives quantiles with 95 %
    intervals. It can also fit a GEV that changes with time or a covariate.
    """
    from ..io.layers import provenance
    from ..jobs.frequency import Analyst
    from ..jobs.maxima import read_maxima
    from ..report.analysis import frequency_html

    plain: Any = options | {"season": None, "days": None, "volume": False, "stations": None}
    analyst = Analyst(
        options, read_maxima([options["compare"]], plain).table if options["compare"] else None
    )
    found = read_maxima(_paths(maxima), options, options["covariate"])
    layers, analyses, failures = analyst.run(found.table)
    if len(found.dropped.columns):
        layers |= {"maxima": found.table, "dropped": found.dropped}
    layers["provenance"] = provenance("frequency", {"maxima": maxima, **options})
    notices = found.notices + failures
    report = frequency_html(analyses, layers, notices) if out else None
    return _deliver("frequency", layers, report, maxima, out, notices)


@tool("stations")
def thaw(
    temperatures: TemperatureFiles, *, out: Folder = None, **options: Unpack[ThawOptions]
) -> Result:
    """Winter thaws.

    Gives the temperature of January and February thaws, by duration and return period.
    """
    from ..io.layers import provenance
    from ..jobs.thaw import thaw_layers
    from ..report.analysis import thaw_html

    layers, notices = thaw_layers(_paths(temperatures), options)
    layers["provenance"] = provenance("thaw", {"temperatures": temperatures, **options})
    return _deliver(
        "thaw", layers, thaw_html(layers, notices) if out else None, temperatures, out, notices
    )


@tool("stations")
def region(maxima: RegionFiles, *, out: Folder = None, **options: Unpack[RegionOptions]) -> Result:
    """Regional frequency analysis.

    Tests whether sites form a region, by L-moments, and gives its growth curve and each site's
    quantiles with 95 % intervals.
    """
    from ..io.layers import provenance
    from ..jobs.region import region_layers
    from ..report.region import region_html

    layers, notices = region_layers(_paths(maxima), options)
    layers["provenance"] = provenance("region", {"maxima": maxima, **options})
    return _deliver(
        "region", layers, region_html(layers, notices) if out else None, maxima, out, notices
    )


@tool("stations")
def idf(rain: RainFiles, *, out: Folder = None, **options: Unpack[IdfOptions]) -> Result:
    """IDF curves.

    Gives the depth and intensity of rain by duration and return period, with power laws and
    climate mark-ups. Its table idf.csv can be the IDF curves of floods.
    """
    from ..io.layers import provenance
    from ..jobs.idf import idf_layers
    from ..report.idf import idf_html

    layers, notices = idf_layers(_paths(rain), options)
    layers["provenance"] = provenance("idf", {"rain": rain, **options})
    return _deliver("idf", layers, idf_html(layers, notices) if out else None, rain, out, notices)


def _paths(files: Any) -> list[str]:
    return list(map(str, files))


def _deliver(
    name: str, layers: "Layers", report: str | None, inputs: Any, out: Any, notices: list[str]
) -> Result:
    from ..io.folders import write_folder

    if out:
        write_folder(Path(out), name, layers, report, _paths(inputs))
    return Result(out, layers, tuple(notices))
