"""Slow, independent statements of what the library should compute, and instances to try them on.

The references share no code with ksub: they follow the paper in exact arithmetic.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import networkx as nx
import numpy as np

import ksub

KINDS = ["cardinality", "partition", "graphic", "matroid", "knapsack"]


class Case(NamedTuple):
    f: object
    constraint: object
    value: object  # of a tuple of labels
    feasible: object  # of a list of elements
    costs: object


def objective(n, k, rng):
    """A cut plus coverage plus signed bonuses, with many ties, and its definition."""
    edges = np.triu(rng.integers(0, 4, (n, n)) * (rng.random((n, n)) < 3 / max(n, 4)), 1)
    covers, weights = rng.random((k, n, n + 3)) < 1.2 / (n + 3), rng.integers(0, 4, n + 3)
    bonus = rng.integers(0, 4, (n, k))
    signed = rng.random(n) < 0.4
    bonus[signed, rng.integers(k, size=signed.sum())] = -bonus[signed].min(axis=1, initial=3)

    @cache
    def value(x):
        chosen = [e for e in range(n) if x[e]]
        items = {j for e in chosen for j in np.flatnonzero(covers[x[e] - 1, e])}
        total = sum(int(bonus[e, x[e] - 1]) for e in chosen) + sum(int(weights[j]) for j in items)
        for u, v in np.argwhere(edges):
            ends = Fraction(bool(x[u]) + bool(x[v]), 2)
            total += int(edges[u, v]) * (ends - (1 if x[u] == x[v] != 0 else 0))
        return Fraction(total)

    f = ksub.Cut(edges + edges.T, k) + ksub.Coverage(covers, weights) + ksub.Modular(bonus)
    return f, value


def case(kind, n, k, seed):
    rng = np.random.default_rng([seed, n, k])
    f, value = objective(n, k, rng)
    size, groups = int(rng.integers(1, n + 1)), rng.integers(3, size=n).tolist()
    capacity, costs = (
        dict(enumerate(rng.integers(0, 4, 3).tolist())),
        rng.integers(0, 9, n).tolist(),
    )
    ends, vectors = rng.integers(max(4, n // 3), size=(n, 2)).tolist(), rng.integers(-1, 2, (n, 3))

    rank = cache(lambda *s: np.linalg.matrix_rank(vectors[list(s)]))

    def linear(s):
        return not s or rank(*sorted(s)) == len(s)

    constraint, feasible = {
        "cardinality": (ksub.Cardinality(size), lambda s: len(s) <= size),
        "partition": (
            ksub.PartitionMatroid(groups, capacity),
            lambda s: all(sum(groups[e] == g for e in s) <= capacity[g] for g in capacity),
        ),
        "graphic": (
            ksub.GraphicMatroid(ends),
            lambda s: not s or nx.is_forest(nx.MultiGraph([ends[e] for e in s])),
        ),
        "matroid": (ksub.Matroid(linear), linear),
        "knapsack": (
            ksub.Knapsack(costs, size + 4),
            lambda s: sum(costs[e] for e in s) <= size + 4,
        ),
    }[kind]
    return Case(f, constraint, value, feasible, costs if kind == "knapsack" else None)


def design_instance():
    graph = nx.empty_graph(5)
    edges = [(0, 1, 3), (0, 2, 1), (1, 2, 2), (1, 3, 4), (2, 4, 5), (3, 4, 1), (0, 4, 2)]
    graph.add_weighted_edges_from(edges)
    return ksub.Cut(graph, 2) + ksub.Modular([[1, -1], [0, 2], [-2, 3], [0, 0], [1, 1]])


def support(x):
    return [e for e, label in enumerate(x) if label]


def put(x, e, label):
    return (*x[:e], label, *x[e + 1 :])


def brute_force(value, feasible, n, k):
    allowed = cache(lambda s: feasible(list(s)))
    return max(value(x) for x in product(range(k + 1), repeat=n) if allowed(tuple(support(x))))


def is_k_submodular(value, n, k, states=None, elements=None):
    """Theorem 2.1's two properties, at all or the given states and elements."""
    for x in states or product(range(k + 1), repeat=n):
        free = [e for e in elements or range(n) if not x[e]]
        for e in free:
            gains = [value(put(x, e, i + 1)) - value(x) for i in range(k)]
            if sum(sorted(gains)[:2]) < 0:
                return False
            for y in (put(x, other, j + 1) for other in free if other > e for j in range(k)):
                if any(value(put(y, e, i + 1)) - value(y) > gains[i] for i in range(k)):
                    return False
    return True


