"""Constraints. Each answers for itself: no other module asks for its class.

Users need the constructors and `allows`. The other methods are what the algorithms ask.
"""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Self

import numpy as np
from scipy import sparse

from ksub import _checks, _names
from ksub._types import Floats, Ints
from ksub.room import ArrayRoom, OracleRoom, Room, counting_room, fill, forest_room

# Costs may exceed the budget by this share of it, so that 0.1 + 0.1 + 0.1 fits 0.3.
BUDGET_TOLERANCE = 1e-12


class Constraint(ABC):
    """A family of feasible solutions that is closed under unselecting elements."""

    is_matroid = True  # on the support, so Algorithm 1 applies
    is_knapsack = False  # so Algorithm 2 applies
    compiles = True  # its room calls none of the user's code
    counts = False  # its room only adds up sizes in groups, so it is linear

    # The argument with an entry for each element: its name, its length and its pandas index.
    _argument: tuple[str, int, Any] | None = None

    def allows(self, labels: Any) -> bool:
        """Tell whether the solution `labels` is feasible.

        >>> Cardinality(1).allows([0, 2, 0]), Cardinality(1).allows([1, 2, 0])
        (True, False)
        """
        if (
            getattr(labels, "dtype", None) != np.int64
            or labels.ndim != 1
            or hasattr(labels, "iloc")
        ):
            names = self._argument and _names.index_names(self._argument[2])
            labels = _checks.numbers("labels", _names.by_name("labels", labels, names), ndim=1)
        self._check_size(len(labels))
        return bool(self._holds(labels))

    def matched(self, n: int, k: int, names: list[Hashable] | None = None) -> Self:
        """Return this constraint on an oracle's elements: in the order of `names`, if it can."""
        matched = self
        if self._argument and self._argument[2] is not None:
            argument, _, index = self._argument
            order, matched = _names.positions(argument, index, names), copy.copy(self)
            if order is not None:
                matched._argument = argument, len(order), index[order]
                matched._reorder(order)
        matched._check_size(n)
        return matched

    @abstractmethod
    def room(self, n: int) -> Room:
        """Return the running state for the empty solution."""

    def rank(self, n: int) -> int:
        """Return the largest size of a feasible support."""
        return len(fill(self.room(n), range(n)))

    def blocks(self, n: int) -> tuple[Ints, Ints]:
        """Split a matroid into independent parts: each element's part, and each part's rank."""
        return np.zeros(n, np.int64), np.array([self.rank(n)])

    def usable(self, n: int) -> Ints:
        """Return the elements that are worth a query."""
        return np.arange(n if self.rank(n) else 0)

    def prices(self, n: int) -> Floats:
        """Return what densities divide by; 0 for an element that is taken first, for free."""
        return np.ones(n)

    def is_one_budget(self, n: int) -> bool:
        """Tell whether all elements draw on one budget, as the argument for 1/2 needs."""
        one_group = self.counts and self.is_matroid and len(self.blocks(n)[1]) == 1
        return self.is_knapsack or one_group or (self.is_matroid and self.rank(n) == n)

    @property
    def in_paper(self) -> bool:
        """Whether one of the paper's algorithms applies."""
        return self.is_matroid or self.is_knapsack

    def heaviest(self, worth: Floats) -> Floats:
        """Maximize (worth * shares).sum() over (n, k) shares that cover every feasible solution."""
        elements, label = np.arange(len(worth)), worth.argmax(axis=1)
        best, shares = worth[elements, label], np.zeros(worth.shape)
        shares[elements, label] = self._heaviest_support(best) * (best > 0)
        return shares

    def inequalities(self, n: int, k: int) -> tuple[sparse.csr_array, Ints]:
        """Return whole numbers with rows @ x <= limits, where x[e * k + label - 1] is 0 or 1."""
        room: Any = self.room(n)
        entries = np.repeat(room.size, k), (np.repeat(room.group, k), np.arange(n * k))
        return sparse.csr_array(entries, shape=(len(room.left), n * k)), room.left

    def random_labels(self, count: int, k: int, rng: np.random.Generator) -> Ints:
        """Return random labels for a feasible support of `count` elements."""
        return rng.integers(1, k + 1, count)

    def label_odds(self, points: Ints) -> Floats:
        """Return the odds that `random_labels` gives each row; 0 if its labels are infeasible."""
        return np.ones(len(points))

    def traits(self, n: int) -> list[Any]:
        """Return a value for each element; elements with equal ones are interchangeable."""
        return self.blocks(n)[0].tolist() if self.counts else list(range(n))

    def fields(self, n: int) -> dict[str, Any]:
        """Return what a worst-case record stores of this constraint."""
        groups, ranks = self.blocks(n)
        alike = np.array_equal(ranks, np.minimum(np.bincount(groups), ranks.max()))
        if self.counts and self.is_matroid and alike:
            return {"groups": groups.tolist(), "capacity": int(ranks.max())}
        raise ValueError(f"{self} cannot be stored: use one capacity, a graph or a knapsack")

    def _holds(self, labels: Any) -> Any:
        support = np.flatnonzero(labels).tolist()
        return fill(self.room(len(labels)), support) == support

    def _heaviest_support(self, worth: Floats) -> Any:
        n = len(worth)
        if not self.counts:
            return np.isin(np.arange(n), fill(self.room(n), np.argsort(-worth).tolist()))
        (group, ranks), chosen = self.blocks(n), np.zeros(n, bool)
        order = np.lexsort((-worth, group))
        place = np.arange(n) - np.searchsorted(group[order], group[order])
        chosen[order] = place < ranks[group[order]]
        return chosen

    def _reorder(self, order: Ints) -> None:
        raise NotImplementedError

    def _check_size(self, n: int) -> None:
        if self._argument and self._argument[1] != n:
            name, size, _ = self._argument
            raise ValueError(f"{name} has {size} entries for n = {n} elements; give one for each")


