"""`Modular`, `Cut` and `Coverage`: the objectives that are sparse arrays, and can be compiled."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ksub import _inputs
from ksub._inputs import Floats, Ints, matrix
from ksub._subclasses import builtin
from ksub.adapters.graph import undirected_edges
from ksub.adapters.labels import adopt_names, for_each_label
from ksub.adapters.names import align_matrix, by_name, columns_of, leading, rows_of
from ksub.oracles.base import Names, Oracle


@dataclass(frozen=True, eq=False)
class Terms:
    """The data of a modular function, a cut and a coverage function. Any of them may be empty."""

    bonus: Floats  # (n, k)
    edges: sparse.csr_array  # (n, n), symmetric
    covers: sparse.csr_array  # row e * k + i - 1 marks the items that e covers with label i
    item_weights: Floats
    singles: Floats  # (n, k): the gains at the empty solution, which selecting can only lower


@builtin
class Structured(Oracle):
    """A sum of `Modular`, `Cut` and `Coverage`. The formulas of each follow its class, below.

    Such a function is k-submodular by construction, and is only data, which the engine compiles.
    """

    batched = True
    k_submodular = True

    def __init__(
        self,
        bonus: Floats,
        edges: sparse.csr_array | None = None,
        covers: sparse.csr_array | None = None,
        item_weights: Floats | None = None,
        names: Names = None,
        label_names: Names = None,
    ) -> None:
        n, k = bonus.shape
        super().__init__(n, k, names, label_names)
        edges = sparse.csr_array((n, n)) if edges is None else edges
        covers = sparse.csr_array((n * k, 0), dtype=bool) if covers is None else covers
        item_weights = np.zeros(0) if item_weights is None else item_weights
        edges.sort_indices()
        with np.errstate(over="ignore"):
            half_degree = edges.sum(axis=1)[:, None] / 2
            singles = bonus + half_degree
            if covers.nnz:
                singles += (covers @ item_weights).reshape(n, k)
            if not np.isfinite(np.abs(singles).sum()):
                raise ValueError("the sum of the weights overflows a float; scale them down")
        self.sparse_terms = Terms(bonus, edges, covers, item_weights, singles)
        self.monotone = bool((bonus >= half_degree).all())  # the cut can lose at most that much

    def evaluate(self, points: Ints) -> Floats:
        values = np.zeros(len(points))
        for j, labels in enumerate(points):
            selected = labels.nonzero()[0]
            shares = _modular_values(
                self.sparse_terms, labels, selected
            )  # what each of them contributes
            _add_cut_values(self.sparse_terms, labels, selected, shares)
            _add_coverage_values(self.sparse_terms, labels, selected, shares)
            values[j] = shares.cumsum()[-1] if len(shares) else 0  # rounds as the engine's loop
        return values

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        gains = self.sparse_terms.singles[elements]
        _lower_cut_gains(self.sparse_terms, point, elements, gains)
        if self.sparse_terms.covers.nnz:
            _lower_coverage_gains(self.sparse_terms, point, elements, gains)
        return gains

    def merged_with(self, other: Oracle) -> Oracle:
        """Return the sum with another structured oracle."""
        assert isinstance(other, Structured)
        a, b = self.sparse_terms, other.sparse_terms
        covers = sparse.hstack([a.covers, b.covers], format="csr")
        item_weights = np.concatenate([a.item_weights, b.item_weights])
        return Structured(a.bonus + b.bonus, a.edges + b.edges, covers, item_weights)

    def reordered(self, elements: Ints, labels: Ints) -> Oracle:
        f = self.sparse_terms
        bonus = f.bonus[np.ix_(elements, labels)]
        covers = f.covers[np.ravel(elements[:, None] * self.k + labels)]
        return Structured(bonus, f.edges[elements][:, elements], covers, f.item_weights)


@builtin
class Modular(Structured):
    """The sum of `weights[e, label - 1]` over the selected elements.

    `weights` is an (n, k) array. An entry may be negative, as long as any two entries of a row
    sum to at least 0; ValueError names a row in which they do not. The columns of a DataFrame name
    the labels.

    >>> Modular([[3, -1], [0, 2]])([2, 2])
    1.0
    """

    def __init__(self, weights: Any, *, names: Names = None, label_names: Names = None) -> None:
        names = rows_of(weights) if names is None else list(names)
        bonus = _inputs.numbers("weights", by_name("weights", weights, "names", names), ndim=2)
        k = _inputs.label_count(bonus.shape[1], "the number of columns of weights")
        order, label_names = adopt_names("weights.columns", columns_of(weights), label_names, k)
        if (order != np.arange(k)).any():
            bonus = bonus.take(order, axis=1)
        lowest = np.partition(bonus, 1, axis=1)
        rounding = 4 * np.spacing(np.abs(lowest[:, 1]))
        for e in np.flatnonzero(-lowest[:, 0] > lowest[:, 1] + rounding):
            raise ValueError(
                f"weights row {e} is {bonus[e].tolist()}: {lowest[e, 0]} + {lowest[e, 1]} < 0 "
                "breaks pairwise monotonicity; any two entries of a row must sum to at least 0"
            )
        super().__init__(bonus, names=names, label_names=label_names)


def _modular_values(f: Terms, labels: Ints, selected: Ints) -> Floats:
    return f.bonus[selected, labels[selected] - 1]


@builtin
class Cut(Structured):
    """Max-k-cut, extended to partial solutions so that it is k-submodular.

    An edge counts half its weight for each selected end, and nothing if both ends have the same
    label. With every node selected, that is the weight of the k-cut.

    `graph` is a graph of networkx, igraph or rustworkx, a symmetric matrix, or what `read_graph`
    returns. `weight` names the edge attribute to use; None gives each edge weight 1. Opposite arcs
    of a directed graph are added, and self-loops are ignored.

    >>> f = Cut([[0, 4], [4, 0]], k=2)
    >>> f([1, 0]), f([1, 2]), f([1, 1])
    (2.0, 4.0, 0.0)
    """

    def __init__(
        self, graph: Any, k: int, *, weight: str | None = "weight", label_names: Names = None
    ) -> None:
        k, (edges, names) = _inputs.label_count(k), undirected_edges(graph, weight)
        _inputs.table_size(edges.shape[0], k)
        if (loops := edges.diagonal()).any():
            edges = edges - sparse.diags_array(loops, format="csr")
        no_bonus = np.zeros((edges.shape[0], k))
        super().__init__(no_bonus, edges, names=names, label_names=label_names)


def _add_cut_values(f: Terms, labels: Ints, selected: Ints, shares: Floats) -> None:
    """A selected node gets half of each edge to a neighbour that does not have its label."""
    row, neighbour, weight = entries(f.edges, selected)
    np.add.at(shares, row, weight / 2 * (labels[selected[row]] != labels[neighbour]))


def _lower_cut_gains(f: Terms, labels: Ints, elements: Ints, gains: Floats) -> None:
    """gain(e, i) = half the weight of e's edges − the weight of those to nodes with label i."""
    row, neighbour, weight = entries(f.edges, elements)
    taken = labels[neighbour] > 0
    np.subtract.at(gains, (row[taken], labels[neighbour[taken]] - 1), weight[taken])


