"""Constraints: which solutions are feasible.

After the base class come the paper's five: four *matroids*, and the knapsack. In a matroid, the
feasible sets of elements are called *independent*, and a smaller one can always grow with an
element of a larger one. So all maximal ones, the *bases*, have one size, the *rank*.
"""

import copy
import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from itertools import chain, pairwise
from typing import Any, Self

import numpy as np
from scipy import sparse

from ksub import checks, naming
from ksub.checks import Flags, Ints
from ksub.naming import Axis, Index
from ksub.oracles import Oracle
from ksub.subclasses import BUILTIN, builtin_class, has_hook

# Costs may exceed the budget by this share of it, so that 0.1 + 0.1 + 0.1 fits 0.3.
BUDGET_TOLERANCE = 1e-12
OR_ARRAYS = "To judge by position, build the constraint from .to_numpy()"
CLOSED_DOWNWARD = (
    "a feasible solution must stay feasible when an element is unselected. So a limit of the form "
    '"at least" is no constraint; to require certain elements, pass fixed='
)


class Constraint(ABC):
    """The feasible solutions. To write a constraint of your own, define `allows` in a subclass.

    A feasible solution must stay feasible when an element is unselected. Nothing else is assumed.
    The members after `allows` are what the built-in classes state about themselves, so their names
    are reserved. If you set `is_matroid = True`, you vouch for it: we can only spot-check it.
    """

    @abstractmethod
    def allows(self, labels: Any) -> bool:
        """Tell whether the solution `labels` is feasible."""

    is_matroid = False  # on the selected elements, so that Algorithm 1 applies
    is_knapsack = False  # so that Algorithm 2 applies
    calls_user_code = True  # so that all we know of it is what `allows` answers
    read_only: tuple[str, ...] = ()  # the arguments that a built-in class keeps under their names
    element_axis: Axis = None  # the names of the elements, if its data came with any
    label_axis: Axis = None  # and those of the labels

    def rank(self, n: int) -> int:
        """Return a number of elements that no feasible solution exceeds; a matroid's rank."""
        ours = as_builtin(self)
        return len(fill(ours, n, range(n))) if ours.is_matroid else n

    def independence_test(self, n: int) -> Callable[[list[int]], bool]:
        """Return the test of a list of elements, for a constraint that does not read the labels."""
        return lambda elements: self.allows(np.bincount(np.array(elements, int), minlength=n))

    def matched(self, f: Oracle) -> Self:
        """Return this constraint on the elements of `f`, or raise if the two do not belong."""
        return self

    def __and__(self, other: "Constraint") -> "Constraint":
        """Return the constraint that allows only what both allow."""
        from ksub.extensions.intersection import Intersection

        return Intersection(self, other) if isinstance(other, Constraint) else NotImplemented

    def __repr__(self) -> str:
        return type(self).__name__

    def __setattr__(self, name: str, value: Any) -> None:
        parent = builtin_class(self)
        if name not in parent.read_only or name not in vars(self):
            super().__setattr__(name, value)
        elif not np.array_equal(value, vars(self)[name]):
            raise AttributeError(
                f"the {name} of a {parent.__name__} cannot be changed; make a new one"
            )

    def __init_subclass__(cls, **options: Any) -> None:
        """A subclass that replaces `allows` inherits no `is_matroid`, `is_knapsack` or `rank`."""
        super().__init_subclass__(**options)
        owner = next(parent for parent in cls.__mro__ if "allows" in vars(parent))
        since_then = cls.__mro__[: cls.__mro__.index(owner) + 1]
        for statement in "is_matroid", "is_knapsack", "rank":
            if not any(statement in vars(parent) for parent in since_then):
                setattr(cls, statement, vars(Constraint)[statement])


class Cardinality(Constraint):
    """At most `size` elements.

    >>> Cardinality(1).allows([0, 2, 0]), Cardinality(1).allows([1, 2, 0])
    (True, False)
    """

    is_matroid = True
    calls_user_code = False
    read_only = ("size",)

    def __init__(self, size: int) -> None:
        self.size = checks.whole("size", size)

    def allows(self, labels: Any) -> bool:
        return len(selection(labels).nonzero()[0]) <= self.size

    def rank(self, n: int) -> int:
        return min(self.size, n)

    def __repr__(self) -> str:
        return f"Cardinality({self.size})"


