"""What enumeration assumes of a constraint is checked."""

import numpy as np
import pytest
from helpers import Own
from reference import support

import ksub

HUB = ksub.Modular([[w, 0] for w in (10, 9, 9, 9, 9, 9)])


@pytest.mark.parametrize("n", [6, 30])
def test_nothing_is_proven_if_a_part_of_a_feasible_solution_is_not(n):
    both_or_none = Own(lambda x: bool(x[0]) == bool(x[1]) and len(support(x)) <= 2 + 2 * bool(x[0]))
    with pytest.raises(ValueError, match="stay feasible"):
        ksub.optimum(ksub.Modular(np.ones((n, 2))), both_or_none)
    with pytest.raises(ValueError, match="empty set"):
        ksub.maximize(HUB, Own(any), "greedy")


@pytest.mark.parametrize(("e", "other"), [(0, 2), (41, 17), (59, 58)])
def test_an_element_that_requires_another_is_noticed_among_many(e, other):
    together = Own(lambda x: bool(x[e]) == bool(x[other]) and x.count(0) >= 58)
    with pytest.raises(ValueError, match="stay feasible"):
        ksub.optimum(ksub.Modular(np.ones((60, 2))), together)


def test_a_test_that_refuses_each_element_proves_nothing_without_time_to_check_it():
    exactly_five = ksub.Matroid(lambda chosen: len(chosen) in (0, 5))
    found = ksub.optimum(ksub.Modular(np.ones((40, 2))), exactly_five, time_limit=0)
    assert found.upper_bound >= 5 and not found.proven


@pytest.mark.parametrize(("sizes", "best"), [([14, 0, 0], 14), ([0, 13, 1], 14), ([1, 1, 1], 3)])
def test_only_feasible_labellings_count_against_the_limit_of_enumeration(sizes, best):
    assert (
        ksub.optimum(ksub.Function(np.count_nonzero, 14, 3), ksub.LabelBudgets(sizes)).value == best
    )
