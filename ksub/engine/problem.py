"""An objective under a constraint, made ready for the fast algorithms."""

import math
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import AbstractContextManager
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from ksub.checks import Ints
from ksub.constraints import Constraint
from ksub.engine.capacity import RemainingCapacity, full_capacity, needs_asking
from ksub.engine.gains import set_labels, start_incremental
from ksub.engine.linear import linear_form
from ksub.engine.objective import SparseObjective, size
from ksub.engine.oracles import CompiledOracle, accelerated
from ksub.engine.prices import prices
from ksub.engine.run import OracleRun, Run
from ksub.extensions.label_rule import OwnRule
from ksub.oracles import Oracle
from ksub.queries import Solution
from ksub.rule import Policy
from ksub.runtime.jit import compiled
from ksub.runtime.progress import carrying, slices
from ksub.witness import Violation

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

Path = list[tuple[int, int]]  # the selected elements in order, with their labels
UNLIMITED = sys.maxsize
# Where the user's code is called, a local search of "best" stops after so many queries for each
# element and label, or after the least. Each call of a user's `allows` counts as a query too.
LEAST_QUERIES = 10_000
QUERIES_BY_VALUES = 3
QUERIES_BY_GAINS = 60


def labels_along(path: Path, n: int) -> Ints:
    """Return the solution that `path` ends at."""
    labels = np.zeros(n, np.int64)
    steps = np.fromiter(chain.from_iterable(path), np.int64)
    labels[steps[::2]] = steps[1::2]
    return labels


def best_of(solutions: Iterable[Any]) -> Solution | None:
    """Return the first of the best solutions. Anything else is passed over."""
    return max(
        (x for x in solutions if isinstance(x, Solution)), key=lambda x: x.value, default=None
    )


def salvaging(found: Callable[[], Iterable[Solution]]) -> AbstractContextManager[None]:
    """Have an interrupt carry the best of what a block has `found`, and of what it carries."""
    return carrying(lambda inner: best_of([*found(), inner]))


class Problem:
    """Holds the singleton gains that all runs share, and adds up what the runs report.

    It runs the algorithms as Python, so it takes any oracle and constraint.
    """

    def __init__(self, f: Oracle, constraint: Constraint, deadline: float = math.inf) -> None:
        self.f = f
        self.constraint = constraint
        self.deadline = deadline
        self.form = linear_form(constraint, f.n)
        self.prices = prices(constraint, f.n)
        # Finding the rank of a user's matroid could use up a time limit, and a bound will do.
        is_slow = needs_asking(constraint) and deadline < math.inf
        self.rank = f.n if is_slow else constraint.rank(f.n)
        self.elements = self.form.usable() if self.form else np.arange(f.n if self.rank else 0)
        self.violation: Violation | None = None
        self.has_advised = False  # that a smaller number of guesses would do
        self.queries = 1 + f.k * len(self.elements)
        self._done: dict[Hashable, tuple[Any, int, Violation | None]] = {}
        self._learn_singles()

    def once(self, name: Hashable, work: Callable[[], T]) -> T:
        """Do `work` that flips no coin only once, but book its queries every time."""
        if name in self._done:
            self.charge(*self._done[name][1:])
        else:
            before = self.queries
            self._done[name] = work(), self.queries - before, self.violation
        return self._done[name][0]

    def start(self, labels: Ints | None = None) -> tuple[Run, RemainingCapacity]:
        """Return a new run and capacity, at the empty solution or at the feasible `labels`."""
        labels = np.zeros(0, np.int64) if labels is None else labels
        capacity = full_capacity(self.constraint, self.f.n, self.f.k, self.deadline, self.form)
        chosen = labels.nonzero()[0].astype(np.int64)
        if len(chosen):
            self.fast(_take)(capacity, chosen, labels[chosen])
        return self._run_at(chosen, labels[chosen]), capacity

    def _solution(self, labels: Ints, running_total: float) -> Solution:
        """Return `labels` with their value: anew, without rounding, where that costs no query."""
        if isinstance(self.f, CompiledOracle):
            return Solution(labels, float(self.f.evaluate(labels[None])[0]))
        return Solution(labels, running_total)

    def solution_of(self, run: Run) -> Solution:
        """Return where `run` stands."""
        return self._solution(run.labels.copy(), run.value())

    def solution_along(self, path: Path, running_total: float) -> Solution:
        """Return where `path` ends."""
        return self._solution(labels_along(path, self.f.n), running_total)

    def salvaging(self, run: Run) -> AbstractContextManager[None]:
        """Have an interrupt carry the solution of `run`, unless it carries a better one."""
        return salvaging(lambda: [self.solution_of(run)])

    def fast(self, function: F, policy: Policy | None = None, repeats: float = 1) -> F:
        """Return `function`, compiled if this problem and `policy` allow it."""
        return function

    def slices(self, count: int, title: str) -> Iterator[tuple[int, int]]:
        """Cut so many steps into pieces, between which the work can be stopped."""
        return slices(count, title, self.deadline)

    def compiles(self, policy: Policy) -> bool:
        """Tell whether `policy` can run as compiled code."""
        return False

    def batch_size(self) -> int:
        """Return the branches to a batch: enough to hide its set-up, and few enough to stop."""
        return 16

    def search_budget(self) -> int:
        """Return the queries that one local search may spend."""
        each = QUERIES_BY_GAINS if self.f.batched else QUERIES_BY_VALUES
        return max(LEAST_QUERIES, each * self.f.n * self.f.k)

    def charge(self, queries: int, violation: Violation | None) -> None:
        """Book the `report` of a finished run."""
        self.queries += queries
        self.violation = self.violation or violation

    def _learn_singles(self) -> None:
        self._empty = OracleRun(self.f, self.deadline)
        self._empty.ask_singles(self.elements)
        self.singles = self._empty.singles
        self.empty_value = self._empty.empty_value
        self.violation = self._empty.violation

    def _run_at(self, elements: Ints, labels: Ints) -> Run:
        run = self._empty.fork()
        run.deadline = self.deadline
        for e, label in zip(elements.tolist(), labels.tolist(), strict=True):
            run.assign(e, label)
        return run


