"""Objectives that are k-submodular by construction and run as compiled code."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from scipy import sparse

from ksub import _checks, _names
from ksub._jit import compiled
from ksub._types import Ints
from ksub.graph import as_graph, check_weight, has_names, matrix, square_matrix
from ksub.oracles.base import Sparse
from ksub.oracles.terms import make_terms


class Modular(Sparse):
    """The sum of `weights[e, label - 1]` over the selected elements.

    `weights` is an (n, k) array. An entry may be negative, as long as any two entries of a row
    sum to at least 0; ValueError names a row in which they do not.

    >>> Modular([[3, -1], [0, 2]])([2, 2])
    1.0
    """

    def __init__(self, weights: Any, *, names: Iterable[Hashable] | None = None) -> None:
        names = None if names is None else list(names)
        bonus = _checks.numbers("weights", _names.by_name("weights", weights, names), ndim=2)
        _checks.label_count(bonus.shape[1], "the number of columns of weights")
        lowest = np.partition(bonus, 1, axis=1)
        rounding = 4 * np.spacing(np.abs(lowest[:, 1]))
        for e in np.flatnonzero(-lowest[:, 0] > lowest[:, 1] + rounding):
            raise ValueError(
                f"weights row {e} is {bonus[e].tolist()}: {lowest[e, 0]} + {lowest[e, 1]} < 0 "
                "breaks pairwise monotonicity; any two entries of a row must sum to at least 0"
            )
        super().__init__(make_terms(bonus), names, _names.index_of(weights))


class Coverage(Sparse):
    """The total weight of the items that the selected elements cover.

    `covers` holds k matrices of shape (n, m), dense or sparse. Element e with label i covers
    item j if `covers[i - 1][e, j]` is not 0. `weights` has one entry ≥ 0 for each item, by
    default 1.

    >>> Coverage([[[1, 1, 0], [0, 1, 0]], [[0, 0, 0], [0, 1, 1]]], weights=[1, 2, 4])([1, 2])
    7.0
    """

    def __init__(
        self, covers: Any, weights: Any = None, *, names: Iterable[Hashable] | None = None
    ) -> None:
        if sparse.issparse(covers) or not isinstance(covers, Iterable):
            raise TypeError(f"covers must be a list of k matrices, got {type(covers).__name__}")
        names, covers = None if names is None else list(names), list(covers)
        index = _names.index_of(covers[0]) if covers else None
        rows = _names.index_names(index) if names is None else names
        items = None if index is None else _names.index_names(covers[0].columns)
        layers = [matrix(f"covers[{i}]", x, rows, items).astype(bool) for i, x in enumerate(covers)]
        k = _checks.label_count(len(layers), "the number of matrices in covers")
        n, m = layers[0].shape
        for i, layer in enumerate(layers):
            if layer.shape != (n, m):
                raise ValueError(f"covers[{i}] has shape {layer.shape}, but covers[0] has {(n, m)}")
        weights = np.ones(m) if weights is None else _names.by_name("weights", weights, items)
        weights = _checks.numbers("weights", weights, ndim=1, signed=False)
        if len(weights) != m:
            raise ValueError(f"weights has {len(weights)} entries, but covers has {m} items")
        slots = sparse.vstack(layers, format="csr")[np.arange(n * k).reshape(k, n).T.ravel()]
        del layers, layer  # large cascades leave no room for a spare copy
        terms = make_terms(np.zeros((n, k)), covers=slots, item_weight=weights)
        super().__init__(terms, names, index)


class Cut(Sparse):
    """Max-k-cut, extended to partial solutions so that it is k-submodular.

    An edge counts half its weight for each selected end, and nothing if both ends have the same
    label. With every node selected, that is the weight of the k-cut.

    `graph` is a networkx graph, a symmetric matrix, or what `read_graph` returns. `weight` names
    the edge attribute to use; None gives each edge weight 1. Opposite arcs of a directed graph
    are added, and self-loops are ignored.

    >>> f = Cut([[0, 4], [4, 0]], k=2)
    >>> f([1, 0]), f([1, 2]), f([1, 1])
    (2.0, 4.0, 0.0)
    """

    def __init__(self, graph: Any, k: int, *, weight: str | None = "weight") -> None:
        k, names = _checks.label_count(k), None
        if has_names(graph):
            graph = as_graph(graph, weight)
            edges, names = graph.adjacency(), graph.names
            edges = edges + edges.T if graph.directed else edges
        else:
            edges = _symmetric(square_matrix("graph", graph))
            check_weight(weight)
            if weight is None:
                edges.data[:] = 1
        if (loops := edges.diagonal()).any():
            edges = edges - sparse.diags_array(loops, format="csr")
        super().__init__(
            make_terms(np.zeros((edges.shape[0], k)), edges), names, _names.index_of(graph)
        )


def _symmetric(edges: sparse.csr_array) -> sparse.csr_array:
    """Return `edges`, made exactly symmetric if it is so up to rounding."""
    rows = edges.indptr.astype(np.int64), edges.indices.astype(np.int32, copy=False)
    if edges.nnz > 100_000 and compiled(_imbalance)(*rows, edges.data.view(np.uint64)) == 0:
        return edges
    larger = edges.maximum(edges.T)
    for u, v in zip(*(abs(edges - edges.T) > 1e-12 * larger).nonzero(), strict=True):
        raise ValueError(
            f"graph is not symmetric: [{u}, {v}] is {edges[u, v]} but [{v}, {u}] is "
            f"{edges[v, u]}; pass graph + graph.T to add opposite arcs"
        )
    return larger


def _imbalance(start: Ints, column: Ints, bits: Ints) -> np.uint64:
    """Add a 64-bit hash of each entry above the diagonal, and subtract those below it.

    The sum is 0 for a symmetric matrix, and otherwise only by a chance of about 1 in 2⁶⁴. This
    reads the matrix in order; transposing a large one takes longer than Algorithm 1 does.
    """
    total, half, odd = np.uint64(0), np.uint64(32), np.uint64(0x9E3779B97F4A7C15)
    for u in range(len(start) - 1):
        for j in range(start[u], start[u + 1]):
            v = column[j]
            mixed = (np.uint64(min(u, v)) << half | np.uint64(max(u, v))) * odd
            mixed = (mixed ^ (mixed >> half)) * odd ^ bits[j]
            mixed = (mixed ^ (mixed >> half)) * odd
            mixed = (mixed ^ (mixed >> half)) * odd
            total += mixed * np.uint64(u < v) - mixed * np.uint64(u > v)
    return total
