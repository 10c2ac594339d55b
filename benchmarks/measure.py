"""Timing, and the rows of the report."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Row(NamedTuple):
    """One measurement."""

    work: str
    measured: str


def timed(work: Callable[[], T], repeats: int = 9, warm: bool = True) -> tuple[float, T]:
    """Return the median seconds of `repeats` calls, after one to `warm` up, and the result."""
    seconds = []
    if warm:
        work()
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def show(seconds: float) -> str:
    """Format a duration."""
    return f"{1000 * seconds:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def check_comparable(ours: float, theirs: float, tolerance: float) -> None:
    """Refuse to compare the times of runs that did different jobs."""
    if abs(ours - theirs) > tolerance * theirs:
        raise SystemExit(f"the compared runs reach {ours} and {theirs}, which are not comparable")
