"""Oracles: the objectives that the algorithms maximize.

An oracle `f` has `n` elements and `k` labels. `f(labels)` is the value of a solution, and
`f.gains(labels)` is what each label of each unselected element would add to that value.
A *point* is a solution that has been checked, a *hook* is a method that a user's subclass has
replaced, and an *axis* is a list of names, or None.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy import sparse

from ksub import checks, naming
from ksub.checks import Floats, Ints
from ksub.naming import Axis, Index
from ksub.subclasses import BUILTIN, builtin_class, has_hook
from ksub.witness import ROUNDING, Precision, Violation, check_gain, table_violation

Names = Iterable[Hashable] | None


class Oracle(ABC):
    """A function of label vectors: entry e is 0 if element e is unselected, else 1..k."""

    label_names: Axis = None  # of the labels 1 to k
    batched = False  # whether it computes gains directly, and not as differences of values
    is_estimate = False  # whether its values come from samples; see `check_estimate`
    # Guarantees and bounds rest on these two claims.
    k_submodular = False
    monotone = False  # it is k-submodular, and no gain is negative

    def __init__(self, n: int, k: int, names: Names = None, label_names: Names = None) -> None:
        self.n, self.k = n, k
        checks.table_size(n, k)
        if label_names is not None:
            self.label_names = naming.checked_label_names(label_names, k)
        self.element_axis = names if names is None or isinstance(names, Index) else list(names)
        if self.element_axis is not None and len(self.element_axis) != n:
            raise ValueError(f"names has {len(self.element_axis)} entries for {n} elements")

    @property
    def given_names(self) -> Axis:
        """The elements' names; None if they have none."""
        return self.element_axis if naming.has_names(self.element_axis) else None

    @property
    def names(self) -> list[Hashable]:
        """The elements' names; their numbers if they have none."""
        return self.given_names or self.__numbers

    @names.setter
    def names(self, names: Iterable[Hashable]) -> None:
        self.element_axis = None if names is None else list(names)

    @cached_property
    def __numbers(self) -> list[Hashable]:
        return list(range(self.n))

    def __call__(self, labels: Any) -> float:
        point = self.solution(labels)
        self.check_estimate(point)
        if has_hook(self, "evaluate"):
            from ksub.extensions.hooks import values_of

            return float(values_of(self, point[None])[0])
        return float(self.evaluate(point[None])[0])

    def gains(self, labels: Any, elements: Any = None) -> Floats:
        """Return a row of k gains for each of `elements`, by default all; zeros if it is selected.

        >>> from ksub import Cut
        >>> Cut([[0, 4], [4, 0]], k=2).gains([1, 0]).tolist()
        [[0.0, 0.0], [-2.0, 2.0]]
        """
        point = self.solution(labels)
        if elements is None:
            elements = np.arange(self.n)
        elif getattr(elements, "dtype", None) == np.bool_:
            raise TypeError("elements must be numbers, not a mask; pass np.flatnonzero(mask)")
        elements = list(elements) if isinstance(elements, set | frozenset) else elements
        wanted = checks.integers("elements", elements, self.n - 1, "an element")
        unselected = point[wanted] == 0
        if not unselected.any():
            return np.zeros((len(wanted), self.k))
        # If a subclass overrides `gains`, it is what called us, and it wants its parent's answer.
        f = self if has_hook(self, "gains") else checked_oracle(self)
        found = f.gains_at(point, wanted[unselected])
        gains = np.zeros((len(wanted), self.k), found.dtype)
        gains[unselected] = found
        return gains

    def __add__(self, other: "Oracle") -> "Oracle":
        return Sum(self, other) if isinstance(other, Oracle) else NotImplemented

    def __radd__(self, other: int) -> "Oracle":
        return self if isinstance(other, int) and other == 0 else NotImplemented  # for sum()

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n}, k={self.k})"

    def solution(self, labels: Any) -> Ints:
        """Return a checked copy of `labels`. The methods below take only checked solutions."""
        labels = naming.in_order(labels, "the oracle", self.element_axis, self.label_names)
        point = checks.integers("labels", labels, self.k, "a label")
        if len(point) != self.n:
            raise ValueError(f"labels has {len(point)} entries, but the oracle has n = {self.n}")
        return point

    @abstractmethod
    def evaluate(self, points: Ints) -> Floats:
        """Return the value of each row of `points`."""

    def values_after(self, point: Ints, e: int) -> Floats:
        """Return the value after giving the unselected element `e` each label in turn."""
        points = point[None].repeat(self.k, axis=0)
        points[:, e] = np.arange(1, self.k + 1)
        return self._inherited_values(points)

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        """Return the gains of unselected elements."""
        after = np.array([self.values_after(point, e) for e in elements.tolist()])
        return after - self._inherited_values(point[None])[0]

    def _inherited_values(self, points: Ints) -> Floats:
        """Evaluate by the built-in class's formula, even if a subclass replaces `evaluate`."""
        parent = builtin_class(self)
        return self.evaluate(points) if parent is Oracle else parent.evaluate(self, points)

    def is_known_k_submodular(self) -> bool:
        """Tell whether there is a reason to give guarantees and bounds."""
        return True in (self.k_submodular, self.monotone)  # a method of that name would be truthy

    def is_known_monotone(self) -> bool:
        """Tell whether there is a reason to give the guarantees for monotone objectives too."""
        return True in (self.monotone,) and self.is_known_k_submodular()

    def check_estimate(self, point: Ints) -> None:  # noqa: B027
        """Raise if the value of `point` comes from samples, and is far from the true one."""

    def rounding(self) -> float:
        """Return the relative error that the values may carry."""
        return ROUNDING


