"""`maximize`, the one entry to every algorithm under every constraint, and its `Result`."""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any

from ksub import checks, constraints
from ksub.checks import Ints, Seed
from ksub.constraints import Constraint, check_matroid, checked_constraint, in_paper
from ksub.guarantees import proved
from ksub.literal import run_literally
from ksub.naming import Axis
from ksub.oracles import Function, Oracle, Structured, Table, View, checked_oracle, summands
from ksub.queries import CountingOracle, Solution
from ksub.rule import POLICIES, LabelRule
from ksub.witness import NotKSubmodularWarning

if TYPE_CHECKING:
    import pandas as pd

Algorithm = str | Callable[[Any, Any, Any], Any]
ALGORITHMS = [*POLICIES, "random", "best"]


@dataclass(frozen=True, eq=False)
class Result:
    """One run of an algorithm.

    `guarantee` is the share of the optimum that the algorithm reaches on average; one run may fall
    below it. It is None for "random", for your own algorithm, and unless f is known to be
    k-submodular. `guarantees` maps a source to each share that it proves here, which may be higher.
    `order` lists the selected elements as they were selected (by index, for "best" and your own).
    """

    labels: Ints
    value: float
    queries: int
    guarantee: float | None
    order: list[int] = field(repr=False)
    _names: Axis = field(repr=False)
    guarantees: dict[str, float] = field(repr=False, default_factory=dict)
    _label_names: Axis = field(repr=False, default=None)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each selected element: its number, name, label and any `label_name`."""
        from ksub.adapters.tables import selected_frame

        return selected_frame(self.labels, self._names, self._label_names)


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
    n_jobs : joblib workers for the guesses of Algorithm 2; -1 is all cores, and None follows
        `joblib.parallel_config`. It never changes the result.
    lazy : whether to skip the queries that cannot change the result, which our algorithms do by
        default. False runs `ksub.paper`, on one core, and `queries` is then the paper's count. A
        callable gets True or False as its argument `lazy`, if it has one.
    rule : replaces the top-2 rule. It maps the second gain over the first to the first's chance.
    fixed : elements that keep a given label, by its number or its name. 0 means that they are never
        selected. The guarantees then refer to the value that the other elements add.
    epsilon : under a knapsack, skips the guesses that cannot matter by more than this share of the
        optimum. 0.01 is quick even if many elements fit. 0 is the paper's algorithm.

    Raises ValueError for an unknown algorithm, sizes that do not match, or a `Matroid` that is seen
    to be none. Warns with `NotKSubmodularWarning` if the run meets gains that are not k-submodular.
    After Ctrl-C, the KeyboardInterrupt has the attribute `result`: the best so far, or None.

    >>> from ksub import Cardinality, Modular
    >>> maximize(Modular([[1, 0], [-2, 5], [0, 3]]), Cardinality(2), seed=0).labels
    array([0, 2, 2])
    """
    f, constraint = check_request(f, constraint, algorithm, rule, epsilon)
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of workers, -1 or None, got {n_jobs!r}")
    # The greedy flips no coin, so it need not wait for a random seed from the operating system.
    rng = checks.generator(0 if algorithm == "greedy" and seed is None else seed)
    has_pseudocode = algorithm in [*POLICIES] and in_paper(constraint)
    wants_engine = lazy is None or lazy or rule is not None or fixed is not None or epsilon > 0
    is_basic = all(isinstance(part, Function | Table | Structured | View) for part in summands(f))
    try:
        if has_pseudocode and is_basic and not wants_engine:  # the top files can run this alone
            with closing(CountingOracle(f)) as counting:
                found = run_literally(counting, constraint, POLICIES[str(algorithm)], rng)
        else:
            from ksub.engine.entry import run

            options = n_jobs, lazy, rule, fixed, float(epsilon)
            found = run(f, constraint, algorithm, rng, seed is not None, *options)
    except KeyboardInterrupt as interrupt:
        so_far = getattr(interrupt, "result", None)  # the engine leaves it there
        vars(interrupt)["result"] = _result(f, so_far, []) if isinstance(so_far, Solution) else None
        raise
    if found.violation is not None:
        checks.warn_user(f"{found.violation} The result has no guarantee.", NotKSubmodularWarning)
    if constraint.calls_user_code and not constraint.allows(found.labels.copy()):
        raise ValueError(
            f"{constraint} refuses {found.labels}, though it allowed each step there; "
            f"{constraints.CLOSED_DOWNWARD}"
        )
    f.check_estimate(found.labels)
    claims = [] if found.violation or rule else _claims(f, constraint, algorithm, float(epsilon))
    if claims and constraint.calls_user_code:
        check_matroid(constraint, f.n, found=list(found.order))
    return _result(f, found, claims)


def check_request(
    f: Oracle, constraint: Constraint, algorithm: Algorithm, rule: Any, epsilon: float = 0
) -> tuple[Oracle, Constraint]:
    """Refuse what cannot run as asked. Return the oracle and the constraint, ready to run."""
    f = checked_oracle(f)
    constraint = checked_constraint(constraint, f)
    if not callable(algorithm):
        checks.one_of("algorithm", algorithm, [*POLICIES, "random", "best"])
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
    if checks.amount("epsilon", epsilon) >= 1 / 2:
        raise ValueError(f"epsilon must be below 1/2, the ratio it lowers; got {epsilon}")
    if epsilon and callable(algorithm):
        raise ValueError(
            "epsilon is for the named algorithms; give a function its own options with "
            "functools.partial"
        )
    return f, constraint


def _claims(
    f: Oracle, constraint: Constraint, algorithm: Algorithm, epsilon: float
) -> list[dict[str, float]]:
    """Return what is proved of each algorithm that a run does at least as well as."""
    names = list(POLICIES) if algorithm == "best" else [algorithm]
    claims = [proved(name, constraint, f.n, f.is_known_monotone(), epsilon) for name in names]
    return list(filter(None, claims)) if any(claims) and f.is_known_k_submodular() else []


def _result(f: Oracle, found: Solution, claims: list[dict[str, float]]) -> Result:
    guarantee = max((min(claim.values()) for claim in claims), default=None)  # "best" has three
    shares = {source: ratio for claim in claims for source, ratio in claim.items()}
    facts = found.labels, float(found.value), found.queries
    return Result(*facts, guarantee, list(found.order), f.given_names, shares, f.label_names)