def _take(capacity: RemainingCapacity, elements: Ints, labels: Ints) -> None:
    for j in range(len(elements)):
        capacity.take(elements[j])
        capacity.note_label(elements[j], labels[j], 1)


class CompiledProblem(Problem):
    """A structured oracle under a built-in constraint: the same functions, compiled."""

    f: CompiledOracle

    @property
    def objective(self) -> SparseObjective:
        """The arrays of `f`."""
        return self.f.objective

    def fast(self, function: F, policy: Policy | None = None, repeats: float = 1) -> F:
        if policy and not self.compiles(policy):
            return function
        return compiled(function, size(self.objective) * repeats)

    def slices(self, count: int, title: str) -> Iterator[tuple[int, int]]:
        first = min(max(16, 2_000_000 // (1 + size(self.objective))), 2048)  # small steps are quick
        return slices(count, title, self.deadline, first)

    def compiles(self, policy: Policy) -> bool:
        return not isinstance(policy, OwnRule)

    def batch_size(self) -> int:
        entries = len(self.objective.neighbour) + len(self.objective.holder)
        touched = min(1, 20 * self.rank / max(1, self.f.n)) * entries
        nanoseconds = self.singles.size + 200 * self.rank + touched  # of one branch, roughly
        return int(np.clip(1e8 // nanoseconds, 1, 512))

    def search_budget(self) -> int:
        return UNLIMITED

    def _learn_singles(self) -> None:
        self.singles = self.objective.singles
        self.empty_value = 0.0

    def _run_at(self, elements: Ints, labels: Ints) -> Run:
        run = start_incremental(self.objective)
        if len(elements):
            set_labels(run, elements, labels)
        return run


def problem_for(f: Oracle, constraint: Constraint, deadline: float = math.inf) -> Problem:
    """Return the problem in compiled form, unless something calls back into the user's code."""
    f = accelerated(f)
    if isinstance(f, CompiledOracle) and not needs_asking(constraint):
        return CompiledProblem(f, constraint, deadline)
    return Problem(f, constraint, deadline)
