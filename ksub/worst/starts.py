"""The bad instances that we know, as functions for a search to start from."""

import json
from collections.abc import Iterator

import numpy as np

from ksub.checks import Floats, Ints
from ksub.exact.cone import Cone
from ksub.worst.records import load_record, record_paths
from ksub.worst.traps import PAIR, TRIO, WORKERS

QUICK_N = 7  # A larger record takes long to load, so only a search of its size gets it.
SHUFFLES = 3


def known_starts(cone: Cone, rng: np.random.Generator) -> Iterator[Floats]:
    """Yield the traps and the stored records, carried over to the elements and labels of `cone`.

    The constraint may tell the elements apart, so after their own order some others are tried.
    """
    known = list(_known(cone.n))
    states = np.array(cone.states)
    seen = set()
    for shuffle in range(1 + SHUFFLES):
        for small, values in known:
            padded = np.pad(states, ((0, 0), (0, -cone.n % small.n)))
            labels = np.minimum(np.arange(cone.k + 1), small.k)  # further ones repeat the last
            if shuffle:
                padded = rng.permutation(padded, axis=1)
                labels[1:] = 1 + np.resize(rng.permutation(small.k), cone.k)
            copies = _copies(small, values, labels[padded])
            for start in copies[:, 0], copies.sum(axis=1):
                # A repeated label can spoil k-submodularity, and a class may not be treated alike.
                if start.any() and start.tobytes() not in seen and cone.contains(start):
                    seen.add(start.tobytes())
                    yield start / start.max() + 1e-6 * cone.interior()


def _known(n: int) -> Iterator[tuple[Cone, Ints]]:
    for trap in WORKERS, TRIO, PAIR:
        size, k = trap.bonus.shape
        yield Cone([1] * size, k), trap.table().ravel()
    for path in record_paths():
        size = json.loads(path.read_bytes())["n"]
        if size <= QUICK_N or size == n:
            record = load_record(path)
            yield record.cone, record.values


def _copies(small: Cone, values: Ints, states: Ints) -> Ints:
    """Cut each state into pieces of the `small` cone's size, and return the value of each piece."""
    pieces = states.reshape(-1, small.n).tolist()
    places = [small.index[small.merge(tuple(piece))] for piece in pieces]
    return values[places].reshape(len(states), -1)
