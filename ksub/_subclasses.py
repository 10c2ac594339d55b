"""A user's subclass may use any name for its own ends, so ksub never computes on it directly.

`checked_oracle` and `checked_constraint` turn it into an object of a built-in class, which calls
only those methods of the user's that are meant for us.
"""

import inspect
from typing import Any


def builtin_class(thing: object) -> Any:
    """Return the nearest class of `thing` that ksub defines."""
    if type(thing).__module__.startswith("ksub."):  # the usual case, on every call of an oracle
        return type(thing)
    return next(kind for kind in type(thing).__mro__ if kind.__module__.startswith("ksub."))


def as_parent(thing: object) -> Any:
    """Return an object of the built-in class, with the data of `thing` and none of its methods."""
    parent = object.__new__(kind := builtin_class(thing))
    vars(parent).update(item for item in vars(thing).items() if not hasattr(kind, item[0]))
    return parent


def parameters(method: Any) -> list[str] | None:
    """Return the names of what a method takes by position; None if it is no method."""
    try:
        found = inspect.signature(method).parameters.values()
    except (TypeError, ValueError):
        return None
    return [p.name for p in found if p.kind not in (p.KEYWORD_ONLY, p.VAR_KEYWORD)]
