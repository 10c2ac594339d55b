"""Long work: deadlines, workers, and progress bars that appear only when a run is long."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import joblib
from tqdm import tqdm

T = TypeVar("T")

QUIET_SECONDS = 1.5


class OutOfTime(Exception):
    """The deadline has passed. Whoever set it keeps what was found so far."""


def check_deadline(deadline: float) -> None:
    """Raise `OutOfTime` once `time.monotonic()` is past `deadline`."""
    if time.monotonic() > deadline:
        raise OutOfTime


def bar(title: str, total: float | None, done: int = 0) -> tqdm:
    """Return a bar on standard error, which KSUB_PROGRESS=0 in the environment turns off."""
    off = os.environ.get("KSUB_PROGRESS") == "0"
    stay = "ipykernel" in sys.modules  # in a notebook, a cleared bar leaves an empty red box
    return tqdm(desc=title, total=total, initial=done, delay=QUIET_SECONDS, leave=stay, disable=off)


def progress(items: Iterable[T], title: str, total: int | None = None) -> Iterator[T]:
    """Yield `items`. The clock starts after the first, so compiling does not bring up a bar."""
    stream = iter(items)
    for first in stream:
        yield first
        break
    for second in stream:
        with bar(title, total, done=1) as shown:
            yield second
            shown.update()
            for item in stream:
                yield item
                shown.update()


def in_parallel(
    work: Callable[[Any], T], jobs: Sequence[Any], title: str, n_jobs: int | None, threads: bool
) -> Iterator[T]:
    """Yield `work(job)` for each job in order, on whichever backend joblib is set to."""
    options: dict[str, Any] = {"n_jobs": n_jobs, "prefer": "threads" if threads else None}
    try:
        pool = joblib.Parallel(return_as="generator", **options)
    except ValueError:  # The multiprocessing backend cannot stream, nor pickle a lambda itself.
        pool = joblib.Parallel(**options)
        work = joblib.wrap_non_picklable_objects(work)
        jobs = [joblib.wrap_non_picklable_objects(job, keep_wrapper=False) for job in jobs]
    return progress(pool(map(joblib.delayed(work), jobs)), title, len(jobs))


def slices(count: int, title: str, deadline: float = float("inf")) -> Iterator[tuple[int, int]]:
    """Cut `range(count)` into (start, stop) pieces that each take a fraction of a second.

    Compiled code cannot be interrupted, so Ctrl-C, the bar and the deadline act between pieces.
    """
    start, size = min(count, 16), 32
    yield 0, start
    if start == count:
        return
    with bar(title, count, done=start) as shown:
        while start < count:
            check_deadline(deadline)
            began, stop = time.monotonic(), min(count, start + size)
            yield start, stop
            shown.update(stop - start)
            size = min(2 * size, 4096) if time.monotonic() - began < 0.05 else max(1, size // 2)
            start = stop
