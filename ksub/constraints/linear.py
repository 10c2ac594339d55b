"""One linear form for cardinality bounds, partitions, knapsacks, label budgets and their `&`.

The running sums of a greedy, the bounds and the integer program read only this form.
"""

from typing import Any, NamedTuple

import numpy as np

from ksub._inputs import Ints


class LinearForm(NamedTuple):
    """A selected element e uses `size[j, e]` of `limit[group[j, e]]`, all in whole numbers.

    There is a row j for each part of the constraint, and the first row has the most groups. If
    there is a `label_capacity`, at most `label_capacity[i - 1]` elements may have label i.
    """

    group: Ints
    size: Ints
    limit: Ints
    label_capacity: Ints = np.zeros(0, np.int64)

    def usable(self) -> Ints:
        """Return the elements that are worth a query."""
        if (self.size == 1).all() and self.limit.all():
            return np.arange(self.size.shape[1])
        if (self.size == 1).all() and len(self.size) == 1:  # the paper asks about a matroid's loops
            return np.arange(self.size.shape[1] if self.limit.any() else 0)
        return np.flatnonzero((self.size <= self.limit[self.group]).all(axis=0))


def one_row(n: int, group: Ints | int, size: Ints | int, limit: Any) -> LinearForm:
    """Return the form in which element e uses `size[e]` of `limit[group[e]]`."""
    rows = np.empty((2, 1, n), np.int64)
    rows[0], rows[1] = group, size
    return LinearForm(rows[0], rows[1], np.array(limit, np.int64))


def joined(forms: list[LinearForm | None], n: int) -> LinearForm:
    """Return the form that holds where all the given ones do."""
    known = sorted(filter(None, forms), key=lambda form: -len(form.limit))
    group, size = np.empty((2, len(known), n), np.int64)
    limit = np.zeros(0, np.int64)
    for j, form in enumerate(known):
        group[j], size[j] = form.group + len(limit), form.size
        limit = np.append(limit, form.limit)
    by_label = [form.label_capacity for form in known if len(form.label_capacity)]
    return LinearForm(group, size, limit, np.min(by_label, axis=0) if by_label else limit[:0])
