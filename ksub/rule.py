"""The proportional top-2 rule (Section 3.3): lines 7 to 13 of Algorithms 1 and 3.

Every algorithm, the exact expectation and the proofs take the rule from here. The functions
work on floats, on Fractions and in compiled code.

>>> top_two([4, -1, 10])
(3, 1, 10, 4)
>>> proportional(3, 1), score(3, 1, 1)
(0.75, 2.5)
"""

from typing import Any

from ksub._jit import shared
from ksub._types import Number

RATIO = 2**0.5 - 1


@shared
def top_two(gains: Any) -> tuple[int, int, Number, Number]:
    """Return the two best labels and their gains cut off at 0. Ties go to the lower label."""
    alpha, beta = (0, 1) if gains[0] >= gains[1] else (1, 0)  # line 7
    for i in range(2, len(gains)):
        if gains[i] > gains[alpha]:
            alpha, beta = i, alpha
        elif gains[i] > gains[beta]:
            beta = i
    zero = gains[0] - gains[0]  # of the gains' own type, so that Fractions stay exact
    return alpha + 1, beta + 1, max(gains[alpha], zero), max(gains[beta], zero)  # line 8


@shared
def proportional(y1: Number, y2: Number) -> Number:
    """Return the probability of the best label."""
    if y1 == 0:  # lines 9-10
        return 1
    unit = _unit(y1)
    return y1 * unit / (y1 * unit + y2 * unit)  # line 12


@shared
def score(y1: Number, y2: Number, cost: Number) -> Number:
    """Return the expected gain G = (y1² + y2²) / (y1 + y2), divided by `cost`.

    There is one division, so on integer data equal scores come out as equal floats. The result
    never exceeds y1 / cost, not even by rounding: lazy evaluation relies on that bound.
    """
    if y2 == 0:
        return y1 / cost
    unit = _unit(y1)
    a, b = y1 * unit, y2 * unit
    return min((a * a + b * b) / ((a + b) * cost) / unit, y1 / cost)  # line 13


@shared
def _unit(y: Number) -> Number:
    """Return a power of two that keeps the square of `y` from overflowing or vanishing."""
    if y > 1e100:
        return 2.0**-600
    return 2.0**600 if y < 1e-100 else 1
