"""Finds out whether a user has replaced a constraint's `allows`, and what is still known of it.

What a class states about its constraint, such as `is_matroid`, holds only for the `allows` that it
was stated with. We look anew on every run, since a method may be assigned at any time.
"""

from typing import Any

import numpy as np

from ksub._subclasses import as_parent, builtin_class, depth, parameters


def keeps_allows(constraint: Any) -> bool:
    """Tell whether `constraint` has the `allows` of its built-in class."""
    kind = builtin_class(constraint)
    return type(constraint).allows is kind.allows and not callable(vars(constraint).get("allows"))


def forget_statements(cls: type, base: type) -> None:
    """Reset what the new class `cls` inherits from above its `allows` to the defaults of `base`."""
    owner = next(parent for parent in cls.__mro__ if "allows" in vars(parent))
    since_then = cls.__mro__[: cls.__mro__.index(owner) + 1]
    for statement in "is_matroid", "is_knapsack", "rank":
        if not any(statement in vars(parent) for parent in since_then):
            setattr(cls, statement, vars(base)[statement])


def vouches_for_matroid(constraint: Any) -> bool:
    """Tell whether a user has said that their `allows` is a matroid's."""
    claim = _statement(constraint, "is_matroid")
    return not callable(claim) and bool(claim)


def stated_rank(constraint: Any, n: int) -> int:
    """Return what a user's `rank(n)` says, and n if there is no such method."""
    rank = _statement(constraint, "rank")
    stated = rank(n) if parameters(rank) == ["n"] else None
    return min(int(stated), n) if isinstance(stated, int | np.integer) and stated > 0 else n


def _statement(constraint: Any, name: str) -> Any:
    holds = depth(constraint, name) <= depth(constraint, "allows")
    return getattr(constraint, name) if holds else None


def with_its_arguments(constraint: Any) -> Any:
    """Return `as_parent(constraint)`, also if a subclass has made `size` a property, say."""
    ours = as_parent(constraint)
    for name in parameters(type(ours)) or []:
        if name not in vars(ours) and hasattr(type(constraint), name):
            setattr(ours, name, getattr(constraint, name))
    return ours
