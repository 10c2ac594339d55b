"""The kernel that runs our notebooks: IPython's, without any configuration or startup file."""

import atexit
import gc
import sys
from typing import Any

from ipykernel.kernelapp import IPKernelApp

from ksub_companion.reproduce.settings import import_matplotlib


class PlainKernel(IPKernelApp):
    """Reads nothing that a user or an administrator has left for IPython."""

    def load_config_file(self, *_: Any, **__: Any) -> None:
        pass

    def init_path(self) -> None:
        sys.path.append("")  # last, so that no file in the working folder can hide a package

    def init_code(self) -> None:
        import_matplotlib()
        # Collecting garbage would take a tenth of the time, and a further second at the end.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)

    def start(self) -> None:
        super().start()
        # The control thread flushes the output once more. If the thread that carries the output
        # has ended by then, the kernel hangs for seconds, until it is killed.
        if self.control_thread:
            self.control_thread.join(timeout=1)


if __name__ == "__main__":
    # Otherwise it logs that its loopback connection is not encrypted, and kernels share a history.
    PlainKernel.launch_instance(
        [*sys.argv[1:], "--log-level=CRITICAL", "--HistoryManager.enabled=False"]
    )
