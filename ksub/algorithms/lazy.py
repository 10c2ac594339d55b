"""The greedy algorithms as the engine runs them, without needless queries, and "best"."""

import numpy as np

from ksub._inputs import Ints
from ksub.algorithms.result import Outcome
from ksub.constraints import in_paper
from ksub.engine.algorithm1 import algorithm1
from ksub.engine.algorithm2 import algorithm2
from ksub.engine.coins import BranchCoins, MatroidCoins
from ksub.engine.local_search import improve
from ksub.engine.problem import Problem, labels_along
from ksub.rule import POLICIES, LabelRule, Policy, policy_for


def run_lazily(
    problem: Problem,
    algorithm: str,
    rng: np.random.Generator,
    n_jobs: int | None = None,
    rule: LabelRule | None = None,
    epsilon: float = 0,
) -> Outcome:
    """Run "best" or a greedy algorithm. Raises `OutOfTime` at the problem's deadline."""
    if algorithm != "best":
        labels, order, value = _greedy(problem, policy_for(algorithm, rule), rng, n_jobs, epsilon)
    else:
        with_coin = ["top2", "top2-greedy"] if in_paper(problem.constraint) else []
        policies = [*(policy_for(name, rule) for name in with_coin), POLICIES["greedy"]]
        runs = [_greedy(problem, policy, rng, n_jobs, epsilon) for policy in policies]
        starts = [(labels, value) for labels, _, value in runs]
        improved = [improve(problem, labels, rng) for labels, _ in starts]
        # The starts compete too, so that not even rounding can put "best" below the greedy.
        labels, value = max(improved + starts, key=lambda candidate: candidate[1])
        order = labels.nonzero()[0].tolist()
    return Outcome(labels, order, value, problem.queries, problem.violation)


def _greedy(
    problem: Problem, policy: Policy, rng: np.random.Generator, n_jobs: int | None, epsilon: float
) -> tuple[Ints, list[int], float]:
    """Return the labels, the order of selection, and the value."""
    constraint, n = problem.constraint, problem.f.n
    if constraint.is_knapsack:
        path, total = algorithm2(problem, policy, BranchCoins(problem.rank, rng), n_jobs, epsilon)
    else:
        path, total = algorithm1(problem, policy, MatroidCoins(constraint, n, rng))
    labels = labels_along(path, n)
    return labels, [e for e, _ in path], problem.final_value(labels, total)
