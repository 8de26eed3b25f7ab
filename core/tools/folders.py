"""The last step of a tool that writes a folder."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from .declaration import Result

if TYPE_CHECKING:
    from ..io.layers import Layers


def deliver_folder(
    name: str,
    layers: "Layers",
    settings: Mapping[str, object],
    out: str | Path | None,
    notices: list[str],
    html: Callable[["Layers", list[str]], str] | None = None,
    texts: Mapping[str, str] | None = None,
) -> Result:
    """`html` makes the report; `texts` are further files, by name."""
    from ..io.folders import write_folder
    from ..io.layers import provenance

    layers = layers | {"provenance": provenance(name, settings)}
    if out:
        write_folder(Path(out), name, layers, html(layers, notices) if html else None, texts)
    return Result(Path(out) if out else None, layers, tuple(notices))
