"""`maximize`: one entry to every algorithm under every constraint."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import partial
from numbers import Integral
from typing import Any

from ksub import _inputs
from ksub._inputs import Seed
from ksub.algorithms.chance import following
from ksub.algorithms.fixed import run_with_fixed
from ksub.algorithms.guarantees import proved
from ksub.algorithms.lazy import run_lazily
from ksub.algorithms.literal import run_literally
from ksub.algorithms.random_labels import run_random
from ksub.algorithms.result import Outcome, Result
from ksub.algorithms.user_algorithm import name_of, run_own, takes_lazy
from ksub.constraints import Constraint, check_matroid, checked_constraint, in_paper
from ksub.constraints.base import CLOSED_DOWNWARD
from ksub.engine.oracles import Counted
from ksub.engine.problem import problem_for
from ksub.oracles import Oracle, checked_oracle
from ksub.progress import DEADLINE, carrying
from ksub.rule import POLICIES, LabelRule, policy_for
from ksub.witness import NotKSubmodularWarning

Algorithm = str | Callable[[Any, Any, Any], Any]
ALGORITHMS = [*POLICIES, "random", "best"]


def maximize(
    f: Oracle,
    constraint: Constraint,
    algorithm: Algorithm = "top2",
    *,
    seed: Seed = None,
    n_jobs: int | None = None,
    lazy: bool | None = None,
    rule: LabelRule | None = None,
    fixed: Mapping[Any, Any] | None = None,
    epsilon: float = 0,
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
    lazy : whether to skip the queries that cannot change the result, which our algorithms do by
        default. False runs `ksub.paper`, on one core, and `queries` is then the paper's count. A
        callable gets True or False as its argument `lazy`, if it has one.
    rule : replaces the top-2 rule by a function from z = y2 / y1 to the chance of the best label.
    fixed : elements that keep a given label, by its number or its name. 0 means that they are never
        selected. The guarantees then refer to the value that the other elements add.
    epsilon : under a knapsack, skips the first elements that cannot matter by more than this share
        of the optimum. 0.01 makes a wide knapsack quick. 0 is the paper's algorithm.

    Raises ValueError for an unknown algorithm, sizes that do not match, or a `Matroid` that is seen
    to be none. Warns with `NotKSubmodularWarning` if the run meets gains that are not k-submodular.
    After Ctrl-C, the KeyboardInterrupt has the attribute `result`: the best so far, or None.

    >>> from ksub import Cardinality, Modular
    >>> maximize(Modular([[1, 0], [-2, 5], [0, 3]]), Cardinality(2), seed=0).labels
    array([0, 2, 2])
    """
    f, constraint = check_request(f, constraint, algorithm, rule)
    epsilon = checked_epsilon(epsilon, algorithm)
    check_lazy(lazy, algorithm)
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of workers, -1 or None, got {n_jobs!r}")
    rng = _inputs.generator(0 if algorithm == "greedy" and seed is None else seed)  # no entropy

    def run(f: Oracle, constraint: Constraint) -> Outcome:
        if callable(algorithm):
            with nullcontext() if seed is None else following(rng):
                return run_own(f, constraint, algorithm, rng, lazy)
        if algorithm == "random":
            return run_random(f, constraint, rng)
        if lazy or lazy is None:
            problem = problem_for(f, constraint, DEADLINE.get())
            return run_lazily(problem, algorithm, rng, n_jobs, rule, epsilon)
        return run_literally(f, constraint, policy_for(algorithm, rule), rng, epsilon)

    asked = f.inner if isinstance(f, Counted) else f  # then an algorithm of the user's calls us
    with carrying(partial(_unfinished_result, f)):
        outcome = run_with_fixed(run, asked, constraint, fixed, named=callable(algorithm))
    if isinstance(f, Counted):
        f.queries += outcome.queries
    return _result(f, constraint, algorithm, rule, outcome, epsilon)


