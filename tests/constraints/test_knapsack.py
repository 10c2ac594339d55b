"""`Knapsack`."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import ksub

HUB = ksub.Modular([[w, 0] for w in (10, 9, 9, 9, 9, 9)])


def test_a_change_to_a_constraint_takes_effect_or_is_refused():
    knapsack, count, budgets = (
        ksub.Knapsack([1] * 6, 3),
        ksub.Cardinality(3),
        ksub.LabelBudgets([3, 0]),
    )
    for name, value in ("budget", 1), ("costs", np.zeros(6)):
        with pytest.raises(AttributeError, match="make a new one"):
            setattr(knapsack, name, value)
    knapsack.budget, knapsack.costs = 3, [1] * 6  # no change
    for same in knapsack, copy.deepcopy(knapsack), pickle.loads(pickle.dumps(knapsack)):
        with pytest.raises(ValueError, match="read-only"):
            same.costs[0] = 9
    for constraint in count, budgets:
        assert ksub.maximize(HUB, constraint, "greedy").value == 28
    count.size, budgets.sizes[0] = 1, 1
    for constraint in count, budgets:
        assert (
            ksub.maximize(HUB, constraint, "greedy").value
            == ksub.optimum(HUB, constraint).value
            == 10
        )


def test_labels_without_names_are_ambiguous_once_the_costs_were_matched():
    f = ksub.Modular([[1, 0], [2, 0], [9, 0]], names="abc")
    knapsack = ksub.Knapsack(pd.Series({"c": 1, "b": 9, "a": 9}), 5)
    assert knapsack.allows([1, 0, 0])
    labels = ksub.maximize(f, knapsack, "greedy").labels
    assert knapsack.allows(pd.Series(labels, index=f.names))
    with pytest.warns(UserWarning, match="another order"):
        knapsack.allows(labels)


@pytest.mark.parametrize(
    ("cost", "budget"), [(10**12 + 1, 10**12 + 0.5), (2**53 + 1, 2**53), (10**18 + 1, 10**18)]
)
def test_whole_costs_are_compared_exactly(cost, budget):
    knapsack = ksub.Knapsack([cost, cost - 1], budget)
    assert (knapsack.allows([1, 0]), knapsack.allows([0, 1])) == (False, True)
    f = ksub.Modular([[5, 0], [1, 0]])
    assert ksub.optimum(f, knapsack).value == ksub.maximize(f, knapsack).value == 1


@pytest.mark.parametrize(
    ("kind", "share"), [(np.float64, 1e-12), (np.float32, 1e-7), (np.float16, 1e-3)]
)
def test_costs_may_exceed_the_budget_by_the_rounding_of_the_coarser_type(kind, share):
    for excess, fits in (share / 2, True), (share * 2, False):
        coarse_budget = [0.5, 0.5 + excess], kind(1)
        coarse_costs = np.array([0.5, 0.5], kind), 1 - excess
        for given in coarse_budget, coarse_costs:
            assert ksub.Knapsack(*given).allows([1, 1]) == fits
            assert ksub.LabelKnapsack(*given).allows([1, 1]) == fits
    assert not ksub.Knapsack([1, 2], kind(2.998)).allows([1, 1])  # whole costs are exact
