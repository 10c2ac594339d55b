"""Settings for the tests, the doc examples and nbval alike."""

import gc
import os
from contextlib import ExitStack
from typing import Any

import nbval.plugin
import pytest
from nbval.kernel import RunningKernel

# Whether a bar appears depends on the clock, and some tests compare standard error.
os.environ["KSUB_PROGRESS"] = "0"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the two test processes keep both cores busy
# Running as Python gives the right answers, so it would hide a failure to compile. This makes its
# warning an error in kernels, workers and commands; pyproject.toml does so in this process.
os.environ["PYTHONWARNINGS"] = "error:ksub runs slowly"
gc.set_threshold(100_000)  # frequent collections take a tenth of the time


class SharedKernel(RunningKernel):
    """Serves one notebook after another, as in `ksub reproduce`: its imports take seconds."""

    def stop(self) -> None:
        self.await_reply(self.execute_cell_input("%reset_selective -f ."))


def pytest_configure(config: pytest.Config) -> None:
    from ksub_companion.reproduce.settings import import_matplotlib, our_settings

    until_the_end = ExitStack()
    config.add_cleanup(until_the_end.close)
    until_the_end.enter_context(our_settings())
    kernels: list[SharedKernel] = []

    def living_kernel(*arguments: Any, **options: Any) -> SharedKernel:
        if not (kernels and kernels[-1].is_alive()):
            kernels.append(SharedKernel(*arguments, **options))
            until_the_end.callback(RunningKernel.stop, kernels[-1])
        return kernels[-1]

    nbval.plugin.RunningKernel = living_kernel
    import_matplotlib()
    import matplotlib

    matplotlib.use("agg")  # or a test would open a window, where there is a screen


def pytest_collection_finish() -> None:
    gc.freeze()  # the modules that have been loaded are no garbage, so never look at them again