def check_request(
    f: Oracle, constraint: Constraint, algorithm: Algorithm, rule: LabelRule | None
) -> tuple[Oracle, Constraint]:
    """Refuse what cannot run as asked. Return the oracle and the constraint, ready to run."""
    f = checked_oracle(f)
    constraint = checked_constraint(constraint, f)
    if not callable(algorithm):
        _inputs.one_of("algorithm", algorithm, dict.fromkeys([*POLICIES, *ALGORITHMS]))
    with_coin = [name for name, policy in POLICIES.items() if policy.randomized]
    if algorithm in with_coin and not in_paper(constraint):
        raise ValueError(
            f"{algorithm!r} needs a matroid or a knapsack, and {constraint} is not known to be "
            "either; use 'best' or 'greedy'"
        )
    if rule is not None and (algorithm not in [*with_coin, "best"] or not in_paper(constraint)):
        raise ValueError(
            f"rule replaces the top-2 rule, which {algorithm!r} does not use under {constraint}; "
            "leave it out, or use 'top2' or 'top2-greedy'"
        )
    if algorithm in [*POLICIES, "best"] and constraint.is_matroid and constraint.calls_user_code:
        check_matroid(constraint, f.n)
    return f, constraint


def check_lazy(lazy: bool | None, algorithm: Algorithm) -> None:
    """Refuse `lazy=False`, or warn of it, if the algorithm cannot follow it."""
    if lazy or lazy is None:
        return
    if algorithm == "best":
        raise ValueError("lazy=False runs the pseudocode, and 'best' is not in the paper")
    if callable(algorithm) and not takes_lazy(algorithm):
        _inputs.warn_user(
            f"lazy=False has no effect on the algorithm {name_of(algorithm)}, which has no "
            "argument `lazy`; its queries are counted as it makes them"
        )


def checked_epsilon(epsilon: Any, algorithm: Algorithm) -> float:
    """Return `epsilon` as a float, unless it leaves no guarantee or would be misunderstood."""
    if (share := _inputs.amount("epsilon", epsilon)) >= 1 / 2:
        raise ValueError(f"epsilon must be below 1/2, the ratio that it is taken from; got {share}")
    if share and callable(algorithm):
        raise ValueError(
            "epsilon is for the named algorithms; give a function its own options with "
            "functools.partial"
        )
    return share


def _result(
    f: Oracle, constraint: Constraint, algorithm: Any, rule: Any, outcome: Outcome, epsilon: float
) -> Result:
    """Check what a run found, and add the guarantees that hold for it."""
    labels, order, value, queries, violation = outcome
    if violation is not None:
        _inputs.warn_user(f"{violation} The result has no guarantee.", NotKSubmodularWarning)
    if constraint.calls_user_code and not constraint.allows(labels.copy()):
        raise ValueError(
            f"{constraint} refuses {labels}, though it allowed each step there; {CLOSED_DOWNWARD}"
        )
    f.check_estimate(labels)
    names = list(POLICIES) if algorithm == "best" else [algorithm]  # it is below none of the three
    names = [] if violation or rule else names
    claims = [proved(name, constraint, f.n, f.is_known_monotone(), epsilon) for name in names]
    if any(claims) and not f.is_known_k_submodular():
        claims = []
    if any(claims) and constraint.calls_user_code:
        check_matroid(constraint, f.n, found=order)
    usual = max((min(claim.values()) for claim in claims if claim), default=None)
    every = {source: ratio for claim in claims for source, ratio in claim.items()}
    return Result(labels, float(value), queries, usual, order, f.given_names, every, f.label_names)


def _unfinished_result(f: Oracle, outcome: Any) -> Result | None:
    """Return what an interrupted run has found, if anything. It has no guarantee."""
    if not isinstance(outcome, Outcome):
        return None
    labels, order, value, queries, _ = outcome
    return Result(labels, float(value), queries, None, order, f.given_names, {}, f.label_names)
