"""Ties the random numbers of a user's algorithm to its seed, even those not taken from `rng`."""

import pickle
import random
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import numpy as np

from ksub import checks


@contextmanager
def standing_in(rng: np.random.Generator) -> Iterator[None]:
    """Let `rng` serve every call of ours that has no seed, during a block."""
    before = checks.OUTER_GENERATOR.set(rng)
    try:
        yield
    finally:
        checks.OUTER_GENERATOR.reset(before)


@contextmanager
def following(rng: np.random.Generator) -> Iterator[None]:
    """Like `standing_in`, and seed the global generators by `rng` too, until the block ends.

    All threads share those generators, so only the main thread seeds them.
    """
    is_main = threading.current_thread() is threading.main_thread()
    with standing_in(rng), _seeded_globals(rng) if is_main else nullcontext():
        yield


@contextmanager
def _seeded_globals(rng: np.random.Generator) -> Iterator[None]:
    def states() -> tuple[object, bytes]:
        return random.getstate(), pickle.dumps(np.random.get_state(legacy=False))

    of_python = random.getstate()
    of_numpy = np.random.get_state(legacy=False)
    seed = zlib.crc32(repr(rng.bit_generator.state).encode())  # a draw would change the run
    try:
        random.seed(seed)
        np.random.seed(seed)
        seeded = states()
        yield
        if states() != seeded:
            rng.random()  # or the next run on this `rng` could get the same seed
    finally:
        random.setstate(of_python)
        np.random.set_state(of_numpy)
