"""What every objective has in common, and sums of objectives.

Users need `n`, `k`, `names`, the call and `gains`. The other methods are what the algorithms ask.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ksub import _checks, _names
from ksub._types import Floats, Ints
from ksub.oracles.ledger import open_ledger, set_labels
from ksub.oracles.terms import Terms, add_terms, evaluate, gains_at, is_monotone, reordered
from ksub.witness import ROUNDING


class Oracle(ABC):
    """A function of label vectors: entry e is 0 if element e is unselected, else 1..k."""

    terms: Terms | None = None  # the sparse form that compiled code runs on, if there is one
    batched = False  # it gives many elements' gains at once, without their values
    monotone = False  # by construction

    def __init__(self, n: int, k: int, names: Iterable[Hashable] | None = None) -> None:
        self.n, self.k = n, k
        self.given_names = None if names is None else list(names)
        if self.given_names is not None and len(self.given_names) != n:
            raise ValueError(f"names has {len(self.given_names)} entries for {n} elements")

    @cached_property
    def names(self) -> list[Hashable]:
        """The elements' names; their numbers if they have none."""
        return list(range(self.n)) if self.given_names is None else self.given_names

    def __call__(self, labels: Any) -> float:
        return float(self.evaluate(self.solution(labels)[None])[0])

    def gains(self, labels: Any, elements: Any = None) -> Floats:
        """Return a row of k gains for each of `elements`, by default all; zeros if it is selected.

        >>> from ksub import Cut
        >>> Cut([[0, 4], [4, 0]], k=2).gains([1, 0]).tolist()
        [[0.0, 0.0], [-2.0, 2.0]]
        """
        point = self.solution(labels)
        if elements is None:
            elements = np.arange(self.n)
        elif getattr(elements, "dtype", None) == np.bool_:
            raise TypeError("elements must be numbers, not a mask; pass np.flatnonzero(mask)")
        elements = list(elements) if isinstance(elements, set | frozenset) else elements
        wanted = _checks.integers("elements", elements, self.n - 1, "an element")
        unselected = point[wanted] == 0
        if 0 < (count := np.count_nonzero(unselected)) == len(wanted):
            return self.gains_at(point, wanted)
        if count == 0:
            return np.zeros((len(wanted), self.k))
        found = self.gains_at(point, wanted[unselected])
        gains = np.zeros((len(wanted), self.k), found.dtype)
        gains[unselected] = found
        return gains

    def __add__(self, other: "Oracle") -> "Oracle":
        return Sum(self, other) if isinstance(other, Oracle) else NotImplemented

    def __radd__(self, other: int) -> "Oracle":
        return self if isinstance(other, int) and other == 0 else NotImplemented  # for sum()

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n}, k={self.k})"

    def solution(self, labels: Any) -> Ints:
        """Return a checked copy of `labels`."""
        labels = _names.by_name("labels", labels, self.given_names)
        point = _checks.integers("labels", labels, self.k, "a label")
        if len(point) != self.n:
            raise ValueError(f"labels has {len(point)} entries, but the oracle has n = {self.n}")
        return point

    @abstractmethod
    def evaluate(self, points: Ints) -> Floats:
        """Evaluate each row of `points`, which are known to be valid."""

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        """Like `gains`, for a valid solution and unselected elements."""
        cursor = self.cursor(point)
        return np.array([cursor.values(e) for e in elements.tolist()]) - cursor.value()

    def cursor(self, labels: Ints) -> "Cursor":
        """Return a cursor that starts at a copy of `labels`."""
        return Cursor(self, labels)

    def final_value(self, labels: Ints, running_total: float) -> float:
        """Return a run's value: anew, without the total's rounding, where that costs no query."""
        return running_total if self.terms is None else float(self.evaluate(labels[None])[0])

    @property
    def wants_batches(self) -> bool:
        """Whether many gains at once come cheaper than each in turn from a cursor."""
        return self.batched and self.terms is None

    def rounding(self) -> float:
        """Return the relative error that the values may carry."""
        return ROUNDING

    def ceiling(self, modular_bound: Callable[[Floats], float]) -> float:
        """Bound the values by what is known without a query."""
        return math.inf

    def in_order_of(self, other: "Oracle") -> "Oracle":
        """Return this oracle with its elements ordered like those of `other`, if it can be."""
        return self


class Cursor:
    """A solution that changes one element at a time. Subclasses reuse work between changes."""

    def __init__(self, f: Oracle, labels: Ints) -> None:
        self.f = f
        self.labels: Ints = np.array(labels, np.int64)

    def value(self) -> float:
        """Return the value of the current solution."""
        return float(self.f.evaluate(self.labels[None])[0])

    def values(self, e: int) -> list[float]:
        """Return the value after giving the unselected element `e` each label in turn."""
        points = self.labels[None].repeat(self.f.k, axis=0)
        points[:, e] = np.arange(1, self.f.k + 1)
        return self.f.evaluate(points).tolist()

    def gains(self, elements: Ints) -> Floats:
        """Return the gains of unselected elements."""
        return self.f.gains_at(self.labels, elements)

    def set(self, e: int, label: int) -> None:
        """Label the unselected element `e`, or unselect a selected one with label 0."""
        self.labels[e] = label


