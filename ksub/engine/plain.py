"""`lazy=False` for the requests that the top files cannot run alone.

Where the paper's pseudocode applies, it runs here too. Other constraints and `epsilon` are not in
the paper, so each has a plain loop of its own.
"""

from contextlib import closing
from functools import partial
from types import SimpleNamespace

import numpy as np

from ksub import paper
from ksub.checks import Floats, Ints
from ksub.constraints import Constraint, Knapsack, in_paper
from ksub.engine.algorithm2 import is_worth_guessing
from ksub.engine.capacity import full_capacity
from ksub.engine.incremental import incremental_at
from ksub.engine.oracles import accelerated
from ksub.engine.prices import prices, rankings
from ksub.literal import BranchCoins, knapsack_draws, knapsack_prices, run_literally
from ksub.oracles import Oracle
from ksub.queries import CountingOracle, Solution
from ksub.rule import Policy


def run_plainly(
    f: Oracle, constraint: Constraint, policy: Policy, rng: np.random.Generator, epsilon: float
) -> Solution:
    """Run a greedy algorithm without lazy evaluation."""
    follow = partial(incremental_at, labels=np.zeros(f.n, np.int64))
    with closing(CountingOracle(accelerated(f), follow)) as counting:
        if isinstance(constraint, Knapsack) and epsilon:
            return counting.solution(_fewer_guesses(counting, constraint, policy, rng, epsilon))
        if in_paper(constraint):
            return run_literally(counting, constraint, policy, rng)
        each = rankings(constraint, prices(constraint, f.n))
        ends = (_greedy(counting, constraint, price) for price in each)
        return counting.solution(max(ends, key=counting))


def _greedy(f: CountingOracle, constraint: Constraint, price: Floats) -> Ints:
    """In each step, ask about every element that fits, and take the largest gain per price."""
    s = np.zeros(f.n, int)
    capacity = full_capacity(constraint, f.n, f.k)
    waiting = list(filter(capacity.admits, range(f.n)))
    while waiting:
        gains = np.array(f.gains(s, waiting))
        allowed = [[capacity.admits_label(e, i + 1) for i in range(f.k)] for e in waiting]
        density = np.where(allowed, gains / price.reshape(f.n, -1)[waiting], -np.inf)
        row = density.max(axis=1).argmax()
        e = waiting.pop(row)
        label = 1 + density[row].argmax()
        if not capacity.wants(gains[row, label - 1]):
            break
        s = paper.put(s, e, label)
        capacity.take(e)
        capacity.note_label(e, label, 1)
        waiting = list(filter(capacity.admits, waiting))
    return s


def _fewer_guesses(
    f: CountingOracle, knapsack: Knapsack, policy: Policy, rng: np.random.Generator, epsilon: float
) -> Ints:
    """Run Algorithm 3 from the empty solution, and then from each guess that can matter."""
    priced = SimpleNamespace(costs=knapsack_prices(knapsack).tolist(), allows=knapsack.allows)
    coins = BranchCoins(knapsack.rank(f.n), rng)
    empty = np.zeros(f.n, int)
    fitting = [e for e in range(f.n) if knapsack.allows(paper.put(empty, e, 1))]
    at_empty = f(empty)
    singles = np.reshape(f.gains(empty, fitting) if fitting else [], (-1, f.k))
    s = paper.algorithm3(f, priced, empty, knapsack_draws(f, coins, has_guess=False), policy.offer)
    candidates = [(f(s), s)]
    reached = singles.max(initial=candidates[0][0] - at_empty)
    for row, column in np.argwhere(is_worth_guessing(singles, reached, epsilon)):
        y = paper.put(empty, fitting[row], column + 1)
        guess = f(y), y
        s = paper.algorithm3(f, priced, y, knapsack_draws(f, coins), policy.offer)
        candidates += [(f(s), s), guess]
    return max(candidates, key=lambda candidate: candidate[0])[1]
