"""The only place where the core reaches into the folders, each time on first use."""

from functools import cache
from importlib import import_module
from typing import Any


@cache
def engine() -> Any:
    """Return the engine, which makes the core faster; None if it, or numba, is not there."""
    try:
        return import_module("ksub.engine.entry")
    except ImportError:
        return None


def adapters() -> Any:
    """Return the module that turns graph objects and pandas tables into arrays."""
    return import_module("ksub.adapters")
