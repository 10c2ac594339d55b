"""Evidence that a function is not k-submodular."""

from dataclasses import dataclass

import numpy as np

from ksub._types import Flags, Floats, Ints

# A difference below this share of the values involved counts as rounding.
ROUNDING = 1e-11
SINGLE_PRECISION_ROUNDING = 1e-5


class Precision:
    """Tells from the values seen so far whether they were computed in single precision."""

    def __init__(self) -> None:
        self.double = self.single = False

    def note(self, values: Floats) -> None:
        """Single precision shows as values that fit 24 bits and, unlike counts, use most."""
        if not self.double and (
            len(values) > 8 or any(v % 0.5 or v > 2**24 for v in map(abs, values.tolist()))
        ):
            mantissa, size = np.frexp(values)[0], np.minimum(np.abs(values), 2**24)
            self.double = bool(_has_fraction(mantissa * 2**24).any())
            no_count = (size == 2**24) | _has_fraction(2 * size)
            self.single |= bool((_has_fraction(mantissa * 2**18) & no_count).any())

    def rounding(self) -> float:
        """Return the relative error that the values may carry."""
        return SINGLE_PRECISION_ROUNDING if self.single and not self.double else ROUNDING


def _has_fraction(numbers: Floats) -> Flags:
    return numbers != np.floor(numbers)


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
        (i, j), (a, b), (x, y) = self.labels, self.gains, map(_describe, self.points)
        if i == j:
            seen = f"gains {a:.12g} with label {i} at {x}, and the gain rises to {b:.12g} at {y}"
        else:
            seen = (
                f"gains {a:.12g} with label {i} and {b:.12g} with label {j} at {x}, a sum below 0"
            )
        return f"Not k-submodular: element {self.element} {seen}, which breaks {self.kind}."

    __repr__ = __str__


def _describe(point: Ints) -> str:
    if len(point) <= 12:
        return str(point.tolist())
    chosen = point.nonzero()[0]
    pairs = [f"{e}: {point[e]}" for e in chosen[:8]]
    if len(chosen) > 8:
        pairs.append(f"and {len(chosen) - 8} more")
    return f"the solution {{{', '.join(pairs)}}}"