class WithEntries(Constraint):
    """A constraint with an argument, such as costs, that has an entry for each element.

    The entries may have names. `matched` returns them in the order of an oracle, without names.
    """

    calls_user_code = False
    element_argument = ""  # what that argument is called
    entry_count = 0
    is_matched = False

    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        """Return the attributes that change if the elements stand in this order."""
        return {}

    def matched(self, f: Oracle) -> Self:
        constraint = self
        is_table = self.element_axis or isinstance(f.element_axis, Index)
        if self.element_argument and is_table and not self.is_matched:
            order = naming.order_of(
                self.element_argument, self.element_axis, "the oracle", f.element_axis
            )
            moved = {} if order is None else self.entries_in_order(order)
            constraint = self.changed(element_axis=None, is_matched=True, **moved)
        constraint.check_size(f.n)
        return constraint

    def changed(self, **attributes: Any) -> Self:
        """Return a copy with these attributes."""
        twin = copy.copy(self)
        twin.__setstate__(attributes)
        return twin

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for array in map(vars(self).get, builtin_class(self).read_only):
            if isinstance(array, np.ndarray):  # NumPy makes the array of a copy writable again
                array.flags.writeable = False

    def in_own_order(self, labels: Any) -> Any:
        """Return a solution in the order of the entries, or refuse to guess at it."""
        if naming.has_names(self.element_axis) and not (
            naming.is_answer(labels) or naming.has_names(naming.rows_of(labels))
        ):
            raise ValueError(
                f"{self.element_argument} has names, so a bare vector does not say which element "
                f"is which; pass the Result, or a Series that has those names. {OR_ARRAYS}"
            )
        return naming.in_order(labels, self.element_argument, self.element_axis, self.label_axis)

    def selected_entries(self, labels: Any) -> Ints:
        """Return where the selected elements of a solution stand among the entries."""
        is_selected = selection(self.in_own_order(labels))
        self.check_size(len(is_selected))
        return is_selected.nonzero()[0]

    def check_size(self, n: int) -> None:
        """Refuse another number of elements than there are entries."""
        if self.element_argument and self.entry_count != n:
            raise ValueError(
                f"{self.element_argument} has {self.entry_count} entries for n = {n} elements; "
                "give one for each"
            )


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
        if isinstance(groups, Set) or naming.is_view(groups) or naming.is_frame(groups):
            raise TypeError(
                f"groups must have one entry for each element, got {type(groups).__name__}; for a "
                "view of (element, group) pairs, pass pd.Series(dict(view))"
            )
        self.group_numbers, names = checks.number_values("groups", groups)
        self.element_axis = naming.rows_of(groups)
        self.entry_count = len(self.group_numbers)
        if hasattr(capacities, "items"):
            given = {g: checks.whole(f"capacities[{g!r}]", c) for g, c in capacities.items()}
            for name in names:
                if name not in given:
                    raise ValueError(f"capacities has no entry for the group {name!r}; add one")
            limits = [given[name] for name in names]
        elif isinstance(capacities, Iterable):
            raise TypeError(f"capacities must be a number or a mapping, got {capacities!r}")
        else:
            limits = [checks.whole("capacities", capacities)] * len(names)
        members = np.bincount(self.group_numbers, minlength=len(names))
        self.group_ranks = np.minimum(members, np.array(limits, np.float64)).astype(np.int64)

    def allows(self, labels: Any) -> bool:
        used = np.bincount(self.group_numbers[self.selected_entries(labels)])
        return not np.count_nonzero(used > self.group_ranks[: len(used)])

    def rank(self, n: int) -> int:
        return int(self.group_ranks.sum())

    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        groups, kept = checks.number_values("groups", self.group_numbers[order])
        return {"group_numbers": groups, "group_ranks": self.group_ranks[kept]}

    def __repr__(self) -> str:
        return f"PartitionMatroid({self.entry_count} elements in {len(self.group_ranks)} groups)"


