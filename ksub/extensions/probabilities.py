"""Matches the probabilities of `influence`, in each of their forms, to the edges of a graph."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from ksub import checks
from ksub.adapters.graph import Graph, as_graph
from ksub.adapters.libraries import foreign_graph
from ksub.adapters.tables import columns_of, square_matrix
from ksub.checks import Floats
from ksub.naming import (
    Axis,
    Keys,
    adopt_names,
    for_each_label,
    has_index,
    has_names,
    is_frame,
    is_graph,
    matching_key,
    order_of,
    rows_of,
)

_ONE_FOR_EACH_TOPIC = "probabilities must have an entry for each topic, as in [p, p] for two"


def edge_chances(
    probabilities: Any, graph: Any, network: Graph, label_names: Any = None
) -> tuple[list[Floats], Axis]:
    """Return each topic's probabilities, and the topics' names.

    The probabilities are those along the edges, and then back along them if undirected.
    """
    topics, names = _topics(probabilities, network)
    k = checks.label_count(len(topics), "the number of topics in probabilities")
    order, names = adopt_names("probabilities", names, label_names, k)
    both = [_both_ways(f"probabilities[{i}]", topics[i], graph, network) for i in order]
    return [chances[0] if network.directed else chances.ravel() for chances in both], names


def _topics(probabilities: Any, network: Graph) -> tuple[list[Any], Axis]:
    """Return the entry of each topic, and the names that the entries come with."""
    if is_frame(probabilities):
        if not _is_by_edge(probabilities):
            raise ValueError(
                "the columns of probabilities cannot be read as topics unless its rows are indexed "
                "by edge, as after pandas' set_index(['source', 'target']); and if it is one "
                f"matrix, {_ONE_FOR_EACH_TOPIC}"
            )
        return [column for _, column in probabilities.items()], columns_of(probabilities)
    if isinstance(probabilities, str) or not isinstance(probabilities, Iterable):
        raise TypeError(f"{_ONE_FOR_EACH_TOPIC}, got {probabilities!r}")
    if _is_by_edge(probabilities):
        raise ValueError(f"{_ONE_FOR_EACH_TOPIC}, but it has one for each edge")
    topics, names = for_each_label("probabilities", probabilities)
    if not isinstance(probabilities, Mapping):
        _refuse_one_matrix(probabilities, topics, network)
    own = [getattr(topic, "name", topic) for topic in topics]  # of an attribute, or of a Series
    are_names = all(isinstance(name, str) for name in own) and len(set(own)) == len(own)
    if are_names and not has_names(names):
        return topics, Keys(own)
    return topics, names


def _refuse_one_matrix(probabilities: Any, topics: list[Any], network: Graph) -> None:
    """With as many edges as nodes, the rows of an (n, n) matrix would pass for n topics."""
    n = network.n
    is_array = getattr(probabilities, "shape", None) == (network.n, network.n)
    if not is_array and not (len(topics) == n and all(np.shape(row) == (n,) for row in topics)):
        return
    if is_array and (n != network.m or not isinstance(probabilities, np.ndarray)):
        raise ValueError(f"{_ONE_FOR_EACH_TOPIC}, but it is one matrix")
    if n == network.m and (is_array or _lies_on_edges(sparse.csr_array(np.array(topics)), network)):
        raise ValueError(
            f"{_ONE_FOR_EACH_TOPIC}, and this could be one topic's matrix; if its rows are {n} "
            "topics, pass them in a dict, under their names"
        )


def _both_ways(name: str, given: Any, graph: Any, network: Graph) -> Floats:
    """Return two rows: the probabilities along the edges, and those back along them."""
    if sparse.issparse(given) or np.ndim(given) == 2:
        return _from_matrix(name, given, network)
    if _is_by_edge(given):
        return _from_pairs(name, given, graph, network)
    is_named = has_index(given) and given.index.dtype.kind not in "iu"
    if is_named and set(given.index) == set(network.names):
        raise ValueError(f"{name} is indexed by node; index it by edge, as in {{(u, v): chance}}")
    order_of(name, rows_of(given), "graph.edges", None)  # refuses a shuffled index
    if isinstance(given, str):
        given = _attribute(name, given, graph)
    along = checks.numbers(name, given, signed=False)
    if along.shape not in ((), (network.m,)):
        raise ValueError(
            f"{name} has shape {along.shape}, but the graph has {network.m} edges; "
            "probabilities has one entry for each topic, and that a number for each edge"
        )
    return np.broadcast_to(along, (2, network.m))


def _attribute(name: str, attribute: str, graph: Any) -> Floats:
    if is_graph(graph) and not isinstance(graph, Graph):
        present = all(attribute in data for data in foreign_graph(graph).attributes)
    else:
        present = attribute == "weight"
    if not present:
        raise ValueError(f"{name} is {attribute!r}, but not every edge has that attribute")
    return as_graph(graph, attribute).weights


def _is_by_edge(given: Any) -> bool:
    """Tell whether `given` is a dict or a pandas object whose keys are pairs of nodes."""
    keys = given if isinstance(given, Mapping) else given.index if has_index(given) else None
    return keys is not None and isinstance(next(iter(keys), None), tuple)


def _from_pairs(name: str, given: Any, graph: Any, network: Graph) -> Floats:
    """Look up each edge. An undirected one may be given in either direction, or in both."""
    table = {tuple(map(matching_key, edge)): chance for edge, chance in given.items()}
    if len(table) < len(given):
        raise ValueError(f"{name} has two entries for one edge; keep one, or pass a plain array")
    edges = [(network.names[u], network.names[v]) for u, v in network.edges.tolist()]
    if len(next(iter(table))) == 3 and hasattr(graph, "new_edge_key"):  # a networkx multigraph
        edges = list(graph.edges(keys=True))
    rows = []
    for edge in edges:
        u, v, *key = map(matching_key, edge)
        along = table.get((u, v, *key))
        back = table.get((v, u, *key))
        if along is None and (back is None or network.directed):
            raise ValueError(f"{name} is indexed by edge, but has no entry for the edge {edge}")
        rows.append([back if along is None else along, along if back is None else back])
    return checks.numbers(name, rows, signed=False).reshape(-1, 2).T


def _from_matrix(name: str, given: Any, network: Graph) -> Floats:
    table = square_matrix(name, given, network.names)
    if table.shape[0] != network.n:
        raise ValueError(f"{name} has shape {table.shape}, but the graph has {network.n} nodes")
    chances = _at_edges(table, network)
    if is_frame(given) or not all(str(x).isdecimal() for x in network.names):
        return chances
    # The nodes are numbers, so the matrix may list them by number, and not as the graph does.
    place = np.argsort(np.argsort([int(str(x)) for x in network.names]))
    by_number = table[place][:, place]
    fits = _lies_on_edges(table, network)
    fits_by_number = _lies_on_edges(by_number, network)
    if np.array_equal(chances, _at_edges(by_number, network)) or (fits and not fits_by_number):
        return chances
    raise ValueError(
        f"{name} could be matched by position or by number, as the graph's nodes are numbers in "
        f"another order, {str(network.names[:3])[:-1]}, ...]; to say which row is which node, pass "
        "pd.DataFrame(matrix, nodes, nodes).rename_axis(index='from', columns='to')"
    )


def _at_edges(table: sparse.csr_array, network: Graph) -> Floats:
    u, v = network.edges.T
    return np.array([table[u, v], table[v, u]]) if network.m else np.zeros((2, 0))


def _lies_on_edges(table: sparse.csr_array, network: Graph) -> bool:
    """Tell whether every entry that is not 0 belongs to an edge."""
    return table.multiply(network.adjacency()).count_nonzero() == table.count_nonzero()
