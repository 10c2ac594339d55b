"""An oracle that follows a changing solution, and so can reuse its work."""

import operator
from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np

from ksub._inputs import Floats, Ints


class IncrementalOracle:
    """The function `f` at a solution that changes one element at a time."""

    def __init__(self, f: Any, labels: Ints) -> None:
        self.f = f
        self.labels: Ints = np.array(labels, np.int64)

    def value(self) -> float:
        """Return the value of the current solution."""
        return float(self.f.evaluate(self.labels[None])[0])

    def values(self, e: int) -> list[float]:
        """Return the value after giving the unselected element `e` each label in turn."""
        return self.f.values_after(self.labels, e).tolist()

    def gains(self, elements: Ints) -> Floats:
        """Return the gains of unselected elements."""
        return self.f.gains_at(self.labels, elements)

    def set(self, e: int, label: int) -> None:
        """Label the unselected element `e`, or unselect a selected one with label 0."""
        self.labels[e] = label


class IncrementalSum(IncrementalOracle):
    """Follows each part of a sum."""

    def __init__(self, f: Any, labels: Ints) -> None:
        super().__init__(f, labels)
        self.parts = [part.incremental_at(labels) for part in f.parts]

    def value(self) -> float:
        return _add_in_order(part.value() for part in self.parts)

    def values(self, e: int) -> list[float]:
        by_label = zip(*(part.values(e) for part in self.parts), strict=True)
        return [_add_in_order(terms) for terms in by_label]

    def gains(self, elements: Ints) -> Floats:
        return reduce(np.add, (part.gains(elements) for part in self.parts))

    def set(self, e: int, label: int) -> None:
        super().set(e, label)
        for part in self.parts:
            part.set(e, label)


class IncrementalView(IncrementalOracle):
    """Follows the oracle behind a `View`."""

    def __init__(self, f: Any, labels: Ints) -> None:
        super().__init__(f, labels)
        self.inner = f.inner.incremental_at(f.inner_points(self.labels))

    def value(self) -> float:
        return self.inner.value()

    def values(self, e: int) -> list[float]:
        values = self.inner.values(int(self.f.elements[e]))
        return [values[i] for i in self.f.labels]

    def gains(self, elements: Ints) -> Floats:
        return self.inner.gains(self.f.elements[elements]).take(self.f.labels, axis=1)

    def set(self, e: int, label: int) -> None:
        super().set(e, label)
        self.inner.set(int(self.f.elements[e]), int(self.f.inner_label[label]))


def _add_in_order(values: Iterable[float]) -> float:
    """Add from left to right. Python's `sum` rounds otherwise from 3.12 on, which can tip a tie."""
    return reduce(operator.add, values, 0.0)
