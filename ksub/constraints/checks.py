"""The entrance for a constraint that comes from a user."""

from typing import Any

import numpy as np

from ksub._subclasses import as_parent, builtin_class
from ksub.constraints.base import (
    CLOSED_DOWNWARD,
    Constraint,
    Intersection,
    aligned_parts,
    as_builtin,
    as_given,
)
from ksub.constraints.knapsack import Knapsack
from ksub.constraints.label_budgets import LabelBudgets
from ksub.constraints.matroids import GraphicMatroid, Matroid, PartitionMatroid
from ksub.constraints.overrides import keeps_allows
from ksub.oracles import Oracle
from ksub.room import CountingRoom, OracleRoom, works_by_room


def checked_constraint(constraint: Any, f: Oracle) -> Constraint:
    """Refuse anything but a constraint. Return it in a built-in class, on the elements of `f`."""
    if not isinstance(constraint, Constraint):
        raise TypeError(f"constraint must be one such as Cardinality(10), got {constraint!r}")
    if isinstance(constraint, Intersection) and keeps_allows(constraint):
        return Intersection(*(checked_constraint(part, f) for part in aligned_parts(constraint, f)))
    given = as_given(constraint)
    given = builtin_class(given).matched(given, f)
    if works_by_room(given) and (same := _with_the_same_room(given, f.n)):
        vars(same)["stands_for"] = both = as_parent(same)
        vars(both).update(vars(given) | vars(both))  # an algorithm of the user's may read either
        return same
    ours = as_builtin(given)
    if ours.calls_user_code and not ours.allows(np.zeros(f.n, np.int64)):
        raise ValueError(
            f"{given} refuses the empty set, which every constraint must allow: {CLOSED_DOWNWARD}"
        )
    return ours


def _with_the_same_room(constraint: Constraint, n: int) -> Constraint | None:
    """Return the built-in constraint for a class that defines `room`, which keeps its speed."""
    room = constraint.room(n)
    if not hasattr(room, "admits"):
        if builtin_class(constraint) is Constraint:
            raise TypeError(f"{constraint} needs a method `allows(labels)`")
        return as_parent(constraint)
    if isinstance(room, OracleRoom) and room.ends is not None:
        return GraphicMatroid(room.ends)
    if not isinstance(room, CountingRoom):

        def is_independent(elements: list[int]) -> bool:
            return constraint.allows(np.bincount(np.array(elements, int), minlength=n))

        return Matroid(is_independent) if constraint.is_matroid else None
    if len(room.label_capacity):
        if (room.size == 1).all() and room.left.min() >= min(room.label_capacity.sum(), n):
            return LabelBudgets(room.label_capacity.tolist())
    elif (room.size == 1).all():
        return PartitionMatroid(room.group[0], dict(enumerate(room.left.tolist())))
    elif len(room.left) == 1:
        return Knapsack(room.size[0], room.left[0].item())
    return None
