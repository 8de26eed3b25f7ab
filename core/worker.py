"""The engine as the QGIS plugin runs it: one JSON object a line, on stdin and stdout.

It first says {"ready": version}. To {"call": name, "arguments": {...}} it answers with any number
of {"progress": fraction, "step": text}, then {"result": {...}} or {"error": message}.
"""

import _thread
import json
import os
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import process
from .errors import ExutoireError
from .language import speaking, tr
from .progress import listening
from .tools.declaration import TOOLS
from .version import VERSION

MOST_NOTICES = 200
GRACE_S = 3


def describe(results: str, site: str, scenario: str, horizon: str, width_px: int) -> dict[str, Any]:
    """What the dock shows of a basin, and the settings that would make it again."""
    from .io.geopackage import read_result
    from .io.layers import settings_of
    from .report.document import panels

    layers = read_result(Path(results))
    shown = panels(layers, site, scenario, horizon, width_px)
    run = layers["outlets"].set_index("id").loc[site, "run"]
    return {**shown, "settings": settings_of(layers, run)}


def edit(results: str, site: str, name: str | None = None) -> dict[str, Any]:
    """Rename a site of a study, or with no `name` remove it."""
    from .io.geopackage import read_result, write_result
    from .io.layers import renamed, selected

    layers = read_result(Path(results))
    others = [each for each in layers["outlets"]["id"] if each != site]
    write_result(
        Path(results), selected(layers, others) if name is None else renamed(layers, site, name)
    )
    return {}


def warm_up() -> dict[str, Any]:
    """Load the libraries and compile the kernels before the first click; lists the IDF stations."""
    from .io.builtin import idf_stations
    from .jobs.rehearsal import rehearse
    from .report import document  # noqa: F401

    rehearse()
    return {"stations": sorted(curves.name for curves in idf_stations().curves)}


SERVICES: dict[str, Callable[..., dict[str, Any]]] = {
    "describe": describe,
    "edit": edit,
    "warm_up": warm_up,
}


def answer(call: str, arguments: dict[str, Any]) -> dict[str, Any]:
    if call in SERVICES:
        return SERVICES[call](
            **{name: value for name, value in arguments.items() if name != "lang"}
        )
    result = TOOLS[call].run(**arguments)
    warnings = result.layers.get("warnings") if call != "export" else None
    cautions = (
        [] if warnings is None else [f"{row.id}: {row.message}" for row in warnings.itertuples()]
    )
    return {
        "path": str(result.path),
        "layers": {name: len(table) for name, table in result.layers.items()},
        "notices": result.notices[:MOST_NOTICES],
        "warnings": cautions[:MOST_NOTICES],
    }


def main() -> None:
    # Whatever a library prints goes to the log, not into the answers.
    answers = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)
    # On Windows, a read that waits on the standard input can block the loading of a library.
    lines = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    process.set_up()
    inbox: queue.Queue[bytes] = queue.Queue()

    def send(**message: Any) -> None:
        print(json.dumps(message), file=answers, flush=True)

    def listen() -> None:
        """A closed input means that QGIS is gone: stop, even in the middle of a job."""
        for line in lines:
            inbox.put(line)
        if os.name == "nt":  # where os.kill leaves no time to remove the drafts
            _thread.interrupt_main()
            inbox.put(b"")  # wakes an idle engine
        else:
            os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(GRACE_S)
        os._exit(1)

    try:
        threading.Thread(target=listen, daemon=True).start()
        send(ready=VERSION)
        while True:
            request = json.loads(inbox.get())
            arguments = request["arguments"]
            with (
                speaking(arguments.get("lang")),
                listening(lambda share, step: send(progress=share, step=step)),
            ):
                try:
                    send(result=answer(request["call"], arguments))
                except ExutoireError as error:
                    send(error=str(error))
                except Exception as error:
                    message = tr(
                        "Fault in the engine ({reason}). Please report it with the log.",
                        reason=repr(error),
                    )
                    send(error=message, trace=traceback.format_exc())
    except (KeyboardInterrupt, BrokenPipeError):
        sys.exit(0)


if __name__ == "__main__":
    main()
