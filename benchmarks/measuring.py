"""How every benchmark times its work and reports a row. Import it first: it sets one thread."""

import json
import os
import time
import tracemalloc
from collections.abc import Callable
from typing import TypeVar

for _library in ("OPENBLAS", "OMP", "MKL", "NUMBA", "OPENTURNS"):
    os.environ[f"{_library}_NUM_THREADS"] = "1"

T = TypeVar("T")


def timed(work: Callable[[], T], repeats: int = 3, wall: bool = False) -> tuple[float, T]:
    """The least processor time (or wall time) of several runs, and the last run's answer."""
    clock = time.perf_counter if wall else time.process_time
    best = float("inf")
    for _ in range(repeats):
        start = clock()
        answer = work()
        best = min(best, clock() - start)
    return best, answer


def peak_memory(work: Callable[[], object]) -> float:
    """The most megabytes that Python and numpy held at once, beyond what they held before."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def report(work: str, against: str, measured: str, target: str, met: bool, agreement: str) -> None:
    """Print one row for `benchmarks/run.py`. `agreement` says how near the two answers are."""
    row = {"work": work, "against": against, "measured": measured, "target": target}
    print("ROW", json.dumps(row | {"met": bool(met), "agreement": agreement}), flush=True)


def require(agrees: bool, what: str) -> None:
    """A ratio means nothing if the answers differ."""
    if not agrees:
        raise SystemExit(f"The answers do not agree: {what}")
