"""Constraints that depend on the labels, and not only on which elements are selected."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np

from ksub import checks
from ksub.adapters.tables import columns_of
from ksub.checks import Floats, Ints
from ksub.constraints import (
    OR_ARRAYS,
    Constraint,
    WithEntries,
    exact_budget,
    exact_costs,
    in_whole_numbers,
    most_that_fit,
)
from ksub.extensions.intersection import parts_of
from ksub.naming import (
    Axis,
    Index,
    for_each_label,
    has_index,
    has_names,
    is_answer,
    is_frame,
    leading,
    order_of,
    rows_of,
)
from ksub.oracles import Oracle
from ksub.subclasses import BUILTIN


class LabelConstraint(WithEntries):
    """A constraint with an argument, such as sizes, that has an entry for each label."""

    label_argument = ""  # what that argument is called

    @abstractmethod
    def labels_in_order(self, order: Ints) -> dict[str, Any]:
        """Return the attributes that change if the labels stand in this order."""

    def matched(self, f: Oracle) -> Self:
        if self.is_matched or not (self.label_axis or isinstance(f.label_names, Index)):
            return super().matched(f)
        constraint = WithEntries.matched(self.with_labels_of("the oracle", f.label_names), f)
        return constraint.changed(label_axis=None, is_matched=True)

    def with_labels_of(self, other: str, names: Axis) -> Self:
        """Return this constraint with its labels in the order of these `names`."""
        if not self.label_argument:
            return self
        order = order_of(self.label_argument, self.label_axis, other, names, of_labels=True)
        changes = {} if order is None else self.labels_in_order(order)
        return self.changed(label_axis=names, **changes)

    def labels_of(self, solution: Any) -> Any:
        """Return a solution as a vector, with its elements and labels in the entries' order."""
        if has_names(self.label_axis) and not is_answer(solution):
            solution = self._with_numbers(solution)
        labels = self.in_own_order(solution)
        if not checks.is_plain_vector(labels):
            labels = checks.numbers("labels", labels, 1)
        self.check_size(len(labels))
        return labels

    def _with_numbers(self, labels: Any) -> Any:
        """Return a Series that holds the names of labels with their numbers instead."""
        number = {name: i for i, name in enumerate([0, *(self.label_axis or [])])}
        is_0_a_name = number[0] > 0
        if not has_index(labels) or is_0_a_name or not set(labels) <= set(number):
            raise ValueError(
                f"{self.label_argument} names the labels, so their numbers do not say which is "
                "which; pass the Result, or a Series that holds the labels' names, and 0 for "
                f"none. {OR_ARRAYS}"
            )
        return labels.map(number)


class LabelBudgets(LabelConstraint):
    """At most `sizes[i - 1]` elements with label i.

    This limits labels, not only which elements are selected, so it is no matroid or knapsack.
    A pandas Series or a dict is matched to the oracle's `label_names`.

    >>> LabelBudgets([1, 2]).allows([2, 1, 2]), LabelBudgets([1, 2]).allows([1, 1, 0])
    (True, False)
    """

    read_only = ("sizes",)
    label_argument = "sizes"

    def __init__(self, sizes: Iterable[int] | Mapping[Any, int]) -> None:
        if isinstance(sizes, str) or not isinstance(sizes, Iterable):
            raise TypeError(f"sizes must be a list with a number for each label, got {sizes!r}")
        checks.refuse_masked("sizes", sizes)
        entries, self.label_axis = for_each_label("sizes", sizes)
        self.sizes = tuple(checks.whole(f"sizes[{i}]", size) for i, size in enumerate(entries))
        checks.label_count(len(self.sizes), "the number of sizes")

    def allows(self, labels: Any) -> bool:
        if has_index(labels):  # the order of the elements plays no part
            labels = labels.reset_index(drop=True)
        point = checks.integers("labels", self.labels_of(labels), len(self.sizes), "a label")
        return bool((np.bincount(point, minlength=len(self.sizes) + 1)[1:] <= self.sizes).all())

    def rank(self, n: int) -> int:
        return min(sum(self.sizes), n)

    def matched(self, f: Oracle) -> Self:
        if len(self.sizes) != f.k:
            raise ValueError(f"sizes has {len(self.sizes)} entries for k = {f.k} labels")
        return super().matched(f)

    def labels_in_order(self, order: Ints) -> dict[str, Any]:
        return {"sizes": tuple(self.sizes[i] for i in order)}

    def __repr__(self) -> str:
        return f"LabelBudgets({list(self.sizes)})"


