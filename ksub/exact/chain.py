"""An algorithm as a Markov chain on solutions, with the choices of `algorithms.paper`."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ksub._types import Number
from ksub.algorithms import paper
from ksub.algorithms.policy import Offer, Policy
from ksub.constraints import Constraint, Knapsack
from ksub.oracles.base import Oracle
from ksub.room import fill, release_all

State = tuple[int, ...]

# The most that (reachable solutions) * n * k may be.
CHAIN_LIMIT = 2_000_000


class Node(NamedTuple):
    """What the algorithm sees at one solution. It takes one of `choices`, each as likely."""

    value: Number
    gains: dict[int, list[Number]]
    offers: dict[int, Offer]
    choices: list[int]


class Move(NamedTuple):
    """One outcome of a step."""

    probability: Number
    element: int
    label: int
    state: State


def with_label(state: State, e: int, label: int) -> State:
    """Return `state` with one entry changed."""
    return (*state[:e], label, *state[e + 1 :])


class Chain:
    """The reachable solutions of Algorithm 1, or of the branches of Algorithm 2.

    A solution alone fixes the next step: an element that the knapsack rejects never fits later,
    so rejections can be left out. With `exact`, all numbers are Fractions. `merge` maps
    solutions that are known to behave alike to one of them.
    """

    def __init__(
        self,
        f: Oracle,
        constraint: Constraint,
        policy: Policy,
        exact: bool = False,
        merge: Callable[[State], State] | None = None,
    ) -> None:
        self.f, self.constraint, self.policy, self.merge = f, constraint, policy, merge
        self.number: Callable[[Number], Number] = Fraction if exact else float
        self.room, self.rank = constraint._room(f.n), constraint._rank(f.n)
        self._nodes: dict[State, Node] = {}
        self._allowance = CHAIN_LIMIT // max(1, f.n * f.k)

    def starts(self) -> list[State]:
        """Return the first solution of each independent branch; a matroid has one branch."""
        empty = (0,) * self.f.n
        if not isinstance(self.constraint, Knapsack) or self.rank == 0:
            return [empty]
        fits = np.flatnonzero(self.constraint._fits).tolist()
        self._afford(len(fits) * self.f.k)
        return [self.after(empty, e, i) for e in fits for i in range(1, self.f.k + 1)]

    def node(self, state: State) -> Node:
        """Return the algorithm's view at `state`."""
        if state not in self._nodes:
            self._nodes[state] = self._visit(state)
        return self._nodes[state]

    def moves(self, state: State) -> Iterator[Move]:
        """Yield the outcomes of the step at `state` that have a positive probability."""
        _, _, offers, choices = self.node(state)
        for e in choices:
            _, alpha, beta, p = offers[e]
            for label, chance in (alpha, p), (beta, 1 - p):
                if chance > 0:
                    after = self.after(state, e, label)
                    yield Move(self.number(chance) / len(choices), e, label, after)

    def after(self, state: State, e: int, label: int) -> State:
        """Return the solution that a step leads to."""
        child = with_label(state, e, label)
        return child if self.merge is None else self.merge(child)

    def reach(self, start: State) -> dict[State, Number]:
        """Return the probability of passing through each solution, parents before children."""
        layer, reached = {start: self.number(1)}, {}
        while layer:
            self._afford(len(layer))
            self._allowance -= len(layer)
            reached.update(layer)
            below: dict[State, Number] = {}
            for state, probability in layer.items():
                for move in self.moves(state):
                    below[move.state] = below.get(move.state, 0) + probability * move.probability
                    self._afford(len(below))
            layer = below
        return reached

    def _afford(self, states: int) -> None:
        if states > self._allowance:
            raise ValueError(too_many_states(self.f))

    def _visit(self, state: State) -> Node:
        number, constraint = self.number, self.constraint
        cursor = self.f._cursor(np.array(state, np.int64))
        value = number(cursor.value())
        taken = fill(self.room, [e for e, label in enumerate(state) if label])
        elements = [e for e, label in enumerate(state) if not label and self.room.admits(e)]
        if isinstance(constraint, Knapsack):
            elements = list(paper.contenders(elements, constraint))
        gains = {e: [number(v) - value for v in cursor.values(e)] for e in elements}
        if isinstance(constraint, Knapsack):
            prices = constraint._prices
            offers = {e: self.policy.offer(gains[e], number(prices[e])) for e in elements}
            choices = [paper.densest(offers)] if offers else []
        else:
            offers = {e: self.policy.offer(gains[e]) for e in elements}
            base = paper.maximum_base(offers, self.room)
            if len(taken) + len(base) != self.rank:
                raise ValueError(paper.NOT_A_MATROID)
            choices = base if self.policy.by_score else base[:1]
        release_all(self.room, taken)
        return Node(value, gains, offers, choices)


def too_many_states(f: Oracle) -> str:
    """Return the message that refuses an exact expectation."""
    return (
        f"the exact expectation is past its limit: (reachable solutions) × n × k may be at most "
        f"{CHAIN_LIMIT:,}, with n = {f.n} and k = {f.k}; sample instead, by averaging "
        "maximize(f, constraint, algorithm, seed=s).value over many seeds"
    )
