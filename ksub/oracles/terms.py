"""The one data layout behind `Modular`, `Cut`, `Coverage` and all their sums."""

from typing import Any, NamedTuple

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
    edges.sort_indices()
    with np.errstate(over="ignore"):
        singles = bonus + (edges.sum(axis=1) / 2)[:, None]
        if covers.nnz:
            singles += (covers @ item_weight).reshape(n, k)
        total = np.abs(singles).sum()
    if not np.isfinite(total):
        raise ValueError("the weights add up to more than a float can hold; scale them down")
    holder_start, holder = _rows(covers.tocsc())
    column = holder % np.uint32(k)
    holder //= np.uint32(k)
    cut, coverage = (*_rows(edges), edges.data), (*_rows(covers), holder_start, holder, column)
    return Terms(bonus, singles, *cut, *coverage, item_weight)


def _rows(matrix: sparse.csr_array) -> tuple[Ints, Ints]:
    # Unsigned, because compiled code tests every signed index for being negative.
    columns = matrix.indices.astype(np.int32, copy=False).view(np.uint32)
    return matrix.indptr.astype(np.uint64), columns


def compressed(data: Any, columns: Ints, start: Ints, width: int) -> sparse.csr_array:
    """Return a matrix that shares the 32-bit `columns`, where scipy would copy them to 64 bits."""
    start = start.astype(np.int32 if start[-1] < 2**31 else np.int64)
    return sparse.csr_array((data, columns.view(np.int32), start), shape=(len(start) - 1, width))


def edge_matrix(terms: Terms) -> sparse.csr_array:
    """Return the cut's symmetric matrix of weights."""
    return compressed(terms.edge_weight, terms.neighbour, terms.edge_start, len(terms.bonus))


def cover_matrix(terms: Terms, dtype: Any = np.int8) -> sparse.csr_array:
    """Return the 0/1 matrix of slots by items."""
    ones = np.ones(len(terms.item), dtype)
    return compressed(ones, terms.item, terms.cover_start, len(terms.item_weight))


def size(terms: Terms) -> int:
    """Return the number of entries."""
    return terms.bonus.size + len(terms.neighbour) + len(terms.item)


def is_monotone(terms: Terms) -> bool:
    """Tell whether every bonus makes up for the most that the cut can lose."""
    if len(terms.neighbour) and terms.bonus.max() <= 0:
        return False
    return bool((terms.bonus >= edge_matrix(terms).sum(axis=1)[:, None] / 2).all())


def reordered(terms: Terms, order: Ints) -> Terms:
    """Return the terms on the elements `order`."""
    k = terms.bonus.shape[1]
    covers = cover_matrix(terms)[(order[:, None] * k + np.arange(k)).ravel()]
    edges = edge_matrix(terms)[order][:, order]
    return make_terms(terms.bonus[order], edges, covers, terms.item_weight)


def add_terms(a: Terms, b: Terms) -> Terms:
    """Return the terms of the sum of two objectives."""
    return make_terms(
        a.bonus + b.bonus,
        edge_matrix(a) + edge_matrix(b),
        sparse.hstack([cover_matrix(a), cover_matrix(b)], format="csr"),
        np.concatenate([a.item_weight, b.item_weight]),
    )


def writable(terms: Terms) -> Terms:
    """Return `terms` as compiled code expects them; a worker may have got them read-only."""
    return terms if all(x.flags.writeable for x in terms) else Terms(*map(native, terms))


def evaluate(terms: Terms, points: Ints) -> Floats:
    """Evaluate each row of `points` from the definition."""
    values, counted_in = np.zeros(len(points)), np.full(len(terms.item_weight), -1)
    work = max(size(terms), points.size // 2)
    compiled(_evaluate, work)(writable(terms), native(points, np.int64), counted_in, values)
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


def gains_at(terms: Terms, point: Ints, elements: Ints) -> Floats:
    """Return the gains of unselected `elements` from the definition."""
    gains, covered = terms.singles[elements], np.zeros(len(terms.item_weight), np.bool_)
    compiled(_subtract_losses, size(terms))(writable(terms), point, elements, covered, gains)
    return gains


def _subtract_losses(
    terms: Terms, point: Ints, elements: Ints, covered: Any, gains: Floats
) -> None:
    k = gains.shape[1]
    for e in range(len(point) if len(covered) else 0):
        if point[e]:
            slot = e * k + point[e] - 1
            for j in range(terms.cover_start[slot], terms.cover_start[slot + 1]):
                covered[terms.item[j]] = True
    for row in range(len(elements)):
        e = elements[row]
        for j in range(terms.edge_start[e], terms.edge_start[e + 1]):
            if point[terms.neighbour[j]]:
                gains[row, point[terms.neighbour[j]] - 1] -= terms.edge_weight[j]
        for i in range(k):
            for j in range(terms.cover_start[e * k + i], terms.cover_start[e * k + i + 1]):
                if covered[terms.item[j]]:
                    gains[row, i] -= terms.item_weight[terms.item[j]]
