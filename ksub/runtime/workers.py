"""Shares jobs among joblib's workers, so that the number of workers changes only the time."""

import os
import pickle
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from numbers import Integral
from threading import get_ident
from typing import Any, TypeVar

from ksub.checks import warn_user
from ksub.runtime.progress import progress

T = TypeVar("T")
Warned = list[tuple[str, type[Warning]]]

IN_A_WORKER = ContextVar("in a worker", default=False)
_DO_WITHOUT = "pass n_jobs=1 to do without workers"


def in_parallel(
    work: Callable[[Any], T], jobs: Sequence[Any], title: str, n_jobs: int | None, threads: bool
) -> Iterator[T]:
    """Yield `work(job)` for each job in order, as joblib is configured.

    `n_jobs` overrides the configuration, and `threads` holds only where it states no preference.
    """
    if n_jobs not in (None, 1):
        with suppress(ImportError):
            import_module("joblib")
    if sys.modules.get("joblib") is None:  # then no workers are configured
        return progress(map(work, jobs), title, len(jobs))
    return progress(_through_joblib(work, jobs, _options(n_jobs, threads)), title, len(jobs))


def _options(n_jobs: int | None, threads: bool) -> dict[str, Any]:
    import joblib

    # joblib forgets its configured n_jobs once it is asked to prefer threads, so we pass it on.
    with joblib.parallel_config() as config:  # what is not set holds a placeholder
        options = {
            x: config[x] for x in ("n_jobs", "prefer") if isinstance(config[x], Integral | str)
        }
    options.setdefault("prefer", "threads" if threads else None)
    if n_jobs is not None:
        options["n_jobs"] = n_jobs
    if None in (sys.stdout, sys.stderr) and options["prefer"] != "threads" and os.name == "posix":
        options["n_jobs"] = 1  # joblib cannot start a process without these streams
    return options | {"mmap_mode": "c"}  # by default, a worker could not write to a large array


def _through_joblib(
    work: Callable[[Any], T], jobs: Sequence[Any], options: dict[str, Any]
) -> Iterator[T]:
    import joblib

    task = partial(_do, work, os.getpid(), get_ident())
    _check_sendable(task, jobs, options)
    try:
        pool = joblib.Parallel(return_as="generator", **options)
    except ValueError:  # The multiprocessing backend cannot stream, nor pickle a lambda itself.
        pool = joblib.Parallel(**options)
        task = joblib.wrap_non_picklable_objects(task)
        jobs = [joblib.wrap_non_picklable_objects(job, keep_wrapper=False) for job in jobs]
    try:
        for result, warned in pool(map(joblib.delayed(task), jobs)):
            for message, category in warned:
                warn_user(category.__new__(category, message))  # its __init__ may want more
            yield result
    except BrokenExecutor as error:
        raise ValueError(
            "a worker could not load its job, as happens with a cached function, or it has run "
            f"out of memory; {_DO_WITHOUT}"
        ) from error


def _check_sendable(task: Any, jobs: Sequence[Any], options: dict[str, Any]) -> None:
    """Refuse what cannot go to another process. Each backend would fail its own way, or hang."""
    import joblib

    backend, _ = joblib.parallel.get_active_backend(prefer=options["prefer"])
    uses_threads = getattr(backend, "supports_sharedmem", False)
    if uses_threads or joblib.effective_n_jobs(options.get("n_jobs")) == 1:
        return
    try:
        pickle.dumps(joblib.wrap_non_picklable_objects((task, jobs)))
    except Exception as error:
        raise ValueError(f"the job cannot go to a worker ({error}); {_DO_WITHOUT}") from error


def _do(work: Callable[[Any], T], process: int, thread: int, job: Any) -> tuple[T, Warned]:
    """Do a job for this process and thread. In another process, keep the warnings for them."""
    is_elsewhere = os.getpid() != process
    before = IN_A_WORKER.set(IN_A_WORKER.get() or is_elsewhere or get_ident() != thread)
    try:
        if not is_elsewhere:
            return work(job), []
        with warnings.catch_warnings(record=True, action="always") as seen:
            result = work(job)
        return result, list(dict.fromkeys((str(x.message), x.category) for x in seen))
    finally:
        IN_A_WORKER.reset(before)