@builtin
class Coverage(Structured):
    """The total weight of the items that the selected elements cover.

    `covers` holds k matrices of shape (n, m), dense or sparse. Element e with label i covers
    item j if `covers[i - 1][e, j]` is not 0; fractions and scores are refused. `weights` has one
    entry ≥ 0 for each item, by default 1. If `covers` is a dict, its keys name the labels.

    >>> Coverage([[[1, 1, 0], [0, 1, 0]], [[0, 0, 0], [0, 1, 1]]], weights=[1, 2, 4])([1, 2])
    7.0
    """

    def __init__(
        self, covers: Any, weights: Any = None, *, names: Names = None, label_names: Names = None
    ) -> None:
        if sparse.issparse(covers) or not isinstance(covers, Iterable):
            raise TypeError(f"covers must be a list of k matrices, got {type(covers).__name__}")
        covers, keys = for_each_label("covers", covers)
        other = "the first DataFrame in covers" if names is None else "names"
        names = leading(map(rows_of, covers)) if names is None else list(names)
        items = leading(map(columns_of, covers))
        covers = [
            align_matrix(f"covers[{i}]", layer, other, names, items)
            for i, layer in enumerate(covers)
        ]
        layers = [_marks(f"covers[{i}]", layer) for i, layer in enumerate(covers)]
        k = _inputs.label_count(len(layers), "the number of matrices in covers")
        n, m = layers[0].shape
        for i, layer in enumerate(layers):
            if layer.shape != (n, m):
                raise ValueError(f"covers[{i}] has shape {layer.shape}, but covers[0] has {(n, m)}")
        weights = np.ones(m) if weights is None else by_name("weights", weights, "covers", items)
        weights = _inputs.numbers("weights", weights, ndim=1, signed=False)
        if len(weights) != m:
            raise ValueError(f"weights has {len(weights)} entries, but covers has {m} items")
        order, label_names = adopt_names("covers", keys, label_names, k)
        by_element = np.arange(n * k).reshape(k, n)[order].T.ravel()  # an element's rows together
        stacked = sparse.vstack(layers, format="csr")[by_element]
        del layers, layer  # large cascades leave no room for a spare copy
        super().__init__(np.zeros((n, k)), None, stacked, weights, names, label_names)


