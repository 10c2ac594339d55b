"""An algorithm as a Markov chain on solutions, which visits each of them once."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ksub.checks import Number
from ksub.constraints import Constraint, check_matroid, checked_constraint
from ksub.engine.capacity import RemainingCapacity, fill, full_capacity, release_all
from ksub.engine.incremental import incremental_at
from ksub.engine.oracles import accelerated
from ksub.engine.prices import prices
from ksub.exact import layers
from ksub.oracles import Oracle, checked_oracle
from ksub.paper import Offer
from ksub.rule import Policy

State = tuple[int, ...]

# `expected_value` refuses an instance on which (reachable solutions) * n * k is more than this.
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
    """Return `state` with one entry changed: `paper.put` for a tuple, which can be a dict's key."""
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
        f = checked_oracle(f)
        constraint = checked_constraint(constraint, f)
        self.f = f
        self.constraint = constraint
        self.policy = policy
        self.merge = merge
        self.number: Callable[[Number], Number] = Fraction if exact else float
        self.capacity = full_capacity(constraint, f.n, f.k)
        self.rank = constraint.rank(f.n)
        self.prices = prices(constraint, f.n).tolist()
        oracle = accelerated(f)
        self._follow = partial(incremental_at.dispatch(type(oracle)), oracle)
        self._nodes: dict[State, Node] = {}
        # Many elements and solutions look alike, and many solutions share a support.
        self._look = cache(partial(_gains_and_offer, policy, self.number))
        self._fill = lru_cache(50_000)(partial(_fill, self.capacity))
        self._admitted = cache(partial(_admitted, self.capacity))
        self._allowance = CHAIN_LIMIT // max(1, f.n * f.k)

    def starts(self) -> list[State]:
        """Return the first solution of each independent branch; a matroid has one branch."""
        empty = (0,) * self.f.n
        if not self.constraint.is_knapsack or self.rank == 0:
            return [empty]
        fits = self._admitted(bytes(self.f.n))
        if len(fits) * self.f.k > self._allowance:
            raise too_many_states(self.f)
        return [self.after(empty, e, i) for e in fits for i in range(1, self.f.k + 1)]

    def node(self, state: State) -> Node:
        """Return the algorithm's view at `state`."""
        if state not in self._nodes:
            self._nodes[state] = self._visit(state)
        return self._nodes[state]

    def moves(self, state: State) -> list[Move]:
        """Return the outcomes of the step at `state` that have a positive probability."""
        _, _, offers, choices = self.node(state)
        moves = []
        for e in choices:
            _, alpha, beta, p = offers[e]
            for label, chance in (alpha, p), (beta, 1 - p):
                if chance:
                    share = self.number(chance) / len(choices)
                    moves.append(Move(share, e, label, self.after(state, e, label)))
        return moves

    def base(self, state: State, ranking: list[int]) -> list[int]:
        """Return those of `ranking` that join `state` if each in turn joins when it can."""
        return self._fill(bytes(map(bool, state)), *ranking)

    def after(self, state: State, e: int, label: int) -> State:
        """Return the solution that a step leads to."""
        child = with_label(state, e, label)
        return child if self.merge is None else self.merge(child)

    def reach(self, start: State) -> dict[State, Number]:
        """Return the probability of passing through each solution, parents before children."""
        try:
            reached = layers.reach({start: self.number(1)}, self.successors, self._allowance)
        except layers.TooManyStates:
            raise too_many_states(self.f) from None
        self._allowance -= len(reached)
        return reached

    def successors(self, state: State) -> list[tuple[Number, State]]:
        """Return the solutions that one step can lead to, each after its probability."""
        return [(probability, child) for probability, _, _, child in self.moves(state)]

    def _visit(self, state: State) -> Node:
        incremental = self._follow(np.array(state, np.int64))
        prices = self.prices
        elements = self._admitted(bytes(map(bool, state)))
        if not elements and not self.constraint.calls_user_code:  # most solutions are such ends
            return Node(self.number(incremental.value()), {}, {}, [])
        value = incremental.value()
        gains = {}
        offers = {}
        for e in [e for e in elements if prices[e] == 0][:1] or elements:
            gains[e], offers[e] = self._look(prices[e], value, *incremental.values(e))
        choices = ranked(offers)
        drawn = self.constraint.is_matroid and self.policy.by_score
        if self.constraint.is_matroid and (drawn or self.constraint.calls_user_code):
            choices = self.base(state, choices)
            if len(state) - state.count(0) + len(choices) != self.rank:
                check_matroid(self.constraint, self.f.n, np.flatnonzero(state).tolist() + choices)
        return Node(self.number(value), gains, offers, choices if drawn else choices[:1])


def _gains_and_offer(
    policy: Policy, number: Any, price: float, value: float, *values: float
) -> Any:
    gains = [number(after) - number(value) for after in values]
    return gains, policy.offer(gains, number(price or 1))


def _fill(capacity: RemainingCapacity, support: bytes, *ranking: int) -> list[int]:
    taken = fill(capacity, [e for e, selected in enumerate(support) if selected])
    base = fill(capacity, ranking)
    release_all(capacity, taken + base)
    return base


def _admitted(capacity: RemainingCapacity, support: bytes) -> list[int]:
    taken = fill(capacity, [e for e, selected in enumerate(support) if selected])
    admitted = [e for e, selected in enumerate(support) if not selected and capacity.admits(e)]
    release_all(capacity, taken)
    return admitted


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
