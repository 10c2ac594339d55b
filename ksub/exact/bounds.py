"""Upper bounds on the optimum that are cheap at any size."""

import math
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np
from scipy import sparse

from ksub._types import Floats
from ksub.algorithms.problem import Problem
from ksub.constraints import Constraint
from ksub.exact.semidefinite import cut_bounds
from ksub.oracles.terms import Terms, cover_matrix, edge_matrix

ROUNDS = 300


def grain(numbers: Floats) -> float:
    """Return a power of two that divides all `numbers`, or 0 if floats cannot add them exactly."""
    mantissa, exponent = np.frexp(sizes := np.abs(numbers[numbers != 0]))
    bits = np.ldexp(mantissa, 53).astype(np.int64)
    step = float(np.ldexp((bits & -bits).astype(np.float64), exponent - 53).min(initial=math.inf))
    return step if step < math.inf and sizes.sum() / 2**53 < step else 0.0


def modular_bound(constraint: Constraint, worth: Floats) -> float:
    """Bound the sum of `worth[e, label - 1]` over a feasible solution."""
    return float((worth * constraint.heaviest(worth)).sum())


def singleton_bound(problem: Problem) -> float:
    """Bound any k-submodular function: no element adds more than its best singleton gain."""
    worth = np.zeros(problem.singles.shape)
    worth[problem.elements] = problem.singles[problem.elements]
    return problem.empty_value + modular_bound(problem.constraint, worth)


def relaxations(terms: Terms, constraint: Constraint, reached: float) -> Iterator[float]:
    """Yield the bounds of both relaxations, a short step of each at a time."""
    (n, k), edges = terms.bonus.shape, edge_matrix(terms)
    cuts: Iterator[float] = iter([])
    # The semidefinite bound ignores the constraint, and is never below a random cut's mean.
    if modular_bound(constraint, terms.singles) > edges.sum() / 2 * (k - 1) / k > 0:
        others = terms.bonus + (cover_matrix(terms) @ terms.item_weight).reshape(n, k)
        rest = modular_bound(constraint, others)
        cuts = (rest + 2 * (k - 1) / k * bound for bound in cut_bounds(edges))
    return map(
        min, zip_longest(lagrangian_bounds(terms, constraint, reached), cuts, fillvalue=math.inf)
    )


def lagrangian_bounds(terms: Terms, constraint: Constraint, reached: float) -> Iterator[float]:
    """Yield bounds that charge each item and edge for being counted more than once.

    An item or edge of weight w is worth at most w, and at most w times the count of its selected
    holders (half for each end of an edge). Any blend of the two is a modular bound. Subgradient
    steps, sized by the distance to the value `reached`, look for the best blend.
    """
    n, k = terms.bonus.shape
    edges, covers = sparse.triu(edge_matrix(terms)).tocoo(), cover_matrix(terms, np.float64)
    weights, items = np.r_[terms.item_weight, edges.data], len(terms.item_weight)
    blend, pace, best = np.full(len(weights), 0.5), 1.0, np.inf
    for _ in range(ROUNDS):
        price = blend * weights
        halves = sum(np.bincount(end, price[items:] / 2, n) for end in (edges.row, edges.col))
        worth = terms.bonus + (covers @ price[:items]).reshape(n, k) + np.reshape(halves, (n, 1))
        slots = constraint.heaviest(worth)
        bound = float((weights - price).sum() + (slots * worth).sum())
        yield bound

        share = slots.sum(axis=1)
        excess = np.r_[slots.ravel() @ covers, (share[edges.row] + share[edges.col]) / 2] - 1
        excess[((blend == 0) & (excess > 0)) | ((blend == 1) & (excess < 0))] = 0
        steepness = float(weights @ excess**2)
        if steepness == 0 or bound <= reached:
            return
        pace, best = pace * (1 if bound < best else 0.95), min(best, bound)
        blend = np.clip(blend - pace * (bound - reached) / steepness * excess, 0, 1)
        blend = np.round(blend * 2**16) / 2**16  # short mantissas add up alike on every machine
