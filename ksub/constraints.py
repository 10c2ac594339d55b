"""Constraints on the support of a solution: matroids and a knapsack."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from ksub import _checks
from ksub._types import Ints
from ksub.room import ArrayRoom, OracleRoom, Room, counting_room, fill, forest_room

# Costs may exceed the budget by this share of it, so that 0.1 + 0.1 + 0.1 fits 0.3.
BUDGET_TOLERANCE = 1e-12


class Constraint(ABC):
    """A family of feasible supports that is closed under removing elements."""

    # The argument that fixes the number of elements, and that number.
    _sized_by: tuple[str, int] | None = None

    @abstractmethod
    def _room(self, n: int) -> Room:
        """Return the running state for the empty solution."""

    def _rank(self, n: int) -> int:
        """Return the largest size of a feasible support."""
        return len(fill(self._room(n), range(n)))

    def _blocks(self, n: int) -> tuple[Ints, Ints]:
        """Split a matroid into independent parts: each element's part, and each part's rank."""
        return np.zeros(n, np.int64), np.array([self._rank(n)])

    def allows(self, labels: Any) -> bool:
        """Tell whether the solution `labels` is feasible.

        >>> Cardinality(1).allows([0, 2, 0]), Cardinality(1).allows([1, 2, 0])
        (True, False)
        """
        point = _checks.numbers("labels", labels, ndim=1)
        check_constraint(self, len(point))
        support = np.flatnonzero(point).tolist()
        return fill(self._room(len(point)), support) == support


class Cardinality(Constraint):
    """At most `size` elements."""

    def __init__(self, size: int) -> None:
        self.size = _checks.whole("size", size)

    def _room(self, n: int) -> ArrayRoom:
        return counting_room(np.zeros(n, int), np.ones(n, int), np.array([self._rank(n)]))

    def _rank(self, n: int) -> int:
        return min(self.size, n)

    def __repr__(self) -> str:
        return f"Cardinality({self.size})"


class PartitionMatroid(Constraint):
    """At most so many elements from each group.

    `groups[e]` is the group of element e, any hashable value. `capacities` is one number for all
    groups, or a mapping from every group to its own.

    >>> PartitionMatroid(["a", "a", "b"], {"a": 1, "b": 1}).allows([1, 0, 2])
    True
    """

    def __init__(self, groups: Iterable[Hashable], capacities: int | Mapping[Any, int]) -> None:
        self._group, names = _number("groups", groups)
        self._sized_by = "groups", len(self._group)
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

    def _room(self, n: int) -> ArrayRoom:
        return counting_room(self._group, np.ones(n, int), self._ranks)

    def _rank(self, n: int) -> int:
        return int(self._ranks.sum())

    def _blocks(self, n: int) -> tuple[Ints, Ints]:
        return self._group, self._ranks

    def __repr__(self) -> str:
        return f"PartitionMatroid({len(self._group)} elements in {len(self._ranks)} groups)"


class GraphicMatroid(Constraint):
    """Element e is the pair of nodes `edges[e]`, and the selected edges may form no cycle.

    >>> GraphicMatroid([("a", "b"), ("b", "c"), ("c", "a")]).allows([1, 1, 2])
    False
    """

    def __init__(self, edges: Iterable[Any]) -> None:
        pairs = list(edges)
        for e, pair in enumerate(pairs):
            if not hasattr(pair, "__len__") or len(pair) != 2:
                raise ValueError(f"edges[{e}] is {pair!r}; each edge must be a pair of nodes")
        ends, nodes = _number("the ends of edges", (node for pair in pairs for node in pair))
        self._ends, self._nodes = ends.reshape(-1, 2), len(nodes)
        self._sized_by = "edges", len(pairs)

    def _room(self, n: int) -> ArrayRoom:
        return forest_room(self._ends, self._nodes)

    def __repr__(self) -> str:
        return f"GraphicMatroid({len(self._ends)} edges on {self._nodes} nodes)"


class Matroid(Constraint):
    """Any matroid, given by a test that takes a list of elements. The rank is worked out.

    >>> Matroid(lambda chosen: sum(e % 2 for e in chosen) <= 1).allows([1, 1, 1, 0])
    True
    """

    def __init__(self, is_independent: Callable[[list[int]], bool]) -> None:
        if not callable(is_independent):
            raise TypeError(f"is_independent must be callable, got {is_independent!r}")
        self.is_independent = is_independent

    def _room(self, n: int) -> OracleRoom:
        if not self.is_independent([]):
            raise ValueError("is_independent([]) is false; a matroid accepts the empty set")
        return OracleRoom(self.is_independent)

    def __repr__(self) -> str:
        return "Matroid(is_independent)"


class Knapsack(Constraint):
    """The `costs` of the selected elements may add up to `budget`, in any unit.

    Zero costs and costs over the budget are allowed. Integer costs are compared exactly; others
    may exceed the budget by a part in 10¹², to absorb rounding.

    >>> Knapsack([0.1, 0.1, 0.1], 0.3).allows([1, 1, 1])
    True
    """

    def __init__(self, costs: Any, budget: float) -> None:
        self.costs = _checks.numbers("costs", costs, ndim=1, signed=False)
        self.budget = _checks.amount("budget", budget)
        self.costs.flags.writeable = False
        self._sized_by = "costs", len(self.costs)

        # Costs become integers, about 2⁶⁰ to the budget. Their sums are exact, so whether a set
        # fits does not depend on the order in which an algorithm adds it up.
        exact = self.budget < 2**53 and self.budget.is_integer() and not (self.costs % 1).any()
        exponent = math.frexp(self.budget)[1]
        self._limit = int(math.ldexp(self.budget, 61 - exponent))
        self._limit += 0 if exact else int(self._limit * BUDGET_TOLERANCE)
        with np.errstate(over="ignore"):
            sizes = np.minimum(np.ldexp(self.costs, 61 - exponent), 2.0**62)
        self._sizes = np.where((self.costs > 0) & (self.budget == 0), 1, sizes).astype(np.int64)
        self._fits = self._sizes <= self._limit

        # Densities divide by these: the costs in a power-of-two unit that keeps them in range.
        paid = self._fits & (self.costs > 0)
        least = math.frexp(self.costs[paid].min(initial=self.budget))[1] - 1
        self._prices = np.ones(len(self.costs))
        scaled = np.ldexp(self.costs[paid], -max(least, exponent - 500))
        self._prices[paid] = np.maximum(scaled, 2.0**-500)

    def _room(self, n: int) -> ArrayRoom:
        return counting_room(np.zeros(n, int), self._sizes, np.array([self._limit]))

    def _rank(self, n: int) -> int:
        # No size exceeds 2⁶², so the running sum passes the limit before it can overflow.
        over = np.cumsum(np.sort(self._sizes)) > self._limit
        return int(over.argmax()) if over.any() else n

    def __repr__(self) -> str:
        return f"Knapsack({len(self.costs)} costs, budget {self.budget:g})"


def check_constraint(constraint: Any, n: int) -> None:
    """Refuse anything but a constraint on `n` elements."""
    if not isinstance(constraint, Constraint):
        raise TypeError(f"constraint must be one such as Cardinality(10), got {constraint!r}")
    name, size = constraint._sized_by or ("", n)
    if size != n:
        raise ValueError(f"{name} has {size} entries for n = {n} elements; give one for each")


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
