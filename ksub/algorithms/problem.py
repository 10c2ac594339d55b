"""An objective under a constraint, made ready for the fast algorithms."""

import math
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
from ksub.oracles.terms import size
from ksub.room import Room
from ksub.witness import Violation

F = TypeVar("F", bound=Callable[..., Any])

Path = list[tuple[int, int]]  # the selected elements in order, with their labels


class Problem:
    """Holds the singleton gains that all runs share, and adds up what the runs report.

    A sparse objective under a built-in constraint runs compiled. Anything that calls back into
    the user's code runs the same functions as Python.
    """

    def __init__(self, f: Oracle, constraint: Constraint, deadline: float = math.inf) -> None:
        self.f, self.constraint, self.deadline = f, constraint, deadline
        self.elements, self.rank = constraint.usable(f.n), constraint.rank(f.n)
        self.terms = f.terms if constraint.compiles else None
        self.violation: Violation | None = None
        self.queries = 1 + f.k * len(self.elements)
        if self.terms is not None:
            self.singles, self.empty_value = self.terms.singles, 0.0
        else:
            self._empty = OracleRun(f, deadline)
            self._empty.ask_singles(self.elements)
            self.singles, self.empty_value = self._empty.singles, self._empty.empty_value
            self.violation = self._empty.violation

    def start(self, labels: Ints | None = None) -> tuple[Run, Room]:
        """Return a new run and room, at the empty solution or at the feasible `labels`."""
        room = self.constraint.room(self.f.n)
        run: Any = self._empty.fork() if self.terms is None else open_ledger(self.terms)
        if self.terms is None:
            run.deadline = self.deadline
        if labels is not None:
            chosen = np.flatnonzero(labels)
            for e, label in zip(chosen.tolist(), labels[chosen].tolist(), strict=True):
                room.take(e)
                room.use_label(label, 1)
                if self.terms is None:
                    run.assign(e, label)
            if self.terms is not None:
                set_labels(run, chosen, labels[chosen])
        return run, room

    def fast(self, function: F, policy: Policy | None = None, repeats: float = 1) -> F:
        """Return `function`, compiled if this problem and `policy` allow it."""
        if self.terms is None or (policy and policy.label_rule):
            return function
        return compiled(function, size(self.terms) * repeats)

    def worth(self, labels: Ints, running_total: float) -> float:
        """Return a run's final value, free of the rounding that a running total gathers."""
        return running_total if self.f.terms is None else float(self.f.evaluate(labels[None])[0])

    def charge(self, queries: int, violation: Violation | None) -> None:
        """Book the `report` of a finished run."""
        self.queries += queries
        self.violation = self.violation or violation
