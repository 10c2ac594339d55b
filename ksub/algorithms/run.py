"""A solution under construction, with the gains that the algorithm knows and their price."""

import copy
import math
from typing import Protocol

import numpy as np

from ksub._progress import check_deadline, slices
from ksub._types import Floats, Ints
from ksub.oracles.base import Oracle
from ksub.witness import Violation


class Run(Protocol):
    """What the algorithms ask of an objective. `Ledger` and `OracleRun` provide it."""

    @property
    def labels(self) -> Ints:
        """The solution."""

    @property
    def gains(self) -> Floats:
        """Upper bounds on the unselected elements' gains, exact for those just refreshed."""

    def value(self) -> float:
        """Return the value of the solution."""

    def queries(self) -> int:
        """Return the number of oracle queries so far."""

    def refresh(self, e: int) -> None:
        """Make `gains[e]` exact."""

    def assign(self, e: int, label: int) -> None:
        """Select `e`."""

    def unassign(self, e: int) -> None:
        """Unselect `e`."""

    def reset(self) -> None:
        """Go back to the empty solution."""

    def watch(self, e: int, on: bool) -> None:
        """Ask to be told once when the gains of `e` may have changed, or stop asking."""

    def next_disturbed(self) -> int:
        """Return a watched element whose gains may have changed, or -1."""


class OracleRun:
    """A `Run` on any oracle. It counts the queries, and checks each answer for a violation."""

    def __init__(self, f: Oracle, deadline: float = math.inf) -> None:
        self.f, self.deadline = f, deadline
        self.labels = np.zeros(f.n, np.int64)
        self.cursor = f._cursor(self.labels)
        self.empty_value = self.current = self.cursor.value()
        self.count = 1
        self.violation: Violation | None = None
        self.singles = np.full((f.n, f.k), np.inf)
        self.gains = self.singles.copy()
        self._single_values = self.singles.copy()
        self._scale = abs(self.current)  # of the values seen, to tell rounding from violation
        self._order: list[int] = []
        self._known: dict[int, list[float]] = {}  # the answers at the current solution
        self._asked_at: dict[int, int] = {}  # element -> len(_order) at its latest answer
        self._watched: dict[int, None] = {}
        self._disturbed: list[int] = []

    def ask_singles(self, elements: Ints) -> None:
        """Learn the gains of `elements` at the empty solution."""
        for start, stop in slices(len(elements), "singleton gains"):
            for e in elements[start:stop]:
                self.ask(e)

    def fork(self) -> "OracleRun":
        """Return an independent run that knows what this one, still empty, has learnt."""
        twin = copy.copy(self)
        for name, notes in vars(self).items():
            if isinstance(notes, np.ndarray):
                setattr(twin, name, np.array(notes))
            elif isinstance(notes, list | dict):
                setattr(twin, name, notes.copy())
        twin.cursor, twin.count = self.f._cursor(twin.labels), 0
        return twin

    def ask(self, e: int) -> list[float]:
        """Query the k gains of `e`, even if they are known already."""
        check_deadline(self.deadline)
        values = self._known[e] = self.cursor.values(e)
        self.count += self.f.k
        gains = [value - self.current for value in values]
        if not all(map(math.isfinite, gains)):
            raise ValueError(f"a gain of element {e} overflows a float; scale the objective down")
        self._scale = max(self._scale, *map(abs, values))
        self.violation = self.violation or self._inspect(int(e), gains)
        self.gains[e] = gains
        if self._order:
            self._asked_at[e] = len(self._order)
        else:
            self.singles[e], self._single_values[e] = gains, values
        return gains

    def _inspect(self, e: int, gains: list[float]) -> Violation | None:
        noise = self.f._rounding() * self._scale
        i, j = sorted(sorted(range(len(gains)), key=gains.__getitem__)[:2])
        if gains[i] + gains[j] < -noise:
            return Violation(e, (i + 1, j + 1), (self.labels.copy(),) * 2, (gains[i], gains[j]))
        for i, before in enumerate(self.gains[e].tolist()):
            if gains[i] > before + noise:
                earlier = self.labels.copy()
                earlier[self._order[self._asked_at.get(e, 0) :]] = 0
                points = earlier, self.labels.copy()
                return Violation(e, (i + 1, i + 1), points, (before, gains[i]))
        return None

    def value(self) -> float:
        return self.current

    def queries(self) -> int:
        return self.count

    def refresh(self, e: int) -> None:
        if e not in self._known:
            self.ask(e)

    def assign(self, e: int, label: int) -> None:
        if e in self._known:
            value = self._known[e][label - 1]
        else:
            value = math.inf if self._order else float(self._single_values[e, label - 1])
        self._order.append(e)
        self._move(e, label, value)
        self._disturbed += self._watched  # a black box does not say which gains it changed
        self._watched.clear()

    def unassign(self, e: int) -> None:
        self._order.remove(e)
        self._forget()
        self._move(e, 0, math.inf)

    def reset(self) -> None:
        self.labels[:] = 0
        self.cursor, self.current = self.f._cursor(self.labels), self.empty_value
        self._forget()
        for notes in self._order, self._known, self._watched, self._disturbed:
            notes.clear()

    def watch(self, e: int, on: bool) -> None:
        if on:
            self._watched[e] = None
        else:
            self._watched.pop(e, None)

    def next_disturbed(self) -> int:
        return self._disturbed.pop() if self._disturbed else -1

    def _move(self, e: int, label: int, value: float) -> None:
        """Change one label. An infinite `value` stands for one that is not known yet."""
        self.labels[e] = label
        self.cursor.set(e, label)
        self._known.clear()
        self.count += value == math.inf
        self.current = self.cursor.value() if value == math.inf else value

    def _forget(self) -> None:
        """Fall back on the singleton gains: once the solution shrinks, only they are bounds."""
        for e in self._asked_at:
            self.gains[e] = self.singles[e]
        self._asked_at.clear()