class Sum(Oracle):
    """`f + g`. Modular, cut and coverage parts merge into one sparse objective."""

    def __init__(self, f: Oracle, g: Oracle) -> None:
        g = g.in_order_of(f)
        f = f.in_order_of(g)
        if (f.n, f.k) != (g.n, g.k):
            raise ValueError(f"cannot add {f} and {g}: n and k must match")
        if f.given_names is not None and g.given_names is not None and f.names != g.names:
            e = next(e for e in range(f.n) if f.names[e] != g.names[e])
            raise ValueError(
                f"cannot add {f} and {g}: element {e} is {f.names[e]!r} in one and "
                f"{g.names[e]!r} in the other; list the elements in the same order"
            )
        super().__init__(f.n, f.k, g.given_names if f.given_names is None else f.given_names)
        parts = [part for h in (f, g) for part in (h.parts if isinstance(h, Sum) else [h])]
        terms = [part.terms for part in parts if part.terms is not None]
        self.parts: list[Oracle] = [part for part in parts if part.terms is None]
        if terms:
            merged = Sparse(add_terms(*terms) if len(terms) == 2 else terms[0])
            self.terms = None if self.parts else merged.terms
            self.parts.append(merged)
        self.batched = all(part.batched for part in self.parts)
        self.monotone = all(part.monotone for part in self.parts)

    def evaluate(self, points: Ints) -> Floats:
        with np.errstate(over="ignore"):
            total = reduce(np.add, (part.evaluate(points) for part in self.parts))
        _checks.refuse("the sum's value", total, ~np.isfinite(total), "scale the parts down")
        return total

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        return reduce(np.add, (part.gains_at(point, elements) for part in self.parts))

    def cursor(self, labels: Ints) -> Cursor:
        return _SumCursor(self, labels)

    def rounding(self) -> float:
        return max(part.rounding() for part in self.parts)

    def ceiling(self, modular_bound: Callable[[Floats], float]) -> float:
        return sum(part.ceiling(modular_bound) for part in self.parts)


class _SumCursor(Cursor):
    def __init__(self, f: Sum, labels: Ints) -> None:
        super().__init__(f, labels)
        self.parts = [part.cursor(labels) for part in f.parts]

    def value(self) -> float:
        return sum(part.value() for part in self.parts)

    def values(self, e: int) -> list[float]:
        return [sum(terms) for terms in zip(*(part.values(e) for part in self.parts), strict=True)]

    def gains(self, elements: Ints) -> Floats:
        return reduce(np.add, (part.gains(elements) for part in self.parts))

    def set(self, e: int, label: int) -> None:
        super().set(e, label)
        for part in self.parts:
            part.set(e, label)


class Sparse(Oracle):
    """An objective in the sparse form. `index` is that of the pandas object that it came from."""

    terms: Terms
    batched = True

    def __init__(
        self, terms: Terms, names: Iterable[Hashable] | None = None, index: Any = None
    ) -> None:
        n, k = terms.bonus.shape
        super().__init__(n, k, _names.index_names(index) if names is None else names)
        self.terms, self.monotone = terms, is_monotone(terms)
        self._index = index if names is None else None

    def evaluate(self, points: Ints) -> Floats:
        return evaluate(self.terms, points)

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        return gains_at(self.terms, point, elements)

    def cursor(self, labels: Ints) -> Cursor:
        return _SparseCursor(self, labels)

    def ceiling(self, modular_bound: Callable[[Floats], float]) -> float:
        return modular_bound(self.terms.singles)

    def in_order_of(self, other: Oracle) -> Oracle:
        if self._index is None or other.given_names in (None, self.given_names):
            return self
        order = _names.positions(repr(self), self._index, other.given_names)
        if order is None:
            return Sparse(self.terms)
        if len(order) < self.n and len(self.terms.neighbour):
            return self  # a graph with further nodes is another problem
        return Sparse(reordered(self.terms, order), other.given_names)


class _SparseCursor(Cursor):
    def __init__(self, f: Sparse, labels: Ints) -> None:
        self.f, self.ledger = f, open_ledger(f.terms)
        self.labels = self.ledger.labels
        chosen = np.flatnonzero(labels)
        set_labels(self.ledger, chosen, np.asarray(labels)[chosen])

    def value(self) -> float:
        return float(self.ledger.value())

    def values(self, e: int) -> list[float]:
        return (self.ledger.value() + self.ledger.gains[e]).tolist()

    def gains(self, elements: Ints) -> Floats:
        return self.ledger.gains[elements]

    def set(self, e: int, label: int) -> None:
        set_labels(self.ledger, [e], [label])


def check_oracle(f: Any) -> None:
    """Refuse anything but an oracle."""
    if not isinstance(f, Oracle):
        raise TypeError(f"f must be an oracle, got {f!r}; wrap a callable as Function(fn, n, k)")
