"""A knapsack whose costs or budgets depend on the label."""

import copy
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from ksub import _inputs
from ksub._inputs import Floats, Ints
from ksub._subclasses import builtin
from ksub.adapters.labels import LabelNames, for_each_label, is_same_set, label_order, names_of_axis
from ksub.constraints.knapsack import Budgeted, in_whole_numbers, most_that_fit
from ksub.constraints.linear import LinearForm, one_label_row
from ksub.constraints.per_label import PerLabel
from ksub.oracles import Oracle


@builtin
class LabelKnapsack(Budgeted, PerLabel):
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

    budget: Any

    def __init__(self, costs: Any, budget: Any) -> None:
        self.costs = _inputs.numbers("costs", costs, signed=False)
        if self.costs.ndim not in (1, 2) or self.costs.shape[1:] < (2,) * (self.costs.ndim - 1):
            raise ValueError(
                "costs must have the shape (n,), or (n, k) with a column for each of k ≥ 2 labels; "
                f"got the shape {self.costs.shape}"
            )
        columns = names_of_axis("costs.columns", _inputs.columns_of(costs))
        budgets, names = _listed(budget)
        table = np.asarray(costs).reshape(len(self.costs), *self.costs.shape[1:] or [1])
        if np.ndim(budget) == 0 and not isinstance(budget, Mapping):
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
            order = label_order("budget", names, columns, "costs") or range(len(budgets))
            budgets, self.budget = [budgets[i] for i in order], np.array(amounts)[order]
            self.whole_costs, self.whole_budgets = _by_column(table, budgets)
            if is_same_set(names, columns):
                names = columns
            elif names:  # they may yet be matched to other columns, and need their own types then
                self.given_costs, self.given_budgets = table.copy(), budgets
        self.names_by_argument = {"costs": columns, "budget": names}
        super().__init__(costs)

    def allows(self, labels: Any) -> bool:
        PerLabel.warn_if_labels_were_moved(self)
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
        return PerLabel.with_labels_of(self, aligned, f)

    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        given = {"given_costs": self.given_costs[order]} if "given_costs" in vars(self) else {}
        return Budgeted.entries_in_order(self, order) | given

    def labels_in_order(self, orders: dict[str, list[int]]) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        if of_costs := orders.get("costs"):
            changes["costs"] = _frozen(self.costs.take(of_costs, axis=1))
            changes["whole_costs"] = self.whole_costs.take(of_costs, axis=1)
        if np.ndim(self.budget) == 0:
            return changes
        order = orders.get("budget") or orders["costs"]
        changes["budget"] = _frozen(self.budget[order])
        changes["whole_budgets"] = [self.whole_budgets[i] for i in order]
        if "budget" not in orders and not np.array_equal(changes["budget"], self.budget):
            _inputs.warn_user(
                "the columns of costs are matched by name to labels in another order, and each "
                "budget goes with the column at its position; to be sure, name the budgets as the "
                "columns, with a Series or a dict"
            )
        if "given_costs" in vars(self):
            table, budgets = self.given_costs, [self.given_budgets[i] for i in order]
            table = table.take(of_costs, axis=1) if of_costs else table
            changes["whole_costs"], changes["whole_budgets"] = _by_column(table, budgets)
            changes |= {"given_costs": table, "given_budgets": budgets}
        return changes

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


def _listed(budget: Any) -> tuple[list[Any], LabelNames]:
    """Return the budgets and their names. Each keeps its type, and a long integer its digits."""
    if isinstance(budget, set) or np.ndim(budget) > 1:
        raise TypeError(f"budget must be a number, or a list with one for each label: {budget!r}")
    _inputs.refuse_masked("budget", budget)
    if np.ndim(budget) == 0 and not isinstance(budget, Mapping):
        return [budget], None
    return for_each_label("budget", budget)


def _by_column(table: Any, budgets: list[Any]) -> tuple[Ints, list[int]]:
    """Return the costs and budgets in whole numbers, with each label's in a unit of its own."""
    columns = np.broadcast_to(table, (len(table), len(budgets))).T
    sizes, limits = zip(*map(in_whole_numbers, columns, budgets), strict=True)
    return np.column_stack(sizes), list(limits)


def _frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array
