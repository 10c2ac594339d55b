"""Influence maximization with k topics."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from scipy import sparse

from ksub import _inputs
from ksub._inputs import Flags, Floats, Ints, Seed
from ksub.adapters.graph import Graph, as_graph, is_graph, square_matrix
from ksub.adapters.names import names_in
from ksub.engine.jit import compiled
from ksub.engine.objective import compressed
from ksub.engine.progress import slices
from ksub.oracles import Coverage

BYTES_PER_ENTRY = 28  # for a node in a sampled set, at the peak of building the oracle
PILOT = 128  # samples, from which the size of the others is foreseen


def influence(graph: Any, probabilities: Any, samples: int = 10_000, seed: Seed = None) -> Coverage:
    """Return the expected number of nodes that at least one of k topics reaches.

    Label i seeds topic i, which spreads by its own independent cascade. The estimate is the
    coverage of `samples` reverse-reachable sets; a reach of r nodes has a standard error of
    sqrt(r (n - r) / samples). Seeds that were chosen on these samples look better on them
    than they are. An undirected edge carries influence both ways. Raises ValueError early if the
    sets would not fit into memory.

    `probabilities` has an entry for each topic: one number, a number for each edge in the order
    of `graph.edges`, an (n, n) matrix, or the name of an edge attribute.

    >>> influence([[0, 1], [0, 0]], [1.0, 0.0], samples=128, seed=0)([1, 0])
    2.0
    """
    network, samples = as_graph(graph, weight=None), _inputs.whole("samples", samples, 1)
    if isinstance(probabilities, str) or not isinstance(probabilities, Iterable):
        raise TypeError(f"probabilities must have an entry for each topic, got {probabilities!r}")
    topics = list(probabilities)
    _inputs.label_count(len(topics), "the number of topics in probabilities")
    chances = [_per_edge(f"probabilities[{i}]", p, graph, network) for i, p in enumerate(topics)]
    rng = _inputs.generator(seed)
    if samples * network.n * len(topics) > 10_000_000:
        _check_memory(samples, entries_per_sample(network, chances))
    roots = rng.integers(network.n, size=samples) if network.n else np.zeros(0, np.int64)
    tails, heads = arcs(network)
    covers = [reachable(heads, tails, chance, network.n, roots, rng).T for chance in chances]
    named = is_graph(graph) or names_in(_inputs.index_of(graph))
    weights = np.full(len(roots), network.n / samples)
    return Coverage(covers, weights, names=network.names if named else None)


def arcs(network: Graph) -> tuple[Ints, Ints]:
    """Return the tails and heads of the edges, and then of the way back if they are undirected."""
    tails, heads = network.edges.T.astype(np.int64)
    return (tails, heads) if network.directed else (np.r_[tails, heads], np.r_[heads, tails])


def entries_per_sample(network: Graph, chances: list[Floats]) -> float:
    """Estimate the nodes in the sets of one sample, given each topic's chances along `arcs`."""
    rng, (tails, heads) = np.random.default_rng(0), arcs(network)
    roots = rng.integers(network.n, size=PILOT)
    return sum(reachable(heads, tails, p, network.n, roots, rng).nnz for p in chances) / PILOT


def _check_memory(samples: int, entries: float) -> None:
    free, each = psutil.virtual_memory().available, BYTES_PER_ENTRY * entries + 64
    for limit in "memory.max", "memory/memory.limit_in_bytes":  # a container's, such as Binder's
        with suppress(OSError, ValueError):
            free = min(free, int(Path("/sys/fs/cgroup", limit).read_text()))
    with suppress(AttributeError):  # only some systems have this limit
        if (allowed := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
            free = min(free, allowed - psutil.Process().memory_info().vms)
    if samples * each > free:
        raise ValueError(
            f"{samples:,} samples would need about {samples * each / 1e9:,.1f} GB of memory, and "
            f"{free / 1e9:.1f} GB are free: a sample holds about {entries:,.0f} nodes. Pass "
            f"samples={int(free / each / 2)} or fewer; large cascades need few samples"
        )


def _per_edge(name: str, given: Any, graph: Any, network: Graph) -> Floats:
    """Return the probabilities along the edges, and those back along them if undirected."""
    u, v = network.edges.T
    if sparse.issparse(given) or np.ndim(given) == 2:
        table = square_matrix(name, given, network.names)
        if table.shape[0] != network.n:
            raise ValueError(f"{name} has shape {table.shape}, but the graph has {network.n} nodes")
        both = np.array([table[u, v], table[v, u]]) if network.m else np.zeros((2, 0))
    else:
        if isinstance(given, str):
            given = _attribute(name, given, graph)
        along = _inputs.numbers(name, given, signed=False)
        if along.shape not in ((), (network.m,)):
            raise ValueError(
                f"{name} has shape {along.shape}, but the graph has {network.m} edges; "
                "probabilities has one entry for each topic, and that a number for each edge"
            )
        both = np.broadcast_to(along, (2, network.m))
    higher = both.max(axis=0)
    _inputs.refuse(name, higher, higher > 1, "a probability is at most 1")
    return both[0] if network.directed else both.ravel()


def _attribute(name: str, attribute: str, graph: Any) -> Floats:
    if hasattr(graph, "is_directed"):
        present = all(attribute in data for *_, data in graph.edges(data=True))
    else:
        present = attribute == "weight"
    if not present:
        raise ValueError(f"{name} is {attribute!r}, but not every edge has that attribute")
    return as_graph(graph, attribute).weights


def reachable(
    tails: Ints, heads: Ints, chance: Floats, n: int, roots: Ints, rng: np.random.Generator
) -> sparse.csr_array:
    """Return the matrix whose row j marks the nodes that a cascade from `roots[j]` reaches."""
    by_tail = np.argsort(tails, kind="stable")
    ways = np.searchsorted(tails[by_tail], np.arange(n + 1)), heads[by_tail], chance[by_tail]
    seen, sizes = np.zeros(n, np.bool_), np.zeros(len(roots), np.int64)
    walk = compiled(_walk, len(tails) * len(roots) / 100, allocates=True)
    pieces = slices(len(roots), "cascades")
    nodes = np.concatenate(
        [walk(*ways, roots[a:b], rng, seen, sizes[a:b]).astype(np.int32) for a, b in pieces]
    )
    return compressed(np.ones(len(nodes), np.bool_), nodes, np.r_[0, np.cumsum(sizes)], n)


def _walk(
    start: Ints,
    head: Ints,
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
                if not seen[head[arc]] and rng.random() < chance[arc]:
                    seen[head[arc]] = True
                    found.append(head[arc])
            at += 1
        for at in range(first, len(found)):
            seen[found[at]] = False
        sizes[j] = len(found) - first
    return np.array(found)
