"""Random objectives with integer weights. All are nonnegative and k-submodular."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import sparse

from ksub.checks import Ints
from ksub.exact.cone import Cone
from ksub.oracles import Coverage, Cut, Modular, Oracle, Table

Generator = np.random.Generator
Family = Callable[[int, int, Generator], Oracle]  # from n, k and rng

MAX_TABLE = 256  # values of a random table, since each vertex costs a linear program


def cut(n: int, k: int, rng: Generator) -> Oracle:
    """Max-k-cut on a random graph of mean degree about 3. Any edge makes it non-monotone."""
    while True:
        present = rng.random((n, n)) < min(0.6, 3 / (n - 1))
        weights = np.triu(rng.integers(1, 10, (n, n)) * present, 1)
        if weights.any():
            return Cut(weights + weights.T, k)


def hub_cut(n: int, k: int, rng: Generator) -> Oracle:
    """Max-k-cut on 5n random edges whose ends favour a few hubs, as in social networks."""
    u, v = rng.permutation(n)[rng.integers(2**20, size=(2, 5 * n)) ** 2 * n >> 40]
    edges = sparse.csr_array((rng.integers(1, 10, 5 * n), (u, v)), shape=(n, n))
    return Cut(edges + edges.T, k)


def monotone_coverage(n: int, k: int, rng: Generator) -> Oracle:
    """The control: each element covers about 3 of 2n weighted items under each label."""
    return Coverage(*_covers(n, k, rng))


def signed_coverage(n: int, k: int, rng: Generator) -> Oracle:
    """Coverage, plus a penalty on one label of each element and a bonus as large on the others.

    Split each item's weight evenly among the elements that can cover it. Coverage is at least the
    sum of the selected elements' shares, and no penalty exceeds its share, so f ≥ 0. A draw is
    kept once some gain is seen to be negative.
    """
    while True:
        covers, weights = _covers(n, k, rng)
        shares = covers @ (weights // np.maximum(covers.any(axis=0).sum(axis=0), 1))
        elements = np.arange(n)
        penalized = rng.integers(k, size=n)
        penalty = rng.integers(shares[penalized, elements] + 1)
        bonus = np.repeat(penalty[:, None], k, axis=1)
        bonus[elements, penalized] = -penalty
        f = Coverage(covers, weights) + Modular(bonus)
        for labels in rng.integers(1, k + 1, (20, n)):
            value = f(labels)
            if any(f(labels * (elements != e)) > value for e in range(n)):
                return f


def _covers(n: int, k: int, rng: Generator) -> tuple[Ints, Ints]:
    covers = rng.random((k, n, 2 * n)) < min(0.5, 1.5 / n)
    covers[0, 0, 0] |= not covers.any()
    return covers.astype(np.int64), rng.integers(5, 21, 2 * n)


def random_table(n: int, k: int, rng: Generator) -> Oracle:
    """A mixture of a geometric number of random extreme rays, so any point of the cone can occur.

    n is lowered until the table has at most 256 values. For k ≥ 3 most rays are monotone, so the
    first ray leans towards a negative gain, and monotone draws are thrown away.
    """
    while n > 2 and (k + 1) ** n > MAX_TABLE:
        n -= 1
    cone = _cone(n, k)
    while True:
        rays = [rng.integers(1, 10) * cone.vertex(rng, j == 0) for j in range(rng.geometric(0.5))]
        table = cone.integers(np.sum(rays, axis=0), 10_000).reshape((k + 1,) * n)
        # A drop of 1% is the function's own; a smaller one could come from rounding.
        if any((table.take([0], e) - table).max() > table.max() / 100 for e in range(n)):
            return Table(table)


@cache
def _cone(n: int, k: int) -> Cone:
    return Cone([1] * n, k)


FAMILIES: dict[str, Family] = {
    "cut": cut,
    "signed coverage": signed_coverage,
    "random table": random_table,
    "monotone coverage": monotone_coverage,
}
