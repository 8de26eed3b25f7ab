"""Tools that study the record of a station."""

from functools import partial
from typing import Unpack

from ..station_options import FrequencyOptions, MaximaOptions, ThawOptions
from .declaration import Result, tool
from .folders import deliver_folder
from .parameters import Folder, MaximaFiles, SeriesFiles, TemperatureFiles, paths


@tool()
def maxima(series: SeriesFiles, *, out: Folder = None, **options: Unpack[MaximaOptions]) -> Result:
    """Annual maxima.

    Takes the maxima of each year or season from a record, and lists the years that it drops.
    """
    from ..jobs.maxima import maxima_of_files

    found = maxima_of_files(paths(series), options)
    layers = {"maxima": found.table, "dropped": found.dropped}
    return deliver_folder("maxima", layers, {"series": series, **options}, out, found.notices)


@tool("stations")
def frequency(
    maxima: MaximaFiles, *, out: Folder = None, **options: Unpack[FrequencyOptions]
) -> Result:
    """Frequency analysis.

    Tests each series of maxima, fits fifteen laws, recommends one, and gives quantiles with 95 %
    intervals. It can also fit a GEV that changes with time or a covariate.
    """
    from ..jobs.frequency import frequency_layers
    from ..report.frequency import frequency_html

    layers, analyses, notices = frequency_layers(paths(maxima), options)
    html = partial(frequency_html, analyses)
    return deliver_folder("frequency", layers, {"maxima": maxima, **options}, out, notices, html)


@tool("stations")
def thaw(
    temperatures: TemperatureFiles, *, out: Folder = None, **options: Unpack[ThawOptions]
) -> Result:
    """Winter thaws.

    Gives the temperature of January and February thaws, by duration and return period.
    """
    from ..jobs.thaw import thaw_layers
    from ..report.thaw import thaw_html

    layers, notices = thaw_layers(paths(temperatures), options)
    settings = {"temperatures": temperatures, **options}
    return deliver_folder("thaw", layers, settings, out, notices, thaw_html)
