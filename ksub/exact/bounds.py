"""Upper bounds on the optimum that are cheap at any size."""

import math
import operator
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import zip_longest
from typing import Any

import numpy as np
from scipy import sparse

from ksub.checks import Floats, Ints
from ksub.constraints import Constraint, Knapsack
from ksub.engine.capacity import fill, full_capacity, needs_asking
from ksub.engine.grain import grain
from ksub.engine.linear import LinearForm, linear_form
from ksub.engine.objective import SparseObjective, cover_matrix, edge_matrix
from ksub.engine.oracles import CompiledOracle
from ksub.engine.prices import by_density
from ksub.engine.problem import Problem
from ksub.exact.semidefinite import cut_bounds
from ksub.exact.trusted import TrustedMatroid
from ksub.extensions.entropy import Entropy
from ksub.extensions.intersection import parts_of
from ksub.extensions.label_constraints import reads_labels
from ksub.oracles import Oracle, Sum, View

ROUNDS = 300


def maximize_linear(constraint: Constraint, worth: Floats) -> Floats:
    """Maximize (worth * shares).sum() over (n, k) shares that include every feasible solution.

    A user's constraint is left out, unless it is a `TrustedMatroid`. Of several constraints, the
    one that gives the lowest maximum is kept.
    """
    relaxed = [shares for part in parts_of(constraint) for shares in _relaxed_optima(part, worth)]
    return min(relaxed, key=lambda shares: (shares * worth).sum()) if relaxed[1:] else relaxed[0]


def _relaxed_optima(part: Constraint, worth: Floats) -> Iterator[Floats]:
    """Yield the best shares under each relaxation that we have of a single constraint."""
    n, k = worth.shape
    form = linear_form(part, len(worth))
    if form and reads_labels(part):
        yield from _relaxed_by_label(form, worth)
        return
    label = worth.argmax(axis=1)
    best = worth[np.arange(n), label]
    shares = np.zeros((n, k))
    if isinstance(part, Knapsack):
        taken = _fractional_knapsack(part, best)
    elif form:
        taken = _best_of_groups(form.group[0], form.limit, best)
    elif isinstance(part, TrustedMatroid):
        taken = np.isin(np.arange(n), part.heaviest_base(best))
    elif part.calls_user_code:
        taken = np.ones(n)
    else:  # the greedy finds the best base of a matroid
        base = fill(full_capacity(part, n, k), np.argsort(-best).tolist())
        taken = np.bincount(np.array(base, int), minlength=n)
    shares[np.arange(n), label] = taken * (best > 0)
    yield shares


def _relaxed_by_label(form: LinearForm, worth: Floats) -> Iterator[Floats]:
    """Relax a label row twice: pool its budgets, or let an element have several labels."""
    ((groups, whole),) = form.label_rows()
    worth = np.where(form.fitting(worth.shape[1]), worth, 0)
    sizes = whole.astype(np.float64)
    limits = form.limit[np.unique(groups)].astype(np.float64)
    if not grain(np.r_[sizes[worth > 0], limits]):  # floats add these up with an error
        limits *= 1 + 2e-16 * (len(worth) + 2) * len(groups)
    yield _fractional_choice(sizes, limits.sum(), worth)
    if len(limits) > 1:
        columns = zip(sizes.T[..., None], limits, worth.T[..., None], strict=True)
        yield np.hstack([_fractional_choice(*column) for column in columns])


def _fractional_choice(sizes: Floats, limit: float, worth: Floats) -> Floats:
    """Return the best shares, which add up to at most 1 in each row, within one limit.

    Each element climbs the upper hull of its points (size, worth), from (0, 0). The steps of all
    elements are taken by falling slope, and the last one in part.
    """
    n, k = worth.shape
    worth = worth / (worth.max(initial=0) or 1)
    rows = np.arange(n)
    at = np.full(n, k)
    used = np.zeros(n)
    reached = np.zeros(n)
    steps = []
    while len(rows):
        wider = sizes[rows] - used[rows, None]
        higher = worth[rows] - reached[rows, None]
        slopes = np.where(higher > 0, higher / np.maximum(wider, 1e-30), 0)
        column = slopes.argmax(axis=1)
        slope = slopes.max(axis=1)
        rows = rows[slope > 0]
        column = column[slope > 0]
        slope = slope[slope > 0]
        steps.append((rows, at[rows], column, sizes[rows, column] - used[rows], slope))
        at[rows] = column
        used[rows] = sizes[rows, column]
        reached[rows] = worth[rows, column]
    shares = np.zeros((n, k + 1))  # the last column stands for no label
    if steps:
        rows, old, new, width, slope = map(np.concatenate, zip(*steps, strict=True))
        order = np.argsort(-slope, kind="stable")
        width = width[order]
        left = limit - (np.cumsum(width) - width)
        taken = np.where(left >= width, 1, np.maximum(left, 0) / np.maximum(width, 1))
        np.add.at(shares, (rows[order], new[order]), taken)
        np.subtract.at(shares, (rows[order], old[order]), taken)
    return shares[:, :k]


