"""Runs HiGHS so that it can be stopped.

On a large model HiGHS heeds neither Ctrl-C nor its own time limit. So that runs this file as a
child process, which can be killed. It imports nothing from ksub, to start fast. The child also
serves where HiGHS cannot be loaded, as beside the copy that OR-Tools brings.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

QUICK_ENTRIES = 30_000

# From a good start, a small program is proven several times sooner by plain branching.
PLAIN = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
}


class Answer(NamedTuple):
    """The best point found, if any, and a bound on the maximum."""

    point: Any
    bound: float
    finished: bool


def solve(model: dict[str, Any], time_left: Callable[[], float]) -> Answer:
    """Maximize `gain @ x` over `rows @ x <= limits` and 0 <= x <= upper, while there is time."""
    if model["rows"].nnz <= QUICK_ENTRIES:
        with suppress(ImportError):
            return _solve(model, time_left)
    with tempfile.TemporaryDirectory() as folder:
        file, log = Path(folder, "model.pickle"), Path(folder, "log")
        file.write_bytes(pickle.dumps((model, time.time() + 0.95 * time_left() - 0.2)))
        with log.open("wb") as output:
            command = [sys.executable, "-P", __file__, str(file), *_search_path()]
            child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=output)
        try:
            while child.poll() is None:
                if time_left() < 0:
                    return Answer(None, inf, False)
                time.sleep(0.02)
        finally:
            child.kill()
            child.communicate()
        if child.returncode:
            raise RuntimeError(f"HiGHS stopped with status {child.returncode}: {log.read_text()}")
        return Answer(*pickle.loads(file.read_bytes()))


def _search_path() -> list[str]:
    """Return where the child finds our packages: `sys.path`, and where they were once found."""
    loaded = [getattr(sys.modules.get(x), "__file__", None) for x in ("numpy", "scipy", "highspy")]
    folders = [os.path.abspath(folder) for folder in sys.path if isinstance(folder, str)]
    return folders + [str(Path(file).parents[1]) for file in loaded if file]


def _solve(model: dict[str, Any], time_left: Callable[[], float]) -> Answer:
    import highspy
    import numpy as np  # not at the top, where the child has no search path yet

    program, rows, count = highspy.Highs(), model["rows"], len(model["gain"])
    program.silent()
    columns, start = np.arange(count, dtype=np.int32), model["start"]
    program.addVars(count, np.zeros(count), model["upper"])
    program.changeColsCost(count, columns, -model["gain"])
    program.changeColsIntegrality(count, columns, model["integral"].astype(np.uint8))
    entries = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data
    program.addRows(
        rows.shape[0], np.full(rows.shape[0], -inf), model["limits"], rows.nnz, *entries
    )
    program.setSolution(len(start), columns[: len(start)], start)
    options = {"mip_rel_gap": 0.0, "time_limit": max(time_left(), 0.0)}
    for name, value in ((PLAIN if rows.nnz <= QUICK_ENTRIES else {}) | options).items():
        program.setOptionValue(name, value)

    stop = threading.Event()
    program.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    with in_a_thread(lambda: _run_in_a_thread(program), stop.set) as ends_within:
        while not ends_within(0.05) and time_left() > 0:
            pass
    status, info, known = program.getModelStatus(), program.getInfo(), highspy.HighsModelStatus
    if status == known.kInfeasible:
        return Answer(None, -inf, True)
    if status not in (known.kOptimal, known.kTimeLimit, known.kInterrupt):
        raise RuntimeError(f"HiGHS failed: {program.modelStatusToString(status)}")
    point = np.array(program.getSolution().col_value) if info.primal_solution_status == 2 else None
    has_bound = status == known.kOptimal or info.mip_node_count > 0 or info.mip_dual_bound < 0
    return Answer(point, -info.mip_dual_bound if has_bound else inf, status == known.kOptimal)


@contextmanager
def in_a_thread(
    work: Callable[[], None], stop: Callable[[], None]
) -> Iterator[Callable[[float], bool]]:
    """Do `work` in a second thread, so that this one stays free for Ctrl-C; at the end, `stop` it.

    The block gets a function that waits up to some seconds, and says whether the work has ended.
    In `concurrent.futures.wait`, Ctrl-C could leave a lock taken that the thread needs to end.
    """
    (busy := threading.Lock()).acquire()

    def run() -> None:
        try:
            work()
        finally:
            busy.release()

    def ends_within(seconds: float) -> bool:
        if has_ended := busy.acquire(timeout=max(seconds, 0)):
            busy.release()
        return has_ended

    with ThreadPoolExecutor(1) as thread:
        try:
            outcome = thread.submit(run)
            yield ends_within
        finally:
            stop()
    outcome.result()


def _run_in_a_thread(program: Any) -> None:
    """On Windows, a thread can deadlock at its end unless it has shut down HiGHS's workers."""
    try:
        program.run()
    finally:
        program.resetGlobalScheduler(False)


def _exit_with_the_parent() -> None:
    """Leave no solver running after the parent, such as a restarted kernel, has been killed.

    The parent writes nothing into our standard input, so reading returns only once it has gone.
    """
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    request, sys.path[:0] = Path(sys.argv[1]), sys.argv[2:]
    wanted, finish = pickle.loads(request.read_bytes())
    import_module("highspy")  # first, since on Windows a waiting read can block a library's loading
    threading.Thread(target=_exit_with_the_parent, daemon=True).start()
    request.write_bytes(pickle.dumps(tuple(_solve(wanted, lambda: finish - time.time()))))
