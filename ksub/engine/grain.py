"""The steps in which the values of an objective come, which say whether floats round them."""

import math
from fractions import Fraction

import numpy as np

from ksub.checks import Floats
from ksub.engine.objective import SparseObjective

MOST_UNITS = 2**32  # in one weight, for a unit that is not exact


def grain(numbers: Floats) -> float:
    """Return a power of two that divides all `numbers`, or 0 if floats cannot add them exactly.

    A fraction such as 0.1 needs all of a float's digits, and so is not meant exactly.
    """
    sizes = np.abs(numbers[numbers != 0])
    mantissa, exponent = np.frexp(sizes)
    bits = np.ldexp(mantissa, 53).astype(np.int64)
    step = float(np.ldexp((bits & -bits).astype(np.float64), exponent - 53).min(initial=math.inf))
    return step if step < math.inf and sizes.sum() / 2 ** (53 if step >= 1 else 44) < step else 0.0


def grain_of(objective: SparseObjective) -> float:
    """Return a number that divides every value of `objective`, or 0 if its values are rounded."""
    return grain(_weights(objective))


def unit_of(objective: SparseObjective) -> float:
    """Return a number that divides every value but for rounding, as 0.1 may; 0 if we find none."""
    sizes = np.unique(np.abs(_weights(objective)))
    sizes = sizes[sizes > 0]

    def misfits(unit: float) -> Floats:
        multiples = sizes / unit
        return multiples[np.abs(multiples - np.rint(multiples)) > 1e-15 * multiples]

    if not len(sizes):
        return 0.0
    finest = sizes[-1] / MOST_UNITS
    for decimal in 10.0 ** -np.arange(10):
        if finest < decimal <= sizes[0] and not len(misfits(decimal)):
            return float(decimal)
    parts = 1  # into which the smallest weight is divided
    while sizes[0] / parts > finest:
        odd = misfits(sizes[0] / parts)
        if not len(odd):
            return float(sizes[0] / parts)
        parts *= max(2, Fraction(odd[0]).limit_denominator(10**6).denominator)
    return 0.0


def _weights(objective: SparseObjective) -> Floats:
    return np.r_[objective.bonus.ravel(), objective.edge_weight / 2, objective.item_weight]