def _best_of_groups(group_of: Ints, limit: Ints, worth: Floats) -> Any:
    order = np.lexsort((-worth, group_of))
    taken = np.zeros(len(worth), bool)
    group = group_of[order]
    taken[order] = np.arange(len(worth)) - np.searchsorted(group, group) < limit[group]
    return taken


def _fractional_knapsack(knapsack: Knapsack, worth: Floats) -> Any:
    order = by_density(knapsack, worth)
    share = (knapsack.whole_costs == 0).astype(np.float64)
    sizes = knapsack.whole_costs[order]
    left = knapsack.whole_budget - (np.cumsum(sizes) - sizes)  # exact until it falls below 0
    share[order] = np.minimum(left / sizes, 1) * np.logical_and.accumulate(left >= 0)
    return share


def modular_bound(constraint: Constraint, worth: Floats) -> float:
    """Bound the sum of `worth[e, label - 1]` over a feasible solution."""
    return float((worth * maximize_linear(constraint, worth)).sum())


def ceiling(f: Oracle, constraint: Constraint) -> float:
    """Bound `f` by what is known without a query."""
    return _ceiling(f, lambda worth: modular_bound(constraint, worth))


def _ceiling(f: Oracle, bound: Callable[[Floats], float]) -> float:
    """`bound` takes the (n, k) weights of a modular function, and bounds that function."""
    if isinstance(f, CompiledOracle):
        return bound(f.objective.singles)
    if isinstance(f, Entropy):  # log₂ t, as a value rounds it
        return float(f.class_bits[np.ones(f.time_count, int)].sum())
    if isinstance(f, Sum):
        return reduce(operator.add, (_ceiling(part, bound) for part in f.parts))
    if not isinstance(f, View):
        return math.inf

    def with_the_given(worth: Floats) -> float:
        selected = np.flatnonzero(f.given)
        of_the_given = worth[selected, f.given[selected] - 1].sum()
        return of_the_given + bound(worth[np.ix_(f.elements, f.labels)])

    return _ceiling(f.inner, with_the_given)


def singleton_bound(problem: Problem) -> float:
    """Bound any k-submodular function: no element adds more than its best singleton gain."""
    if not problem.f.is_known_k_submodular():
        return math.inf
    if needs_asking(problem.constraint) and len(problem.elements) < problem.f.n:
        return math.inf  # only the user's word says that the others never fit
    worth = np.zeros(problem.singles.shape)
    worth[problem.elements] = problem.singles[problem.elements]
    return problem.empty_value + modular_bound(problem.constraint, worth)


def relaxations(
    objective: SparseObjective, constraint: Constraint, reached: float
) -> Iterator[float]:
    """Yield the bounds of both relaxations, a short step of each at a time."""
    n, k = objective.bonus.shape
    edges = edge_matrix(objective)
    cuts: Iterator[float] = iter([])
    # The semidefinite bound ignores the constraint, and is never below a random cut's mean.
    if modular_bound(constraint, objective.singles) > edges.sum() / 2 * (k - 1) / k > 0:
        others = objective.bonus + (cover_matrix(objective) @ objective.item_weight).reshape(n, k)
        rest = modular_bound(constraint, others)
        cuts = (rest + 2 * (k - 1) / k * bound for bound in cut_bounds(edges))
    return map(
        min,
        zip_longest(lagrangian_bounds(objective, constraint, reached), cuts, fillvalue=math.inf),
    )


def lagrangian_bounds(
    objective: SparseObjective, constraint: Constraint, reached: float
) -> Iterator[float]:
    """Yield bounds that charge each item and edge for being counted more than once.

    An item or edge of weight w is worth at most w, and at most w times the count of its selected
    holders (half for each end of an edge). Any blend of the two is a modular bound. Subgradient
    steps, sized by the distance to the value `reached`, look for the best blend.
    """
    n, k = objective.bonus.shape
    edges = sparse.triu(edge_matrix(objective)).tocoo()
    covers = cover_matrix(objective, np.float64)
    holders = covers.T
    weights = np.r_[objective.item_weight, edges.data]
    items = len(objective.item_weight)
    blend = np.full(len(weights), 0.5)
    pace = 1.0
    best = np.inf
    for _ in range(ROUNDS):
        price = blend * weights
        halves = sum(np.bincount(end, price[items:] / 2, n) for end in (edges.row, edges.col))
        worth = (
            objective.bonus + (covers @ price[:items]).reshape(n, k) + np.reshape(halves, (n, 1))
        )
        slots = maximize_linear(constraint, worth)
        bound = float((weights - price).sum() + (slots * worth).sum())
        yield bound

        share = slots.sum(axis=1)
        excess = np.append(holders @ slots.ravel(), (share[edges.row] + share[edges.col]) / 2) - 1
        excess[((blend == 0) & (excess > 0)) | ((blend == 1) & (excess < 0))] = 0
        steepness = float(weights @ excess**2)
        if steepness == 0 or bound <= reached:
            return
        pace *= 1 if bound < best else 0.95
        best = min(best, bound)
        blend = np.clip(blend - pace * (bound - reached) / steepness * excess, 0, 1)
        blend = np.round(blend * 2**16) / 2**16  # short mantissas add up alike on every machine
