"""A user's subclass with a hook, wrapped so that it is asked through its hooks alone."""

from collections.abc import Callable
from inspect import isabstract
from typing import Any

import numpy as np

from ksub import checks
from ksub.checks import Floats, Ints
from ksub.constraints import Constraint
from ksub.oracles import Function, Oracle
from ksub.subclasses import BUILTIN, builtin_class, has_hook


def vouches(thing: object, claim: str, hooks: set[str]) -> bool:
    """Tell whether the user has made a `claim` about these hooks, and not about a parent's."""
    if hooks & vars(thing).keys():
        return False
    classes = type(thing).__mro__
    with_hooks = [kind for kind in classes if hooks & vars(kind).keys()]
    since_then = classes[: classes.index(with_hooks[0]) + 1]
    places: list[object] = [kind for kind in since_then if kind not in BUILTIN]
    if len(with_hooks) == 2 and isabstract(builtin_class(thing)):
        places.insert(0, thing)  # no parent has values, so the object's claim is about the hook
    claims = [vars(place)[claim] for place in places if claim in vars(place)]
    return claims[:1] == [True]  # a method of that name is no claim


class OwnOracle(Function):
    """An oracle with a hook of the user's. That makes it a black box."""

    def __init__(self, f: Oracle) -> None:
        self.inner = f
        gains = f.gains if has_hook(f, "gains") else None
        super().__init__(f, f.n, f.k, names=f.element_axis, label_names=f.label_names, gains=gains)
        self.k_submodular = vouches(f, "k_submodular", {"__call__", "evaluate"})
        self.monotone = vouches(f, "monotone", {"__call__", "evaluate"})

    def evaluate(self, points: Ints) -> Floats:
        if has_hook(self.inner, "__call__"):
            return super().evaluate(points)
        if has_hook(self.inner, "evaluate"):
            values = checks.numbers("evaluate(points)", values_of(self.inner, points.copy()))
        else:
            values = self.inner.evaluate(points)
        self.value_precision.note(values)
        return values

    def __repr__(self) -> str:
        return repr(self.inner)


class OwnConstraint(Constraint):
    """A constraint with an `allows` of the user's. `extend` is applied to the labels first.

    With `extend`, the `inner` constraint has been checked already.
    """

    def __init__(self, inner: Constraint, extend: Callable[[Any], Ints] | None = None) -> None:
        self.inner = inner
        self.extend = extend
        self.is_matroid = inner.is_matroid if extend else vouches(inner, "is_matroid", {"allows"})

    def allows(self, labels: Any) -> bool:
        return self.inner.allows(self.extend(labels) if self.extend else labels)

    def __repr__(self) -> str:
        return repr(self.inner)


BUILTIN.update([OwnOracle, OwnConstraint])


def as_given(constraint: Constraint) -> Constraint:
    """Return the user's own object for an `OwnConstraint`, which their algorithm may read."""
    is_wrapper = isinstance(constraint, OwnConstraint) and constraint.extend is None
    return constraint.inner if is_wrapper else constraint  # type: ignore[attr-defined]


def values_of(f: Oracle, points: Ints) -> Floats:
    """Call the hook `f.evaluate`, which its author may not have meant as one."""
    rule = "it gets a solution in each row, and must return a value for each row, in a vector"
    try:
        values = f.evaluate(points)
    except Exception as error:
        error.add_note(f"{type(f).__name__}.evaluate is a hook: {rule}.")
        raise
    if np.shape(values) != (len(points),):
        raise ValueError(
            f"{type(f).__name__}.evaluate returned {values!r}; {rule}. If it has another purpose, "
            "rename it"
        )
    return values