class GraphicMatroid(WithEntries):
    """Element e is the pair of nodes `edges[e]`, and the selected edges may form no cycle.

    >>> GraphicMatroid([("a", "b"), ("b", "c"), ("c", "a")]).allows([1, 1, 2])
    False
    """

    is_matroid = True
    element_argument = "edges"

    def __init__(self, edges: Iterable[Any]) -> None:
        checks.refuse_masked("edges", edges)
        if naming.is_view(edges):  # without their keys and data
            pairs = [x[:2] if isinstance(x, tuple) else getattr(x, "tuple", x) for x in edges]
        else:
            pairs = list(np.asarray(edges) if naming.is_frame(edges) else edges)
        for e, pair in enumerate(pairs):
            if not hasattr(pair, "__len__") or len(pair) != 2:
                raise ValueError(f"edges[{e}] is {pair!r}; each edge must be a pair of nodes")
        ends, nodes = checks.number_values("the ends of edges", chain.from_iterable(pairs))
        self.edge_ends = ends.reshape(-1, 2)
        self.node_count = len(nodes)
        self.element_axis = naming.rows_of(edges)
        self.entry_count = len(pairs)

    def allows(self, labels: Any) -> bool:
        selected = self.selected_entries(labels)
        return _largest_forest(self.edge_ends[selected], self.node_count) == len(selected)

    def rank(self, n: int) -> int:
        return _largest_forest(self.edge_ends, self.node_count)

    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        return {"edge_ends": self.edge_ends[order]}

    def __repr__(self) -> str:
        return f"GraphicMatroid({self.entry_count} edges on {self.node_count} nodes)"


def _largest_forest(edges: Ints, nodes: int) -> int:
    """Count the edges that join two trees when they are added in turn, as Kruskal does."""
    if len(edges) > 2000:  # each tree has one node more than it has edges
        graph = sparse.coo_array((np.ones(len(edges)), edges.T), (nodes, nodes))
        return nodes - sparse.csgraph.connected_components(graph, False)[0]
    from scipy.cluster.hierarchy import DisjointSet  # slow to load

    trees = DisjointSet(edges.ravel().tolist())
    return sum(trees.merge(u, v) for u, v in edges.tolist())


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
        labels = naming.in_order(labels, "the matroid", None, None)
        return bool(self.is_independent(selection(labels).nonzero()[0].tolist()))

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


class Knapsack(WithEntries):
    """The `costs` of the selected elements may add up to `budget`, in any unit.

    Zero costs and costs over the budget are allowed. Integer costs are compared exactly, up to
    2⁶². Others may exceed the budget by a part in 10¹². A float32 or float16 stands for the
    shortest decimal that gives it back.

    >>> Knapsack([0.1, 0.1, 0.1], 0.3).allows([1, 1, 1])
    True
    """

    is_knapsack = True
    read_only = "costs", "budget"
    element_argument = "costs"

    def __init__(self, costs: Any, budget: float) -> None:
        exact = exact_costs(costs)
        by_label = "for costs or budgets that depend on the label, use LabelKnapsack(costs, budget)"
        if exact.ndim != 1:
            raise ValueError(f"costs must have 1 dimension, got shape {exact.shape}; {by_label}")
        if isinstance(budget, list | tuple) or np.ndim(budget):
            raise TypeError(f"budget must be a number, got {budget!r}; {by_label}")
        budget = exact_budget("budget", budget)
        self.whole_costs, self.whole_budget = in_whole_numbers(exact, budget)
        self.costs = exact.astype(np.float64, copy=False)
        self.costs.flags.writeable = False
        self.budget = float(budget)
        self.element_axis = naming.rows_of(costs)
        self.entry_count = len(exact)

    def allows(self, labels: Any) -> bool:
        selected = self.selected_entries(labels)
        return sum(self.whole_costs[selected].tolist()) <= self.whole_budget

    def rank(self, n: int) -> int:
        return most_that_fit(self.whole_costs, self.whole_budget)

    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        return {"costs": self.costs[order], "whole_costs": self.whole_costs[order]}

    def __repr__(self) -> str:
        return f"Knapsack({self.entry_count} costs, budget {self.budget:g})"


