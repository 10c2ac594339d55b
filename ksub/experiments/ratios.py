"""Measures algorithms against the optimum: ours and yours, through one door."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ksub import checks
from ksub.algorithms import Result, maximize
from ksub.constraints import Constraint, Matroid, checked_constraint, in_paper
from ksub.engine.fixed import fixed_labels
from ksub.engine.incremental import incremental_at
from ksub.engine.linear import linear_form
from ksub.engine.oracles import accelerated, objective_of
from ksub.engine.repeats import repeating
from ksub.exact.chain import NoExactMean
from ksub.exact.enumeration import solution_limit, supports, tabulate
from ksub.exact.expectation import mean_value
from ksub.exact.optimum import Optimum, optimum, quick_certificate
from ksub.experiments.instances import Instance
from ksub.experiments.runs import (
    Trials,
    half_width,
    naming_errors,
    options_of,
    repeatable,
    run_count,
    seed_of,
)
from ksub.experiments.tables import settled
from ksub.extensions.hooks import as_given
from ksub.extensions.intersection import parts_of
from ksub.oracles import Oracle, Table, checked_oracle
from ksub.runtime.workers import in_parallel

SMALL_SOLUTIONS = 300_000  # up to here, an instance of yours gets exact means
PROVABLE_ELEMENTS = 100  # up to here, it gets an optimum by the integer program
OWN_RUNS = 10_000  # an algorithm of yours with more runs than this is sampled
NO_BOUND = (
    "is too large to enumerate, and its objective is not known to be k-submodular, so its optimum "
    "has no bound; try find_violation, and vouch for a function of yours with k_submodular=True"
)
ENOUGH_STEPS = 2000  # No further run is looked at once so many steps have been counted.
NORMAL_ELEMENTS = 100  # from here on, the runs on a hard instance scatter about normally
FALSE_ALARM = 1e-6  # the chance that the runs on a hard instance speak against a true guarantee


def compare(
    instances: Mapping[Any, Any] | Iterable[Instance] | Instance,
    algorithms: Mapping[str, Any] | Iterable[str],
    *,
    seed: int = 0,
    n_jobs: int | None = None,
    trials: Trials = 40,
    small_trials: int | None = None,
) -> pd.DataFrame:
    """Return a row for each instance and algorithm, in the columns of data/results/*.csv.

    Parameters
    ----------
    instances : a mapping from a name to `(f, constraint)`. A name such as ("mine", 3) puts the
        instance into the family "mine". Or the list that `hard_instances` returns.
    algorithms : a mapping from a name to what `maximize` takes: the name of ours, or a callable
        of yours. For further arguments, give {"algorithm": "top2", "rule": rule}. With
        `fixed`, the optimum keeps those labels too. Or a list of names.
    trials : the runs behind a sampled mean, or a function from an algorithm's name and the
        constraint to that. Where it can be had, the mean is exact.
    small_trials : the same on small instances, if it differs.

    Raises ValueError where there is no ratio: if the empty solution is worth less than 0, or if the
    objective is too large to enumerate and not known to be k-submodular.

    >>> from ksub import Cardinality, Modular
    >>> compare({"one": (Modular([[2, 1]]), Cardinality(1))}, ["top2", "greedy"]).ratio.tolist()
    [0.833333, 1.0]
    """
    instances = [instances] if isinstance(instances, Instance) else instances
    jobs = list(instances.items() if isinstance(instances, Mapping) else enumerate(instances))
    options = options_of(algorithms)
    if not options or not jobs:
        raise ValueError("compare needs at least one instance and one algorithm")
    small = trials if small_trials is None else checks.whole("small_trials", small_trials, 2)
    seed = checks.whole("seed", seed)
    seeded = [(key, x, {name: seed_of(seed, key, name) for name in options}) for key, x in jobs]
    work = partial(_rows, options, seed, small, trials)
    # The slow instances come last; starting with them keeps all workers busy to the end.
    batches = list(in_parallel(work, seeded[::-1], "instances", n_jobs, threads=False))[::-1]
    rows = pd.DataFrame([row for batch in batches for row in batch])
    rounded = settled(rows[["ratio", "ratio_low", "ratio_high", "queries", "negative_steps"]])
    return rows.assign(**rounded).assign(
        **{column: rows[column].map(_short) for column in ("optimum", "value")}
    )


def _short(number: float) -> float:
    is_long = 1e-2 < abs(number) < 1e15 and number % 1  # rounding could spoil a large integer
    return float(np.round(np.round(number, 9), 6)) if is_long else number


@repeating()
def _rows(
    algorithms: dict[str, dict[str, Any]], seed: int, small_trials: Any, trials: Any, job: Any
) -> list[dict[str, Any]]:
    instance_name, instance, seeds = job
    ours = isinstance(instance, Instance)
    f, constraint, rng, about = _described(instance_name, instance)
    scale = about["scale"]
    small = scale == "small"
    title = f"the instance {about['instance']!r}"
    if ours:
        title = f"a {scale} instance of {instance.family!r} with the budget {instance.budget:g}"
    empty = f(np.zeros(f.n, np.int64))
    if empty < 0:
        raise ValueError(
            f"the empty solution of {title} is worth {empty:g}, and ratios make no sense with "
            "negative values; subtract f(0) from the objective"
        )
    if not small and not f.is_known_k_submodular() and _is_out_of_reach(f, constraint, scale):
        raise ValueError(f"{title} {NO_BOUND}")
    table = (
        Table(tabulate(f), names=f.given_names, label_names=f.label_names) if small and ours else f
    )
    where = f"on {title}, under {as_given(constraint)}"
    runs = {}
    for name, options in algorithms.items():
        if seed or not ours:  # a recipe brings the generator of the published run
            rng = np.random.default_rng(seeds[name])
        count = run_count(small_trials if small else trials, name, options, constraint)
        run_once = partial(maximize, f, constraint, seed=rng, n_jobs=1, **options)
        with repeatable(name, options["algorithm"]), naming_errors(name, where):
            runs[name] = [run_once() for _ in range(count)]

    bounds: dict[str, Optimum] = {}  # for each value of `fixed` that an algorithm is given
    fixing = {
        name: repr(fixed_labels(f, {} if options.get("fixed") is None else options["fixed"]))
        for name, options in algorithms.items()
    }
    for name, key in fixing.items():
        if key in bounds:
            continue
        fixed = algorithms[name].get("fixed")
        if scale == "hard" and fixed is None:
            solution = instance.solved().solution
            best = f(solution)
            bounds[key] = Optimum(solution, best, best, True)
        elif not small and _is_out_of_reach(f, constraint, scale):
            alike = (run for other in runs if fixing[other] == key for run in runs[other])
            bounds[key] = quick_certificate(f, constraint, max(alike, key=lambda r: r.value), fixed)
        else:
            seconds = instance.time_limit if ours else None
            bounds[key] = optimum(table, constraint, time_limit=seconds, fixed=fixed)
    rows = []
    for name, results in runs.items():
        values = np.array([run.value for run in results])
        mean = None
        bound = bounds[fixing[name]]
        if len(results) == 1:
            mean = values[0]
        elif small:
            with naming_errors(name, where):
                mean = _exact_mean(table, constraint, **algorithms[name])
        value, error = (values.mean(), half_width(values)) if mean is None else (mean, 0)
        is_whole = algorithms[name].get("fixed") is None
        if ours and is_whole:
            _check_guarantee(about, name, results, mean, bound)
        is_papers = is_whole and algorithms[name]["algorithm"] == "top2"
        top = bound.upper_bound
        if top == np.inf:
            raise ValueError(f"{title} {NO_BOUND}")
        if top <= 0 and not top == value == 0:
            raise ValueError(
                f"{name!r} has no ratio on {title}: its value is {value:g}, the optimum {top:g}"
            )
        ratio, low, high = (x / top if top else 1.0 for x in (value, value - error, value + error))
        rows.append(
            about
            | {
                "n": f.n,
                "k": f.k,
                "algorithm": name,
                "method": "sampled" if mean is None else "exact",
            }
            | {"optimum": top, "value": value, "ratio": ratio, "ratio_low": low, "ratio_high": high}
            | {"queries": np.mean([run.queries for run in results]), "proven": bound.proven}
            | {"seed": instance.seed[0] if ours else seed}
            | {"negative_steps": negative_steps(table, results) if is_papers else np.nan}
        )
    return rows


def _described(name: Any, instance: Any) -> tuple[Oracle, Constraint, Any, dict[str, Any]]:
    columns = "scale", "instance", "family", "constraint", "budget"
    if isinstance(instance, Instance):
        about = instance.scale, instance.number, instance.family, instance.variant, instance.budget
        return *instance.build(), dict(zip(columns, about, strict=True))
    if not isinstance(instance, tuple | list) or len(instance) != 2:
        raise TypeError(f"the instance {name!r} must be a pair (f, constraint), got {instance!r}")
    f = checked_oracle(instance[0])
    constraint = checked_constraint(instance[1], f)
    if _has_at_most(f, constraint, SMALL_SOLUTIONS):
        scale = "small"
    elif f.is_known_k_submodular():
        scale = "medium" if f.n <= PROVABLE_ELEMENTS and _has_program(f, constraint) else "large"
    else:
        scale = "medium" if _has_at_most(f, constraint, solution_limit(f.n)) else "large"
    family = name[0] if isinstance(name, tuple) else "own"
    return (
        f,
        constraint,
        None,
        dict(zip(columns, (scale, name, family, repr(as_given(constraint)), np.nan), strict=True)),
    )


def _has_at_most(f: Oracle, constraint: Constraint, solutions: int) -> bool:
    """Tell whether so few solutions are feasible. If labels do not matter, counting is quick."""
    ignores_labels = all(map(in_paper, parts_of(constraint)))
    if constraint.calls_user_code and ignores_labels:
        constraint = Matroid(constraint.independence_test(f.n))
    return supports(f, constraint, solutions) is not None


def _has_program(f: Oracle, constraint: Constraint) -> bool:
    return bool(objective_of(f) and linear_form(constraint, f.n))


def _is_out_of_reach(f: Oracle, constraint: Constraint, scale: str) -> bool:
    """Tell whether an upper bound must stand in for the optimum."""
    if scale == "large":
        return True
    return not _has_program(f, constraint) and not _has_at_most(f, constraint, solution_limit(f.n))


def _exact_mean(f: Oracle, constraint: Constraint, lazy: bool = True, **options: Any) -> Any:
    """Pass on every option of the runs but `lazy`, which changes no solution."""
    with suppress(NoExactMean):
        return mean_value(f, constraint, most_runs=OWN_RUNS, **options)
    return None


def _check_guarantee(
    about: Any, name: str, runs: list[Result], mean: float | None, bound: Optimum
) -> None:
    """Raise if a result contradicts a theorem, or the optimum. A sampled mean can do so only on a
    hard instance that is large enough for its runs to scatter about normally.
    """
    floor = max(runs[0].guarantees.values(), default=-np.inf) - 1e-12
    values = np.array([run.value for run in runs])
    high = max(values.max(), mean or 0) > bound.upper_bound * (1 + 1e-9)
    if mean is None and about["scale"] == "hard" and len(runs[0].labels) >= NORMAL_ELEMENTS:
        mean = values.mean() + half_width(values, FALSE_ALARM)
    low = mean is not None and bound.proven and bound.value > 0 and mean < floor * bound.value
    if low or high:
        raise RuntimeError(f"{name} is below its guarantee, or above the optimum, on {about}")


def negative_steps(f: Oracle, runs: list[Result]) -> float:
    """Return the share of the runs' steps in which the chosen element had a negative gain.

    Only in such a step does the algorithm see that `f` is not monotone.
    """
    fast = accelerated(f)
    rounding = f.rounding()
    negative = 0
    steps = 0
    for run in runs:
        at = incremental_at(fast, np.zeros(f.n, np.int64))
        value = at.value()
        for e in run.order:
            values = at.values(e)
            negative += min(values) < value - rounding * abs(max(values))
            at.set(e, run.labels[e])
            value = values[run.labels[e] - 1]
        steps += len(run.order)
        if steps >= ENOUGH_STEPS:
            break
    return negative / max(1, steps)
