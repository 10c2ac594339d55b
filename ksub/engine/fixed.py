"""Given and forbidden elements: one reduction to a smaller problem on the other elements.

With some labels fixed, what is left of a k-submodular function is k-submodular. What is left of a
matroid is a matroid, and of a knapsack a knapsack with a smaller budget. So every algorithm and
every bound applies to the smaller problem as it is.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce
from itertools import compress
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from ksub import checks
from ksub.checks import Ints
from ksub.constraints import (
    Cardinality,
    Constraint,
    GraphicMatroid,
    Knapsack,
    Matroid,
    PartitionMatroid,
)
from ksub.engine.objective import cover_matrix, edge_matrix, pack, with_own_graph
from ksub.engine.oracles import CompiledOracle, accelerated
from ksub.extensions.hooks import OwnConstraint
from ksub.extensions.intersection import Intersection
from ksub.extensions.label_constraints import LabelBudgets, LabelKnapsack
from ksub.naming import has_index, has_names, listed, matching_key, order_of, rows_of
from ksub.oracles import Oracle, Structured, Sum, Terms, View, entries, slots, summands
from ksub.queries import Solution
from ksub.runtime.progress import carrying
from ksub.witness import Violation


def run_with_fixed(
    run: Callable[..., Solution], f: Oracle, constraint: Constraint, fixed: Any, named: bool = False
) -> Solution:
    """Call `run(f, constraint)` on what `fixed` leaves of the problem, and translate its answer."""
    if fixed is None:
        return run(f, constraint)
    rest = Reduction(f, constraint, fixed, named)

    def whole(found: Solution) -> Solution:
        labels = rest.whole(found.labels)
        order = rest.selected.tolist() + rest.free[list(found.order)].tolist()
        violation = rest.violation(found.violation)
        return Solution(labels, rest.value(labels, found.value), order, found.queries, violation)

    with (
        rest.explaining_errors(),
        carrying(lambda x: whole(x) if isinstance(x, Solution) else None),
    ):
        found = run(rest.f, rest.constraint)
    return whole(found)


def fixed_labels(f: Oracle, fixed: Any) -> dict[int, int]:
    """Check the argument `fixed`, and return it in numbers, of the elements and of the labels."""
    if has_index(fixed) and fixed.ndim == 1:  # a pandas Series
        if not has_names(rows_of(fixed)) and len(fixed) == f.n:
            order_of("fixed", rows_of(fixed), "the oracle", f.element_axis)  # refuses a doubt
            fixed = fixed.set_axis(f.names)
        fixed = fixed.dropna()
        if not fixed.index.is_unique:
            raise ValueError("fixed has two entries for one element; keep one")
        fixed = fixed.to_dict()
    if not isinstance(fixed, Mapping):
        raise TypeError(f"fixed must map elements to labels, as {{3: 1, 5: 0}} does; got {fixed!r}")
    if f.given_names is None:
        number = {key: int(key) for key in fixed if _is_number_below(key, f.n)}
        known = f"the elements have no names, and are numbered from 0 to {f.n - 1}"
    else:
        number = _positions(list(fixed), f.given_names)
        known = f"the elements have names such as {', '.join(map(repr, f.given_names[:3]))}"
    for key in fixed:
        if key not in number:
            raise ValueError(f"fixed names {key!r}, which is an unknown element; {known}")
    return {number[key]: _label_number(key, label, f) for key, label in fixed.items()}


def _positions(keys: list[Any], names: list[Any]) -> dict[Any, int]:
    """Return where those of the keys stand that are among the names, if only as text."""
    wanted = {key: key for key in keys}
    if wanted.keys() - names:
        wanted = {matching_key(key): key for key in keys}
        names = list(map(matching_key, names))
    found: dict[Any, int] = {}
    for e, name in enumerate(names):
        if name in wanted and found.setdefault(wanted[name], e) != e:
            raise ValueError(f"fixed names {name!r}, but two elements have that name")
    return found


def _label_number(key: Any, label: Any, f: Oracle) -> int:
    """Return the label that `fixed` gives to `key`, by its number or by its name."""
    names = f.label_names or []
    named = None
    if names and isinstance(label, Hashable) and not checks.is_missing(label):
        named = next((i + 1 for i in _positions([label], names).values()), None)
    if _is_number_below(label, f.k + 1):
        if named is not None and named != label:
            raise ValueError(
                f"fixed has the label {label!r}, which is a number and also the name of label "
                f"{named}; to mean the name, write {str(label)!r}, and to mean the number, give "
                "the oracle words as its label_names"
            )
        return int(label)
    if named is None:
        by_name = f", one of the names {listed(names)}" if names else ""
        hint = "" if names or not isinstance(label, str) else "; the oracle has no label_names"
        raise ValueError(
            f"fixed gives {key!r} the label {label!r}; a label is a whole number from 1 to "
            f"k = {f.k}{by_name}, or 0 for an element that must not be selected{hint}"
        )
    return named


def _is_number_below(x: Any, end: int) -> bool:
    is_number = type(x) is int or (isinstance(x, Real) and not isinstance(x, bool))
    return is_number and 0 <= x < end and x == int(x)


class Reduction:
    """The problem on the `free` elements, as `f` and `constraint`, and the way back from it.

    The value of a solution of the whole problem is `offset` more than that of its free part.
    Only a user's algorithm reads the elements' names, so they are passed on only if `named`.
    """

    def __init__(self, f: Oracle, constraint: Constraint, fixed: Any, named: bool = False) -> None:
        labels = fixed_labels(f, fixed)
        self._whole_f = f
        self.given = np.zeros(f.n, np.int64)
        is_free = np.ones(f.n, bool)
        self.fixed = np.array(sorted(labels), np.int64)
        self.given[list(labels)] = list(labels.values())
        is_free[self.fixed] = False
        self.selected = self.fixed[self.given[self.fixed] > 0]
        self.free = np.flatnonzero(is_free)
        if not constraint.allows(self.given.copy()):
            raise ValueError(
                f"the {len(self.selected)} fixed element(s) with a label do not fit {constraint}; "
                "they count against the constraint, so loosen it or fix fewer"
            )

        terms = summands(accelerated(f))
        self.offset = 0.0
        for term in (term for term in terms if isinstance(term, CompiledOracle)):
            self.offset += term(self.given)
        self.f = reduce(Sum, (_rest_of_oracle(term, self) for term in terms))
        self.f.k_submodular = f.is_known_k_submodular()
        self.f.monotone = f.is_known_monotone()
        self.f.label_names = f.label_names and list(f.label_names)
        if named and f.given_names is not None:
            self.f.element_axis = list(compress(f.given_names, is_free.tobytes()))
        self.constraint = self._rest_of_constraint(constraint)

    def whole(self, labels: Any) -> Ints:
        """Return the solution of the whole problem for `labels`, or one for each of its rows."""
        points = np.empty((*np.shape(labels)[:-1], len(self.given)), np.int64)
        points[..., self.fixed] = self.given[self.fixed]
        points[..., self.free] = labels
        return points

    def value(self, labels: Ints, smaller_value: float) -> float:
        """Return the value of a whole solution: anew, without rounding, if that costs no query."""
        if isinstance(self._whole_f, Structured):
            return float(accelerated(self._whole_f).evaluate(labels[None])[0])
        return self.offset + smaller_value

    def violation(self, seen: Violation | None) -> Violation | None:
        """Translate a witness that the smaller objective is not k-submodular."""
        if seen is None:
            return None
        points = self.whole(seen.points[0]), self.whole(seen.points[1])
        return replace(seen, element=int(self.free[seen.element]), points=points)

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        """Add a note to an error, which may name elements by their place in the smaller problem."""
        try:
            yield
        except (ValueError, IndexError) as error:
            error.add_note(
                f"With `fixed`, the algorithm works on the {len(self.free)} elements that are not "
                "fixed, and numbers them from 0."
            )
            raise

    def _rest_of_constraint(self, c: Constraint) -> Constraint:
        """Return a constraint of the same kind, which allows what may be added to `given`."""
        free = self.free
        selected = self.selected
        if isinstance(c, Intersection):
            return Intersection(*map(self._rest_of_constraint, c.parts))
        if isinstance(c, Cardinality):
            return Cardinality(c.size - len(selected))
        if isinstance(c, LabelBudgets):
            used = np.bincount(self.given, minlength=len(c.sizes) + 1)[1:].tolist()
            return LabelBudgets([size - taken for size, taken in zip(c.sizes, used, strict=True)])
        if isinstance(c, PartitionMatroid):
            used = np.bincount(c.group_numbers[selected], minlength=len(c.group_ranks))
            capacities = dict(enumerate((c.group_ranks - used).tolist()))
            return PartitionMatroid(c.group_numbers[free], capacities)
        if isinstance(c, GraphicMatroid):  # the nodes that given edges connect become one node
            from scipy.sparse.csgraph import connected_components

            given = np.ones(len(selected)), tuple(c.edge_ends[selected].T)
            _, tree = connected_components(sparse.csr_array(given, (c.node_count,) * 2), False)
            return GraphicMatroid(tree[c.edge_ends[free]].tolist())
        if isinstance(c, Knapsack):
            rest = Knapsack(c.costs[free], max(0.0, c.budget - c.costs[selected].sum()))
            # The whole numbers decide what fits. Keeping them keeps that decision exactly.
            rest.whole_costs = c.whole_costs[free]
            rest.whole_budget = c.whole_budget - sum(c.whole_costs[selected].tolist())
            return rest
        if isinstance(c, LabelKnapsack):
            whole = np.array(c.whole_budgets)
            spent = np.array(c.spending(self.given))
            left = c.budget * (1 - spent / np.maximum(whole, 1))
            by_label = LabelKnapsack(c.costs[free], left if np.ndim(c.budget) else left[0])
            by_label.whole_costs = c.whole_costs[free]
            by_label.whole_budgets = (whole - spent).tolist()
            return by_label
        if isinstance(c, Matroid):
            given_list = selected.tolist()
            return Matroid(lambda chosen: c.is_independent(given_list + free[chosen].tolist()))
        return OwnConstraint(c, self.whole)


def _rest_of_oracle(f: Oracle, reduction: Reduction) -> Oracle:
    """Return what the free elements add. If `f` is compiled, so is that."""
    if not isinstance(f, CompiledOracle):
        return View(f, reduction.free, np.arange(f.k), reduction.given)
    arrays = with_own_graph(f.objective)
    k = f.k
    given = reduction.given
    selected = reduction.selected
    free = reduction.free
    bonus = arrays.bonus.take(free, axis=0)
    singles = arrays.singles.take(free, axis=0)
    number = np.full(f.n, -1, np.int32)  # in the smaller problem
    number[free] = np.arange(len(free), dtype=np.int32)

    # An edge to a fixed node turns into a bonus: half its weight, less all of it for the label
    # that this node has.
    edges = edge_matrix(arrays)
    row, neighbour, weight = entries(edges, reduction.fixed)
    loss = weight[:, None] * (given[reduction.fixed[row], None] == np.arange(1, k + 1))
    is_free = number[neighbour] >= 0
    changed = slots(number[neighbour[is_free]], k)
    np.add.at(bonus.reshape(-1), changed, (weight[:, None] / 2 - loss)[is_free].ravel())
    np.subtract.at(singles.reshape(-1), changed, loss[is_free].ravel())

    if len(arrays.item):  # An item that is covered already is worth nothing more.
        covers = cover_matrix(arrays, bool)
        weights = arrays.item_weight
        covered = np.zeros(len(weights), bool)
        covered[entries(covers, selected * k + given[selected] - 1)[1]] = True
        covers = covers[slots(free, k)]
        singles -= (covers @ (weights * covered)).reshape(-1, k)
        arrays = pack(Terms(bonus, edges, covers, weights * ~covered, singles))
    start = arrays.cover_start[: bonus.size + 1]
    return CompiledOracle(
        arrays._replace(
            bonus=bonus, singles=singles, cover_start=start, node_of=free, element_of=number
        )
    )
