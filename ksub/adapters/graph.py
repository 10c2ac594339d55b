"""Graphs as arrays, from the three forms that users have: a file, a library's graph, a matrix."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ksub._inputs import Floats, Ints, matrix
from ksub.adapters.libraries import ends_of, foreign_graph, is_foreign, is_view
from ksub.adapters.names import Axis, columns_of, is_frame, leading, order_of, rows_of
from ksub.adapters.symmetry import symmetric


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
        (u, v), w = self.edges.T, np.asarray(self.weights, np.float64)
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


def is_graph(graph: Any) -> bool:
    """Tell a `Graph` or another library's graph from a bare matrix."""
    return isinstance(graph, Graph) or is_foreign(graph)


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


def nodes_of(table: Any) -> Axis:
    """Return the axis of a square matrix. Names on one of its sides hold for the other too."""
    return leading([rows_of(table), columns_of(table)])


def square_matrix(name: str, values: Any, names: Axis = None) -> sparse.csr_array:
    """Return a checked adjacency matrix; a DataFrame is put in the order of `names`."""
    result = matrix(name, values)
    if result.shape[0] != result.shape[1]:
        raise ValueError(f"{name} must be a square matrix, got shape {result.shape}")
    if (nodes := nodes_of(values)) is None:
        return result
    if (order := order_of(f"{name}.columns", columns_of(values), "its index", nodes)) is not None:
        result = result[:, order]
    order = order_of(name, nodes, "the graph", names or nodes)
    return result if order is None else result[order][:, order]


def undirected_edges(graph: Any, weight: str | None) -> tuple[sparse.csr_array, Any]:
    """Return the symmetric matrix of any of the three forms, and the axis of its nodes."""
    if not is_graph(graph):
        if weight not in ("weight", None):
            raise ValueError(f"weight is {weight!r}, but a matrix has only 'weight'")
        edges = symmetric(square_matrix("graph", graph))
        return edges if weight else edges.sign(), nodes_of(graph)
    graph = as_graph(graph, weight)
    edges = graph.adjacency()
    return edges + edges.T if graph.directed else edges, graph.names


def pairs_in(edges: Any) -> list[Any]:
    """Return the entries of a list, the rows of a DataFrame, or the ends of a view's edges."""
    if is_view(edges):
        return list(map(ends_of, edges))
    return list(np.asarray(edges) if is_frame(edges) else edges)


def largest_forest(edges: Ints, nodes: int) -> int:
    """Count the edges that join two trees when they are added in turn, as Kruskal does."""
    if len(edges) > 2000:  # each tree has one node more than it has edges
        graph = sparse.coo_array((np.ones(len(edges)), edges.T), (nodes, nodes))
        return nodes - sparse.csgraph.connected_components(graph, False)[0]
    from scipy.cluster.hierarchy import DisjointSet  # slow to load

    trees = DisjointSet(edges.ravel().tolist())
    return sum(trees.merge(u, v) for u, v in edges.tolist())