def _marks(name: str, values: Any) -> sparse.csr_array:
    """Return which entries are not 0. Refuse fractions, and a table that is full of scores."""
    table = matrix(name, values)
    others = table.data[table.data != 1]
    fractions = others[others % 1 != 0]
    if len(fractions) or 2 * len(others) > math.prod(table.shape):
        score = (fractions if len(fractions) else others)[0]
        raise ValueError(
            f"{name} has entries such as {score:g}, but an item is either covered or not; pass "
            f"`{name} > 0` or another threshold, or write facility location as a Function"
        )
    return table.astype(bool)


def _add_coverage_values(f: Terms, labels: Ints, selected: Ints, shares: Floats) -> None:
    """An item counts once, for the first selected element that covers it."""
    row, item, _ = entries(f.covers, selected * f.bonus.shape[1] + labels[selected] - 1)
    first = np.full(len(f.item_weights), len(selected))
    np.minimum.at(first, item, row)
    np.add.at(shares, row, f.item_weights[item] * (row == first[item]))


def _lower_coverage_gains(f: Terms, labels: Ints, elements: Ints, gains: Floats) -> None:
    """gain(e, i) = the weight of e's items under label i − that of those covered already."""
    selected, k = labels.nonzero()[0], f.bonus.shape[1]
    _, held, _ = entries(f.covers, selected * k + labels[selected] - 1)
    covered = np.bincount(held, minlength=len(f.item_weights)) > 0
    row, item, _ = entries(f.covers, slots(elements, k))
    np.subtract.at(gains.reshape(-1), row, f.item_weights[item] * covered[item])


def slots(elements: Ints, k: int) -> Ints:
    """Return the numbers of these elements' entries in a flat (n, k) array."""
    return np.ravel(elements[:, None].astype(np.int64) * k + np.arange(k))


def entries(table: sparse.csr_array, rows: Ints) -> tuple[Ints, Ints, Floats]:
    """Return the row numbers, columns and values of `table[rows]`, without building that matrix."""
    start = table.indptr[rows]
    length = table.indptr[rows + 1] - start
    row = np.arange(len(rows)).repeat(length)
    stored_at = np.arange(len(row)) + (start + length - length.cumsum()).repeat(length)
    return row, table.indices[stored_at], table.data[stored_at]


def compressed(data: Any, columns: Ints, start: Ints, width: int) -> sparse.csr_array:
    """Return a matrix that shares the 32-bit `columns`, where scipy would copy them to 64 bits."""
    start = start.astype(np.int32 if start[-1] < 2**31 else np.int64)
    return sparse.csr_array((data, columns.view(np.int32), start), shape=(len(start) - 1, width))
