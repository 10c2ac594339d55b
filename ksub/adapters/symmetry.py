"""The check that a matrix is that of an undirected graph."""

import numpy as np
from scipy import sparse

from ksub._inputs import Ints
from ksub.jit import compiled, has_compiler


def symmetric(edges: sparse.csr_array) -> sparse.csr_array:
    """Return a square matrix, made exactly symmetric if it is up to rounding."""
    if edges.nnz > 100_000 and has_compiler():  # transposing would take longer than Algorithm 1
        rows = edges.indptr.astype(np.int64), edges.indices.astype(np.int32, copy=False)
        if compiled(_imbalance)(*rows, edges.data.view(np.uint64)) == 0:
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

    The sum is 0 for a symmetric matrix, and otherwise only by a chance of about 1 in 2⁶⁴.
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
