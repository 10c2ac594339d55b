"""`influence`, against forward simulation."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import ksub
from ksub.adapters.graph import as_graph
from ksub.applications import cascades
from ksub.applications.cascades import simulate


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
