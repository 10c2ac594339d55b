"""Keeps programs working that were written for an earlier release. Nothing else depends on it."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from ksub import algorithms, oracles
from ksub.constraints import Constraint

# Each old import path, and the modules that now hold its names.
MOVED = {
    "ksub.algorithms.guarantees": ["ksub.algorithms"],
    "ksub.algorithms.maximize": ["ksub.algorithms"],
    "ksub.algorithms.policy": ["ksub.rule"],
    "ksub.exact.cone": ["ksub.worst.cone"],
    "ksub.graph": ["ksub.adapters.graph"],
    "ksub.oracles.base": ["ksub.oracles", "ksub.engine.oracles"],
    "ksub.oracles.black_box": ["ksub.oracles"],
    "ksub.oracles.entropy": ["ksub.objectives.entropy"],
    "ksub.oracles.influence": ["ksub.objectives.influence"],
    "ksub.oracles.structured": ["ksub.oracles"],
    "ksub.room": ["ksub.engine.room", "ksub.compat.rooms"],
}


class _OldPaths(MetaPathFinder, Loader):
    """Answers the import of an old path with a module that holds the names of the new ones."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        for new in MOVED[module.__name__]:
            names = vars(import_module(new)).items()
            vars(module).update((name, x) for name, x in names if not name.startswith("__"))


def _module_below(package: str, name: str) -> ModuleType:
    """Answer `ksub.oracles.base` and the like, which needed no import of their own."""
    if f"{package}.{name}" not in MOVED:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(f"{package}.{name}")


def _notice_rooms(cls: Any, **options: Any) -> None:
    """Run before `Constraint.__init_subclass__`, for a subclass that defines `room`."""
    for parent in cls.__mro__[: cls.__mro__.index(Constraint)]:
        if callable(vars(parent).get("room")):
            import_module("ksub.compat.rooms").adopt(cls)
        if {"room", "allows"} & set(vars(parent)):
            break
    _init_subclass(cls, **options)


sys.meta_path.append(_OldPaths())
for former_package in algorithms, oracles:
    former_package.__path__ = []  # lets Python look for a module below it
    vars(former_package)["__getattr__"] = partial(_module_below, former_package.__name__)
_init_subclass = vars(Constraint)["__init_subclass__"].__func__
Constraint.__init_subclass__ = classmethod(_notice_rooms)  # type: ignore[method-assign, assignment]
