"""Influence maximization with k topics."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from ksub import _checks
from ksub._jit import compiled
from ksub._progress import slices
from ksub._types import Flags, Floats, Ints, Seed
from ksub.graph import Graph, as_graph, square_matrix
from ksub.oracles.structured import Coverage


def influence(graph: Any, probabilities: Any, samples: int = 10_000, seed: Seed = None) -> Coverage:
    """Return the expected number of nodes that at least one of k topics reaches.

    Label i seeds topic i, which spreads by its own independent cascade. The estimate is the
    coverage of `samples` reverse-reachable sets; a reach of r nodes has a standard error of
    sqrt(r (n - r) / samples). An undirected edge carries influence both ways.

    `probabilities` has an entry for each topic: one number, a number for each edge in the order
    of `graph.edges`, an (n, n) matrix, or the name of an edge attribute.

    >>> influence([[0, 1], [0, 0]], [1.0, 0.0], samples=128, seed=0)([1, 0])
    2.0
    """
    network, samples = as_graph(graph, weight=None), _checks.whole("samples", samples, 1)
    if isinstance(probabilities, str) or not isinstance(probabilities, Iterable):
        raise TypeError(f"probabilities must have an entry for each topic, got {probabilities!r}")
    topics = list(probabilities)
    _checks.label_count(len(topics), "the number of topics in probabilities")
    chances = [_per_edge(f"probabilities[{i}]", p, graph, network) for i, p in enumerate(topics)]
    rng = _checks.generator(seed)
    roots = rng.integers(network.n, size=samples) if network.n else np.zeros(0, np.int64)
    covers = [_reverse_reachable(network, chance, roots, rng) for chance in chances]
    return Coverage(covers, np.full(len(roots), network.n / samples), names=network.names)


def _per_edge(name: str, given: Any, graph: Any, network: Graph) -> Floats:
    """Return the probabilities along the edges, and those back along them if undirected."""
    u, v = network.edges.T
    if sparse.issparse(given) or np.ndim(given) == 2:
        table = square_matrix(name, given)
        if table.shape[0] != network.n:
            raise ValueError(f"{name} has shape {table.shape}, but the graph has {network.n} nodes")
        both = np.array([table[u, v], table[v, u]]) if network.m else np.zeros((2, 0))
    else:
        if isinstance(given, str):
            given = _attribute(name, given, graph)
        along = _checks.numbers(name, given, signed=False)
        if along.shape not in ((), (network.m,)):
            raise ValueError(
                f"{name} has shape {along.shape}, but the graph has {network.m} edges; "
                "probabilities has one entry for each topic, and that a number for each edge"
            )
        both = np.broadcast_to(along, (2, network.m))
    higher = both.max(axis=0)
    _checks.refuse(name, higher, higher > 1, "a probability is at most 1")
    return both[0] if network.directed else both.ravel()


def _attribute(name: str, attribute: str, graph: Any) -> Floats:
    if hasattr(graph, "is_directed"):
        present = all(attribute in data for *_, data in graph.edges(data=True))
    else:
        present = attribute == "weight"
    if not present:
        raise ValueError(f"{name} is {attribute!r}, but not every edge has that attribute")
    return as_graph(graph, attribute).weights


def _reverse_reachable(
    network: Graph, chance: Floats, roots: Ints, rng: np.random.Generator
) -> sparse.csc_array:
    """Return the matrix whose column j marks the nodes whose cascade reaches `roots[j]`."""
    tails, heads = network.edges.T.astype(np.int64)
    if not network.directed:
        tails, heads = np.r_[tails, heads], np.r_[heads, tails]
    by_head = np.argsort(heads, kind="stable")
    start = np.searchsorted(heads[by_head], np.arange(network.n + 1))
    arcs, walk = (start, tails[by_head], chance[by_head]), compiled(_walk_back, allocates=True)
    seen, sizes = np.zeros(network.n, np.bool_), np.zeros(len(roots), np.int64)
    nodes = np.concatenate(
        [walk(*arcs, roots[a:b], rng, seen, sizes[a:b]) for a, b in slices(len(roots), "cascades")]
    )
    parts = np.ones(len(nodes)), nodes, np.r_[0, np.cumsum(sizes)]
    return sparse.csc_array(parts, shape=(network.n, len(roots)))


def _walk_back(
    start: Ints,
    tail: Ints,
    chance: Floats,
    roots: Ints,
    rng: np.random.Generator,
    seen: Flags,
    sizes: Ints,
) -> Ints:
    found = [0][:0]  # typed, yet empty
    for j in range(len(roots)):
        first = at = len(found)
        found.append(roots[j])
        seen[roots[j]] = True
        while at < len(found):
            for arc in range(start[found[at]], start[found[at] + 1]):
                if not seen[tail[arc]] and rng.random() < chance[arc]:
                    seen[tail[arc]] = True
                    found.append(tail[arc])
            at += 1
        for at in range(first, len(found)):
            seen[found[at]] = False
        sizes[j] = len(found) - first
    return np.array(found)
