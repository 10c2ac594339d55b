"""`maximize`: one entry to every algorithm under every constraint."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from ksub import _checks
from ksub._types import Ints, Seed
from ksub.algorithms import branches, own
from ksub.algorithms import lazy as engine
from ksub.algorithms.coins import BranchCoins, MatroidCoins
from ksub.algorithms.guarantees import proved
from ksub.algorithms.literal import run_paper
from ksub.algorithms.local_search import improve
from ksub.algorithms.policy import GUARANTEES, POLICIES, LabelRule, Policy, policy_for
from ksub.algorithms.problem import Path, Problem, problem_for
from ksub.algorithms.run import OracleRun
from ksub.constraints import Constraint, matched
from ksub.oracles.base import Oracle, check_oracle
from ksub.room import fill
from ksub.witness import NotKSubmodularWarning

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Result:
    """One run of an algorithm.

    `guarantee` is a share of the optimum that the algorithm reaches on average; one run may fall
    below it. `guarantees` maps a source to each such share that is proved for this run, so its
    largest may be higher. There is none for "random", for an algorithm or rule of your own, and
    when the run saw that f is not k-submodular. `order` lists the selected elements as they were
    selected (by index, for "best" and your own).
    """

    labels: Ints
    value: float
    queries: int
    guarantee: float | None
    order: list[int] = field(repr=False)
    _names: list[Hashable] | None = field(repr=False)
    guarantees: dict[str, float] = field(repr=False, default_factory=dict)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each selected element, with its number, name and label."""
        import pandas as pd

        chosen = np.flatnonzero(self.labels)
        names = chosen if self._names is None else [self._names[e] for e in chosen]
        return pd.DataFrame({"element": chosen, "name": names, "label": self.labels[chosen]})


def maximize(
    f: Oracle,
    constraint: Constraint,
    algorithm: own.Algorithm = "top2",
    *,
    seed: Seed = None,
    n_jobs: int | None = None,
    lazy: bool = True,
    rule: LabelRule | None = None,
) -> Result:
    """Maximize the k-submodular function `f` under `constraint`.

    Parameters
    ----------
    algorithm : "top2" is the paper's Algorithm 1 under a matroid, and its Algorithm 2 under a
        knapsack. "top2-greedy" takes the largest gain and labels it by the top-2 rule. "greedy"
        takes the largest gain with its best label. "random" ignores `f`. "best" improves the
        first three by local search, and returns the best of them. Any `callable(f, constraint,
        rng)` that returns labels runs once, as it is written.
    seed : an int or a numpy Generator. One seed gives one result.
    n_jobs : joblib workers for the knapsack branches; -1 is all cores, and None follows
        `joblib.parallel_config`. It never changes the result.
    lazy : False runs `ksub.paper`, on one core. The solution is the same, and `queries` is the
        paper's count.
    rule : replaces the top-2 rule by a function from z = y2 / y1 to the chance of the best label.

    Raises ValueError for an unknown algorithm or sizes that do not match. Warns with
    `NotKSubmodularWarning` if the run meets a witness against k-submodularity.

    >>> from ksub import Cardinality, Modular
    >>> maximize(Modular([[1, 0], [-2, 5], [0, 3]]), Cardinality(2), seed=0).labels
    array([0, 2, 2])
    """
    constraint = check_request(f, constraint, algorithm, rule)
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of workers, -1 or None, got {n_jobs!r}")
    rng = _checks.generator(seed)
    if isinstance(f, own.Counted):  # called by an algorithm of the user's, which pays for it
        result = maximize(
            f.inner, constraint, algorithm, seed=rng, n_jobs=n_jobs, lazy=lazy, rule=rule
        )
        f.queries += result.queries
        return result

    if callable(algorithm):
        counted = own.Counted(f)
        labels = own.checked_answer(algorithm, algorithm(counted, constraint, rng), f, constraint)
        return _result(f, _path(labels), f(labels), counted.queries + 1, {}, None)
    if algorithm == "random":
        chosen = fill(constraint.room(f.n), rng.permutation(f.n).tolist())
        path = list(
            zip(chosen, constraint.random_labels(len(chosen), f.k, rng).tolist(), strict=True)
        )
        return _result(f, path, f(_labels(f, path)), 1, {}, None)
    if lazy:
        return run_engine(problem_for(f, constraint), algorithm, rng, n_jobs, rule)
    if algorithm == "best" or not constraint.in_paper:
        subject = "'best'" if algorithm == "best" else constraint
        raise ValueError(
            f"lazy=False runs the paper's pseudocode, and {subject} is not in the paper"
        )
    run = OracleRun(f)
    path, value = run_paper(run, constraint, policy_for(algorithm, rule), rng)
    value = f.final_value(_labels(f, path), value)
    return _result(f, path, value, run.queries(), *_claims(run, constraint, algorithm, rule))


