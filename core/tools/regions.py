"""Tools that pool the records of several stations."""

from typing import Unpack

from ..station_options import IdfOptions, QdfOptions, RegionOptions, TransferOptions
from .declaration import Result, tool
from .folders import deliver_folder
from .parameters import (
    Descriptors,
    FlowFiles,
    Folder,
    GaugeFiles,
    RainFiles,
    RegionFiles,
    Targets,
    paths,
)


@tool("stations")
def region(maxima: RegionFiles, *, out: Folder = None, **options: Unpack[RegionOptions]) -> Result:
    """Regional frequency analysis.

    Tests whether sites form a region, by L-moments, and gives its growth curve and each site's
    quantiles with 95 % intervals.
    """
    from ..jobs.region import region_layers
    from ..report.region import region_html

    layers, notices = region_layers(paths(maxima), options)
    settings = {"maxima": maxima, **options}
    return deliver_folder("region", layers, settings, out, notices, region_html)


@tool("stations")
def idf(rain: RainFiles, *, out: Folder = None, **options: Unpack[IdfOptions]) -> Result:
    """IDF curves.

    Gives the depth and intensity of rain by duration and return period, with power laws and
    climate mark-ups. Its table idf.csv can be the IDF curves of floods.
    """
    from ..jobs.idf import idf_layers
    from ..report.idf import idf_html

    layers, notices = idf_layers(paths(rain), options)
    return deliver_folder("idf", layers, {"rain": rain, **options}, out, notices, idf_html)


@tool("stations")
def transfer(
    gauges: GaugeFiles,
    *,
    targets: Targets = None,
    out: Folder = None,
    **options: Unpack[TransferOptions],
) -> Result:
    """Transfer to ungauged sites.

    Carries the flood quantiles of your own gauges to other sites, by index flood, regression and
    kriging, and judges each by leaving the gauges out in turn. It saves the best for floods.
    """
    from ..io.models import model_text
    from ..jobs.transfer import transfer_layers
    from ..report.transfer import transfer_html

    layers, model, notices = transfer_layers(paths(gauges), targets, options)
    settings = {"gauges": gauges, "targets": targets, **options}
    texts = {"model.json": model_text(model)}
    return deliver_folder("transfer", layers, settings, out, notices, transfer_html, texts)


@tool("stations")
def qdf(
    flows: FlowFiles,
    *,
    descriptors: Descriptors = None,
    targets: Targets = None,
    out: Folder = None,
    **options: Unpack[QdfOptions],
) -> Result:
    """Flood-duration-frequency.

    Gives the spring floods of each duration and return period at gauges and at ungauged sites,
    with and without trends, and compares the variants by leaving the gauges out in turn.
    """
    from ..jobs.qdf import qdf_layers
    from ..report.qdf import qdf_html

    layers, notices = qdf_layers(paths(flows), descriptors, targets, options)
    settings = {"flows": flows, "descriptors": descriptors, "targets": targets, **options}
    return deliver_folder("qdf", layers, settings, out, notices, qdf_html)
