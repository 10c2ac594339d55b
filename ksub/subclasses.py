"""Tells our oracles and constraints from a user's subclass of them.

A *hook* is a method such as `evaluate` or `allows` that a user has replaced. What ksub knows of
its own classes does not hold for it. So `checked_oracle` and `checked_constraint` wrap an object
with a hook, and ask it through its hooks alone.
"""

from types import MethodType
from typing import Any

BUILTIN: set[type] = set()  # each file adds its own classes


def builtin_class(thing: object) -> Any:
    """Return the nearest class of `thing` that ksub defines."""
    if type(thing) in BUILTIN:  # the usual case, on every call of an oracle
        return type(thing)
    return next(kind for kind in type(thing).__mro__ if kind in BUILTIN)


def has_hook(thing: object, name: str) -> bool:
    """Tell whether the method `name` of `thing` is another than that of its built-in class."""
    return getattr(thing, name) != MethodType(getattr(builtin_class(thing), name), thing)
