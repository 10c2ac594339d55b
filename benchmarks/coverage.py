"""Closed-neighbourhood coverage: beside the peers, and as a black box."""

import time
from collections.abc import Iterator
from importlib.util import find_spec

import networkx as nx
import numpy as np
from scipy import sparse

import ksub
from benchmarks.measure import Row, check_comparable, show, timed
from ksub.adapters.graph import Graph, as_graph
from ksub.checks import Ints

SELECTED = 1000


def neighbourhoods(graph: Graph) -> sparse.csr_array:
    """Return the 0/1 matrix in which each node covers itself and its neighbours."""
    return ((graph.adjacency() + sparse.eye_array(graph.n)) > 0).astype(float).tocsr()


def beside_peers(graph: Graph) -> Iterator[Row]:
    """Select 1,000 nodes, with a second label that covers nothing."""
    covers = neighbourhoods(graph)
    bound = ksub.Cardinality(min(SELECTED, graph.n))
    built, f = timed(lambda: ksub.Coverage([covers, sparse.csr_array(covers.shape)]))
    yield Row("Coverage: building the oracle", show(built))
    peer = reached = None
    if find_spec("submodlib"):
        peer, reached = _submodlib(covers, bound.size)
        yield Row("Coverage: submodlib LazyGreedy", f"{show(peer)}, value {reached:.0f}")
    for algorithm in "greedy", "top2-greedy", "top2":
        seconds, result = timed(lambda: ksub.maximize(f, bound, algorithm, seed=0))  # noqa: B023
        work = f"Coverage: {algorithm}"
        measured = f"{show(seconds)}, value {result.value:.0f}"
        if peer is None or reached is None:
            yield Row(work, f"{measured}; submodlib is not installed")
            continue
        check_comparable(result.value, reached, 0.05)
        measured += f"; {peer / seconds:.2f}× submodlib's speed"
        yield Row(work, measured)
    if find_spec("apricot"):
        seconds, value = _apricot(covers, bound.size)
        check_comparable(result.value, value, 0.05)
        yield Row("Coverage: apricot-select", f"{show(seconds)}, value {value:.0f}")


def _submodlib(covers: sparse.csr_array, size: int) -> tuple[float, float]:
    from submodlib import SetCoverFunction

    sets = [set(row.tolist()) for row in np.split(covers.indices, covers.indptr[1:-1])]
    f = SetCoverFunction(n=len(sets), cover_set=sets, num_concepts=len(sets))

    def select() -> list[tuple[int, float]]:
        f.clearMemoization()
        return f.maximize(size, optimizer="LazyGreedy", show_progress=False)

    seconds, chosen = timed(select)
    return seconds, len(set().union(*(sets[e] for e, _ in chosen)))


def _apricot(covers: sparse.csr_array, size: int) -> tuple[float, float]:
    from apricot import MaxCoverageSelection

    matrix = sparse.csr_matrix(covers, copy=True)
    matrix.indices = matrix.indices.astype("i4")
    matrix.indptr = matrix.indptr.astype("i4")
    MaxCoverageSelection(2, optimizer="lazy").fit(matrix[:50])
    start = time.perf_counter()
    ranking = MaxCoverageSelection(size, optimizer="lazy").fit(matrix).ranking
    return time.perf_counter() - start, len(set(covers[ranking].indices))


def black_box(graph: Graph, k: int = 3) -> ksub.Function:
    """Hide coverage in a callable. Each label covers a random half of a node's neighbourhood."""
    covers = neighbourhoods(graph)
    rng = np.random.default_rng(0)
    rows = np.split(covers.indices, covers.indptr[1:-1])
    reach = [[set(row[rng.random(len(row)) < 0.5].tolist()) for _ in range(k)] for row in rows]

    def covered(labels: Ints) -> int:
        return len(set().union(*(reach[e][labels[e] - 1] for e in np.flatnonzero(labels))))

    return ksub.Function(covered, graph.n, k)


def queries(graph: Graph) -> Iterator[Row]:
    """Count a black box's queries, lazily and as the paper does."""
    f = black_box(graph)
    bound = ksub.Cardinality(50)
    for algorithm in "top2", "top2-greedy":
        yield Row(f"Black box: {algorithm}", _saving(f, bound, algorithm))
    small = as_graph(nx.les_miserables_graph())
    knapsack = ksub.Knapsack(np.random.default_rng(0).integers(1, 11, small.n), 30)
    yield Row("Black box: Algorithm 2, Les Misérables", _saving(black_box(small), knapsack, "top2"))


def _saving(f: ksub.Function, bound: ksub.Cardinality | ksub.Knapsack, name: str) -> str:
    lazy, literal = (ksub.maximize(f, bound, name, seed=0, lazy=way) for way in (True, False))
    check_comparable(lazy.value, literal.value, 0)
    saving = literal.queries / lazy.queries
    return f"{lazy.queries:,} queries for {literal.queries:,}; {saving:.0f}× fewer"
