"""Objectives known only by their values. Nothing says that they are k-submodular."""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from ksub import _checks
from ksub._types import Floats, Ints
from ksub.oracles.base import Cursor, Oracle


class Function(Oracle):
    """The paper's value oracle: any callable from a label vector to a number.

    `fn` gets its own integer array of length `n` on each call. A NaN or infinite answer raises
    ValueError.

    >>> Function(lambda x: len(set(x) - {0}), n=3, k=2)([2, 0, 2])
    1.0
    """

    def __init__(
        self,
        fn: Callable[[Ints], float],
        n: int,
        k: int,
        *,
        names: Iterable[Hashable] | None = None,
    ) -> None:
        if not callable(fn):
            raise TypeError(f"fn must be callable, got {fn!r}")
        super().__init__(_checks.whole("n", n), _checks.label_count(k), names)
        self._fn = fn

    def _values(self, points: Ints) -> Floats:
        return np.array([self._ask(point) for point in points], np.float64)

    def _ask(self, point: Ints) -> float:
        answer = self._fn(point.copy())
        self._single_precision |= isinstance(answer, np.float32)
        try:
            if math.isfinite(answer):
                return float(answer)
        except TypeError:
            raise TypeError(f"fn returned {answer!r} at {point}; it must return a number") from None
        raise ValueError(f"fn returned {answer} at {point}; oracle values must be finite")


class Table(Oracle):
    """A function written out in full: `values[tuple(labels)]`, of shape (k + 1,) * n.

    >>> Table([[0, 2, 0], [1, 1, 1], [1, 3, 1]])([2, 1])
    3.0
    """

    def __init__(self, values: Any, *, names: Iterable[Hashable] | None = None) -> None:
        table = _checks.numbers("values", values)
        if len(set(table.shape)) > 1:
            raise ValueError(f"values must have shape (k + 1,) * n, got {table.shape}")
        k = table.shape[0] - 1 if table.ndim else 2
        super().__init__(table.ndim, _checks.label_count(k, "k, one less than a side,"), names)
        self._single_precision = getattr(values, "dtype", None) == np.float32
        self._flat = table.ravel()
        self._strides = (k + 1) ** np.arange(self.n)[::-1]

    def _values(self, points: Ints) -> Floats:
        return self._flat[points @ self._strides]

    def _cursor(self, labels: Ints) -> Cursor:
        return _TableCursor(self, labels)


class _TableCursor(Cursor):
    def __init__(self, f: Table, labels: Ints) -> None:
        super().__init__(f, labels)
        self.flat, self.strides = f._flat, f._strides.tolist()
        self.index = int(self.labels @ f._strides)

    def value(self) -> float:
        return float(self.flat[self.index])

    def values(self, e: int) -> list[float]:
        step = self.strides[e]
        return self.flat[self.index + step : self.index + step * self.f.k + 1 : step].tolist()

    def set(self, e: int, label: int) -> None:
        self.index += int(label - self.labels[e]) * self.strides[e]
        super().set(e, label)