def check_request(
    f: Oracle, constraint: Constraint, algorithm: own.Algorithm, rule: LabelRule | None
) -> Constraint:
    """Refuse what cannot run as asked, and return the constraint on the elements of `f`."""
    check_oracle(f)
    constraint = matched(constraint, f)
    if callable(algorithm):
        own.check_signature(algorithm)
    else:
        _checks.one_of("algorithm", algorithm, GUARANTEES | POLICIES)
    with_coin = [name for name, policy in POLICIES.items() if policy.randomized]
    if algorithm in with_coin and not constraint.in_paper:
        raise ValueError(
            f"{algorithm!r} needs a matroid or a knapsack, and {constraint} is neither; "
            "use 'best' or 'greedy'"
        )
    if rule is not None and (algorithm not in [*with_coin, "best"] or not constraint.in_paper):
        raise ValueError(
            f"rule replaces the top-2 rule, which {algorithm!r} does not use under {constraint}; "
            "leave it out, or use 'top2' or 'top2-greedy'"
        )
    return constraint


def run_engine(
    problem: Problem,
    algorithm: str,
    rng: np.random.Generator,
    n_jobs: int | None = None,
    rule: LabelRule | None = None,
) -> Result:
    """Run "best" or a greedy algorithm lazily. Raises `OutOfTime` past the problem's deadline."""
    f, constraint = problem.f, problem.constraint
    if algorithm != "best":
        path, value = _lazy(problem, policy_for(algorithm, rule), rng, n_jobs)
    else:
        with_coin = ["top2", "top2-greedy"] if constraint.in_paper else []
        policies = [*(policy_for(name, rule) for name in with_coin), POLICIES["greedy"]]
        runs = [_lazy(problem, policy, rng, n_jobs) for policy in policies]
        starts = [(_labels(f, path), value) for path, value in runs]
        improved = [improve(problem, labels, rng) for labels, _ in starts]
        # The starts compete too, so that not even rounding can put "best" below the greedy.
        labels, value = max(improved + starts, key=lambda candidate: candidate[1])
        path = _path(labels)
    return _result(f, path, value, problem.queries, *_claims(problem, constraint, algorithm, rule))


def _lazy(
    problem: Problem, policy: Policy, rng: np.random.Generator, n_jobs: int | None
) -> tuple[Path, float]:
    if problem.constraint.is_knapsack:
        path, total = branches.algorithm2(problem, policy, BranchCoins(problem.rank, rng), n_jobs)
    else:
        coins = MatroidCoins(problem.constraint, problem.f.n, rng)
        path, total = engine.algorithm1(problem, policy, coins)
    return path, problem.f.final_value(_labels(problem.f, path), total)


def _claims(
    run: Problem | OracleRun, constraint: Constraint, algorithm: str, rule: LabelRule | None
) -> tuple[dict[str, float], float | None]:
    """Return all guarantees of a finished run, and the one that holds for the whole kind."""
    if run.violation is not None:
        warnings.warn(
            f"{run.violation} The result has no guarantee.",
            NotKSubmodularWarning,
            3 if isinstance(run, OracleRun) else 4,
        )
    if run.violation or rule or (algorithm in POLICIES and POLICIES[algorithm].label_rule):
        return {}, None
    found = proved(algorithm, constraint, run.f.n, run.f.monotone)
    usual = GUARANTEES.get(algorithm) if constraint.in_paper else max(found.values(), default=None)
    return found, usual


def _result(
    f: Oracle, path: Path, value: float, queries: int, found: dict[str, float], usual: float | None
) -> Result:
    order = [e for e, _ in path]
    return Result(_labels(f, path), float(value), queries, usual, order, f.given_names, found)


def _labels(f: Oracle, path: Path) -> Ints:
    labels = np.zeros(f.n, np.int64)
    for e, label in path:
        labels[e] = label
    return labels


def _path(labels: Ints) -> Path:
    chosen = np.flatnonzero(labels)
    return list(zip(chosen.tolist(), labels[chosen].tolist(), strict=True))
