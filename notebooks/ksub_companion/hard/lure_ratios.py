"""The exact ratio of Algorithm 1 on the lures, by a recursion that docs/arguments.md explains."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np

from ksub.experiments.lures import SLICE, Y1, Y2, Lures
from ksub.paper import proportional, score

P = proportional(Y1, Y2)
SCORE = score(Y1, Y2)

# Under a partition, a run's future depends on the numbers of untouched pairs that have 3, 2 and 1
# lures left, on the free places, and on the selected blankets.
State = tuple[tuple[int, ...], int, int]
# The members that notebook 5 lists. The last of each kind is the headline's worst known instance.
MEMBERS = Lures(6, 1, 2), Lures(18, 1, 7), Lures(100, 1, 32), Lures(4, 73, 116), Lures(8, 64, 200)


def exact_ratio(shape: Lures) -> float:
    """Return the ratio of Algorithm 1 as the bonuses vanish, without running it."""
    mean = _partition_mean if shape.kind == "matroid" else _cardinality_mean
    return mean(shape) / shape.optimum


def _filler(shape: Lures, blankets: int) -> float:
    """Return what a place gains without a lure that can wipe: a blanket's gain, or Y2."""
    return max(SCORE * (1 - SCORE / (Y1 * shape.plain)) ** blankets, Y2)


@cache
def _partition_mean(shape: Lures) -> float:
    """Go forwards, and follow the chance of each state. Every step that matters touches a pair or
    fills a place, so the states are sorted by how many of both are left.
    """
    layers = [defaultdict[State, float](float) for _ in range(shape.pairs + shape.places + 1)]
    layers[-1][(shape.pairs, 0, 0), shape.places, 0] = 1
    mean = 0.0
    while layers:
        for (untouched, places, blankets), chance in layers.pop().items():
            if not places:
                mean += chance * SLICE * sum(untouched)
                continue
            for members, gain, after in _steps(shape, untouched, places, blankets):
                share = chance * members / (2 * sum(untouched) + places)
                mean += share * gain
                layers[sum(after[0]) + after[1]][after] += share
    return mean


def _steps(
    shape: Lures, untouched: tuple[int, ...], places: int, blankets: int
) -> Iterator[tuple[float, float, State]]:
    """Yield each next step: how many members of the base lead to it, its gain, and its state.

    A pair yields SLICE whenever it is touched. So the pairs without lures need no following.
    """
    unfilled = places  # the base has `places` elements, and the pairs' own
    for j, count in enumerate(untouched):
        if not count:
            continue
        gone = (*untouched[:j], count - 1, *untouched[j + 1 :])
        yield 2 * count, SLICE, (gone, places, blankets)
        offered = min(unfilled, (3 - j) * count)
        if offered:
            unfilled -= offered
            moved = gone if j == 2 else (*gone[: j + 1], gone[j + 1] + 1, *gone[j + 2 :])
            yield offered * P, Y1, (gone, places - 1, blankets)
            yield offered * (1 - P), Y2 + SLICE * (j == 2), (moved, places - 1, blankets)
    if unfilled:
        gain = _filler(shape, blankets)
        yield unfilled, gain, (untouched, places - 1, blankets + (gain > Y2))


def _cardinality_mean(shape: Lures) -> float:
    """Go backwards from the last pick. mean[a, w] is what a run still gains, if a pairs are
    untouched and the first of them has w wiped slices.
    """
    mean = np.zeros((shape.pairs + 1, shape.slices))
    tail = 0.0
    others = 2 * np.arange(shape.pairs)[:, None]  # the elements of the later untouched pairs
    left = SLICE * (shape.slices - np.arange(shape.slices))  # what the first one would yield
    for places in range(1, shape.places + 1):
        tail += _filler(shape, places - 1)
        later = np.minimum(places, others)
        first = np.minimum(places - later, 2) * (left > SCORE)
        lure = SCORE + P * np.c_[mean[1:, 1:], mean[:-1, 0]] + (1 - P) * mean[1:]
        total = later * (left[0] + mean[:-1]) + first * (left + mean[:-1, :1])
        mean[1:] = (total + (places - later - first) * lure) / places
        mean[0] = tail
    return float(mean[-1, 0])
