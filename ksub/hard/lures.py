"""The family on which Algorithm 1 falls below 1/2, and its exact ratios.

Notebook 6 explains it with a picture, and docs/arguments.md has the argument.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from ksub._inputs import Ints
from ksub.constraints import Cardinality, Constraint, PartitionMatroid
from ksub.hard.blocks import Blocks, Solved
from ksub.paper import proportional, score

Y1, Y2, SLICE = 24, 10, 17  # the two gains of a lure or a plain element, and their mean
P, SCORE = proportional(Y1, Y2), score(Y1, Y2)
GRID = 2.0**-32  # Every value is a multiple of this, so no sum is rounded,
MOST_ELEMENTS, MOST_SLICES = 20_000, 40_000  # and up to these sizes, a float holds them all.

# What each label adds to its block's counts. A pair's block counts its selected elements, those
# with label 3, its lures with label 1, and all its selected lures. The last block counts the
# blankets, and what the plain elements would be worth without them.
MEMBER = [1, 0, 0, 0], [1, 0, 0, 0], [1, 1, 0, 0]
LURE = [0, 0, 1, 1], [0, 0, 0, 1], [0, 0, 0, 1]
BLANKET = [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]
PLAIN = [0, Y1, 0, 0], [0, Y2, 0, 0], [0, Y2, 0, 0]

# Under a partition, a run's future depends on the numbers of untouched pairs that have 3, 2 and 1
# lures left, on the free places, and on the selected blankets.
State = tuple[tuple[int, ...], int, int]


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
        block, role = part // 2, part % 2 + 2 * (part // 2 == self.pairs)
        counts: Ints = np.array([MEMBER, LURE, BLANKET, PLAIN])[role]
        constraint: Constraint = Cardinality(self.places)
        if self.kind == "matroid":
            constraint = PartitionMatroid(role > 0, {False: 2 * self.pairs, True: self.places})
        f = Blocks(block, counts, cache(_Worth(self)))
        return Solved(f, constraint, np.array([3, 0, 0, 1])[role])

    def ratio(self) -> float:
        """Return the ratio of Algorithm 1 as the bonuses vanish, without running it."""
        mean = _partition_mean if self.kind == "matroid" else _cardinality_mean
        return mean(self) / self.optimum

    def filler(self, blankets: int) -> float:
        """Return what a place gains without a lure that can wipe: a blanket's gain, or Y2."""
        return max(SCORE * (1 - SCORE / (Y1 * self.plain)) ** blankets, Y2)


# The members that notebook 6 lists. The last of each kind is the headline's worst known instance.
MEMBERS = Lures(6, 1, 2), Lures(18, 1, 7), Lures(100, 1, 32), Lures(4, 73, 116), Lures(8, 64, 200)


def lures(kind: str, n: int, rng: np.random.Generator) -> Solved:
    """Return a member with n elements, in about the proportions that hurt most."""
    if kind == "matroid":
        plain = (n + 28) // 18
        pairs, slices = (n - 2 * plain) // 5, 1
    else:
        pairs = max(2, round(math.sqrt(n) / 7))
        plain = n // (pairs + 2) - 2 * pairs
        slices = math.ceil(max(2.5 * plain / pairs, Y2 * (2 * pairs + plain) / (2 * SLICE)))
    return Lures(pairs, slices, plain, n - Lures(pairs, slices, plain).n).instance(rng)


class _Worth:
    """The value of a block, from its counts."""

    def __init__(self, shape: Lures) -> None:
        self.shape, self.whole = shape, Y1 * shape.plain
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
        level, wiped = (members > 0) + (threes == 2), min(hits, shape.slices)
        value = SLICE * (2 * wiped + (shape.slices - wiped) * level) + Y2 * (taken - 2 * hits)
        # The bonuses put label 3 last, and lures ahead of blankets. Of the lures, those of the pair
        # with the most lures left come first under a partition, and otherwise the first pair's.
        if shape.kind == "matroid":
            ahead = 40 * hits + taken * (2 * shape.lures - taken)
        else:
            ahead = 10 * (shape.pairs - block) * hits
        return value + self.bonus * (members - threes + ahead)


@cache
def _partition_mean(shape: Lures) -> float:
    """Go forwards, and follow the chance of each state. Every step that matters touches a pair or
    fills a place, so the states are sorted by how many of both are left.
    """
    layers = [defaultdict[State, float](float) for _ in range(shape.pairs + shape.places + 1)]
    layers[-1][(shape.pairs, 0, 0), shape.places, 0] = 1
    mean = 0.0
    while layers:
        for (untouched, places, blankets), chance in layers.pop().items():
            if not places:
                mean += chance * SLICE * sum(untouched)
                continue
            for members, gain, after in _steps(shape, untouched, places, blankets):
                share = chance * members / (2 * sum(untouched) + places)
                mean += share * gain
                layers[sum(after[0]) + after[1]][after] += share
    return mean


def _steps(
    shape: Lures, untouched: tuple[int, ...], places: int, blankets: int
) -> Iterator[tuple[float, float, State]]:
    """Yield each next step: how many members of the base lead to it, its gain, and its state.

    A pair yields SLICE whenever it is touched. So the pairs without lures need no following.
    """
    unfilled = places  # the base has `places` elements, and the pairs' own
    for j, count in enumerate(untouched):
        if not count:
            continue
        gone = (*untouched[:j], count - 1, *untouched[j + 1 :])
        yield 2 * count, SLICE, (gone, places, blankets)
        if offered := min(unfilled, (3 - j) * count):
            unfilled -= offered
            moved = gone if j == 2 else (*gone[: j + 1], gone[j + 1] + 1, *gone[j + 2 :])
            yield offered * P, Y1, (gone, places - 1, blankets)
            yield offered * (1 - P), Y2 + SLICE * (j == 2), (moved, places - 1, blankets)
    if unfilled:
        gain = shape.filler(blankets)
        yield unfilled, gain, (untouched, places - 1, blankets + (gain > Y2))


def _cardinality_mean(shape: Lures) -> float:
    """Go backwards from the last pick. mean[a, w] is what a run still gains, if a pairs are
    untouched and the first of them has w wiped slices.
    """
    mean, tail = np.zeros((shape.pairs + 1, shape.slices)), 0.0
    others = 2 * np.arange(shape.pairs)[:, None]  # the elements of the later untouched pairs
    left = SLICE * (shape.slices - np.arange(shape.slices))  # what the first one would yield
    for places in range(1, shape.places + 1):
        tail += shape.filler(places - 1)
        later = np.minimum(places, others)
        first = np.minimum(places - later, 2) * (left > SCORE)
        lure = SCORE + P * np.c_[mean[1:, 1:], mean[:-1, 0]] + (1 - P) * mean[1:]
        total = later * (left[0] + mean[:-1]) + first * (left + mean[:-1, :1])
        mean[1:], mean[0] = (total + (places - later - first) * lure) / places, tail
    return float(mean[-1, 0])
