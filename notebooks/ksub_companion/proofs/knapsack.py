"""Theorem 5.1: each step deletes residual of at most its own cost, in fractions."""

from fractions import Fraction

import numpy as np

from ksub.checks import Seed
from ksub.constraints import Knapsack
from ksub.engine.problem import Path
from ksub.exact.chain import State, with_label
from ksub.exact.optimum import optimum
from ksub.oracles import Oracle, Table
from ksub.rule import POLICIES, Policy
from ksub_companion.proofs.hybrid import Hybrid, Residual
from ksub_companion.proofs.local import instance_a


class KnapsackHybrid(Hybrid):
    """The branch that guesses the optimum's best singleton y, against q = optimum - y - z.

    z is the costliest other element of the optimum, if there is one. Keeping it (`drop=False`)
    takes away the hypothesis of Lemma 5.3.
    """

    def __init__(
        self,
        f: Oracle,
        knapsack: Knapsack,
        policy: Policy = POLICIES["top2"],
        optimal: State | None = None,
        drop: bool = True,
    ) -> None:
        self.optimal = optimal or tuple(optimum(f, knapsack).labels.tolist())
        self.knapsack = knapsack
        self.costs = [Fraction(cost) for cost in knapsack.costs]
        singles = {e: with_label((0,) * f.n, e, i) for e, i in enumerate(self.optimal) if i}
        if not singles:
            raise ValueError("the optimal solution is empty, so there is nothing to prove")
        self.guess = max(singles, key=lambda e: f(singles[e]))
        others = [e for e in singles if e != self.guess and drop]
        self.dropped = max(others, key=self.costs.__getitem__, default=None)
        q = tuple(i * (e not in (self.guess, self.dropped)) for e, i in enumerate(self.optimal))
        super().__init__(f, knapsack, policy, singles[self.guess], q)

    def deletions(self, state: State, residual: Residual) -> dict[int, Residual]:
        """Lemma 5.3: the accepted element's own residual goes first, then others by index."""
        _, _, offers, (a,) = self.chain.node(state)
        left = list(residual)
        due = (1 - residual[a]) * self.costs[a]
        left[a] = Fraction(0)
        for r, share in enumerate(left):
            if share and due:
                if r not in offers or offers[r].priority > offers[a].priority:
                    raise RuntimeError(f"at {state}, element {r} fails condition (ii) of Lemma 5.2")
                removed = min(share, due / self.costs[r])
                left[r] = share - removed
                due -= removed * self.costs[r]
        return {a: tuple(left)}

    def run(self, seed: Seed) -> Path:
        """Run Algorithm 3 from the guess, and return what it selects after it."""
        coins = np.random.default_rng(seed).random(self.chain.f.n)
        state = self.start
        path = Path()
        while self.chain.node(state).choices:
            node = self.chain.node(state)
            e = node.choices[0]
            _, alpha, beta, p = node.offers[e]
            path.append((e, alpha if coins[len(path) + 1] < p else beta))
            state = with_label(state, *path[-1])
        return path

    def accounts(self) -> dict[str, Fraction]:
        """Return the terms of the theorem's last step: f(o) = f(y) + g(q) + m, with m ≤ f(y)."""
        ends = self.chain.reach(self.start).items()
        mean = sum(p * self.value(s) for s, p in ends if not self.chain.node(s).choices)
        guess = self._f(self.start)
        rest = self.value(self.start, self.whole)
        best = self._f(self.optimal)
        return {
            "f(o)": best,
            "f(y)": guess,
            "g(q)": rest,
            "m": best - guess - rest,
            "E g(s)": Fraction(mean),
        }


def trap(rng: np.random.Generator) -> tuple[Oracle, Knapsack]:
    """Return Instance A of Lemma 3.3 at a random z, among three elements with modular gains.

    Element 2 is worth the most, so it is the guess, and element 3 costs the most, so it is dropped.
    Element 0 is the densest, and its best label spoils element 1. Element 4 is left out.
    """
    z = Fraction(int(rng.integers(30, 100)), 100)
    x = np.indices((3,) * 5)
    modular = 400 * (x[2] == 1) + 60 * (x[3] == 1) + 5 * (x[4] == 1)
    costs = [1, *rng.integers([3, 1, 7, 1], [6, 6, 10, 6])]
    values = 100 * np.array(instance_a(z), object)[x[0], x[1]] + modular
    return Table(values.astype(int)), Knapsack(costs, sum(costs[:4]))
