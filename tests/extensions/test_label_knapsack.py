"""`LabelKnapsack`."""

import numpy as np
import pandas as pd
import pytest
from helpers import check_every_entry, remembering, solutions
from reference import design_instance, objective

import ksub
from ksub import recipes
from ksub.engine.problem import CompiledProblem, problem_for
from ksub.exact.optimum import quick_certificate


def instance(seed, n=5):
    """Return the costs and the budget in one of their four forms, and a plain test of them."""
    rng, k = np.random.default_rng(seed), 2 + seed // 4 % 2
    costs = rng.integers(0, 7, (n, k) if seed % 2 else n)
    budget = rng.integers(0, 9, k) if seed % 4 < 2 else rng.integers(0, 14)
    table = np.broadcast_to(costs.reshape(n, -1), (n, k))

    def fits(x):
        spent = [sum(table[e, i] for e in range(n) if x[e] == i + 1) for i in range(k)]
        return all(spent <= budget) if np.ndim(budget) else sum(spent) <= budget

    return *objective(n, k, rng), costs, budget, fits


@pytest.mark.parametrize("seed", range(16))
def test_every_entry_against_brute_force(seed):
    f, value, costs, budget, fits = instance(seed)
    for unit, g in (1, f), (0.1, f), (10**15, f), (1, ksub.Function(remembering(f), f.n, f.k)):
        knapsack = ksub.LabelKnapsack(costs * unit, budget * unit)
        assert all(knapsack.allows(x) == fits(x) for x in solutions(f))
        runs = check_every_entry(g, knapsack, fits, value)
        assert not any(run.guarantee or run.guarantees for run in runs)
        best = max(value(x) for x in solutions(f) if fits(x))
        assert quick_certificate(g, knapsack, runs[0]).upper_bound >= best
    assert isinstance(problem_for(f, knapsack.matched(f)), CompiledProblem)


@pytest.mark.parametrize(
    "algorithm", ["greedy", recipes.threshold_greedy, recipes.stochastic_greedy, recipes.streaming]
)
def test_a_cheap_label_goes_before_a_slightly_better_dear_one(algorithm):
    f, knapsack = ksub.Modular([[11, 10]] * 4), ksub.LabelKnapsack([[4, 1]] * 4, 4)
    assert ksub.maximize(f, knapsack, algorithm, seed=0).labels.tolist() == [2] * 4


def test_best_comes_close_on_assignment_problems():
    ratios = []
    for rng in map(np.random.default_rng, range(6)):
        f, sizes = ksub.Modular(rng.integers(15, 26, (24, 5))), rng.integers(5, 26, (24, 5))
        knapsack = ksub.LabelKnapsack(sizes, 0.8 * sizes.sum(axis=0) // 5)
        best = ksub.optimum(f, knapsack)
        ratios.append(ksub.maximize(f, knapsack, "best", seed=0).value / best.value)
        assert best.proven
    assert np.mean(ratios) >= 0.98 and 0.95 <= min(ratios) <= max(ratios) <= 1


def test_rows_are_matched_by_name():
    f = ksub.Modular([[5, 4], [3, 2]], names="ab")
    table = pd.DataFrame({"x": [1, 9], "y": [9, 1]}, index=["b", "a"])
    for knapsack, labels in [
        (ksub.LabelKnapsack(table, 2), [2, 1]),
        (ksub.LabelKnapsack(table.x, [1, 0]), [0, 1]),
        (ksub.LabelKnapsack(table, [1, 1]) & ksub.Cardinality(1), [2, 0]),
    ]:
        assert ksub.optimum(f, knapsack).labels.tolist() == labels
        assert ksub.maximize(f, knapsack, "best", fixed={"b": labels[1]}).labels.tolist() == labels
    with pytest.raises(ValueError, match="'a'"):
        ksub.optimum(f, ksub.LabelKnapsack(table.rename({"a": "c"}), 2))


def test_a_subclass_keeps_its_own_test():
    class NeverTheFirst(ksub.LabelKnapsack):
        def allows(self, labels):
            return not labels[0] and super().allows(labels)

    f, knapsack = ksub.Modular([[9, 9], [1, 2], [2, 1]]), NeverTheFirst(np.ones((3, 2)), [1, 0])
    check_every_entry(f, knapsack, lambda x: x in [(0, 0, 0), (0, 1, 0), (0, 0, 1)])


@pytest.mark.parametrize(
    ("costs", "budget", "cause"),
    [
        (np.ones((5, 2, 1)), 3, "shape"),
        (np.ones((5, 1)), 3, "shape"),
        (np.ones((5, 3)), 3, "3 columns for k = 2"),
        (np.ones((4, 2)), 3, "4"),
        ([[1, 1]] * 4 + [[1, -1]], 3, r"costs\[4, 1\]"),
        ([[1, 1]] * 4 + [[np.nan, 1]], 3, r"costs\[4, 0\]"),
        (np.ones((5, 2)), [1, 2, 3], "budget has 3 entries"),
        (np.ones(5), [1, 2, 3], "budget has 3 entries for k = 2"),
        (np.ones(5), [1], "budget has 1 entries"),
        (np.ones(5), [1, -2], r"budget\[1\]"),
    ],
)
def test_an_error_names_its_cause(costs, budget, cause):
    with pytest.raises(ValueError, match=cause):
        ksub.maximize(design_instance(), ksub.LabelKnapsack(costs, budget), "greedy")


def test_the_papers_knapsack_and_algorithms_say_what_to_use():
    for costs, budget in (np.ones((5, 2)), 3), (np.ones(5), [3, 1]):
        with pytest.raises((ValueError, TypeError), match="LabelKnapsack"):
            ksub.Knapsack(costs, budget)
        for algorithm in "top2", "top2-greedy", ksub.paper.algorithm2:
            with pytest.raises(ValueError, match="use .*'best'"):
                ksub.maximize(design_instance(), ksub.LabelKnapsack(costs, budget), algorithm)
