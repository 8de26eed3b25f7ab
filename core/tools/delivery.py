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
    from ..io.files import swapping, workshop
    from ..io.layers import merged, provenance

    advance(0.9, tr("Writing the results"))
    path = Path(out) if out else None
    layers = layers | {"provenance": provenance(name, settings)}
    if append and path and geopackage.check_target(path, ()):
        if "basins" not in (earlier := geopackage.read_result(path)):
            raise ExutoireError("{path} holds no basins to add to. Choose another file.", path=path)
        layers = merged(earlier, layers)
    with ExitStack() as stack, ExitStack() as draft:
        if report:
            from ..report.document import report_html

            page = stack.enter_context(workshop(report)) / report.name
            page.write_text(report_html(layers), "utf-8")
        if path:
            draft.enter_context(geopackage.drafting(path, layers))
        if report:  # which is put back if the layers cannot then take their place
            stack.enter_context(swapping({report: page}, page.parent))
    advance(1, tr("Done"))
    return Result(path, layers, tuple(notices))