def exact_costs(costs: Any) -> Any:
    """Return a checked copy of the costs: as integers if they are, and otherwise as float64."""
    floats = checks.numbers("costs", costs, signed=False)
    exact = _as_decimals(costs)
    return np.array(exact, order="C") if exact.dtype.kind in "iuf" else floats


def exact_budget(name: str, budget: Any) -> float:
    """Return a checked budget. An integer keeps all its digits."""
    checks.amount(name, budget)
    return _as_decimals(budget).item()


def _as_decimals(values: Any) -> Any:
    """Return an array in which each narrow float is the shortest decimal that gives it back."""
    array = np.asarray(values)
    if array.dtype.kind != "f":
        return array
    if array.itemsize < 8:
        with np.printoptions(legacy=False):
            return array.astype(str).astype(np.float64)
    if checks.kinds_in(values) - {int, float, list, tuple}:
        return np.array([_as_decimals(part) for part in values], np.float64)  # of mixed types
    return array.astype(np.float64, copy=False)


def in_whole_numbers(costs: Any, budget: float) -> tuple[Ints, int]:
    """Scale the costs so that the budget is about 2⁶⁰, and round them down to integers.

    Their sums are then exact, so whether a set fits does not depend on the order of adding it up.
    """
    if costs.dtype.kind in "iu" and 2**53 <= budget < 2**62:  # too long for a float to hold
        return np.minimum(costs.astype(np.uint64), 2**62).astype(np.int64), int(budget)
    costs = costs.astype(np.float64)
    shift = 61 - math.frexp(budget)[1]
    limit = int(math.ldexp(budget, shift))
    if budget >= 2**53 or (costs % 1).any():
        limit += int(limit * BUDGET_TOLERANCE)
    with np.errstate(over="ignore"):
        sizes = np.minimum(np.ldexp(costs, shift), 2.0**62)
    return np.where((costs > 0) & (budget == 0), 1, sizes).astype(np.int64), limit


def most_that_fit(whole_costs: Ints, whole_budget: int) -> int:
    """Return how many of the cheapest elements fit together."""
    # No cost exceeds 2⁶², so the running sum passes the limit before it can overflow.
    over = np.cumsum(np.sort(whole_costs)) > whole_budget
    return int(over.argmax()) if over.any() else len(whole_costs)


def checked_constraint(constraint: Any, f: Oracle) -> Constraint:
    """Refuse anything but a constraint. Return it in the order of `f`, and with hooks wrapped."""
    if not isinstance(constraint, Constraint):
        raise TypeError(f"constraint must be one such as Cardinality(10), got {constraint!r}")
    ours = as_builtin(constraint.matched(f))
    if ours.calls_user_code and not ours.allows(np.zeros(f.n, np.int64)):
        raise ValueError(f"{ours} refuses the empty set, which it must allow: {CLOSED_DOWNWARD}")
    return ours


def as_builtin(constraint: Constraint) -> Constraint:
    """Return the constraint. If it has a hook, wrap it, so that only `allows` is known of it."""
    if has_hook(constraint, "allows") or has_hook(constraint, "rank"):
        from ksub.extensions.hooks import OwnConstraint

        return OwnConstraint(constraint)
    return constraint


def in_paper(constraint: Constraint) -> bool:
    """Tell whether one of the paper's algorithms applies."""
    return constraint.is_matroid or constraint.is_knapsack


def fill(constraint: Constraint, n: int, order: Iterable[int]) -> list[int]:
    """Select each element of `order` that still fits, and return those that did."""
    is_independent = constraint.independence_test(n)
    taken: list[int] = []
    for e in dict.fromkeys(order):
        if is_independent([*taken, e]):
            taken.append(e)
    return taken


def selection(labels: Any) -> Flags:
    """Tell for each element whether a solution selects it."""
    if naming.is_answer(labels):
        labels = labels.labels
    elif naming.has_index(labels):  # it may hold the names of labels
        labels = (labels != 0).astype(float).where(labels.notna())
    if not checks.is_plain_vector(labels):
        labels = checks.numbers("labels", labels, ndim=1)
    return labels.astype(bool)


BUILTIN.update(
    [Constraint, Cardinality, WithEntries, PartitionMatroid, GraphicMatroid, Matroid, Knapsack]
)
