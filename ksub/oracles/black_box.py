"""Objectives known only by their values. Nothing says that they are k-submodular."""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from ksub import _checks
from ksub._types import Floats, Ints
from ksub.oracles.base import Cursor, Oracle
from ksub.witness import SINGLE_PRECISION_ROUNDING, Precision

BATCH = 128  # the most elements in one call of the user's `gains`


class Function(Oracle):
    """The paper's value oracle: any callable from a label vector to a number.

    `fn` gets its own integer array of length `n` on each call. A NaN or infinite answer raises
    ValueError. `gains(labels, elements)`, if given, is a faster way to the array of `f.gains`.
    It is asked only about unselected elements, and is spot-checked against `fn`.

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
        gains: Callable[[Ints, Ints], Any] | None = None,
    ) -> None:
        if not callable(fn):
            raise TypeError(f"fn must be callable, got {fn!r}")
        if gains is not None and not callable(gains):
            raise TypeError(f"gains must be a function of (labels, elements), got {gains!r}")
        super().__init__(_checks.whole("n", n), _checks.label_count(k), names)
        self._fn, self._gains, self._precision = fn, gains, Precision()
        self._gain_precision, self.batched = Precision(), gains is not None
        if self.batched and self.n:
            self._spot_check()

    def evaluate(self, points: Ints) -> Floats:
        values = np.array([self._ask(point) for point in points], np.float64)
        self._precision.note(values)
        return values

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        if self._gains is None:
            return super().gains_at(point, elements)
        if len(elements) > BATCH:  # its temporary arrays then stay in the processor's cache
            pieces = np.array_split(elements, -(-len(elements) // BATCH))
            return np.concatenate([self.gains_at(point, piece) for piece in pieces])
        gains = _checks.numbers(
            "gains(labels, elements)", self._gains(point.copy(), elements.copy())
        )
        if gains.shape != (len(elements), self.k):
            raise ValueError(
                f"gains returned the shape {gains.shape} for {len(elements)} elements; it must "
                f"return a row of k = {self.k} gains for each"
            )
        self._gain_precision.note(gains.ravel())
        return gains

    def rounding(self) -> float:
        return max(self._precision.rounding(), self._gain_precision.rounding())

    def _ask(self, point: Ints) -> float:
        answer = self._fn(point.copy())
        self._precision.single |= isinstance(answer, np.float32)
        try:
            if math.isfinite(answer):
                return float(answer)
        except TypeError:
            raise TypeError(f"fn returned {answer!r} at {point}; it must return a number") from None
        raise ValueError(f"fn returned {answer} at {point}; oracle values must be finite")

    def _spot_check(self) -> None:
        rng = np.random.default_rng(0)
        for selected in 0, min(3, self.n - 1), min(30, self.n // 2):
            order, point = rng.permutation(self.n), np.zeros(self.n, np.int64)
            point[order[:selected]] = rng.integers(1, self.k + 1, selected)
            cursor, elements = self.cursor(point), order[selected : selected + 3]
            before = cursor.value()
            for e, gains in zip(elements.tolist(), self.gains_at(point, elements), strict=True):
                for label, after in enumerate(cursor.values(e), 1):
                    check_gain(gains[label - 1], before, after, e, label)


def check_gain(gain: float, before: float, after: float, e: int, label: int) -> None:
    """Refuse a gain from the user's `gains` that is not the difference of two values of `fn`."""
    if abs(before + gain - after) > SINGLE_PRECISION_ROUNDING * max(
        abs(before), abs(after), abs(gain)
    ):
        raise ValueError(
            f"gains disagrees with fn: it gives element {e} the gain {gain:.9g} with label "
            f"{label}, where fn goes from {before:.9g} to {after:.9g}"
        )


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
        self._precision = Precision()
        self._precision.single = getattr(values, "dtype", None) == np.float32
        self._precision.note(table.ravel())
        self._flat = table.ravel()
        self._strides = (k + 1) ** np.arange(self.n)[::-1]

    def evaluate(self, points: Ints) -> Floats:
        return self._flat[points @ self._strides]

    def cursor(self, labels: Ints) -> Cursor:
        return _TableCursor(self, labels)

    def rounding(self) -> float:
        return self._precision.rounding()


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
