"""A solution under construction, with the gains that the algorithm knows and their price."""

import copy
import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ksub.checks import Floats, Ints
from ksub.engine.incremental import incremental_at
from ksub.engine.oracles import CompiledOracle
from ksub.oracles import Oracle
from ksub.runtime.progress import check_deadline, slices
from ksub.witness import ROUNDING, Violation, check_gain, find_witness


class Run(Protocol):
    """What the algorithms ask of an objective. `IncrementalGains` and `OracleRun` provide it."""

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

    def rounding_margin(self) -> float:
        """Return by how much rounding may lift a gain above its bound."""

    def report(self) -> tuple[int, Violation | None]:
        """Return what the run cost and what it saw, in a form that can leave a worker."""

    def prepare(self, elements: Ints) -> None:
        """Hint that these elements are about to be refreshed."""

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


def wants_batches(f: Oracle) -> bool:
    """Tell whether many gains at once come cheaper than each in turn from an incremental oracle."""
    return f.batched and not isinstance(f, CompiledOracle)


class OracleRun:
    """A `Run` on any oracle. It counts the queries, and checks each answer for a violation."""

    def __init__(self, f: Oracle, deadline: float = math.inf) -> None:
        self.f = f
        self.deadline = deadline
        self.labels = np.zeros(f.n, np.int64)
        self.incremental = incremental_at(f, self.labels)
        self.empty_value = self.current = self.incremental.value()
        self.count = 1
        self.violation: Violation | None = None
        self.singles = np.full((f.n, f.k), np.inf)
        self.gains = self.singles.copy()
        self._single_values = self.singles.copy()
        self._scale = abs(self.current)  # of the values seen, to tell rounding from violation
        self._margin = 0.0  # stays 0 while no value has used its last bits
        self.order: list[int] = []
        self._known: dict[int, Sequence[float]] = {}  # the answers here, unless in a batch
        self._asked_at: dict[int, int] = {}  # element -> len(order) at its latest answer
        self._watched: dict[int, None] = {}
        self._disturbed: list[int] = []

    def ask_singles(self, elements: Ints) -> None:
        """Learn the gains of `elements` at the empty solution."""
        for start, stop in slices(len(elements), "singleton gains"):
            self.ask_each(elements[start:stop])

    def fork(self) -> "OracleRun":
        """Return an independent run that knows what this one, still empty, has learnt."""
        other = copy.copy(self)
        for name, notes in vars(self).items():
            if isinstance(notes, np.ndarray):
                setattr(other, name, np.array(notes))
            elif isinstance(notes, list | dict):
                setattr(other, name, notes.copy())
        other.incremental = incremental_at(self.f, other.labels)
        other.count = 0
        return other

    def ask(self, e: int) -> None:
        """Query the k gains of `e`, even if they are known already."""
        check_deadline(self.deadline)
        if self.f.batched:
            gains = self.incremental.gains(np.array([e]))[0].tolist()
            values = [self.current + gain for gain in gains]
        else:
            values = self.incremental.values(e)
            gains = [value - self.current for value in values]
        if not all(map(math.isfinite, gains)):
            raise ValueError(f"a gain of element {e} overflows a float; scale the objective down")
        self._note(
            max(map(abs, values)), self._margin or any(math.frexp(v)[0] * 2**44 % 1 for v in values)
        )
        self.violation = self.violation or self._inspect(int(e), gains)
        self.gains[e] = gains
        self._known[e] = values
        self.count += self.f.k
        if self.order:
            self._asked_at[e] = len(self.order)
        else:
            self.singles[e] = gains
            self._single_values[e] = values

    def ask_each(self, elements: Ints) -> None:
        """Like `ask`, in one call to an oracle that can do that."""
        if not self.f.batched or len(elements) < 2:
            for e in elements.tolist():
                self.ask(e)
            return
        check_deadline(self.deadline)
        gains = self.incremental.gains(elements)
        values = self.current + gains
        lowest = np.partition(gains, 1, axis=1)
        self._note(float(np.abs(values).max()), (np.frexp(values)[0] * 2**44 % 1).any())
        excess = np.c_[gains - self.gains[elements], -lowest[:, 0] - lowest[:, 1]].max(axis=1)
        worst = excess.argmax()
        self.violation = self.violation or self._inspect(
            int(elements[worst]), gains[worst].tolist()
        )
        self.gains[elements] = gains
        self._known.update(dict.fromkeys(elements.tolist(), ()))
        self.count += gains.size
        if self.order:
            self._asked_at.update(dict.fromkeys(elements.tolist(), len(self.order)))
        else:
            self.singles[elements] = gains
            self._single_values[elements] = values

    def unknown(self, elements: Ints) -> Ints:
        """Return the unselected ones of `elements` whose gains are not fresh."""
        unselected = elements[self.labels[elements] == 0].tolist()
        return np.array([e for e in unselected if e not in self._known], np.int64)

    def _note(self, size: float, rounded: object) -> None:
        self._scale = max(self._scale, size)
        rounding = self.f.rounding()
        if self.incremental.has_black_box and (rounded or rounding > ROUNDING):
            self._margin = rounding * self._scale / 10

    def _inspect(self, e: int, gains: list[float]) -> Violation | None:
        since = self.order[self._asked_at.get(e, 0) :]
        noise = self.f.rounding() * self._scale
        return find_witness(e, gains, self.gains[e].tolist(), self.labels, since, noise)

    def value(self) -> float:
        return self.current

    def queries(self) -> int:
        return self.count

    def rounding_margin(self) -> float:
        return self._margin

    def report(self) -> tuple[int, Violation | None]:
        return self.count, self.violation

    def prepare(self, elements: Ints) -> None:
        if wants_batches(self.f):
            self.ask_each(self.unknown(elements))

    def refresh(self, e: int) -> None:
        if e not in self._known:
            self.ask(e)

    def assign(self, e: int, label: int) -> None:
        if e in self._known:
            values = self._known[e] or (self.current + self.gains[e]).tolist()
            value = values[label - 1]
        else:
            value = math.inf if self.order else float(self._single_values[e, label - 1])
        before = self.current
        checked = e in self._known and wants_batches(self.f)
        self.order.append(e)
        self._move(e, label, math.inf if checked else value)
        if checked:  # every gain of the user's that is acted on is held against a value
            check_gain(value - before, before, self.current, e, label)
        self._disturbed += self._watched  # a black box does not say which gains it changed
        self._watched.clear()

    def unassign(self, e: int) -> None:
        self.order.remove(e)
        self._forget()
        self._move(e, 0, math.inf)

    def reset(self) -> None:
        self.labels[:] = 0
        self.current = self.empty_value
        self.incremental = incremental_at(self.f, self.labels)
        self._forget()
        for notes in self.order, self._known, self._watched, self._disturbed:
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
        self.incremental.set(e, label)
        self._known.clear()
        self.count += value == math.inf
        value = self.incremental.value() if value == math.inf else value
        self.labels[e], self.current = label, value  # together, so that no interrupt parts them

    def _forget(self) -> None:
        """Fall back on the singleton gains: once the solution shrinks, only they are bounds."""
        for e in self._asked_at:
            self.gains[e] = self.singles[e]
        self._asked_at.clear()
