"""`continuous_top2` against brute force."""

from itertools import product

import networkx as nx
import numpy as np
import pytest

import ksub
from ksub.experiments.families import FAMILIES
from ksub.recipes import continuous, continuous_top2
from ksub.worst import load_record
from ksub_companion.grids import small_instances


def solutions(f):
    return map(np.array, product(range(f.k + 1), repeat=f.n))


def mean_value(f, x):
    rows = np.c_[1 - x.sum(axis=1), x]
    return sum(rows[range(f.n), s].prod() * f(s) for s in solutions(f))


@pytest.mark.parametrize(
    "recipe", small_instances("matroid", list(FAMILIES), [4], [2, 3], [0.5], 16, 7)
)
def test_the_lemma_the_certificate_and_the_ratio(recipe):
    f, matroid, rng = recipe.build()
    bonus = rng.integers(50, size=(f.n, 1)) * np.r_[-1, [1] * (f.k - 1)]
    f = f + ksub.Modular(rng.permuted(bonus, axis=1))  # which may make it negative
    gains, q = continuous.gain_oracle(f, None, rng), rng.choice([0, 0.3, 0.8, 1], f.n)
    x, value, paid, prices = continuous.sweep(gains, q, range(f.n), f.k)
    assert np.allclose(x.sum(axis=1), q) and value == pytest.approx(mean_value(f, x))
    assert value >= paid + q @ prices - 1e-6
    assert all(f(o) / 2 <= paid + prices[o > 0].sum() + 1e-6 for o in solutions(f))

    best = max(f(s) for s in solutions(f) if matroid.allows(s))
    found = continuous.fractional_solution(f, matroid, gains, 0.01)
    assert found.bound >= best - 1e-6 and found.value >= 0.49 * found.bound - 1e-6
    assert ksub.expected_value(f, matroid, continuous_top2) >= found.value - 1e-6


def test_one_half_where_top2_greedy_falls_short_also_through_a_users_test():
    record = load_record("data/worst_cases/top2-greedy-partition-n5.json")
    test = ksub.Matroid(lambda chosen: record.constraint.allows(np.isin(range(5), chosen)))
    found = continuous.fractional_solution(
        record.f, test, continuous.gain_oracle(record.f, None, None), 0.01
    )
    assert record.ratio < 0.43 and mean_value(record.f, found.x) > record.optimum / 2
    assert test.allows(continuous_top2(record.f, test, np.random.default_rng(0)))


def test_swap_rounding_keeps_each_elements_chance():
    matroid = ksub.GraphicMatroid(nx.complete_graph(4).edges)
    mixture = {frozenset({0, 1, 2}): 0.5, frozenset({0, 3, 5}): 0.3, frozenset({2, 3, 4}): 0.2}
    q = sum(p * np.isin(range(6), list(base)) for base, p in mixture.items())
    found = continuous.Fractional(np.c_[q, 0 * q], mixture, 0, 0, 1)
    for e in range(6):
        has_e = ksub.Modular(np.outer(np.arange(6) == e, [1, 1]))
        mean = ksub.expected_value(
            has_e, matroid, lambda f, m, rng: continuous.round_solution(found, m, rng)
        )
        assert mean == pytest.approx(q[e])


def test_sampled_gains_approach_the_exact_ones():
    f, rng = ksub.Cut(nx.wheel_graph(5), 3), np.random.default_rng(0)
    x = rng.dirichlet(np.ones(4), 5)[:, 1:]
    exact, sampled = (continuous.gain_oracle(f, count, rng)(x, [0]) for count in (None, 20_000))
    assert np.allclose(exact, 2 - x[1:].sum(axis=0)) and np.allclose(sampled, exact, atol=0.03)
    assert not np.array_equal(sampled, exact)


@pytest.mark.parametrize("scale", [0, 1e-200, 1, 1e200])
def test_any_scale_and_a_valuable_loop(scale):
    f = ksub.Modular(np.array([[3, 1], [1, 5], [2, 2], [99, 0]]) * scale)
    matroid = ksub.PartitionMatroid("aaab", {"a": 2, "b": 0})
    assert np.flatnonzero(ksub.maximize(f, matroid, continuous_top2).labels).tolist() == [0, 1]
    assert not ksub.maximize(f, ksub.Cardinality(0), continuous_top2).labels.any()


@pytest.mark.parametrize(
    ("constraint", "options", "cause"),
    [
        (ksub.Knapsack([1, 2, 3], 3), {}, "needs a matroid"),
        (ksub.LabelBudgets([1, 1]), {}, "needs a matroid"),
        (ksub.Matroid(lambda chosen: 0 not in chosen or len(chosen) == 1), {}, "not a matroid"),
        (ksub.Cardinality(1), {"epsilon": 0}, "epsilon"),
        (ksub.Cardinality(1), {"samples": 0}, "samples"),
    ],
)
def test_what_is_refused(constraint, options, cause):
    with pytest.raises(ValueError, match=cause):
        continuous_top2(
            ksub.Modular(np.ones((3, 2))), constraint, np.random.default_rng(0), **options
        )
