"""Theorem 4.1: each step trades one residual element, by a base exchange."""

from fractions import Fraction
from itertools import permutations

import numpy as np

from ksub.constraints import Constraint, PartitionMatroid
from ksub.exact.chain import State, ranked, with_label
from ksub.exact.optimum import optimum
from ksub.oracles import Oracle, Table
from ksub.rule import POLICIES, Policy
from ksub_companion.proofs.hybrid import Hybrid, Residual
from ksub_companion.proofs.local import instance_a


def optimal_base(f: Oracle, matroid: Constraint) -> State:
    """Lemma 4.2: extend an optimal solution, by best labels, until its support is a base."""
    state = tuple(optimum(f, matroid).labels.tolist())
    for e in range(f.n):
        if not state[e] and matroid.allows(with_label(state, e, 1)):
            state = max((with_label(state, e, i + 1) for i in range(f.k)), key=f)
    return state


class MatroidHybrid(Hybrid):
    """The residual is a base of the contraction, at first the support of an optimal solution."""

    def __init__(
        self,
        f: Oracle,
        matroid: Constraint,
        policy: Policy = POLICIES["top2"],
        optimal: State | None = None,
    ) -> None:
        super().__init__(f, matroid, policy, (0,) * f.n, optimal or optimal_base(f, matroid))

    def exchange(self, state: State, residual: Residual) -> dict[int, int]:
        """Lemma 4.3: pair each member of the algorithm's base with the element that it replaces."""
        others = [e for e, share in enumerate(residual) if share]
        base = self.chain.base(state, ranked(self.chain.node(state).offers))

        def independent(elements: list[int]) -> bool:
            return self.chain.base(state, elements) == elements

        new = [e for e in base if e not in others]
        old = [r for r in others if r not in base]
        swaps = {(e, r) for e in new for r in old if independent([*set(others) - {r}, e])}
        partners = next(p for p in permutations(old) if swaps.issuperset(zip(new, p, strict=True)))
        return {e: e for e in base} | dict(zip(new, partners, strict=True))

    def deletions(self, state: State, residual: Residual) -> dict[int, Residual]:
        partner = self.exchange(state, residual)
        return {
            e: tuple(Fraction(0) if r == partner[e] else s for r, s in enumerate(residual))
            for e in self.chain.node(state).choices
        }


def crossed_instance(z: Fraction) -> tuple[Table, PartitionMatroid, State]:
    """Return two copies of Instance A, a matroid, and an optimal solution, for a check to fail on.

    Elements 0 and 1 play e1, against 3 and 2 as e2. A modular term gives all four the gains
    (1, z). Each e1 shares a group with the other copy's e2, so selecting it both deletes one
    element of the optimum and spoils the other.
    """
    a = np.array(instance_a(z), object)
    level = np.array([0, -z, z])
    x0, x1, x2, x3 = np.indices((3,) * 4)
    values = (a[x0, x3] + a[x1, x2] + level[x2] + level[x3]) * z.denominator
    return Table(values.astype(int)), PartitionMatroid([0, 1, 0, 1], 1), (0, 0, 1, 1)
