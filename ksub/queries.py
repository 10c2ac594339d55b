"""The oracle that the pseudocode gets: it counts the queries, and checks the answers."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ksub.checks import Floats, Ints
from ksub.oracles import Oracle, Structured, Sum, entries
from ksub.witness import Violation, check_gain, find_witness


class Solution(NamedTuple):
    """Feasible labels with their value, and what the run that found them cost and saw."""

    labels: Ints
    value: float
    order: Sequence[int] = ()  # in which the elements were selected
    queries: int = 0
    violation: Violation | None = None


class Follower:
    """The function `f` at a solution that grows from the empty one, an element at a time.

    The order in which floats are added can decide a tie. The engine keeps the order of this class.
    """

    def __init__(self, f: Oracle) -> None:
        parts = f.parts if isinstance(f, Sum) else [f]
        self.boxes = [part for part in parts if not isinstance(part, Structured)]
        self.has_black_box = bool(self.boxes)
        last = parts[-1] if isinstance(parts[-1], Structured) else Structured(np.zeros((f.n, f.k)))
        self.terms = last.sparse_terms
        self.holders = self.terms.covers.T.tocsr()  # for each item, who covers it with which label
        self.labels = np.zeros(f.n, np.int64)
        self.total = 0.0  # the value of the terms
        self.table = self.terms.singles.copy()  # and their gains
        self.is_covered = np.zeros(len(self.terms.item_weights), bool)

    def value(self) -> float:
        """Return the value of the solution."""
        return float(sum(box.evaluate(self.labels[None])[0] for box in self.boxes) + self.total)

    def values(self, e: int) -> Floats:
        """Return the value after giving the unselected element `e` each label in turn."""
        of_terms = self.total + self.table[e]
        return sum(box.values_after(self.labels, e) for box in self.boxes) + of_terms

    def gains(self, elements: Ints) -> Floats:
        """Return the gains of unselected elements."""
        return sum(box.gains_at(self.labels, elements) for box in self.boxes) + self.table[elements]

    def set(self, e: int, label: int) -> None:
        """Select `e`. That lowers the gains of its neighbours, and of all that cover its items."""
        self.labels[e] = label
        self.total += self.table[e, label - 1]
        _, neighbours, weights = entries(self.terms.edges, np.array([e]))
        self.table[neighbours, label - 1] -= weights
        _, items, _ = entries(self.terms.covers, np.array([e * self.table.shape[1] + label - 1]))
        new = items[~self.is_covered[items]]
        self.is_covered[new] = True
        row, slots, _ = entries(self.holders, new)
        np.subtract.at(self.table.reshape(-1), slots, self.terms.item_weights[new[row]])


class CountingOracle:
    """`f` for one run. `follow(f)` gives a `Follower`, or the engine's quicker twin of it."""

    def __init__(self, f: Oracle, follow: Callable[[Oracle], Any] = Follower) -> None:
        self.f = f
        self.n, self.k = f.n, f.k
        self.follow = follow
        self.at = follow(f)  # it stands at the pseudocode's solution
        self.value = self.empty_value = self.at.value()
        self.scale = abs(self.value)  # of the values seen, to tell rounding from a violation
        self.queries = 1
        self.violation: Violation | None = None
        self.order: list[int] = []
        # An element's latest answer: the solution's size then, the k gains, and the k values.
        self.answers: dict[int, tuple[int, list[float], list[float]]] = {}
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

    def gains(self, s: Ints, elements: list[int]) -> list[list[float]]:
        """Return the k gains of each of `elements`, for k queries each."""
        self._go_to(s)
        with np.errstate(over="ignore"):
            if self.f.batched:
                gains = self.at.gains(np.array(elements))
                values = self.value + gains
            else:
                values = np.array([self.at.values(e) for e in elements])
                gains = values - self.value
        for e in np.compress(~np.isfinite(gains).all(axis=1), elements):
            raise ValueError(f"a gain of element {e} overflows a float; scale the objective down")
        self.queries += gains.size
        self.just_asked = list(elements)
        self.scale = max(self.scale, np.abs(values).max())
        for e, its_gains, its_values in zip(elements, gains.tolist(), values.tolist(), strict=True):
            if self.at.has_black_box and self.violation is None:
                size, earlier, _ = self.answers.get(e, (0, [], []))
                noise = self.f.rounding() * self.scale
                self.violation = find_witness(e, its_gains, earlier, s, self.order[size:], noise)
            self.answers[e] = len(self.order), its_gains, its_values
        if not self.order:
            self.answers_at_empty = self.answers.copy()
        if self.bar:
            self.bar.update(len(elements))
        return gains.tolist()

    def solution(self, s: Ints) -> Solution:
        """Return what is known of the solution `s` that the pseudocode has returned."""
        if s.tobytes() not in self.candidates:
            self(s)
        found = self.candidates[s.tobytes()]
        value = found.value if self.at.has_black_box else self.f(s)  # anew, where that is no query
        return Solution(s, value, found.order, self.queries, self.violation)

    def close(self) -> None:
        """End the run's progress bar."""
        if self.bar:
            self.bar.close()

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
        size, gains, values = self.answers.get(e, (-1, [], []))
        is_known = size == len(self.order)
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
