"""The two decisions in which the greedy algorithms differ: which element, and which label."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple

from ksub import _checks, paper, rule
from ksub._jit import record
from ksub._types import Floats, Number
from ksub.paper import Offer

# The probability of the best label, as a function of z = y2 / y1 in (0, 1].
LabelRule = Callable[[Number], Number]


@dataclass(frozen=True)
class Policy:
    """How an algorithm ranks the elements and labels them.

    With `by_score` it ranks by score, and under a matroid draws from a maximum-score base, as
    the paper does. Without, it takes the largest gain. With `randomized` it flips a coin between
    the two best labels, by the proportional rule unless there is a `label_rule`.
    """

    by_score: bool
    randomized: bool
    label_rule: LabelRule | None = None

    def offer(self, gains: Sequence[Number] | Floats, cost: Number = 1) -> Offer:
        """Stand in for `paper.top2`, which is the policy "top2" on gains of ordinary size."""
        alpha, beta, y1, y2 = paper.top_two(gains)
        p, score = 1, y1 / cost
        if self.randomized and self.label_rule is None:
            p = paper.proportional(y1, y2)
            score = rule.score(y1, y2, cost) if self.by_score else score
        elif self.randomized and y2 > 0:  # a label that gains nothing is never drawn
            p = _chance(self.label_rule, y2 / y1)
            score = min(score, (p * y1 + (1 - p) * y2) / cost) if self.by_score else score
        return Offer(score, alpha, beta, p)

    def priority_of(self, gains: Floats, cost: float) -> float:
        return self.offer(gains, cost).priority

    def label_for(self, gains: Floats, coin: float) -> int:
        _, alpha, beta, p = self.offer(gains)
        return alpha if coin < p else beta

    def for_engine(self) -> "Policy | CompiledPolicy":
        """Return the form that compiled code can take, unless that would lose the label rule."""
        return self if self.label_rule else CompiledPolicy(self.by_score, self.randomized)


@record
class CompiledPolicy(NamedTuple):
    """A `Policy` without a label rule."""

    by_score: bool
    randomized: bool

    def priority_of(self, gains: Floats, cost: float) -> float:
        _, _, y1, y2 = rule.top_two(gains)
        return rule.score(y1, y2, cost) if self.by_score and self.randomized else y1 / cost

    def label_for(self, gains: Floats, coin: float) -> int:
        alpha, beta, y1, y2 = rule.top_two(gains)
        return beta if self.randomized and coin >= rule.proportional(y1, y2) else alpha


def _chance(label_rule: Any, z: Number) -> Number:
    p = label_rule(z)
    with suppress(TypeError, ValueError):
        if 0 <= p <= 1:
            return (
                Fraction(p if isinstance(p, Rational) else float(p))
                if isinstance(z, Fraction)
                else p
            )
    raise ValueError(f"the label rule gave {p!r} at z = {z}; it must give a chance in [0, 1]")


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


def policy_for(algorithm: str, label_rule: LabelRule | None = None) -> Policy:
    """Return the policy of a named algorithm, with another label rule if one is given."""
    policy = POLICIES[_checks.one_of("algorithm", algorithm, POLICIES)]
    if label_rule is None:
        return policy
    if not callable(label_rule):
        raise TypeError(f"rule must be a function p(z), got {label_rule!r}")
    _chance(label_rule, 0.5)
    return Policy(policy.by_score, True, label_rule)
