"""Matroids, the constraints of Algorithm 1, and the check that a user's test is one."""

import textwrap
from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ksub import _inputs
from ksub._inputs import Ints
from ksub._subclasses import builtin
from ksub.adapters.graph import largest_forest, pairs_in
from ksub.adapters.libraries import is_view
from ksub.adapters.names import is_frame, rows_of
from ksub.adapters.solutions import in_order
from ksub.constraints.base import Constraint, fill, selected_in
from ksub.constraints.entries import WithEntries
from ksub.constraints.linear import LinearForm, one_row


@builtin
class Cardinality(Constraint):
    """At most `size` elements.

    >>> Cardinality(1).allows([0, 2, 0]), Cardinality(1).allows([1, 2, 0])
    (True, False)
    """

    is_matroid, is_cardinality, calls_user_code = True, True, False
    read_only = ("size",)

    def __init__(self, size: int) -> None:
        self.size = _inputs.whole("size", size)

    def allows(self, labels: Any) -> bool:
        return len(selected_in(labels)) <= self.size

    def rank(self, n: int) -> int:
        return min(self.size, n)

    def linear_form(self, n: int) -> LinearForm:
        return one_row(n, 0, 1, [self.rank(n)])

    def __repr__(self) -> str:
        return f"Cardinality({self.size})"


@builtin
class PartitionMatroid(WithEntries):
    """At most so many elements from each group.

    `groups[e]` is the group of element e, any hashable value. `capacities` is one number for all
    groups, or a mapping from every group to its own.

    >>> PartitionMatroid(["a", "a", "b"], {"a": 1, "b": 1}).allows([1, 0, 2])
    True
    """

    is_matroid = True
    element_argument = "groups"

    def __init__(self, groups: Iterable[Hashable], capacities: int | Mapping[Any, int]) -> None:
        if isinstance(groups, Set) or is_view(groups) or is_frame(groups):
            raise TypeError(
                f"groups must have one entry for each element, got {type(groups).__name__}; for a "
                "view of (element, group) pairs, pass pd.Series(dict(view))"
            )
        self.group_numbers, names = _inputs.number_values("groups", groups)
        self.element_axis = rows_of(groups)
        self.entry_count = len(self.group_numbers)
        if hasattr(capacities, "items"):
            given = {g: _inputs.whole(f"capacities[{g!r}]", c) for g, c in capacities.items()}
            for name in names:
                if name not in given:
                    raise ValueError(f"capacities has no entry for the group {name!r}; add one")
            limits = [given[name] for name in names]
        elif isinstance(capacities, Iterable):
            raise TypeError(f"capacities must be a number or a mapping, got {capacities!r}")
        else:
            limits = [_inputs.whole("capacities", capacities)] * len(names)
        members = np.bincount(self.group_numbers, minlength=len(names))
        self.group_ranks = np.minimum(members, np.array(limits, np.float64)).astype(np.int64)

    def allows(self, labels: Any) -> bool:
        used = np.bincount(self.group_numbers[selected_in(self.in_own_order(labels))])
        return bool((used <= self.group_ranks[: len(used)]).all())

    def rank(self, n: int) -> int:
        return int(self.group_ranks.sum())

    def is_one_budget(self, n: int) -> bool:
        return len(self.group_ranks) == 1 or self.rank(n) == n

    def linear_form(self, n: int) -> LinearForm:
        return one_row(n, self.group_numbers, 1, self.group_ranks)

    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        groups, kept = _inputs.number_values("groups", self.group_numbers[order])
        return {"group_numbers": groups, "group_ranks": self.group_ranks[kept]}

    def __repr__(self) -> str:
        return f"PartitionMatroid({self.entry_count} elements in {len(self.group_ranks)} groups)"


@builtin
class GraphicMatroid(WithEntries):
    """Element e is the pair of nodes `edges[e]`, and the selected edges may form no cycle.

    >>> GraphicMatroid([("a", "b"), ("b", "c"), ("c", "a")]).allows([1, 1, 2])
    False
    """

    is_matroid = is_graphic = True
    element_argument = "edges"

    def __init__(self, edges: Iterable[Any]) -> None:
        _inputs.refuse_masked("edges", edges)
        pairs = pairs_in(edges)
        for e, pair in enumerate(pairs):
            if not hasattr(pair, "__len__") or len(pair) != 2:
                raise ValueError(f"edges[{e}] is {pair!r}; each edge must be a pair of nodes")
        ends, nodes = _inputs.number_values("the ends of edges", chain.from_iterable(pairs))
        self.edge_ends, self.node_count = ends.reshape(-1, 2), len(nodes)
        self.element_axis = rows_of(edges)
        self.entry_count = len(pairs)

    def allows(self, labels: Any) -> bool:
        selected = selected_in(self.in_own_order(labels))
        return largest_forest(self.edge_ends[selected], self.node_count) == len(selected)

    def rank(self, n: int) -> int:
        return largest_forest(self.edge_ends, self.node_count)

    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        return {"edge_ends": self.edge_ends[order]}

    def __repr__(self) -> str:
        return f"GraphicMatroid({self.entry_count} edges on {self.node_count} nodes)"


@builtin
class Matroid(Constraint):
    """Any matroid, given by a test that takes a list of elements. It is checked before a run.

    >>> Matroid(lambda chosen: sum(e % 2 for e in chosen) <= 1).allows([1, 1, 1, 0])
    True
    """

    is_matroid = True
    read_only = ("is_independent",)

    def __init__(self, is_independent: Callable[[list[int]], bool]) -> None:
        if not callable(is_independent):
            raise TypeError(f"is_independent must be callable, got {is_independent!r}")
        self.is_independent = is_independent

    def allows(self, labels: Any) -> bool:
        labels = in_order(labels, "the matroid", None, None)
        return bool(self.is_independent(selected_in(labels).tolist()))

    def independence_test(self, n: int) -> Callable[[list[int]], bool]:
        return self.is_independent

    def __repr__(self) -> str:
        return "Matroid(is_independent)"


def check_matroid(matroid: Constraint, n: int, found: list[int] | None = None) -> None:
    """Raise ValueError with a witness if a user's test is seen to be no matroid.

    In a matroid, a larger independent set always has an element that can join a smaller one. We
    try that on maximal sets: a few random ones, or the one that a run has `found`.
    """
    rng = np.random.default_rng(0)
    starts = [found] if found else rng.permutation(n)[: 12 if n <= 200 else 2, None].tolist()
    orders = [range(n), *(start + rng.permutation(n).tolist() for start in starts)]
    bases = sorted((fill(matroid, n, order) for order in orders), key=len)

    def refuse(smaller: list[int], larger: list[int]) -> None:
        a, b = (textwrap.shorten(str(sorted(part)), 200) for part in (smaller, larger))
        raise ValueError(
            f"{matroid} is not a matroid: it allows {b}, but {a} cannot grow to that size "
            "with those elements; write the condition as a subclass of ksub.Constraint"
        )

    if len(bases[0]) < len(bases[-1]):
        refuse(bases[0], bases[-1])
    for base, other in pairwise(bases):  # another base must be able to replace a lost element
        if len(fill(matroid, n, base[1:] + other)) < len(other):
            refuse(base[1:], other)
