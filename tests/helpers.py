"""Data and checks that the tests of several modules share."""

from functools import cache
from itertools import product

import numpy as np
from reference import objective, put

import ksub
from ksub.engine.oracles import accelerated, objective_of
from ksub.engine.search import Search
from ksub.exact import cores, mip
from ksub.exact.program import Program
from ksub.experiments.families import FAMILIES

PARAMETERS = {
    "families": list(FAMILIES),
    "sizes": [5, 6],
    "ks": [2, 3],
    "budgets": [0.3, 0.8],
    "instances": 48,
    "medium_sizes": [30],
    "medium_budgets": [0.2],
    "medium_instances": 3,
    "seed": 0,
}


def oracles():
    rng = np.random.default_rng(0)
    f = objective(5, 3, rng)[0]
    table, entropy = (
        ksub.Table(rng.random((4,) * 5)),
        ksub.Entropy(rng.integers(3, size=(5, 3, 20))),
    )
    return [f, table, entropy, ksub.Function(f, 5, 3), entropy + f + table + f]


def remembering(f):
    """Return `f` as a plain function, which computes each value only once."""
    value = cache(lambda *labels: f(np.array(labels, np.int64)))
    return lambda labels: value(*np.asarray(labels).tolist())


class Own(ksub.Constraint):
    def __init__(self, test):
        self.test = test

    def allows(self, labels):
        return self.test(tuple(np.asarray(labels).tolist()))


def solutions(f):
    return product(range(f.k + 1), repeat=f.n)


def renumbered(table, constraint, rng):
    """Yield the instance with its labels reversed, and its elements reversed or shuffled."""
    n, k = table.n, table.k
    values = table.flat_table.reshape((k + 1,) * n)[np.ix_(*[[0, *range(k, 0, -1)]] * n)]
    for order in np.arange(n)[::-1], rng.permutation(n):
        moved = constraint
        if constraint.is_knapsack:
            moved = ksub.Knapsack(constraint.costs[order], constraint.budget)
        elif isinstance(constraint, ksub.PartitionMatroid):
            places = dict(enumerate(constraint.group_ranks))
            moved = ksub.PartitionMatroid(constraint.group_numbers[order], places)
        yield ksub.Table(values.transpose(order)), moved


def random_conflicts(n, k, rng):
    """Some pairs of (element, label) exclude each other, and some are ruled out by themselves."""
    pairs = rng.integers([n, k, n, k], size=(2 * n, 4)) + [0, 1, 0, 1]
    return lambda x: not any(x[e] == i and x[d] == j for e, i, d, j in pairs.tolist())


def plain_greedy(value, allowed, n, k):
    x = (0,) * n
    while True:
        moves = [put(x, e, i + 1) for e in range(n) if not x[e] for i in range(k)]
        best = max(filter(allowed, moves), key=value, default=None)
        if best is None or value(best) < value(x):
            return x
        x = best


def check_every_entry(f, constraint, allowed, value=None):
    value = value or f
    best = max(value(x) for x in solutions(f) if allowed(x))
    runs = [ksub.maximize(f, constraint, name, seed=0) for name in ("random", "greedy", "best")]
    for found in [ksub.optimum(f, constraint), ksub.optimum(f, constraint, time_limit=30)]:
        assert (found.value, found.upper_bound, found.proven) == (best, best, True)
        runs.append(found)
    for run in runs:
        assert allowed(tuple(run.labels)) and run.value == value(tuple(run.labels))
    assert runs[1].value <= runs[2].value <= best
    return runs[:3]


def program_steps(f, constraint, start, time_left=lambda: np.inf, with_losses=False):
    """Return what `mip.solve` yields, each time with the best labels by then."""
    program, search = Program(objective_of(f), constraint), Search(accelerated(f), constraint)
    search.consider(np.array(start, np.int64))
    losses = cores.losses(program, time_left) if with_losses else None
    return [(search.labels, *step) for step in mip.solve(program, search, time_left, losses)]
