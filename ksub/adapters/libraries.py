"""Graphs of networkx, igraph and rustworkx. We know them by their methods, and import none."""

import math
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple


class ForeignGraph(NamedTuple):
    """Another library's graph. Edge j joins two positions in `names`, and has `attributes[j]`."""

    names: list[Hashable]
    edges: list[tuple[int, int]]
    attributes: list[Mapping[Any, Any]]
    directed: bool


def foreign_graph(graph: Any) -> ForeignGraph:
    """Return the nodes and the edges, both in the library's own order."""
    if hasattr(graph, "get_edgelist"):
        return _from_igraph(graph)
    if hasattr(graph, "weighted_edge_list"):
        return _from_rustworkx(graph)
    position = {name: e for e, name in enumerate(graph)}
    rows = list(graph.edges(data=True))
    edges = [(position[u], position[v]) for u, v, _ in rows]
    return ForeignGraph(list(graph), edges, [data for *_, data in rows], graph.is_directed())


def _from_igraph(graph: Any) -> ForeignGraph:
    keys = [key for key in ("name", "_nx_name") if key in graph.vs.attributes()]
    names = _names(graph.vs[keys[0]] if keys else [], range(graph.vcount()))
    attributes: list[Any] = [{} for _ in range(graph.ecount())]
    for key in graph.es.attributes():
        for data, value in zip(attributes, graph.es[key], strict=True):
            if not _is_absent(value):
                data[key] = value
    return ForeignGraph(names, graph.get_edgelist(), attributes, graph.is_directed())


def _from_rustworkx(graph: Any) -> ForeignGraph:
    """A node or an edge carries one object. The nodes' numbers have gaps after a removal."""
    numbers = list(graph.node_indices())
    rows = list(graph.weighted_edge_list())
    keys = "__networkx_node__", "name"
    given = [
        next((node[key] for key in keys if key in node), None) if isinstance(node, dict) else node
        for node in graph.nodes()
    ]
    position = {number: e for e, number in enumerate(numbers)}
    edges = [(position[u], position[v]) for u, v, _ in rows]
    attributes = [_attributes_of(carried) for *_, carried in rows]
    return ForeignGraph(_names(given, numbers), edges, attributes, hasattr(graph, "in_degree"))


def _attributes_of(carried: Any) -> Mapping[Any, Any]:
    if not isinstance(carried, Mapping):
        carried = getattr(carried, "__dict__", None) or {"weight": carried}
    return {key: value for key, value in carried.items() if not _is_absent(value)}


def _is_absent(value: Any) -> bool:
    """igraph and rustworkx fill in None or NaN for an attribute that an edge lacks."""
    return value is None or (isinstance(value, float) and math.isnan(value))


def _names(given: list[Any], numbers: Any) -> list[Hashable]:
    """Return the `given` names if they tell all nodes apart, and else the nodes' numbers."""
    with suppress(TypeError):  # they cannot be hashed
        if len(set(given) - {None}) == len(numbers):
            return given
    return list(numbers)
