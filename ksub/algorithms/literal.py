"""`lazy=False`: runs `ksub.paper` on the engine's coins, and counts its queries."""

from typing import Any

import numpy as np

from ksub import paper
from ksub._progress import Bar
from ksub._types import Floats, Ints
from ksub.algorithms.coins import BranchCoins, MatroidCoins
from ksub.algorithms.lazy import NOT_A_MATROID
from ksub.algorithms.policy import Policy
from ksub.algorithms.problem import Path
from ksub.algorithms.run import OracleRun
from ksub.constraints import Constraint


def run_paper(
    run: OracleRun, constraint: Constraint, policy: Policy, rng: np.random.Generator
) -> tuple[Path, float]:
    """Return the selected elements in order, with their labels, and their value."""
    algorithm = paper.algorithm2 if constraint.is_knapsack else paper.algorithm1
    with Bar("the paper's pseudocode", None) as shown:
        f = _Objective(run, shown)
        coins = _Coins(run, constraint, policy, rng)
        labels = algorithm(f, _Constraint(constraint, f.n), coins, policy.offer)
    if labels.tobytes() not in f.seen:
        f(labels)
    value, order = f.seen[labels.tobytes()]
    if constraint.is_matroid and len(order) < constraint.rank(f.n):
        raise ValueError(NOT_A_MATROID)
    return [(e, int(labels[e])) for e in order], value


class _Objective:
    """Follows the pseudocode with one run, which rounds every gain as the engine's does."""

    def __init__(self, run: OracleRun, shown: Bar) -> None:
        self.run, self.n, self.k, self.shown = run, run.f.n, run.f.k, shown
        self.seen: dict[bytes, tuple[float, list[int]]] = {}

    def __call__(self, labels: Ints) -> float:
        self._go_to(labels)
        visit = self.run.value(), self.run.order.copy()
        earlier = self.seen.get(labels.tobytes(), visit)
        self.seen[labels.tobytes()] = max(earlier, visit, key=lambda pair: pair[0])
        return visit[0]

    def gains(self, labels: Ints, elements: list[int]) -> Any:
        self._go_to(labels)
        self.run.ask_each(np.array(elements))
        self.shown.update()
        return self.run.gains[elements].tolist()

    def _go_to(self, labels: Ints) -> None:
        if self.run.labels[labels != self.run.labels].any():
            self.run.reset()
        for e in np.flatnonzero(labels != self.run.labels).tolist():
            self.run.assign(e, int(labels[e]))


class _Constraint:
    """Answers `allows` from the last answer, as most questions differ by one element."""

    def __init__(self, constraint: Constraint, n: int) -> None:
        self.room, self.costs = constraint.room(n), constraint.prices(n).tolist()
        self.held, self.taken = np.zeros(n, bool), list[int]()

    def allows(self, labels: Ints) -> bool:
        while (
            len(changes := np.flatnonzero(self.held != (labels != 0))) and self.held[changes].any()
        ):
            self.room.release(self.taken[-1])
            self.held[self.taken.pop()] = False
        for e in changes.tolist():
            if not self.room.admits(e):
                return False
            self.room.take(e)
            self.taken.append(e)
            self.held[e] = True
        return True


class _Coins:
    """An `rng` whose `choice` reads the coin of the step that the run has reached."""

    def __init__(
        self, run: OracleRun, constraint: Constraint, policy: Policy, rng: np.random.Generator
    ) -> None:
        self.run, self.by_score, n = run, policy.by_score, run.f.n
        self.branches = BranchCoins(constraint.rank(n), rng) if constraint.is_knapsack else None
        self.matroid: Any = None if self.branches else MatroidCoins(constraint, n, rng)

    def choice(self, options: list[int], p: list[float] | None = None) -> int:
        t = len(self.run.order)
        if p is not None:
            return options[0 if self._label_coins()[t] < p[0] else 1]
        if len(options) != self.matroid.rank - t:
            raise ValueError(NOT_A_MATROID)
        return self.matroid.member(t, options) if self.by_score else options[0]

    def _label_coins(self) -> Floats:
        if self.branches is None:
            return self.matroid.label
        guess = self.run.order[0]
        return self.branches.of([guess * self.run.f.k + self.run.labels[guess] - 1])[0]
