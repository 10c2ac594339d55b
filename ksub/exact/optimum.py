"""The optimum, or within a time limit a good solution and a bound on the optimum."""

import math
import threading
import warnings
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ksub import _checks
from ksub._jit import SMALL, clock
from ksub._progress import Bar, OutOfTime, check_deadline, slices
from ksub._types import Floats, Ints
from ksub.algorithms.annealing import anneal
from ksub.algorithms.lazy import grow
from ksub.algorithms.local_search import cool, descend
from ksub.algorithms.policy import POLICIES
from ksub.algorithms.pool import make_pool
from ksub.algorithms.problem import CompiledProblem, Problem, problem_for
from ksub.constraints import Constraint, matched
from ksub.exact import bounds, enumeration, mip
from ksub.oracles.base import Oracle, check_oracle
from ksub.oracles.terms import size
from ksub.paper import put
from ksub.witness import NotKSubmodularWarning, Violation

QUICK_ENUMERATION = 20_000  # solutions; up to here brute force beats setting up the program
ENTRIES_PER_SECOND = 100_000  # HiGHS does not get through its first relaxation any faster
GRACE_SECONDS = 1.0  # past the limit, for a black box to finish its singleton gains
CLOSE = 1e-14  # a bound that is within this share of a value meets it, but for rounding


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

    `Modular`, `Coverage`, `Cut` and their sums go to a mixed-integer program, unless the
    constraint is a graphic or a general matroid. Anything else is enumerated, and raises
    ValueError past 2,000,000 feasible solutions.

    With a `time_limit` in seconds nothing is refused: the result is the best solution and the
    best bound found by then. Compiled objectives spend the time on simulated annealing, while a
    second thread works on the bound. A black box's bound assumes that it is k-submodular; it is
    infinite if the search disproves that, or if there is no time for the n × k singleton gains.

    >>> from ksub import Knapsack, Modular
    >>> optimum(Modular([[5, 0], [0, 3], [3, 3]]), Knapsack([3, 2, 2], 4))
    Optimum(labels=array([0, 2, 1]), value=6.0, upper_bound=6.0, proven=True)
    """
    check_oracle(f)
    constraint = matched(constraint, f)
    limited = time_limit is not None and time_limit != math.inf
    seconds = _checks.amount("time_limit", time_limit) if limited else math.inf
    search = _Search(f, constraint, clock() + seconds)
    with suppress(OutOfTime):
        if limited:
            search.use_time(seconds)
        elif search.solve():
            search.polish()
        else:
            raise ValueError(
                f"{f} under {constraint} has more than {enumeration.solution_limit(f.n):,} "
                "feasible solutions, the limit for enumeration; pass time_limit=seconds for a "
                "solution with an upper bound, or use maximize"
            )
    return search.outcome()


def quick_certificate(f: Oracle, constraint: Constraint, result: Any) -> Optimum:
    """Bound the optimum by relaxations alone: weaker than a search, but free of any clock."""
    search = _Search(f, constraint := matched(constraint, f), math.inf)
    search.consider(result.labels)
    problem = problem_for(f, constraint)
    search.tighten(min(bounds.singleton_bound(problem), f.ceiling(search.modular_bound)))
    if f.terms is not None:
        search.tighten(min(bounds.lagrangian_bounds(f.terms, constraint, search.value)))
    search.violation = problem.violation
    return search.outcome()


class _Search:
    """The best solution and the best bound so far. Any stage may run out of time."""

    def __init__(self, f: Oracle, constraint: Constraint, deadline: float) -> None:
        self.f, self.constraint, self.deadline = f, constraint, deadline
        self.labels: Ints = np.zeros(f.n, np.int64)
        self.value, self.bound = f(self.labels), math.inf
        self.violation: Violation | None = None
        self.lock, self.grain = threading.Lock(), 0.0
        if terms := f.terms:  # every value is a multiple of this
            parts = terms.bonus.ravel(), terms.edge_weight / 2, terms.item_weight
            self.grain = bounds.grain(np.concatenate(parts))

    def outcome(self) -> Optimum:
        self.check_bound()
        proven = self.is_closed()
        return Optimum(self.labels, self.value, self.value if proven else self.bound, proven)

    def modular_bound(self, worth: Floats) -> float:
        return bounds.modular_bound(self.constraint, worth)

    def time_left(self) -> float:
        return self.deadline - clock()

    def is_closed(self) -> bool:
        return self.bound <= self.value + (0 if self.grain else CLOSE * abs(self.value))

    def check_bound(self) -> None:
        """Give up a black box's bound once the search has disproved what it assumes."""
        exceeded = self.value > self.bound + self.f.rounding() * abs(self.value)
        if self.f.terms is None and (self.violation or exceeded):
            seen = self.violation or "Not k-submodular: a value exceeds its singleton gains."
            warnings.warn(f"{seen} Singleton gains give no bound.", NotKSubmodularWarning, 4)
            self.bound, self.violation = math.inf, None

    def consider(self, labels: Ints) -> None:
        value = self.f(labels)
        with self.lock:
            if value > self.value:
                self.labels, self.value = labels.copy(), value

    def tighten(self, bound: float, rounded: bool = True) -> None:
        if rounded and self.grain and bound / 2**53 < self.grain:
            bound = math.floor(bound * (1 + CLOSE) / self.grain) * self.grain
        self.bound = min(self.bound, bound)

    def solve(self) -> bool:
        """Run an exact method. Return False if none applies."""
        f, constraint, deadline = self.f, self.constraint, self.deadline
        program = f.terms if constraint.counts else None
        limit = enumeration.solution_limit(f.n)
        if program or self.is_closed():  # a quick enumeration assumes nothing, so try it still
            limit = min(limit, QUICK_ENUMERATION)
        if (feasible := enumeration.supports(f, constraint, limit, deadline)) is not None:
            for labels, _ in enumeration.improvements(f, constraint, feasible, self.time_left):
                self.consider(labels)
            self.bound = self.value
            return True
        if self.is_closed() or not program:
            return False
        if mip.entries(program) > ENTRIES_PER_SECOND * self.time_left():
            return False
        if self.bound == math.inf:  # no time limit, and so no start yet
            self._climb(problem_for(f, constraint))
        for found, bound, optimal in mip.solve(program, constraint, self.labels, self.time_left):
            if found is not None:
                self.consider(found)
            self.tighten(bound)
            self.bound = self.value if optimal else self.bound
            check_deadline(self.deadline)
        return True

    def polish(self) -> None:
        """Try what local search and singleton gains can add to a program that lacked precision."""
        if not self.is_closed():
            problem = problem_for(self.f, self.constraint)
            self.tighten(bounds.singleton_bound(problem), self.constraint.is_knapsack)
            self._descend(problem, self.labels)

    def use_time(self, seconds: float) -> None:
        """Start from the greedy and local search, and improve both solution and bound."""
        f = self.f
        self.bound = f.ceiling(self.modular_bound)
        grace, reserve = (GRACE_SECONDS, 0.0) if f.terms is None else (0.0, seconds / 2)
        problem = problem_for(f, self.constraint, self.deadline + grace)
        self.tighten(bounds.singleton_bound(problem), self.constraint.is_knapsack)
        problem.deadline = self.deadline - reserve
        self._climb(problem)
        self.violation = problem.violation
        self.check_bound()
        if not isinstance(problem, CompiledProblem) or self.is_closed():
            self._prove()
            return
        check_deadline(self.deadline)
        with ThreadPoolExecutor(1) as helper:
            proof = helper.submit(self._prove)
            try:
                if size(problem.terms) <= SMALL:  # a proof is likely, and needs no compiler
                    wait([proof], min(3, self.time_left() / 2))
                self._anneal(problem, proof)
            finally:
                self.deadline = -math.inf  # tells the helper to stop
        proof.result()

    def _prove(self) -> None:
        if self.f.terms is not None and not self.is_closed():
            check_deadline(self.deadline)
            for bound in bounds.relaxations(self.f.terms, self.constraint, self.value):
                self.tighten(bound)
                check_deadline(self.deadline)
        self.solve()

    def _climb(self, problem: Problem) -> None:
        (run, room), pool = problem.start(), make_pool(problem, POLICIES["greedy"])
        if self.constraint.is_knapsack and problem.rank:  # density alone can miss one large element
            e, column = divmod(int(problem.singles[problem.elements].argmax()), self.f.k)
            self.consider(put(run.labels, problem.elements[e], column + 1))
        order, coins = np.zeros(problem.rank, np.int64), np.zeros(problem.rank)
        with suppress(OutOfTime):
            for start, stop in slices(problem.rank, "greedy", self.deadline):
                if problem.fast(grow)(run, room, pool, coins, order, start, stop) < stop:
                    break
            self.consider(run.labels)
            descend(problem, run, room)
            self.consider(run.labels)
            cool(problem, run, room, np.random.default_rng(0))
            descend(problem, run, room)
        self.consider(run.labels)
        problem.charge(*run.report())

    def _anneal(self, problem: CompiledProblem, proof: Future[None]) -> None:
        """Anneal briefly, in case that meets the bound, and then for the rest of the time."""
        rng, total, problem.deadline = np.random.default_rng(0), self.time_left(), self.deadline
        with Bar("searching", round(max(total, 1))) as shown:
            for share in 0.06, 0.98:
                if self.is_closed() or self.time_left() <= 0:
                    return
                until = clock() + share * self.time_left()
                for labels in anneal(problem, self.labels, until, rng):
                    if self.is_closed():
                        return
                    if labels is not None:
                        self.consider(labels)
                        self._descend(problem, labels)
                    note = f"{self.value:g} of at most {self.bound:g}"
                    shown.update(int(total - self.time_left()) - shown.done, note)
            wait([proof], max(0, self.time_left()))

    def _descend(self, problem: Problem, labels: Ints) -> None:
        if clock() < problem.deadline:
            run, room = problem.start(labels)
            with suppress(OutOfTime):
                descend(problem, run, room)
            self.consider(run.labels)
