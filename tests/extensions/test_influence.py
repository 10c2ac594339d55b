"""`influence`, against forward simulation."""

import re

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import ksub
from ksub.adapters.graph import as_graph
from ksub.command import cascades
from ksub.experiments import budget_curves
from ksub.extensions import influence


def simulate(graph, probabilities, labels, runs, seed):
    """Return how many nodes each run reaches, with every arc drawn in advance."""
    rng = np.random.default_rng(seed)
    tails, heads = graph.edges.T
    if not graph.directed:
        tails, heads = np.r_[tails, heads], np.r_[heads, tails]
    reach = np.zeros(runs)
    for run in range(runs):
        anyone = np.zeros(graph.n, bool)
        for label, chance in enumerate(probabilities, 1):
            live = rng.random(len(tails)) < np.tile(chance, len(tails) // np.size(chance))
            active = labels == label
            while len(new := heads[live & active[tails] & ~active[heads]]):
                active[new] = True
            anyone |= active
        reach[run] = anyone.sum()
    return reach


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph])
def test_influence_agrees_with_forward_simulation(kind):
    rng = np.random.default_rng(0)
    graph = kind(nx.gnm_random_graph(25, 60, seed=1, directed=True))
    chances = rng.random((3, graph.number_of_edges())) * [[0.5], [0.2], [0.3]]
    f = ksub.influence(graph, chances, 40_000, 0)
    for labels in rng.integers(1, 4, (3, 25)) * (rng.random((3, 25)) < 0.2):
        reach = simulate(as_graph(graph), chances, labels, 2000, 1)
        assert f(labels) == pytest.approx(reach.mean(), abs=4 * np.hypot(stats.sem(reach), 0.0625))


def test_influence_on_a_path_by_hand_in_every_form():
    graph = nx.DiGraph([(0, 1, {"p": 0.5}), (1, 2, {"p": 0.2})])
    for first in [0.5, 0.2], "p", nx.to_numpy_array(graph, weight="p"):
        f = ksub.influence(graph, [first, 0.6], 100_000, 0)
        assert f([1, 0, 0]) == pytest.approx(1 + 0.5 + 0.1, abs=0.02)
        assert f([1, 2, 0]) == pytest.approx(2 + 1 - 0.9 * 0.4, abs=0.02)
        assert f([0, 0, 2]) == pytest.approx(1, abs=0.02)


def test_influence_refuses_early_what_cannot_fit():
    with pytest.raises(ValueError, match=r"GB of memory.*Pass samples=\d+ or fewer"):
        ksub.influence(nx.path_graph(300), [1.0, 1.0], samples=10**12)


def test_the_samples_follow_the_error_and_the_reach_is_fresh():
    star, labels = as_graph(nx.star_graph(200)), np.eye(201, dtype=int)[0]
    topics = np.full((2, star.m), 0.1)
    mean, half = cascades.fresh_reach(star, topics, labels, 0.02, 0)
    assert half <= 0.01 * mean and mean == pytest.approx(1 + 200 * 0.1, abs=2 * half)
    samples, error = cascades.samples_for(star, topics, ksub.Cardinality(1), 0.05, 0)
    assert samples == pytest.approx((1.96 / 0.05) ** 2 * (201 - 21) / 21, rel=0.2) and error <= 0.05


SPARSE = nx.fast_gnp_random_graph(300, 4 / 300, seed=0)
TEN = ksub.Cardinality(10)


def true_reach(chance, labels):
    return simulate(as_graph(SPARSE), [chance] * 2, labels, 1500, 1).mean()


@pytest.mark.parametrize("chance", [0.001, 0.1, 0.5])
def test_by_default_a_reach_is_within_a_tenth(chance):
    f = ksub.influence(SPARSE, [chance] * 2, seed=0)
    for algorithm, size in ("greedy", 1), ("greedy", 10), ("greedy", 100), ("random", 3):
        run = ksub.maximize(f, ksub.Cardinality(size), algorithm, seed=0)
        assert run.value == pytest.approx(true_reach(chance, run.labels), rel=0.1)


@pytest.fixture
def coarse(monkeypatch):
    """The default on a small graph, as it would be on one that is a thousand times as large."""
    monkeypatch.setattr(influence, "LEAST_SAMPLES", 300)
    monkeypatch.setattr(influence, "MOST_SAMPLES", 300)
    return ksub.influence(SPARSE, {"a": 0.05, "b": 0.05}, seed=0)


def chosen_on(f):
    return ksub.maximize(f, TEN, lambda f, c, _: ksub.maximize(f, c, "greedy"))


TURNED = ksub.Modular(np.zeros((300, 2)), names=range(299, -1, -1), label_names="ba")
REPORTS = {
    "maximize": lambda f: ksub.maximize(f, TEN, "greedy"),
    "fixed": lambda f: ksub.maximize(f, TEN, "best", seed=0, fixed={0: 1}),
    "an algorithm of the user's": chosen_on,
    "optimum": lambda f: ksub.optimum(f, TEN, time_limit=0.2),
    "expected_value": lambda f: ksub.expected_value(f, ksub.Cardinality(1)),
    "a value": lambda f: f((f.gains([0] * 300)[:, 0] > 2) * 1),
    "explain": lambda f: ksub.explain(f, (f.gains([0] * 300)[:, 0] > 2) * 1),
    "a sum": lambda f: ksub.maximize(TURNED + f + TURNED, TEN, "greedy"),
    "curves": lambda f: budget_curves(f, {10: TEN}, ["greedy"]),
}


@pytest.mark.parametrize("report", REPORTS.values(), ids=REPORTS)
def test_a_reach_that_new_cascades_do_not_confirm_is_never_reported(coarse, report):
    with pytest.raises(ValueError, match=r"in new cascades.*pass samples=\d+$"):
        report(coarse)


def test_the_advised_samples_are_enough(coarse):
    with pytest.raises(ValueError) as refusal:
        ksub.maximize(coarse, TEN, "greedy")
    samples = int(re.search(r"samples=(\d+)", str(refusal.value))[1])
    run = ksub.maximize(ksub.influence(SPARSE, [0.05] * 2, samples, 0), TEN, "greedy")
    assert run.value == pytest.approx(true_reach(0.05, run.labels), rel=0.1)


def test_samples_that_are_passed_keep_their_seeded_results():
    f = ksub.influence(nx.karate_club_graph(), [0.1, 0.2], 10_000, 0)
    assert ksub.maximize(f, TEN, "greedy").value == pytest.approx(21.7362)
