"""Objectives that are not compiled, beside the greedy that a user would write in NumPy."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import ksub
from benchmarks.measure import Row, check_comparable, show, timed
from ksub.checks import Floats, Ints


def facility_location(
    n: int = 1500, k: int = 3, clients: int = 400, picks: int = 40
) -> Iterator[Row]:
    """Run `Function(..., gains=)`, and the same objective without its gains."""
    suits = np.random.default_rng(0).random((n, k, clients))
    bound = ksub.Cardinality(picks)

    def served(labels: Ints) -> Floats:
        sites = np.flatnonzero(labels)
        return suits[sites, labels[sites] - 1].max(axis=0, initial=0)

    def gains(labels: Ints, elements: Ints) -> Floats:
        return np.maximum(suits[elements] - served(labels), 0).sum(axis=2)

    def plain() -> float:
        now = np.zeros(clients)
        free = np.ones((n, 1))
        for _ in range(picks):
            e, i = divmod((np.maximum(suits, now).sum(axis=2) * free).argmax(), k)
            now = np.maximum(now, suits[e, i])
            free[e] = 0
        return now.sum()

    peer, value = timed(plain, 5)
    yield Row("Facility location: NumPy greedy", f"{show(peer)}, value {value:.2f}")
    for way, given in ("with gains", gains), ("values only", None):
        f = ksub.Function(lambda x: served(x).sum(), n, k, gains=given)
        for algorithm in "greedy", "best":
            seconds, result = timed(
                partial(ksub.maximize, f, bound, algorithm, seed=0), 3 if given else 1
            )
            check_comparable(result.value, value, 0.01)
            measured = (
                f"{show(seconds)}, value {result.value:.2f}; {seconds / peer:.2g}× NumPy's time"
            )
            yield Row(f"Facility location, {way}: {algorithm}", measured)


def entropy(n: int = 50, k: int = 3, times: int = 50_000, picks: int = 8) -> Iterator[Row]:
    """Build the oracle and run the greedy, on readings with six symbols that share a signal."""
    rng = np.random.default_rng(0)
    signal = rng.normal(size=(n, k, 4)) @ rng.normal(size=(4, times))
    readings = np.clip(signal + rng.normal(3, 0.3, signal.shape), 0, 5).astype(np.int64)

    def bits(classes: Ints) -> float:
        counts = np.bincount(classes)
        shares = counts[counts > 0] / times
        return -(shares * np.log2(shares)).sum()

    def plain() -> float:
        classes = np.zeros(times, np.int64)
        free = list(range(n))
        for _ in range(picks):
            _, e, i = max(
                (bits(6 * classes + readings[e, i]), e, i) for e in free for i in range(k)
            )
            classes = np.unique(6 * classes + readings[e, i], return_inverse=True)[1]
            free.remove(e)
        return bits(classes)

    peer, value = timed(plain, 3)
    seconds, result = timed(
        lambda: ksub.maximize(ksub.Entropy(readings), ksub.Cardinality(picks), "greedy"), 3
    )
    check_comparable(result.value, value, 1e-6)
    yield Row("Entropy: greedy", f"{show(seconds)}; NumPy {show(peer)}")
