"""Graphs of igraph and rustworkx give what the same graph of networkx gives.

We depend on neither. Small stand-ins always run, and the real libraries where they are installed.
"""

from itertools import product
from types import SimpleNamespace

import networkx as nx
import pytest

import ksub


class Columns(dict):
    attributes = dict.keys


def like_igraph(graph):
    names, rows = list(graph), list(graph.edges(data=True))
    return SimpleNamespace(
        vs=Columns(name=names),
        es=Columns({key: [data.get(key) for *_, data in rows] for key in ("weight", "p")}),
        vcount=lambda: len(names),
        ecount=lambda: len(rows),
        get_edgelist=lambda: [(names.index(u), names.index(v)) for u, v, _ in rows],
        is_directed=graph.is_directed,
    )


def like_rustworkx(graph):
    number = {name: 2 * j for j, name in enumerate(graph)}  # with gaps, as after removals
    rows = [(number[u], number[v], data) for u, v, data in graph.edges(data=True)]
    methods = {"node_indices": number.values, "nodes": number.keys, "weighted_edge_list": rows.copy}
    return SimpleNamespace(**methods, **{"in_degree": None} if graph.is_directed() else {})


CONVERTERS = [
    like_igraph,
    like_rustworkx,
    lambda graph: pytest.importorskip("igraph").Graph.from_networkx(graph),
    lambda graph: pytest.importorskip("rustworkx").networkx_converter(graph, keep_attributes=True),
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
    igraph = pytest.importorskip("igraph")
    graph = igraph.Graph.TupleList([("x", "y", 4), ("y", "z", 1)], weights=True)
    assert (ksub.Cut(graph, 2).names, ksub.Cut(graph, 2)([1, 2, 2])) == (["x", "y", "z"], 4)
    assert ksub.Cut(igraph.Graph.Ring(3), 2).names == [0, 1, 2]
    assert not ksub.GraphicMatroid(igraph.Graph.Ring(3).es).allows([1, 1, 1])


def test_a_rustworkx_graph_may_carry_bare_weights_and_lack_some_numbers():
    graph = pytest.importorskip("rustworkx").PyGraph()
    graph.add_nodes_from([None] * 4)
    graph.add_edges_from([(0, 1, 9.0), (0, 2, 4), (2, 3, None)])
    graph.remove_node(1)
    assert (ksub.Cut(graph, 2).names, ksub.Cut(graph, 2)([1, 2, 1])) == ([0, 2, 3], 5)
    assert ksub.GraphicMatroid(graph.weighted_edge_list()).allows([1, 1])
