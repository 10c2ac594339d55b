"""What every objective has in common, and sums of objectives."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from ksub import _checks
from ksub._types import Floats, Ints
from ksub.oracles.ledger import open_ledger, set_labels
from ksub.oracles.terms import Terms, add_terms, evaluate
from ksub.witness import ROUNDING, SINGLE_PRECISION_ROUNDING


class Oracle(ABC):
    """A function of label vectors: entry e is 0 if element e is unselected, else 1..k."""

    # The sparse form of a modular, cut or coverage objective; None for a black box.
    _terms: Terms | None = None
    _single_precision = False

    def __init__(self, n: int, k: int, names: Iterable[Hashable] | None = None) -> None:
        self.n, self.k = n, k
        self._names = None if names is None else list(names)
        if self._names is not None and len(self._names) != n:
            raise ValueError(f"names has {len(self._names)} entries for {n} elements")

    @cached_property
    def names(self) -> list[Hashable]:
        """The elements' names; their numbers if they have none."""
        return list(range(self.n)) if self._names is None else self._names

    def __call__(self, labels: Any) -> float:
        point = _checks.numbers("labels", labels, ndim=1)
        if len(point) != self.n:
            raise ValueError(f"labels has {len(point)} entries, but the oracle has n = {self.n}")
        bad = (point < 0) | (point > self.k) | (point != np.floor(point))
        _checks.refuse("labels", point, bad, f"a label is a whole number from 0 to {self.k}")
        return float(self._values(point.astype(np.int64)[None])[0])

    def __add__(self, other: "Oracle") -> "Oracle":
        return Sum(self, other) if isinstance(other, Oracle) else NotImplemented

    def __radd__(self, other: int) -> "Oracle":
        return self if isinstance(other, int) and other == 0 else NotImplemented  # for sum()

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n}, k={self.k})"

    @abstractmethod
    def _values(self, points: Ints) -> Floats:
        """Evaluate each row of `points`, which are known to be valid."""

    def _rounding(self) -> float:
        """Return the relative error that the values may carry."""
        return SINGLE_PRECISION_ROUNDING if self._single_precision else ROUNDING

    def _cursor(self, labels: Ints) -> "Cursor":
        """Return a cursor that starts at a copy of `labels`."""
        return Cursor(self, labels)


class Cursor:
    """A solution that changes one element at a time. Subclasses reuse work between changes."""

    def __init__(self, f: Oracle, labels: Ints) -> None:
        self.f = f
        self.labels: Ints = np.array(labels, np.int64)

    def value(self) -> float:
        """Return the value of the current solution."""
        return float(self.f._values(self.labels[None])[0])

    def values(self, e: int) -> list[float]:
        """Return the value after giving the unselected element `e` each label in turn."""
        points = np.tile(self.labels, (self.f.k, 1))
        points[:, e] = range(1, self.f.k + 1)
        return self.f._values(points).tolist()

    def set(self, e: int, label: int) -> None:
        """Label the unselected element `e`, or unselect a selected one with label 0."""
        self.labels[e] = label


class Sum(Oracle):
    """`f + g`. Modular, cut and coverage parts merge into one sparse objective."""

    def __init__(self, f: Oracle, g: Oracle) -> None:
        if (f.n, f.k) != (g.n, g.k):
            raise ValueError(f"cannot add {f} and {g}: n and k must match")
        if f._names is not None and g._names is not None and f._names != g._names:
            e = next(e for e in range(f.n) if f._names[e] != g._names[e])
            raise ValueError(
                f"cannot add {f} and {g}: element {e} is {f._names[e]!r} in one and "
                f"{g._names[e]!r} in the other; list the elements in the same order"
            )
        super().__init__(f.n, f.k, g._names if f._names is None else f._names)
        parts = [part for h in (f, g) for part in (h._parts if isinstance(h, Sum) else [h])]
        terms = [part._terms for part in parts if part._terms is not None]
        self._parts: list[Oracle] = [part for part in parts if part._terms is None]
        if terms:
            merged = Sparse(add_terms(*terms) if len(terms) == 2 else terms[0])
            self._terms = None if self._parts else merged._terms
            self._parts.append(merged)

    def _values(self, points: Ints) -> Floats:
        with np.errstate(over="ignore"):
            total = np.sum([part._values(points) for part in self._parts], axis=0)
        _checks.refuse("the sum's value", total, ~np.isfinite(total), "scale the parts down")
        return total

    def _rounding(self) -> float:
        return max(part._rounding() for part in self._parts)

    def _cursor(self, labels: Ints) -> Cursor:
        return _SumCursor(self, labels)


class _SumCursor(Cursor):
    def __init__(self, f: Sum, labels: Ints) -> None:
        super().__init__(f, labels)
        self.parts = [part._cursor(labels) for part in f._parts]

    def value(self) -> float:
        return sum(part.value() for part in self.parts)

    def values(self, e: int) -> list[float]:
        return [sum(terms) for terms in zip(*(part.values(e) for part in self.parts), strict=True)]

    def set(self, e: int, label: int) -> None:
        super().set(e, label)
        for part in self.parts:
            part.set(e, label)


class Sparse(Oracle):
    """An objective in the sparse form that compiled code can run on."""

    _terms: Terms

    def __init__(self, terms: Terms, names: Iterable[Hashable] | None = None) -> None:
        n, k = terms.bonus.shape
        super().__init__(n, k, names)
        self._terms = terms

    def _values(self, points: Ints) -> Floats:
        return evaluate(self._terms, points)

    def _cursor(self, labels: Ints) -> Cursor:
        return _SparseCursor(self, labels)


class _SparseCursor(Cursor):
    def __init__(self, f: Sparse, labels: Ints) -> None:
        self.f, self.ledger = f, open_ledger(f._terms)
        self.labels = self.ledger.labels
        chosen = np.flatnonzero(labels)
        set_labels(self.ledger, chosen, np.asarray(labels)[chosen])

    def value(self) -> float:
        return float(self.ledger.value())

    def values(self, e: int) -> list[float]:
        return (self.ledger.value() + self.ledger.gains[e]).tolist()

    def set(self, e: int, label: int) -> None:
        set_labels(self.ledger, [e], [label])


def check_oracle(f: Any) -> None:
    """Refuse anything but an oracle."""
    if not isinstance(f, Oracle):
        raise TypeError(f"f must be an oracle, got {f!r}; wrap a callable as Function(fn, n, k)")
