"""For a modular objective: fix most elements by their reduced costs, and solve for the rest.

A *choice* gives an element a label, or none. The linear relaxation puts a price on each limit of
the constraint. At those prices, each choice has a *loss* against its element's best one, and no
solution is worth more than the relaxation's bound less the losses of its choices. So a good
solution has only choices of small loss. A set of such choices is a *core*.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ksub.checks import Flags, Floats, Ints
from ksub.engine.grain import grain_of
from ksub.engine.search import Search
from ksub.exact import highs
from ksub.exact.program import Form, Program, indicator, labels_at

FEW_CHOICES = 30  # a core with no more losing choices than this is solved at once


class Losses(NamedTuple):
    """The relaxation's bound and prices, and each choice's loss and share in its solution."""

    bound: float
    prices: Floats  # in the units of the program's `relaxed` form
    loss: Floats
    share: Floats
    grain: float  # a better solution is better by at least this

    def open_above(self, value: float) -> Flags:
        """Return the choices that a solution above this value can have."""
        return self.loss <= max(self.bound - value - self.grain, 0)

    def value_that_leaves(self, share: float, value: float) -> float:
        """Return a value that leaves at most a `share` of the losing choices open at `value`."""
        losing = np.sort(self.loss[self.open_above(value) & (self.loss > 0)])
        if len(losing) < FEW_CHOICES:
            return math.inf
        return self.bound - self.grain - losing[int(share * len(losing))]

    def tidy(self, labels: Ints) -> Ints:
        """Return a solution without the elements that add nothing."""
        return labels * np.isfinite(self.loss[np.arange(len(labels)), labels])


def losses(program: Program, time_left: Callable[[], float]) -> Losses | None:
    """Solve the relaxation. We compute the bound ourselves, so it holds whatever the prices are."""
    model, exponent, _ = program.relaxed
    n, k = program.usable.shape
    # The simplex method takes quadratic time here, and the interior point method about linear.
    options = (
        {"solver": "ipm", "presolve": "off"} if model["rows"].nnz > highs.QUICK_ENTRIES else {}
    )
    answer = highs.solve(model | {"integral": 0 * model["integral"], "options": options}, time_left)
    if answer.failure:
        raise highs.Failure(answer.failure)
    if not answer.finished or answer.prices is None:
        return None
    prices = np.maximum(answer.prices[n:], 0)
    charge = prices @ model["rows"][n:]
    budgets = prices @ model["limits"][n:]
    worth = np.where(model["gain"] > 0, model["gain"] - charge, -np.inf)
    worth = np.c_[np.zeros(n), worth.reshape(n, k)]
    best = worth.max(axis=1)
    taken = answer.point.reshape(n, k)
    rounding = 1e-15 * (len(prices) + 30) * (budgets + np.maximum(model["gain"], 0).sum())
    bound = math.ldexp(budgets + best.sum() + rounding, exponent)
    return Losses(
        bound,
        prices,
        np.ldexp(best[:, None] - worth, exponent),
        np.c_[1 - taken.sum(1), taken],
        grain_of(program.objective),
    )


class Core:
    """A form of the program in which only the `open_choices` and those of a `start` are left."""

    def __init__(
        self, program: Program, form: Form, open_choices: Flags, start: Ints | None
    ) -> None:
        self.program = program
        n, k = program.usable.shape
        whole = form.model
        self.choices = choices = open_choices.copy()
        if start is not None:
            choices[np.arange(n), start] = True
        is_free = choices.sum(axis=1) > 1
        carries = len(whole["gain"]) - n * k
        self.columns = np.r_[(choices[:, 1:] & is_free[:, None]).ravel(), np.ones(carries, bool)]
        self.fixed = np.r_[(choices[:, 1:] & ~is_free[:, None]).ravel(), np.zeros(carries)]
        # An element that must have a label is sure of its least gain. Without that part the numbers
        # are small, so HiGHS works on them more precisely.
        gains = np.c_[np.zeros(n), whole["gain"][: n * k].reshape(n, k)]
        sure = np.where(choices, gains, np.inf).min(axis=1) * ~choices[:, 0]
        kept = np.r_[is_free, np.ones(len(whole["limits"]) - n, bool)]
        floors = np.r_[np.where(choices[:, 0], -np.inf, 1), np.full(len(kept) - n, -np.inf)]
        self.offset = math.fsum(sure)
        self.model: dict[str, Any] = {
            "gain": (whole["gain"] - np.r_[sure.repeat(k), np.zeros(carries)])[self.columns],
            "rows": whole["rows"][kept][:, self.columns],
            "floors": floors[kept],
            "limits": (whole["limits"] - whole["rows"] @ self.fixed)[kept],
            "upper": whole["upper"][self.columns],
            "integral": whole["integral"][self.columns],
            "start": None if start is None else self._point(start),
            "options": whole.get("options", {}),
        }

    def solve(self, search: Search, time_left: Callable[[], float]) -> highs.Answer:
        """Answer in terms of the whole form, and trade solutions with `search` meanwhile."""
        offered = search.labels
        has_carries = len(self.columns) > self.program.usable.size

        def found(point: Floats) -> None:
            labels = labels_at(self._whole(point), *self.program.usable.shape)
            if self.program.constraint.allows(labels):
                search.consider(labels)

        def known() -> Floats | None:
            nonlocal offered
            if search.labels is offered or has_carries:
                return None
            offered = search.labels
            return self._point(offered)

        if self.columns.any():
            answer = highs.solve(self.model | {"found": found, "known": known}, time_left)
        elif (self.model["limits"] >= 0).all():
            answer = highs.Answer(np.zeros(0), 0.0, True)
        else:
            answer = highs.Answer(None, -math.inf, True)
        if answer.point is not None:
            found(answer.point)
            answer = answer._replace(point=self._whole(answer.point))
        return answer._replace(bound=answer.bound + self.offset)

    def _point(self, labels: Ints) -> Floats | None:
        if not self.choices[np.arange(len(labels)), labels].all():
            return None
        x = indicator(labels, self.choices.shape[1] - 1)
        return x[self.columns[: len(x)]]

    def _whole(self, point: Floats) -> Floats:
        whole = self.fixed.copy()
        whole[self.columns] = point
        return whole
