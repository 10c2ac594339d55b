"""The label rule, made ready for compiled code."""

from typing import NamedTuple

from ksub import paper, rule
from ksub._inputs import Floats
from ksub.jit import shared
from ksub.rule import Policy, make_offer

for function in paper.top_two, paper.proportional, paper.score, rule.score, make_offer:
    shared(function)


@shared
class CompiledPolicy(NamedTuple):
    """A `Policy` without a label rule of the user's."""

    by_score: bool
    randomized: bool

    def offer(self, gains: Floats, cost: float) -> paper.Offer:
        return make_offer(gains, cost, self.by_score, self.randomized)


def for_engine(policy: Policy) -> Policy | CompiledPolicy:
    """Return the form that compiled code can take, unless that would lose the label rule."""
    return policy if policy.label_rule else CompiledPolicy(policy.by_score, policy.randomized)
