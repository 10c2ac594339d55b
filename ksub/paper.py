"""The paper's top-2 rule and its Algorithms 1, 2 and 3. The line numbers are the paper's.

A solution `s` is an integer vector: 0 for an unselected element, else a label in 1..k. The file
stands alone. It needs only `f.n`, `f.k`, `f(s)`, `f.gains(s, elements)`, `constraint.allows(s)`,
a knapsack's `costs`, and `rng.choice`. Ties go to the lower element, then to the lower label.

A matroid or a knapsack ignores the labels, so `allows(put(s, e, 1))` asks whether `e` fits.
"""

from typing import Any, NamedTuple

import numpy as np


def top_two(gains: Any) -> tuple[int, int, Any, Any]:
    """Return the two best labels, and their gains cut off at 0."""
    alpha, beta = (0, 1) if gains[0] >= gains[1] else (1, 0)  # line 7
    for i in range(2, len(gains)):
        if gains[i] > gains[alpha]:
            alpha, beta = i, alpha
        elif gains[i] > gains[beta]:
            beta = i
    return alpha + 1, beta + 1, max(gains[alpha], 0), max(gains[beta], 0)  # line 8


def proportional(y1: Any, y2: Any) -> Any:
    """Return the chance of the best label."""
    return 1 if y1 == 0 else y1 / (y1 + y2)  # lines 9 to 12


def score(y1: Any, y2: Any, cost: Any = 1) -> Any:
    """Return the expected gain G over `cost`. The min matters only for rounding."""
    if y2 == 0:
        return y1 / cost
    return min((y1 * y1 + y2 * y2) / ((y1 + y2) * cost), y1 / cost)  # line 13


class Offer(NamedTuple):
    """An element's claim to be chosen, and the labels that it would get."""

    priority: Any  # its score, or under a knapsack its density: the score over the cost
    alpha: int
    beta: int
    p: Any  # the chance of alpha


def top2(gains: Any, cost: Any = 1) -> Offer:
    """The proportional top-2 rule: lines 7 to 13 of Algorithms 1 and 3."""
    alpha, beta, y1, y2 = top_two(gains)
    return Offer(score(y1, y2, cost), alpha, beta, proportional(y1, y2))


def put(s: Any, e: int, label: int) -> Any:
    """Return a copy of the solution `s` in which element `e` has `label`."""
    s = np.array(s)
    s[e] = label
    return s


def draw_label(offer: Offer, rng: Any) -> int:
    """Flip the coin between an element's two best labels."""
    return rng.choice([offer.alpha, offer.beta], p=[offer.p, 1 - offer.p])


def maximum_base(s: Any, offers: dict[int, Offer], matroid: Any) -> list[int]:
    """Return the elements of largest total score that complete `s` to a base, best first."""
    base = []
    for e in sorted(offers, key=lambda e: -offers[e].priority):
        larger = put(s, e, 1)
        if matroid.allows(larger):
            s = larger
            base.append(e)
    return base


def algorithm1(f: Any, matroid: Any, rng: Any, offer: Any = None) -> Any:
    """Matroid proportional top-2 randomized greedy."""
    if not getattr(matroid, "is_matroid", True):
        raise ValueError(f"{matroid} is no matroid; use maximize(f, constraint, 'best')")
    offer = offer or top2  # the paper's rule, unless you pass another
    s = np.zeros(f.n, int)  # line 3
    while any(matroid.allows(put(s, e, 1)) for e in range(f.n) if not s[e]):  # line 4
        unselected = [e for e in range(f.n) if not s[e]]  # line 5
        gains = f.gains(s, unselected)  # line 6
        offers = {e: offer(gains[j]) for j, e in enumerate(unselected)}  # lines 7 to 13
        base = maximum_base(s, offers, matroid)  # line 14
        e = rng.choice(base)  # line 15
        s = put(s, e, draw_label(offers[e], rng))  # lines 16 and 17
    return s  # line 18


def algorithm3(f: Any, knapsack: Any, y: Any, rng: Any, offer: Any = None) -> Any:
    """Proportional top-2 density greedy, from the singleton `y`."""
    offer = offer or top2
    cost = knapsack.costs
    s = y
    waiting = [e for e in range(f.n) if not y[e] and knapsack.allows(put(0 * y, e, 1))]  # line 3
    while waiting:  # line 4
        free = [e for e in waiting if cost[e] == 0]  # Section 5 takes these first
        ranked = free[:1] or waiting  # line 5
        gains = f.gains(s, ranked)  # line 6
        offers = {e: offer(gains[j], cost[e] or 1) for j, e in enumerate(ranked)}  # lines 7 to 13
        a = max(offers, key=lambda e: offers[e].priority)  # line 14
        waiting.remove(a)  # line 15
        if knapsack.allows(put(s, a, 1)):  # line 16
            s = put(s, a, draw_label(offers[a], rng))  # lines 17 and 18
    return s  # lines 19 and 20


def algorithm2(f: Any, knapsack: Any, rng: Any, offer: Any = None) -> Any:
    """Knapsack one-guess greedy."""
    if not getattr(knapsack, "is_knapsack", hasattr(knapsack, "costs")):
        raise ValueError(f"{knapsack} is no knapsack; use maximize(f, constraint, 'best')")
    empty = np.zeros(f.n, int)
    candidates = []  # line 3
    for y in (put(empty, e, i) for e in range(f.n) for i in range(1, f.k + 1)):  # lines 4 and 5
        if knapsack.allows(y):
            guess = f(y), y
            s = algorithm3(f, knapsack, y, rng, offer)  # line 6
            candidates += [(f(s), s), guess]  # line 7
    return max(candidates, key=lambda c: c[0], default=(0, empty))[1]  # lines 8 and 9
