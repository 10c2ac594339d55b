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

QUICK_ENTRIES = 30_000  # up to here, HiGHS runs in our own process


class Answer(NamedTuple):
    """The best point found, if any, and a bound on the maximum.

    A program without whole variables also has the dual `prices` of its rows. If HiGHS has failed,
    `failure` says how, and the rest is what it had found by then.
    """

    point: Any
    bound: float
    finished: bool
    prices: Any = None
    failure: str = ""


NOTHING = Answer(None, inf, False)


class Failure(Exception):
    """Raised by our callers for a `failure`, once they have used the rest of the answer."""


def solve(model: dict[str, Any], time_left: Callable[[], float]) -> Answer:
    """Maximize `gain @ x` over `rows @ x <= limits` and 0 <= x <= upper, while there is time.

    The model may also have `floors` for the rows, a `start`, and `options` for HiGHS. While a small
    model runs, it calls `found(point)` with each better point, and asks `known()` for one of ours.
    """
    try:
        if model["rows"].nnz <= QUICK_ENTRIES:
            with suppress(ImportError):
                return _solve(model, time_left)
        return _solve_in_a_child(model, time_left)
    except (RuntimeError, MemoryError, OSError) as error:
        return NOTHING._replace(failure=f"{type(error).__name__}: {error}")


def _solve_in_a_child(model: dict[str, Any], time_left: Callable[[], float]) -> Answer:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "model.pickle")
        log = Path(folder, "log")
        data = {name: value for name, value in model.items() if not callable(value)}
        seconds = 0.95 * time_left() - 0.2
        file.write_bytes(pickle.dumps((data, time.time() + seconds)))
        with log.open("wb") as output:
            command = [sys.executable, "-P", __file__, str(file), *_search_path()]
            child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=output)
        try:
            while child.poll() is None and time_left() >= 0:
                time.sleep(0.02)
            status = child.returncode
        finally:
            child.kill()
            child.communicate()
        saved = file.with_suffix(".answer")
        answer = Answer(*pickle.loads(saved.read_bytes())) if saved.exists() else NOTHING
        if status:
            said = log.read_text(errors="replace").strip().rpartition("\n")[2]
            return answer._replace(
                failure=f"its process ended with status {status}. {said}".strip()
            )
        return answer


def _search_path() -> list[str]:
    """Return where the child finds our packages: `sys.path`, and where they were once found."""
    loaded = [getattr(sys.modules.get(x), "__file__", None) for x in ("numpy", "scipy", "highspy")]
    folders = [os.path.abspath(folder) for folder in sys.path if isinstance(folder, str)]
    return folders + [str(Path(file).parents[1]) for file in loaded if file]


def _solve(
    model: dict[str, Any],
    time_left: Callable[[], float],
    report: Callable[[Answer], None] | None = None,
) -> Answer:
    """Run HiGHS in this process, and `report` each better point and bound as it comes."""
    import highspy
    import numpy as np  # not at the top, where the child has no search path yet

    program = _loaded(model, time_left())
    stop = threading.Event()
    so_far = NOTHING

    def on_point(event: Any) -> None:
        nonlocal so_far
        so_far = so_far._replace(point=np.array(event.data_out.mip_solution))
        if report:
            report(so_far)
        elif "found" in model:
            model["found"](so_far.point)

    def on_pause(event: Any) -> None:
        nonlocal so_far
        if report and event.data_out.mip_node_count > 0:
            so_far = so_far._replace(bound=-event.data_out.mip_dual_bound)
            report(so_far)
        event.interrupt(stop.is_set() or time_left() < 0)

    def on_question(event: Any) -> None:
        point = model["known"]()
        if point is not None:
            event.data_in.setSolution(point)

    program.cbMipImprovingSolution.subscribe(on_point)
    program.cbMipInterrupt.subscribe(on_pause)
    if "known" in model:
        program.cbMipUserSolution.subscribe(on_question)
    with in_a_thread(lambda: _run_in_a_thread(program), stop.set) as ends_within:
        while not ends_within(0.05) and time_left() > 0:
            pass
    status = program.getModelStatus()
    info = program.getInfo()
    known = highspy.HighsModelStatus
    if status == known.kInfeasible:
        return Answer(None, -inf, True)
    if status not in (known.kOptimal, known.kTimeLimit, known.kInterrupt):
        return Answer(so_far.point, inf, False, None, program.modelStatusToString(status))
    solution = program.getSolution()
    is_optimal = status == known.kOptimal
    point = np.array(solution.col_value) if info.primal_solution_status == 2 else None
    if not model["integral"].any():
        return Answer(point, inf, is_optimal, -np.array(solution.row_dual))
    has_bound = is_optimal or info.mip_node_count > 0 or info.mip_dual_bound < 0
    return Answer(point, -info.mip_dual_bound if has_bound else inf, is_optimal)


def _loaded(model: dict[str, Any], seconds: float) -> Any:
    import highspy
    import numpy as np

    program = highspy.Highs()
    rows = model["rows"]
    count = len(model["gain"])
    program.silent()
    columns = np.arange(count, dtype=np.int32)
    program.addVars(count, np.zeros(count), model["upper"])
    program.changeColsCost(count, columns, -model["gain"])
    program.changeColsIntegrality(count, columns, model["integral"].astype(np.uint8))
    entries = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data
    floors = model.get("floors", np.full(rows.shape[0], -inf))
    program.addRows(rows.shape[0], floors, model["limits"], rows.nnz, *entries)
    start = model.get("start")
    if start is not None:
        program.setSolution(len(start), columns[: len(start)], start)
    options = {"mip_rel_gap": 0.0, "time_limit": max(seconds, 0.0)}
    for name, value in (options | model.get("options", {})).items():
        program.setOptionValue(name, value)
    return program


@contextmanager
def in_a_thread(
    work: Callable[[], None], stop: Callable[[], None]
) -> Iterator[Callable[[float], bool]]:
    """Do `work` in a second thread, so that this one stays free for Ctrl-C; at the end, `stop` it.

    The block gets a function that waits up to some seconds, and says whether the work has ended.
    In `concurrent.futures.wait`, Ctrl-C could leave a lock taken that the thread needs to end.
    """
    busy = threading.Lock()
    busy.acquire()

    def run() -> None:
        try:
            work()
        finally:
            busy.release()

    def ends_within(seconds: float) -> bool:
        has_ended = busy.acquire(timeout=max(seconds, 0))
        if has_ended:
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
    request = Path(sys.argv[1])
    sys.path[:0] = sys.argv[2:]
    wanted, finish = pickle.loads(request.read_bytes())
    import_module("highspy")  # first, since on Windows a waiting read can block a library's loading
    threading.Thread(target=_exit_with_the_parent, daemon=True).start()
    saved_at = -inf
    saved_point = None

    def save(answer: Answer, is_last: bool = False) -> None:
        """Keep the latest news in a file, so that killing this process loses little."""
        global saved_at, saved_point
        if is_last or answer.point is not saved_point or time.monotonic() > saved_at + 1:
            request.write_bytes(pickle.dumps(tuple(answer)))
            request.replace(request.with_suffix(".answer"))
            saved_at = time.monotonic()
            saved_point = answer.point

    save(_solve(wanted, lambda: finish - time.time(), save), is_last=True)
