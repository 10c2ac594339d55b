"""Holds back Ctrl-C where an exception would do harm, as while numba compiles for us.

LLVM calls back into Python, and an exception that is raised in such a call is lost.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@contextmanager
def held_signals() -> Iterator[Callable[[], None]]:
    """Keep signals waiting until the block ends, or until the yielded function is called."""
    ours = SIGNALS if threading.current_thread() is threading.main_thread() else []
    current = {number: signal.getsignal(number) for number in ours}
    handlers = {number: handler for number, handler in current.items() if callable(handler)}
    waiting: list[int] = []

    def deliver() -> None:
        for number in waiting[:1]:
            waiting.clear()
            handlers[number](number, None)

    try:
        for number in handlers:
            signal.signal(number, lambda received, _: waiting.append(received))
        yield deliver
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        deliver()
