"""The knapsack, the constraint of Algorithm 2."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from ksub import _inputs
from ksub._inputs import Floats, Ints
from ksub._subclasses import builtin, builtin_class
from ksub.constraints.linear import LinearForm, one_row
from ksub.constraints.per_element import PerElement

# Costs may exceed the budget by this share of it, so that 0.1 + 0.1 + 0.1 fits 0.3.
BUDGET_TOLERANCE = 1e-12  # a share of the budget; float32 and float16 get their own precision


@builtin
class Budgeted(PerElement):
    """A constraint with `costs` and a `budget`, which it compares in whole numbers."""

    calls_user_code = False
    costs: Floats
    whole_costs: Ints

    def __init__(self, costs: Any) -> None:
        super().__init__("costs", costs, len(self.costs))
        self.__setstate__({})

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in ("costs", "budget") or name not in vars(self):
            super().__setattr__(name, value)
        elif not np.array_equal(value, vars(self)[name]):
            kind = builtin_class(self).__name__
            raise AttributeError(f"the {name} of a {kind} cannot be changed; make a new one")

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for array in map(vars(self).get, ["costs", "budget"]):
            if isinstance(array, np.ndarray):  # NumPy makes the array of a copy writable again
                array.flags.writeable = False

    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        (costs := self.costs[order]).flags.writeable = False
        return {"costs": costs, "whole_costs": self.whole_costs[order]}

    @abstractmethod
    def shares(self) -> Floats:
        """Return the share of its budget that each element takes, in one column or in k."""


@builtin
class Knapsack(Budgeted):
    """The `costs` of the selected elements may add up to `budget`, in any unit.

    Zero costs and costs over the budget are allowed. Integer costs are compared exactly, up to
    2⁶². Others may exceed the budget by a part in 10¹², or by the rounding of their own precision.

    >>> Knapsack([0.1, 0.1, 0.1], 0.3).allows([1, 1, 1])
    True
    """

    is_knapsack = True

    def __init__(self, costs: Any, budget: float) -> None:
        self.costs = _inputs.numbers("costs", costs, signed=False)
        by_label = "for costs or budgets that depend on the label, use LabelKnapsack(costs, budget)"
        if self.costs.ndim != 1:
            raise ValueError(
                f"costs must have 1 dimension, got shape {self.costs.shape}; {by_label}"
            )
        if isinstance(budget, list | tuple) or np.ndim(budget):
            raise TypeError(f"budget must be a number, got {budget!r}; {by_label}")
        self.budget = _inputs.amount("budget", budget)
        self.whole_costs, self.whole_budget = in_whole_numbers(np.asarray(costs), budget)
        super().__init__(costs)

    def allows(self, labels: Any) -> bool:
        return sum(self.whole_costs[self.selected_entries(labels)].tolist()) <= self.whole_budget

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


def in_whole_numbers(costs: Any, budget: Any) -> tuple[Ints, int]:
    """Scale the costs so that the budget is about 2⁶⁰, and round them down to integers.

    Their sums are then exact, so whether a set fits does not depend on the order of adding it up.
    """
    given = [x.dtype for x in (costs, np.asarray(budget)) if x.dtype.kind == "f"]
    budget = np.asarray(budget).item()  # a float16 cannot even be compared with 2⁵³
    if costs.dtype.kind in "iu" and 2**53 <= budget < 2**62:  # too long for a float to hold
        return np.minimum(costs.astype(np.uint64), 2**62).astype(np.int64), int(budget)
    tolerance = max([BUDGET_TOLERANCE, *(float(np.finfo(kind).eps) for kind in given)])
    costs, shift = costs.astype(np.float64), 61 - math.frexp(budget)[1]
    limit = int(math.ldexp(budget, shift))
    if budget >= 2**53 or (costs % 1).any():
        limit += int(limit * tolerance)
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