class LabelKnapsack(LabelConstraint):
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

    read_only = "costs", "budget"
    element_argument = "costs"
    costs: Floats
    budget: Any

    def __init__(self, costs: Any, budget: Any) -> None:
        exact = _exact_table(costs)
        if not (exact.ndim == 1 or (exact.ndim == 2 and exact.shape[1] >= 2)):
            raise ValueError(
                "costs must have the shape (n,), or (n, k) with a column for each of k ≥ 2 labels; "
                f"got the shape {exact.shape}"
            )
        if isinstance(budget, set) or np.ndim(budget) > 1:
            raise TypeError(
                f"budget must be a number, or a list with one for each label: {budget!r}"
            )
        checks.refuse_masked("budget", budget)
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
        self.element_axis = rows_of(costs)
        self.entry_count = len(exact)
        self.__setstate__({"costs": exact.astype(np.float64, copy=False), "budget": budget})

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
        labels = self.labels_of(labels)
        k = self.whole_costs.shape[1]
        selected = labels.nonzero()[0]
        if k == 1:
            return [sum(self.whole_costs[selected, 0].tolist())]
        column = checks.integers("labels", labels, k, "a label")[selected] - 1
        sizes = self.whole_costs[selected, column]
        budgets = len(self.whole_budgets)
        return [sum(sizes[column % budgets == j].tolist()) for j in range(budgets)]

    def rank(self, n: int) -> int:
        if len(self.whole_budgets) == 1:
            return most_that_fit(np.minimum.reduce([*self.whole_costs.T]), self.whole_budgets[0])
        return min(n, sum(map(most_that_fit, self.whole_costs.T, self.whole_budgets)))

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
        return {name: vars(self)[name][order] for name in ("costs", "whole_costs", "exact_costs")}

    def labels_in_order(self, order: Ints) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        costs = self.exact_costs
        budgets = self.exact_budgets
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

    def __repr__(self) -> str:
        costs = " × ".join(map(str, self.costs.shape))
        budgets = ", ".join(f"{x:g}" for x in np.ravel(self.budget))
        word = "budgets" if np.ndim(self.budget) else "budget"
        return f"LabelKnapsack({costs} costs, {word} {budgets})"


def _exact_table(costs: Any) -> Any:
    """Like `exact_costs`. Each column of a DataFrame may have its own type of number."""
    exact = exact_costs(costs)  # the whole table first, so that an error names row and column
    if not (is_frame(costs) and costs.shape[1]):
        return exact
    by_position = costs.iloc if has_index(costs) else costs
    return np.column_stack([exact_costs(by_position[:, j]) for j in range(costs.shape[1])])


def _in_own_units(table: Any, budgets: list[float]) -> tuple[Ints, list[int]]:
    """Return the costs and budgets in whole numbers, with each budget's in a unit of its own."""
    if len(budgets) == 1:
        whole_costs, whole_budget = in_whole_numbers(table, budgets[0])
        return whole_costs, [whole_budget]
    columns = np.broadcast_to(table, (len(table), len(budgets))).T
    sizes, limits = zip(*map(in_whole_numbers, columns, budgets), strict=True)
    return np.column_stack(sizes), list(limits)


def reads_labels(constraint: Constraint) -> bool:
    """Tell whether a built-in part of a constraint depends on more than the selection."""
    return any(isinstance(part, LabelConstraint) for part in parts_of(constraint))


BUILTIN.update([LabelConstraint, LabelBudgets, LabelKnapsack])
