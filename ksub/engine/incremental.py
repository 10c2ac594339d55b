"""An oracle that follows a changing solution, and so can reuse its work."""

from functools import reduce, singledispatch
from operator import mul
from typing import Any

import numpy as np

from ksub.checks import Floats, Ints
from ksub.extensions.entropy import Entropy, TimeClasses
from ksub.oracles import Oracle, Sum, Table, View
from ksub.queries import add_in_order


class IncrementalOracle:
    """The function `f` at a solution that changes one element at a time."""

    has_black_box = True  # whether any of it is code that we cannot see, and so must check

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


@singledispatch
def incremental_at(f: Oracle, labels: Ints) -> IncrementalOracle:
    """Return `f` at a copy of `labels`. A registered class does better for its own kind."""
    return IncrementalOracle(f, labels)


@incremental_at.register(Sum)
class _IncrementalSum(IncrementalOracle):
    """Follows each part of a sum."""

    def __init__(self, f: Sum, labels: Ints) -> None:
        super().__init__(f, labels)
        self.parts = [incremental_at(part, labels) for part in f.parts]
        self.has_black_box = any(part.has_black_box for part in self.parts)

    def value(self) -> float:
        return add_in_order(part.value() for part in self.parts)

    def values(self, e: int) -> list[float]:
        by_label = zip(*(part.values(e) for part in self.parts), strict=True)
        return [add_in_order(terms) for terms in by_label]

    def gains(self, elements: Ints) -> Floats:
        return reduce(np.add, (part.gains(elements) for part in self.parts))

    def set(self, e: int, label: int) -> None:
        super().set(e, label)
        for part in self.parts:
            part.set(e, label)


@incremental_at.register(Entropy)
class _IncrementalEntropy(IncrementalOracle):
    def __init__(self, f: Entropy, labels: Ints) -> None:
        super().__init__(f, labels)
        self.classes = TimeClasses(f, labels)

    def value(self) -> float:
        return self.classes.entropy()

    def values(self, e: int) -> list[float]:
        return self.classes.entropies_with(e)

    def set(self, e: int, label: int) -> None:
        super().set(e, label)
        if label:
            self.classes.refine(e, label)
        else:
            self.classes = TimeClasses(self.f, self.labels)


@incremental_at.register(Table)
class _IncrementalTable(IncrementalOracle):
    def __init__(self, f: Table, labels: Ints) -> None:
        super().__init__(f, labels)
        self.flat = f.flat_table
        self.strides = f.flat_strides.tolist()
        self.index = sum(map(mul, self.labels.tolist(), self.strides))

    def value(self) -> float:
        return self.flat.item(self.index)

    def values(self, e: int) -> list[float]:
        step = self.strides[e]
        return self.flat[self.index + step : self.index + step * self.f.k + 1 : step].tolist()

    def set(self, e: int, label: int) -> None:
        self.index += int(label - self.labels[e]) * self.strides[e]
        super().set(e, label)


@incremental_at.register(View)
class _IncrementalView(IncrementalOracle):
    """Follows the oracle behind a `View`."""

    def __init__(self, f: View, labels: Ints) -> None:
        super().__init__(f, labels)
        self.inner = incremental_at(f.inner, f.inner_points(self.labels))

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
