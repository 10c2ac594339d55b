"""What a constraint still allows, as elements are taken and released."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

import numpy as np

from ksub._jit import native, record
from ksub._types import Ints


class Room(Protocol):
    """The running state of a constraint."""

    def admits(self, e: int) -> bool:
        """Tell whether `e`, which is not taken, may join the taken elements."""

    def take(self, e: int) -> None:
        """Add an element that the room admits."""

    def release(self, e: int) -> None:
        """Remove a taken element."""


@record
class ArrayRoom(NamedTuple):
    """The room of every built-in constraint, in one type so that it is compiled once.

    Element e uses `size[e]` of what is `left` in its group: that is a cardinality bound, a
    partition or a knapsack. A graphic matroid has `ends`, and keeps a union-find forest without
    path compression, so that joins can be undone.
    """

    group: Ints
    size: Ints
    left: Ints
    ends: Ints
    parent: Ints  # node -> its parent, or minus the size of its tree if it is a root
    joins: Ints  # a stack of (element, the root that it hung below another, that root's entry)
    depth: Ints

    def admits(self, e: int) -> bool:
        if len(self.ends):
            return self.root(self.ends[e, 0]) != self.root(self.ends[e, 1])
        return self.size[e] <= self.left[self.group[e]]

    def take(self, e: int) -> None:
        if len(self.ends):
            self.join(e)
        else:
            self.left[self.group[e]] -= self.size[e]

    def release(self, e: int) -> None:
        if len(self.ends):
            top = self.depth[0]
            while self.split() != e:
                pass
            for j in range(self.depth[0] + 1, top):
                self.join(self.joins[j, 0])
        else:
            self.left[self.group[e]] += self.size[e]

    def root(self, node: int) -> int:
        while self.parent[node] >= 0:
            node = self.parent[node]
        return node

    def join(self, e: int) -> None:
        small, large = self.root(self.ends[e, 0]), self.root(self.ends[e, 1])
        if self.parent[small] < self.parent[large]:
            small, large = large, small
        entry = self.joins[self.depth[0]]
        entry[0], entry[1], entry[2] = e, small, self.parent[small]
        self.depth[0] += 1
        self.parent[large] += self.parent[small]
        self.parent[small] = large

    def split(self) -> int:
        """Undo the latest join, and return its element."""
        self.depth[0] -= 1
        entry = self.joins[self.depth[0]]
        self.parent[self.parent[entry[1]]] -= entry[2]
        self.parent[entry[1]] = entry[2]
        return entry[0]


def counting_room(group: Ints, size: Ints, left: Ints) -> ArrayRoom:
    """Return an empty room in which element e uses `size[e]` of `left[group[e]]`."""
    group, size = (native(x, np.int64) for x in (group, size))
    return forest_room(np.zeros((0, 2), int), 0)._replace(
        group=group, size=size, left=np.array(left, np.int64)
    )


def forest_room(ends: Ints, nodes: int) -> ArrayRoom:
    """Return an empty room that admits an edge unless it closes a cycle."""
    none = np.zeros(0, np.int64)
    forest = np.full(nodes, -1, np.int64), np.zeros((nodes, 3), np.int64), np.zeros(1, np.int64)
    return ArrayRoom(none, none, none, native(ends, np.int64), *forest)


class OracleRoom:
    """The room of a matroid that is known only by its independence test."""

    def __init__(self, is_independent: Callable[[list[int]], bool]) -> None:
        self.is_independent = is_independent
        self.taken: list[int] = []

    def admits(self, e: int) -> bool:
        return bool(self.is_independent([*self.taken, int(e)]))

    def take(self, e: int) -> None:
        self.taken.append(int(e))

    def release(self, e: int) -> None:
        self.taken.remove(e)


def fill(room: Room, elements: Iterable[int]) -> list[int]:
    """Take each of `elements` in turn if the room admits it, and return those taken."""
    taken = []
    for e in elements:
        if room.admits(e):
            room.take(e)
            taken.append(e)
    return taken


def release_all(room: Room, taken: list[int]) -> None:
    """Undo `fill`, latest first, which is the cheap order for a forest."""
    for e in reversed(taken):
        room.release(e)
