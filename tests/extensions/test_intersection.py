"""`a & b`, against brute force on random pairs and triples of constraints."""

from itertools import combinations_with_replacement, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import Own, check_every_entry, program_steps, random_conflicts, remembering
from reference import KINDS, case, mean, objective, put, support

import ksub
from ksub.engine.annealing import anneal
from ksub.engine.problem import CompiledProblem, problem_for
from ksub.exact.optimum import quick_certificate
from ksub.runtime.progress import clock

EVERY_KIND = [*KINDS, "labels", "own"]
LINEAR = ["cardinality", "partition", "knapsack", "labels"]


def part(kind, n, k, seed):
    """Return a constraint, and an independent test of a tuple of labels."""
    rng = np.random.default_rng(seed)
    if kind == "labels":
        sizes = rng.integers(0, n // 2 + 1, k).tolist()
        return ksub.LabelBudgets(sizes), lambda x: all(x.count(i + 1) <= sizes[i] for i in range(k))
    if kind == "own":
        return Own(allowed := random_conflicts(n, k, rng)), allowed
    found = case(kind, n, k, seed)
    return found.constraint, lambda x: found.feasible(support(x))


def joined(kinds, n, k, seed):
    (constraint, _), *others = parts = [part(x, n, k, seed + 50 * j) for j, x in enumerate(kinds)]
    for other, _ in others:
        constraint &= other
    return constraint, lambda x: all(allowed(tuple(x)) for _, allowed in parts)


PAIRS = [*combinations_with_replacement(EVERY_KIND, 2), ("labels", "knapsack", "partition")]


@pytest.mark.parametrize(("seed", "kinds"), list(enumerate(PAIRS)), ids=str)
def test_every_algorithm_is_feasible_and_the_optimum_exact(seed, kinds):
    n, k = 5, 2 + seed % 3 // 2
    f, value = objective(n, k, np.random.default_rng(seed))
    constraint, allowed = joined(kinds, n, k, seed)
    points = list(product(range(k + 1), repeat=n))
    assert [constraint.allows(np.array(x)) for x in points] == list(map(allowed, points))
    runs = check_every_entry(f, constraint, allowed, value)
    box = check_every_entry(ksub.Function(remembering(f), n, k), constraint, allowed, value)
    assert box[1].order == runs[1].order
    best = max(value(x) for x in points if allowed(x))
    assert quick_certificate(f, constraint, runs[0]).upper_bound >= best
    is_truncation = kinds[0] == "cardinality" and kinds[1] in KINDS[:4]
    assert bool(runs[2].guarantees) == constraint.is_matroid == is_truncation

    fixed = {1: int(runs[0].labels[1]), 3: 0}
    best = max(value(x) for x in points if allowed(x) and (x[1], x[3]) == (fixed[1], 0))
    assert ksub.optimum(f, constraint, fixed=fixed).value == best
    assert allowed(ksub.maximize(f, constraint, "best", seed=0, fixed=fixed).labels)


@pytest.mark.parametrize(
    ("seed", "kinds"), list(enumerate(2 * [*combinations_with_replacement(LINEAR, 2), LINEAR]))
)
def test_the_integer_program_and_the_annealer_under_linear_parts(seed, kinds):
    (f, value), n = objective(7, 2, np.random.default_rng(seed)), 7
    constraint, allowed = joined(kinds, n, 2, seed)
    best = max(value(x) for x in product(range(3), repeat=n) if allowed(x))
    problem = problem_for(f, constraint)
    assert isinstance(problem, CompiledProblem)
    *_, (labels, bound, optimal) = program_steps(f, constraint, np.zeros(n, int))
    assert optimal and allowed(labels) and f(labels) == best == pytest.approx(bound, abs=0.1)
    if len(problem.elements):
        *_, labels = anneal(problem, 0 * labels, clock() + 0.02, np.random.default_rng(0))
        assert allowed(labels)


def test_costs_of_very_different_scales_share_one_program():
    f = ksub.Modular([[w, 0] for w in range(101, 131)])
    large = ksub.Knapsack([10**15 + e for e in range(30)], 5 * 10**15 + 100)
    constraint = large & ksub.Knapsack([0.1] * 30, 0.6) & ksub.Cardinality(9)
    found = ksub.optimum(f, constraint)
    assert (found.value, found.proven) == (605, True) and constraint.allows(found.labels)


@pytest.mark.parametrize(("kind", "seed"), list(product(KINDS[:4], range(5))))
def test_a_bound_on_a_matroid_runs_the_papers_algorithm(kind, seed):
    f, matroid, value, feasible, _ = case(kind, 7, 2, seed)
    both = ksub.Cardinality(3) & matroid & ksub.Cardinality(2 + seed % 3)
    size = min(3, 2 + seed % 3)
    for name in "top2", "top2-greedy":
        wanted = mean(value, lambda s: len(s) <= size and feasible(s), 7, 2, name)
        assert ksub.expected_value(f, both, name, exact=True) == wanted
        fast, paper = (ksub.maximize(f, both, name, seed=seed, lazy=x) for x in (True, False))
        assert fast.order == paper.order and (fast.labels == paper.labels).all()
        assert fast.guarantee == pytest.approx(2**0.5 - 1)


def test_the_papers_algorithm_refuses_anything_else():
    f = ksub.Modular(np.ones((3, 2)))
    with pytest.raises(ValueError, match=r"Cardinality\(2\) & Knapsack.* is not known to be"):
        ksub.maximize(f, ksub.Cardinality(2) & ksub.Knapsack([1, 1, 1], 2))
    with pytest.raises(TypeError):
        ksub.Cardinality(2) & 3


@pytest.mark.parametrize("seed", range(12))
def test_the_greedy_ranks_by_the_stated_price_and_by_plain_gain(seed):
    rng, n = np.random.default_rng(seed), 9
    (f, value), (a, b) = objective(n, 2, rng), rng.integers(1, 9, (2, n))
    constraint = ksub.Knapsack(a, 16) & ksub.Knapsack(b, 32) & ksub.Cardinality(4)

    def greedy(price):
        x = (0,) * n
        while moves := [
            (e, y)
            for e, i in product(range(n), (1, 2))
            if not x[e] and constraint.allows(y := put(x, e, i))
        ]:
            x = max(moves, key=lambda move: float(value(move[1]) - value(x)) / price[move[0]])[1]
        return x

    wanted = max(greedy(a / 16 + b / 32 + 1 / 4), greedy(np.ones(n)), key=value)
    assert tuple(ksub.maximize(f, constraint, "greedy").labels) == wanted


def test_the_greedy_misses_neither_one_large_element_nor_many_small_ones():
    other = ksub.Knapsack([0] * 5, 1)
    for worth, cost, wanted in ([9, 1, 0, 0, 0], 0.01, 9), ([9, 8, 8, 8, 8], 0.25, 32):
        f, budget = ksub.Modular(np.c_[worth, worth]), ksub.Knapsack([1, *[cost] * 4], 1)
        assert ksub.maximize(f, budget & other, "greedy").value == wanted


def test_random_has_the_mean_that_is_computed():
    f, _ = objective(5, 2, rng := np.random.default_rng(2))
    constraint = ksub.LabelBudgets([1, 2]) & ksub.Knapsack([3, 1, 2, 2, 1], 5)
    values = [ksub.maximize(f, constraint, "random", seed=rng).value for _ in range(600)]
    wanted = ksub.expected_value(f, constraint, "random")
    assert np.mean(values) == pytest.approx(wanted, abs=4 * np.std(values) / 600**0.5)


def test_each_part_is_matched_by_name():
    f = ksub.Cut(nx.path_graph("abc"), 2)
    costs, groups = pd.Series({"c": 1, "b": 9, "a": 1}), pd.Series({"b": "x", "c": "y", "a": "z"})
    both = ksub.Knapsack(costs, 5) & ksub.PartitionMatroid(groups, {"x": 1, "y": 1, "z": 0})
    assert ksub.maximize(f, both, "best").to_frame().name.tolist() == ["c"]
