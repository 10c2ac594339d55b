"""`lazy=False`: runs `ksub.paper` on the random numbers of a seed, and counts its queries.

The engine reads the same random numbers, the *coins*, and adds up floats in the same order. So one
seed gives one solution either way.
"""

import math
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from ksub import paper
from ksub.checks import Floats
from ksub.constraints import Constraint, Knapsack, PartitionMatroid, check_matroid
from ksub.queries import CountingOracle, Solution
from ksub.rule import Policy


def run_literally(
    f: CountingOracle, constraint: Constraint, policy: Policy, rng: np.random.Generator
) -> Solution:
    """Run Algorithm 2 under a knapsack, and Algorithm 1 under a matroid, with this `policy`."""
    offer = lru_cache(2**16)(policy.offer)  # a step changes few gains
    if isinstance(constraint, Knapsack):
        costs = knapsack_prices(constraint).tolist()
        priced = SimpleNamespace(costs=costs, allows=constraint.allows)
        draws = knapsack_draws(f, BranchCoins(constraint.rank(f.n), rng))
        return f.solution(paper.algorithm2(f, priced, draws, offer))
    draws = _matroid_draws(f, constraint, policy, MatroidCoins(constraint, f.n, rng))
    return f.solution(paper.algorithm1(f, constraint, draws, offer))


class MatroidCoins:
    """The random numbers of Algorithm 1, drawn in advance: a member of a base, and a coin.

    Under a partition we draw a group, in proportion to its share of the base, and then a position
    in it. Any other matroid is a single group.
    """

    def __init__(self, matroid: Constraint, n: int, rng: np.random.Generator) -> None:
        if isinstance(matroid, PartitionMatroid):
            self.group_of = matroid.group_numbers
            ranks = matroid.group_ranks
        else:
            self.group_of = np.zeros(n, np.int64)
            ranks = np.array([matroid.rank(n)])
        self.rank = int(ranks.sum())
        self.group = rng.permutation(np.arange(len(ranks)).repeat(ranks))
        # At step t, the base has unfilled[t] members in group[t]. In a group, that falls to 1.
        unfilled = np.empty(self.rank, np.int64)
        ends = ranks.cumsum().repeat(ranks)
        unfilled[self.group.argsort(kind="stable")] = ends - np.arange(self.rank)
        self.base_position = rng.integers(unfilled)
        self.label = rng.random(self.rank)


def _matroid_draws(f: CountingOracle, matroid: Any, policy: Policy, coins: MatroidCoins) -> Any:
    """Return the `rng` for `paper.algorithm1`, whose `choice` reads the coins of the step."""

    def choice(options: list[int], p: list[float] | None = None) -> int:
        t = len(f.order)
        if p is not None:  # with `p`, the options are two labels; without, they are a base
            return options[0 if coins.label[t] < p[0] else 1]
        if t + len(options) != coins.rank:  # in a matroid, all bases have one size
            check_matroid(matroid, f.n, found=f.order + options)
        in_group = [e for e in options if coins.group_of[e] == coins.group[t]]
        return in_group[coins.base_position[t]] if policy.by_score else options[0]

    return SimpleNamespace(choice=choice)


class BranchCoins:
    """The coins of Algorithm 2. A *branch* is its run from one guess.

    The guess (e, label) has the branch number e * k + label - 1, and each branch has its own
    stretch of one random stream.
    """

    def __init__(self, steps: int, rng: np.random.Generator) -> None:
        self.steps = steps
        self.seed = rng.integers(2**63, size=2)

    def of(self, branch: int) -> Floats:
        """Return a coin for each step of a branch."""
        stream = np.random.PCG64(self.seed)
        return np.random.Generator(stream.advance(branch * self.steps)).random(self.steps)


def knapsack_draws(f: CountingOracle, coins: BranchCoins, has_guess: bool = True) -> Any:
    """Return the `rng` for `paper.algorithm3`, whose `choice` reads the coins of the branch."""

    def choice(options: list[int], p: list[float]) -> int:
        branch = f.n * f.k  # that of the run without a guess, which only `epsilon` makes
        if has_guess:
            branch = f.order[0] * f.k + int(f.at.labels[f.order[0]]) - 1
        return options[0 if coins.of(branch)[len(f.order)] < p[0] else 1]

    return SimpleNamespace(choice=choice)


def knapsack_prices(knapsack: Knapsack) -> Floats:
    """Return the costs in a power-of-two unit in which gain / cost cannot overflow.

    The prices lie between 2⁻⁵⁰⁰ and 2⁵⁰⁰. A free element has 0, and one that never fits has 1.
    """
    paid = (knapsack.whole_costs <= knapsack.whole_budget) & (knapsack.costs > 0)
    cheapest = math.frexp(knapsack.costs[paid].min(initial=knapsack.budget))[1] - 1
    unit = max(cheapest, math.frexp(knapsack.budget)[1] - 500)
    prices = np.sign(knapsack.costs)
    prices[paid] = np.maximum(np.ldexp(knapsack.costs[paid], -unit), 2.0**-500)
    return prices
