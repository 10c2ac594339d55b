"""The two decisions in which the greedy algorithms differ: which element, and which label."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from ksub import _inputs, paper
from ksub._inputs import Number
from ksub.paper import Offer, proportional, top_two

RATIO = 2**0.5 - 1

# The probability of the best label, as a function of z = y2 / y1 in (0, 1]. At z = 0 it is 1.
LabelRule = Callable[[Number], Number]
_WHAT_A_RULE_IS = (
    "a rule takes one number, z = y2 / y1, and returns the chance of the best label, as in "
    "lambda z: 1 / (1 + z)"
)


def score(y1: Number, y2: Number, cost: Number) -> Number:
    """Return `paper.score`, in a unit that keeps the squares from overflowing or vanishing.

    It has one division, so on integer data equal scores are equal floats. It never exceeds
    y1 / cost, not even by rounding: lazy evaluation relies on that bound.
    """
    if y2 == 0 or 1e-100 <= y1 <= 1e100:
        return paper.score(y1, y2, cost)
    unit = 2.0**-600 if y1 > 1 else 2.0**600
    return paper.score(y1 * unit, y2 * unit, cost) / unit


def make_offer(gains: Any, cost: Number, by_score: bool, randomized: bool) -> Offer:
    """Return the offer of `paper.top2`, or of a greedy that does without its score or its coin."""
    alpha, beta, y1, y2 = top_two(gains)
    priority = score(y1, y2, cost) if by_score and randomized else y1 / cost
    p = proportional(y1, y2) if randomized else 1  # numba cannot type this inside the call below
    return Offer(priority, alpha, beta, p)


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

    def offer(self, gains: Any, cost: Number = 1) -> Offer:
        """Return the priority of an element with these gains, and the labels that it may get."""
        if self.label_rule is None or not self.randomized:
            return make_offer(gains, cost, self.by_score, self.randomized)
        alpha, beta, y1, y2 = top_two(gains)
        if y2 == 0:  # a label that gains nothing is never drawn
            return Offer(y1 / cost, alpha, beta, 1)
        p = _chance(self.label_rule, y2 / y1)
        gain = min(y1, p * y1 + (1 - p) * y2) if self.by_score else y1
        return Offer(gain / cost, alpha, beta, p)


POLICIES = {
    "top2": Policy(by_score=True, randomized=True),
    "top2-greedy": Policy(by_score=False, randomized=True),
    "greedy": Policy(by_score=False, randomized=False),
}


def policy_for(algorithm: str, label_rule: LabelRule | None = None) -> Policy:
    """Return the policy of a named algorithm, with another label rule if one is given."""
    policy = POLICIES[_inputs.one_of("algorithm", algorithm, POLICIES)]
    if label_rule is None:
        return policy
    if not callable(label_rule):
        raise TypeError(f"rule must be a function p(z), got {label_rule!r}")
    _chance(label_rule, 0.5)
    return Policy(policy.by_score, True, label_rule)


def is_worth_guessing(single: Any, reached: Number, epsilon: float) -> Any:
    """Tell whether a first element that gains `single` can matter, once a run has `reached` a gain.

    If the optimum's best element fails this test, the run without a guess loses at most `epsilon`
    of the optimum for lack of it. See "Fewer guesses" in docs/arguments.md.
    """
    return single > 2 * epsilon * float(reached)


def _chance(label_rule: LabelRule, z: Number) -> Number:
    """Return the probability of the best label. An exact `z` gets an exact answer."""
    p = _ask(label_rule, z)
    if isinstance(p, np.ndarray | np.generic) and p.size == 1:
        p = p.item()
    with suppress(TypeError, ValueError):
        if 0 <= p <= 1:
            if not isinstance(z, Fraction):
                return p
            return Fraction(p if isinstance(p, Rational) else float(p))
    raise ValueError(
        f"the label rule gave {p!r} at z = {z}; it must give a chance in [0, 1]: {_WHAT_A_RULE_IS}"
    )


def _ask(label_rule: LabelRule, z: Number) -> Number:
    with suppress(TypeError, AttributeError, IndexError):
        return label_rule(z)
    try:
        return label_rule(np.float64(z))  # NumPy's functions, such as np.exp, take no Fraction
    except (TypeError, AttributeError, IndexError) as error:
        raise ValueError(
            f"the label rule failed at z = {z} ({error}); {_WHAT_A_RULE_IS}. A function of "
            "(gains, cost) is an offer, and belongs in ksub.paper.algorithm1(..., offer=)"
        ) from error
