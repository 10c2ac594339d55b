"""A knapsack whose costs or budgets depend on the label."""

import copy
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from ksub import _inputs
from ksub._inputs import Floats, Ints, index_of
from ksub._subclasses import builtin
from ksub.adapters.names import warn_if_shuffled
from ksub.constraints.knapsack import Budgeted, in_whole_numbers, most_that_fit
from ksub.constraints.linear import LinearForm, one_label_row
from ksub.oracles import Oracle


@builtin
class LabelKnapsack(Budgeted):
    """Element e costs `costs[e, i - 1]` with label i, or `costs[e]` with every label.

    `budget` is one number for the total cost, or has a number for the cost of each label. Costs are
    compared as in `Knapsack`. This limits labels, so it is not the paper's knapsack.

    >>> LabelKnapsack([[5, 1], [1, 4]], 6).allows([1, 2])
    False
    >>> LabelKnapsack([[5, 1], [1, 4]], [5, 4]).allows([1, 2])
    True
    """

    reads_labels = True
    budget: Any

    def __init__(self, costs: Any, budget: Any) -> None:
        self.costs = _inputs.numbers("costs", costs, signed=False)
        if self.costs.ndim not in (1, 2) or self.costs.shape[1:] < (2,) * (self.costs.ndim - 1):
            raise ValueError(
                "costs must have the shape (n,), or (n, k) with a column for each of k ≥ 2 labels; "
                f"got the shape {self.costs.shape}"
            )
        warn_if_shuffled("costs.columns", _inputs.columns_of(costs), of_labels=True)
        budgets = _listed(budget)
        table = np.asarray(costs).reshape(len(self.costs), *self.costs.shape[1:] or [1])
        if np.ndim(budget) == 0:
            self.budget = _inputs.amount("budget", budgets[0])
            self.whole_costs, *self.whole_budgets = in_whole_numbers(table, budgets[0])
        else:
            amounts = [_inputs.amount(f"budget[{i}]", x) for i, x in enumerate(budgets)]
            if len(budgets) < 2 or table.shape[1] not in (1, len(budgets)):
                labels = f"{table.shape[1]} " if table.shape[1] > 1 else ""
                raise ValueError(
                    f"budget has {len(budgets)} entries; give one for each of the {labels}labels, "
                    "or a single number for all together"
                )
            self.budget = np.array(amounts)
            columns = np.broadcast_to(table, (len(table), len(budgets))).T
            sizes, limits = zip(*map(in_whole_numbers, columns, budgets), strict=True)
            self.whole_costs, self.whole_budgets = np.column_stack(sizes), list(limits)
        super().__init__(costs)

    def allows(self, labels: Any) -> bool:
        spent = LabelKnapsack.spending(self, labels)
        return all(x <= budget for x, budget in zip(spent, self.whole_budgets, strict=True))

    def spending(self, labels: Any) -> list[int]:
        """Return what a solution uses of each of `whole_budgets`."""
        labels, k = Budgeted.in_own_order(self, labels), self.whole_costs.shape[1]
        selected = labels.nonzero()[0]
        if k == 1:
            return [sum(self.whole_costs[selected, 0].tolist())]
        column = _inputs.integers("labels", labels, k, "a label")[selected] - 1
        sizes, budgets = self.whole_costs[selected, column], len(self.whole_budgets)
        return [sum(sizes[column % budgets == j].tolist()) for j in range(budgets)]

    def rank(self, n: int) -> int:
        if len(self.whole_budgets) == 1:
            return most_that_fit(np.minimum.reduce([*self.whole_costs.T]), self.whole_budgets[0])
        return min(n, sum(map(most_that_fit, self.whole_costs.T, self.whole_budgets)))

    def linear_form(self, n: int) -> LinearForm:
        return one_label_row(n, self.whole_costs, self.whole_budgets)

    def shares(self) -> Floats:
        return self.whole_costs / np.maximum(self.whole_budgets, 1)

    def matched(self, f: Oracle) -> Self:
        aligned, k = Budgeted.matched(self, f), self.whole_costs.shape[1]
        if k == 1:
            aligned = copy.copy(aligned)
            aligned.whole_costs = aligned.whole_costs.repeat(f.k, axis=1)
        elif k != f.k:
            found = f"costs has {k} columns" if self.costs.ndim == 2 else f"budget has {k} entries"
            raise ValueError(f"{found} for k = {f.k} labels; give one for each label")
        return aligned

    def beside(self, given: Ints, free: Ints) -> "LabelKnapsack":
        """Return the constraint on the `free` elements, once the solution `given` is paid for."""
        whole, spent = np.array(self.whole_budgets), self.spending(given)
        left = self.budget * (1 - np.array(spent) / np.maximum(whole, 1))
        rest = LabelKnapsack(self.costs[free], left if np.ndim(self.budget) else left[0])
        # The whole numbers decide what fits. Keeping them keeps that decision exactly.
        rest.whole_costs, rest.whole_budgets = self.whole_costs[free], (whole - spent).tolist()
        return rest

    def __repr__(self) -> str:
        costs = " × ".join(map(str, self.costs.shape))
        budgets = ", ".join(f"{x:g}" for x in np.ravel(self.budget))
        return f"LabelKnapsack({costs} costs, budget{'s' * np.ndim(self.budget)} {budgets})"


def _listed(budget: Any) -> list[Any]:
    """Return the budgets, each in its own type, so that a long integer keeps its digits."""
    if isinstance(budget, Mapping | set) or np.ndim(budget) > 1:
        raise TypeError(f"budget must be a number, or a list with one for each label: {budget!r}")
    _inputs.refuse_masked("budget", budget)
    warn_if_shuffled("budget", index_of(budget), of_labels=True)
    if np.ndim(budget) == 0:
        return [budget]
    return list(budget if index_of(budget) is None else budget.to_numpy())
