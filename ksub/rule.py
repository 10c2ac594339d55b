"""The rule of `ksub.paper`, made ready for compiled code and for gains of any size.

>>> top_two([4, -1, 10])
(3, 1, 10, 4)
>>> proportional(3, 1), score(3, 1, 1), score(3 * 2.0**900, 2.0**900, 1) / 2.0**900
(0.75, 2.5, 2.5)
"""

from ksub import paper
from ksub._jit import shared
from ksub._types import Number

RATIO = 2**0.5 - 1

top_two, proportional = shared(paper.top_two), shared(paper.proportional)
_score = shared(paper.score)


@shared
def score(y1: Number, y2: Number, cost: Number) -> Number:
    """Return `paper.score`, in a unit that keeps the squares from overflowing or vanishing.

    It has one division, so on integer data equal scores are equal floats. It never exceeds
    y1 / cost, not even by rounding: lazy evaluation relies on that bound.
    """
    if y2 == 0 or 1e-100 <= y1 <= 1e100:
        return _score(y1, y2, cost)
    unit = 2.0**-600 if y1 > 1 else 2.0**600
    return _score(y1 * unit, y2 * unit, cost) / unit
