"""The random numbers of a run, laid out in advance.

The literal and the fast algorithms read the same coins, and so does every worker. That is why
one seed gives one solution.
"""

import numpy as np

from ksub._types import Floats, Ints
from ksub.constraints import Constraint


class MatroidCoins:
    """For each step, a uniformly random position in the base and a coin for the label.

    A base has a fixed number of members in each block of the matroid (a group of a partition).
    Drawing the block in proportion to that number, then a place within it, is uniform over the
    base, and lets the fast algorithm look at one block only.
    """

    def __init__(self, matroid: Constraint, n: int, rng: np.random.Generator) -> None:
        self.block_of, ranks = matroid.blocks(n)
        self.rank = int(ranks.sum())
        self.block = rng.permutation(np.repeat(np.arange(len(ranks)), ranks))
        unfilled = np.empty(self.rank, np.int64)  # the size of the base in block[t] at step t
        ends = np.repeat(np.cumsum(ranks), ranks)
        unfilled[np.argsort(self.block, kind="stable")] = ends - np.arange(self.rank)
        self.place = rng.integers(unfilled)
        self.label = rng.random(self.rank)

    def member(self, t: int, base: list[int]) -> int:
        """Return step t's member of `base`, which is in order of falling score."""
        return [e for e in base if self.block_of[e] == self.block[t]][self.place[t]]


class BranchCoins:
    """A label coin for each step of each branch, whichever other branches are run."""

    def __init__(self, steps: int, rng: np.random.Generator) -> None:
        self.steps, self.seed = steps, rng.integers(2**63, size=2)

    def of(self, branches: list[int] | Ints) -> Floats:
        """Return a row of coins for each branch. The branch of (e, label) is e * k + label - 1."""
        stream = np.random.PCG64(self.seed)
        draw, rows, at = np.random.Generator(stream).random, [], 0
        wanted = np.asarray(branches)
        if (end := wanted.max() + 1) * self.steps < 500 * len(wanted):  # cheaper than skipping
            return draw((end, self.steps))[wanted]
        for branch in wanted.tolist():
            if branch != at:
                stream.advance((branch - at) * self.steps % 2**128)
            rows.append(draw(self.steps))
            at = branch + 1
        return np.array(rows)
