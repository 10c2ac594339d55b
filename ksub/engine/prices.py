"""The prices by which a greedy divides the gains."""

import numpy as np

from ksub.checks import Floats, Ints
from ksub.constraints import Constraint, Knapsack
from ksub.extensions.intersection import parts_of
from ksub.extensions.label_constraints import LabelKnapsack
from ksub.literal import knapsack_prices

LEAST_PRICE = 2.0**-61  # for an element that is free under every budget, so that it ranks first


def has_budget(constraint: Constraint) -> bool:
    """Tell whether any part has costs."""
    return any(isinstance(part, Knapsack | LabelKnapsack) for part in parts_of(constraint))


def budget_shares(constraint: Knapsack | LabelKnapsack) -> Floats:
    """Return the share of its budget that each element takes, in one column or in k."""
    if isinstance(constraint, Knapsack):
        return constraint.whole_costs[:, None] / max(constraint.whole_budget, 1)
    return constraint.whole_costs / np.maximum(constraint.whole_budgets, 1)


def by_density(knapsack: Knapsack, worth: Floats) -> Ints:
    """Return the elements that cost something and fit the budget, by falling worth per cost."""
    costs = knapsack.whole_costs
    paid = np.flatnonzero((costs <= knapsack.whole_budget) & (costs > 0))
    density = worth[paid] / (worth.max(initial=0) or 1) / costs[paid]
    return paid[np.argsort(-density, kind="stable")]


def prices(constraint: Constraint, n: int) -> Floats:
    """Return a price for each element, or a row of them if the price depends on the label.

    Under a knapsack, 0 marks an element that is taken first, for free. Under other constraints with
    a budget, a price is the sum of the shares that the element takes of each part. Of a part that
    admits at most r elements, it takes the share 1/r. A user's own code adds nothing.

    >>> prices(Knapsack([1, 3], 4) & Knapsack([5, 0], 10), 2).tolist()
    [0.75, 0.75]
    """
    if isinstance(constraint, Knapsack):
        return knapsack_prices(constraint)
    if not has_budget(constraint):
        return np.ones(n)
    shares = np.zeros((n, 1))
    for part in parts_of(constraint):
        if isinstance(part, Knapsack | LabelKnapsack):
            shares = shares + budget_shares(part)
        elif not part.calls_user_code:
            shares += 1 / max(part.rank(n), 1)
    return np.maximum(shares if shares.shape[1] > 1 else shares[:, 0], LEAST_PRICE)


def rankings(constraint: Constraint, own_prices: Floats) -> list[Floats]:
    """Return the prices for each run of the greedy, of which the best one counts.

    Gain per price alone can miss one large element. Under a knapsack, Algorithm 2's guess finds
    it. Under several constraints, a second run by gain alone does.
    """
    if has_budget(constraint) and not constraint.is_knapsack:
        return [own_prices, np.ones(len(own_prices))]
    return [own_prices]