class Function(Oracle):
    """The paper's value oracle, or black box: any callable from a label vector to a number.

    `fn` gets its own integer array of length `n` on each call. A NaN or infinite answer raises
    ValueError. `gains(labels, elements)`, if given, is a faster way to the array of `f.gains`.
    It is asked only about unselected elements, and is spot-checked against `fn`.

    With `k_submodular=True` you vouch for `fn`. Only then do its runs get guarantees, and its
    optimum a bound.

    >>> Function(lambda x: len(set(x) - {0}), n=3, k=2)([2, 0, 2])
    1.0
    """

    def __init__(
        self,
        fn: Callable[[Ints], float],
        n: int,
        k: int,
        *,
        names: Names = None,
        label_names: Names = None,
        gains: Callable[[Ints, Ints], Any] | None = None,
        k_submodular: bool = False,
    ) -> None:
        if not callable(fn):
            raise TypeError(f"fn must be callable, got {fn!r}")
        if gains is not None and not callable(gains):
            raise TypeError(f"gains must be a function of (labels, elements), got {gains!r}")
        if not isinstance(k_submodular, bool | np.bool_):
            raise TypeError(f"k_submodular must be True or False, got {k_submodular!r}")
        if k_submodular:
            self.k_submodular = True
        super().__init__(checks.whole("n", n), checks.label_count(k), names, label_names)
        self.__fn = fn
        self.__gains = gains
        self.batched = gains is not None
        self.value_precision = Precision()
        self.__gain_precision = Precision()
        if gains is not None and self.n:
            self.__spot_check()

    def evaluate(self, points: Ints) -> Floats:
        values = np.array([self.__ask(point) for point in points], np.float64)
        self.value_precision.note(values)
        return values

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        if self.__gains is None:
            return super().gains_at(point, elements)
        if len(elements) > 128:  # smaller pieces keep the user's arrays in the processor's cache
            pieces = np.array_split(elements, math.ceil(len(elements) / 128))
            return np.concatenate([self.gains_at(point, piece) for piece in pieces])
        answer = self.__gains(point.copy(), elements.copy())
        gains = checks.numbers("gains(labels, elements)", answer)
        if gains.shape != (len(elements), self.k):
            raise ValueError(
                f"gains returned the shape {gains.shape} for {len(elements)} elements; it must "
                f"return a row of k = {self.k} gains for each"
            )
        self.__gain_precision.note(gains.ravel())
        return gains

    def rounding(self) -> float:
        return max(self.value_precision.rounding(), self.__gain_precision.rounding())

    def __ask(self, point: Ints) -> float:
        answer = self.__fn(point.copy())
        self.value_precision.single |= isinstance(answer, np.float32)
        try:
            if math.isfinite(answer):
                return float(answer)
        except TypeError:
            raise TypeError(f"fn returned {answer!r} at {point}; it must return a number") from None
        raise ValueError(f"fn returned {answer} at {point}; oracle values must be finite")

    def __spot_check(self) -> None:
        """Compare a few gains with differences of values, at three random solutions."""
        rng = np.random.default_rng(0)
        for selected in 0, min(3, self.n - 1), min(30, self.n // 2):
            order = rng.permutation(self.n)
            point = np.zeros(self.n, np.int64)
            point[order[:selected]] = rng.integers(1, self.k + 1, selected)
            before = self._inherited_values(point[None])[0]
            elements = order[selected : selected + 3]
            for e, gains in zip(elements.tolist(), self.gains_at(point, elements), strict=True):
                for label, after in enumerate(self.values_after(point, e), 1):
                    check_gain(gains[label - 1], before, after, e, label)


class Table(Oracle):
    """A function written out in full: `values[tuple(labels)]`, of shape (k + 1,) * n.

    It gets guarantees and bounds only if a check of all its values shows it to be k-submodular.

    >>> Table([[0, 2, 0], [1, 1, 1], [1, 3, 1]])([2, 1])
    3.0
    """

    def __init__(self, values: Any, *, names: Names = None, label_names: Names = None) -> None:
        table = checks.numbers("values", values)
        if len(set(table.shape)) > 1:
            raise ValueError(f"values must have shape (k + 1,) * n, got {table.shape}")
        k = checks.label_count(len(table) - 1 if table.ndim else 2, "k, one less than a side,")
        super().__init__(table.ndim, k, names, label_names)
        self.flat_table = table.ravel()
        self.flat_strides = (k + 1) ** np.arange(self.n)[::-1]
        self.__precision = Precision()
        self.__precision.single = getattr(values, "dtype", None) == np.float32
        self.__precision.note(self.flat_table)

    def evaluate(self, points: Ints) -> Floats:
        return self.flat_table[points @ self.flat_strides]

    @cached_property
    def first_violation(self) -> Violation | None:
        """What a check of the whole table finds. Whole numbers are compared exactly."""
        largest = np.abs(self.flat_table).max()
        is_whole = largest < 2**50 and not (self.flat_table % 1).any()
        is_exact = is_whole and (largest < 2**24 or self.rounding() == ROUNDING)
        noise = 0 if is_exact else self.rounding() * largest
        return table_violation(self.flat_table.reshape((self.k + 1,) * self.n), noise)

    def is_known_k_submodular(self) -> bool:
        return self.first_violation is None

    def rounding(self) -> float:
        return self.__precision.rounding()


@dataclass(frozen=True, eq=False)
class Terms:
    """The data of a modular function, a cut and a coverage function. Any of them may be empty."""

    bonus: Floats  # (n, k)
    edges: sparse.csr_array  # (n, n), symmetric
    covers: sparse.csr_array  # row e * k + i - 1 marks the items that e covers with label i
    item_weights: Floats
    singles: Floats  # (n, k): the gains at the empty solution, which selecting can only lower


class Structured(Oracle):
    """A sum of `Modular`, `Cut` and `Coverage`. The formulas of each follow its class, below.

    Such a function is k-submodular by construction, and consists of data alone, its `Terms`.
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
            half_degree = edges.sum(axis=1)[:, None] / 2  # the most that the cut can add or lose
            singles = bonus + half_degree
            if covers.nnz:
                singles += (covers @ item_weights).reshape(n, k)
            if not np.isfinite(np.abs(singles).sum()):
                raise ValueError("the sum of the weights overflows a float; scale them down")
        self.sparse_terms = Terms(bonus, edges, covers, item_weights, singles)
        self.monotone = bool((bonus >= half_degree).all() and (item_weights >= 0).all())

    def evaluate(self, points: Ints) -> Floats:
        values = np.zeros(len(points))
        for j, labels in enumerate(points):
            selected = labels.nonzero()[0]
            # What each selected element contributes, beginning with the modular term.
            shares = self.sparse_terms.bonus[selected, labels[selected] - 1]
            _add_cut_values(self.sparse_terms, labels, selected, shares)
            if self.sparse_terms.covers.nnz:
                _add_coverage_values(self.sparse_terms, labels, selected, shares)
            values[j] = shares.cumsum()[-1] if len(shares) else 0  # added from left to right
        return values

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        gains = self.sparse_terms.singles[elements]
        _lower_cut_gains(self.sparse_terms, point, elements, gains)
        if self.sparse_terms.covers.nnz:
            _lower_coverage_gains(self.sparse_terms, point, elements, gains)
        return gains

    def merged_with(self, other: "Structured") -> "Structured":
        """Return the sum with another structured oracle."""
        a, b = self.sparse_terms, other.sparse_terms
        covers = sparse.hstack([a.covers, b.covers], format="csr")
        item_weights = np.concatenate([a.item_weights, b.item_weights])
        return Structured(a.bonus + b.bonus, a.edges + b.edges, covers, item_weights)

    def reordered(self, elements: Ints, labels: Ints) -> "Structured":
        """Return this function with its elements and labels, counted from 0, in these orders."""
        f = self.sparse_terms
        bonus = f.bonus[np.ix_(elements, labels)]
        covers = f.covers[np.ravel(elements[:, None] * self.k + labels)]
        return Structured(bonus, f.edges[elements][:, elements], covers, f.item_weights)


class Modular(Structured):
    """The sum of `weights[e, label - 1]` over the selected elements.

    `weights` is an (n, k) array. An entry may be negative, as long as any two entries of a row
    sum to at least 0; ValueError names a row in which they do not. The columns of a DataFrame name
    the labels.

    >>> Modular([[3, -1], [0, 2]])([2, 2])
    1.0
    """

    def __init__(self, weights: Any, *, names: Names = None, label_names: Names = None) -> None:
        if naming.is_frame(weights):
            from ksub.adapters.tables import aligned_weights

            weights, names, label_names = aligned_weights(weights, names, label_names)
        bonus = checks.numbers("weights", weights, ndim=2)
        checks.label_count(bonus.shape[1], "the number of columns of weights")
        lowest = np.partition(bonus, 1, axis=1)
        rounding = 4 * np.spacing(np.abs(lowest[:, 1]))
        for e in np.flatnonzero(-lowest[:, 0] > lowest[:, 1] + rounding)[:1]:
            raise ValueError(
                f"weights row {e} is {bonus[e].tolist()}: {lowest[e, 0]} + {lowest[e, 1]} < 0 "
                "breaks pairwise monotonicity; any two entries of a row must sum to at least 0"
            )
        super().__init__(bonus, names=names, label_names=label_names)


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
        k = checks.label_count(k)
        nodes = None
        if naming.is_graph(graph) or naming.is_frame(graph):
            from ksub.adapters.graph import undirected_edges

            edges, nodes = undirected_edges(graph, weight)
        else:
            edges = checks.symmetric(checks.matrix("graph", graph, square=True), weight)
        checks.table_size(edges.shape[0], k)
        loops = edges.diagonal()
        if loops.any():
            edges = edges - sparse.diags_array(loops, format="csr")
        no_bonus = np.zeros((edges.shape[0], k))
        super().__init__(no_bonus, edges, names=nodes, label_names=label_names)


def _add_cut_values(f: Terms, labels: Ints, selected: Ints, shares: Floats) -> None:
    """A selected node gets half of each edge to a neighbour that does not have its label."""
    row, neighbour, weight = entries(f.edges, selected)
    np.add.at(shares, row, weight / 2 * (labels[selected[row]] != labels[neighbour]))


def _lower_cut_gains(f: Terms, labels: Ints, elements: Ints, gains: Floats) -> None:
    """gain(e, i) = half the weight of e's edges − the weight of those to nodes with label i."""
    row, neighbour, weight = entries(f.edges, elements)
    taken = labels[neighbour] > 0
    np.subtract.at(gains, (row[taken], labels[neighbour[taken]] - 1), weight[taken])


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
        covers, keys = naming.for_each_label("covers", covers)
        items = None
        if any(map(naming.is_frame, covers)):
            from ksub.adapters.tables import aligned_covers

            covers, names, items = aligned_covers(covers, names)
        layers = [_marks(f"covers[{i}]", layer) for i, layer in enumerate(covers)]
        k = checks.label_count(len(layers), "the number of matrices in covers")
        n, m = layers[0].shape
        for i, layer in enumerate(layers):
            if layer.shape != (n, m):
                raise ValueError(f"covers[{i}] has shape {layer.shape}, but covers[0] has {(n, m)}")
        weights = (
            np.ones(m) if weights is None else naming.by_name("weights", weights, "covers", items)
        )
        weights = checks.numbers("weights", weights, ndim=1, signed=False)
        if len(weights) != m:
            raise ValueError(f"weights has {len(weights)} entries, but covers has {m} items")
        order, label_names = naming.adopt_names("covers", keys, label_names, k)
        by_element = np.arange(n * k).reshape(k, n)[order].T.ravel()  # an element's rows together
        stacked = sparse.vstack(layers, format="csr")[by_element]
        del layers, layer  # frees the memory before the next copy
        super().__init__(np.zeros((n, k)), None, stacked, weights, names, label_names)


def _marks(name: str, values: Any) -> sparse.csr_array:
    """Return which entries are not 0. Refuse fractions, and a table that is full of scores."""
    table = checks.matrix(name, values)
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
    selected = labels.nonzero()[0]
    k = f.bonus.shape[1]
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


class Sum(Oracle):
    """`f + g`. Its `parts` are the terms that are not `Structured`, and then the others in one."""

    def __init__(self, f: Oracle, g: Oracle) -> None:
        f = checked_oracle(f)
        g = checked_oracle(g)
        # A graph or a list of names sets the order of the elements, before any table does.
        axes = sorted([f.element_axis, g.element_axis], key=lambda axis: isinstance(axis, Index))
        names = naming.leading(axes)
        label_names = naming.leading([f.label_names, g.label_names])
        super().__init__(len(names) if names else f.n, f.k, names, label_names)
        self.k_submodular = f.is_known_k_submodular() and g.is_known_k_submodular()
        structured = []
        self.parts: list[Oracle] = []
        self.estimates: list[Oracle] = []
        for term in f, g:
            orders = orders_for(f"the term {term}", term, "the other term", self)
            for part in summands(term):
                if isinstance(part, Structured):
                    structured.append(part.reordered(*orders) if orders else part)
                else:
                    self.parts.append(View(part, *orders) if orders else part)
            if term.is_estimate:
                self.estimates.append(View(term, *orders) if orders else term)
        if structured:
            self.parts.append(reduce(Structured.merged_with, structured))
        self.batched = all(part.batched for part in self.parts)
        self.monotone = all(part.is_known_monotone() for part in self.parts)
        self.is_estimate = bool(self.estimates)

    def check_estimate(self, point: Ints) -> None:
        for term in self.estimates:
            term.check_estimate(point)

    def evaluate(self, points: Ints) -> Floats:
        with np.errstate(over="ignore"):
            total = reduce(np.add, (part.evaluate(points) for part in self.parts))
        checks.refuse("the sum's value", total, ~np.isfinite(total), "scale the parts down")
        return total

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        return reduce(np.add, (part.gains_at(point, elements) for part in self.parts))

    def rounding(self) -> float:
        return max(part.rounding() for part in self.parts)


def summands(f: Oracle) -> list[Oracle]:
    """Return the parts of a `Sum`. Any other oracle is its own only part."""
    return f.parts if isinstance(f, Sum) else [f]


def orders_for(name: str, f: Oracle, other: str, wanted: Oracle) -> tuple[Ints, Ints] | None:
    """Return the orders that match the elements and labels of `f` to `wanted`; None if they do."""
    elements = naming.order_of(name, f.element_axis, other, wanted.element_axis)
    labels = naming.order_of(name, f.label_names, other, wanted.label_names, of_labels=True)
    if (f.n, f.k) != (wanted.n, wanted.k):
        raise ValueError(
            f"{name} has {f.n} elements and {f.k} labels, but {other} has {wanted.n} and "
            f"{wanted.k}; n and k must match"
        )
    if elements is None and labels is None:
        return None
    elements = np.arange(f.n) if elements is None else elements
    return elements, np.arange(f.k) if labels is None else labels


class View(Oracle):
    """`f` on these `elements`, with its labels in this order. The others are held at `given`."""

    def __init__(self, f: Oracle, elements: Ints, labels: Ints, given: Ints | None = None) -> None:
        super().__init__(len(elements), f.k)
        self.inner = f
        self.batched = f.batched
        self.monotone = f.is_known_monotone()
        self.elements = elements
        self.labels = labels
        self.inner_label = np.r_[0, labels + 1]
        self.given = np.zeros(f.n, np.int64) if given is None else given

    def inner_points(self, points: Ints) -> Ints:
        """Return a solution, or one in each row, as the inner oracle numbers it."""
        inner = np.tile(self.given, (*points.shape[:-1], 1))
        inner[..., self.elements] = self.inner_label[points]
        return inner

    def evaluate(self, points: Ints) -> Floats:
        return self.inner.evaluate(self.inner_points(points))

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        gains = self.inner.gains_at(self.inner_points(point), self.elements[elements])
        return gains.take(self.labels, axis=1)

    def check_estimate(self, point: Ints) -> None:
        self.inner.check_estimate(self.inner_points(point))

    def rounding(self) -> float:
        return self.inner.rounding()


def checked_oracle(f: Any) -> Oracle:
    """Refuse anything but an oracle. Return it as a black box if it has a hook of the user's."""
    if not isinstance(f, Oracle):
        raise TypeError(f"f must be an oracle, got {f!r}; wrap a callable as Function(fn, n, k)")
    if isinstance(f, Sum) and any(map(_has_hooks, f.parts)):
        raise ValueError(f"a term of {f} has got a hook since it was added; add the terms again")
    if not _has_hooks(f):
        return f
    from ksub.extensions.hooks import OwnOracle

    return OwnOracle(f)


def _has_hooks(f: Oracle) -> bool:
    return any(has_hook(f, name) for name in ("__call__", "evaluate", "gains"))


BUILTIN.update([Oracle, Function, Table, Structured, Modular, Cut, Coverage, Sum, View])
