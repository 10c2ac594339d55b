"""Brute force: every feasible solution, or the whole table of a function."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ksub._progress import OutOfTime, check_deadline, progress
from ksub._types import Floats, Ints
from ksub.constraints import Constraint
from ksub.oracles.base import Oracle

ENUMERATION_LIMIT = 2_000_000


def solution_limit(n: int) -> int:
    """Return how many solutions may be enumerated: fewer when each is over 100 entries long."""
    return ENUMERATION_LIMIT * 100 // max(100, n)


def supports(
    f: Oracle, constraint: Constraint, limit: int, deadline: float = math.inf
) -> list[list[int]] | None:
    """Return all feasible supports, or None if they hold more than `limit` solutions."""
    room, rank = constraint.room(f.n), constraint.rank(f.n)
    if rank * math.log(f.k) > math.log(limit):
        return None
    found: list[list[int]] = []
    count = 0

    def extend(support: list[int], candidates: Sequence[int]) -> bool:
        nonlocal count
        check_deadline(deadline)
        found.append(support)
        admitted = [e for e in candidates if room.admits(e)] if len(support) < rank else []
        count += len(admitted) * f.k ** (len(support) + 1)
        for j, e in enumerate(admitted):
            if count > limit:
                return False
            room.take(e)
            extend([*support, e], admitted[j + 1 :])
            room.release(e)
        return count <= limit

    return found if extend([], range(f.n)) else None


def labellings(f: Oracle, support: list[int], lowest: int = 1, rows: int = 4096) -> Iterator[Ints]:
    """Yield, `rows` at a time, every way to give `support` labels from `lowest` to k."""
    base = f.k + 1 - lowest
    count = base ** len(support)
    for start in range(0, count, rows):
        numbers = np.arange(start, min(count, start + rows))
        points = np.zeros((len(numbers), f.n), np.int64)
        if support:
            points[:, support] = (
                np.transpose(np.unravel_index(numbers, (base,) * len(support))) + lowest
            )
        yield points


def improvements(
    f: Oracle, constraint: Constraint, feasible: list[list[int]], time_left: Callable[[], float]
) -> Iterator[tuple[Ints, float]]:
    """Go through all solutions on the `feasible` supports, and yield each new record."""
    best = -math.inf
    rows = 4096 if time_left() == math.inf or f.terms else 32  # a slow oracle must overrun little
    for support in progress(feasible, "enumeration", len(feasible)):
        for points in labellings(f, support, rows=rows):
            if time_left() < 0:
                raise OutOfTime
            points = points[constraint.label_odds(points) > 0]
            values = f.evaluate(points)
            if values.max(initial=best) > best:
                best = float(values.max())
                yield points[values.argmax()].copy(), best


def tabulate(f: Oracle) -> Floats:
    """Return every value of `f`, in an array of shape (k + 1,) * n."""
    pieces = [f.evaluate(points) for points in labellings(f, list(range(f.n)), lowest=0)]
    return np.concatenate(pieces).reshape((f.k + 1,) * f.n)
