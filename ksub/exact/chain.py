"""An algorithm as a Markov chain on solutions, which visits each of them once."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ksub._types import Number
from ksub.algorithms.lazy import NOT_A_MATROID
from ksub.algorithms.policy import Policy
from ksub.constraints import Constraint
from ksub.oracles.base import Oracle
from ksub.paper import Offer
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
        self.room, self.rank = constraint.room(f.n), constraint.rank(f.n)
        self._prices = constraint.prices(f.n).tolist()
        self._nodes: dict[State, Node] = {}
        self._moves: dict[State, list[Move]] = {}
        self._look = cache(self._gains_and_offer)  # many elements and solutions look alike
        self._admitted = cache(self._find_admitted)
        self._allowance = CHAIN_LIMIT // max(1, f.n * f.k)

    def starts(self) -> list[State]:
        """Return the first solution of each independent branch; a matroid has one branch."""
        empty = (0,) * self.f.n
        if not self.constraint.is_knapsack or self.rank == 0:
            return [empty]
        fits = self.constraint.usable(self.f.n).tolist()
        self._afford(len(fits) * self.f.k)
        return [self.after(empty, e, i) for e in fits for i in range(1, self.f.k + 1)]

    def node(self, state: State) -> Node:
        """Return the algorithm's view at `state`."""
        if state not in self._nodes:
            self._nodes[state] = self._visit(state)
        return self._nodes[state]

    def moves(self, state: State) -> list[Move]:
        """Return the outcomes of the step at `state` that have a positive probability."""
        if state not in self._moves:
            _, _, offers, choices = self.node(state)
            self._moves[state] = [
                Move(self.number(chance) / len(choices), e, label, self.after(state, e, label))
                for e in choices
                for label, chance in (
                    (offers[e].alpha, offers[e].p),
                    (offers[e].beta, 1 - offers[e].p),
                )
                if chance > 0
            ]
        return self._moves[state]

    def base(self, state: State, ranking: list[int]) -> list[int]:
        """Return those of `ranking` that join `state` if each in turn joins when it can."""
        support, base = _support(state), []
        if len(state) > 12:  # too many supports to remember
            taken = fill(self.room, [e for e, label in enumerate(state) if label])
            release_all(self.room, taken + (base := fill(self.room, ranking)))
            return base
        for e in ranking:
            if e in self._admitted(support):
                support |= 1 << e
                base.append(e)
        return base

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
                chances: dict[State, Number] = {}  # added up first: exact products are slow
                for move in self.moves(state):
                    chances[move.state] = chances.get(move.state, 0) + move.probability
                for child, chance in chances.items():
                    below[child] = below.get(child, 0) + probability * chance
                self._afford(len(below))
            layer = below
        return reached

    def _afford(self, states: int) -> None:
        if states > self._allowance:
            raise too_many_states(self.f)

    def _find_admitted(self, support: int) -> dict[int, None]:
        taken = fill(self.room, [e for e in range(self.f.n) if support >> e & 1])
        others = (e for e in range(self.f.n) if not support >> e & 1)
        admitted = dict.fromkeys(e for e in others if self.room.admits(e))
        release_all(self.room, taken)
        return admitted

    def _gains_and_offer(self, price: float, value: float, *values: float) -> tuple[Any, Offer]:
        gains = [self.number(after) - self.number(value) for after in values]
        return gains, self.policy.offer(gains, self.number(price or 1))

    def _visit(self, state: State) -> Node:
        cursor, prices = self.f.cursor(np.array(state, np.int64)), self._prices
        elements = self._admitted(_support(state))
        value, gains, offers = cursor.value(), {}, {}
        for e in [e for e in elements if prices[e] == 0][:1] or elements:
            gains[e], offers[e] = self._look(prices[e], value, *cursor.values(e))
        choices, drawn = ranked(offers), self.constraint.is_matroid and self.policy.by_score
        if self.constraint.is_matroid and (drawn or not self.constraint.compiles):
            choices = self.base(state, choices)
            if len(state) - state.count(0) + len(choices) != self.rank:
                raise ValueError(NOT_A_MATROID)
        return Node(self.number(value), gains, offers, choices if drawn else choices[:1])


def _support(state: State) -> int:
    return sum(1 << e for e, label in enumerate(state) if label)


def ranked(offers: dict[int, Offer]) -> list[int]:
    """Return the elements by falling priority; ties keep their order."""
    return sorted(offers, key=lambda e: offers[e].priority, reverse=True)


class NoExactMean(ValueError):
    """The mean of an algorithm cannot be had exactly. Sampling still works."""


def too_many_states(f: Oracle) -> NoExactMean:
    """Return the error that refuses an exact expectation."""
    return NoExactMean(
        f"the exact expectation is past its limit: (reachable solutions) × n × k may be at most "
        f"{CHAIN_LIMIT:,}, with n = {f.n} and k = {f.k}; sample instead, by averaging "
        "maximize(f, constraint, algorithm, seed=s).value over many seeds"
    )
