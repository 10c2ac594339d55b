"""Evidence that a function is not k-submodular, and how to tell it from rounding."""

from dataclasses import dataclass

import numpy as np

from ksub.checks import Floats, Ints

# A difference below this share of the values involved counts as rounding.
ROUNDING = 1e-11
SINGLE_PRECISION_ROUNDING = 1e-5


class Precision:
    """Tells from the values seen so far whether they were computed in single precision."""

    double = single = False

    def note(self, values: Floats) -> None:
        """Note how many significant bits more values have. A float32 usually has 19 to 24.

        A value with more shows double precision. Small counts, and halves of them, show nothing.
        """
        if self.double or (
            len(values) <= 8 and all(v % 0.5 == 0 and abs(v) <= 2**24 for v in values.tolist())
        ):
            return
        digits = np.frexp(values)[0] * 2**18
        self.double = bool((digits.astype(np.float32) != digits).any())
        long = values[digits != np.floor(digits)]
        self.single |= bool(((long % 0.5 != 0) | (np.abs(long) >= 2**24)).any())

    def rounding(self) -> float:
        """Return the relative error that the values may carry."""
        return SINGLE_PRECISION_ROUNDING if self.single and not self.double else ROUNDING


class NotKSubmodularWarning(UserWarning):
    """A run saw gains that no k-submodular function has, so its result has no guarantee."""


@dataclass(frozen=True, eq=False)
class Violation:
    """Two gains of `element` that break one of the two properties of Theorem 2.1.

    `gains[j]` is the gain of giving `element` the label `labels[j]` at the solution `points[j]`.
    Against orthant submodularity, the label is the same and the second point extends the first.
    Against pairwise monotonicity, the point is the same and the labels differ.
    """

    element: int
    labels: tuple[int, int]
    points: tuple[Ints, Ints]
    gains: tuple[float, float]

    @property
    def kind(self) -> str:
        """The property that fails."""
        same_label = self.labels[0] == self.labels[1]
        return "orthant submodularity" if same_label else "pairwise monotonicity"

    def __str__(self) -> str:
        i, j = self.labels
        a, b = self.gains
        x, y = map(_describe, self.points)
        first = f"element {self.element} gains {a:.12g} with label {i}"
        if i == j:
            second = f"at {x}, and the gain rises to {b:.12g} at {y}"
        else:
            second = f"and {b:.12g} with label {j} at {x}, a sum below 0"
        return f"Not k-submodular: {first} {second}, which breaks {self.kind}."

    __repr__ = __str__


def _describe(point: Ints) -> str:
    if len(point) <= 12:
        return str(point.tolist())
    chosen = point.nonzero()[0]
    pairs = [f"{e}: {point[e]}" for e in chosen[:8]]
    if len(chosen) > 8:
        pairs.append(f"and {len(chosen) - 8} more")
    return f"the solution {{{', '.join(pairs)}}}"


def find_witness(
    e: int, gains: list[float], earlier: list[float], labels: Ints, since: list[int], noise: float
) -> Violation | None:
    """Check the `gains` of element `e` at the solution `labels` against both properties.

    It had the `earlier` gains before the elements `since` were selected. Differences up to `noise`
    are rounding.
    """
    if sum(sorted(gains)[:2]) < -noise:
        return pairwise_violation(e, labels.copy(), np.array(gains))
    for i, before in enumerate(earlier):
        if gains[i] > before + noise:
            smaller = labels.copy()
            smaller[since] = 0
            return Violation(e, (i + 1, i + 1), (smaller, labels.copy()), (before, gains[i]))
    return None


def table_violation(table: Floats | Ints, noise: float = 0) -> Violation | None:
    """Check the two properties of Theorem 2.1 on a whole table; exactly, if it holds integers.

    Comparing solutions that differ in one element is enough: the rest follows by transitivity.
    """
    for e in range(table.ndim):
        layers = np.moveaxis(table, e, -1)
        gains = layers[..., 1:] - layers[..., :1]  # axes: the other elements, then the label
        lowest = np.sort(gains, axis=-1)
        for others in np.argwhere(np.atleast_1d(lowest[..., 0] + lowest[..., 1] < -noise))[:1]:
            place = others[: table.ndim - 1]
            return pairwise_violation(e, np.insert(place, e, 0), gains[tuple(place)])
        for axis in range(e, table.ndim - 1):  # a rise is mutual, so each pair is tried once
            for *others, i in np.argwhere(gains - gains.take([0], axis) > noise)[:1].tolist():
                fewer = [*others[:axis], 0, *others[axis + 1 :]]
                points = np.insert(fewer, e, 0), np.insert(others, e, 0)
                pair = float(gains[(*fewer, i)]), float(gains[(*others, i)])
                return Violation(e, (i + 1, i + 1), points, pair)
    return None


def pairwise_violation(e: int, point: Ints, gains: Floats | Ints) -> Violation:
    """Return the violation that the two lowest of these gains of `e` make."""
    i, j = sorted(np.argsort(gains, kind="stable")[:2].tolist())
    return Violation(e, (i + 1, j + 1), (point, point), (float(gains[i]), float(gains[j])))


def check_gain(gain: float, before: float, after: float, e: int, label: int) -> None:
    """Refuse a gain from the user's `gains` that is not the difference of two values of `fn`."""
    scale = max(abs(before), abs(after), abs(gain))
    if abs(before + gain - after) > SINGLE_PRECISION_ROUNDING * scale:
        raise ValueError(
            f"gains disagrees with fn, the oracle's value: it gives element {e} the gain "
            f"{gain:.9g} with label {label}, where the value goes from {before:.9g} to {after:.9g}"
        )
