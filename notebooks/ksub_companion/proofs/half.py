"""Our argument for 1/2 under one budget (docs/arguments.md), executed in three ways.

The potential is (1 - V) f(s) + V f(h). Its weight V falls from `claim` to 0 as the budget is spent
outside the target, and its mean must not fall in any step.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from scipy import optimize, sparse

from ksub.checks import Floats, Ints, Number
from ksub.constraints import Constraint, Knapsack
from ksub.exact.chain import Chain, State, with_label
from ksub.exact.cone import Cone
from ksub.exact.optimum import optimum
from ksub.oracles import Function, Oracle
from ksub.rule import Policy
from ksub_companion.proofs.knapsack import KnapsackHybrid

HALF = Fraction(1, 2)


def progress(spent: Number, left: Number) -> Number:
    """Return w, from the cost `spent` outside the target and the cost that is `left` of it."""
    return 0 if spent == 0 else 1 if spent >= left else spent / left


def weight(w: Number, claim: Number = HALF) -> Number:
    """Return V."""
    return claim * (2 - w - w * w) / 2


class Potential:
    """The potential on an algorithm's chain; under a knapsack, on the branch of the right guess."""

    def __init__(
        self,
        f: Oracle,
        constraint: Constraint,
        policy: Policy,
        claim: Number = HALF,
        optimal: State | None = None,
    ) -> None:
        self.chain = Chain(f, constraint, policy, exact=True)
        self._f = cache(lambda state: Fraction(f(state)))
        self.claim = claim
        self.optimal = optimal or tuple(optimum(f, constraint).labels.tolist())
        self.start = (0,) * f.n
        self.target = self.optimal
        self.costs = [Fraction(1)] * f.n
        if isinstance(constraint, Knapsack) and any(self.optimal):
            split = KnapsackHybrid(f, constraint, policy, self.optimal)
            self.start = split.start
            self.target = split.comparison
            self.costs = split.costs
        self.goal = Fraction(self.chain.f(self.optimal))  # the claim is about a share of this

    def terms(self, state: State) -> dict[str, Fraction]:
        """Return f(s), f(h), w, V and the potential at a solution."""
        rows = list(zip(state, self.target, self.start, self.costs, strict=True))
        left = sum(cost for s, r, _, cost in rows if r and not s)
        w = progress(sum(cost for s, r, y, cost in rows if s and not r and not y), left)
        own, hybrid = self._f(state), self._f(tuple(s or r for s, r, *_ in rows))
        v = weight(w, self.claim)
        return {
            "solution": own,
            "hybrid": hybrid,
            "w": w,
            "V": v,
            "potential": own + v * (hybrid - own),
        }

    def audit(self) -> dict[str, int]:
        """Count the reachable solutions, and those at which the argument breaks.

        It breaks where the mean potential falls, or a run ends with it above the solution's value.
        """
        terms = {state: self.terms(state) for state in self.chain.reach(self.start)}
        broken = int(terms[self.start]["potential"] < self.claim * self.goal)
        for state, now in terms.items():
            moves = self.chain.moves(state)
            after = sum(move.probability * terms[move.state]["potential"] for move in moves)
            broken += (after if moves else now["solution"]) < now["potential"]
        return {"states": len(terms), "broken": broken}


class PotentialWithoutGuess(Potential):
    """The potential on the run from the empty solution, under a knapsack.

    The target is the optimum, less its costliest element unless `drop` is False.
    """

    def __init__(
        self, f: Oracle, knapsack: Knapsack, policy: Policy, claim: Number = HALF, drop: bool = True
    ) -> None:
        super().__init__(f, knapsack, policy, claim)
        self.start = (0,) * f.n
        self.target = self.optimal
        if drop and any(self.optimal):
            z = max((e for e in range(f.n) if self.optimal[e]), key=self.costs.__getitem__)
            self.target = with_label(self.optimal, z, 0)
            self.goal -= Fraction(f(with_label(self.start, z, self.optimal[z])))

    def mean(self) -> Fraction:
        """Return the expected value of this run."""
        reached = self.chain.reach(self.start)
        ends = [(self.chain.node(state), chance) for state, chance in reached.items()]
        return Fraction(sum(chance * node.value for node, chance in ends if not node.choices))


