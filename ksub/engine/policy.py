"""The label rule, made ready for compiled code."""

from typing import Any, NamedTuple

from ksub import paper, rule
from ksub.checks import Floats
from ksub.extensions.label_rule import OwnRule
from ksub.rule import Policy
from ksub.runtime.jit import shared

for function in paper.top_two, paper.proportional, paper.score, rule.score:
    shared(function)
_offer: Any = shared(Policy.offer)


@shared
class CompiledPolicy(NamedTuple):
    """A `Policy` as a tuple, which compiled code can take."""

    by_score: bool
    randomized: bool

    def offer(self, gains: Floats, cost: float) -> paper.Offer:
        return _offer(self, gains, cost)


def for_engine(policy: Policy) -> Policy | CompiledPolicy:
    """Return the form that compiled code can take, unless that would lose a label rule."""
    if isinstance(policy, OwnRule):
        return policy
    return CompiledPolicy(policy.by_score, policy.randomized)
