"""Tools that simulate flows, or study simulated ones."""

from typing import Unpack

from ..runoff_options import CalibrationOptions, EnsembleOptions, RunoffOptions
from .declaration import Result, tool
from .folders import deliver_folder
from .parameters import Folder, ForcingFile, MemberFiles, ModelParameters, paths


@tool()
def simulate(
    forcing: ForcingFile,
    *,
    params: ModelParameters,
    out: Folder = None,
    **options: Unpack[RunoffOptions],
) -> Result:
    """Simulate flows.

    Runs a GR rainfall-runoff model, with snow if asked, on present or future weather, and gives
    the flows and their flood quantiles.
    """
    from ..jobs.runoff import simulation_layers
    from ..report.runoff import runoff_html

    layers, notices = simulation_layers(str(forcing), str(params), options)
    settings = {"forcing": forcing, "params": params, **options}
    return deliver_folder("simulate", layers, settings, out, notices, runoff_html)


@tool()
def calibrate(
    forcing: ForcingFile, *, out: Folder = None, **options: Unpack[CalibrationOptions]
) -> Result:
    """Calibrate a rainfall-runoff model.

    Finds the parameters that best give the first half of the observed flows, scores them on the
    second, and sets the simulated floods beside the observed ones.
    """
    from ..jobs.runoff import calibration_layers
    from ..report.runoff import runoff_html

    layers, notices = calibration_layers(str(forcing), options)
    settings = {"forcing": forcing, **options}
    return deliver_folder("calibrate", layers, settings, out, notices, runoff_html)


@tool("stations")
def ensemble(
    members: MemberFiles, *, out: Folder = None, **options: Unpack[EnsembleOptions]
) -> Result:
    """Climate ensemble.

    Gives the change of flood quantiles in simulated flows, by season, scenario and horizon, with
    one vote for each climate model. Its table changes.csv can be a scenario of floods.
    """
    from ..jobs.ensemble import ensemble_layers
    from ..report.ensemble import ensemble_html

    layers, notices = ensemble_layers(paths(members), options)
    settings = {"members": members, **options}
    return deliver_folder("ensemble", layers, settings, out, notices, ensemble_html)
