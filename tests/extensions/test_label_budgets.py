"""`LabelBudgets`."""

import re
from fractions import Fraction
from itertools import permutations, product

import networkx as nx
import numpy as np
import pytest
from helpers import program_steps, remembering
from reference import design_instance, objective, put

import ksub


def instance(seed, n=5):
    rng, k = np.random.default_rng(seed), 2 + seed % 2
    sizes = rng.integers(0, 4, k).tolist()
    return *objective(n, k, rng), sizes


def fits(x, sizes):
    return all(list(x).count(i) <= size for i, size in enumerate(sizes, 1))


def plain_greedy(value, n, sizes):
    x = (0,) * n
    while True:
        moves = [put(x, e, i + 1) for e in range(n) if not x[e] for i in range(len(sizes))]
        best = max((y for y in moves if fits(y, sizes)), key=value, default=None)
        if best is None or value(best) < value(x):
            return x
        x = best


@pytest.mark.parametrize("seed", range(16))
def test_every_entry_against_brute_force(seed):
    f, value, sizes = instance(seed)
    budgets, boxed = ksub.LabelBudgets(sizes), ksub.Function(remembering(f), 5, f.k)
    best = max(value(x) for x in product(range(f.k + 1), repeat=5) if fits(x, sizes))
    for g in f, boxed:
        assert ksub.optimum(g, budgets).value == best
        results = [ksub.maximize(g, budgets, name, seed=0) for name in ("random", "greedy", "best")]
        assert all(fits(r.labels, sizes) and r.value == value(tuple(r.labels)) for r in results)
        assert results[1].value == value(plain_greedy(value, 5, sizes)) <= results[2].value
    *_, (labels, bound, optimal) = program_steps(f, budgets, np.zeros(5))
    assert optimal and fits(labels, sizes) and f(labels) == best == pytest.approx(bound, abs=0.1)


def test_the_exact_mean_of_random():
    f, budgets = design_instance(), ksub.LabelBudgets([1, 2])
    values = [Fraction(f(x)) for x in permutations([1, 2, 2, 0, 0])]
    assert ksub.expected_value(f, budgets, "random", exact=True) == sum(values) / len(values)
    loose, rng = ksub.LabelBudgets([2, 5]), np.random.default_rng(0)
    runs = [ksub.maximize(f, loose, "random", seed=rng).value for _ in range(2000)]
    assert ksub.expected_value(f, loose, "random") == pytest.approx(np.mean(runs), abs=0.3)


def test_only_a_monotone_greedy_has_a_guarantee():
    budgets, monotone = ksub.LabelBudgets([1, 2]), ksub.Coverage(np.ones((2, 5, 1)))
    for algorithm in "greedy", "best":
        result = ksub.maximize(design_instance(), budgets, algorithm)
        assert (result.guarantee, result.guarantees) == (None, {})
        result = ksub.maximize(monotone, budgets, algorithm)
        assert (result.guarantee, *result.guarantees.values()) == (1 / 3, 1 / 3)


@pytest.mark.parametrize(
    "algorithm", ["top2", "top2-greedy", ksub.paper.algorithm1, ksub.paper.algorithm2]
)
def test_the_papers_algorithms_say_what_to_use(algorithm):
    for entry in ksub.maximize, ksub.expected_value:
        with pytest.raises(ValueError, match="use .*'best'"):
            entry(design_instance(), ksub.LabelBudgets([1, 2]), algorithm)


def test_there_is_a_size_for_each_label():
    with pytest.raises(ValueError, match="3 entries for k = 2"):
        ksub.maximize(design_instance(), ksub.LabelBudgets([1, 1, 1]), "greedy")


def test_the_advice_for_one_label_works():
    with pytest.raises(ValueError, match=re.escape("LabelBudgets([size, 0]), 'greedy'")):
        ksub.influence(nx.star_graph(3), [1.0])
    f = ksub.influence(nx.star_graph(3), [1.0, 1.0], 100, 0)
    result = ksub.maximize(f, ksub.LabelBudgets([2, 0]), "greedy")
    assert result.value == pytest.approx(4) and 2 not in result.labels
