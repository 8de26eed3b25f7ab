"""Finished groups of a batch, kept beside its output so that an interrupted run resumes."""

import hashlib
import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..flags import Flag
from ..io.files import replacing
from ..io.outlets import Site
from ..terrain.grid import Window
from .survey import Survey


@dataclass(frozen=True)
class Checkpoints:
    out: Path | None
    made_of: object  # every input and setting; a change to any makes the files useless

    def load(self, window: Window, sites: list[Site]) -> list[Survey] | None:
        if not self.out:
            return None
        try:
            text = self._file(window, sites).read_text("utf-8")
            return [Survey(**fields) for fields in json.loads(text, object_hook=_decode)]
        except (OSError, ValueError):
            return None

    def save(self, window: Window, sites: list[Site], surveys: list[Survey]) -> None:
        if self.out:
            with replacing(self._file(window, sites)) as file:
                file.write_text(json.dumps(list(map(vars, surveys)), default=_encode), "utf-8")

    def discard(self) -> None:
        if self.out and (folder := Path(f"{self.out}.partial")).is_dir():
            for file in folder.glob("group_*.json"):
                file.unlink()
            for draft in folder.glob(".group_*.tmp"):  # of a run that was killed
                shutil.rmtree(draft, ignore_errors=True)
            if not any(folder.iterdir()):
                folder.rmdir()

    def _file(self, window: Window, sites: list[Site]) -> Path:
        text = json.dumps([self.made_of, window, list(map(vars, sites))], default=_encode)
        return Path(
            f"{self.out}.partial", f"group_{hashlib.sha256(text.encode()).hexdigest()[:24]}.json"
        )


def _encode(value: Any) -> Any:
    if isinstance(value, Flag):
        return {"$flag": value.code, "values": value.values}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):  # in one call: a basin has hundreds of lines
        return {"$wkb": [each.hex() for each in shapely.to_wkb(value)]}
    return {"$wkb": shapely.to_wkb(value).hex()}


def _decode(fields: dict[str, Any]) -> Any:
    if "$flag" in fields:
        return Flag(fields["$flag"], **fields["values"])
    return shapely.from_wkb(np.array(fields["$wkb"], object)) if "$wkb" in fields else fields
