"""The greedy algorithms as the engine runs them, without needless queries, and "best"."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ksub.constraints import in_paper
from ksub.engine.algorithm1 import algorithm1
from ksub.engine.algorithm2 import algorithm2
from ksub.engine.local_search import improve
from ksub.engine.problem import Path, Problem, best_of, salvaging
from ksub.extensions.label_rule import policy_for
from ksub.literal import BranchCoins, MatroidCoins
from ksub.queries import Solution
from ksub.rule import POLICIES, LabelRule, Policy
from ksub.runtime.progress import carrying


def run_lazily(
    problem: Problem,
    algorithm: str,
    rng: np.random.Generator,
    n_jobs: int | None = None,
    rule: LabelRule | None = None,
    epsilon: float = 0,
) -> Solution:
    """Run "best" or a greedy algorithm. Raises `OutOfTime` at the problem's deadline.

    An interrupt carries the `Solution` so far.
    """

    def so_far(found: object) -> Solution:
        empty = Solution(np.zeros(problem.f.n, np.int64), problem.empty_value)
        return _reported(problem, best_of([found, empty]) or empty)

    with carrying(so_far):
        if algorithm == "best":
            return _reported(problem, _best(problem, rng, n_jobs, rule, epsilon))
        found, order = _greedy(problem, policy_for(algorithm, rule), rng, n_jobs, epsilon)
        return _reported(problem, found, order)


def _best(
    problem: Problem,
    rng: np.random.Generator,
    n_jobs: int | None,
    rule: LabelRule | None,
    epsilon: float,
) -> Solution:
    with_coin = ["top2", "top2-greedy"] if in_paper(problem.constraint) else []
    policies = [*(policy_for(name, rule) for name in with_coin), POLICIES["greedy"]]
    starts: list[Solution] = []
    improved: list[Solution] = []
    with salvaging(lambda: improved + starts):
        starts.extend(_greedy(problem, policy, rng, n_jobs, epsilon)[0] for policy in policies)
        improved.extend(improve(problem, start.labels, rng) for start in starts)
    # The starts compete too, so that not even rounding can put "best" below the greedy.
    return max(improved + starts, key=lambda solution: solution.value)


def _reported(problem: Problem, found: Solution, order: Sequence[int] | None = None) -> Solution:
    """Add what the runs have cost and seen. Without an `order`, the elements go by number."""
    order = found.labels.nonzero()[0].tolist() if order is None else order
    return Solution(found.labels, found.value, order, problem.queries, problem.violation)


def _greedy(
    problem: Problem, policy: Policy, rng: np.random.Generator, n_jobs: int | None, epsilon: float
) -> tuple[Solution, list[int]]:
    """Return the solution, and the order of selection."""
    run: Callable[[], tuple[Path, float]]
    if problem.constraint.is_knapsack:
        run = partial(algorithm2, problem, policy, BranchCoins(problem.rank, rng), n_jobs, epsilon)
    else:
        coins = MatroidCoins(problem.constraint, problem.f.n, rng)
        run = partial(algorithm1, problem, policy, coins)
    path, total = run() if policy.randomized else problem.once(("greedy", epsilon), run)
    return problem.solution_along(path, total), [e for e, _ in path]
