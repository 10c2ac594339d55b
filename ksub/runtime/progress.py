"""Long work: deadlines, interrupts, and progress bars that appear only in a long run."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from itertools import islice
from typing import Any, TypeVar

T = TypeVar("T")

DEADLINE = ContextVar("deadline", default=float("inf"))  # for `maximize`; see `until`
QUIET_SECONDS = 1.5
LOG_SECONDS = 20  # at least so long between two lines of progress, where there is no terminal
_logged_at = float("-inf")
announcement: list[str] = []  # printed when compiling begins, if a command or notebook has set it
_stops = (0, 0.0, 0.0)  # how many hold the clock, since when, and the seconds held before that
_lock = threading.Lock()
_this_thread = threading.local()


def clock() -> float:
    """Return seconds on a clock that stands still while ksub compiles its code, for deadlines.

    Otherwise the first run on a machine would spend its time limit on compiling, and find nothing.
    """
    holders, since, lost = _stops
    return (since if holders else time.monotonic()) - lost


@contextmanager
def stopped_clock() -> Iterator[None]:
    """Stop `clock` during a block. Blocks of several threads may overlap."""
    _count_stops(1)
    try:
        yield
    finally:
        _count_stops(-1)


def _count_stops(change: int) -> None:
    global _stops
    with _lock:
        now = time.monotonic()
        _stops = _stops[0] + change, now, now - clock()


def stopwatch() -> float:
    """Return seconds for timing a run. Unlike `clock`, it also leaves out loading compiled code."""
    return time.perf_counter() - getattr(_this_thread, "untimed", 0.0)


@contextmanager
def untimed() -> Iterator[None]:
    """Stop this thread's `stopwatch` during a block."""
    reading = stopwatch()
    try:
        yield
    finally:
        _this_thread.untimed = time.perf_counter() - reading


@cache
def announce_compiling(message: str) -> None:
    """Have `message` explain the wait, the first time that ksub compiles."""
    announcement[:] = [message]


class OutOfTime(Exception):
    """The deadline has passed. Whoever set it keeps what was found so far."""


def check_deadline(deadline: float) -> None:
    """Raise `OutOfTime` once `clock()` is past `deadline`."""
    if clock() > deadline:
        raise OutOfTime


@contextmanager
def until(deadline: float) -> Iterator[None]:
    """Leave a block early if `maximize`, or a `check_deadline` in it, is past `deadline`."""
    before = DEADLINE.set(deadline)
    try:
        with suppress(OutOfTime):
            yield
    finally:
        DEADLINE.reset(before)


@contextmanager
def carrying(so_far: Callable[[Any], Any]) -> Iterator[None]:
    """Give a KeyboardInterrupt from a block the attribute `result`: the best that was found.

    `so_far` gets what an inner block has attached, or None. It must not query a user's function,
    which may be the very thing that took too long.
    """
    try:
        yield
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["result"] = so_far(vars(interrupt).pop("result", None))
        raise


def is_quiet() -> bool:
    """Tell whether KSUB_PROGRESS=0 turns the signs of progress off, or they have nowhere to go."""
    has_no_stream = sys.stderr is None or getattr(sys.stderr, "closed", False)  # as under pythonw
    return has_no_stream or os.environ.get("KSUB_PROGRESS") == "0"


def note_on_stderr(line: str) -> None:
    """Print a sign of progress. That nobody reads it any more is no reason to stop the work."""
    with suppress(OSError):
        print(line, file=sys.stderr, flush=True)


def _is_terminal(stream: Any) -> bool:
    return hasattr(stream, "isatty") and stream.isatty()


class Bar:
    """A bar on standard error that appears once the work has proved long."""

    def __init__(self, title: str, total: float | None, done: int = 0) -> None:
        self.title = title
        self.total = total
        self.done = done
        self.began = clock()
        self.shown: Any = None
        self.next_line = 0.0

    def update(self, more: int = 1, note: str = "") -> None:
        """Count `more` units of work as done."""
        self.done += more
        if self.shown is None and clock() - self.began >= QUIET_SECONDS:
            stay = "ipykernel" in sys.modules  # in a notebook, a cleared bar leaves a red box
            if not (is_quiet() or stay or _is_terminal(sys.stderr)):
                self._log(note)
                return
            with suppress(ImportError):
                from tqdm import tqdm

                self.shown = tqdm(
                    None, self.title, self.total, stay, initial=self.done, disable=is_quiet()
                )
        elif self.shown is not None:
            self.shown.set_postfix_str(note, refresh=False)
            self.shown.update(more)

    def _log(self, note: str) -> None:
        """Write a line now and then, as a log file would keep every state of a bar."""
        global _logged_at
        seconds = clock() - self.began
        if seconds >= self.next_line and clock() - _logged_at >= LOG_SECONDS:
            done = f"{self.done:,}/{self.total:,.0f}" if self.total else f"{self.done:,}"
            line = f"{self.title}: {done} after {seconds:.0f} s"
            note_on_stderr(f"{line}, {note}" if note else line)
            self.next_line = 2 * seconds
            _logged_at = clock()

    def __enter__(self) -> "Bar":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Take the bar down, if it has appeared."""
        if self.shown is not None:
            self.shown.close()


def progress(items: Iterable[T], title: str, total: int | None = None) -> Iterator[T]:
    """Yield `items`. The clock starts after the first, so compiling does not bring up a bar."""
    stream = iter(items)
    yield from islice(stream, 1)
    with Bar(title, total, done=1) as shown:
        for item in stream:
            yield item
            shown.update()


def slices(
    count: int, title: str, deadline: float = float("inf"), first: int = 16
) -> Iterator[tuple[int, int]]:
    """Cut `range(count)` into (start, stop) pieces that each take a fraction of a second.

    Compiled code cannot be interrupted, so Ctrl-C, the bar and the deadline act between pieces.
    """
    start = min(count, first)
    size = 2 * first
    yield 0, start
    if start == count:
        return
    with Bar(title, count, done=start) as shown:
        while start < count:
            check_deadline(deadline)
            began = clock()
            stop = min(count, start + size)
            yield start, stop
            shown.update(stop - start)
            size = min(2 * size, 4096) if clock() - began < 0.05 else max(1, size // 2)
            start = stop
