"""Three well-known faster relatives of the greedy. docs/paper.md gives their sources.

Each was designed for some constraints only. Under the others it ranks by gain per cost, gives an
element the allowed label that gains most per cost, and has no guarantee.

With `lazy`, an algorithm skips each query that an earlier answer shows to be needless, since gains
never rise. That changes the number of queries, and not the solution.
"""

import heapq
import math
import sys
from typing import Any

import numpy as np

from ksub.constraints import checked_constraint
from ksub.engine.prices import budget_shares
from ksub.extensions.label_constraints import LabelKnapsack
from ksub.oracles import checked_oracle
from ksub.paper import put

COST_RANGE = 2.0**60  # a cost that is smaller than the dearest by more than this counts as that


def stochastic_greedy(
    f: Any, constraint: Any, rng: Any, delta: float = 0.1, lazy: bool = False
) -> Any:
    """In each step, take the best of a random sample of the elements (Ohsaka and Yoshida, 2015).

    For a monotone objective under a cardinality bound, it reaches 1/2 with probability 1 − delta.
    """
    _check_fraction("delta", delta)
    f = checked_oracle(f)
    constraint = checked_constraint(constraint, f)
    cost, _ = _costs(f, constraint)
    rank = constraint.rank(f.n)
    s = _free_elements(f, constraint, cost)
    waiting = cost.any(axis=1)
    gains = np.full((f.n, f.k), np.inf)  # the latest answer about each element
    while waiting.any() and np.count_nonzero(s) < rank:
        places = rank - np.count_nonzero(s)
        size = math.ceil(waiting.sum() / places * math.log(rank / delta))
        sample = rng.permutation(np.flatnonzero(waiting))[:size]
        is_fresh = np.isinf(gains[sample, 0]) if lazy else np.ones(len(sample), bool)
        gains[sample[is_fresh]] = f.gains(s, sample[is_fresh])
        at_most = np.maximum.reduce([*(gains.take(sample, 0) / cost.take(sample, 0)).T])
        heap = list(zip((-at_most).tolist(), range(len(sample)), strict=True))
        heapq.heapify(heap)
        chosen = 0
        chosen_label = 0
        to_beat = -math.inf
        while heap and -heap[0][0] > to_beat:
            j = heapq.heappop(heap)[1]
            e = sample[j]
            if not is_fresh[j]:
                gains[e] = f.gains(s, np.array([e]))[0]
                is_fresh[j] = True
                heapq.heappush(heap, (-(gains[e] / cost[e]).max(), j))
                continue
            label, gain = _best_label(constraint, s, e, gains[e], cost[e])
            if not label:
                waiting[e] = False  # it will not fit later either
            elif gain / cost[e, label - 1] > to_beat:
                chosen = e
                chosen_label = label
                to_beat = gain / cost[e, label - 1]
        if chosen_label:
            s[chosen] = chosen_label
            waiting[chosen] = False
    return s


def threshold_greedy(
    f: Any, constraint: Any, rng: Any, epsilon: float = 0.1, lazy: bool = True
) -> Any:
    """Take every element that gains at least a threshold, lower the threshold, and repeat.

    Under a matroid it reaches 1/2 − epsilon for a monotone objective, and 1/3 − epsilon for any
    other (Nie et al., 2023; Niu et al., 2023).
    """
    _check_fraction("epsilon", epsilon)
    f = checked_oracle(f)
    constraint = checked_constraint(constraint, f)
    cost, _ = _costs(f, constraint)
    s = _free_elements(f, constraint, cost)
    bound = np.zeros(f.n)
    gains = f.gains(s)
    for e in np.flatnonzero(cost[:, 0]).tolist():  # `bound` is the latest gain per cost; it falls
        label, gain = _best_label(constraint, s, e, gains[e], cost[e])
        bound[e] = gain / cost[e, label - 1]
    threshold = bound.max(initial=0)
    waiting = cost[:, 0] > 0
    lowest = (1 - epsilon) * epsilon * threshold / (2 * max(1, constraint.rank(f.n)))
    while threshold > lowest:
        for e in np.flatnonzero(bound >= threshold if lazy else waiting).tolist():
            label, gain = _ask(f, constraint, s, e, cost[e])
            bound[e] = gain / cost[e, label - 1]
            waiting[e] = label > 0
            if bound[e] >= threshold:
                s[e] = label
                bound[e] = 0
                waiting[e] = False
        threshold *= 1 - epsilon
    return s


