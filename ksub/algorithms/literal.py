"""`lazy=False`: runs `ksub.paper` on the coins of a seed, and counts its queries.

Under a constraint that is not in the paper, it runs the greedy in the same plain way.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np

from ksub import paper
from ksub._inputs import Floats, Ints
from ksub.algorithms.result import Outcome
from ksub.constraints import Constraint, Knapsack, check_matroid, in_paper
from ksub.constraints.prices import prices, rankings
from ksub.engine.capacity import full_capacity
from ksub.engine.coins import BranchCoins, MatroidCoins
from ksub.engine.oracles import accelerated
from ksub.engine.run import OracleRun
from ksub.oracles import Oracle
from ksub.progress import Bar
from ksub.rule import Policy, is_worth_guessing


def run_literally(
    f: Oracle, constraint: Constraint, policy: Policy, rng: Any, epsilon: float = 0
) -> Outcome:
    """Run the paper's algorithm for a matroid or a knapsack, and otherwise the greedy."""
    with Bar("without lazy evaluation", None) as shown:
        watched = _Watched(f, shown)
        if not in_paper(constraint):
            each = rankings(constraint, prices(constraint, f.n))
            solutions = (_greedy(watched, constraint, price) for price in each)
            return watched.outcome(max(solutions, key=watched))
        if isinstance(constraint, Knapsack):
            knapsack = SimpleNamespace(costs=constraint.prices().tolist(), allows=constraint.allows)
            coins = BranchCoins(constraint.rank(f.n), rng)
            if epsilon:
                return watched.outcome(_fewer_guesses(watched, knapsack, coins, policy, epsilon))
            draws = _knapsack_draws(watched.run, coins)
            return watched.outcome(paper.algorithm2(watched, knapsack, draws, policy.offer))
        draws = _matroid_draws(watched.run, constraint, policy, MatroidCoins(constraint, f.n, rng))
        return watched.outcome(paper.algorithm1(watched, constraint, draws, policy.offer))


def _greedy(f: Any, constraint: Constraint, price: Floats) -> Ints:
    """In each step, ask about every element that fits, and take the largest gain per price."""
    s, capacity, waiting = np.zeros(f.n, int), full_capacity(constraint, f.n, f.k), [*range(f.n)]
    while waiting := [e for e in waiting if capacity.admits(e)]:
        gains = np.array(f.gains(s, waiting))
        allowed = [[capacity.admits_label(e, i + 1) for i in range(f.k)] for e in waiting]
        density = np.where(allowed, gains / price.reshape(f.n, -1)[waiting], -np.inf)
        row = density.max(axis=1).argmax()
        e, label = waiting.pop(row), 1 + density[row].argmax()
        if not capacity.wants(gains[row, label - 1]):
            break
        s = paper.put(s, e, label)
        capacity.take(e)
        capacity.note_label(e, label, 1)
    return s


def _fewer_guesses(
    f: Any, knapsack: Any, coins: BranchCoins, policy: Policy, epsilon: float
) -> Any:
    """Run Algorithm 3 from the empty solution, and then from each guess that can matter."""
    empty = np.zeros(f.n, int)
    fitting = [e for e in range(f.n) if knapsack.allows(paper.put(empty, e, 1))]
    at_empty, singles = f(empty), np.reshape(f.gains(empty, fitting), (-1, f.k))
    s = paper.algorithm3(f, knapsack, empty, _knapsack_draws(f.run, coins, False), policy.offer)
    candidates = [(f(s), s)]
    reached = singles.max(initial=candidates[0][0] - at_empty)
    for row, column in np.argwhere(is_worth_guessing(singles, reached, epsilon)):
        y = paper.put(empty, fitting[row], column + 1)
        guess = f(y), y
        s = paper.algorithm3(f, knapsack, y, _knapsack_draws(f.run, coins), policy.offer)
        candidates += [(f(s), s), guess]
    return max(candidates, key=lambda candidate: candidate[0])[1]


def _matroid_draws(run: OracleRun, matroid: Constraint, policy: Policy, coins: MatroidCoins) -> Any:
    """Return the `rng` for `paper.algorithm1`, whose `choice` reads the coins of the step."""

    def choice(options: list[int], p: list[float] | None = None) -> int:
        t = len(run.order)
        if p is not None:
            return options[0 if coins.label[t] < p[0] else 1]
        if t + len(options) != coins.rank:  # in a matroid, all bases have one size
            check_matroid(matroid, run.f.n, found=run.order + options)
        in_group = [e for e in options if coins.group_of[e] == coins.group[t]]
        return in_group[coins.base_position[t]] if policy.by_score else options[0]

    return SimpleNamespace(choice=choice)


def _knapsack_draws(run: OracleRun, coins: BranchCoins, has_guess: bool = True) -> Any:
    """Return the `rng` for `paper.algorithm3`, whose `choice` reads the coins of the branch."""

    def choice(options: list[int], p: list[float]) -> int:
        branch = run.f.n * run.f.k
        if has_guess:
            branch = run.order[0] * run.f.k + int(run.labels[run.order[0]]) - 1
        return options[0 if coins.of([branch])[0, len(run.order)] < p[0] else 1]

    return SimpleNamespace(choice=choice)


class _Watched:
    """The oracle that the pseudocode gets. It follows the solution with an `OracleRun`.

    That counts the queries and checks the answers. It also rounds as a lazy run does, so the two
    break ties alike.
    """

    def __init__(self, f: Oracle, shown: Bar) -> None:
        self.run, self.n, self.k, self.shown = OracleRun(accelerated(f)), f.n, f.k, shown
        self.candidates: dict[bytes, tuple[float, list[int]]] = {}  # each one's value and order

    def __call__(self, s: Ints) -> float:
        self._go_to(s)
        value, known = self.run.value(), self.candidates.get(s.tobytes())
        if known is None or value > known[0]:
            self.candidates[s.tobytes()] = value, self.run.order.copy()
        return value

    def gains(self, s: Ints, elements: list[int]) -> list[list[float]]:
        self._go_to(s)
        self.run.ask_each(np.array(elements, np.int64))
        self.shown.update(len(elements))
        return self.run.gains[elements].tolist()

    def outcome(self, s: Ints) -> Outcome:
        """Return what is known of the solution `s` that the pseudocode has returned."""
        if s.tobytes() not in self.candidates:
            self(s)
        value, order = self.candidates[s.tobytes()]
        return Outcome(
            s, order, value if self.run.has_black_box else self.run.f(s), *self.run.report()
        )

    def _go_to(self, s: Ints) -> None:
        if self.run.labels[s != self.run.labels].any():  # Algorithm 2 begins another branch
            self.run.reset()
        for e in np.flatnonzero(s != self.run.labels).tolist():
            self.run.assign(e, int(s[e]))
