"""The first and last steps of a tool that writes a GeoPackage."""

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import ExutoireError
from ..language import tr
from ..progress import advance
from .declaration import TOOLS, Result

if TYPE_CHECKING:
    from ..io.layers import Layers


def prepare(name: str, out: str | Path | None) -> None:
    """Refuse an output that cannot be written before the work, not after it."""
    from ..io.files import workshop
    from ..io.geopackage import check_target

    if out:
        check_target(Path(out), (*TOOLS[name].layers, "provenance"))
        if Path(out).parent.exists():
            with workshop(Path(out)):
                pass


def deliver(
    name: str,
    layers: "Layers",
    settings: Mapping[str, object],
    out: str | Path | None,
    notices: list[str],
    append: bool = False,
    report: Path | None = None,
) -> Result:
    from ..io import geopackage
    from ..io.files import replacing
    from ..io.layers import merged, provenance

    advance(0.9, tr("Writing the results"))
    path = Path(out) if out else None
    layers = layers | {"provenance": provenance(name, settings)}
    if append and path and geopackage.check_target(path, ()):
        if "basins" not in (earlier := geopackage.read_result(path)):
            raise ExutoireError("{path} holds no basins to add to. Choose another file.", path=path)
        layers = merged(earlier, layers)
    with ExitStack() as stack:  # the report takes its place only if the layers do
        if report:
            from ..report.document import report_html

            stack.enter_context(replacing(report)).write_text(report_html(layers), "utf-8")
        if path:
            geopackage.write_result(path, layers)
    advance(1, tr("Done"))
    return Result(path, layers, tuple(notices))
