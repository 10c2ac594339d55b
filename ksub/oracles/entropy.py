"""Sensor placement with k types of sensor."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ksub import _checks
from ksub._types import Floats, Ints
from ksub.oracles.base import Cursor, Oracle


class Entropy(Oracle):
    """The joint entropy, in bits, of what the chosen sensors read.

    `readings[e, i - 1, s]` is what a sensor of type i at place e reads at time s. Readings are
    discrete: equal values are one symbol, so bin measurements first. The function is monotone.

    >>> Entropy([[[0, 0, 1, 1], [5, 5, 5, 5]], [[0, 0, 1, 1], [0, 1, 0, 1]]])([1, 2])
    2.0
    """

    def __init__(self, readings: Any, *, names: Iterable[Hashable] | None = None) -> None:
        try:
            array = np.asarray(readings)
        except ValueError:
            raise ValueError("readings must be rectangular, of shape (n, k, t)") from None
        if array.ndim != 3 or array.shape[2] == 0:
            raise ValueError(f"readings must have shape (n, k, t) with t ≥ 1, got {array.shape}")
        if array.dtype.kind not in "biuUS":
            array = _checks.numbers("readings", array)
        n, k, t = array.shape
        super().__init__(n, _checks.label_count(k, "the second side of readings"), names)
        self._symbols = np.unique(array, return_inverse=True)[1].reshape(array.shape)
        self._times = t
        self._alphabet = int(self._symbols.max(initial=0)) + 1
        shares = np.arange(1, t + 1) / t
        self._bits = np.r_[0.0, -shares * np.log2(shares)]  # of a class of each size

    def _values(self, points: Ints) -> Floats:
        return np.array([self._cursor(point).value() for point in points])

    def _cursor(self, labels: Ints) -> Cursor:
        return _EntropyCursor(self, labels)


class _EntropyCursor(Cursor):
    """Keeps the classes of times that the chosen sensors cannot tell apart."""

    f: Entropy
    classes: Ints

    def __init__(self, f: Entropy, labels: Ints) -> None:
        super().__init__(f, labels)
        self._start_over()

    def value(self) -> float:
        return self._entropy(self.classes)

    def values(self, e: int) -> list[float]:
        return [self._entropy(self._refined(e, label)) for label in range(1, self.f.k + 1)]

    def set(self, e: int, label: int) -> None:
        super().set(e, label)
        if label:
            self.classes = self._refined(e, label)
        else:
            self._start_over()

    def _start_over(self) -> None:
        self.classes = np.zeros(self.f._times, np.int64)
        for e in np.flatnonzero(self.labels).tolist():
            self.classes = self._refined(e, self.labels[e])

    def _refined(self, e: int, label: int) -> Ints:
        pairs = self.classes * self.f._alphabet + self.f._symbols[e, label - 1]
        return np.unique(pairs, return_inverse=True)[1]

    def _entropy(self, classes: Ints) -> float:
        # Sorted, so that equal entropies are equal floats and ties go to the lower element.
        return float(self.f._bits[np.sort(np.bincount(classes))].sum() + 0.0)
