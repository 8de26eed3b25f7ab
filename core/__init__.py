"""Flood flows of small basins, from a DEM and an outlet.

The names below are the public interface; every other module may change.
"""

from .errors import ExutoireError
from .tools.declaration import Result
from .tools.flows import basins, estimate, export, floods
from .tools.regions import idf, qdf, region, transfer
from .tools.runoff import calibrate, ensemble, simulate
from .tools.series import frequency, maxima, thaw
from .tools.terrain import crossings, network, streams
from .version import VERSION as __version__

__all__ = [
    "ExutoireError",
    "Result",
    "__version__",
    "basins",
    "calibrate",
    "crossings",
    "ensemble",
    "estimate",
    "export",
    "floods",
    "frequency",
    "idf",
    "maxima",
    "network",
    "qdf",
    "region",
    "simulate",
    "streams",
    "thaw",
    "transfer",
]
