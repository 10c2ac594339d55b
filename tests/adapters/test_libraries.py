"""Graphs of igraph and rustworkx give what the same graph of networkx gives."""

import math
from itertools import product

import igraph
import networkx as nx
import pytest
import rustworkx

import ksub

CONVERTERS = [
    igraph.Graph.from_networkx,
    lambda graph: rustworkx.networkx_converter(graph, keep_attributes=True),
]


def values(f):
    return f.names, [f(x) for x in product(range(3), repeat=f.n)]


@pytest.mark.parametrize("convert", CONVERTERS)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_every_entrance_takes_them(convert, kind):
    graph = kind()
    graph.add_nodes_from("dabc")
    graph.add_edge("d", "a", weight=2, p=0.5)
    graph.add_edge("a", "b", p=0.25)
    graph.add_edge("b", "a", weight=3, p=1.0)
    other, by_edge = convert(graph), {("d", "a"): 1, ("a", "b"): 0.5, ("b", "a"): 0.5}
    for weight in "weight", "p", None:
        assert values(ksub.Cut(other, 2, weight=weight)) == values(
            ksub.Cut(graph, 2, weight=weight)
        )
    ours, theirs = (ksub.influence(x, ["p", by_edge], 200, seed=0) for x in (graph, other))
    assert values(theirs) == values(ours)
    with pytest.raises(ValueError, match="no edge has that attribute"):
        ksub.Cut(other, 2, weight="length")
    with pytest.raises(ValueError, match="not every edge"):
        ksub.influence(other, ["length"] * 2)


def test_an_igraph_is_named_by_its_attribute_name():
    graph = igraph.Graph.TupleList([("x", "y", 4), ("y", "z", 1)], weights=True)
    assert (ksub.Cut(graph, 2).names, ksub.Cut(graph, 2)([1, 2, 2])) == (["x", "y", "z"], 4)
    assert ksub.Cut(igraph.Graph.Ring(3), 2).names == [0, 1, 2]
    assert not ksub.GraphicMatroid(igraph.Graph.Ring(3).es).allows([1, 1, 1])


def test_a_rustworkx_graph_may_carry_bare_weights_and_lack_some_numbers():
    graph = rustworkx.PyGraph()
    graph.add_nodes_from([None] * 4)
    graph.add_edges_from([(0, 1, 9.0), (0, 2, 4), (2, 3, None)])
    graph.remove_node(1)
    assert (ksub.Cut(graph, 2).names, ksub.Cut(graph, 2)([1, 2, 1])) == ([0, 2, 3], 5)
    assert ksub.GraphicMatroid(graph.weighted_edge_list()).allows([1, 1])


def with_a_gap():
    return igraph.Graph.TupleList([("a", "b", 4), ("b", "c", None), ("c", "d", 0.5)], weights=True)


@pytest.mark.parametrize(
    ("suffix", "read"),
    [
        ("gml", igraph.read),
        ("graphml", igraph.read),
        ("graphml", lambda path: rustworkx.read_graphml(path)[0]),
        ("gml", ksub.read_graph),
        ("graphml", ksub.read_graph),
    ],
)
def test_an_edge_that_lacks_its_weight_in_a_file_has_the_weight_1(tmp_path, suffix, read):
    with_a_gap().write(path := str(tmp_path / f"g.{suffix}"))
    meant = nx.Graph([("a", "b", {"weight": 4}), ("b", "c"), ("c", "d", {"weight": 0.5})])
    assert values(ksub.Cut(read(path), 2)) == values(ksub.Cut(meant, 2))


def test_nan_marks_a_missing_attribute_but_not_in_networkx():
    graph = rustworkx.PyGraph()
    graph.add_nodes_from([*"abc"])
    graph.add_edges_from([(0, 1, math.nan), (1, 2, {"weight": math.nan, "p": 1}), (0, 2, 3)])
    assert ksub.Cut(graph, 3)([1, 2, 3]) == 5
    (other := with_a_gap()).es["p"] = [0.5, math.nan, 0.5]
    with pytest.raises(ValueError, match="not every edge"):
        ksub.influence(other, ["p", "p"])
    with pytest.raises(ValueError, match="has weight nan"):
        ksub.Cut(nx.Graph([(0, 1, {"weight": math.nan})]), 2)
