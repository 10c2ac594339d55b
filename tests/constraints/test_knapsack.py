"""`Knapsack`."""

import copy
import pickle
from itertools import product

import numpy as np
import pandas as pd
import polars as pl
import pytest

import ksub

HUB = ksub.Modular([[w, 0] for w in (10, 9, 9, 9, 9, 9)])


def test_a_change_to_a_constraint_is_refused():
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
    for constraint, name, value in (count, "size", 1), (budgets, "sizes", [1, 0]):
        with pytest.raises(AttributeError, match="make a new one"):
            setattr(constraint, name, value)
    with pytest.raises(TypeError):
        budgets.sizes[0] = 1
    for constraint in knapsack, count, budgets:
        assert ksub.maximize(HUB, constraint, "greedy").value == 28


@pytest.mark.parametrize(
    ("cost", "budget"), [(10**12 + 1, 10**12 + 0.5), (2**53 + 1, 2**53), (10**18 + 1, 10**18)]
)
def test_whole_costs_are_compared_exactly(cost, budget):
    knapsack = ksub.Knapsack([cost, cost - 1], budget)
    assert (knapsack.allows([1, 0]), knapsack.allows([0, 1])) == (False, True)
    f = ksub.Modular([[5, 0], [1, 0]])
    assert ksub.optimum(f, knapsack).value == ksub.maximize(f, knapsack).value == 1


def test_costs_may_exceed_the_budget_by_a_part_in_a_trillion():
    for excess, fits in (5e-13, True), (2e-12, False):
        assert ksub.Knapsack([0.5, 0.5 + excess], 1).allows([1, 1]) == fits


@pytest.mark.parametrize("kind", [np.float32, np.float16])
def test_a_narrow_float_is_its_shortest_decimal(kind):
    costs = np.array([0.1, 0.2], kind)
    forms = [costs, pd.Series(costs), pl.Series(costs), [costs[0], 0.2]]
    for form, make in product(forms, [ksub.Knapsack, ksub.LabelKnapsack]):
        assert make(form, 0.3).allows([1, 1]) and make(form, kind(0.3)).allows([1, 1])
        assert not make(form, 0.3 - 1e-10).allows([1, 1])
    assert not ksub.Knapsack([0.1, 0.2 + 1e-10], kind(0.3)).allows([1, 1])
    for frame in pd.DataFrame({0: costs, 1: [1, 2]}), pl.DataFrame([costs, np.array([1, 2])]):
        assert ksub.LabelKnapsack(frame, [0.3, 3]).allows([1, 1])
        assert not ksub.LabelKnapsack(frame, [0.3 - 1e-10, 3]).allows([1, 1])


@pytest.mark.parametrize(
    ("costs", "budget"),
    [(np.array([500.25, 500], np.float16), 1000), (np.array([8e6 + 0.5, 8e6], np.float32), 16e6)],
)
def test_a_narrow_float_does_not_loosen_a_budget(costs, budget):
    assert not ksub.Knapsack(costs, budget).allows([1, 1])
    assert ksub.optimum(ksub.Modular([[2, 0], [1, 0]]), ksub.Knapsack(costs, budget)).value == 2
