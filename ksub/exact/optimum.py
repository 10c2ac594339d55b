"""The optimum, or within a time limit a good solution and a bound on the optimum."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain
from typing import Any

import numpy as np

from ksub import checks
from ksub.checks import Ints
from ksub.constraints import Constraint, Matroid, check_matroid, checked_constraint
from ksub.engine.capacity import needs_asking
from ksub.engine.fixed import Reduction, fixed_labels
from ksub.engine.grain import grain_of
from ksub.engine.linear import linear_form
from ksub.engine.objective import size
from ksub.engine.oracles import accelerated, objective_of
from ksub.engine.prices import has_budget
from ksub.engine.problem import CompiledProblem, Problem, problem_for
from ksub.engine.search import Search
from ksub.exact import bounds, cores, enumeration, mip
from ksub.exact.core_search import search_cores
from ksub.exact.highs import Failure, in_a_thread
from ksub.exact.program import Program, entries, is_modular
from ksub.exact.trusted import refuse, trusting
from ksub.naming import Axis
from ksub.oracles import Oracle, checked_oracle
from ksub.queries import Solution
from ksub.runtime.jit import SMALL
from ksub.runtime.progress import Bar, OutOfTime, carrying, check_deadline, clock
from ksub.witness import NotKSubmodularWarning, Violation

QUICK_ENUMERATION = 20_000  # solutions; up to here brute force beats setting up the program
ENTRIES_PER_SECOND = 100_000  # HiGHS does not get through its first relaxation any faster
RELAXED_PER_SECOND = 15_000_000  # entries of an objective, in one step of the relaxations
GRACE_SECONDS = 1.0  # past the limit, for a black box to finish its singleton gains
CHECKED_ELEMENTS = 500  # past this, checking a matroid test takes longer than it is worth
SOLVED = 1e-8  # once HiGHS leaves no more than this share open, a search is not worth its time
CLOSE = 1e-14  # a bound that is within this share of a value meets it, but for rounding


@dataclass(frozen=True, eq=False)
class Optimum:
    """A feasible solution, and a number that no feasible solution exceeds.

    `proven` says that the two meet. The bound is infinite if nothing is known.
    """

    labels: Ints
    value: float
    upper_bound: float
    proven: bool
    _names: Axis = field(repr=False, default=None)
    _label_names: Axis = field(repr=False, default=None)


def optimum(
    f: Oracle,
    constraint: Constraint,
    *,
    time_limit: float | None = None,
    fixed: Mapping[Any, Any] | None = None,
) -> Optimum:
    """Return the maximum of `f` under `constraint`.

    `Modular`, `Coverage`, `Cut` and their sums go to a mixed-integer program, unless the
    constraint is a graphic matroid or your own code. Anything else is enumerated, and raises
    ValueError past 2,000,000 feasible solutions.

    With a `time_limit` in seconds nothing is refused: the result is the best solution and the
    best bound found by then. Compiled objectives spend the time on a search, while a second thread
    works on the bound. Short of enumeration, a black box has a finite bound only if it is known
    to be k-submodular, and there is time for its n × k singleton gains.

    HiGHS computes with tolerances. So its bound proves an optimum only if all weights are multiples
    of one unit, such as whole numbers or tenths. Otherwise the bound stays a little higher.

    If HiGHS fails, there is a warning, and the result is the best found so far.
    With `fixed`, the maximum and its bound are over the solutions that have those labels.
    After Ctrl-C, the KeyboardInterrupt has the attribute `result`: the `Optimum` so far.

    >>> from ksub import Knapsack, Modular
    >>> optimum(Modular([[5, 0], [0, 3], [3, 3]]), Knapsack([3, 2, 2], 4))
    Optimum(labels=array([0, 2, 1]), value=6.0, upper_bound=6.0, proven=True)
    """
    f = checked_oracle(f)
    constraint = checked_constraint(constraint, f)
    limited = time_limit is not None and time_limit != math.inf
    seconds = checks.amount("time_limit", time_limit) if limited else math.inf
    deadline = clock() + seconds
    if constraint.is_matroid and constraint.calls_user_code and f.n <= CHECKED_ELEMENTS:
        _warn_unless_matroid(constraint, f.n, clock() + seconds / 4)
    named = partial(replace, _names=f.given_names, _label_names=f.label_names)
    with carrying(lambda found: named(found) if isinstance(found, Optimum) else None):
        found = _with_fixed(lambda search: search.run(seconds), f, constraint, deadline, fixed)
    f.check_estimate(found.labels)
    return named(found)


def _with_fixed(
    finish: Callable[..., Optimum], f: Oracle, constraint: Constraint, deadline: float, fixed: Any
) -> Optimum:
    """Have `finish` work on the search for what `fixed` leaves of the problem."""
    if fixed is None:
        return finish(_BoundedSearch(f, constraint, deadline))
    rest = Reduction(f, constraint, fixed)

    def whole(found: Optimum) -> Optimum:
        labels = rest.whole(found.labels)
        value = rest.value(labels, found.value)
        bound = value if found.proven else max(value, rest.offset + found.upper_bound)
        return Optimum(labels, value, bound, found.proven)

    with rest.explaining_errors(), carrying(lambda x: whole(x) if isinstance(x, Optimum) else None):
        found = finish(_BoundedSearch(rest.f, rest.constraint, deadline, rest.violation))
    return whole(found)


def _warn_unless_matroid(constraint: Constraint, n: int, deadline: float) -> None:
    def is_independent(elements: list[int]) -> bool:
        check_deadline(deadline)
        return test(elements)

    test = constraint.independence_test(n)
    timed = Matroid(is_independent)
    try:
        with suppress(OutOfTime):
            check_matroid(timed, n)
    except ValueError as error:
        seen = str(error).replace(repr(timed), repr(constraint), 1)
        checks.warn_user(f"{seen}. The optimum and its bound do not assume a matroid.")


def quick_certificate(
    f: Oracle, constraint: Constraint, result: Any, fixed: Mapping[Any, Any] | None = None
) -> Optimum:
    """Bound the optimum by relaxations alone: weaker than a search, but free of any clock.

    Unlike `optimum`, this takes the user's word that a test is a matroid, as a guarantee does.
    """
    f = checked_oracle(f)
    constraint = checked_constraint(constraint, f)
    start = np.delete(result.labels, list(fixed_labels(f, {} if fixed is None else fixed)))
    return _with_fixed(lambda search: search.relax(start), f, constraint, math.inf, fixed)


class _BoundedSearch(Search):
    """The best solution and the best bound so far. Any stage may run out of time."""

    def __init__(
        self, f: Oracle, constraint: Constraint, deadline: float, reword: Callable[..., Any] = str
    ) -> None:
        super().__init__(accelerated(f), constraint)
        self.title = f"{f} under {constraint}"  # for errors and warnings
        self.reword = reword
        self.deadline = deadline
        self.bound = math.inf
        self.objective = objective_of(f)
        self.form = linear_form(constraint, f.n)
        self.violation: Violation | None = None
        self.losses: cores.Losses | None = None  # what the linear relaxation says of each choice
        self.searches_cores = False
        self.is_solved = False  # whether HiGHS has left a gap of no more than its slack
        self.failure = ""  # how HiGHS has failed, if it has
        self.grain = grain_of(self.objective) if self.objective else 0.0

    def run(self, seconds: float) -> Optimum:
        with suppress(OutOfTime), carrying(self._so_far):
            if seconds < math.inf:
                self.use_time(seconds)
            elif self.solve():
                self.polish()
            else:
                raise ValueError(
                    f"{self.title} has more than {enumeration.solution_limit(self.f.n):,} feasible "
                    "solutions, the limit for enumeration; pass time_limit=seconds for a solution "
                    "with an upper bound, or use maximize"
                )
        if self.failure and not self.is_closed():
            checks.warn_user(
                f"the solver HiGHS failed ({self.failure}); the answer and the bound are the best "
                "found so far"
            )
        return self.outcome()

    def _so_far(self, unfinished: Any) -> Optimum:
        if isinstance(unfinished, Solution):
            self.keep(unfinished.labels, unfinished.value)
        if self.bound == math.inf and self.objective and not needs_asking(self.constraint):
            self.tighten_by_singles(problem_for(self.f, self.constraint))
        return self.outcome()

    def relax(self, start: Ints) -> Optimum:
        self.consider(start)
        trusted = trusting(self.constraint, self.f.n)
        problem = problem_for(self.f, trusted)
        self.tighten(min(bounds.singleton_bound(problem), bounds.ceiling(self.f, trusted)))
        if self.objective:
            self.tighten(min(bounds.lagrangian_bounds(self.objective, trusted, self.value)))
        self.violation = problem.violation
        if self.objective and trusted is not self.constraint and self.exceeds_bound():
            refuse(self.constraint, "a solution is worth more than any would be in a matroid")
        return self.outcome()

    def outcome(self) -> Optimum:
        self.check_bound()
        proven = self.is_closed()
        return Optimum(self.labels, self.value, self.value if proven else self.bound, proven)

    def time_left(self) -> float:
        return self.deadline - clock()

    def is_closed(self) -> bool:
        return self.bound <= self.value + (0 if self.grain else CLOSE * abs(self.value))

    def exceeds_bound(self) -> bool:
        return self.value > self.bound + self.f.rounding() * abs(self.value)

    def check_bound(self) -> None:
        """Give up a black box's bound once the search has disproved what it assumes."""
        if self.objective is None and (self.violation or self.exceeds_bound()):
            seen = "Not k-submodular: a value exceeds its singleton gains."
            seen = self.reword(self.violation) if self.violation else seen
            checks.warn_user(f"{seen} Singleton gains give no bound.", NotKSubmodularWarning)
            self.bound = math.inf
            self.violation = None

    def tighten(self, bound: float, rounded: bool = True) -> None:
        if rounded and self.grain and bound / 2**53 < self.grain:
            bound = math.floor(bound * (1 + CLOSE) / self.grain) * self.grain
        self.bound = min(self.bound, bound)

    def tighten_by_singles(self, problem: Problem) -> None:
        is_fractional = has_budget(self.constraint)  # else it is an exact sum
        self.tighten(bounds.singleton_bound(problem), rounded=is_fractional)

    def solve(self) -> bool:
        """Run an exact method. Return False if none applies."""
        f = self.f
        constraint = self.constraint
        deadline = self.deadline
        program = self.objective if self.form else None
        limit = enumeration.solution_limit(f.n)
        if program or self.is_closed():
            limit = min(limit, QUICK_ENUMERATION)
        feasible = enumeration.supports(f, constraint, limit, deadline)
        if feasible is not None:
            for labels in enumeration.improvements(f, feasible, self.time_left):
                self.consider(labels)
            if constraint.calls_user_code:
                enumeration.check_closed(f, constraint, deadline)
            self.bound = self.value
            return True
        if self.is_closed() or not self._suits_highs():
            return False
        if self.bound < math.inf:
            self._run_program()
            return True
        self.climb(problem_for(f, constraint))  # there is no time limit, and so no start yet
        with in_a_thread(self._run_program, self._stop) as ends_within:
            while not ends_within(0.05):
                pass
        return True

    def _suits_highs(self) -> bool:
        if not self.objective or not self.form:
            return False
        return entries(self.objective) <= ENTRIES_PER_SECOND * self.time_left()

    @cached_property
    def program(self) -> Program:
        assert self.objective
        return Program(self.objective, self.constraint)

    def _find_losses(self, time_left: Callable[[], float]) -> None:
        with self._outliving_highs():
            self.losses = cores.losses(self.program, time_left)

    def _run_program(self) -> None:
        if self.losses is None and is_modular(self.program.objective):
            self._find_losses(self.time_left)
        steps = mip.solve(self.program, self, self.time_left, self.losses, self.searches_cores)
        with self._outliving_highs():
            for bound, meets in steps:
                self.tighten(self.value if meets else bound, rounded=not meets)
                check_deadline(self.deadline)
            self.is_solved = self.bound <= self.value + SOLVED * abs(self.value)

    @contextmanager
    def _outliving_highs(self) -> Iterator[None]:
        try:
            yield
        except Failure as failure:
            self.failure = str(failure)

    def _stop(self) -> None:
        """Tell the second thread to hand in what it has."""
        self.deadline = -math.inf

    def polish(self) -> None:
        """Try what local search and singleton gains can add to a program that lacked precision."""
        if not self.is_closed():
            problem = problem_for(self.f, self.constraint)
            self.tighten_by_singles(problem)
            self.descend_from(problem, self.labels)

    def use_time(self, seconds: float) -> None:
        """Start from the greedy and local search, and improve both solution and bound."""
        self.bound = bounds.ceiling(self.f, self.constraint)
        needs_singles = self.objective is None and self.f.is_known_k_submodular()
        grace = GRACE_SECONDS if needs_singles else 0.0
        reserve = 0.0 if self.objective is None else seconds / 2
        problem = problem_for(self.f, self.constraint, self.deadline + grace)
        self.tighten_by_singles(problem)
        problem.deadline = self.deadline
        losses = self._start_on_cores(problem)
        if not losses:
            self.climb(problem, reserve)
            if self.constraint.is_knapsack and not self.is_closed():
                self.guess(problem)
        self.violation = problem.violation
        self.check_bound()
        if not isinstance(problem, CompiledProblem) or self.is_closed():
            self._prove()
            return
        check_deadline(self.deadline)
        steps = self.anneal(problem)
        if losses:
            steps = chain(search_cores(self.program, losses, self, self._time_to_close), steps)
        with in_a_thread(self._prove, self._stop) as ends_within:
            if size(problem.objective) <= SMALL and not losses:
                # A proof is likely, and needs no compiler.
                ends_within(min(3, self.time_left() / 2))
            problem.deadline = self.deadline
            if not self._closes_during(steps):
                ends_within(self.time_left())

    def _start_on_cores(self, problem: Problem) -> cores.Losses | None:
        """Begin with the greedy alone if cores will follow, as they do better than local search."""
        if not (self.objective and is_modular(self.objective) and self._suits_highs()):
            return None
        self.greedy(problem)
        if self.is_closed() or len(self.program.wide_rows):
            return None
        assert isinstance(problem, CompiledProblem)
        self._wait_for_losses(problem)
        if self.losses:
            self.tighten(self.losses.bound)
            self.searches_cores = True
        return self.losses

    def _wait_for_losses(self, problem: CompiledProblem) -> None:
        """Give the relaxation all the time that it needs. If it is slow, anneal meanwhile."""
        stop = threading.Event()
        work = partial(self._find_losses, lambda: -math.inf if stop.is_set() else self.time_left())
        with in_a_thread(work, stop.set) as ends_within:
            if ends_within(self.time_left() / 4):
                return
            for _ in self.anneal(problem):
                if ends_within(0):
                    return

    def _time_to_close(self) -> float:
        return -math.inf if self.is_closed() or self.is_solved else self.time_left()

    def _prove(self) -> None:
        if self.objective and not self.is_closed():
            step = size(self.objective) / RELAXED_PER_SECOND  # a step cannot be cut short
            check_deadline(self.deadline - step)
            for bound in bounds.relaxations(self.objective, self.constraint, self.value):
                self.tighten(bound)
                check_deadline(self.deadline - step)
        self.solve()

    def _closes_during(self, steps: Iterator[None]) -> bool:
        """Search until the value meets the bound that the other thread works on, or time is up."""
        total = self.time_left()
        with Bar("searching", round(max(total, 1))) as shown:
            for _ in steps:
                if self.is_closed() or self.is_solved:
                    break
                note = f"{self.value:g} of at most {self.bound:g}"
                shown.update(int(total - self.time_left()) - shown.done, note)
        return self.is_closed()
