"""The knapsack, the constraint of Algorithm 2."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from ksub import _inputs
from ksub._inputs import Floats, Ints
from ksub._subclasses import builtin
from ksub.adapters.names import has_index, is_frame, rows_of
from ksub.constraints.base import selected_in
from ksub.constraints.entries import WithEntries
from ksub.constraints.linear import LinearForm, one_row

# Costs may exceed the budget by this share of it, so that 0.1 + 0.1 + 0.1 fits 0.3.
BUDGET_TOLERANCE = 1e-12


@builtin
class Budgeted(WithEntries):
    """A constraint with `costs` and a `budget`, which it compares in whole numbers."""

    read_only = "costs", "budget"
    element_argument = "costs"
    costs: Floats
    budget: Any
    whole_costs: Ints

    def __init__(self, given: Any, costs: Floats, budget: Any) -> None:
        self.element_axis = rows_of(given)
        self.entry_count = len(costs)
        self.__setstate__({"costs": costs, "budget": budget})

    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        return {"costs": self.costs[order], "whole_costs": self.whole_costs[order]}

    @abstractmethod
    def shares(self) -> Floats:
        """Return the share of its budget that each element takes, in one column or in k."""


@builtin
class Knapsack(Budgeted):
    """The `costs` of the selected elements may add up to `budget`, in any unit.

    Zero costs and costs over the budget are allowed. Integer costs are compared exactly, up to
    2⁶². Others may exceed the budget by a part in 10¹². A float32 or float16 stands for the
    shortest decimal that gives it back.

    >>> Knapsack([0.1, 0.1, 0.1], 0.3).allows([1, 1, 1])
    True
    """

    is_knapsack = True

    def __init__(self, costs: Any, budget: float) -> None:
        exact = exact_costs(costs)
        by_label = "for costs or budgets that depend on the label, use LabelKnapsack(costs, budget)"
        if exact.ndim != 1:
            raise ValueError(f"costs must have 1 dimension, got shape {exact.shape}; {by_label}")
        if isinstance(budget, list | tuple) or np.ndim(budget):
            raise TypeError(f"budget must be a number, got {budget!r}; {by_label}")
        budget = exact_budget("budget", budget)
        self.whole_costs, self.whole_budget = in_whole_numbers(exact, budget)
        super().__init__(costs, exact.astype(np.float64, copy=False), float(budget))

    def allows(self, labels: Any) -> bool:
        selected = selected_in(self.in_own_order(labels))
        return sum(self.whole_costs[selected].tolist()) <= self.whole_budget

    def rank(self, n: int) -> int:
        return most_that_fit(self.whole_costs, self.whole_budget)

    def linear_form(self, n: int) -> LinearForm:
        return one_row(n, 0, self.whole_costs, [self.whole_budget])

    def shares(self) -> Floats:
        return self.whole_costs[:, None] / max(self.whole_budget, 1)

    def prices(self) -> Floats:
        """Return the costs in a power-of-two unit in which gain / cost cannot overflow.

        The prices lie between 2⁻⁵⁰⁰ and 2⁵⁰⁰. A free element has 0, and one that never fits has 1.
        """
        paid = (self.whole_costs <= self.whole_budget) & (self.costs > 0)
        cheapest = math.frexp(self.costs[paid].min(initial=self.budget))[1] - 1
        unit = max(cheapest, math.frexp(self.budget)[1] - 500)
        prices = np.sign(self.costs)
        prices[paid] = np.maximum(np.ldexp(self.costs[paid], -unit), 2.0**-500)
        return prices

    def __repr__(self) -> str:
        return f"Knapsack({self.entry_count} costs, budget {self.budget:g})"


def exact_costs(costs: Any) -> Any:
    """Return a checked copy of the costs: as integers if they are, and otherwise as float64."""
    floats = _inputs.numbers("costs", costs, signed=False)
    exact = _as_decimals(costs)
    return np.array(exact, order="C") if exact.dtype.kind in "iuf" else floats


def exact_budget(name: str, budget: Any) -> float:
    """Return a checked budget. An integer keeps all its digits."""
    _inputs.amount(name, budget)
    return _as_decimals(budget).item()


def _as_decimals(values: Any) -> Any:
    """Return an array in which each narrow float is the shortest decimal that gives it back."""
    if is_frame(values) and values.shape[1]:
        by_position = values.iloc if has_index(values) else values
        return np.column_stack([_as_decimals(by_position[:, j]) for j in range(values.shape[1])])
    array = np.asarray(values)
    if array.dtype.kind != "f":
        return array
    if array.itemsize < 8:
        with np.printoptions(legacy=False):
            return array.astype(str).astype(np.float64)
    if _inputs.kinds_in(values) - {int, float, list, tuple}:
        return np.array([_as_decimals(part) for part in values], np.float64)  # of mixed types
    return array.astype(np.float64, copy=False)


def in_whole_numbers(costs: Any, budget: float) -> tuple[Ints, int]:
    """Scale the costs so that the budget is about 2⁶⁰, and round them down to integers.

    Their sums are then exact, so whether a set fits does not depend on the order of adding it up.
    """
    if costs.dtype.kind in "iu" and 2**53 <= budget < 2**62:  # too long for a float to hold
        return np.minimum(costs.astype(np.uint64), 2**62).astype(np.int64), int(budget)
    costs, shift = costs.astype(np.float64), 61 - math.frexp(budget)[1]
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


def by_density(knapsack: Knapsack, worth: Floats) -> Ints:
    """Return the elements that cost something and fit the budget, by falling worth per cost."""
    costs = knapsack.whole_costs
    paid = np.flatnonzero((costs <= knapsack.whole_budget) & (costs > 0))
    density = worth[paid] / (worth.max(initial=0) or 1) / costs[paid]
    return paid[np.argsort(-density, kind="stable")]
