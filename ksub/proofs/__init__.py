"""The ratio that the paper's proof gives for a label rule, from the losses of its Section 3.

An element's two best gains are scaled to (1, z), and it gets the best label with the chance p.
"""

from typing import NamedTuple

import numpy as np

from ksub.checks import Number
from ksub.extensions.label_rule import OwnRule
from ksub.rule import LabelRule


def replacement_bound(z: Number, p: Number) -> Number:
    """Lemma 3.2 (i)."""
    return np.maximum(2 * (1 - p), 2 * p * z)


def addition_bound(z: Number, p: Number) -> Number:
    """Lemma 3.2 (ii): U(z, p)."""
    return np.maximum(1 - 2 * p, (2 * p - 1) * z)


def scalar_score(z: Number, p: Number) -> Number:
    """G(z, p)."""
    return p + (1 - p) * z


class Certificate(NamedTuple):
    """The constants of Definition 2.5, and the ratio 1 / (1 + max(C, A + Q)) that they prove."""

    C: float
    A: float
    Q: float
    ratio: float


def certificate(rule: LabelRule) -> Certificate:
    """Return the smallest constants for the rule that takes the best label with chance rule(z).

    They are maxima over a grid of 20,000 values of z in (0, 1]. At z = 0 every rule is taken to
    choose the best label: the other may have a negative gain, and the score would not be exact.

    >>> round(certificate(lambda z: 1 / (1 + z)).ratio, 6)
    0.414214
    """
    policy = OwnRule(by_score=True, randomized=True, label_rule=rule)
    z = np.r_[0, 1e-12, np.linspace(0, 1, 20_001)[1:]]
    p = np.array([policy.offer([1.0, second]).p for second in z.tolist()], np.float64)
    losses = replacement_bound(z, p), addition_bound(z, p), 1
    c, a, q = (float((loss / scalar_score(z, p)).max()) for loss in losses)
    return Certificate(c, a, q, 1 / (1 + max(c, a + q)))
