"""How one topic spreads: both models as a choice of live arcs, and the nodes that these reach.

In the cascade model each arc is live with its own probability, independently. In the threshold
model each node keeps at most one of the arcs into it, each with its weight as the probability.
Kempe, Kleinberg and Tardos (2003) show that the nodes reached along live arcs are then distributed
as those that the model activates.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ksub import checks
from ksub.adapters.graph import Graph, compressed
from ksub.checks import Flags, Floats, Ints
from ksub.runtime.jit import compiled
from ksub.runtime.progress import slices

MODELS = "cascade", "threshold"
SUM_TOLERANCE = 1e-5  # weights such as 1/6 are often stored with six digits


class Arcs(NamedTuple):
    """An arc is live if a uniform random number falls between its `low` and its `high`.

    Arcs with the same `lottery` share that number. Without lotteries, each arc draws its own.
    """

    tails: Ints
    heads: Ints
    high: Floats
    low: Floats = np.zeros(0)
    lottery: Ints = np.zeros(0, np.int64)

    def reversed(self) -> "Arcs":
        """Return the same arcs, turned round."""
        return self._replace(tails=self.heads, heads=self.tails)

    def with_source(self, source: int, seeds: Ints) -> "Arcs":
        """Add arcs that are always live, from the new node `source` to each of the `seeds`."""
        sources = np.full(len(seeds), source)
        ones = np.ones(len(seeds))
        more = Arcs(np.r_[self.tails, sources], np.r_[self.heads, seeds], np.r_[self.high, ones])
        if len(self.lottery) == 0:
            return more
        return more._replace(low=np.r_[self.low, 0 * ones], lottery=np.r_[self.lottery, sources])


def arcs_of(network: Graph, chance: Floats, model: str, name: str = "probability") -> Arcs:
    """Return one topic's arcs: the edges, and then the way back if they are undirected.

    `chance` has a number for each arc, or one for each edge that holds in both directions.
    """
    tails, heads = network.edges.T.astype(np.int64)
    if not network.directed:
        tails, heads = np.r_[tails, heads], np.r_[heads, tails]
    chance = np.tile(np.ravel(chance), len(tails) // max(1, np.size(chance)))
    if checks.one_of("model", model, MODELS) == "cascade":
        higher = chance.reshape(1 if network.directed else 2, network.m).max(axis=0)
        checks.refuse(name, higher, higher > 1, "a probability is at most 1")
        return Arcs(tails, heads, chance)

    chance = chance * (tails != heads)  # a node cannot persuade itself
    total = np.bincount(heads, chance, network.n)
    if total.max(initial=0) > 1 + SUM_TOLERANCE:
        most = total.max()
        weights = np.unique(chance[chance > 0])
        if len(weights) == 1:
            scaled = f"set the probability of every edge to {weights[0] / most:.6g} or less"
        else:
            scaled = f"divide all weights by {most:.6g}"
        raise ValueError(
            f"the weights into the node {network.names[total.argmax()]!r} sum to {most:g}, but the "
            "threshold model allows at most 1; to normalize them, divide the weights into each "
            f"node by their sum, or {scaled}"
        )
    by_head = np.argsort(heads, kind="stable")
    low = np.empty(len(heads))
    before = np.cumsum(chance[by_head]) - chance[by_head]  # the arcs into a node lie side by side
    low[by_head] = before - before[np.searchsorted(heads[by_head], heads[by_head])]
    return Arcs(tails, heads, low + chance, low, lottery=heads)


def reachable(arcs: Arcs, n: int, roots: Ints, rng: np.random.Generator) -> sparse.csr_array:
    """Return the matrix whose row j marks the nodes that live arcs reach from `roots[j]`.

    The live arcs are drawn anew for each row.
    """
    by_tail = np.argsort(arcs.tails, kind="stable")
    tails, *ways = (field[by_tail] if len(field) else field for field in arcs)
    start = np.searchsorted(tails, np.arange(n + 1))
    notes = np.zeros(n, np.bool_), np.zeros(n), np.full(n, -1)
    sizes = np.zeros(len(roots), np.int64)
    walk: Any = compiled(_walk, len(tails) * len(roots) / 100, allocates=True)
    pieces = [
        walk(start, *ways, roots, first, last, rng, *notes, sizes).astype(np.int32)
        for first, last in slices(len(roots), "cascades")
    ]
    nodes = np.concatenate(pieces)
    return compressed(np.ones(len(nodes), np.bool_), nodes, np.r_[0, np.cumsum(sizes)], n)


def reaches(topics: list[Arcs], n: int, labels: Ints, rng: np.random.Generator) -> Iterator[Floats]:
    """Simulate ever more cascades from the seeds in `labels`. Yield the reach of all so far."""
    topics = [  # node n starts all seeds of a topic
        arcs.with_source(n, np.flatnonzero(labels == label)) for label, arcs in enumerate(topics, 1)
    ]
    reach = np.zeros(0)
    runs = 16
    while True:
        reached = [reachable(arcs, n + 1, np.full(runs, n), rng) for arcs in topics]
        reach = np.r_[reach, np.diff(sum(reached[1:], reached[0]).indptr) - 1]
        yield reach
        runs = int(np.clip(2e6 / (reach.mean() + 1), 16, len(reach)))


def _walk(
    start: Ints,
    head: Ints,
    high: Floats,
    low: Floats,
    lottery: Ints,
    roots: Ints,
    first_row: int,
    last_row: int,
    rng: np.random.Generator,
    seen: Flags,
    drawn: Floats,
    drawn_in_row: Ints,
    sizes: Ints,
) -> Ints:
    """Search breadth first from each root, and draw a random number only when an arc needs it."""
    found = [0][:0]  # typed, yet empty
    for row in range(first_row, last_row):
        first = at = len(found)
        found.append(roots[row])
        seen[roots[row]] = True
        while at < len(found):
            for arc in range(start[found[at]], start[found[at] + 1]):
                if seen[head[arc]]:
                    continue
                if len(lottery) == 0:
                    is_live = rng.random() < high[arc]
                else:
                    if drawn_in_row[lottery[arc]] != row:
                        drawn[lottery[arc]] = rng.random()
                        drawn_in_row[lottery[arc]] = row
                    is_live = low[arc] <= drawn[lottery[arc]] < high[arc]
                if is_live:
                    seen[head[arc]] = True
                    found.append(head[arc])
            at += 1
        for at in range(first, len(found)):
            seen[found[at]] = False
        sizes[row] = len(found) - first
    return np.array(found)
