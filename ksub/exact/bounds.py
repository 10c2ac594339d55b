"""Upper bounds on the optimum that are cheap at any size."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ksub._types import Floats
from ksub.algorithms.problem import Problem
from ksub.constraints import Cardinality, Constraint, Knapsack, PartitionMatroid
from ksub.oracles.terms import Terms, cover_matrix, edge_matrix
from ksub.room import fill

ROUNDS = 300


def heaviest(constraint: Constraint, worth: Floats) -> Floats:
    """Return the share of each element in the feasible set of most worth; a knapsack may split."""
    n, share = len(worth), np.zeros(len(worth))
    if isinstance(constraint, Knapsack):
        sizes = constraint._sizes.astype(np.float64)
        share[sizes == 0] = 1
        paid = np.flatnonzero(constraint._fits & (sizes > 0))
        order = paid[
            np.argsort(-worth[paid] / (worth.max(initial=0) or 1) / sizes[paid], kind="stable")
        ]
        before = np.cumsum(sizes[order]) - sizes[order]
        share[order] = np.clip((constraint._limit - before) / sizes[order], 0, 1)
    elif isinstance(constraint, Cardinality | PartitionMatroid):
        group, ranks = constraint._blocks(n)
        order = np.lexsort((-worth, group))
        place = np.arange(n) - np.searchsorted(group[order], group[order])
        share[order] = place < ranks[group[order]]
    else:
        share[fill(constraint._room(n), np.argsort(-worth).tolist())] = 1
    return share * (worth > 0)


def singleton_bound(problem: Problem) -> float:
    """Bound any k-submodular function: no element adds more than its best singleton gain."""
    worth = np.zeros(problem.f.n)
    worth[problem.elements] = problem.singles[problem.elements].max(axis=1)
    return problem.empty_value + float(worth @ heaviest(problem.constraint, worth))


def lagrangian_bounds(terms: Terms, constraint: Constraint, reached: float) -> Iterator[float]:
    """Yield bounds that charge each item and edge for being counted more than once.

    An item or edge of weight w is worth at most w, and at most w times the count of its selected
    holders (half for each end of an edge). Any blend of the two is a modular bound. Subgradient
    steps, sized by the distance to the value `reached`, look for the best blend.
    """
    n, k = terms.bonus.shape
    edges, covers = sparse.triu(edge_matrix(terms)).tocoo(), cover_matrix(terms)
    weights, items = np.r_[terms.item_weight, edges.data], len(terms.item_weight)
    blend, pace, best = np.full(len(weights), 0.5), 1.0, np.inf
    for _ in range(ROUNDS):
        price = blend * weights
        halves = sum(np.bincount(end, price[items:] / 2, n) for end in (edges.row, edges.col))
        worth = terms.bonus + (covers @ price[:items]).reshape(n, k) + np.reshape(halves, (n, 1))
        label = worth.argmax(axis=1)
        share = heaviest(constraint, worth[np.arange(n), label])
        bound = float((weights - price).sum() + share @ worth[np.arange(n), label])
        yield bound

        slots = np.zeros((n, k))
        slots[np.arange(n), label] = share
        excess = np.r_[slots.ravel() @ covers, (share[edges.row] + share[edges.col]) / 2] - 1
        excess[((blend == 0) & (excess > 0)) | ((blend == 1) & (excess < 0))] = 0
        steepness = float(weights @ excess**2)
        if steepness == 0 or bound <= reached:
            return
        pace, best = pace * (1 if bound < best else 0.95), min(best, bound)
        blend = np.clip(blend - pace * (bound - reached) / steepness * excess, 0, 1)
        blend = np.round(blend * 2**16) / 2**16  # short mantissas add up alike on every machine
