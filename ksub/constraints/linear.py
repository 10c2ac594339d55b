"""One linear form for cardinality bounds, partitions, all kinds of budgets, and their `&`.

The running sums of a greedy, the bounds and the integer program read only this form.
"""

from typing import Any, NamedTuple

import numpy as np

from ksub._inputs import Flags, Ints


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


def one_row(n: int, group: Ints | int, size: Ints | int, limit: Any) -> LinearForm:
    """Return the form in which element e uses `size[e]` of `limit[group[e]]`."""
    groups = np.zeros((1, n), np.int64)  # zeros cost no time until they are written
    if np.ndim(group) or group:
        groups[0] = group
    return LinearForm(groups, np.full((1, n), size, np.int64), np.array(limit, np.int64))


def one_label_row(n: int, size: Ints, limit: Any) -> LinearForm:
    """Return the form in which label i + 1 of e uses `size[e, i]` of the one limit, or the i-th."""
    no_rows, groups = np.zeros((0, n), np.int64), np.arange(size.shape[1]) % len(limit)
    return LinearForm(no_rows, no_rows, np.array(limit, np.int64), groups[None], size[None])


def joined(forms: list[LinearForm | None], n: int) -> LinearForm:
    """Return the form that holds where all the given ones do."""
    if len(forms) == 1 and (only := forms[0]) and len(only.label_size) == 0:
        return only
    known = sorted(filter(None, forms), key=lambda form: -_group_count(form))
    group, size = np.empty((2, sum(len(form.size) for form in known), n), np.int64)
    limit, row, label_groups, label_sizes = np.zeros(0, np.int64), 0, [], list[Ints]()
    for form in known:
        rows = slice(row, row := row + len(form.size))
        group[rows], size[rows] = form.group + len(limit), form.size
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
