"""The faster relatives of the greedy."""

import networkx as nx
import numpy as np
import pytest
import reference

import ksub
from ksub.recipes import stochastic_greedy, streaming, threshold_greedy

RIVALS = stochastic_greedy, threshold_greedy, streaming


@pytest.mark.parametrize("kind", ["cardinality", "partition", "knapsack"])
def test_the_rivals_keep_their_guarantees(kind):
    for seed in range(15):
        f, constraint, *_ = reference.case(kind, 6, 2, seed)
        best = ksub.optimum(f, constraint).value
        threshold, stream = (ksub.maximize(f, constraint, r, seed=seed).value for r in RIVALS[1:])
        assert kind == "knapsack" or threshold >= (1 / 3 - 0.1) * best
        assert kind == "partition" or stream >= 0.16 * best


@pytest.mark.parametrize("rival", RIVALS)
def test_a_rival_falls_back_on_a_label_that_is_not_full(rival):
    f, budgets = ksub.Modular([[3, 2, 2]] * 30), ksub.LabelBudgets([1, 10, 10])
    assert ksub.maximize(f, budgets, rival, seed=0).value == 3 + 20 * 2
    harmful = ksub.Modular([[3, -1]] * 4)
    assert ksub.maximize(harmful, ksub.LabelBudgets([1, 3]), rival, seed=0).value == 3


@pytest.mark.parametrize("rival", RIVALS)
def test_a_rival_takes_free_elements_and_costs_in_any_unit(rival):
    f, costs = ksub.Cut(nx.wheel_graph(8), 2), np.array([3, 0, 1, 2, 1, 2, 0, 9])
    values = [
        ksub.maximize(f, ksub.Knapsack(costs * unit, 4 * unit), rival, seed=0).value
        for unit in (1, 2**-10)
    ]
    assert values[0] == values[1] >= ksub.optimum(f, ksub.Knapsack(costs, 4)).value / 2
    assert not ksub.maximize(f, ksub.Cardinality(0), rival, seed=0).labels.any()


def test_the_stochastic_greedy_reaches_one_half_nine_times_in_ten():
    """Four prizes among 200 elements: a sample that is too small would miss them."""
    weights = np.zeros((200, 2))
    weights[::50, 1] = 1
    f, four = ksub.Modular(weights), ksub.Cardinality(4)
    values = [ksub.maximize(f, four, stochastic_greedy, seed=seed).value for seed in range(100)]
    assert np.mean(np.array(values) >= 4 / 2) >= 0.9


@pytest.mark.parametrize("rival", RIVALS)
@pytest.mark.parametrize("worth", [1, 2.0**1000, 2.0**-1000])
def test_a_rival_works_at_both_ends_of_the_floats(rival, worth):
    f = ksub.Cut(nx.to_numpy_array(nx.wheel_graph(9)) * worth, 2)
    costs = np.array([[3, 1, 1, 2, 1, 2, 4, 1, 3], [1, 2, 4, 1, 3, 3, 1, 1, 2]]).T

    def answers(unit):
        return [
            ksub.maximize(f, constraint, rival, seed=0).labels.tolist()
            for constraint in (
                ksub.Knapsack(costs[:, 0] * unit, 7 * unit),
                ksub.LabelKnapsack(costs * unit, 7 * unit),
                ksub.LabelKnapsack(costs * unit, [7 * unit, 6 * unit]),
            )
        ]

    assert all(map(any, usual := answers(1.0)))
    assert usual == answers(2.0**-1000) == answers(2.0**-1060) == answers(2.0**1021)
    for loose in ksub.Knapsack(costs[:, 0], 1.7e308), ksub.LabelKnapsack(costs, [1.7e308] * 2):
        assert ksub.maximize(f, loose, rival, seed=0).value >= 8 * worth
