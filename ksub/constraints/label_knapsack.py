"""A knapsack whose costs or budgets depend on the label."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from ksub import _inputs
from ksub._inputs import Floats, Ints
from ksub._subclasses import builtin
from ksub.adapters.labels import for_each_label
from ksub.adapters.names import columns_of, has_names, leading, order_of
from ksub.constraints.knapsack import (
    Budgeted,
    exact_budget,
    exact_costs,
    in_whole_numbers,
    most_that_fit,
)
from ksub.constraints.linear import LinearForm, one_label_row
from ksub.oracles import Oracle


@builtin
class LabelKnapsack(Budgeted):
    """Element e costs `costs[e, i - 1]` with label i, or `costs[e]` with every label.

    `budget` is one number for the total cost, or has a number for the cost of each label. Costs are
    compared as in `Knapsack`. This limits labels, so it is not the paper's knapsack. The columns
    of a DataFrame, and a Series or dict of budgets, are matched by name: to each other, and to the
    oracle's `label_names`.

    >>> LabelKnapsack([[5, 1], [1, 4]], 6).allows([1, 2])
    False
    >>> LabelKnapsack([[5, 1], [1, 4]], [5, 4]).allows([1, 2])
    True
    """

    reads_labels = True

    def __init__(self, costs: Any, budget: Any) -> None:
        exact = exact_costs(costs)
        if exact.ndim not in (1, 2) or exact.shape[1:] < (2,) * (exact.ndim - 1):
            raise ValueError(
                "costs must have the shape (n,), or (n, k) with a column for each of k ≥ 2 labels; "
                f"got the shape {exact.shape}"
            )
        if isinstance(budget, set) or np.ndim(budget) > 1:
            raise TypeError(
                f"budget must be a number, or a list with one for each label: {budget!r}"
            )
        _inputs.refuse_masked("budget", budget)
        self.exact_costs = exact if exact.ndim == 2 else exact[:, None]
        self.label_axis = columns_of(costs)
        self.label_argument = "costs.columns" if exact.ndim == 2 else ""
        if np.ndim(budget) == 0 and not isinstance(budget, Mapping):
            self.exact_budgets = [exact_budget("budget", budget)]
            budget = float(self.exact_budgets[0])
        else:
            self._take_budgets(budget)
            budget = np.array(self.exact_budgets, np.float64)
        self.whole_costs, self.whole_budgets = _in_own_units(self.exact_costs, self.exact_budgets)
        super().__init__(costs, exact.astype(np.float64, copy=False), budget)

    def _take_budgets(self, budget: Any) -> None:
        """Keep a budget for each label, in the order of the columns if those have names."""
        entries, names = for_each_label("budget", budget)
        self.exact_budgets = [exact_budget(f"budget[{i}]", x) for i, x in enumerate(entries)]
        columns = self.exact_costs.shape[1]
        if len(entries) < 2 or columns not in (1, len(entries)):
            labels = f"{columns} " if columns > 1 else ""
            raise ValueError(
                f"budget has {len(entries)} entries; give one for each of the {labels}labels, "
                "or a single number for all together"
            )
        self.has_named_budgets = has_names(names)
        if not has_names(self.label_axis):
            self.label_argument = "budget"
            self.label_axis = leading([names, self.label_axis])
            return
        order = order_of("budget", names, "costs.columns", self.label_axis, of_labels=True)
        if order is not None:
            self.exact_budgets = [self.exact_budgets[i] for i in order]

    def allows(self, labels: Any) -> bool:
        spent = self.spending(labels)
        return all(x <= budget for x, budget in zip(spent, self.whole_budgets, strict=True))

    def spending(self, labels: Any) -> list[int]:
        """Return what a solution uses of each of `whole_budgets`."""
        labels, k = self.in_own_order(labels), self.whole_costs.shape[1]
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
        k = self.whole_costs.shape[1]
        if k not in (1, f.k):
            found = f"costs has {k} columns" if self.costs.ndim == 2 else f"budget has {k} entries"
            raise ValueError(f"{found} for k = {f.k} labels; give one for each label")
        constraint = super().matched(f)
        if k == 1:
            return constraint.changed(whole_costs=constraint.whole_costs.repeat(f.k, axis=1))
        return constraint

    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        return super().entries_in_order(order) | {"exact_costs": self.exact_costs[order]}

    def labels_in_order(self, order: Ints) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        costs, budgets = self.exact_costs, self.exact_budgets
        if self.label_argument == "costs.columns":
            costs = costs.take(order, axis=1)
            changes["costs"] = self.costs.take(order, axis=1)
        if len(budgets) > 1:
            budgets = [budgets[i] for i in order]
            changes["budget"] = self.budget[order]
            if budgets != self.exact_budgets and not self.has_named_budgets:
                raise ValueError(
                    "the columns of costs are in another order than the oracle's labels, and the "
                    "budgets could follow either; name them as the columns, with a Series or a dict"
                )
        changes["whole_costs"], changes["whole_budgets"] = _in_own_units(costs, budgets)
        return changes | {"exact_costs": costs, "exact_budgets": budgets}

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


def _in_own_units(table: Any, budgets: list[float]) -> tuple[Ints, list[int]]:
    """Return the costs and budgets in whole numbers, with each budget's in a unit of its own."""
    if len(budgets) == 1:
        whole_costs, whole_budget = in_whole_numbers(table, budgets[0])
        return whole_costs, [whole_budget]
    columns = np.broadcast_to(table, (len(table), len(budgets))).T
    sizes, limits = zip(*map(in_whole_numbers, columns, budgets), strict=True)
    return np.column_stack(sizes), list(limits)
