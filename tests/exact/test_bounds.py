"""No bound is below a feasible value."""

import networkx as nx
import numpy as np
import pytest

import ksub
from ksub.engine.oracles import objective_of
from ksub.exact import bounds, semidefinite
from ksub.exact import optimum as search
from ksub.exact.enumeration import tabulate


def wide(rng, shape):
    """Weights of widely different sizes: whole numbers, or any floats."""
    if rng.random() < 0.5:
        return rng.integers(9, size=shape) + 10.0 ** rng.integers(13) * (rng.random(shape) < 0.3)
    return 10.0 ** rng.uniform(-6, 9, shape)


def brute_force(f, constraint):
    table = tabulate(f)
    order = np.argsort(-table, axis=None)
    return next(table.flat[j] for j in order if constraint.allows(np.unravel_index(j, table.shape)))


@pytest.mark.parametrize("seed", range(60))
def test_bounds_hold_on_weights_of_widely_different_sizes(seed, monkeypatch):
    monkeypatch.setattr(search, "QUICK_ENUMERATION", 1)  # so that the program is what is tested
    monkeypatch.setattr(semidefinite, "STAGES", [(3, 0), (60, 0)])
    rng, n, k = np.random.default_rng(seed), 6, 2 + seed % 2
    edges = np.triu(wide(rng, (n, n)) * (rng.random((n, n)) < 0.7), 1)
    f = ksub.Cut(edges + edges.T, k)
    if seed % 3:
        f += ksub.Coverage(rng.random((k, n, 4)) < 0.3, wide(rng, 4)) + ksub.Modular(
            wide(rng, (n, k))
        )
    costs = wide(rng, n)
    constraint = [
        ksub.Cardinality(n),
        ksub.Cardinality(3),
        ksub.Knapsack(costs, costs[:4].sum()),
        ksub.PartitionMatroid("aaabbb", 2),
        ksub.LabelBudgets([2] * k),
    ][seed % 5]
    best, found = brute_force(f, constraint), ksub.optimum(f, constraint)
    assert constraint.allows(found.labels) and found.value <= best
    assert min(
        found.upper_bound, *bounds.relaxations(objective_of(f), constraint, best / 2)
    ) >= best * (1 - 2e-14)


@pytest.mark.parametrize("large", [1e9, 1e12, 1e15])
def test_one_large_weight_hides_no_small_one(large):
    weights = np.r_[large, np.arange(39) % 8 + 1]
    found = ksub.optimum(ksub.Modular(np.c_[weights, 0 * weights]), ksub.Cardinality(20))
    assert (found.value, found.proven) == (np.sort(weights)[-20:].sum(), True)


@pytest.mark.parametrize("large", [1e5, 1e9, 1e15])
def test_one_large_cost_does_not_stall_the_program(large):
    f = ksub.Modular([[1000, 0]] + [[1, 0]] * 24)
    found = ksub.optimum(f, ksub.Knapsack([large] + [1] * 24, large + 5))
    assert (found.value, found.proven) == (1005, True)


def test_entropy_is_at_most_the_logarithm_of_the_readings():
    f = ksub.Entropy(np.random.default_rng(0).integers(6, size=(60, 2, 128)))
    assert ksub.optimum(f, ksub.Cardinality(8), time_limit=0.2).upper_bound == pytest.approx(7)
    more = f + ksub.Modular(np.ones((60, 2)))
    assert ksub.optimum(more, ksub.Cardinality(8), time_limit=0.2).upper_bound == pytest.approx(15)


@pytest.mark.parametrize("copies", [1, 120])  # all eigenvalues, and Lanczos' method
def test_the_semidefinite_bound_of_pentagons_is_the_known_one(copies):
    pentagons = nx.disjoint_union_all([nx.cycle_graph(5)] * copies)
    bound = min(semidefinite.cut_bounds(nx.to_scipy_sparse_array(pentagons, dtype=float)))
    known = copies * 2.5 * (1 + np.cos(np.pi / 5))
    assert known <= bound <= 1.001 * known
