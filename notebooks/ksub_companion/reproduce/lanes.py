"""Two lanes of notebooks, each with one kernel, since loading the libraries takes seconds."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import get_ident
from typing import Any

import joblib
import psutil
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync

from ksub.runtime.interrupts import held_signals
from ksub_companion.reproduce.ownership import MEASURING, OVERVIEW, number_of

# The first notebook compiles for all, while those that need little compiled code run beside it.
# Then come the long ones, so that both lanes end together.
ORDER = "03", "06", "07", "08", "09", "04", "01", "02", "10", "05", "00a", "00", "11"
KERNEL_BYTES = 700e6


def side_by_side(work: Callable[[Path], None], paths: list[Path]) -> None:
    """Call `work` on each notebook, two at a time if they fit; stop all kernels if one fails."""
    lanes = max(
        1, min(2, joblib.cpu_count(), int(psutil.virtual_memory().available / KERNEL_BYTES))
    )
    waiting = sorted(paths, key=lambda path: (*ORDER, number_of(path)).index(number_of(path)))
    running: dict[Future[None], Path] = {}
    others = set(psutil.Process().children(recursive=True))
    # An interrupt inside `wait` can leave a lock taken, and a thread would then never end.
    with held_signals() as deliver, ThreadPoolExecutor(lanes) as threads:
        try:
            while waiting or running:
                measuring = MEASURING & {*map(number_of, [*waiting, *running.values()])}
                ready = [x for x in waiting if not (measuring and number_of(x) == OVERVIEW)]
                for path in ready[: lanes - len(running)]:
                    running[threads.submit(work, path)] = waiting.pop(waiting.index(path))
                finished = wait(running, 0.1, FIRST_COMPLETED).done
                deliver()  # first, since Ctrl-C may be what has ended a kernel
                for done in finished:
                    del running[done]
                    done.result()
        finally:
            while running and wait(running, 0.1).not_done:
                logging.disable()  # the cause is known, and the kernels' deaths are no news
                for child in set(psutil.Process().children(recursive=True)) - others:
                    with suppress(psutil.Error):
                        child.kill()
            logging.disable(logging.NOTSET)


class SharedKernel(AsyncKernelManager):
    """A kernel that runs one notebook after another. Each connects to it as a new client."""

    latest: Any = None

    def client(self, **options: Any) -> Any:
        if self.latest:
            self.latest.stop_channels()
        self.latest = super().client(**options)
        return self.latest

    def forget_variables(self, **_: Any) -> None:
        """Let a notebook see nothing of the one before it.

        The kernel works in order. So we do not wait for its reply, which a dead one never sends.
        """
        self.latest.execute("%reset_selective -f .", silent=True)

    def close(self) -> None:
        """End the kernel, unless it has died or never started, and remove its files."""
        is_alive = run_sync(self.is_alive)()
        run_sync(self.shutdown_kernel if is_alive else self.cleanup_resources)()
        if self.latest:
            self.latest.stop_channels()


@contextmanager
def shared_kernels() -> Iterator[Callable[[], SharedKernel]]:
    """Give a block a function that returns the kernel of the calling thread."""
    kernels = defaultdict[int, SharedKernel](SharedKernel)
    try:
        yield lambda: kernels[get_ident()]
    finally:
        for kernel in kernels.values():
            kernel.close()
