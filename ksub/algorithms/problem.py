"""An objective under a constraint, made ready for the fast algorithms."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ksub._jit import compiled
from ksub._types import Ints
from ksub.algorithms.run import OracleRun, Run
from ksub.constraints import Constraint, Knapsack, Matroid
from ksub.oracles.base import Oracle
from ksub.oracles.ledger import Ledger, open_ledger, set_labels
from ksub.room import Room
from ksub.witness import Violation

F = TypeVar("F", bound=Callable[..., Any])


class Problem:
    """Holds the singleton gains that all runs share, and adds up what the runs report.

    A sparse objective under a built-in constraint runs compiled. Anything that calls back into
    the user's code runs the same functions as Python.
    """

    def __init__(self, f: Oracle, constraint: Constraint, deadline: float = math.inf) -> None:
        self.f, self.constraint, self.deadline = f, constraint, deadline
        if isinstance(constraint, Knapsack):
            self.elements = np.flatnonzero(constraint._fits)
        else:
            self.elements = np.arange(f.n if constraint._rank(f.n) else 0)
        self.terms = None if isinstance(constraint, Matroid) else f._terms
        self.violation: Violation | None = None
        self.queries = 1 + f.k * len(self.elements)
        if self.terms is not None:
            self.singles, self.empty_value = self.terms.singles, 0.0
        else:
            self._empty = OracleRun(f, deadline)
            self._empty.ask_singles(self.elements)
            self.singles, self.empty_value = self._empty.singles, self._empty.empty_value
            self.violation = self._empty.violation

    def start(self) -> tuple[Run, Room]:
        """Return a new run and room at the empty solution."""
        room = self.constraint._room(self.f.n)
        if self.terms is not None:
            return open_ledger(self.terms), room
        return self._empty.fork(), room

    def resume(self, labels: Ints) -> tuple[Run, Room]:
        """Return a new run and room at the feasible solution `labels`."""
        (run, room), chosen = self.start(), np.flatnonzero(labels)
        for e in chosen.tolist():
            room.take(e)
        if isinstance(run, Ledger):
            set_labels(run, chosen, labels[chosen])
        else:
            for e in chosen.tolist():
                run.assign(e, int(labels[e]))
        return run, room

    def fast(self, function: F) -> F:
        """Return `function`, compiled if this problem allows it."""
        return function if self.terms is None else compiled(function)

    def worth(self, labels: Ints, running_total: float) -> float:
        """Return a run's final value, free of the rounding that a running total gathers."""
        return running_total if self.f._terms is None else float(self.f._values(labels[None])[0])

    def charge(self, queries: int, violation: Violation | None) -> None:
        """Book the `report` of a finished run."""
        self.queries += queries
        self.violation = self.violation or violation


def report(run: Run) -> tuple[int, Violation | None]:
    """Return what a run cost and what it saw, in a form that can leave a worker."""
    return int(run.queries()), run.violation if isinstance(run, OracleRun) else None
