"""What all constraints have in common, and `a & b`."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, Self

import numpy as np

from ksub import _inputs
from ksub._inputs import Ints
from ksub._subclasses import builtin, builtin_class
from ksub.constraints.linear import LinearForm, joined
from ksub.constraints.overrides import (
    forget_statements,
    keeps_allows,
    stated_rank,
    vouches_for_matroid,
    with_its_arguments,
)
from ksub.oracles import Oracle
from ksub.room import WithRoom

CLOSED_DOWNWARD = (
    "a feasible solution must stay feasible when an element is unselected. For a limit of the form "
    '"at least", see "Lower limits" in docs/your-own.md'
)


@builtin
class Constraint(WithRoom, ABC):
    """The feasible solutions. To write a constraint of your own, define `allows` in a subclass.

    A feasible solution must stay feasible when an element is unselected. Nothing else is assumed.
    The members after `allows` are what the built-in classes state about themselves, so their names
    are reserved. If you set `is_matroid = True`, you vouch for it: we can only spot-check it.
    """

    @abstractmethod
    def allows(self, labels: Any) -> bool:
        """Tell whether the solution `labels` is feasible."""

    is_matroid = False  # on the selected elements, so that Algorithm 1 applies
    is_knapsack = False  # so that Algorithm 2 applies
    is_cardinality = is_graphic = False
    reads_labels = False  # whether a built-in constraint depends on more than the selection
    calls_user_code = True  # so that all we know of it is what `allows` answers

    def rank(self, n: int) -> int:
        """Return a number of elements that no feasible solution exceeds; a matroid's rank."""
        return len(fill(ours, n, range(n))) if (ours := as_builtin(self)).is_matroid else n

    def is_one_budget(self, n: int) -> bool:
        """Tell whether all elements draw on one budget, the case of 1/2 in docs/arguments.md."""
        return self.is_cardinality or self.is_knapsack or (self.is_matroid and self.rank(n) == n)

    def linear_form(self, n: int) -> LinearForm | None:
        """Return the constraint as linear inequalities, if it is known to have them."""
        return None

    def independence_test(self, n: int) -> Callable[[list[int]], bool]:
        """Return the test of a list of elements, for a constraint that does not read the labels."""
        return lambda elements: self.allows(np.bincount(np.array(elements, int), minlength=n))

    def matched(self, f: Oracle) -> Self:
        """Return this constraint on the elements of `f`, or raise if the two do not belong."""
        return self

    def aligned_with(self, parts: list["Constraint"], f: Oracle | None = None) -> Self:
        """Return this one of the `parts` of `a & b`, with its labels in the order of the others."""
        return self

    def __and__(self, other: "Constraint") -> "Constraint":
        """Return the constraint that allows only what both allow."""
        return Intersection(self, other) if isinstance(other, Constraint) else NotImplemented

    def __repr__(self) -> str:
        return type(self).__name__

    def __init_subclass__(cls, **options: Any) -> None:
        """A subclass that overrides `allows` does not inherit what its parent stated."""
        super().__init_subclass__(**options)
        forget_statements(cls, Constraint)


@builtin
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
        self.parts = [part for each in constraints for part in parts_of(each)]
        parts = list(map(as_builtin, self.parts))
        others = [part for part in parts if not part.is_cardinality]
        self.is_matroid = len(others) <= 1 and all(part.is_matroid for part in others)
        # Compiled code keeps a single forest, so it has to ask `allows` about a second one.
        forests = sum(part.is_graphic for part in parts)
        self.reads_labels = any(part.reads_labels for part in parts)
        self.calls_user_code = forests > 1 or any(part.calls_user_code for part in parts)

    def allows(self, labels: Any) -> bool:
        return all(as_builtin(part).allows(labels) for part in aligned_parts(self))

    def rank(self, n: int) -> int:
        parts = map(as_builtin, self.parts)
        known = [part for part in parts if self.is_matroid or not part.calls_user_code]
        return min((part.rank(n) for part in known), default=n)

    def linear_form(self, n: int) -> LinearForm | None:
        forms = [as_builtin(part).linear_form(n) for part in aligned_parts(self)]
        return joined(forms, n) if all(forms) else None

    def matched(self, f: Oracle) -> Self:
        aligned = copy.copy(self)
        aligned.parts = [builtin_class(part).matched(part, f) for part in aligned_parts(self, f)]
        return aligned

    def __repr__(self) -> str:
        return " & ".join(repr(as_given(part)) for part in self.parts)


@builtin
class OwnConstraint(Constraint):
    """A constraint with an `allows` of the user's. `extend` is applied to the labels first."""

    def __init__(self, inner: Constraint, extend: Callable[[Any], Ints] | None = None) -> None:
        self.inner, self.extend = inner, extend
        # The flag of an intersection is one that we have set, and speaks of its parts alone.
        self.is_matroid = not isinstance(inner, Intersection) and vouches_for_matroid(inner)

    def allows(self, labels: Any) -> bool:
        return self.inner.allows(self.extend(labels) if self.extend else labels)

    def rank(self, n: int) -> int:
        """A `rank(n)` of the user's is passed on as a hint. No guarantee or bound rests on it."""
        return super().rank(n) if self.is_matroid else stated_rank(self.inner, n)

    def __repr__(self) -> str:
        return repr(self.inner)


def as_builtin(constraint: Constraint) -> Constraint:
    """Return the same constraint as an object of one of our classes."""
    if not keeps_allows(constraint):
        ours: Constraint = OwnConstraint(constraint)
    elif isinstance(constraint, Intersection):
        return Intersection(*map(as_builtin, aligned_parts(constraint)))
    elif type(constraint) is builtin_class(constraint):
        return constraint
    else:
        ours = with_its_arguments(constraint)
    vars(ours)["stands_for"] = constraint
    return ours


def as_given(constraint: Constraint) -> Constraint:
    """Undo `as_builtin`."""
    return vars(constraint).get("stands_for", constraint)


def parts_of(constraint: Constraint) -> list[Constraint]:
    """Return the constraints that `&` has joined, or a list of the one constraint."""
    if isinstance(constraint, Intersection) and keeps_allows(constraint):
        return constraint.parts
    return [constraint]


def aligned_parts(both: Intersection, f: Oracle | None = None) -> list[Constraint]:
    """Return the parts as they are now, with the labels that they name in one order."""
    return [builtin_class(part).aligned_with(part, both.parts, f) for part in both.parts]


def in_paper(constraint: Constraint) -> bool:
    """Tell whether one of the paper's algorithms applies."""
    return constraint.is_matroid or constraint.is_knapsack


def fill(constraint: Constraint, n: int, order: Iterable[int]) -> list[int]:
    """Select each element of `order` that still fits, and return those that did."""
    is_independent, taken = constraint.independence_test(n), list[int]()
    for e in dict.fromkeys(order):
        if is_independent([*taken, e]):
            taken.append(e)
    return taken


def selected_in(labels: Any) -> Ints:
    """Return the selected elements of a solution."""
    if not _inputs.is_plain_vector(labels):
        labels = _inputs.numbers("labels", labels, ndim=1)
    return labels.astype(bool).nonzero()[0]  # several times faster than on integers
