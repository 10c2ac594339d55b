"""Sensor placement with k types of sensor."""

from collections.abc import Hashable, Sequence
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from ksub import checks
from ksub.adapters.tables import align_matrix, columns_of
from ksub.checks import Floats, Ints
from ksub.naming import Axis, adopt_names, by_name, is_frame, leading, rows_of
from ksub.oracles import Names, Oracle
from ksub.subclasses import BUILTIN


class Entropy(Oracle):
    """The joint entropy, in bits, of what the chosen sensors read.

    `readings[e, i - 1, s]` is what a sensor of type i at place e reads at time s. Readings are
    discrete: equal values are one symbol, so bin measurements first. They may be numbers, words,
    other hashable objects or pandas categoricals, but none may be missing. Entropy is monotone.

    >>> Entropy([[[0, 0, 1, 1], [5, 5, 5, 5]], [[0, 0, 1, 1], [0, 1, 0, 1]]])([1, 2])
    2.0
    """

    k_submodular = monotone = True

    def __init__(self, readings: Any, *, names: Names = None, label_names: Names = None) -> None:
        checks.refuse_masked("readings", readings)
        types = None
        if isinstance(readings, list | tuple):
            readings, types = _aligned(readings)
        try:
            array = np.asarray(readings)
            if array.dtype.kind in "US" and not isinstance(readings, np.ndarray):
                array = np.asarray(readings, object)  # or a NaN among words would become "nan"
        except ValueError:
            raise ValueError("readings must be rectangular, of shape (n, k, t)") from None
        if array.ndim != 3 or array.shape[2] == 0:
            raise ValueError(f"readings must have shape (n, k, t) with t ≥ 1, got {array.shape}")
        n, k, t = array.shape
        k = checks.label_count(k, "the second side of readings")
        order, label_names = adopt_names("the index of readings", types, label_names, k)
        super().__init__(n, k, names, label_names)
        are_numbers = all(isinstance(x, Real) for x in array.flat[:1])
        array = _comparable(array)
        if (order != np.arange(k)).any():
            array = array[:, order]
        symbols = None if array.dtype.kind in "US" else _bytes(array)
        if symbols is None or not np.array_equal(symbols, array):
            symbols = np.unique(array, return_inverse=True)[1].reshape(array.shape)
        self.reading_symbols = symbols
        self.time_count = t
        self.symbol_count = int(self.reading_symbols.max(initial=0)) + 1
        if are_numbers and self.symbol_count > min(t / 2, 100):
            _refuse_measurements(array)
        shares = np.arange(1, t + 1) / t
        self.class_bits = np.r_[0.0, -shares * np.log2(shares)]  # of a class of each size

    def evaluate(self, points: Ints) -> Floats:
        return np.array([TimeClasses(self, point).entropy() for point in points])

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        classes = TimeClasses(self, point)
        return np.array([classes.entropies_with(e) for e in elements.tolist()]) - classes.entropy()


BUILTIN.add(Entropy)


def _comparable(readings: Any) -> Any:
    """Return readings that NumPy can sort, which are equal where the given ones are."""
    kind = readings.dtype.kind
    rule = "that reading is missing; give it a symbol, or drop that time"
    if kind in "fmM":
        checks.refuse("readings", readings, readings != readings, rule)
    if kind not in "OT":  # objects, and strings of any length
        if kind in "mM":
            return readings.astype(np.int64)
        return readings if kind in "biuUS" else checks.numbers("readings", readings)
    number: dict[Hashable, int] = {}
    try:
        codes = np.array(
            [number.setdefault(x, len(number)) for x in readings.ravel().tolist()], int
        )
    except TypeError as error:
        raise TypeError(f"readings must be numbers, words or hashable objects: {error}") from None
    codes = codes.reshape(readings.shape)
    is_missing = [*map(checks.is_missing, number)]
    checks.refuse("readings", readings, np.array(is_missing, bool)[codes], rule)
    are_floats = all(isinstance(x, float) for x in number)
    return checks.numbers("readings", readings) if are_floats else codes


def _aligned(places: Sequence[Any]) -> tuple[list[Any], Axis]:
    """Match the times of all sensors, and the types in all DataFrames. Return the types too."""
    frames = [place for place in places if is_frame(place)]
    sensors = [sensor for place in places if isinstance(place, list | tuple) for sensor in place]
    types = leading(map(rows_of, frames))
    times = leading(chain(map(columns_of, frames), map(rows_of, sensors)))
    aligned = []
    for e, place in enumerate(places):
        if isinstance(place, list | tuple):
            aligned.append([by_name(f"readings[{e}]", x, "another sensor", times) for x in place])
        else:
            aligned.append(align_matrix(f"readings[{e}]", place, "another place", types, times))
    return aligned, types


def _refuse_measurements(readings: Any) -> None:
    """If hardly a reading repeats, one sensor tells all times apart, and all sensors tie."""
    t = readings.shape[2]
    ordered = np.sort(readings, axis=2)
    distinct = 1 + (ordered[..., 1:] != ordered[..., :-1]).sum(axis=2).max(initial=0)
    has_fractions = readings.dtype.kind == "f" and (readings % 1).any()
    most = min(t / 2, 100) if has_fractions else max(t / 2, 30)
    if distinct > max(most, 4):
        raise ValueError(
            f"a sensor has {distinct} different values among its {t} readings, and each would "
            "count as a symbol of its own; bin measurements first, as with "
            "np.digitize(readings, edges). If they are symbols, pass them as text"
        )


def _bytes(array: Any) -> Ints:
    with np.errstate(invalid="ignore"):
        return array.astype(np.uint8)


class TimeClasses:
    """The classes of times that the sensors of a solution cannot tell apart.

    A time that is alone in its class stays so, and is only counted.
    """

    def __init__(self, f: Entropy, labels: Ints) -> None:
        self.f = f
        self.times = np.arange(f.time_count)
        self.classes: Ints = np.zeros(f.time_count, np.int64)
        for e in np.flatnonzero(labels).tolist():
            self.refine(e, labels[e])

    def entropy(self) -> float:
        """Return the entropy of the solution."""
        return self._entropy(np.bincount(self.classes))

    def entropies_with(self, e: int) -> list[float]:
        """Return the entropy with a further sensor of each type at the place `e`."""
        return [self._entropy(np.bincount(self._split(e, i))) for i in range(1, self.f.k + 1)]

    def refine(self, e: int, label: int) -> None:
        """Add a sensor."""
        pairs = self._split(e, label)
        shared = np.bincount(pairs) > 1
        kept = shared[pairs]
        self.times = self.times[kept]
        self.classes = (np.cumsum(shared) - 1)[pairs[kept]]

    def _split(self, e: int, label: int) -> Ints:
        """Return a small number for each pair of a class and a symbol."""
        symbols = self.f.reading_symbols[e, label - 1]
        symbols = symbols if len(self.times) == len(symbols) else symbols.take(self.times)
        pairs = self.classes * self.f.symbol_count + symbols
        return pairs if self.f.symbol_count <= 32 else np.unique(pairs, return_inverse=True)[1]

    def _entropy(self, sizes: Ints) -> float:
        # Added up by size, so that equal entropies are equal floats, and tie.
        classes = np.bincount(sizes, minlength=2)
        classes[0] = 0
        classes[1] += self.f.time_count - len(self.times)
        return float(np.repeat(self.f.class_bits[: len(classes)], classes).sum() + 0.0)
