"""Where `maximize` hands over to the engine, which picks the way to run an algorithm."""

from contextlib import nullcontext
from typing import Any

import numpy as np

from ksub import checks
from ksub.algorithms import Algorithm
from ksub.constraints import Constraint
from ksub.engine.chance import following
from ksub.engine.fixed import run_with_fixed
from ksub.engine.lazy import run_lazily
from ksub.engine.oracles import Counted
from ksub.engine.plain import run_plainly
from ksub.engine.random_labels import run_random
from ksub.engine.repeats import problem_of_a_run
from ksub.engine.user_algorithm import name_of, run_own, takes_lazy
from ksub.extensions.label_rule import policy_for
from ksub.oracles import Oracle
from ksub.queries import Solution
from ksub.rule import LabelRule
from ksub.runtime.progress import DEADLINE


def run(
    f: Oracle,
    constraint: Constraint,
    algorithm: Algorithm,
    rng: np.random.Generator,
    has_seed: bool,
    n_jobs: int | None,
    lazy: bool | None,
    rule: LabelRule | None,
    fixed: Any,
    epsilon: float,
) -> Solution:
    """Run a request that `check_request` has accepted. An interrupt carries the best so far."""
    check_lazy(lazy, algorithm)

    def without_fixed(f: Oracle, constraint: Constraint) -> Solution:
        if callable(algorithm):
            with following(rng) if has_seed else nullcontext():
                return run_own(f, constraint, algorithm, rng, lazy)
        if algorithm == "random":
            return run_random(f, constraint, rng)
        if lazy or lazy is None:
            problem = problem_of_a_run(f, constraint, DEADLINE.get())
            return run_lazily(problem, algorithm, rng, n_jobs, rule, epsilon)
        return run_plainly(f, constraint, policy_for(algorithm, rule), rng, epsilon)

    asked = f.inner if isinstance(f, Counted) else f  # then an algorithm of the user's calls us
    found = run_with_fixed(without_fixed, asked, constraint, fixed, named=callable(algorithm))
    if isinstance(f, Counted):
        f.queries += found.queries
    return found


def check_lazy(lazy: bool | None, algorithm: Algorithm) -> None:
    """Refuse `lazy=False`, or warn of it, if the algorithm cannot follow it."""
    if lazy or lazy is None:
        return
    if algorithm == "best":
        raise ValueError("lazy=False runs the pseudocode, and 'best' is not in the paper")
    if callable(algorithm) and not takes_lazy(algorithm):
        checks.warn_user(
            f"lazy=False has no effect on the algorithm {name_of(algorithm)}, which has no "
            "argument `lazy`; its queries are counted as it makes them"
        )
