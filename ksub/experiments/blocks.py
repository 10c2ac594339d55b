"""What the hard families are made of: an instance with its optimum, and a sum over blocks."""

from collections import defaultdict
from collections.abc import Callable
from operator import add, sub
from typing import NamedTuple

import numpy as np

from ksub.checks import Floats, Ints
from ksub.constraints import Constraint
from ksub.engine.incremental import IncrementalOracle, incremental_at
from ksub.oracles import Oracle
from ksub.queries import add_in_order
from ksub.subclasses import BUILTIN


class Solved(NamedTuple):
    """An instance, and a solution that is optimal by construction."""

    f: Oracle
    constraint: Constraint
    solution: Ints


class Blocks(Oracle):
    """A sum over disjoint blocks of elements, in which a block's value depends on a few counts.

    Label i of element e adds `counts[e, i - 1]` to the counts of the block `block_of[e]`. A block
    is worth `worth(block, *its counts)`, which must be 0 while none of its elements is selected.
    Each family must choose a `worth` that makes the sum k-submodular.
    """

    k_submodular = True

    def __init__(self, block_of: Ints, counts: Ints, worth: Callable[..., float]) -> None:
        super().__init__(*counts.shape[:2])
        self.block_of = block_of.tolist()
        self.counts = counts.tolist()
        self.worth = worth
        self.no_counts = (0,) * counts.shape[2]

    def evaluate(self, points: Ints) -> Floats:
        return np.array([_IncrementalBlocks(self, point).value() for point in points])


BUILTIN.add(Blocks)


@incremental_at.register(Blocks)
class _IncrementalBlocks(IncrementalOracle):
    """Looks only at the block that a change touches."""

    def __init__(self, f: Blocks, labels: Ints) -> None:
        super().__init__(f, labels)
        added = defaultdict(list)
        for e, label in enumerate(self.labels.tolist()):
            if label:
                added[f.block_of[e]].append(f.counts[e][label - 1])
        sums = {block: tuple(map(sum, zip(*rows, strict=True))) for block, rows in added.items()}
        self.touched = {block: (counts, f.worth(block, *counts)) for block, counts in sums.items()}
        self.total = add_in_order(worth for _, worth in self.touched.values())

    def value(self) -> float:
        return self.total

    def values(self, e: int) -> list[float]:
        f = self.f
        block = self.f.block_of[e]
        counts, worth = self.touched.get(block, (f.no_counts, 0))
        return [self.total - worth + f.worth(block, *map(add, counts, x)) for x in f.counts[e]]

    def set(self, e: int, label: int) -> None:
        f = self.f
        block = self.f.block_of[e]
        counts, before = self.touched.get(block, (f.no_counts, 0))
        counts = tuple(
            map(add if label else sub, counts, f.counts[e][(label or self.labels[e]) - 1])
        )
        after = f.worth(block, *counts)
        self.touched[block] = counts, after
        self.total += after - before
        super().set(e, label)
