"""The optimum, or within a time limit a good solution and a bound on the optimum."""

import math
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ksub import _checks
from ksub._progress import OutOfTime, check_deadline, slices
from ksub._types import Ints
from ksub.algorithms.lazy import grow
from ksub.algorithms.local_search import cool, descend
from ksub.algorithms.pool import make_pool
from ksub.algorithms.problem import Problem, report
from ksub.algorithms.run import OracleRun
from ksub.constraints import Constraint, Knapsack, check_constraint
from ksub.exact import bounds, enumeration, mip
from ksub.oracles.base import Oracle, check_oracle
from ksub.witness import ROUNDING, NotKSubmodularWarning, Violation

QUICK_ENUMERATION = 20_000  # solutions; up to here brute force beats setting up the program
ENTRIES_PER_SECOND = 100_000  # HiGHS does not get through its first relaxation any faster
GRACE_SECONDS = 1.0  # past the limit, for a black box to finish its singleton gains


@dataclass(frozen=True, eq=False)
class Optimum:
    """A feasible solution, and a number that no feasible solution exceeds.

    `proven` says that the two meet. Otherwise `value / upper_bound` is a certified ratio.
    """

    labels: Ints
    value: float
    upper_bound: float
    proven: bool


def optimum(f: Oracle, constraint: Constraint, *, time_limit: float | None = None) -> Optimum:
    """Return the maximum of `f` under `constraint`.

    `Modular`, `Coverage`, `Cut` and their sums, under a cardinality, partition or knapsack
    constraint, go to a mixed-integer program. Anything else is enumerated, and raises ValueError
    past 2,000,000 feasible solutions.

    With a `time_limit` in seconds nothing is refused: the result is the best solution and the
    best bound found by then. A black box's bound assumes that it is k-submodular; it is infinite
    if the search disproves that, or if the time does not suffice for the n × k singleton gains.

    >>> from ksub import Knapsack, Modular
    >>> optimum(Modular([[5, 0], [0, 3], [3, 3]]), Knapsack([3, 2, 2], 4))
    Optimum(labels=array([0, 2, 1]), value=6.0, upper_bound=6.0, proven=True)
    """
    check_oracle(f)
    check_constraint(constraint, f.n)
    limited = time_limit is not None and time_limit != math.inf
    seconds = _checks.amount("time_limit", time_limit) if limited else math.inf
    search = _Search(f, constraint, time.monotonic() + seconds)
    with suppress(OutOfTime):
        if limited:
            search.approximate(seconds)
        if not search.solve() and not limited:
            raise ValueError(
                f"{f} under {constraint} has more than {enumeration.solution_limit(f.n):,} "
                "feasible solutions, the limit for enumeration; pass time_limit=seconds for a "
                "solution with an upper bound, or use maximize"
            )
    search.check_bound()
    proven = search.is_closed()
    return Optimum(search.labels, search.value, search.value if proven else search.bound, proven)


class _Search:
    """The best solution and the best bound so far. Any stage may run out of time."""

    def __init__(self, f: Oracle, constraint: Constraint, deadline: float) -> None:
        self.f, self.constraint, self.deadline = f, constraint, deadline
        self.labels: Ints = np.zeros(f.n, np.int64)
        self.value, self.bound = f(self.labels), math.inf
        self.violation: Violation | None = None

    def is_closed(self) -> bool:
        return self.bound <= self.value + ROUNDING * abs(self.value)

    def check_bound(self) -> None:
        """Give up a black box's bound once the search has disproved what it assumes."""
        exceeded = self.value > self.bound + self.f._rounding() * abs(self.value)
        if self.f._terms is None and (self.violation or exceeded):
            seen = self.violation or "Not k-submodular: a value exceeds its singleton gains."
            warnings.warn(f"{seen} Singleton gains give no bound.", NotKSubmodularWarning, 3)
            self.bound, self.violation = math.inf, None

    def consider(self, labels: Ints) -> None:
        if (value := self.f(labels)) > self.value:
            self.labels, self.value = labels.copy(), value

    def solve(self) -> bool:
        """Run an exact method. Return False if none applies."""
        f, constraint, deadline = self.f, self.constraint, self.deadline
        has_program = f._terms is not None and isinstance(constraint, mip.Counting)
        limit = enumeration.solution_limit(f.n)
        if has_program or self.is_closed():  # a quick enumeration assumes nothing, so try it still
            limit = min(limit, QUICK_ENUMERATION)
        if (feasible := enumeration.supports(f, constraint, limit, deadline)) is not None:
            for labels, _ in enumeration.improvements(f, feasible, deadline):
                self.consider(labels)
            self.bound = self.value
            return True
        if self.is_closed() or f._terms is None or not isinstance(constraint, mip.Counting):
            return False
        if mip.entries(f._terms) > ENTRIES_PER_SECOND * (deadline - time.monotonic()):
            return False
        for found, bound, optimal in mip.solve(f._terms, constraint, deadline):
            if found is not None:
                self.consider(found)
            self.bound = self.value if optimal else min(self.bound, bound)
            check_deadline(deadline)
        return True

    def approximate(self, seconds: float) -> None:
        """Get a solution from the greedy and local search, and a bound from relaxations."""
        f = self.f
        problem = Problem(f, self.constraint, self.deadline + GRACE_SECONDS * (f._terms is None))
        self.bound = bounds.singleton_bound(problem)
        problem.deadline = self.deadline - (0 if f._terms is None else seconds / 2)
        self._climb(problem)
        self.violation = problem.violation
        self.check_bound()
        if f._terms is not None and time.monotonic() < self.deadline:
            for bound in bounds.lagrangian_bounds(f._terms, self.constraint, self.value):
                self.bound = min(self.bound, bound)
                check_deadline(self.deadline)

    def _climb(self, problem: Problem) -> None:
        n, k, constraint = self.f.n, self.f.k, self.constraint
        run, room = problem.start()
        if isinstance(run, OracleRun):
            run.deadline = self.deadline  # the grace was for the singleton gains only
        prices = constraint._prices if isinstance(constraint, Knapsack) else None
        pool = make_pool(problem.singles, problem.elements, False, prices)
        order = np.zeros(constraint._rank(n), np.int64)
        if prices is not None and len(order):  # density alone can miss one large element
            e, column = divmod(int(problem.singles[problem.elements].argmax()), k)
            self.consider((np.arange(n) == problem.elements[e]) * (column + 1))
        with suppress(OutOfTime):
            for start, stop in slices(len(order), "greedy", self.deadline):
                coins = np.zeros(len(order))
                if problem.fast(grow)(run, room, pool, False, coins, order, start, stop) < stop:
                    break
            self.consider(run.labels)
            descend(problem, run, room)
            self.consider(run.labels)
            cool(problem, run, np.random.default_rng(0))
            descend(problem, run, room)
        self.consider(run.labels)
        problem.charge(*report(run))
