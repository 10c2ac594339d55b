"""A quick test of a large matrix, as transposing it would take longer than Algorithm 1."""

import numpy as np
from scipy import sparse

from ksub.checks import Ints
from ksub.runtime.jit import compiled, has_compiler


def is_seen_to_be_symmetric(edges: sparse.csr_array) -> bool:
    """Tell whether compiled code finds a matrix exactly symmetric; False without the compiler."""
    if not has_compiler():
        return False
    rows = edges.indptr.astype(np.int64), edges.indices.astype(np.int32, copy=False)
    return bool(compiled(_imbalance)(*rows, edges.data.view(np.uint64)) == 0)


def _imbalance(start: Ints, column: Ints, bits: Ints) -> np.uint64:
    """Add a 64-bit hash of each entry above the diagonal, and subtract those below it.

    The sum is 0 for a symmetric matrix, and otherwise only by a chance of about 1 in 2⁶⁴.
    """
    total = np.uint64(0)
    half = np.uint64(32)
    odd = np.uint64(0x9E3779B97F4A7C15)
    for u in range(len(start) - 1):
        for j in range(start[u], start[u + 1]):
            v = column[j]
            mixed = (np.uint64(min(u, v)) << half | np.uint64(max(u, v))) * odd
            mixed = (mixed ^ (mixed >> half)) * odd ^ bits[j]
            mixed = (mixed ^ (mixed >> half)) * odd
            mixed = (mixed ^ (mixed >> half)) * odd
            total += mixed * np.uint64(u < v) - mixed * np.uint64(u > v)
    return total
