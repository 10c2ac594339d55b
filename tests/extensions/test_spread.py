"""The linear threshold model, against a forward simulation with real thresholds."""

import re

import networkx as nx
import numpy as np
import pytest

import ksub
from ksub.adapters.graph import as_graph
from ksub.command.cascades import fresh_reach


def forward(matrices, labels, runs, rng):
    """Return each run's reach. A node adopts once the adopters' weights reach its threshold."""
    anyone = np.zeros((runs, len(labels)), bool)
    for label, weights in enumerate(matrices, 1):
        threshold, active = 1 - rng.random(anyone.shape), np.tile(labels == label, (runs, 1))
        for _ in labels:
            active |= active @ weights >= threshold
        anyone |= active
    return anyone.sum(axis=1)


@pytest.mark.parametrize("seed", range(6))
def test_samples_and_fresh_runs_agree_with_the_forward_model(seed):
    rng, n = np.random.default_rng(seed), 9
    graph = as_graph(nx.gnm_random_graph(n, 22, seed, directed=seed % 2 == 0))
    chances, matrices = [], []
    for _ in range(2):
        weights, chance = np.zeros((n, n)), rng.random(graph.m)
        weights[tuple(graph.edges.T)] = chance
        weights = weights if graph.directed else weights + weights.T
        chances.append(chance / weights.sum(axis=0).max())
        matrices.append(weights / weights.sum(axis=0).max())
    labels = rng.permutation([1, 1, 2] + [0] * (n - 3))
    wanted = forward(matrices, labels, 40_000, rng).mean()
    f = ksub.influence(graph, chances, 60_000, seed, model="threshold")
    assert f(labels) == pytest.approx(wanted, abs=0.08)
    reach, half = fresh_reach(graph, np.array(chances), labels, 0.01, seed, model="threshold")
    assert reach == pytest.approx(wanted, abs=2 * half + 0.03)


def test_weights_add_up_where_cascades_do_not():
    graph = nx.DiGraph([("a", "c"), ("b", "c"), ("c", "c")])
    for model, reach in ("threshold", 3), ("cascade", 2.75):
        f = ksub.influence(graph, [0.5, 0.5], 50_000, 0, model=model)
        assert f([1, 0, 1]) == pytest.approx(reach, abs=0.02)


def test_the_advice_on_weights_above_1_works():
    star, weights = nx.star_graph(7), np.arange(1.0, 8)
    with pytest.raises(ValueError, match="into the node 0 sum to 3.5.*normalize") as error:
        ksub.influence(star, [0.5, 0.1], model="threshold")
    p = float(re.search(r"every edge to (\S+)", str(error.value))[1])
    assert ksub.influence(star, [p, p], 99, 0, model="threshold")([0] + [1] * 7) == pytest.approx(8)
    with pytest.raises(ValueError, match="divide all weights by 28"):
        ksub.influence(star, [weights, weights], model="threshold")
    matrix = nx.to_numpy_array(star)
    f = ksub.influence(star, [matrix / matrix.sum(axis=0)] * 2, 99, 0, model="threshold")
    assert f([1] + [0] * 7) == pytest.approx(8)
    with pytest.raises(ValueError, match="unknown model 'lt'; choose from 'cascade', 'threshold'"):
        ksub.influence(star, [0.1, 0.1], model="lt")
