"""The two decisions in which the greedy algorithms differ: which element, and which label."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ksub import rule
from ksub._types import Number

# The probability of the best label, as a function of z = y2 / y1 in (0, 1].
LabelRule = Callable[[Number], Number]


class Offer(NamedTuple):
    """An element's claim to be chosen, and the labels that it would get."""

    priority: Number
    alpha: int
    beta: int
    p: Number  # the probability of alpha

    def label(self, coin: float) -> int:
        """Turn a uniform number in [0, 1) into a label."""
        return self.alpha if coin < self.p else self.beta


@dataclass(frozen=True)
class Policy:
    """How an algorithm ranks the elements and labels them.

    With `by_score` it ranks by score, and under a matroid draws from a maximum-score base, as
    the paper does. Without, it takes the largest gain. With `randomized` it flips a coin between
    the two best labels, by the proportional rule unless an analysis supplies a `label_rule`.
    """

    by_score: bool
    randomized: bool
    label_rule: LabelRule | None = None

    def offer(self, gains: Sequence[Number], cost: Number = 1) -> Offer:
        """Apply the policy to one element's gains."""
        alpha, beta, y1, y2 = rule.top_two(gains)
        if not self.randomized:
            p, score = 1, y1 / cost
        elif self.label_rule is None:
            p, score = rule.proportional(y1, y2), rule.score(y1, y2, cost)
        else:
            p = self.label_rule(y2 / y1) if y2 > 0 else 1  # a label that gains nothing is skipped
            if not 0 <= p <= 1:
                raise ValueError(f"the label rule gave {p} at z = {y2 / y1}; it must be in [0, 1]")
            score = (p * y1 + (1 - p) * y2) / cost
        return Offer(score if self.by_score else y1 / cost, alpha, beta, p)


POLICIES = {
    "top2": Policy(by_score=True, randomized=True),
    "top2-greedy": Policy(by_score=False, randomized=True),
    "greedy": Policy(by_score=False, randomized=False),
}
GUARANTEES = {
    "top2": rule.RATIO,
    "top2-greedy": rule.RATIO,
    "greedy": 1 / 3,
    "random": None,
    "best": rule.RATIO,
}
