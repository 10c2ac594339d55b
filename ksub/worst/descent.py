"""Lowers an algorithm's ratio by a sequence of linear programs, each inside a trust region."""

import time

import highspy
import numpy as np
from scipy import sparse

from ksub.checks import Floats
from ksub.constraints import Constraint, as_builtin
from ksub.exact.chain import Chain
from ksub.exact.cone import Cone, ConePoint
from ksub.exact.expectation import chain_mean
from ksub.rule import Policy
from ksub.worst.linearize import Linearization

MARGIN = 3e-5  # by which a choice beats its rivals, as a share of the optimum
STALL = 2e-4  # a descent ends when several steps together gain less


class Descent:
    """Keeps the cone's inequalities loaded, so that each program starts from the last basis."""

    def __init__(self, cone: Cone, constraint: Constraint, policy: Policy) -> None:
        constraint = as_builtin(constraint)
        self.cone = cone
        self.constraint = constraint
        self.policy = policy
        self.feasible = cone.feasible(constraint)
        sizes = cone.sizes[self.feasible]
        self.large = self.feasible[sizes >= sizes.max() - constraint.is_knapsack]
        self.binds = len(self.feasible) < len(cone.states) or not policy.by_score
        self._columns = np.arange(len(cone.states), dtype=np.int32)
        self._program = highspy.Highs()
        self._program.silent()
        self._program.addVars(len(cone.states), *np.zeros((2, len(cone.states))))
        self._add_rows(cone.rows, np.zeros(cone.rows.shape[0]))

    def chain(self, values: Floats) -> Chain:
        """Return the algorithm's chain on the function `values`."""
        f = ConePoint(self.cone, values)
        return Chain(f, self.constraint, self.policy, merge=self.cone.merge)

    def optimal(self, values: Floats) -> int:
        """Return the number of the best feasible state."""
        return self.feasible[values[self.feasible].argmax()]

    def ratio(self, values: Floats) -> float:
        """Return the expected value over the optimum."""
        return chain_mean(self.chain(values)) / values[self.optimal(values)]

    def run(self, values: Floats, target: int, deadline: float, lowest: float) -> Floats:
        """Lower the expected value from `values`, with the state `target` held at value 1.

        The farther the ratio is from the `lowest`, the sooner slow progress ends the descent.
        """
        values = values / values[target]
        chain = self.chain(values)
        ratios = [chain_mean(chain)]
        radius = 0.1
        linear = None
        strict = True  # keep every choice, or only those whose alternative is harmful
        while radius > 1e-4 and time.monotonic() < deadline:
            linear = linear or Linearization(self.cone, chain)
            kept = np.flatnonzero(np.array(linear.harmful, bool) | strict)
            step = self._step(values, target, linear, linear.orders[kept], radius, deadline)
            after = chain if step is None else self.chain(step)
            ratio = np.inf if step is None else chain_mean(after)
            if step is not None and ratio < ratios[-1] - 1e-7:
                values = step
                chain = after
                linear = None
                radius = min(1.5 * radius, 0.3)
                ratios.append(ratio)
                strict = strict and ratios[-2] - ratio > radius / 20
                if len(ratios) > 5 and ratios[-6] - ratio < max(STALL, (ratio - lowest) / 6):
                    break
            else:
                radius /= 2
                strict = not strict
        return values / values[self.optimal(values)]

    def vertex(self, costs: Floats, deadline: float) -> Floats | None:
        """Return the function with values up to 1 that minimizes `costs`."""
        upper = np.minimum(self.cone.sizes, 1.0)
        return self._solve(costs, np.zeros(len(upper)), upper, deadline)

    def lift(self, values: Floats) -> Floats:
        """Raise the best infeasible solution as far as the cone allows. No algorithm sees that."""
        lower = np.zeros(len(values))
        upper = np.full(len(values), np.inf)
        lower[self.feasible], upper[self.feasible] = values[self.feasible] + [[-1e-9], [1e-9]]
        full = np.setdiff1d(np.flatnonzero(self.cone.sizes == self.cone.n), self.feasible)
        targets = full[np.argsort(-values[full])[:8]]
        lifted = [self._solve(-1.0 * (self._columns == j), lower, upper, np.inf) for j in targets]
        return max([values, *(x for x in lifted if x is not None)], key=np.max)

    def _step(
        self,
        values: Floats,
        target: int,
        linear: Linearization,
        orders: sparse.csr_array,
        radius: float,
        deadline: float,
    ) -> Floats | None:
        lower = np.maximum(values - radius, 0)
        upper = values + radius
        lower[0] = 0
        upper[0] = 0
        lower[target] = 1
        upper[target] = 1
        # Scores are curved, so a long step needs more margin. A margin that is not there yet
        # is asked for bit by bit, which keeps the program feasible.
        have = orders @ values
        want = MARGIN + self.policy.by_score * radius**2 / 2
        rows = sparse.vstack([orders, linear.sides], format="csr")
        step = None
        for more in radius / 50, 0:
            floors = np.r_[np.minimum(want, have + more), np.minimum(0, linear.sides @ values)]
            self._add_rows(rows, floors)
            step = self._solve(linear.gradient, lower, upper, deadline)
            added = np.arange(len(floors), dtype=np.int32) + self.cone.rows.shape[0]
            self._program.deleteRows(len(added), added)
            if step is not None:
                return step
        return None

    def _add_rows(self, rows: sparse.csr_array, floors: Floats) -> None:
        parts = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data * 1.0
        self._program.addRows(len(floors), floors, np.full(len(floors), np.inf), rows.nnz, *parts)

    def _solve(self, costs: Floats, lower: Floats, upper: Floats, deadline: float) -> Floats | None:
        program = self._program
        count = len(costs)
        program.changeColsCost(count, self._columns, costs / np.abs(costs).max())
        program.changeColsBounds(count, self._columns, lower, upper)
        seconds = min(max(deadline - time.monotonic(), 0), 60)
        program.setOptionValue("time_limit", program.getRunTime() + seconds)
        program.run()
        if program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return np.maximum(program.getSolution().col_value, 0)
