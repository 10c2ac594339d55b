"""Graphs as arrays, from the three forms that users have: a file, a library's graph, a matrix."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ksub import checks
from ksub.adapters.libraries import foreign_graph
from ksub.adapters.tables import nodes_of, square_matrix
from ksub.checks import Floats, Ints
from ksub.naming import Axis, is_frame, is_graph


@dataclass(frozen=True, eq=False)
class Graph:
    """What `read_graph` returns. Row j of `edges` holds two positions in `names`.

    `may_be_directed` says that it was read as undirected from a file that leaves this open.
    `topics` has a row of probabilities for each topic, if they were asked for and the file has
    them. `reading` says what was taken for the header, the ends, the weight and the direction.
    """

    names: list[Hashable]
    edges: Ints
    weights: Floats
    directed: bool = False
    may_be_directed: bool = False
    topics: Floats | None = None
    reading: str = ""

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.names)

    @property
    def m(self) -> int:
        """The number of edges, or of arcs if the graph is directed."""
        return len(self.edges)

    def adjacency(self) -> sparse.csr_array:
        """Return the (n, n) matrix of weights, which is symmetric unless the graph is directed."""
        u, v = self.edges.T
        w = np.asarray(self.weights, np.float64)
        if not self.directed:
            back = u != v
            u, v, w = np.r_[u, v[back]], np.r_[v, u[back]], np.r_[w, w[back]]
        return sparse.csr_array((w, (u, v)), shape=(self.n, self.n))

    def to_networkx(self) -> Any:
        """Return the same graph for networkx, under the same names."""
        import networkx as nx

        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.names)
        rows = zip(self.edges.tolist(), self.weights.tolist(), strict=True)
        graph.add_weighted_edges_from((self.names[u], self.names[v], w) for (u, v), w in rows)
        return graph

    def __repr__(self) -> str:
        return f"Graph({self.n} nodes, {self.m} {'arcs' if self.directed else 'edges'})"


def check_weight(weight: str | None, attributes: list[str] | None = None) -> None:
    """Refuse the name of an attribute that no edge has; only the default may be absent."""
    if weight not in (None, "weight"):
        known = ["weight"] if attributes is None else attributes
        raise ValueError(
            f"weight is {weight!r}, but no edge has that attribute; "
            f"the edges have {', '.join(map(repr, known)) or 'none'}, and None gives weights of 1"
        )


def as_graph(graph: Any, weight: str | None = "weight") -> Graph:
    """Convert any of the three forms. A matrix gives an arc for each entry that is not 0."""
    if isinstance(graph, Graph):
        check_weight(weight)
        weights = np.ones(graph.m) if weight is None else graph.weights
        result = Graph(graph.names, graph.edges, weights, graph.directed)
    elif is_graph(graph):
        names, pairs, attributes, directed = foreign_graph(graph)
        if pairs and not any(weight in data for data in attributes):
            check_weight(weight, sorted({str(key) for data in attributes for key in data}))
        try:
            weights = np.array([data.get(weight, 1) for data in attributes], np.float64)
        except (TypeError, ValueError) as error:
            raise ValueError(f"the edge attribute {weight!r} must be a number: {error}") from None
        result = Graph(names, np.array(pairs, np.int64).reshape(-1, 2), weights, directed)
    else:
        entries = square_matrix("graph", graph).tocoo()
        edges = np.column_stack([entries.row, entries.col])
        names = list(nodes_of(graph) or range(entries.shape[0]))
        return Graph(names, edges, entries.data, directed=True)
    for j in np.flatnonzero(~np.isfinite(weights) | (weights < 0)):
        u, v = (result.names[end] for end in result.edges[j])
        raise ValueError(
            f"the edge ({u!r}, {v!r}) has weight {weights[j]}; "
            "edge weights must be finite and not negative"
        )
    return result


def undirected_edges(graph: Any, weight: str | None) -> tuple[sparse.csr_array, Axis]:
    """Return the symmetric matrix of a graph, in which opposite arcs add up, and its nodes."""
    if is_frame(graph):
        return checks.symmetric(square_matrix("graph", graph), weight), nodes_of(graph)
    graph = as_graph(graph, weight)
    edges = graph.adjacency()
    return edges + edges.T if graph.directed else edges, graph.names


def compressed(data: Any, columns: Ints, start: Ints, width: int) -> sparse.csr_array:
    """Return a matrix that shares the 32-bit `columns`, where scipy would copy them to 64 bits."""
    start = start.astype(np.int32 if start[-1] < 2**31 else np.int64)
    return sparse.csr_array((data, columns.view(np.int32), start), shape=(len(start) - 1, width))
