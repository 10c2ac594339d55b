"""One problem from files to a certified answer, in a given time: the command and notebook 8."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ksub import _inputs
from ksub._inputs import Ints
from ksub.adapters.graph import Graph
from ksub.algorithms import Result, make_result, maximize
from ksub.applications import cascades, own_data
from ksub.applications.compare import algorithms_for, certified_share, scoreboard
from ksub.constraints import checked_constraint
from ksub.engine.entry import run_lazily
from ksub.engine.jit import clock
from ksub.engine.problem import problem_for
from ksub.engine.progress import OutOfTime
from ksub.exact.optimum import optimum
from ksub.files.elements import Elements


class Answer(NamedTuple):
    """The best labels found, and each algorithm that finished in time beside the bound."""

    labels: Ints
    comparison: pd.DataFrame


def solve(
    graph: Graph,
    elements: Elements | None,
    *,
    objective: str,
    k: int,
    constraint: str,
    limit: Any,
    probability: float | None,
    error: float,
    seed: int,
    time_limit: float | None,
    say: Callable[[str], Any] = print,
) -> Answer:
    """Build the problem, run the algorithms, search on for a bound, and `say` what happens."""
    unlimited = time_limit is None or time_limit == np.inf
    seconds = np.inf if unlimited else _inputs.amount("time_limit", time_limit)
    deadline, k, seed = clock() + seconds, _inputs.label_count(k), _inputs.whole("seed", seed)

    def left() -> float:
        return max(deadline - clock(), seconds / 10)

    limit = [limit] * k if constraint == "labels" and np.ndim(limit) == 0 else limit
    allowed, samples = own_data.make_constraint(constraint, limit, elements), 0
    say(f"{graph}: {objective} with {k} labels, under {allowed}")
    if objective == "influence":
        topics = own_data.topics(graph, k, probability)
        samples, reached = cascades.samples_for(graph, topics, allowed, error, seed, seconds / 4)
        say(f"Taking {samples:,} samples, for an error of about {reached:.1%}.")
        if reached > 1.01 * error:
            say(f"Memory or time allows no more, though error is {error}.")
    elif probability is not None:
        raise ValueError(f"probability is for the objective 'influence', not for {objective!r}")
    f = own_data.make_objective(objective, graph, elements, k, probability, seed, samples)
    allowed = checked_constraint(allowed, f)

    names, runs, until = algorithms_for(allowed), dict[str, Result](), clock() + left() / 3
    hopeless = problem_for(f, allowed).least_seconds()
    quickest_first = sorted(names, key=lambda name: (name != "random", name != "greedy"))
    for name in quickest_first:
        with suppress(OutOfTime):
            if name == "random":
                runs[name] = maximize(f, allowed, name, seed=seed)
            elif clock() + hopeless < until:
                problem, rng = problem_for(f, allowed, until), np.random.default_rng(seed)
                outcome = run_lazily(problem, name, rng, n_jobs=-1)
                runs[name] = make_result(f, allowed, name, None, outcome)
    if late := [name for name in names if name not in runs]:
        say(f"No time for {', '.join(late)}; searching and bounding instead.")
    bound = optimum(f, allowed, time_limit=left() * (0.9 if samples else 1))

    found: list[Any] = [*(runs[name] for name in reversed(names) if name in runs), bound]
    best = max(found, key=lambda solution: solution.value)
    share, where = certified_share(best.value, bound), " on the samples" * (samples > 0)
    say(f"The answer has the value {best.value:.10g}{where}: at least {share:.1%} of optimal.")
    if samples:
        mean, half = cascades.fresh_reach(graph, topics, best.labels, error, seed + 3, left())
        say(f"On fresh cascades it reaches {mean:.2f} ± {half:.2f} nodes (95% interval).")
    return Answer(
        best.labels, scoreboard({name: runs[name] for name in names if name in runs}, bound)
    )
