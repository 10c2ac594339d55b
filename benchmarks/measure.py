"""Timing, and the rows of the report."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Row(NamedTuple):
    """One measurement, with its target if it has one."""

    work: str
    measured: str
    target: str = ""
    met: bool | None = None


def timed(work: Callable[[], T], repeats: int = 9) -> tuple[float, T]:
    """Return the median seconds of `repeats` warm calls, and the result."""
    result, seconds = work(), []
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
