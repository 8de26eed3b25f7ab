"""The benchmarks of `docs/performance.md`: all of them, or those named as arguments."""

import sys
import tempfile
from pathlib import Path

from exutoire.jobs.rehearsal import rehearse

from . import basins, fits, runoff, scale

GROUPS = {"basins": basins.run, "fits": fits.run, "runoff": runoff.run, "scale": scale.run}


def main() -> None:
    rehearse()
    print("| Benchmark | Exutoire | Other | Ratio | Target |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or GROUPS:
        with tempfile.TemporaryDirectory() as folder:
            GROUPS[name](Path(folder))


if __name__ == "__main__":
    main()
