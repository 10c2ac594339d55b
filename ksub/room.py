"""For constraints of an earlier release, which defined `room(n)` in place of `allows`.

A room tracks the selected elements, and has `admits(e)`, `take(e)` and `release(e)`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ksub._inputs import Ints
from ksub._subclasses import builtin_class, parameters
from ksub.adapters.graph import largest_forest


class OracleRoom:
    """The room of a matroid with an independence test. That of a graph has its edges' `ends`."""

    ends: Ints | None = None

    def __init__(self, is_independent: Callable[[list[int]], bool]) -> None:
        self.is_independent, self.taken = is_independent, list[int]()

    def admits(self, e: int) -> bool:
        return bool(self.is_independent([*self.taken, int(e)]))

    def take(self, e: int) -> None:
        self.taken.append(int(e))

    def release(self, e: int) -> None:
        self.taken.remove(e)


class CountingRoom(NamedTuple):
    """Element e uses `size[j, e]` of `left[group[j, e]]`, for each j."""

    group: Ints
    size: Ints
    left: Ints
    label_capacity: Ints = np.zeros(0, np.int64)

    def admits(self, e: int) -> bool:
        return bool((self.size[:, e] <= self.left[self.group[:, e]]).all())

    def take(self, e: int) -> None:
        self.left[self.group[:, e]] -= self.size[:, e]

    def release(self, e: int) -> None:
        self.left[self.group[:, e]] += self.size[:, e]

    def is_open(self, label: int) -> bool:
        return len(self.label_capacity) == 0 or self.label_capacity[label - 1] > 0

    def use_label(self, label: int, change: int) -> None:
        self.label_capacity[label - 1 : label] -= change


def counting_room(group: Any, size: Any, left: Any) -> CountingRoom:
    """Return an empty room in which element e uses `size[e]` of `left[group[e]]`."""
    return CountingRoom(*(np.array(x, np.int64) for x in ([group], [size], left)))


def forest_room(ends: Any, nodes: int) -> OracleRoom:
    """Return an empty room that admits an edge unless it closes a cycle."""
    edges = np.array(ends, np.int64)
    room = OracleRoom(lambda chosen: largest_forest(edges[chosen], nodes) == len(chosen))
    room.ends = edges
    return room


def defines_room(cls: type, is_abstract: bool) -> bool:
    """Tell whether a class without an `allows` of its own may be meant to work by its `room`."""
    method = getattr(cls, "room", None)
    if getattr(method, "__module__", "").startswith("ksub.") or not (taken := parameters(method)):
        return False
    return is_abstract or taken[1:] == ["n"]


def allows_by_room(constraint: Any, labels: Any) -> bool:
    """The `allows` of such a class. If its `room` returns no room, that is a helper of its own."""
    room = constraint.room(len(labels))
    if not hasattr(room, "admits"):
        return builtin_class(constraint).allows(constraint, labels)
    for e in np.flatnonzero(labels).tolist():
        has_labels = hasattr(room, "is_open") and hasattr(room, "use_label")
        if not room.admits(e) or (has_labels and not room.is_open(labels[e])):
            return False
        room.take(e)
        if has_labels:
            room.use_label(labels[e], 1)
    return True
