"""`a & b`: several constraints at once."""

import copy
from itertools import pairwise
from typing import Any, Self

from ksub.constraints import Cardinality, Constraint, as_builtin, checked_constraint
from ksub.naming import has_names, is_answer, order_of
from ksub.oracles import Oracle
from ksub.subclasses import BUILTIN, has_hook


class Intersection(Constraint):
    """`a & b`: the solutions that all `parts` allow.

    A matroid with a cardinality bound is a matroid again, called its truncation. Nothing is
    claimed of any other intersection.

    >>> from ksub import Cardinality, Knapsack
    >>> both = Cardinality(2) & Knapsack([1, 1, 1, 3], 3)
    >>> both.allows([1, 2, 0, 0]), both.allows([1, 2, 1, 0]), both.allows([1, 0, 0, 1])
    (True, False, False)
    """

    def __init__(self, *constraints: Constraint) -> None:
        self.parts = _in_one_order([part for each in constraints for part in parts_of(each)])
        parts = list(map(as_builtin, self.parts))
        others = [part for part in parts if not isinstance(part, Cardinality)]
        self.is_matroid = len(others) <= 1 and all(part.is_matroid for part in others)
        self.calls_user_code = any(part.calls_user_code for part in parts)

    def allows(self, labels: Any) -> bool:
        vector = labels.labels if is_answer(labels) else labels
        for part in self.parts:
            needs_names = has_names(part.element_axis) or has_names(part.label_axis)
            if not part.allows(labels if needs_names else vector):
                return False
        return True

    def rank(self, n: int) -> int:
        parts = map(as_builtin, self.parts)
        known = [part for part in parts if self.is_matroid or not part.calls_user_code]
        return min((part.rank(n) for part in known), default=n)

    def matched(self, f: Oracle) -> Self:
        for kind, wanted in ("element_axis", f.element_axis), ("label_axis", f.label_names):
            if has_names(wanted):
                continue
            for a, b in pairwise(part for part in self.parts if has_names(getattr(part, kind))):
                if order_of(f"{a}", getattr(a, kind), f"{b}", getattr(b, kind)) is not None:
                    raise ValueError(
                        f"{a} and {b} list their names in different orders, and the oracle has "
                        "none to settle it; give it names or label_names"
                    )
        twin = copy.copy(self)
        Intersection.__init__(twin, *(checked_constraint(part, f) for part in self.parts))
        return twin

    def __repr__(self) -> str:
        return " & ".join(map(repr, self.parts))


BUILTIN.add(Intersection)


def _in_one_order(parts: list[Any]) -> list[Constraint]:
    """Let the parts that name the labels follow a table of costs, in case no oracle leads."""
    named = [part for part in parts if has_names(part.label_axis)]
    tables = [part for part in named if part.label_argument == "costs.columns"]
    aligned = []
    for part in parts:
        if tables and part in named and part not in tables:
            part = part.with_labels_of("costs.columns", tables[0].label_axis)
        aligned.append(part)
    return aligned


def parts_of(constraint: Constraint) -> list[Constraint]:
    """Return the constraints that `&` has joined, or a list of the one constraint."""
    if isinstance(constraint, Intersection) and not has_hook(constraint, "allows"):
        return constraint.parts
    return [constraint]