def table_is_k_submodular(table):
    """The same for a whole table at once."""
    for e in range(table.ndim):
        own = np.moveaxis(table, e, 0)
        gains = own[1:] - own[:1]
        if any((a + b).min() < 0 for a, b in combinations(gains, 2)):
            return False
        if any((gains > gains.take([0], other)).any() for other in range(1, table.ndim)):
            return False
    return True


def best_entry(table, constraint):
    """The optimum of a table, under a constraint that ignores the labels."""
    supports = product([0, 1], repeat=table.ndim)
    feasible = (x for x in supports if constraint.allows(np.array(x)))
    return max(table[tuple(slice(1, None) if j else 0 for j in x)].max() for x in feasible)


def mean(value, feasible, n, k, algorithm, costs=None, merge=tuple, epsilon=0):
    """The expected value of "top2", "top2-greedy" or "greedy", as a Fraction."""

    @cache
    def look(x, e):
        gains = {i: Fraction(value(put(x, e, i)) - value(x)) for i in range(1, k + 1)}
        a, b = sorted(gains, key=lambda i: -gains[i])[:2]
        y1, y2 = max(gains[a], 0), max(gains[b], 0)
        p = Fraction(1) if algorithm == "greedy" or y1 == 0 else y1 / (y1 + y2)
        priority = p * y1 + (1 - p) * y2 if algorithm == "top2" else y1
        return priority, [(q, put(x, e, i)) for q, i in ((p, a), (1 - p, b)) if q]

    @cache
    def matroid_mean(x):
        base = []
        for e in sorted((e for e in range(n) if not x[e]), key=lambda e: -look(x, e)[0]):
            base += [e] * bool(feasible([*support(x), *base, e]))
        base = base if algorithm == "top2" else base[:1]
        ends = [q * matroid_mean(merge(y)) / len(base) for e in base for q, y in look(x, e)[1]]
        return sum(ends) if base else value(x)

    def branch(x, waiting):
        if not waiting:
            return [(Fraction(1), value(x))]
        free = [e for e in waiting if costs[e] == 0]
        a = free[0] if free else max(waiting, key=lambda e: look(x, e)[0] / Fraction(costs[e]))
        rest = [e for e in waiting if e != a]
        if not feasible([*support(x), a]):
            return branch(x, rest)
        ends = Counter()
        for q, y in look(x, a)[1]:
            for r, v in branch(y, rest):
                ends[v] += q * r
        return [(chance, v) for v, chance in ends.items()]

    if costs is None:
        return matroid_mean((0,) * n)

    def best_of(first, guesses):
        best = {first: Fraction(1)}
        for e, i in guesses:
            ends = branch(put(empty, e, i), [r for r in range(n) if r != e])
            before, best = best, Counter()
            for (v, p), (q, w) in product(before.items(), ends):
                best[max(v, w)] += p * q
        return sum(v * p for v, p in best.items())

    empty, fitting = (0,) * n, [e for e in range(n) if feasible([e])]
    singles = {(e, i): value(put(empty, e, i)) for e, i in product(fitting, range(1, k + 1))}
    if not epsilon:
        return best_of(value(empty), singles)
    total = 0
    for chance, first in branch(empty, fitting):
        bar = 2 * Fraction(epsilon) * max([first, *singles.values()])
        total += chance * best_of(first, [y for y in singles if singles[y] > bar])
    return total
