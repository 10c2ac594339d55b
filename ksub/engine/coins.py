"""The random numbers of a run. The literal and the lazy form read the same ones."""

import numpy as np

from ksub._inputs import Floats, Ints
from ksub.constraints import Constraint, PartitionMatroid


class MatroidCoins:
    """The random numbers of Algorithm 1, drawn in advance.

    Each step needs a uniformly random member of a base, and a coin for the label. Under a
    partition we draw a group, in proportion to its share of the base, and then a position in it.
    Any other matroid is a single group.
    """

    def __init__(self, matroid: Constraint, n: int, rng: np.random.Generator) -> None:
        if isinstance(matroid, PartitionMatroid):
            self.group_of, ranks = matroid.group_numbers, matroid.group_ranks
        else:
            self.group_of, ranks = np.zeros(n, np.int64), np.array([matroid.rank(n)])
        self.rank = int(ranks.sum())
        self.group = rng.permutation(np.repeat(np.arange(len(ranks)), ranks))
        # The base has unfilled[t] members in group[t]. In each group, that counts down to 1.
        unfilled = np.empty(self.rank, np.int64)
        ends = np.repeat(np.cumsum(ranks), ranks)
        unfilled[np.argsort(self.group, kind="stable")] = ends - np.arange(self.rank)
        self.base_position = rng.integers(unfilled)
        self.label = rng.random(self.rank)


class BranchCoins:
    """The coins of Algorithm 2. Each branch has its own stretch of one stream."""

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
