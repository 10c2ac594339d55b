"""The two controls, and the count of negative gains."""

from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest
import reference

import ksub
from ksub.exact.expectation import maximum_of
from ksub.experiments import hard_instances
from ksub.experiments.ratios import negative_steps
from ksub_companion import controls


def blind_branch(value, costs, budget, guess, label):
    """The distribution of one branch's result, over all orders and labels."""
    n, ends = len(costs), []
    alone = reference.put((0,) * n, guess, label)
    for order, labels in product(permutations(range(n)), product([1, 2], repeat=n)):
        x = alone
        for e in order:
            if not x[e] and sum(costs[j] for j in [*reference.support(x), e]) <= budget:
                x = reference.put(x, e, labels[e])
        ends.append(float(max(value(x), value(alone))))
    return {end: count / len(ends) for end, count in Counter(ends).items()}


@pytest.mark.parametrize("entries", [8, controls.BATCH_ENTRIES])
def test_blind_has_the_mean_of_its_definition(entries, monkeypatch):
    monkeypatch.setattr(controls, "BATCH_ENTRIES", entries)
    rng, costs = np.random.default_rng(2), [2, 0, 3, 2, 9]
    (f, value), knapsack = reference.objective(5, 2, rng), ksub.Knapsack(costs, 5)
    branches = [blind_branch(value, costs, 5, e, label) for e in range(4) for label in (1, 2)]
    wanted = sum(end * chance for end, chance in maximum_of(branches).items())
    runs = [controls.blind(f, knapsack, rng) for _ in range(600)]
    values = f.evaluate(np.array(runs))
    assert all(map(knapsack.allows, runs))
    assert abs(values.mean() - wanted) < 4 * values.std() / 600**0.5
    assert wanted + 0.3 < ksub.expected_value(f, knapsack)


def test_blind_selects_nothing_if_nothing_fits():
    f = ksub.Modular([[1, 2], [3, 4]])
    assert ksub.maximize(f, ksub.Knapsack([2, 2], 1), controls.blind, seed=0).value == 0


@pytest.mark.parametrize("seed", range(4))
def test_the_negative_steps_are_those_of_the_definition(seed):
    f, value = reference.objective(8, 3, np.random.default_rng(seed))
    runs, met = [ksub.maximize(f, ksub.Cardinality(6), seed=j) for j in range(3)], []
    for run in runs:
        x = (0,) * 8
        for e in run.order:
            met.append(any(value(reference.put(x, e, i)) < value(x) for i in (1, 2, 3)))
            x = reference.put(x, e, run.labels[e])
    assert 0 < negative_steps(f, runs) == np.mean(met) < 1


def test_rounding_is_no_negative_gain():
    rng = np.random.default_rng(0)
    f = ksub.Coverage(rng.random((2, 40, 30)) < 0.3, rng.random(30))
    assert negative_steps(f, [ksub.maximize(f, ksub.Cardinality(40), seed=0)]) == 0


@pytest.mark.parametrize("seed", range(6))
def test_under_a_knapsack_the_greedy_is_the_papers_algorithm_without_its_coin(seed):
    rng = np.random.default_rng(seed)
    f, _ = reference.objective(8, 3, rng)
    knapsack = ksub.Knapsack(rng.integers(0, 6, 8), 9)
    for instance in (f, knapsack), hard_instances("knapsack", 24, seed)[seed % 3].build()[:2]:
        wanted = ksub.maximize(*instance, "top2", rule=lambda z: 1, seed=seed)
        found = ksub.maximize(*instance, **controls.no_coin("knapsack"))
        assert found.labels.tolist() == wanted.labels.tolist()
