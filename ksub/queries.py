"""The oracle that the pseudocode gets: it counts the queries, and checks the answers."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ksub.checks import Floats, Ints
from ksub.oracles import Oracle, Structured, entries, summands
from ksub.witness import Violation, check_gain, find_witness


class Solution(NamedTuple):
    """Feasible labels with their value, and what the run that found them cost and saw."""

    labels: Ints
    value: float
    order: Sequence[int] = ()  # in which the elements were selected
    queries: int = 0
    violation: Violation | None = None


def add_in_order(values: Iterable[float]) -> float:
    """Add from left to right. Python's `sum` rounds otherwise from 3.12 on, which can tip a tie."""
    return reduce(operator.add, values, 0.0)


class Follower:
    """The function `f` at a solution that grows from the empty one, an element at a time."""

    def __init__(self, f: Oracle) -> None:
        self.k = f.k
        parts = summands(f)
        self.boxes = [part for part in parts if not isinstance(part, Structured)]
        self.has_black_box = bool(self.boxes)
        last = parts[-1] if isinstance(parts[-1], Structured) else Structured(np.zeros((f.n, f.k)))
        self.terms = last.sparse_terms
        self.holders = self.terms.covers.T.tocsr()  # for each item, who covers it with which label
        self.labels = np.zeros(f.n, np.int64)
        self.total = 0.0  # the value of the terms
        self.term_gains = self.terms.singles.copy()  # and their gains
        self.is_covered = np.zeros(len(self.terms.item_weights), bool)

    def value(self) -> float:
        """Return the value of the solution."""
        of_boxes = [float(box.evaluate(self.labels[None])[0]) for box in self.boxes]
        return add_in_order([*of_boxes, self.total])

    def values(self, e: int) -> list[float]:
        """Return the value after giving the unselected element `e` each label in turn."""
        rows = [box.values_after(self.labels, e).tolist() for box in self.boxes]
        rows.append((self.total + self.term_gains[e]).tolist())
        return [add_in_order(column) for column in zip(*rows, strict=True)]

    def gains(self, elements: Ints) -> Floats:
        """Return the gains of unselected elements."""
        of_boxes = sum(box.gains_at(self.labels, elements) for box in self.boxes)
        return of_boxes + self.term_gains[elements]

    def set(self, e: int, label: int) -> None:
        """Select `e`. That lowers the gains of its neighbours, and of all that cover its items."""
        self.labels[e] = label
        self.total += float(self.term_gains[e, label - 1])
        _, neighbours, weights = entries(self.terms.edges, np.array([e]))
        self.term_gains[neighbours, label - 1] -= weights
        _, items, _ = entries(self.terms.covers, np.array([e * self.k + label - 1]))
        new = items[~self.is_covered[items]]
        self.is_covered[new] = True
        row, slots, _ = entries(self.holders, new)
        np.subtract.at(self.term_gains.reshape(-1), slots, self.terms.item_weights[new[row]])


class CountingOracle:
    """`f` for one run. A gain costs a query, and so does a value that no gain has given away."""

    def __init__(self, f: Oracle, follow: Callable[[Oracle], Any] = Follower) -> None:
        self.f = f
        self.n, self.k = f.n, f.k
        self.follow = follow  # the engine brings a quicker twin of `Follower`
        self.at = follow(f)  # it stands at the pseudocode's solution
        self.value = self.empty_value = self.at.value()
        self.scale = abs(self.value)  # of the values seen, to tell rounding from a violation
        self.queries = 1
        self.violation: Violation | None = None
        self.order: list[int] = []
        # An element's latest answer: the solution's size then, the k gains, and the k values.
        self.answers: dict[int, tuple[int, tuple[float, ...], list[float]]] = {}
        self.answers_at_empty = self.answers.copy()
        self.just_asked: list[int] = []
        self.candidates: dict[bytes, Solution] = {}
        self.bar: Any = None
        with suppress(ImportError):  # a run needs no sign of progress
            from ksub.runtime.progress import Bar

            self.bar = Bar("without lazy evaluation", None)

    def __call__(self, s: Ints) -> float:
        self._go_to(s)
        known = self.candidates.get(s.tobytes())
        if known is None or self.value > known.value:
            self.candidates[s.tobytes()] = Solution(s, self.value, self.order.copy())
        return self.value

    def gains(self, s: Ints, elements: list[int]) -> list[tuple[float, ...]]:
        """Return the k gains of each of `elements`. Only a black box is asked the same again."""
        self._go_to(s)
        self.queries += self.k * len(elements)
        known = {} if self.at.has_black_box else self.answers
        asked = [e for e in elements if e not in known or known[e][0] < len(self.order)]
        if self.f.batched and asked:
            batch = self.at.gains(np.array(asked))
            self.scale = max(self.scale, float(np.abs(self.value + batch).max()))
            for e, gains in zip(asked, batch.tolist(), strict=True):
                self._note(e, gains, [self.value + gain for gain in gains])
        else:
            for e in asked:
                values = self.at.values(e)
                self.scale = max(self.scale, *map(abs, values))
                self._note(e, [value - self.value for value in values], values)
        self.just_asked = list(elements)
        if not self.order:
            self.answers_at_empty = self.answers.copy()
        if self.bar:
            self.bar.update(len(elements))
        return [self.answers[e][1] for e in elements]

    def solution(self, s: Ints) -> Solution:
        """Return what is known of the solution `s` that the pseudocode has returned."""
        if s.tobytes() not in self.candidates:
            self(s)
        found = self.candidates[s.tobytes()]
        value = found.value if self.at.has_black_box else self.f(s)  # a formula costs no query
        return Solution(s, value, found.order, self.queries, self.violation)

    def close(self) -> None:
        """End the run's progress bar."""
        if self.bar:
            self.bar.close()

    def _note(self, e: int, gains: list[float], values: list[float]) -> None:
        if not all(map(math.isfinite, gains)):
            raise ValueError(f"a gain of element {e} overflows a float; scale the objective down")
        if self.at.has_black_box and self.violation is None:
            asked_at, earlier, _ = self.answers.get(e, (0, (), []))
            since = self.order[asked_at:]
            noise = self.f.rounding() * self.scale
            self.violation = find_witness(e, gains, [*earlier], self.at.labels, since, noise)
        self.answers[e] = len(self.order), tuple(gains), values

    def _go_to(self, s: Ints) -> None:
        if self.at.labels[s != self.at.labels].any():  # Algorithm 2 begins another branch
            self.at = self.follow(self.f)
            self.value = self.empty_value
            self.order = []
            self.answers = self.answers_at_empty.copy()
            self.just_asked = []
        for e in np.flatnonzero(s != self.at.labels).tolist():
            self._select(e, int(s[e]))

    def _select(self, e: int, label: int) -> None:
        asked_at, gains, values = self.answers.get(e, (-1, (), []))
        is_known = asked_at == len(self.order)
        self.at.set(e, label)
        self.order.append(e)
        needs_check = self.f.batched and self.at.has_black_box and e in self.just_asked
        if is_known and not needs_check:
            self.value = values[label - 1]
            return
        before = self.value
        self.value = self.at.value()
        self.queries += 1
        if is_known:  # a gain from a user's own formula is held against the two values
            check_gain(gains[label - 1], before, self.value, e, label)
