"""The rule for a user's subclass: a method with a hook's name is a hook, and hides the parent.

What ksub knows of its own classes holds only for their own methods. So `checked_oracle` and
`checked_constraint` wrap an object with a hook, and ask it through its hooks alone.
"""

from inspect import isabstract
from types import MethodType
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)
BUILTIN: set[type] = set()


def builtin(kind: Class) -> Class:
    """Mark an oracle's or a constraint's class as ours, so that its methods are no hooks."""
    BUILTIN.add(kind)
    return kind


def builtin_class(thing: object) -> Any:
    """Return the nearest class of `thing` that ksub defines."""
    if type(thing) in BUILTIN:  # the usual case, on every call of an oracle
        return type(thing)
    return next(kind for kind in type(thing).__mro__ if kind in BUILTIN)


def has_hook(thing: object, name: str) -> bool:
    """Tell whether the method `name` of `thing` is another than that of its built-in class."""
    return getattr(thing, name) != MethodType(getattr(builtin_class(thing), name), thing)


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
