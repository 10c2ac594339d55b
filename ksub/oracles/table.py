"""A function that is written out in full."""

from functools import cached_property
from typing import Any

import numpy as np

from ksub import _inputs
from ksub._inputs import Floats, Ints
from ksub._subclasses import builtin
from ksub.oracles.base import Names, Oracle
from ksub.oracles.incremental import IncrementalOracle
from ksub.witness import ROUNDING, Precision, Violation, table_violation


@builtin
class Table(Oracle):
    """A function written out in full: `values[tuple(labels)]`, of shape (k + 1,) * n.

    It gets guarantees and bounds only if a check of all its values shows it to be k-submodular.

    >>> Table([[0, 2, 0], [1, 1, 1], [1, 3, 1]])([2, 1])
    3.0
    """

    def __init__(self, values: Any, *, names: Names = None, label_names: Names = None) -> None:
        table = _inputs.numbers("values", values)
        if len(set(table.shape)) > 1:
            raise ValueError(f"values must have shape (k + 1,) * n, got {table.shape}")
        k = _inputs.label_count(len(table) - 1 if table.ndim else 2, "k, one less than a side,")
        super().__init__(table.ndim, k, names, label_names)
        self.flat_table, self.flat_strides = table.ravel(), (k + 1) ** np.arange(self.n)[::-1]
        self.__precision = Precision()
        self.__precision.single = getattr(values, "dtype", None) == np.float32
        self.__precision.note(self.flat_table)

    def evaluate(self, points: Ints) -> Floats:
        return self.flat_table[points @ self.flat_strides]

    @cached_property
    def first_violation(self) -> Violation | None:
        """What a check of the whole table finds. Whole numbers are compared exactly."""
        largest = np.abs(self.flat_table).max()
        is_whole = largest < 2**50 and not (self.flat_table % 1).any()
        is_exact = is_whole and (largest < 2**24 or self.rounding() == ROUNDING)
        noise = 0 if is_exact else self.rounding() * largest
        return table_violation(self.flat_table.reshape((self.k + 1,) * self.n), noise)

    def is_known_k_submodular(self) -> bool:
        return self.first_violation is None

    def rounding(self) -> float:
        return self.__precision.rounding()

    def incremental_at(self, labels: Ints) -> IncrementalOracle:
        return _IncrementalTable(self, labels)


class _IncrementalTable(IncrementalOracle):
    def __init__(self, f: Table, labels: Ints) -> None:
        super().__init__(f, labels)
        self.flat, self.strides = f.flat_table, f.flat_strides.tolist()
        self.index = int(self.labels @ f.flat_strides)

    def value(self) -> float:
        return float(self.flat[self.index])

    def values(self, e: int) -> list[float]:
        step = self.strides[e]
        return self.flat[self.index + step : self.index + step * self.f.k + 1 : step].tolist()

    def set(self, e: int, label: int) -> None:
        self.index += int(label - self.labels[e]) * self.strides[e]
        super().set(e, label)
