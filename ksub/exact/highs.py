"""Runs HiGHS so that it can be stopped.

HiGHS heeds neither Ctrl-C nor, on large models, its own time limit. So all but short solves run
this file as a child process, which can be killed. It imports nothing from ksub, to start fast.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

QUICK_SECONDS, QUICK_ENTRIES = 2.0, 30_000


class Answer(NamedTuple):
    """The best point found, if any, and a bound on the maximum."""

    point: Any
    bound: float
    optimal: bool


def attempts(model: dict[str, Any], time_left: Callable[[], float]) -> Iterator[Answer]:
    """Maximize `gain @ x` over `rows @ x <= limits`, 0 <= x <= upper: briefly here, then in a child."""
    if model["rows"].nnz <= QUICK_ENTRIES:
        yield (answer := Answer(*_solve(model, max(min(QUICK_SECONDS, time_left()), 0.0))))
        if answer.optimal or time_left() < QUICK_SECONDS + 1:
            return
    with tempfile.TemporaryDirectory() as folder:
        file, log = Path(folder, "model.pickle"), Path(folder, "log")
        file.write_bytes(pickle.dumps((model, time.time() + 0.95 * time_left() - 0.2)))
        with log.open("wb") as output:
            command = [sys.executable, "-P", __file__, str(file)]
            child = subprocess.Popen(command, stdout=output, stderr=output)
        try:
            while child.poll() is None:
                if time_left() < 0:
                    return
                time.sleep(0.02)
        finally:
            child.kill()
            child.wait()
        if child.returncode:
            raise RuntimeError(f"HiGHS stopped with status {child.returncode}: {log.read_text()}")
        yield Answer(*pickle.loads(file.read_bytes()))


def _solve(model: dict[str, Any], seconds: float) -> tuple[Any, float, bool]:
    from scipy.optimize import Bounds, LinearConstraint, milp

    result = milp(
        -model["gain"],
        integrality=model["integral"],
        bounds=Bounds(0, model["upper"]),
        constraints=LinearConstraint(model["rows"], ub=model["limits"]),
        options={"mip_rel_gap": 0, "time_limit": seconds},
    )
    if result.status > 1:
        raise RuntimeError(f"HiGHS failed: {result.message}")
    bound = inf if result.mip_dual_bound is None else -result.mip_dual_bound
    return result.x, bound, result.status == 0


def _exit_with(parent: int) -> None:
    """Leave no solver running after the parent, such as a restarted kernel, has been killed."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_exit_with, args=[os.getppid()], daemon=True).start()
    import scipy.optimize  # noqa: F401 (loaded before the remaining time is read)

    request = Path(sys.argv[1])
    wanted, finish = pickle.loads(request.read_bytes())
    request.write_bytes(pickle.dumps(_solve(wanted, max(finish - time.time(), 0.0))))
