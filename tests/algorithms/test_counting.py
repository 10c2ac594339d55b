"""`lazy` changes the number of queries, and never the solution."""

from functools import partial

import networkx as nx
import numpy as np
import pytest
from helpers import remembering

import ksub
from ksub.recipes import stochastic_greedy, streaming, threshold_greedy


class NoTwosInARow(ksub.Constraint):
    def allows(self, labels):
        return np.count_nonzero(labels) <= 7 and not any((labels[1:] == 2) & (labels[:-1] == 2))


def problems(seed, n=12, k=3):
    rng = np.random.default_rng(seed)
    edges, bonus = np.triu(rng.integers(3, size=(n, n)), 1), rng.integers(4, size=n)
    f = ksub.Cut(edges + edges.T, k) + ksub.Modular(np.c_[bonus, -bonus, bonus])
    costs = rng.integers(5, size=(n, k))
    for constraint in (
        ksub.Cardinality(5),
        ksub.Knapsack(costs[:, 0], 7),
        ksub.LabelBudgets([2, 8, 1]),
        ksub.LabelKnapsack(costs, [3, 9, 4]),
        ksub.LabelKnapsack(costs, 9) & ksub.Cardinality(6),
        ksub.Knapsack(costs[:, 0], 9) & ksub.PartitionMatroid(rng.integers(3, size=n), 2),
        NoTwosInARow(),
    ):
        yield (f if seed % 2 else ksub.Function(remembering(f), n, k)), constraint


@pytest.mark.parametrize("algorithm", ["greedy", stochastic_greedy, threshold_greedy])
def test_both_ways_give_one_solution(algorithm):
    saved = 0
    for seed in range(8):
        for f, constraint in problems(seed):
            lazy, plain = (
                ksub.maximize(f, constraint, algorithm, seed=seed, lazy=x) for x in (True, False)
            )
            assert (lazy.labels.tolist(), lazy.value) == (plain.labels.tolist(), plain.value)
            assert lazy.queries <= plain.queries
            saved += plain.queries - lazy.queries
    assert saved > 0


def test_the_plain_counts_by_hand():
    f, budgets = ksub.Modular([[8, 0], [4, 0], [2, 1], [0, 1]]), ksub.LabelBudgets([2, 1])
    assert ksub.maximize(f, budgets, "greedy", lazy=False).queries == 1 + 2 * (4 + 3 + 2)

    halving = partial(threshold_greedy, epsilon=0.5)
    # After the singletons, the thresholds 8, 4, 2 and 1 each meet one element fewer.
    assert ksub.maximize(f, ksub.Cardinality(4), halving, lazy=False).queries == 1 + 2 * (4 + 10)
    assert ksub.maximize(f, ksub.Cardinality(4), halving).queries == 1 + 2 * (4 + 4)


@pytest.mark.parametrize(("rival", "usual"), [(stochastic_greedy, False), (threshold_greedy, True)])
def test_a_rival_keeps_its_default(rival, usual):
    f, ten = ksub.Cut(nx.karate_club_graph(), 2), ksub.Cardinality(10)
    counts = {x: ksub.maximize(f, ten, rival, seed=0, lazy=x).queries for x in (True, False)}
    assert ksub.maximize(f, ten, rival, seed=0).queries == counts[usual] != counts[not usual]


def test_an_algorithm_that_cannot_follow_says_so():
    f, one = ksub.Modular([[1, 0]]), ksub.Cardinality(1)
    with pytest.warns(UserWarning, match="lazy=False has no effect on the algorithm streaming"):
        assert ksub.maximize(f, one, streaming, lazy=False).value == 1
    with pytest.raises(ValueError, match="'best' is not in the paper"):
        ksub.maximize(f, one, "best", lazy=False)


@pytest.mark.parametrize("lazy", [True, False])
def test_a_huge_later_value_hides_no_violation(lazy):
    def value(x):
        return (x[0] == 1) - 1.5 * (x[0] == 2) + 1e12 * (x[1] > 0)

    f = ksub.Function(value, 2, 2, k_submodular=True)
    with pytest.warns(ksub.NotKSubmodularWarning, match="element 0"):
        assert ksub.maximize(f, ksub.Cardinality(1), "greedy", lazy=lazy).guarantee is None


@pytest.mark.parametrize("lazy", [True, False])
def test_a_sum_that_overflows_is_refused_without_a_warning(lazy):
    huge = ksub.Function(lambda x: 1.7e308 * x.any(), 2, 2)
    with pytest.raises(ValueError, match="overflows"):
        ksub.maximize(huge + huge, ksub.Cardinality(1), lazy=lazy)
