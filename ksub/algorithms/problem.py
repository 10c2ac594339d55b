"""An objective under a constraint, made ready for the fast algorithms."""

import math
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ksub._jit import compiled
from ksub._types import Ints
from ksub.algorithms.policy import Policy
from ksub.algorithms.run import OracleRun, Run
from ksub.constraints import Constraint
from ksub.oracles.base import Oracle
from ksub.oracles.ledger import open_ledger, set_labels
from ksub.oracles.terms import Terms, size
from ksub.room import Room
from ksub.witness import Violation

F = TypeVar("F", bound=Callable[..., Any])

Path = list[tuple[int, int]]  # the selected elements in order, with their labels
UNLIMITED = sys.maxsize


class Problem:
    """Holds the singleton gains that all runs share, and adds up what the runs report.

    It runs the algorithms as Python, so it takes any oracle and constraint.
    """

    def __init__(self, f: Oracle, constraint: Constraint, deadline: float = math.inf) -> None:
        self.f, self.constraint, self.deadline = f, constraint, deadline
        self.elements, self.rank = constraint.usable(f.n), constraint.rank(f.n)
        self.violation: Violation | None = None
        self.queries = 1 + f.k * len(self.elements)
        self._learn_singles()

    def start(self, labels: Ints | None = None) -> tuple[Run, Room]:
        """Return a new run and room, at the empty solution or at the feasible `labels`."""
        labels = np.zeros(0, np.int64) if labels is None else labels
        room, chosen = self.constraint.room(self.f.n), np.flatnonzero(labels)
        for e, label in zip(chosen.tolist(), labels[chosen].tolist(), strict=True):
            room.take(e)
            room.use_label(label, 1)
        return self._run_at(chosen, labels[chosen]), room

    def fast(self, function: F, policy: Policy | None = None, repeats: float = 1) -> F:
        """Return `function`, compiled if this problem and `policy` allow it."""
        return function

    def compiles(self, policy: Policy) -> bool:
        """Tell whether `policy` can run as compiled code."""
        return False

    def batch_size(self) -> int:
        """Return the branches to a batch: enough to hide its set-up, and few enough to stop."""
        return 16

    def search_budget(self) -> int:
        """Return the queries that one local search may spend."""
        return max(10_000, (60 if self.f.batched else 3) * self.f.n * self.f.k)

    def charge(self, queries: int, violation: Violation | None) -> None:
        """Book the `report` of a finished run."""
        self.queries += queries
        self.violation = self.violation or violation

    def _learn_singles(self) -> None:
        self._empty = OracleRun(self.f, self.deadline)
        self._empty.ask_singles(self.elements)
        self.singles, self.empty_value = self._empty.singles, self._empty.empty_value
        self.violation = self._empty.violation

    def _run_at(self, elements: Ints, labels: Ints) -> Run:
        run = self._empty.fork()
        run.deadline = self.deadline
        for e, label in zip(elements.tolist(), labels.tolist(), strict=True):
            run.assign(e, label)
        return run


class CompiledProblem(Problem):
    """A sparse objective under a built-in constraint: the same functions, compiled."""

    def __init__(self, terms: Terms, f: Oracle, constraint: Constraint, deadline: float) -> None:
        self.terms = terms
        super().__init__(f, constraint, deadline)

    def fast(self, function: F, policy: Policy | None = None, repeats: float = 1) -> F:
        if policy and not self.compiles(policy):
            return function
        return compiled(function, size(self.terms) * repeats)

    def compiles(self, policy: Policy) -> bool:
        return not policy.label_rule

    def batch_size(self) -> int:
        return int(np.clip(1e8 // self.branch_work(), 1, 512))

    def search_budget(self) -> int:
        return UNLIMITED

    def branch_work(self) -> float:
        """Estimate the nanoseconds that one branch of Algorithm 2 takes."""
        entries = len(self.terms.neighbour) + len(self.terms.holder)
        return self.singles.size + 200 * self.rank + min(1, 20 * self.rank / self.f.n) * entries

    def _learn_singles(self) -> None:
        self.singles, self.empty_value = self.terms.singles, 0.0

    def _run_at(self, elements: Ints, labels: Ints) -> Run:
        ledger = open_ledger(self.terms)
        if len(elements):
            set_labels(ledger, elements, labels)
        return ledger


def problem_for(f: Oracle, constraint: Constraint, deadline: float = math.inf) -> Problem:
    """Return the problem in compiled form, unless something calls back into the user's code."""
    if f.terms is None or not constraint.compiles:
        return Problem(f, constraint, deadline)
    return CompiledProblem(f.terms, f, constraint, deadline)
