"""Two checks on how much a random instance can show."""

from typing import Any

import numpy as np

from ksub._inputs import Ints
from ksub.algorithms import Result
from ksub.constraints import Knapsack
from ksub.engine.oracles import accelerated
from ksub.oracles import Oracle

BATCH_ENTRIES = 250_000  # of the solutions that are completed at once
ENOUGH_STEPS = 2000  # No further run is looked at once so many steps have been counted.


def blind(f: Oracle, knapsack: Knapsack, rng: np.random.Generator) -> Ints:
    """Algorithm 2 without Algorithm 3: complete each guess at random, and return the best result.

    A branch goes through the elements in random order, and gives each that fits a random label.
    As in Algorithm 2, the guess alone is a candidate too.
    """
    fitting = np.flatnonzero(knapsack.whole_costs <= knapsack.whole_budget)
    guesses = (fitting[:, None] * f.k + np.arange(f.k)).ravel()
    best, size = np.zeros(f.n, np.int64), max(1, BATCH_ENTRIES // max(1, f.n))
    highest = -np.inf
    for start in range(0, len(guesses), size):
        first, column = np.divmod(guesses[start : start + size], f.k)
        alone = np.zeros((len(first), f.n), np.int64)
        alone[np.arange(len(first)), first] = column + 1
        chosen = _filled(knapsack, first, rng)
        candidates = np.r_[alone, alone + chosen * rng.integers(1, f.k + 1, chosen.shape)]
        if (values := f.evaluate(candidates)).max() > highest:
            best, highest = candidates[values.argmax()], values.max()
    return best


def _filled(knapsack: Knapsack, first: Ints, rng: np.random.Generator) -> Any:
    """Mark, in a row for each `first` element, the others that fit as they come at random."""
    costs, rows = knapsack.whole_costs, np.arange(len(first))
    order = rng.permuted(np.tile(np.arange(len(costs)), (len(first), 1)), axis=1)
    left, chosen = knapsack.whole_budget - costs[first], np.zeros(order.shape, bool)
    for elements in order.T:
        chosen[rows, elements] = fits = (costs[elements] <= left) & (elements != first)
        left -= costs[elements] * fits
    return chosen


def negative_steps(f: Oracle, runs: list[Result]) -> float:
    """Return the share of the runs' steps in which the chosen element had a negative gain.

    Only in such a step does the algorithm see that `f` is not monotone.
    """
    fast, rounding, negative, steps = accelerated(f), f.rounding(), 0, 0
    for run in runs:
        at = fast.incremental_at(np.zeros(f.n, np.int64))
        value = at.value()
        for e in run.order:
            values = at.values(e)
            negative += min(values) < value - rounding * abs(max(values))
            at.set(e, run.labels[e])
            value = values[run.labels[e] - 1]
        if (steps := steps + len(run.order)) >= ENOUGH_STEPS:
            break
    return negative / max(1, steps)