def step_programs(
    n: int, k: int, policy: Policy, claim: float = 0.5, shut_out: float = 0, steps: int = 4
) -> Floats:
    """Return the least E ΔΦ / G over all k-submodular tables on n elements, for a grid of steps.

    The solution so far is absorbed into the table, which may therefore be negative. Element 0 is
    accepted with the two largest gains (1, z), and the others are what is left of
    the target. They were candidates, so none is denser. With `shut_out`, the last one was no
    candidate, as under a partition, and may gain that much.
    """
    cone = Cone([1] * n, k)
    least = []
    for z in np.linspace(0, 1, steps + 1):
        programs = list(_programs(cone, z, policy, claim, shut_out))
        costs, lower, upper = (np.array(part) for part in zip(*programs, strict=True))
        # The programs share no variable, so one call solves them all.
        rows = sparse.kron(sparse.eye_array(len(costs)), cone.rows, format="csr")
        found = optimize.milp(
            costs.ravel(),
            constraints=optimize.LinearConstraint(rows, 0),
            bounds=optimize.Bounds(lower.ravel(), upper.ravel()),
        )
        least += (costs * found.x.reshape(costs.shape)).sum(axis=1).tolist()
    return np.array(least)


def _programs(cone: Cone, z: float, policy: Policy, claim: float, shut_out: float) -> Iterator[Any]:
    n = cone.n
    k = cone.k
    empty = (0,) * cone.n
    p = policy.offer([1.0, z]).p
    score = p + (1 - p) * z
    # Ranking by score lets a rival's largest gain be Q times the score.
    density = max(1.0, score * (1 + 2**0.5) / 2) if policy.by_score else 1.0
    for own, cost, share in product(range(min(k, 3) + 1), (0.25, 1, 4), (0, 0.3, 0.6, 0.9)):
        target = (own, *[1] * (n - 1))
        left = cost * (n - 1) + (own > 0)
        spent = share * left
        before = weight(progress(spent, left), claim)
        after = weight(progress(spent + (own == 0), left - (own > 0)), claim)
        change = np.zeros(len(cone.states))
        lower = change - np.inf
        upper = change + np.inf
        change[cone.index[target]] -= before
        for label, chance in (1, p), (2, 1 - p):
            change[cone.index[with_label(empty, 0, label)]] += chance * (1 - after)
            change[cone.index[with_label(target, 0, label)]] += chance * after
        singles = cone.child[0]
        upper[singles[0]] = z
        upper[singles[1:]] = density * cost
        upper[singles[-1]] = max(density, shut_out) * cost
        fixed = [0, *singles[0, :2]]
        lower[fixed] = upper[fixed] = 0, 1, z
        yield change / score, lower, upper


def pairs(t: int, scale: int = 10**6) -> Oracle:
    """Return t pairs of elements, on which the argument is tight as `scale` grows. k is 3.

    A pair is worth about `scale` if either element is selected, and twice that if both have label
    3. Small bonuses rank the labels 1, 2, 3, and the elements by index, so no choice is tied.
    """
    bonus = np.outer(np.arange(2 * t, 0, -1) + 2 * t, [0, 3, 2, 1])

    def value(labels: Ints) -> int:
        first, second = labels.reshape(t, 2).T
        worth = np.sum((first + second > 0) * 1 + ((first == 3) & (second == 3)))
        return int(scale * worth + bonus[np.arange(2 * t), labels].sum())

    return Function(value, 2 * t, 3)


def total(audits: Sequence[dict[str, int]]) -> dict[str, int]:
    """Add up audits."""
    return {"instances": len(audits)} | {key: sum(a[key] for a in audits) for key in audits[0]}
