"""The family on which Algorithm 1 falls below 1/2.

Notebook 5 explains it with a picture, and docs/arguments.md has the argument.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ksub.checks import Ints
from ksub.constraints import Cardinality, Constraint, PartitionMatroid
from ksub.experiments.blocks import Blocks, Solved

Y1, Y2 = 24, 10  # the two gains of a lure or a plain element
SLICE = 17  # their mean
GRID = 2.0**-32  # Every value is a multiple of this, so no sum is rounded,
MOST_ELEMENTS = 20_000  # and up to these sizes, a float holds them all.
MOST_SLICES = 40_000

# What each label adds to its block's counts. A pair's block counts its selected elements, those
# with label 3, its lures with label 1, and all its selected lures. The last block counts the
# blankets, and what the plain elements would be worth without them.
MEMBER = [1, 0, 0, 0], [1, 0, 0, 0], [1, 1, 0, 0]
LURE = [0, 0, 1, 1], [0, 0, 0, 1], [0, 0, 0, 1]
BLANKET = [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]
PLAIN = [0, Y1, 0, 0], [0, Y2, 0, 0], [0, Y2, 0, 0]


@dataclass(frozen=True)
class Lures:
    """One member of the family. Spare blankets change no ratio, and make any n possible.

    With one slice to a pair, it is built for a partition: the pairs are free, and `plain` of the
    other elements may be selected. With more, it is built for the cardinality bound
    2 · `pairs` + `plain`.
    """

    pairs: int
    slices: int
    plain: int
    spare: int = 0

    def __post_init__(self) -> None:
        if min(self.pairs, self.slices, self.plain, self.spare + 1) < 1:
            raise ValueError(f"{self} needs a pair, a slice and a plain element")
        if Y2 * self.lures > 2 * SLICE * self.slices:
            raise ValueError(f"{self} would have negative values; give a pair more slices")
        if self.places > self.pairs * self.lures:
            raise ValueError(f"{self} has too few lures for its plain elements; add pairs")

    @property
    def kind(self) -> str:
        """The kind of constraint."""
        return "matroid" if self.slices == 1 else "cardinality"

    @property
    def places(self) -> int:
        """The number of places that the lures compete for."""
        return self.plain if self.kind == "matroid" else 2 * self.pairs + self.plain

    @property
    def lures(self) -> int:
        """The number of lures of each pair."""
        return 3 if self.kind == "matroid" else self.places

    @property
    def n(self) -> int:
        """The number of elements. There is a blanket for each place."""
        return self.pairs * (2 + self.lures) + self.places + self.spare + self.plain

    @property
    def optimum(self) -> int:
        """The optimal value: every pair has label 3, and every plain element label 1."""
        return 2 * SLICE * self.pairs * self.slices + Y1 * self.plain

    def instance(self, rng: np.random.Generator) -> Solved:
        """Return the instance, with its elements shuffled."""
        if self.n > MOST_ELEMENTS or self.pairs * self.slices > MOST_SLICES:
            limits = f"{MOST_ELEMENTS:,} elements and {MOST_SLICES:,} slices"
            raise ValueError(f"{self} is too large; an instance may have {limits} in all")
        sizes = [2, self.lures] * self.pairs + [self.places + self.spare, self.plain]
        part = rng.permutation(np.arange(len(sizes)).repeat(sizes))
        block = part // 2
        role = part % 2 + 2 * (part // 2 == self.pairs)
        counts: Ints = np.array([MEMBER, LURE, BLANKET, PLAIN])[role]
        constraint: Constraint = Cardinality(self.places)
        if self.kind == "matroid":
            constraint = PartitionMatroid(role > 0, {False: 2 * self.pairs, True: self.places})
        f = Blocks(block, counts, cache(_Worth(self)))
        return Solved(f, constraint, np.array([3, 0, 0, 1])[role])


def lures(kind: str, n: int, rng: np.random.Generator) -> Solved:
    """Return a member with n elements, in about the proportions that hurt most."""
    if kind == "matroid":
        plain = (n + 28) // 18
        pairs = (n - 2 * plain) // 5
        slices = 1
    else:
        pairs = max(2, round(math.sqrt(n) / 7)) if n >= 20 else 1
        plain = n // (pairs + 2) - 2 * pairs
        slices = math.ceil(max(2.5 * plain / pairs, Y2 * (2 * pairs + plain) / (2 * SLICE)))
    return Lures(pairs, slices, plain, n - Lures(pairs, slices, plain).n).instance(rng)


class _Worth:
    """The value of a block, from its counts."""

    def __init__(self, shape: Lures) -> None:
        self.shape = shape
        self.whole = Y1 * shape.plain
        self.bonus = self.whole * GRID  # as much as rounding can add to a blanket's gain
        # What the blankets leave of the plain elements' gains. A blanket gains a hair more than a
        # plain element scores, since the share that it takes is the next one on the grid.
        left = [round(1 / GRID)]
        for _ in range(shape.places + shape.spare):
            taken = left[-1] * (Y1**2 + Y2**2) // ((Y1 + Y2) * self.whole) + 1
            left.append(max(0, left[-1] - taken))
        self.left = [GRID * x for x in left]

    def __call__(self, block: int, *counts: int) -> float:
        shape = self.shape
        if block == shape.pairs:
            blankets, plain, _, _ = counts
            return self.whole - self.left[blankets] * (self.whole - plain)
        members, threes, hits, taken = counts
        level = (members > 0) + (threes == 2)
        wiped = min(hits, shape.slices)
        value = SLICE * (2 * wiped + (shape.slices - wiped) * level) + Y2 * (taken - 2 * hits)
        # The bonuses put label 3 last, and lures ahead of blankets. Of the lures, those of the pair
        # with the most lures left come first under a partition, and otherwise the first pair's.
        if shape.kind == "matroid":
            ahead = 40 * hits + taken * (2 * shape.lures - taken)
        else:
            ahead = 10 * (shape.pairs - block) * hits
        return value + self.bonus * (members - threes + ahead)