class Cardinality(Constraint):
    """At most `size` elements."""

    counts = True

    def __init__(self, size: int) -> None:
        self.size = _checks.whole("size", size)

    def room(self, n: int) -> ArrayRoom:
        return counting_room(np.zeros(n, int), np.ones(n, int), np.array([self.rank(n)]))

    def rank(self, n: int) -> int:
        return min(self.size, n)

    def _holds(self, labels: Any) -> Any:
        return np.count_nonzero(labels) <= self.size

    def __repr__(self) -> str:
        return f"Cardinality({self.size})"


class PartitionMatroid(Constraint):
    """At most so many elements from each group.

    `groups[e]` is the group of element e, any hashable value. `capacities` is one number for all
    groups, or a mapping from every group to its own.

    >>> PartitionMatroid(["a", "a", "b"], {"a": 1, "b": 1}).allows([1, 0, 2])
    True
    """

    counts = True

    def __init__(self, groups: Iterable[Hashable], capacities: int | Mapping[Any, int]) -> None:
        self._group, names = _number("groups", groups)
        self._argument = "groups", len(self._group), _names.index_of(groups)
        members = np.bincount(self._group, minlength=len(names))
        if hasattr(capacities, "items"):
            given = {g: _checks.whole(f"capacities[{g!r}]", c) for g, c in capacities.items()}
            for name in names:
                if name not in given:
                    raise ValueError(f"capacities has no entry for the group {name!r}; add one")
            limits = [given[name] for name in names]
        elif isinstance(capacities, Iterable):
            raise TypeError(
                f"capacities must be one number or a mapping from group, got {capacities!r}"
            )
        else:
            limits = [_checks.whole("capacities", capacities)] * len(names)
        self._ranks = np.minimum(members, np.array(limits, np.float64)).astype(np.int64)

    def room(self, n: int) -> ArrayRoom:
        return counting_room(self._group, np.ones(n, int), self._ranks)

    def rank(self, n: int) -> int:
        return int(self._ranks.sum())

    def blocks(self, n: int) -> tuple[Ints, Ints]:
        return self._group, self._ranks

    def _holds(self, labels: Any) -> Any:
        used = np.bincount(self._group[labels != 0], minlength=len(self._ranks))
        return (used <= self._ranks).all()

    def _reorder(self, order: Ints) -> None:
        self._group, kept = _number("groups", self._group[order])
        self._ranks = np.minimum(self._ranks[kept], np.bincount(self._group))

    def __repr__(self) -> str:
        return f"PartitionMatroid({len(self._group)} elements in {len(self._ranks)} groups)"


