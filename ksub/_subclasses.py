"""Tells our classes from a user's, and what a user has put in the place of our methods.

ksub never computes on a user's subclass directly. `checked_oracle` and `checked_constraint` turn it
into an object of a built-in class, which calls only the hooks that docs/your-own.md lists.
"""

import inspect
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)
BUILTIN: set[type] = set()


def builtin(kind: Class) -> Class:
    """Mark an oracle's or a constraint's class as ours, so that all its members are trusted."""
    BUILTIN.add(kind)
    return kind


def builtin_class(thing: object) -> Any:
    """Return the nearest class of `thing` that ksub defines."""
    if type(thing) in BUILTIN:  # the usual case, on every call of an oracle
        return type(thing)
    return next(kind for kind in type(thing).__mro__ if kind in BUILTIN)


def as_parent(thing: object) -> Any:
    """Return an object of the built-in class, with the data of `thing` and none of its methods."""
    parent = object.__new__(kind := builtin_class(thing))
    vars(parent).update(item for item in vars(thing).items() if not hasattr(kind, item[0]))
    return parent


def depth(thing: object, name: str) -> int:
    """Return where a member is defined: 0 on the object, 1 in its class, and so on upwards."""
    if name in vars(thing) and not name.startswith("__"):  # Python skips `thing.__call__`
        return 0
    return next(j for j, kind in enumerate(type(thing).__mro__, 1) if name in vars(kind))


def is_replaced(thing: object, name: str) -> bool:
    """Tell whether a user's function stands in the place of the method `name` at this moment."""
    if name not in vars(thing) and type(thing) in BUILTIN:
        return False
    level = depth(thing, name)
    is_ours = level > 0 and type(thing).__mro__[level - 1] in BUILTIN
    return not is_ours and callable(getattr(thing, name, None))


def parameters(method: Any) -> list[str] | None:
    """Return the names of what a method takes by position; None if it is no method."""
    try:
        found = inspect.signature(method).parameters.values()
    except (TypeError, ValueError):
        return None
    return [p.name for p in found if p.kind not in (p.KEYWORD_ONLY, p.VAR_KEYWORD)]
