"""Measures value, queries and time against the budget. It needs no optimum."""

import inspect
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import joblib
import numpy as np
import pandas as pd

from ksub import checks
from ksub.algorithms import Result, check_request, maximize
from ksub.checks import Ints
from ksub.constraints import Constraint
from ksub.engine.entry import check_lazy
from ksub.engine.fixed import fixed_labels
from ksub.engine.oracles import Counted, accelerated
from ksub.engine.user_algorithm import check_signature, takes_lazy
from ksub.experiments.runs import (
    Trials,
    half_width,
    naming_errors,
    options_of,
    repeatable,
    run_count,
    seed_of,
)
from ksub.extensions.hooks import as_given
from ksub.oracles import Oracle, View, checked_oracle, orders_for
from ksub.runtime import jit
from ksub.runtime.progress import stopwatch
from ksub.runtime.workers import in_parallel
from ksub.subclasses import BUILTIN

# The values of the column `counting`.
LAZY = "lazy"
PLAIN = "plain"
AS_WRITTEN = "as written"
# A process's first run is some hundredths of a second slower. The median hides that, but the greedy
# runs only once. So it is timed again if it took less than this.
SHORT_SECONDS = 0.3


class _Job(NamedTuple):
    """Some runs of one algorithm at one budget."""

    algorithm: str
    budget: Any
    constraint: Constraint
    options: dict[str, Any]
    runs: range
    seed: list[int]


def budget_curves(
    f: Oracle,
    constraints: Mapping[Any, Constraint],
    algorithms: Mapping[str, Any] | Iterable[Any],
    *,
    test: Oracle | None = None,
    trials: Trials = 10,
    seed: int = 0,
    n_jobs: int | None = None,
    lazy: bool = True,
) -> pd.DataFrame:
    """Return a row for each algorithm and budget, for `plot_curves` and `to_latex`.

    Parameters
    ----------
    constraints : a mapping from each budget to its constraint.
    algorithms, trials : as in `compare`.
    test : a second oracle that gives the values, such as the same influence on fresh samples. The
        values under `f` are then in the column `training_value`.
    n_jobs : joblib workers. They change nothing but the times.
    lazy : whether the algorithms use lazy evaluation, which changes their queries and times.

    A row has the mean `value`, with its 95% interval from `value_low` to `value_high`, the mean
    `queries` and the median `seconds` of a run. `counting` says how the queries came about: "lazy",
    "plain", or "as written" for a function that has no argument `lazy`.

    >>> from ksub import Cardinality, Modular
    >>> bounds = {size: Cardinality(size) for size in (1, 2)}
    >>> budget_curves(Modular([[2, 1], [0, 3]]), bounds, ["greedy"]).value.tolist()
    [3.0, 5.0]
    """
    f = checked_oracle(f)
    seed = checks.whole("seed", seed)
    score = None if test is None else _Test(test, f)
    jobs = _plan(f, constraints, options_of(algorithms), trials, bool(lazy), seed)
    # A job brings a copy of the oracle to its worker. Without workers, single runs cost no more,
    # and the progress bar moves more often.
    if joblib.effective_n_jobs(n_jobs) == 1:
        jobs = [job._replace(runs=job.runs[j : j + 1]) for job in jobs for j in job.runs]
    measured = in_parallel(partial(_measure, f, score), jobs, "curves", n_jobs, threads=False)
    cells: dict[tuple[str, Any, str], list[tuple[float, ...]]] = {}
    for job, runs in zip(jobs, measured, strict=True):
        cells.setdefault((job.algorithm, job.budget, _counting(job.options)), []).extend(runs)

    rows = []
    for (algorithm, budget, counting), runs in cells.items():
        values, training_values, queries, seconds = np.transpose(runs)
        value = values.mean()
        error = half_width(values)
        rows.append(
            {"algorithm": algorithm, "budget": budget, "value": value}
            | {"value_low": value - error, "value_high": value + error}
            | ({"training_value": training_values.mean()} if score else {})
            | {"queries": queries.mean(), "counting": counting, "seconds": np.median(seconds)}
        )
    return pd.DataFrame(rows)


