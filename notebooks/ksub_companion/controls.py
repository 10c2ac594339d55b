"""Two controls: the paper's algorithm without its coin, and Algorithm 2's guesses alone."""

from typing import Any

import numpy as np

from ksub.checks import Ints
from ksub.constraints import Knapsack
from ksub.oracles import Oracle

BATCH_ENTRIES = 250_000  # of the solutions that are completed at once


def no_coin(kind: str) -> dict[str, Any]:
    """Return the options of `maximize` for the paper's algorithm, always with the best label.

    Under a knapsack that is the greedy, since Algorithm 2 draws no element at random. The greedy is
    compiled, and a run with a `rule` is not.
    """
    if kind == "knapsack":
        return {"algorithm": "greedy"}
    return {"algorithm": "top2", "rule": lambda z: 1}


def blind(f: Oracle, knapsack: Knapsack, rng: np.random.Generator) -> Ints:
    """Algorithm 2 without Algorithm 3: complete each guess at random, and return the best result.

    A branch goes through the elements in random order, and gives each that fits a random label.
    As in Algorithm 2, the guess alone is a candidate too.
    """
    fitting = np.flatnonzero(knapsack.whole_costs <= knapsack.whole_budget)
    guesses = (fitting[:, None] * f.k + np.arange(f.k)).ravel()
    best = np.zeros(f.n, np.int64)
    size = max(1, BATCH_ENTRIES // max(1, f.n))
    highest = -np.inf
    for start in range(0, len(guesses), size):
        first, column = np.divmod(guesses[start : start + size], f.k)
        alone = np.zeros((len(first), f.n), np.int64)
        alone[np.arange(len(first)), first] = column + 1
        chosen = _filled(knapsack, first, rng)
        candidates = np.r_[alone, alone + chosen * rng.integers(1, f.k + 1, chosen.shape)]
        values = f.evaluate(candidates)
        if values.max() > highest:
            best = candidates[values.argmax()]
            highest = values.max()
    return best


def _filled(knapsack: Knapsack, first: Ints, rng: np.random.Generator) -> Any:
    """Mark, in a row for each `first` element, the others that fit as they come at random."""
    costs = knapsack.whole_costs
    rows = np.arange(len(first))
    order = rng.permuted(np.tile(np.arange(len(costs)), (len(first), 1)), axis=1)
    left = knapsack.whole_budget - costs[first]
    chosen = np.zeros(order.shape, bool)
    for elements in order.T:
        chosen[rows, elements] = fits = (costs[elements] <= left) & (elements != first)
        left -= costs[elements] * fits
    return chosen
