"""Notices when an algorithm takes random numbers from anywhere but the `rng` that it was given.

It watches the global generators of Python and NumPy, and every generator that the algorithm can
reach through its variables. It cannot see the clock, or a generator that is made and dropped within
a run. For those, `replay` repeats runs, and expects the same answer.
"""

import gc
import os
import pickle
import random
import sysconfig
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

MOST_OBJECTS = 50_000  # that are looked into, the nearest first
_GENERATORS = np.random.BitGenerator, random.Random
_MAKERS = {
    "default_rng",
    "RandomState",
    "Generator",
    "Random",
    "SystemRandom",
    "urandom",
    "secrets",
}
_LIBRARIES = *map(sysconfig.get_path, ["stdlib", "purelib"]), f"{Path(__file__).parents[1]}{os.sep}"


class OutsideChance:
    """Watches the global generators, and those that the algorithm can reach.

    A generator that it makes and drops within a run leaves no trace. All that we can tell is
    whether its code `makes_generators`.
    """

    def __init__(self, algorithm: Any) -> None:
        self.names: set[str] = set()  # that the user's code mentions
        shared = *gc.get_referents(random.random), np.random.mtrand.get_bit_generator()
        self.generators = [x for x in (*shared, *self._reach(algorithm)) if _has_state(x)]
        self.makes_generators = bool(self.names & _MAKERS)
        self.states = list(map(_state_of, self.generators))

    def has_drawn(self) -> bool:
        """Tell whether any of the generators has been drawn from since this object was made."""
        return list(map(_state_of, self.generators)) != self.states

    def _reach(self, start: Any) -> Iterator[Any]:
        seen = {id(start): start}
        waiting = deque([start])
        while waiting and len(seen) < MOST_OBJECTS:
            for x in self._parts(waiting.popleft()):
                if id(x) not in seen and (
                    gc.is_tracked(x) or isinstance(x, np.ndarray | dict | tuple)
                ):
                    waiting.append(seen.setdefault(id(x), x))
        return iter(seen.values())

    def _parts(self, x: Any) -> list[Any]:
        """Return what `x` holds. Of a namespace, take only what the user's code names."""
        if isinstance(x, FunctionType):
            if not x.__code__.co_filename.startswith(_LIBRARIES):
                self.names.update(_names_in(x.__code__))
                named = map(x.__globals__.get, _names_in(x.__code__))
                return [x.__closure__, x.__defaults__, x.__kwdefaults__, vars(x), *named]
            return [x.__closure__, vars(x)]
        if isinstance(x, ModuleType):
            return list(map(vars(x).get, sorted(self.names)))
        if isinstance(x, np.ndarray):
            return list(x.flat) if x.dtype == object else []
        return gc.get_referents(x)


def _names_in(code: CodeType) -> list[str]:
    inner = (_names_in(x) for x in code.co_consts if isinstance(x, CodeType))
    return [*code.co_names, *(name for names in inner for name in names)]


def _state_of(generator: Any) -> Any:
    if isinstance(generator, random.Random):
        return generator.getstate()
    return pickle.dumps(generator.state), getattr(generator.seed_seq, "n_children_spawned", 0)


def _has_state(x: Any) -> bool:
    return isinstance(x, _GENERATORS) and not isinstance(x, random.SystemRandom)
