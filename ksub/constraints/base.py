"""What all constraints have in common, and `a & b`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, Self

import numpy as np

from ksub import _inputs
from ksub._inputs import Ints
from ksub._subclasses import as_parent, builtin_class, parameters
from ksub.constraints.linear import LinearForm, joined
from ksub.oracles import Oracle
from ksub.room import CountingRoom, OracleRoom, allows_by_room, defines_room


class Constraint(ABC):
    """The feasible solutions. To write a constraint of your own, define `allows` in a subclass.

    A feasible solution must stay feasible when an element is unselected. Nothing else is assumed.
    The members after `allows` are what the built-in classes state about themselves. Your class may
    state `is_matroid`, which is then checked, and may use the other names as it likes.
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

    def room(self, n: int) -> Any:
        """Return what a subclass from an earlier release builds on: see `ksub.room`."""
        form = (parent := as_parent(self)).linear_form(n)
        if form is None:
            return OracleRoom(parent.independence_test(n))
        if any(size.size and (size != 1).any() for size in form.label_size):
            raise TypeError(f"a room cannot hold the costs of {self}; use its `allows`")
        by_label = form.limit[form.label_group].min(axis=0, initial=n)
        others = np.setdiff1d(np.arange(len(form.limit)), form.label_group)
        group = np.searchsorted(others, form.group)
        return CountingRoom(group, form.size.copy(), form.limit[others], by_label)

    def __and__(self, other: "Constraint") -> "Constraint":
        """Return the constraint that allows only what both allow."""
        return Intersection(self, other) if isinstance(other, Constraint) else NotImplemented

    def __repr__(self) -> str:
        return type(self).__name__

    def __init_subclass__(cls, **options: Any) -> None:
        """A subclass that overrides `allows` does not inherit what its parent stated."""
        super().__init_subclass__(**options)
        owner = next(parent for parent in cls.__mro__ if "allows" in vars(parent))
        if owner.__module__.startswith("ksub.") and defines_room(cls, owner is Constraint):
            cls.allows = allows_by_room  # type: ignore[method-assign, assignment]
            if not any("is_matroid" in vars(x) for x in cls.__mro__ if x is not Constraint):
                cls.is_matroid = True  # as it was taken to be; like any such claim, it is checked
            if "rank" not in vars(cls):
                cls.rank = Constraint.rank  # type: ignore[method-assign]
            return
        since_then = cls.__mro__[: cls.__mro__.index(owner) + 1]
        for statement in "is_matroid", "is_knapsack", "rank":
            if not any(statement in vars(parent) for parent in since_then):
                setattr(cls, statement, vars(Constraint)[statement])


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
        self.parts = [as_builtin(part) for each in constraints for part in parts_of(each)]
        others = [part for part in self.parts if not part.is_cardinality]
        self.is_matroid = len(others) <= 1 and all(part.is_matroid for part in others)
        # Compiled code keeps a single forest, so it has to ask `allows` about a second one.
        forests = sum(part.is_graphic for part in self.parts)
        self.reads_labels = any(part.reads_labels for part in self.parts)
        self.calls_user_code = forests > 1 or any(part.calls_user_code for part in self.parts)

    def allows(self, labels: Any) -> bool:
        return all(part.allows(labels) for part in self.parts)

    def rank(self, n: int) -> int:
        known = [part for part in self.parts if self.is_matroid or not part.calls_user_code]
        return min((part.rank(n) for part in known), default=n)

    def linear_form(self, n: int) -> LinearForm | None:
        forms = [part.linear_form(n) for part in self.parts]
        return joined(forms, n) if all(forms) else None

    def __repr__(self) -> str:
        return " & ".join(repr(as_given(part)) for part in self.parts)


class OwnConstraint(Constraint):
    """A constraint with an `allows` of the user's. `extend` is applied to the labels first."""

    def __init__(self, inner: Constraint, extend: Callable[[Any], Ints] | None = None) -> None:
        self.inner, self.extend = inner, extend
        self.is_matroid = not callable(inner.is_matroid) and bool(inner.is_matroid)

    def allows(self, labels: Any) -> bool:
        return self.inner.allows(self.extend(labels) if self.extend else labels)

    def rank(self, n: int) -> int:
        """A `rank(n)` of the user's is passed on as a hint. No guarantee or bound rests on it."""
        if self.is_matroid:
            return super().rank(n)
        stated = self.inner.rank(n) if parameters(self.inner.rank) == ["n"] else None
        return min(stated, n) if isinstance(stated, int | np.integer) and stated > 0 else n

    def __repr__(self) -> str:
        return repr(self.inner)


def as_builtin(constraint: Constraint) -> Constraint:
    """Return the same constraint as an object of one of our classes."""
    if type(constraint) is (kind := builtin_class(constraint)):
        return constraint
    ours: Constraint = OwnConstraint(constraint)
    if type(constraint).allows is kind.allows:
        ours = as_parent(constraint)
        for name in parameters(kind) or []:  # a subclass may make `size` a property, say
            if name not in vars(ours) and hasattr(type(constraint), name):
                setattr(ours, name, getattr(constraint, name))
    vars(ours)["stands_for"] = constraint
    return ours


def as_given(constraint: Constraint) -> Constraint:
    """Undo `as_builtin`."""
    return vars(constraint).get("stands_for", constraint)


def parts_of(constraint: Constraint) -> list[Constraint]:
    """Return the constraints that `&` has joined, or a list of the one constraint."""
    return constraint.parts if isinstance(constraint, Intersection) else [constraint]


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
