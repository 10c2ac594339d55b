"""Constraints of an earlier release, which define `room`."""

import numpy as np
import pytest
from reference import design_instance

import ksub

F = design_instance()


def constraints_with_a_room():
    """Ways to write "at most two elements", each as a subclass that defines `room`."""
    from ksub.constraints import Constraint
    from ksub.room import OracleRoom, counting_room

    class Counter:
        count = 0

        def admits(self, e):
            return self.count < 2

        def take(self, e):
            self.count += 1

    class Arrays(Constraint):
        counts = True

        def room(self, n):
            return counting_room(np.zeros(n, int), np.ones(n, int), np.array([2]))

    class Tested(Constraint):
        compiles = False

        def room(self, n):
            return OracleRoom(lambda chosen: len(chosen) <= 2)

    class Counting(Constraint):
        def room(self, n):
            return Counter()

    class Borrowed(Constraint):
        def room(self, n):
            return ksub.Cardinality(2).room(n)

    class Inherited(ksub.Cardinality):
        def room(self, n):
            room = super().room(n)
            room.left[0] -= 1
            return room

    return [
        Arrays(),
        Tested(),
        Counting(),
        Borrowed(),
        Inherited(3),
        type("Child", (Arrays,), {})(),
    ]


def test_a_constraint_that_defines_room_still_works():
    two = ksub.Cardinality(2)
    for old in constraints_with_a_room():
        assert (old.allows([1, 0, 2, 0, 0]), old.allows([1, 1, 2, 0, 0])) == (True, False)
        assert old.rank(5) == 2 and ksub.optimum(F, old).value == ksub.optimum(F, two).value
        assert ksub.expected_value(F, old) == ksub.expected_value(F, two)
        for name in "top2", "top2-greedy", "greedy", "random", "best", ksub.paper.algorithm1:
            a, b = (ksub.maximize(F, constraint, name, seed=0) for constraint in (old, two))
            assert (a.order, a.value, a.guarantee) == (b.order, b.value, b.guarantee)


def test_a_method_that_is_only_called_room_changes_nothing():
    class Hotel(ksub.Constraint):
        def room(self, guest):
            return guest // 2

        def allows(self, labels):
            return len({self.room(e) for e in np.flatnonzero(labels)}) <= 2

    assert ksub.maximize(F, Hotel(), "greedy").guarantee is None


def test_a_room_keeps_its_label_limits():
    class Budgets(ksub.LabelBudgets):
        def room(self, n):
            return super().room(n)

    f, old = ksub.Modular([[9, 1], [5, 1], [3, 1], [2, 1]]), Budgets([1, 2])
    assert (old.allows([1, 2, 2, 0]), old.allows([1, 1, 0, 0])) == (True, False)
    assert ksub.optimum(f, old).value == 11
    assert ksub.maximize(f, old, "greedy").guarantee == 1 / 3


def test_allows_is_obeyed_below_a_class_with_a_room():
    class WithoutTheFirst(type(constraints_with_a_room()[0])):
        def allows(self, labels):
            return not labels[0] and super().allows(labels)

    assert ksub.optimum(ksub.Modular([[9, 1], [5, 1], [3, 1]]), WithoutTheFirst()).value == 8


def test_a_class_with_its_own_allows_is_no_matroid_for_having_a_room():
    class HubAlone(ksub.Constraint):
        def room(self, n):
            return 5 - n

        def allows(self, labels):
            return not labels[0] or np.count_nonzero(labels) == 1

    f = ksub.Modular([[w, 0] for w in (6, 5, 5, 5, 5, 5)])
    assert not ksub.maximize(f, HubAlone(), "greedy").guarantees
    assert ksub.optimum(f, HubAlone()).value == 25


def test_a_room_that_is_no_matroid_is_found_out():
    class Hub(ksub.Constraint):
        def room(self, n):
            return ksub.room.OracleRoom(lambda chosen: 0 not in chosen or len(chosen) == 1)

    with pytest.raises(ValueError, match="not a matroid"):
        ksub.maximize(F, Hub(), "greedy")


@pytest.mark.parametrize(
    ("parent", "arguments"),
    [
        (ksub.PartitionMatroid, ["aabbb", 1]),
        (ksub.GraphicMatroid, [[(0, 1), (1, 2), (2, 0), (2, 3), (3, 0)]]),
        (ksub.Knapsack, [[1, 3, 4, 1, 5], 9]),
    ],
)
def test_a_room_of_ours_gives_the_results_of_its_class(parent, arguments):
    old = type("Old", (parent,), {"room": lambda self, n: parent.room(self, n)})(*arguments)
    a, b = (ksub.maximize(F, x, "best", seed=0) for x in (old, parent(*arguments)))
    assert (a.order, a.queries, a.guarantees) == (b.order, b.queries, b.guarantees)
