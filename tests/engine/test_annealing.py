"""Annealing finds true solutions."""

import itertools

import networkx as nx
import numpy as np
import pytest
from reference import case

import ksub
from ksub.engine import annealing
from ksub.engine.problem import problem_for
from ksub.exact.enumeration import tabulate


def brute_force(f, constraint):
    table = tabulate(f)
    order = np.argsort(-table, axis=None)
    return next(table.flat[j] for j in order if constraint.allows(np.unravel_index(j, table.shape)))


@pytest.mark.parametrize("kind", ["cardinality", "partition", "graphic", "knapsack", "labels"])
def test_annealing_finds_the_optimum_from_nothing(kind, monkeypatch):
    ticks = itertools.count()  # a clock that counts calls, so that speed does not matter
    monkeypatch.setattr(annealing, "clock", lambda: next(ticks) / 1000)
    for seed in range(5):
        f, constraint, *_ = case(kind.replace("labels", "cardinality"), 7, 2 + seed % 2, seed)
        constraint = ksub.LabelBudgets([2, 1, 3][: f.k]) if kind == "labels" else constraint
        problem, rng = problem_for(f, constraint), np.random.default_rng(0)
        if problem.rank:
            *_, labels = annealing.anneal(problem, np.zeros(7, int), annealing.clock() + 0.304, rng)
            assert constraint.allows(labels) and f(labels) == brute_force(f, constraint)


def test_annealing_fills_a_knapsack_and_beats_local_search_on_hubs(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(annealing, "clock", lambda: next(ticks) / 100)
    rng = np.random.default_rng(0)
    f, costs = ksub.Cut(nx.barabasi_albert_graph(300, 8, seed=0), 3), rng.integers(1, 11, 300)
    knapsack = ksub.Knapsack(costs, 500)
    start = ksub.maximize(f, knapsack, "best", seed=0)
    *_, labels = annealing.anneal(
        problem_for(f, knapsack), start.labels, annealing.clock() + 200, rng
    )
    assert 495 <= costs @ (labels > 0) <= 500 and f(labels) > start.value
