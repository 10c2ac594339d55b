"""A structured oracle as the arrays that compiled code runs on."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ksub.adapters.graph import compressed
from ksub.checks import Floats, Ints
from ksub.oracles import Terms
from ksub.runtime.jit import compiled, native, shared


@shared
class SparseObjective(NamedTuple):
    """A modular part, a cut and a coverage function, any of which may be empty.

    Each `*_start` array delimits the rows of a compressed sparse matrix. A slot is an element
    with a label, numbered e * k + label - 1.

    Copying a large graph takes longer than a greedy run. So a problem with fixed elements keeps
    the graph of the whole problem, and has two maps between its elements and the graph's nodes.
    """

    bonus: Floats  # (n, k)
    singles: Floats  # (n, k): the gains at the empty solution
    edge_start: Ints  # node -> its edges
    neighbour: Ints
    edge_weight: Floats
    cover_start: Ints  # slot -> the items that it covers
    item: Ints
    holder_start: Ints  # item -> the slots that cover it, as element and label - 1
    holder: Ints
    holder_column: Ints
    item_weight: Floats
    node_of: Ints = np.zeros(0, np.int64)  # both are empty if the nodes are the elements
    element_of: Ints = np.zeros(0, np.int32)  # -1 for a fixed node

    def edge_span(self, e: int) -> tuple[int, int]:
        """Return where the edges of element `e` start and stop."""
        node = self.node_of[e] if len(self.element_of) else e
        return self.edge_start[node], self.edge_start[node + 1]

    def far_end(self, edge: int) -> int:
        """Return the element that an edge leads to, or -1 if it leads to a fixed node."""
        node = self.neighbour[edge]
        return self.element_of[node] if len(self.element_of) else node


def pack(f: Terms) -> SparseObjective:
    """Return the arrays of `f`. They are shared with it, but for the holders of each item."""
    holder_start, holder = _rows(f.covers.tocsc())
    k = np.uint32(f.bonus.shape[1])
    column: Ints = holder % k
    holder //= k
    cut = *_rows(f.edges), f.edges.data
    coverage = *_rows(f.covers), holder_start, holder, column
    return SparseObjective(f.bonus, f.singles, *cut, *coverage, f.item_weights)


def _rows(matrix: sparse.csr_array) -> tuple[Ints, Ints]:
    # Unsigned, because compiled code tests every signed index for being negative.
    columns = matrix.indices.astype(np.int32, copy=False).view(np.uint32)
    return matrix.indptr.astype(np.uint64), columns


def edge_matrix(objective: SparseObjective) -> sparse.csr_array:
    """Return the cut's symmetric matrix of weights."""
    start = objective.edge_start
    nodes = objective.node_of
    edges = compressed(objective.edge_weight, objective.neighbour, start, len(start) - 1)
    return edges[nodes][:, nodes] if len(objective.element_of) else edges


def with_own_graph(objective: SparseObjective) -> SparseObjective:
    """Return the same function, with a graph whose nodes are the elements."""
    if len(objective.element_of) == 0:
        return objective
    edges = edge_matrix(objective)
    start, neighbour = _rows(edges)
    no_maps = SparseObjective._field_defaults
    return objective._replace(
        edge_start=start, neighbour=neighbour, edge_weight=edges.data, **no_maps
    )


def cover_matrix(objective: SparseObjective, dtype: Any = np.int8) -> sparse.csr_array:
    """Return the 0/1 matrix of slots by items."""
    ones = np.ones(len(objective.item), dtype)
    return compressed(ones, objective.item, objective.cover_start, len(objective.item_weight))


def size(objective: SparseObjective) -> int:
    """Return the number of entries."""
    return objective.bonus.size + len(objective.neighbour) + len(objective.item)


def writable(objective: SparseObjective) -> SparseObjective:
    """Return `objective` as compiled code expects it; a worker may have got it read-only."""
    return SparseObjective(*map(native, objective))


def evaluate(objective: SparseObjective, points: Ints) -> Floats:
    """Evaluate each row of `points` from the definition."""
    values = np.zeros(len(points))
    counted_in = np.full(len(objective.item_weight), -1)
    work = max(size(objective), points.size // 2)
    compiled(_evaluate, work)(objective, native(points, np.int64), counted_in, values)
    return values


def _evaluate(objective: SparseObjective, points: Ints, counted_in: Ints, values: Floats) -> None:
    n, k = objective.bonus.shape
    for row in range(len(points)):
        for e in range(n):
            label = points[row, e]
            if label == 0:
                continue
            value = objective.bonus[e, label - 1]
            for j in range(*objective.edge_span(e)):
                if objective.far_end(j) >= 0 and points[row, objective.far_end(j)] != label:
                    value += objective.edge_weight[j] / 2
            slot = e * k + label - 1
            for j in range(objective.cover_start[slot], objective.cover_start[slot + 1]):
                if counted_in[objective.item[j]] != row:
                    counted_in[objective.item[j]] = row
                    value += objective.item_weight[objective.item[j]]
            values[row] += value


def gains_at(objective: SparseObjective, point: Ints, elements: Ints) -> Floats:
    """Return the gains of unselected `elements` from the definition."""
    gains = objective.singles.take(elements, 0)
    covered = np.zeros(len(objective.item_weight), np.bool_)
    compiled(_subtract_losses, size(objective))(objective, point, elements, covered, gains)
    return gains


def _subtract_losses(
    objective: SparseObjective, point: Ints, elements: Ints, covered: Any, gains: Floats
) -> None:
    k = gains.shape[1]
    for e in range(len(point) if len(covered) else 0):
        if point[e]:
            slot = e * k + point[e] - 1
            for j in range(objective.cover_start[slot], objective.cover_start[slot + 1]):
                covered[objective.item[j]] = True
    for row in range(len(elements)):
        e = elements[row]
        for j in range(*objective.edge_span(e)):
            if objective.far_end(j) >= 0 and point[objective.far_end(j)]:
                gains[row, point[objective.far_end(j)] - 1] -= objective.edge_weight[j]
        for i in range(k):
            for j in range(objective.cover_start[e * k + i], objective.cover_start[e * k + i + 1]):
                if covered[objective.item[j]]:
                    gains[row, i] -= objective.item_weight[objective.item[j]]
