"""The knapsack, the constraint of Algorithm 2, and the prices by which a greedy ranks."""

import math
from typing import Any

import numpy as np

from ksub import _inputs
from ksub._inputs import Floats, Ints
from ksub.constraints.base import Constraint, parts_of
from ksub.constraints.linear import LinearForm, one_row
from ksub.constraints.per_element import PerElement

# Costs may exceed the budget by this share of it, so that 0.1 + 0.1 + 0.1 fits 0.3.
BUDGET_TOLERANCE = 1e-12
LEAST_PRICE = 2.0**-61  # for an element that is free under every budget, so that it ranks first


class Knapsack(PerElement):
    """The `costs` of the selected elements may add up to `budget`, in any unit.

    Zero costs and costs over the budget are allowed. Integer costs are compared exactly, up to
    2⁶². Others may exceed the budget by a part in 10¹², or by the rounding of their own precision.

    >>> Knapsack([0.1, 0.1, 0.1], 0.3).allows([1, 1, 1])
    True
    """

    is_knapsack, calls_user_code = True, False

    def __init__(self, costs: Any, budget: float) -> None:
        self.costs = _inputs.numbers("costs", costs, ndim=1, signed=False)
        self.budget = _inputs.amount("budget", budget)
        self.whole_costs, self.whole_budget = _in_whole_numbers(np.asarray(costs), budget)
        self.costs.flags.writeable = False
        super().__init__("costs", costs, len(self.costs))

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in ("costs", "budget") or name not in vars(self):
            super().__setattr__(name, value)
        elif not np.array_equal(value, vars(self)[name]):
            raise AttributeError(f"the {name} of a Knapsack cannot be changed; make a new one")

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.costs.flags.writeable = False  # NumPy makes the array of a copy writable again

    def allows(self, labels: Any) -> bool:
        return sum(self.whole_costs[self.selected_entries(labels)].tolist()) <= self.whole_budget

    def rank(self, n: int) -> int:
        # No cost exceeds 2⁶², so the running sum passes the limit before it can overflow.
        over = np.cumsum(np.sort(self.whole_costs)) > self.whole_budget
        return int(over.argmax()) if over.any() else n

    def linear_form(self, n: int) -> LinearForm:
        return one_row(n, 0, self.whole_costs, [self.whole_budget])

    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        (costs := self.costs[order]).flags.writeable = False
        return {"costs": costs, "whole_costs": self.whole_costs[order]}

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


def _in_whole_numbers(costs: Any, budget: Any) -> tuple[Ints, int]:
    """Scale the costs so that the budget is about 2⁶⁰, and round them down to integers.

    Their sums are then exact, so whether a set fits does not depend on the order of adding it up.
    """
    if costs.dtype.kind in "iu" and 2**53 <= budget < 2**62:  # too long for a float to hold
        return np.minimum(costs.astype(np.uint64), 2**62).astype(np.int64), int(budget)
    given = [x.dtype for x in (costs, np.asarray(budget)) if x.dtype.kind == "f"]
    tolerance = max([BUDGET_TOLERANCE, *(float(np.finfo(kind).eps) for kind in given)])
    costs, shift = costs.astype(np.float64), 61 - math.frexp(budget)[1]
    limit = int(math.ldexp(budget, shift))
    if budget >= 2**53 or (costs % 1).any():
        limit += int(limit * tolerance)
    with np.errstate(over="ignore"):
        sizes = np.minimum(np.ldexp(costs, shift), 2.0**62)
    return np.where((costs > 0) & (budget == 0), 1, sizes).astype(np.int64), limit


def has_budget(constraint: Constraint) -> bool:
    """Tell whether any part is a knapsack."""
    return any(part.is_knapsack for part in parts_of(constraint))


def prices(constraint: Constraint, n: int) -> Floats:
    """Return what a greedy divides the gains by; 0 for an element that it takes first, for free.

    Under several constraints with a budget among them, an element's price is the sum of the shares
    that it takes of each. Of a part that admits at most r elements, it takes the share 1/r.

    >>> prices(Knapsack([1, 3], 4) & Knapsack([5, 0], 10), 2).tolist()
    [0.75, 0.75]
    """
    if isinstance(constraint, Knapsack):
        return constraint.prices()
    if not has_budget(constraint):
        return np.ones(n)
    shares = np.zeros(n)
    for part in parts_of(constraint):
        if isinstance(part, Knapsack):
            shares += part.whole_costs / max(part.whole_budget, 1)
        elif not part.calls_user_code:
            shares += 1 / max(part.rank(n), 1)
    return np.maximum(shares, LEAST_PRICE)


def by_density(knapsack: Knapsack, worth: Floats) -> Ints:
    """Return the elements that cost something and fit the budget, by falling worth per cost."""
    costs = knapsack.whole_costs
    paid = np.flatnonzero((costs <= knapsack.whole_budget) & (costs > 0))
    density = worth[paid] / (worth.max(initial=0) or 1) / costs[paid]
    return paid[np.argsort(-density, kind="stable")]
