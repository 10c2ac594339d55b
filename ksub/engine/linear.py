"""One linear form for cardinality bounds, partitions, knapsacks and label budgets.

The running sums of a greedy, the bounds and the integer program read only this form.
"""

from typing import NamedTuple

import numpy as np

from ksub._inputs import Floats, Ints
from ksub.constraints import (
    Cardinality,
    Constraint,
    Knapsack,
    LabelBudgets,
    PartitionMatroid,
    is_plain,
)


class LinearForm(NamedTuple):
    """A selected element e uses `size[e]` of `limit[group[e]]`, all in whole numbers.

    If there is a `label_capacity`, at most `label_capacity[i - 1]` elements may have label i.
    """

    group: Ints
    size: Ints
    limit: Ints
    label_capacity: Ints = np.zeros(0, np.int64)

    def has_costs(self) -> bool:
        """Tell a budget on costs from limits that only count elements."""
        return bool((self.size != 1).any())

    def usable(self) -> Ints:
        """Return the elements that are worth a query."""
        if self.has_costs():
            return np.flatnonzero(self.size <= self.limit[self.group])
        return np.arange(len(self.size) if self.limit.any() else 0)

    def by_density(self, worth: Floats) -> Ints:
        """Return the elements that cost something and fit one budget, by falling worth per cost."""
        paid = np.flatnonzero((self.size <= self.limit[0]) & (self.size > 0))
        density = worth[paid] / (worth.max(initial=0) or 1) / self.size[paid]
        return paid[np.argsort(-density, kind="stable")]


def linear_form(constraint: Constraint, n: int) -> LinearForm | None:
    """Return the linear form of a constraint, or None if it is not known to be linear."""
    one_group = np.zeros(n, np.int64)
    if is_plain(constraint, Knapsack):
        return LinearForm(one_group, constraint.whole_costs, np.array([constraint.whole_budget]))
    if is_plain(constraint, PartitionMatroid):
        return LinearForm(constraint.group_numbers, np.ones(n, np.int64), constraint.group_ranks)
    if is_plain(constraint, Cardinality):
        return LinearForm(one_group, np.ones(n, np.int64), np.array([constraint.rank(n)]))
    if is_plain(constraint, LabelBudgets):
        capacity = np.array([min(size, n) for size in constraint.sizes])
        return LinearForm(one_group, np.ones(n, np.int64), np.array([constraint.rank(n)]), capacity)
    return None


def prices(constraint: Constraint, n: int) -> Floats:
    """Return what a greedy divides the gains by; 0 for an element that it takes first, for free."""
    return constraint.prices() if is_plain(constraint, Knapsack) else np.ones(n)
