"""One linear form for cardinality bounds, partitions, all kinds of budgets, and their `&`.

The running sums of a greedy, the bounds and the integer program read only this form.
"""

from typing import Any, NamedTuple

import numpy as np

from ksub.checks import Flags, Ints
from ksub.constraints import Cardinality, Constraint, Knapsack, PartitionMatroid, as_builtin
from ksub.extensions.intersection import Intersection, parts_of
from ksub.extensions.label_constraints import LabelBudgets, LabelKnapsack


class LinearForm(NamedTuple):
    """A selected element e uses `size[j, e]` of `limit[group[j, e]]`, all in whole numbers.

    There is a row j for each part of the constraint, and the first row has the most groups. A part
    that reads the labels has a label row j: with label i + 1, the element e uses
    `label_size[j, e, i]` of `limit[label_group[j, i]]`. If all elements use the same, then
    `label_size` lists only the first.
    """

    group: Ints
    size: Ints
    limit: Ints
    label_group: Ints = np.zeros((0, 0), np.int64)
    label_size: Ints = np.zeros((0, 0, 0), np.int64)

    def usable(self) -> Ints:
        """Return the elements that are worth a query."""
        n = self.size.shape[1]
        if self.label_size.shape[1] > 1:
            return np.flatnonzero(self.fitting(self.label_size.shape[2]).any(axis=1))
        if (self.size == 1).all() and self.limit.all() and (self.label_size == 1).all():
            return np.arange(n)
        if (self.size == 1).all() and len(self.size) == 1:  # the paper asks about a matroid's loops
            return np.arange(n if self.limit.any() else 0)
        return np.flatnonzero((self.size <= self.limit[self.group]).all(axis=0))

    def fitting(self, k: int) -> Flags:
        """Tell for each element and label whether the two are feasible by themselves."""
        fits = np.repeat(np.all(self.size <= self.limit[self.group], axis=0), k).reshape(-1, k)
        for groups, sizes in zip(self.label_group, self.label_size, strict=True):
            fits &= sizes <= self.limit[groups]
        return fits

    def label_rows(self) -> list[tuple[Ints, Ints]]:
        """Return the k groups and the (n, k) sizes of each label row."""
        return [
            (groups, np.broadcast_to(sizes, (self.size.shape[1], len(groups))))
            for groups, sizes in zip(self.label_group, self.label_size, strict=True)
        ]


def linear_form(constraint: Constraint, n: int) -> LinearForm | None:
    """Return a checked constraint as linear inequalities, if it is known to have them."""
    match constraint:
        case Cardinality():
            return _one_row(n, 0, 1, [constraint.rank(n)])
        case PartitionMatroid():
            return _one_row(n, constraint.group_numbers, 1, constraint.group_ranks)
        case Knapsack():
            return _one_row(n, 0, constraint.whole_costs, [constraint.whole_budget])
        case LabelKnapsack():
            return _one_label_row(n, constraint.whole_costs, constraint.whole_budgets)
        case LabelBudgets():
            ones = np.ones((1, len(constraint.sizes)), np.int64)
            each_label = _one_label_row(n, ones, [min(size, n) for size in constraint.sizes])
            return _joined([_one_row(n, 0, 1, [constraint.rank(n)]), each_label], n)
        case Intersection():
            forms = [linear_form(as_builtin(part), n) for part in constraint.parts]
            return _joined(forms, n) if all(forms) else None
    return None


def linear_parts(constraint: Constraint, n: int) -> LinearForm:
    """Return the form of those parts of a checked constraint that have one."""
    return _joined([linear_form(part, n) for part in parts_of(constraint)], n)


def _one_row(n: int, group: Ints | int, size: Ints | int, limit: Any) -> LinearForm:
    """Return the form in which element e uses `size[e]` of `limit[group[e]]`."""
    groups = np.zeros((1, n), np.int64)  # zeros cost no time until they are written
    if np.ndim(group) or group:
        groups[0] = group
    return LinearForm(groups, np.full((1, n), size, np.int64), np.array(limit, np.int64))


def _one_label_row(n: int, size: Ints, limit: Any) -> LinearForm:
    """Return the form in which label i + 1 of e uses `size[e, i]` of the one limit, or the i-th."""
    no_rows = np.zeros((0, n), np.int64)
    groups = np.arange(size.shape[1]) % len(limit)
    return LinearForm(no_rows, no_rows, np.array(limit, np.int64), groups[None], size[None])


def _joined(forms: list[LinearForm | None], n: int) -> LinearForm:
    """Return the form that holds where all the given ones do."""
    if len(forms) == 1 and forms[0] and len(forms[0].label_size) == 0:
        return forms[0]
    known = sorted(filter(None, forms), key=lambda form: -_group_count(form))
    group, size = np.empty((2, sum(len(form.size) for form in known), n), np.int64)
    limit = np.zeros(0, np.int64)
    row = 0
    label_groups = []
    label_sizes: list[Ints] = []
    for form in known:
        rows = slice(row, row + len(form.size))
        row = rows.stop
        group[rows] = form.group + len(limit)
        size[rows] = form.size
        label_groups += list(form.label_group + len(limit))
        label_sizes += list(form.label_size)
        limit = np.append(limit, form.limit)
    if not label_groups:
        return LinearForm(group, size, limit)
    label_size = np.array(np.broadcast_arrays(*label_sizes), order="C")
    return LinearForm(group, size, limit, np.array(label_groups), label_size)


def _group_count(form: LinearForm) -> int:
    """Return the number of limits that the rows without labels draw on."""
    return len(form.limit) - len(np.unique(form.label_group))