def streaming(f: Any, constraint: Any, rng: Any, epsilon: float = 0.25) -> Any:
    """See each element once, in random order, and keep a solution for each guess of the optimum.

    The solution for the guess v takes an element that gains 2v/5 for each budget's worth of cost.
    Under a knapsack or a cardinality bound, that reaches 1/5 − epsilon (Pham et al., 2021).
    """
    _check_fraction("epsilon", epsilon)
    f = checked_oracle(f)
    constraint = checked_constraint(constraint, f)
    empty = np.zeros(f.n, int)
    cost, budget = _costs(f, constraint)
    most = float(budget / cost[cost > 0].min(initial=budget) + np.sum(cost[:, 0] == 0))
    singles = f.gains(empty)  # asked at once for speed; row e is read only when e arrives
    highest = singles.max(axis=1).tolist()
    cheapest = cost.min(axis=1).tolist()
    alike = np.ones(f.k)
    single = empty
    top = 0.0
    solutions: dict[int, Any] = {}  # each with the budget that it has left
    for e in rng.permutation(f.n).tolist():
        at_most = highest[e]
        price = cheapest[e]
        alone = _best_label(constraint, empty, e, singles[e], alike) if at_most > top else (0, 0.0)
        if alone[1] > top:
            single = put(empty, e, alone[0])
            top = alone[1]
            # The optimum so far lies between top and most * top.
            ends = top, min(2.5 * most * top, sys.float_info.max / 2)
            low, high = (math.floor(math.log(v, 1 + epsilon)) for v in ends)
            solutions = {j: solutions.get(j, (empty, budget)) for j in range(low, high + 1)}
        for j, (s, left) in solutions.items():
            if price > left + 1e-9 * budget:
                continue
            rate = 0.4 * (1 + epsilon) ** j / budget
            if at_most < rate * price:  # and later guesses need even more
                break
            label, _ = _ask(f, constraint, s, e, cost[e], rate)
            if label:
                solutions[j] = put(s, e, label), left - cost[e, label - 1]
    return max([single, *(s for s, _ in solutions.values())], key=f)


def _costs(f: Any, constraint: Any) -> tuple[Any, float]:
    """Return the cost of each label of each element, and the whole budget.

    They come in a power-of-two unit in which the cheapest is about 1, so that no gain per cost
    overflows.
    """
    if isinstance(constraint, LabelKnapsack):
        # Each label's budget counts alike, and a free label as the cheapest one that is paid for.
        budgets = np.ldexp(constraint.budget, -math.frexp(np.max(constraint.budget))[1])
        costs = budget_shares(constraint) * (np.mean(budgets) or 1)
        budget = np.sum(budgets)
        costs = np.maximum(costs, costs[costs > 0].min() if costs.any() else 1 / COST_RANGE)
    elif constraint.is_knapsack:
        costs = constraint.costs[:, None].repeat(f.k, axis=1)
        budget = constraint.budget
    else:
        return np.ones((f.n, f.k)), constraint.rank(f.n) or 1
    paid = costs[(costs > 0) & (costs <= budget)]
    if not len(paid):
        return np.sign(costs), 1
    unit = math.frexp(max(paid.min(), paid.max() / COST_RANGE))[1] - 1
    with np.errstate(over="ignore"):
        scaled, budget = (np.clip(np.ldexp(x, -unit), 1, COST_RANGE**2) for x in (costs, budget))
    return scaled * (costs > 0), float(budget)


def _free_elements(f: Any, constraint: Any, cost: Any) -> Any:
    """Return the solution that has the elements of cost 0, which have no gain per cost."""
    s = np.zeros(f.n, int)
    for e in np.flatnonzero(cost[:, 0] == 0).tolist():
        s[e], _ = _ask(f, constraint, s, e, cost[e])
    return s


def _ask(f: Any, constraint: Any, s: Any, e: int, cost: Any, rate: float = 0) -> tuple[int, float]:
    """Like `_best_label`, but query the gains of `e` first, unless it is known not to fit."""
    if constraint.is_matroid or constraint.is_knapsack:  # these treat all labels alike
        if not constraint.allows(put(s, e, 1)):
            return 0, 0.0
        gains = f.gains_at(s, np.array([e]))[0].tolist()  # `f.gains` without its checks
        best = max(gains)
        return (1 + gains.index(best), best) if best >= rate * cost[0] else (0, 0.0)
    return _best_label(constraint, s, e, f.gains(s, np.array([e]))[0], cost, rate)


def _best_label(
    constraint: Any, s: Any, e: int, gains: Any, cost: Any, rate: float = 0
) -> tuple[int, float]:
    """Return the allowed label that gains most per cost, at least `rate`, and its gain; or 0, 0."""
    gains = gains.tolist()  # Python's own floats are quicker
    cost = cost.tolist()
    for i in sorted(range(len(gains)), key=lambda i: (-gains[i] / (cost[i] or 1), -gains[i])):
        if gains[i] >= rate * cost[i] and constraint.allows(put(s, e, i + 1)):
            return i + 1, gains[i]
        if constraint.is_matroid or constraint.is_knapsack:  # no other label will do better
            break
    return 0, 0.0


def _check_fraction(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise ValueError(f"{name} must lie between 0 and 1, got {value}")
