"""`Modular`, `Cut` and `Coverage`, against their definitions."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from reference import is_k_submodular, objective
from scipy import sparse

import ksub
from ksub.adapters.graph import as_graph


@pytest.mark.parametrize("scores", [[[0.9, 0, 0], [0, 0, 1]], [[5, 3, 1], [2, 2, 4]]])
def test_similarities_are_not_coverage(scores):
    with pytest.raises(ValueError, match=r"such as (0.9|5),.*> 0"):
        ksub.Coverage([scores] * 2)
    assert ksub.Coverage([[[2, 0, 1], [0, 1, 0]]] * 2)([1, 0]) == 2  # a count is no score


@pytest.mark.parametrize("small", [np.int8, np.uint8])
def test_small_integers_do_not_overflow(small):
    repeated = sparse.coo_array((small([100] * 6), ([0, 0, 0, 1, 1, 1], [1, 1, 1, 0, 0, 0])))
    assert ksub.Cut(repeated, 2)([1, 2]) == 300
    assert ksub.Cut(nx.MultiGraph([(0, 1, {"weight": small(100)})] * 3), 2)([1, 2]) == 300
    assert ksub.Coverage(np.ones((2, 1, 3), small), small([100] * 3))([1]) == 300
    assert ksub.Modular(np.full((3, 2), 100, small))([1, 1, 1]) == 300
    assert not ksub.Knapsack(small([100] * 3), small(100)).allows([1, 1, 1])
    groups = np.minimum(np.arange(300), np.iinfo(small).max).astype(small)
    assert ksub.PartitionMatroid(groups, 1).rank(300) == np.iinfo(small).max + 1


@pytest.mark.parametrize("k", [2, 3])
def test_sum_of_structured_oracles_matches_the_definition(k):
    for seed in range(5):
        f, value = objective(4, k, np.random.default_rng(seed))
        assert all(f(x) == value(x) for x in product(range(k + 1), repeat=4))
        assert is_k_submodular(value, 4, k)


def test_cut_takes_every_form_of_graph():
    graph = nx.les_miserables_graph()
    labels = np.random.default_rng(0).integers(1, 3, len(graph))
    side = [name for name, label in zip(graph, labels, strict=True) if label == 1]
    forms = graph, nx.to_numpy_array(graph), nx.to_scipy_sparse_array(graph), as_graph(graph)
    assert {ksub.Cut(form, 2)(labels) for form in forms} == {
        nx.cut_size(graph, side, weight="weight")
    }
    assert ksub.Cut(graph, 2).names == list(graph)


def test_cut_adds_opposite_arcs_and_parallel_edges_and_ignores_loops():
    edges = [("a", "b", 1), ("b", "a", 2), ("a", "a", 50)]
    for graph in nx.DiGraph(), nx.MultiGraph():
        graph.add_weighted_edges_from(edges)
        assert [ksub.Cut(graph, 2)(x) for x in ([1, 2], [1, 0], [1, 1])] == [3, 1.5, 0]