def _plan(
    f: Oracle,
    constraints: Any,
    algorithms: dict[str, dict[str, Any]],
    trials: Trials,
    lazy: bool,
    seed: int,
) -> list[_Job]:
    """Return a job for each budget and algorithm, or raise if one of them cannot run."""
    if hasattr(constraints, "__len__") and not len(constraints) or not algorithms:
        raise ValueError("budget_curves needs at least one budget and one algorithm")
    if not hasattr(constraints, "items"):
        raise TypeError(
            "constraints must map each budget to its constraint, as in "
            f"{{b: Cardinality(b) for b in (5, 10)}}; got {constraints!r}"
        )
    jobs = []
    for budget, constraint in constraints.items():
        budget = budget.item() if isinstance(budget, np.generic) else budget
        for name, given in algorithms.items():
            options = _with_lazy(given, lazy)
            with naming_errors(name, f"at the budget {budget!r}"):
                runs = range(run_count(trials, name, options, _accepted(f, constraint, options)))
            jobs.append(_Job(name, budget, constraint, options, runs, seed_of(seed, budget, name)))
    return jobs


def _with_lazy(options: dict[str, Any], lazy: bool) -> dict[str, Any]:
    """Add `lazy` for an algorithm that can follow it, and has no setting of its own."""
    algorithm = options["algorithm"]
    if options.get("lazy") is not None:
        return options
    if callable(algorithm) and not takes_lazy(algorithm):
        return options
    own = algorithm.keywords if isinstance(algorithm, partial) else {}
    return options | {"lazy": algorithm == "best" or own.get("lazy", lazy)}


def _counting(options: dict[str, Any]) -> str:
    algorithm = options["algorithm"]
    if callable(algorithm) and not takes_lazy(algorithm):
        return AS_WRITTEN
    return LAZY if options["lazy"] else PLAIN


def _accepted(f: Oracle, constraint: Any, options: dict[str, Any]) -> Constraint:
    """Return the checked constraint, or raise what `maximize` would raise as it begins."""
    inspect.signature(maximize).bind(f, constraint, seed=0, n_jobs=1, **options)
    algorithm = options["algorithm"]
    f, constraint = check_request(
        f, constraint, algorithm, options.get("rule"), options.get("epsilon", 0)
    )
    check_lazy(options.get("lazy"), algorithm)
    if options.get("fixed") is not None:
        fixed_labels(f, options["fixed"])
    elif callable(algorithm):
        check_signature(algorithm)
        with suppress(_FirstQuery):  # only by starting a function can we learn that it refuses
            algorithm(_UpToFirstQuery(f), as_given(constraint), np.random.default_rng(0))
    return constraint


class _FirstQuery(BaseException):
    """Ends a trial start. It is no `Exception`, which the algorithm itself might catch."""


class _UpToFirstQuery(Counted):
    def __setattr__(self, name: str, value: Any) -> None:
        if name == "queries" and value:
            raise _FirstQuery
        super().__setattr__(name, value)


BUILTIN.add(_UpToFirstQuery)


class _Test:
    """Gives a solution of `f` its value under a second oracle, matched by name."""

    def __init__(self, test: Any, f: Oracle) -> None:
        if not isinstance(test, Oracle):
            raise TypeError(f"test must be an oracle, as f is; got {test!r}")
        self.oracle = checked_oracle(test)
        orders = orders_for("f", f, "test", self.oracle)
        self.view = View(self.oracle, *map(np.argsort, orders)) if orders else None

    def __call__(self, solution: Ints) -> float:
        if self.view:
            solution = self.view.inner_points(solution)
        self.oracle.check_estimate(solution)
        return accelerated(self.oracle)(solution)


def _measure(f: Oracle, score: _Test | None, job: _Job) -> list[tuple[float, ...]]:
    """Return the value, the value under `f`, the queries and the seconds of each run."""
    jit.compile_small_problems()
    accelerated(f)  # its arrays are built once, and belong to no algorithm's time

    def timed(run: int) -> tuple[Result, float]:
        rng = np.random.default_rng([*job.seed, run])
        began = stopwatch()
        return maximize(f, job.constraint, seed=rng, n_jobs=1, **job.options), stopwatch() - began

    runs: list[tuple[float, ...]] = []
    where = f"at the budget {job.budget!r}"
    with repeatable(job.algorithm, job.options["algorithm"]), naming_errors(job.algorithm, where):
        timed_runs = list(map(timed, job.runs))
    for result, seconds in timed_runs:
        if job.options["algorithm"] == "greedy" and seconds < SHORT_SECONDS:
            seconds = timed(0)[1]
        value = score(result.labels) if score else result.value
        runs.append((value, result.value, result.queries, seconds))
    return runs
