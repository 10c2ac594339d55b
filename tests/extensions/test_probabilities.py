"""Probabilities are matched to the right edges, or refused."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import ksub

PATH = [("b", "a"), ("a", "c")]
BY_EDGE = {("a", "c"): 0.0, ("b", "a"): 1.0}


def reach(graph, probabilities, labels):
    return round(ksub.influence(graph, probabilities, 5000, 0)(labels))


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph, nx.MultiGraph])
def test_probabilities_that_are_indexed_by_edge_go_by_edge(kind):
    series = pd.Series(BY_EDGE)
    for topics in [BY_EDGE] * 2, [series] * 2, pd.DataFrame({"news": series, "sport": series}):
        assert reach(kind(PATH), topics, [1, 0, 0]) == 2
    with pytest.raises(ValueError, match=r"no entry for the edge \('b', 'a'\)"):
        reach(kind(PATH), [series[:1]] * 2, [1, 0, 0])
    with pytest.raises(ValueError, match="for each topic.* one for each edge"):
        reach(kind(PATH), series, [1, 0, 0])


def test_probabilities_that_are_indexed_by_node_are_refused():
    with pytest.raises(ValueError, match="indexed by node"):
        reach(nx.cycle_graph("abc"), [pd.Series({"c": 0.0, "b": 1.0, "a": 0.5})] * 2, [1, 0, 0])


def test_each_direction_and_each_parallel_edge_may_have_its_own_probability():
    one_way = [{("b", "a"): 1, ("a", "b"): 0}] * 2
    assert [reach(nx.path_graph("ab"), one_way, s) for s in ([1, 0], [0, 1])] == [1, 2]
    assert reach(nx.MultiGraph([(0, 1)] * 2), [{(0, 1, 1): 1, (0, 1, 0): 0}] * 2, [1, 0]) == 2


def test_a_matrix_beside_numbered_nodes_in_another_order():
    graph = nx.DiGraph([(2, 0), (0, 1), (1, 3)])
    by_number = nx.to_numpy_array(graph, range(4))
    for form in np.array, sparse.csr_array:
        with pytest.raises(ValueError, match="another order"):
            reach(graph, [form(by_number)] * 2, [1, 0, 0, 0])
    advised = pd.DataFrame(by_number, range(4), range(4)).rename_axis(index="from", columns="to")
    for matrix in advised, nx.to_numpy_array(graph):
        assert reach(graph, [matrix] * 2, [1, 0, 0, 0]) == 4
    with pytest.raises(ValueError, match="another order"):
        reach(graph, [np.random.default_rng(0).random((4, 4))] * 2, [1, 0, 0, 0])


def test_one_matrix_is_not_taken_for_many_topics():
    cycle = nx.cycle_graph(4)
    for matrix in nx.to_scipy_sparse_array(cycle), nx.to_pandas_adjacency(cycle):
        with pytest.raises(ValueError, match="one matrix"):
            ksub.influence(cycle, matrix)
    for matrix in nx.to_numpy_array(cycle), nx.to_numpy_array(cycle).tolist():
        with pytest.raises(ValueError, match="4 topics, pass them in a dict"):
            ksub.influence(cycle, matrix, 10)
        assert ksub.influence(cycle, dict(zip("abcd", matrix, strict=True)), 10).k == 4