class GraphicMatroid(Constraint):
    """Element e is the pair of nodes `edges[e]`, and the selected edges may form no cycle.

    >>> GraphicMatroid([("a", "b"), ("b", "c"), ("c", "a")]).allows([1, 1, 2])
    False
    """

    def __init__(self, edges: Iterable[Any]) -> None:
        index = _names.index_of(edges)
        pairs = list(edges if index is None else np.asarray(edges))
        if type(edges).__module__ == "networkx.classes.reportviews":  # these add keys or data
            pairs = [pair[:2] if isinstance(pair, tuple) else pair for pair in pairs]
        for e, pair in enumerate(pairs):
            if not hasattr(pair, "__len__") or len(pair) != 2:
                raise ValueError(f"edges[{e}] is {pair!r}; each edge must be a pair of nodes")
        ends, nodes = _number("the ends of edges", (node for pair in pairs for node in pair))
        self._ends, self._nodes = ends.reshape(-1, 2), len(nodes)
        self._argument = "edges", len(pairs), index

    def room(self, n: int) -> ArrayRoom:
        return forest_room(self._ends, self._nodes)

    def traits(self, n: int) -> list[Any]:
        return np.sort(self._ends).tolist()

    def fields(self, n: int) -> dict[str, Any]:
        return {"edges": self._ends.tolist()}

    def _reorder(self, order: Ints) -> None:
        self._ends = self._ends[order]

    def __repr__(self) -> str:
        return f"GraphicMatroid({len(self._ends)} edges on {self._nodes} nodes)"


class Matroid(Constraint):
    """Any matroid, given by a test that takes a list of elements. The rank is worked out.

    >>> Matroid(lambda chosen: sum(e % 2 for e in chosen) <= 1).allows([1, 1, 1, 0])
    True
    """

    compiles = False

    def __init__(self, is_independent: Callable[[list[int]], bool]) -> None:
        if not callable(is_independent):
            raise TypeError(f"is_independent must be callable, got {is_independent!r}")
        self.is_independent = is_independent

    def room(self, n: int) -> OracleRoom:
        if not self.is_independent([]):
            raise ValueError("is_independent([]) is false; a matroid accepts the empty set")
        return OracleRoom(self.is_independent)

    def __repr__(self) -> str:
        return "Matroid(is_independent)"


