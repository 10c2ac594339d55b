"""`epsilon`, which skips the guesses of Algorithm 2 that cannot matter."""

from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest
import reference
from helpers import remembering
from reference import case, design_instance

import ksub
from ksub.engine import algorithm2
from ksub.experiments import compare

GREEDY_KINDS = ["top2", "top2-greedy", "greedy"]


def wide(n):
    costs = np.random.default_rng(0).integers(1, 11, n)
    return ksub.Cut(nx.gnm_random_graph(n, 5 * n, seed=0), 3), ksub.Knapsack(costs, sum(costs) // 4)


@pytest.mark.parametrize(("algorithm", "epsilon"), list(product(GREEDY_KINDS, [0.01, 0.1, 0.4])))
def test_literal_lazy_and_compiled_runs_give_one_solution(algorithm, epsilon):
    for seed in range(5):
        f, knapsack, value, feasible, _ = case("knapsack", 12, 2 + seed % 3, seed)
        options = {"seed": seed, "epsilon": epsilon}
        literal = ksub.maximize(f, knapsack, algorithm, lazy=False, **options)
        assert feasible(literal.order) and literal.value == value(tuple(literal.labels))
        for oracle in f, ksub.Function(remembering(f), f.n, f.k):
            lazy = ksub.maximize(oracle, knapsack, algorithm, **options)
            assert (lazy.order, lazy.labels.tolist()) == (literal.order, literal.labels.tolist())


@pytest.mark.parametrize(
    ("algorithm", "epsilon"), list(product(GREEDY_KINDS, [1 / 8, 1 / 4, 3 / 8]))
)
def test_the_exact_mean_matches_the_reference_and_meets_every_guarantee(algorithm, epsilon):
    for seed in range(8):
        n, k = 5, 2 + seed % 2
        f, knapsack, value, feasible, costs = case("knapsack", n, k, seed)
        mean = ksub.expected_value(f, knapsack, algorithm, exact=True, epsilon=epsilon)
        assert mean == reference.mean(value, feasible, n, k, algorithm, costs, epsilon=epsilon)
        guarantees = ksub.maximize(f, knapsack, algorithm, epsilon=epsilon).guarantees
        best = reference.brute_force(value, feasible, n, k)
        assert mean >= Fraction(max(guarantees.values())) * best


def test_a_large_element_is_still_guessed():
    f, knapsack = ksub.Modular([[2, 0], [100, 0]]), ksub.Knapsack([1, 100], 100)
    assert ksub.maximize(f, knapsack, epsilon=0.49).labels.tolist() == [0, 1]


def test_only_what_is_proved_for_that_epsilon_is_reported():
    signed, monotone = design_instance(), ksub.Modular(np.ones((5, 2)))
    knapsack = ksub.Knapsack([2, 3, 4, 1, 5], 9)

    def ratios(f, algorithm):
        result = ksub.maximize(f, knapsack, algorithm, epsilon=0.25)
        assert all("fewer guesses" in source for source in result.guarantees)
        return result.guarantee, set(result.guarantees.values())

    assert ratios(signed, "top2") == ratios(signed, "top2-greedy") == (1 / 4, {1 / 4})
    assert ratios(signed, "greedy") == (1 / 6, {1 / 6})
    assert ratios(monotone, "greedy") == (1 / 6, {1 / 6, 1 / 4})
    assert ratios(signed, "best") == (1 / 4, {1 / 6, 1 / 4})
    runs = [ksub.maximize(signed, ksub.Cardinality(2), seed=0, epsilon=x) for x in (0, 0.25)]
    assert (runs[0].order, runs[0].guarantees) == (runs[1].order, runs[1].guarantees)


@pytest.mark.parametrize("seed", range(8))
def test_best_is_never_below_the_greedy(seed):
    f, knapsack, *_ = case("knapsack", 25, 3, seed)
    greedy, best = (
        ksub.maximize(f, knapsack, x, seed=seed, epsilon=0.3) for x in ("greedy", "best")
    )
    assert best.value >= greedy.value


def test_a_wide_knapsack_takes_one_run_whatever_the_workers():
    f, knapsack = wide(600)
    assert ksub.maximize(f, knapsack, seed=0, epsilon=0.01).queries < 3 * f.n * f.k
    one, two = (ksub.maximize(f, knapsack, seed=0, epsilon=0.002, n_jobs=j) for j in (1, 2))
    assert (one.order, one.queries) == (two.order, two.queries) and one.queries > 30 * f.n * f.k


def test_it_passes_through_fixed_and_compare():
    f, knapsack, fixed = design_instance(), ksub.Knapsack([2, 3, 4, 1, 5], 12), {0: 2}
    options = {"epsilon": 0.45, "fixed": fixed}
    mean = ksub.expected_value(f, knapsack, **options)
    runs = [ksub.maximize(f, knapsack, seed=seed, **options) for seed in range(300)]
    assert all(run.labels[0] == 2 for run in runs)
    assert np.mean([run.value for run in runs]) == pytest.approx(mean, abs=0.3)
    assert mean < ksub.expected_value(f, knapsack, fixed=fixed) - 0.3
    assert compare({"": (f, knapsack)}, {"few": options}).value[0] == pytest.approx(mean)


def test_a_long_default_run_says_once_what_is_quick(monkeypatch):
    ticks = iter(range(0, 10**9, 60))
    monkeypatch.setattr(algorithm2, "clock", lambda: next(ticks))
    f, knapsack = wide(1000)
    with pytest.warns(UserWarning, match="epsilon=0.01") as said:
        ksub.maximize(f, knapsack, "best", seed=0)
    assert [warning.filename for warning in said] == [__file__]


@pytest.mark.parametrize("epsilon", [-0.1, 0.5, np.nan, "0.1", None])
def test_a_bad_epsilon_is_named(epsilon):
    for entry in ksub.maximize, ksub.expected_value:
        with pytest.raises((ValueError, TypeError), match="epsilon"):
            entry(design_instance(), ksub.Knapsack([1] * 5, 2), epsilon=epsilon)


def test_an_algorithm_of_the_users_would_not_get_it():
    with pytest.raises(ValueError, match="functools.partial"):
        ksub.maximize(
            design_instance(), ksub.Knapsack([1] * 5, 2), ksub.paper.algorithm2, epsilon=0.1
        )
