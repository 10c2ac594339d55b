"""`maximize`: one entry to every algorithm under every constraint."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from ksub import _checks
from ksub._types import Ints, Seed
from ksub.algorithms import branches, paper
from ksub.algorithms import lazy as fast
from ksub.algorithms.coins import BranchCoins, MatroidCoins
from ksub.algorithms.local_search import improve
from ksub.algorithms.paper import Path
from ksub.algorithms.policy import GUARANTEES, POLICIES, Policy
from ksub.algorithms.problem import Problem
from ksub.algorithms.run import OracleRun
from ksub.constraints import Constraint, Knapsack, check_constraint
from ksub.oracles.base import Oracle, check_oracle
from ksub.room import fill
from ksub.witness import NotKSubmodularWarning, Violation

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Result:
    """One run of an algorithm.

    `guarantee` is the share of the optimum that the algorithm reaches on average; one run may
    fall below it. It is None for "random", and when the run saw that f is not k-submodular.
    `order` lists the selected elements as they were selected (by index, for "best").
    """

    labels: Ints
    value: float
    queries: int
    guarantee: float | None
    order: list[int] = field(repr=False)
    _names: list[Hashable] | None = field(repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each selected element, with its number, name and label."""
        import pandas as pd

        chosen = np.flatnonzero(self.labels)
        names = chosen if self._names is None else [self._names[e] for e in chosen]
        return pd.DataFrame({"element": chosen, "name": names, "label": self.labels[chosen]})


def maximize(
    f: Oracle,
    constraint: Constraint,
    algorithm: str = "top2",
    *,
    seed: Seed = None,
    n_jobs: int | None = None,
    lazy: bool = True,
) -> Result:
    """Maximize the k-submodular function `f` under `constraint`.

    Parameters
    ----------
    algorithm : "top2" is the paper's Algorithm 1 under a matroid, and its Algorithm 2 under a
        knapsack. "top2-greedy" takes the largest gain and labels it by the top-2 rule. "greedy"
        takes the largest gain with its best label. "random" ignores `f`. "best" improves the
        first three by local search, and returns the best of them.
    seed : an int or a numpy Generator. One seed gives one result.
    n_jobs : joblib workers for the knapsack branches; -1 is all cores, and None follows
        `joblib.parallel_config`. It never changes the result.
    lazy : False runs the paper's pseudocode literally, on one core. The solution is the same,
        and `queries` is the paper's count.

    Raises ValueError for an unknown algorithm or sizes that do not match. Warns with
    `NotKSubmodularWarning` if the run meets a witness against k-submodularity.

    >>> from ksub import Cardinality, Modular
    >>> maximize(Modular([[1, 0], [-2, 5], [0, 3]]), Cardinality(2), seed=0).labels
    array([0, 2, 2])
    """
    check_oracle(f)
    check_constraint(constraint, f.n)
    _checks.one_of("algorithm", algorithm, GUARANTEES)
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of workers, -1 or None, got {n_jobs!r}")
    if algorithm == "best" and not lazy:
        raise ValueError("lazy=False counts the paper's queries, and 'best' is not in the paper")
    rng = _checks.generator(seed)

    violation: Violation | None = None
    if algorithm == "random":
        chosen = fill(constraint._room(f.n), rng.permutation(f.n).tolist())
        path = list(zip(chosen, rng.integers(1, f.k + 1, len(chosen)).tolist(), strict=True))
        value, queries = f(_labels(f, path)), 1
    elif not lazy:
        run = OracleRun(f)
        path, value = _literal(run, constraint, POLICIES[algorithm], rng)
        queries, violation = run.queries(), run.violation
    else:
        problem = Problem(f, constraint)
        if algorithm == "best":
            path, value = _best(problem, rng, n_jobs)
        else:
            path, value = _lazy(problem, POLICIES[algorithm], rng, n_jobs)
        queries, violation = problem.queries, problem.violation

    if violation is not None:
        warnings.warn(f"{violation} The result has no guarantee.", NotKSubmodularWarning, 2)
    guarantee = GUARANTEES[algorithm] if violation is None else None
    order = [e for e, _ in path]
    return Result(_labels(f, path), float(value), queries, guarantee, order, f._names)


def _literal(
    run: OracleRun, constraint: Constraint, policy: Policy, rng: np.random.Generator
) -> tuple[Path, float]:
    n = run.f.n
    if isinstance(constraint, Knapsack):
        return paper.algorithm2(run, constraint, policy, BranchCoins(constraint._rank(n), rng))
    return paper.algorithm1(run, constraint, policy, MatroidCoins(constraint, n, rng))


def _lazy(
    problem: Problem, policy: Policy, rng: np.random.Generator, n_jobs: int | None
) -> tuple[Path, float]:
    constraint, n = problem.constraint, problem.f.n
    if isinstance(constraint, Knapsack):
        coins = BranchCoins(constraint._rank(n), rng)
        path, total = branches.algorithm2(problem, constraint, policy, coins, n_jobs)
    else:
        path, total = fast.algorithm1(problem, policy, MatroidCoins(constraint, n, rng))
    return path, problem.worth(_labels(problem.f, path), total)


def _best(problem: Problem, rng: np.random.Generator, n_jobs: int | None) -> tuple[Path, float]:
    runs = [_lazy(problem, policy, rng, n_jobs) for policy in POLICIES.values()]
    starts = [(_labels(problem.f, path), value) for path, value in runs]
    improved = [improve(problem, labels, rng) for labels, _ in starts]
    # The starts compete too, so that not even rounding can put "best" below the greedy.
    labels, value = max(improved + starts, key=lambda candidate: candidate[1])
    return [(e, int(labels[e])) for e in np.flatnonzero(labels).tolist()], value


def _labels(f: Oracle, path: Path) -> Ints:
    labels = np.zeros(f.n, np.int64)
    for e, label in path:
        labels[e] = label
    return labels