class Knapsack(Constraint):
    """The `costs` of the selected elements may add up to `budget`, in any unit.

    Zero costs and costs over the budget are allowed. Integer costs are compared exactly; others
    may exceed the budget by a part in 10¹², or by the rounding of their own precision.

    >>> Knapsack([0.1, 0.1, 0.1], 0.3).allows([1, 1, 1])
    True
    """

    is_matroid, is_knapsack, counts = False, True, True

    def __init__(self, costs: Any, budget: float) -> None:
        self.costs = _checks.numbers("costs", costs, ndim=1, signed=False)
        self.budget = _checks.amount("budget", budget)
        self.costs.flags.writeable = False
        self._argument = "costs", len(self.costs), _names.index_of(costs)

        # Costs become integers, about 2⁶⁰ to the budget. Their sums are exact, so whether a set
        # fits does not depend on the order in which an algorithm adds it up.
        exact = self.budget < 2**53 and self.budget.is_integer() and not (self.costs % 1).any()
        kinds = [np.asarray(x).dtype for x in (costs, budget)]
        tolerance = max(
            [BUDGET_TOLERANCE, *(float(np.finfo(x).eps) for x in kinds if x.kind == "f")]
        )
        exponent = math.frexp(self.budget)[1]
        self._limit = int(math.ldexp(self.budget, 61 - exponent))
        self._limit += 0 if exact else int(self._limit * tolerance)
        with np.errstate(over="ignore"):
            sizes = np.minimum(np.ldexp(self.costs, 61 - exponent), 2.0**62)
        self._sizes = np.where((self.costs > 0) & (self.budget == 0), 1, sizes).astype(np.int64)

        # Densities divide by these: the costs in a power-of-two unit that keeps them in range.
        paid = (self._sizes <= self._limit) & (self.costs > 0)
        least = math.frexp(self.costs[paid].min(initial=self.budget))[1] - 1
        self._prices = np.sign(self.costs)
        scaled = np.ldexp(self.costs[paid], -max(least, exponent - 500))
        self._prices[paid] = np.maximum(scaled, 2.0**-500)

    def room(self, n: int) -> ArrayRoom:
        return counting_room(np.zeros(n, int), self._sizes, np.array([self._limit]))

    def rank(self, n: int) -> int:
        # No size exceeds 2⁶², so the running sum passes the limit before it can overflow.
        over = np.cumsum(np.sort(self._sizes)) > self._limit
        return int(over.argmax()) if over.any() else n

    def usable(self, n: int) -> Ints:
        return np.flatnonzero(self._sizes <= self._limit)

    def prices(self, n: int) -> Floats:
        return self._prices

    def traits(self, n: int) -> list[Any]:
        return self.costs.tolist()

    def fields(self, n: int) -> dict[str, Any]:
        *costs, budget = (int(x) if x.is_integer() else x for x in [*self.traits(n), self.budget])
        return {"costs": costs, "budget": budget}

    def worth_beside(self, worth: Floats) -> Floats:
        """Bound, for each element, the `worth` that fits into the budget that it leaves."""
        order, unit = self._by_density(worth), worth.max(initial=0) or 1.0
        sizes = self._sizes.astype(np.float64)
        spent, bought = (np.r_[0, np.cumsum(x[order])] for x in (sizes, worth / unit))
        left = self._limit * (1 + 1e-11) - sizes
        return worth[sizes == 0].sum() + unit * np.interp(left, spent, bought)

    def _by_density(self, worth: Floats) -> Ints:
        paid = np.flatnonzero((self._sizes <= self._limit) & (self._sizes > 0))
        density = worth[paid] / (worth.max(initial=0) or 1) / self._sizes[paid]
        return paid[np.argsort(-density, kind="stable")]

    def _heaviest_support(self, worth: Floats) -> Any:
        order, share = self._by_density(worth), (self._sizes == 0).astype(np.float64)
        sizes = self._sizes[order]
        left = self._limit - (np.cumsum(sizes) - sizes)  # exact until it first falls below 0
        share[order] = np.minimum(left / sizes, 1) * np.logical_and.accumulate(left >= 0)
        return share

    def _holds(self, labels: Any) -> Any:
        return sum(self._sizes[labels != 0].tolist()) <= self._limit

    def _reorder(self, order: Ints) -> None:
        self.costs, self._sizes = self.costs[order], self._sizes[order]
        self._prices = self._prices[order]

    def __repr__(self) -> str:
        return f"Knapsack({len(self.costs)} costs, budget {self.budget:g})"


