"""Timing work, and showing it as a row of a table."""

import subprocess
import sys
import time
from collections.abc import Callable

# The child reports its own peak: a parent's figure would include what it held when it forked.
_PEAK = (
    "import re; from exutoire.cli import main; main(); "
    "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
)


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def python(*words: object) -> str:
    return subprocess.run(
        [sys.executable, *map(str, words)], check=True, capture_output=True, text=True
    ).stdout


def command(*words: object) -> tuple[float, int]:
    """The seconds and the peak bytes of a whole command."""
    start = time.perf_counter()
    peak_kb = int(python("-c", _PEAK, *words).split()[-1])
    return time.perf_counter() - start, 1024 * peak_kb


def show(title: str, ours: float, other: float, figure: float, target: str) -> None:
    print(f"| {title} | {_time(ours)} | {_time(other)} | {figure:.1f} | {target} |", flush=True)


def _time(time_s: float) -> str:
    return f"{time_s:.2f} s" if time_s >= 0.1 else f"{1000 * time_s:.1f} ms"
