"""Algorithms 1, 2 and 3, line by line. The numbers in the comments are the paper's.

`maximize(..., lazy=False)` runs this file and counts the paper's queries. The exact expectation
and the executed proofs take their choices from it as well. Each algorithm returns the selected
(element, label) pairs in order, with their value.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ksub._progress import progress
from ksub._types import Floats, Number
from ksub.algorithms.coins import BranchCoins, MatroidCoins
from ksub.algorithms.policy import Offer, Policy
from ksub.algorithms.run import OracleRun
from ksub.constraints import Constraint, Knapsack
from ksub.room import Room, fill, release_all

Path = list[tuple[int, int]]

NOT_A_MATROID = (
    "is_independent does not describe a matroid: its maximal independent sets differ in size; "
    "for costs and a budget, use Knapsack"
)


def algorithm1(
    run: OracleRun, matroid: Constraint, policy: Policy, coins: MatroidCoins
) -> tuple[Path, float]:
    """Matroid proportional top-2 randomized greedy. The greedy variants take the base's first."""
    path, room = [], matroid._room(run.f.n)  # line 3
    for t in progress(range(coins.rank), "Algorithm 1", coins.rank):  # line 4
        unselected = np.flatnonzero(run.labels == 0).tolist()
        offers = {e: policy.offer(run.ask(e)) for e in unselected}  # lines 5-13
        base = maximum_base(offers, room)  # line 14
        if len(base) != coins.rank - t:
            raise ValueError(NOT_A_MATROID)
        e = coins.member(t, base) if policy.by_score else base[0]  # line 15
        label = offers[e].label(coins.label[t])  # line 16
        run.assign(e, label)  # line 17
        room.take(e)
        path.append((e, label))
    return path, run.value()  # line 18


def maximum_base(offers: Mapping[int, Offer], room: Room) -> list[int]:
    """Return a maximum-score base of the contraction, best first. Ties go to the lower element."""
    base = fill(room, sorted(offers, key=lambda e: (-offers[e].priority, e)))
    release_all(room, base)
    return base


def algorithm2(
    run: OracleRun, knapsack: Knapsack, policy: Policy, coins: BranchCoins
) -> tuple[Path, float]:
    """Knapsack one-guess greedy, over the elements that fit the budget on their own."""
    k, elements = run.f.k, np.flatnonzero(knapsack._fits).tolist()
    candidates = []  # line 3
    guesses = [(e, label) for e in elements for label in range(1, k + 1)]
    for e, label in progress(guesses, "Algorithm 2", len(guesses)):  # line 4
        run.reset()
        run.assign(e, label)  # line 5
        singleton = [(e, label)], run.value()
        grown = algorithm3(run, knapsack, policy, coins.of([e * k + label - 1])[0])  # line 6
        candidates += [grown, singleton]  # line 7
    return max(candidates, key=lambda c: c[1], default=([], run.empty_value))  # lines 8-9


def algorithm3(
    run: OracleRun, knapsack: Knapsack, policy: Policy, coins: Floats
) -> tuple[Path, float]:
    """Proportional top-2 density greedy, from the singleton that `run` holds."""
    guess = int(run.labels.argmax())
    path, room = [(guess, int(run.labels[guess]))], knapsack._room(run.f.n)
    room.take(guess)
    prices = knapsack._prices.tolist()
    waiting = [e for e in np.flatnonzero(knapsack._fits).tolist() if e != guess]  # line 3
    while waiting:  # line 4
        offers = {
            e: policy.offer(run.ask(e), prices[e]) for e in contenders(waiting, knapsack)
        }  # lines 5-13
        a = densest(offers)  # line 14
        waiting.remove(a)  # line 15
        if room.admits(a):  # line 16
            label = offers[a].label(coins[len(path)])  # line 17
            run.assign(a, label)  # line 18
            room.take(a)
            path.append((a, label))
    return path, run.value()  # lines 19-20


def contenders(waiting: Sequence[int], knapsack: Knapsack) -> Sequence[int]:
    """Apply the preprocessing of Section 5: zero-cost elements go first, in index order."""
    return next(([e] for e in waiting if knapsack.costs[e] == 0), waiting)


def densest(offers: Mapping[int, Offer]) -> int:
    """Return the element of largest density. Ties go to the lower element."""

    def rank(e: int) -> tuple[Number, int]:
        return -offers[e].priority, e

    return min(offers, key=rank)
