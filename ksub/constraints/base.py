"""What all constraints have in common, and `a & b`."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any, Self

import numpy as np

from ksub import _inputs
from ksub._inputs import Ints
from ksub._subclasses import builtin, builtin_class, has_hook, vouches
from ksub.adapters.names import has_index, has_names, order_of
from ksub.adapters.solutions import is_answer
from ksub.constraints.linear import LinearForm, joined
from ksub.oracles import Oracle

CLOSED_DOWNWARD = (
    "a feasible solution must stay feasible when an element is unselected. So a limit of the form "
    '"at least" is no constraint; to require certain elements, pass fixed='
)


@builtin
class Constraint(ABC):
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
    read_only: tuple[str, ...] = ()  # the arguments that a built-in class keeps under their names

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

    def __and__(self, other: "Constraint") -> "Constraint":
        """Return the constraint that allows only what both allow."""
        return Intersection(self, other) if isinstance(other, Constraint) else NotImplemented

    def __repr__(self) -> str:
        return type(self).__name__

    def __setattr__(self, name: str, value: Any) -> None:
        parent = builtin_class(self)
        if name not in parent.read_only or name not in vars(self):
            super().__setattr__(name, value)
        elif not np.array_equal(value, vars(self)[name]):
            raise AttributeError(
                f"the {name} of a {parent.__name__} cannot be changed; make a new one"
            )

    def __init_subclass__(cls, **options: Any) -> None:
        """What a class states holds for its `allows`. A subclass with another starts afresh."""
        super().__init_subclass__(**options)
        owner = next(parent for parent in cls.__mro__ if "allows" in vars(parent))
        since_then = cls.__mro__[: cls.__mro__.index(owner) + 1]
        for statement in "is_matroid", "is_knapsack", "rank":
            if not any(statement in vars(parent) for parent in since_then):
                setattr(cls, statement, vars(Constraint)[statement])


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
        self.parts = _in_one_order([part for each in constraints for part in parts_of(each)])
        parts = list(map(as_builtin, self.parts))
        others = [part for part in parts if not part.is_cardinality]
        self.is_matroid = len(others) <= 1 and all(part.is_matroid for part in others)
        # Compiled code keeps a single forest, so it has to ask `allows` about a second one.
        forests = sum(part.is_graphic for part in parts)
        self.reads_labels = any(part.reads_labels for part in parts)
        self.calls_user_code = forests > 1 or any(part.calls_user_code for part in parts)

    def allows(self, labels: Any) -> bool:
        vector = labels.labels if is_answer(labels) else labels
        for part in self.parts:
            needs_names = _is_named(part, "element_axis") or _is_named(part, "label_axis")
            if not part.allows(labels if needs_names else vector):
                return False
        return True

    def rank(self, n: int) -> int:
        parts = map(as_builtin, self.parts)
        known = [part for part in parts if self.is_matroid or not part.calls_user_code]
        return min((part.rank(n) for part in known), default=n)

    def linear_form(self, n: int) -> LinearForm | None:
        forms = [as_builtin(part).linear_form(n) for part in self.parts]
        return joined(forms, n) if all(forms) else None

    def matched(self, f: Oracle) -> Self:
        for kind, wanted in ("element_axis", f.element_axis), ("label_axis", f.label_names):
            if has_names(wanted):
                continue
            for a, b in pairwise(part for part in self.parts if _is_named(part, kind)):
                if order_of(f"{a}", getattr(a, kind), f"{b}", getattr(b, kind)) is not None:
                    raise ValueError(
                        f"{a} and {b} list their names in different orders, and the oracle has "
                        "none to settle it; give it names or label_names"
                    )
        twin = copy.copy(self)
        twin.parts = [part.matched(f) for part in self.parts]
        return twin

    def __repr__(self) -> str:
        return " & ".join(repr(as_given(part)) for part in self.parts)


def _is_named(part: Constraint, axis: str) -> bool:
    return has_names(getattr(part, axis, None))


def _in_one_order(parts: list[Any]) -> list[Constraint]:
    """Let the parts that name the labels follow a table of costs, in case no oracle leads."""

    def is_table(part: Any) -> bool:
        return _is_named(part, "label_axis") and part.label_argument == "costs.columns"

    table = next(filter(is_table, parts), None)
    aligned = []
    for part in parts:
        if table is not None and _is_named(part, "label_axis") and not is_table(part):
            part = part.with_labels_of("costs.columns", table.label_axis)
        aligned.append(part)
    return aligned


@builtin
class OwnConstraint(Constraint):
    """A constraint with an `allows` of the user's. `extend` is applied to the labels first.

    With `extend`, the `inner` constraint has been checked already.
    """

    def __init__(self, inner: Constraint, extend: Callable[[Any], Ints] | None = None) -> None:
        self.inner, self.extend = inner, extend
        self.is_matroid = inner.is_matroid if extend else vouches(inner, "is_matroid", {"allows"})

    def allows(self, labels: Any) -> bool:
        return self.inner.allows(self.extend(labels) if self.extend else labels)

    def __repr__(self) -> str:
        return repr(self.inner)


def checked_constraint(constraint: Any, f: Oracle) -> Constraint:
    """Refuse anything but a constraint. Return it in the order of `f`, as `as_builtin` does."""
    if not isinstance(constraint, Constraint):
        raise TypeError(f"constraint must be one such as Cardinality(10), got {constraint!r}")
    ours = as_builtin(constraint.matched(f))
    for part in parts_of(ours):
        if part.calls_user_code and not part.allows(np.zeros(f.n, np.int64)):
            raise ValueError(
                f"{part} refuses the empty set, which every constraint must allow: "
                f"{CLOSED_DOWNWARD}"
            )
    return ours


def as_builtin(constraint: Constraint) -> Constraint:
    """Return the same constraint, with each `allows` of the user's in an `OwnConstraint`."""
    if has_hook(constraint, "allows") or has_hook(constraint, "rank"):
        return OwnConstraint(constraint)
    if isinstance(constraint, Intersection):
        return Intersection(*map(as_builtin, constraint.parts))
    return constraint


def as_given(constraint: Constraint) -> Constraint:
    """Return the user's own object for an `OwnConstraint`, which their algorithm may read."""
    is_wrapper = isinstance(constraint, OwnConstraint) and constraint.extend is None
    return constraint.inner if is_wrapper else constraint  # type: ignore[attr-defined]


def parts_of(constraint: Constraint) -> list[Constraint]:
    """Return the constraints that `&` has joined, or a list of the one constraint."""
    if isinstance(constraint, Intersection) and not has_hook(constraint, "allows"):
        return constraint.parts
    return [constraint]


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


def marks_of(labels: Any) -> Any:
    """Return a vector that is 0 for the unselected elements of a solution, and only for those."""
    if is_answer(labels):
        return labels.labels
    if has_index(labels):  # it may hold the names of labels
        labels = (labels != 0).astype(float).where(labels.notna())
    return labels if _inputs.is_plain_vector(labels) else _inputs.numbers("labels", labels, ndim=1)


def selected_in(labels: Any) -> Ints:
    """Return the selected elements of a solution."""
    return marks_of(labels).astype(bool).nonzero()[0]  # several times faster than on integers
