"""A label rule of the user's, in the place of the proportional one."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from ksub import checks
from ksub.checks import Number
from ksub.paper import Offer, top_two
from ksub.rule import POLICIES, LabelRule, Policy

_WHAT_A_RULE_IS = (
    "a rule takes one number, z = y2 / y1, and returns the chance of the best label, as in "
    "lambda z: 1 / (1 + z)"
)


@dataclass(frozen=True)
class OwnRule(Policy):
    """A policy with a coin, for which the `label_rule` gives the chance of the best label."""

    label_rule: LabelRule

    def offer(self, gains: Any, cost: Number = 1) -> Offer:
        """Return the priority of an element with these gains, and the labels that it may get."""
        alpha, beta, y1, y2 = top_two(gains)
        if y2 == 0:  # a label that gains nothing is never drawn
            return Offer(y1 / cost, alpha, beta, 1)
        p = _chance(self.label_rule, y2 / y1)
        gain = min(y1, p * y1 + (1 - p) * y2) if self.by_score else y1
        return Offer(gain / cost, alpha, beta, p)


def policy_for(algorithm: str, label_rule: LabelRule | None = None) -> Policy:
    """Return the policy of a named algorithm, with another label rule if one is given."""
    policy = POLICIES[checks.one_of("algorithm", algorithm, POLICIES)]
    if label_rule is None:
        return policy
    if not callable(label_rule):
        raise TypeError(f"rule must be a function p(z), got {label_rule!r}")
    _chance(label_rule, 0.5)
    return OwnRule(policy.by_score, True, label_rule)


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
