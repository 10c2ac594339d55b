"""The one data layout behind `Modular`, `Cut`, `Coverage` and all their sums."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ksub._jit import compiled, native, record
from ksub._types import Floats, Ints


@record
class Terms(NamedTuple):
    """A modular part, a cut and a coverage function, any of which may be empty.

    Each `*_start` array delimits the rows of a compressed sparse matrix. A slot is an element
    with a label, numbered e * k + label - 1.
    """

    bonus: Floats  # (n, k)
    singles: Floats  # (n, k): the gains at the empty solution
    edge_start: Ints  # element -> its edges
    neighbour: Ints
    edge_weight: Floats
    cover_start: Ints  # slot -> the items that it covers
    item: Ints
    holder_start: Ints  # item -> the slots that cover it, as element and label - 1
    holder: Ints
    holder_column: Ints
    item_weight: Floats


def make_terms(
    bonus: Floats,
    edges: sparse.csr_array | None = None,
    covers: sparse.csr_array | None = None,
    item_weight: Floats | None = None,
) -> Terms:
    """Pack a symmetric loop-free (n, n) matrix `edges` and a 0/1 (n * k, m) matrix `covers`."""
    n, k = bonus.shape
    edges = sparse.csr_array((n, n)) if edges is None else edges
    covers = sparse.csr_array((n * k, 0)) if covers is None else covers
    item_weight = np.zeros(0) if item_weight is None else item_weight
    holders = covers.tocsc()
    with np.errstate(over="ignore"):
        singles = bonus + (edges.sum(axis=1) / 2)[:, None]
        if covers.nnz:
            singles += (covers @ item_weight).reshape(n, k)
        total = np.abs(singles).sum()
    if not np.isfinite(total):
        raise ValueError("the weights add up to more than a float can hold; scale them down")
    return Terms(
        bonus,
        singles,
        *_rows(edges),
        edges.data,
        *_rows(covers),
        holders.indptr.astype(np.uint64),
        (holders.indices // k).astype(np.uint32),
        (holders.indices % k).astype(np.uint32),
        item_weight,
    )


def _rows(matrix: sparse.csr_array) -> tuple[Ints, Ints]:
    # Unsigned, because compiled code tests every signed index for being negative.
    return matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32)


def edge_matrix(terms: Terms) -> sparse.csr_array:
    """Return the cut's symmetric matrix of weights."""
    n = len(terms.bonus)
    return sparse.csr_array((terms.edge_weight, terms.neighbour, terms.edge_start), shape=(n, n))


def cover_matrix(terms: Terms) -> sparse.csr_array:
    """Return the 0/1 matrix of slots by items."""
    parts = np.ones(len(terms.item)), terms.item, terms.cover_start
    return sparse.csr_array(parts, shape=(terms.bonus.size, len(terms.item_weight)))


def add_terms(a: Terms, b: Terms) -> Terms:
    """Return the terms of the sum of two objectives."""
    return make_terms(
        a.bonus + b.bonus,
        edge_matrix(a) + edge_matrix(b),
        sparse.hstack([cover_matrix(a), cover_matrix(b)], format="csr"),
        np.concatenate([a.item_weight, b.item_weight]),
    )


def evaluate(terms: Terms, points: Ints) -> Floats:
    """Evaluate each row of `points` from the definition."""
    values, counted_in = np.zeros(len(points)), np.full(len(terms.item_weight), -1)
    compiled(_evaluate)(Terms(*map(native, terms)), native(points, np.int64), counted_in, values)
    return values


def _evaluate(terms: Terms, points: Ints, counted_in: Ints, values: Floats) -> None:
    n, k = terms.bonus.shape
    for row in range(len(points)):
        for e in range(n):
            label = points[row, e]
            if label == 0:
                continue
            value = terms.bonus[e, label - 1]
            for j in range(terms.edge_start[e], terms.edge_start[e + 1]):
                if points[row, terms.neighbour[j]] != label:
                    value += terms.edge_weight[j] / 2
            slot = e * k + label - 1
            for j in range(terms.cover_start[slot], terms.cover_start[slot + 1]):
                if counted_in[terms.item[j]] != row:
                    counted_in[terms.item[j]] = row
                    value += terms.item_weight[terms.item[j]]
            values[row] += value
