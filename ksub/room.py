"""For constraints of an earlier release, which defined `room(n)` in place of `allows`.

A room tracks the selected elements, and has `admits(e)`, `take(e)` and `release(e)`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ksub._inputs import Ints
from ksub._subclasses import BUILTIN, as_parent, builtin, builtin_class, parameters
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


@builtin
class WithRoom:
    """The base of `Constraint`. It gives a class that defines `room` an `allows`."""

    def room(self, n: int) -> Any:
        """Return the room of the built-in class, on which a subclass can build."""
        if (parent := as_parent(self)).is_graphic:
            return forest_room(parent.edge_ends, parent.node_count)
        if (form := parent.linear_form(n)) is None:
            return OracleRoom(parent.independence_test(n))
        if any(size.size and (size != 1).any() for size in form.label_size):
            raise TypeError(f"a room cannot hold the costs of {self}; use its `allows`")
        by_label = form.limit[form.label_group].min(axis=0, initial=n)
        others = np.setdiff1d(np.arange(len(form.limit)), form.label_group)
        group = np.searchsorted(others, form.group)
        return CountingRoom(group, form.size.copy(), form.limit[others], by_label)

    def __init_subclass__(cls: Any, **options: Any) -> None:
        super().__init_subclass__(**options)
        owner = next(parent for parent in cls.__mro__ if "allows" in vars(parent))
        taken = parameters(cls.room)
        if owner not in BUILTIN or cls.room is WithRoom.room or not taken:
            return
        base = next(parent for parent in cls.__mro__ if WithRoom in parent.__bases__)
        if owner is base or taken[1:] == ["n"]:
            is_stated = any("is_matroid" in vars(x) for x in cls.__mro__ if x is not base)
            # That release took a room for a matroid's. Like any such claim, it is spot-checked.
            cls.is_matroid = cls.is_matroid if is_stated else True
            cls.allows, cls.is_knapsack = allows_by_room, cls.is_knapsack


def works_by_room(constraint: Any) -> bool:
    """Tell whether the `allows` of `constraint` is still the one that `WithRoom` gave it."""
    return getattr(constraint.allows, "__func__", None) is allows_by_room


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