class LabelBudgets(Constraint):
    """At most `sizes[i - 1]` elements with label i.

    This limits labels, not the support, so the paper's algorithms do not apply.

    >>> LabelBudgets([1, 2]).allows([2, 1, 2]), LabelBudgets([1, 2]).allows([1, 1, 0])
    (True, False)
    """

    is_matroid, counts = False, True

    def __init__(self, sizes: Iterable[int]) -> None:
        if isinstance(sizes, Mapping | str) or not isinstance(sizes, Iterable):
            raise TypeError(f"sizes must be a list with a number for each label, got {sizes!r}")
        self.sizes = [_checks.whole(f"sizes[{i}]", size) for i, size in enumerate(sizes)]
        _checks.label_count(len(self.sizes), "the number of sizes")

    def matched(self, n: int, k: int, names: list[Hashable] | None = None) -> Self:
        if len(self.sizes) != k:
            raise ValueError(f"sizes has {len(self.sizes)} entries for k = {k}; give one for each")
        return type(self)([min(size, n) for size in self.sizes])

    def room(self, n: int) -> ArrayRoom:
        room = counting_room(np.zeros(n, int), np.ones(n, int), np.array([self.rank(n)]))
        return room._replace(places=np.array(self.sizes, np.int64))

    def rank(self, n: int) -> int:
        return min(sum(self.sizes), n)

    def heaviest(self, worth: Floats) -> Floats:
        """Take the tighter of two relaxations: one total budget, or several labels an element."""
        worth = np.where(self.sizes, worth, 0)
        place = np.argsort(np.argsort(-worth, axis=0, kind="stable"), axis=0)
        apart = ((place < self.sizes) & (worth > 0)).astype(np.float64)
        return min(super().heaviest(worth), apart, key=lambda shares: (shares * worth).sum())

    def inequalities(self, n: int, k: int) -> tuple[sparse.csr_array, Ints]:
        return sparse.csr_array(np.tile(np.eye(k, dtype=np.int64), n)), np.array(self.sizes)

    def random_labels(self, count: int, k: int, rng: np.random.Generator) -> Ints:
        return rng.permutation(np.repeat(np.arange(1, k + 1), self.sizes))[:count]

    def label_odds(self, points: Ints) -> Floats:
        odds = np.ones(len(points))
        for label, size in enumerate(self.sizes, 1):
            used = np.count_nonzero(points == label, axis=1)
            odds *= np.array([math.perm(size, j) for j in range(used.max() + 1)], np.float64)[used]
        return odds

    def _holds(self, labels: Any) -> Any:
        point = _checks.integers("labels", labels, len(self.sizes), "a label")
        return (np.bincount(point, minlength=len(self.sizes) + 1)[1:] <= self.sizes).all()

    def __repr__(self) -> str:
        return f"LabelBudgets({self.sizes})"


def matched(constraint: Any, f: Any) -> Constraint:
    """Refuse anything but a constraint, and return it on the elements of the oracle `f`."""
    if not isinstance(constraint, Constraint):
        raise TypeError(f"constraint must be one such as Cardinality(10), got {constraint!r}")
    return constraint.matched(f.n, f.k, f.given_names)


def _number(name: str, values: Iterable[Hashable]) -> tuple[Ints, list[Any]]:
    """Number the distinct values in order of first appearance."""
    if isinstance(values, Mapping) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a sequence in element order, got {type(values).__name__}")
    if isinstance(values, np.ndarray) and values.dtype.kind == "i" and values.ndim == 1:
        if len(values) and 0 <= values.min() <= values.max() < len(values):  # no hashing needed
            first = np.full(values.max() + 1, len(values))
            np.minimum.at(first, values, np.arange(len(values)))
            order = np.argsort(first)
            return np.argsort(order)[values], order[: np.sum(first < len(values))].tolist()
    position: dict[Hashable, int] = {}
    entries = values.tolist() if isinstance(values, np.ndarray) else values
    try:
        codes = np.fromiter((position.setdefault(v, len(position)) for v in entries), np.int64)
    except TypeError as error:
        raise TypeError(f"{name} must be numbers, strings or tuples: {error}") from None
    if any(value != value for value in position):
        raise ValueError(f"{name} contains NaN; fill in the missing entries")
    return codes, list(position)
