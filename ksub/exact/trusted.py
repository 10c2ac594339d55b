"""A user's matroid, on which a bound of `compare` may rest. `optimum` never assumes as much."""

from typing import NoReturn

import numpy as np

from ksub.checks import Floats
from ksub.constraints import Constraint, Matroid, check_matroid
from ksub.extensions.intersection import Intersection, parts_of
from ksub.subclasses import BUILTIN

PROBES = 12  # of the heaviest elements, at which a false claim would do the most harm


class TrustedMatroid(Matroid):
    """A test that has passed `check_matroid`."""

    def __init__(self, matroid: Constraint, n: int) -> None:
        check_matroid(matroid, n)
        super().__init__(matroid.independence_test(n))
        self.given = matroid
        self.base_size = matroid.rank(n)
        self.is_probed = False

    def heaviest_base(self, worth: Floats) -> list[int]:
        """Return the base of the largest total worth, which in a matroid the greedy finds."""
        order = np.argsort(-worth).tolist()
        base = self._first_base(order)
        if not self.is_probed:  # In a matroid, a base that loses an element needs only one swap.
            for e in base[:PROBES]:
                other = self._first_base([*(x for x in order if x != e), e])
                if len({*other} - {*base}) > 1:
                    refuse(self.given, f"the element {e} keeps out two others")
            self.is_probed = True
        return base

    def _first_base(self, order: list[int]) -> list[int]:
        base: list[int] = []
        for e in order:
            if len(base) == self.base_size:
                break
            if self.is_independent([*base, e]):
                base.append(e)
        if len(base) < self.base_size:
            refuse(self.given, "its maximal sets differ in size")
        return base


BUILTIN.add(TrustedMatroid)


def trusting(constraint: Constraint, n: int) -> Constraint:
    """Return a checked constraint, with a `TrustedMatroid` for each part that claims to be one."""

    def is_claim(part: Constraint) -> bool:
        """A test that allows no single element cannot be checked, so it stays a black box."""
        return part.is_matroid and part.calls_user_code and part.rank(n) > 0

    parts = parts_of(constraint)
    trusted = [TrustedMatroid(part, n) if is_claim(part) else part for part in parts]
    if trusted == parts:
        return constraint
    return Intersection(*trusted) if len(parts) > 1 else trusted[0]


def refuse(constraint: Constraint, evidence: str) -> NoReturn:
    """Raise the error for a claim that has turned out to be false."""
    raise ValueError(
        f"a test in {constraint} is not a matroid: {evidence}; write the condition as a subclass "
        "of ksub.Constraint"
    )
