"""The two decisions in which the greedy algorithms differ: which element, and which label."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ksub import paper
from ksub.checks import Number
from ksub.paper import Offer, proportional, top_two

# With the two largest gains y1 and y2, it maps z = y2 / y1 to the chance of the best label.
LabelRule = Callable[[Number], Number]


def score(y1: Number, y2: Number, cost: Number) -> Number:
    """Return `paper.score`, in a unit that keeps the squares from overflowing or vanishing.

    It divides only at the end, so on integer data equal scores are equal floats. It never exceeds
    y1 / cost, not even by rounding: lazy evaluation relies on that bound.
    """
    if y2 == 0 or 1e-100 <= y1 <= 1e100:
        return paper.score(y1, y2, cost)
    unit = 2.0**-600 if y1 > 1 else 2.0**600
    return paper.score(y1 * unit, y2 * unit, cost) / unit


@dataclass(frozen=True)
class Policy:
    """How an algorithm ranks the elements and labels them.

    With `by_score` it ranks by score, and under a matroid draws from a maximum-score base, as
    the paper does. Without, it takes the largest gain. With `randomized` it flips the paper's coin
    between the two best labels. Without, it takes the best one.
    """

    by_score: bool
    randomized: bool

    def offer(self, gains: Any, cost: Number = 1) -> Offer:
        """Return the priority of an element with these gains, and the labels that it may get."""
        alpha, beta, y1, y2 = top_two(gains)
        priority = score(y1, y2, cost) if self.by_score and self.randomized else y1 / cost
        p = proportional(y1, y2) if self.randomized else 1  # numba cannot type this inside a call
        return Offer(priority, alpha, beta, p)


POLICIES = {
    "top2": Policy(by_score=True, randomized=True),
    "top2-greedy": Policy(by_score=False, randomized=True),
    "greedy": Policy(by_score=False, randomized=False),
}
