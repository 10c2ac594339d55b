"""A walk through a random process whose every step leads one layer down."""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from ksub.checks import Number

S = TypeVar("S", bound=Hashable)


class TooManyStates(Exception):
    """The walk has passed its limit."""


def reach(
    start: dict[S, Number],
    successors: Callable[[S], Iterable[tuple[Number, S]]],
    limit: float = math.inf,
) -> dict[S, Number]:
    """Return the probability of passing through each state, parents before children.

    `start` maps the first states to their probabilities. `successors` is called once for each
    state, and gives the (probability, state) pairs that one step can lead to.
    """
    layer = start
    reached: dict[S, Number] = {}
    while layer:
        reached.update(layer)
        below: dict[S, Number] = {}
        for state, probability in layer.items():
            for chance, child in successors(state):
                below[child] = below.get(child, 0) + probability * chance
                if len(reached) + len(below) > limit:
                    raise TooManyStates
        layer = below
    return reached
