"""One problem from files to a certified answer, in a given time: the command and notebook 11."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ksub import checks
from ksub.adapters.graph import Graph
from ksub.algorithms import Result, maximize
from ksub.checks import Ints
from ksub.command import cascades, own_data
from ksub.command.compare import algorithms_for, certified_share, scoreboard
from ksub.command.idle import without_idle_picks
from ksub.constraints import checked_constraint
from ksub.engine.algorithm2 import EPSILON
from ksub.engine.explain import explain
from ksub.exact.optimum import Optimum, optimum
from ksub.files.elements import Elements
from ksub.runtime.progress import carrying, check_deadline, clock, until


@dataclass(frozen=True, eq=False)
class Answer:
    """The best labels found, each algorithm beside the bound, and the table of `explain`."""

    labels: Ints
    comparison: pd.DataFrame
    picks: pd.DataFrame


def solve(
    graph: Graph,
    elements: Elements | None,
    *,
    objective: str,
    k: int,
    constraint: str | Sequence[str],
    limit: Any,
    probability: float | None,
    error: float,
    seed: int,
    time_limit: float | None,
    model: str = "cascade",
    say: Callable[[str], Any] = print,
) -> Answer:
    """Build the problem, run the algorithms, search on for a bound, and `say` what happens.

    After Ctrl-C, the KeyboardInterrupt has the attribute `result`: the `Answer` so far.
    """
    unlimited = time_limit is None or time_limit == np.inf
    seconds = np.inf if unlimited else checks.amount("time_limit", time_limit)
    deadline = clock() + seconds
    k = checks.label_count(k)
    seed = checks.whole("seed", seed)

    def left() -> float:
        return max(deadline - clock(), seconds / 10)

    allowed = own_data.make_constraint(constraint, limit, elements, k)
    samples = 0
    say(graph.reading)
    say(f"{graph}: {objective} with {k} labels, under {allowed}")
    if graph.may_be_directed and objective != "cut":
        say(
            "The file does not say whether its edges have a direction, so each is taken to go both "
            "ways. If they go from the first node to the second only, pass directed=True instead."
        )
    fixed = elements.fixed if elements and elements.fixed else None
    given = sum(map(bool, (fixed or {}).values()))
    if fixed:
        say(
            f"The column 'fixed' gives {given} node(s) a label, and rules out {len(fixed) - given}."
        )
    if objective == "influence":
        topics = own_data.topics(graph, k, probability, model)
        samples, reached = cascades.samples_for(
            graph, topics, allowed, error, seed, seconds / 4, model, fixed
        )
        say(f"Taking {samples:,} samples, for an error of about {reached:.1%}.")
        if reached > 1.01 * error:
            say(f"Memory or time allows no more, though error is {error}.")
    else:
        own_data.refuse_spreading(objective, probability, model)
    f = own_data.make_objective(objective, graph, elements, k, probability, seed, samples, model)
    allowed = checked_constraint(allowed, f)

    runs: dict[str, Result] = {}
    searched: Optimum | None = None

    def conclude(unfinished: Any = None) -> Answer:
        bound = unfinished if isinstance(unfinished, Optimum) else searched
        bound = bound or optimum(f, allowed, time_limit=0, fixed=fixed)
        last = unfinished if isinstance(unfinished, Result) else bound
        found = [*reversed(runs.values()), bound, last]
        labels = max(found, key=lambda solution: solution.value).labels
        needed = without_idle_picks(f, labels, fixed)
        value = f(needed)
        picks = explain(f, needed, fixed=fixed)
        share = certified_share(value, bound)
        where = " on the samples" if samples else ""
        verdict = f"at least {share:.1%} of optimal" if share >= 0 else "not proven optimal"
        verdict = "proven optimal" if bound.proven else verdict
        say(f"The answer has the value {value:.10g}{where}: {verdict}.")
        if not bound.proven:
            say(f"The upper bound on the optimum is {bound.upper_bound:.10g}.")
        idle = int(np.sum(labels != needed))
        chosen = np.count_nonzero(labels) - given
        remark = " They are left out." if idle else ""
        say(f"Picks that add nothing: {idle} of {chosen}.{remark}")
        return Answer(needed, scoreboard(runs, bound), picks)

    def cut_short(unfinished: Any) -> Answer:
        say("Interrupted. What follows is the best answer so far.")
        return conclude(unfinished)

    with carrying(cut_short):
        run = partial(maximize, f, allowed, seed=seed, n_jobs=-1, fixed=fixed, epsilon=EPSILON)
        soon = clock() + left() / 3
        runs["random"] = run("random")
        with until(soon):
            for name in sorted(algorithms_for(allowed), key=lambda name: name != "greedy"):
                if name not in runs:
                    check_deadline(soon)
                    runs[name] = run(name)
        late = [name for name in algorithms_for(allowed) if name not in runs]
        if late:
            say(f"No time for {', '.join(late)}; searching and bounding instead.")
        runs = {name: runs[name] for name in algorithms_for(allowed) if name in runs}
        seconds_left = left() * (0.9 if samples else 1)
        searched = optimum(f, allowed, time_limit=seconds_left, fixed=fixed)
        answer = conclude()
    if samples:
        with carrying(lambda _: answer):
            mean, half = cascades.fresh_reach(
                graph, topics, answer.labels, error, seed + 3, left(), model
            )
        say(f"On fresh cascades it reaches {mean:.2f} ± {half:.2f} nodes (95% interval).")
    return answer
