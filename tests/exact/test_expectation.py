"""Exact means, against literal references."""

from fractions import Fraction
from itertools import permutations, product

import pytest
import reference
from reference import KINDS, case, put, support

import ksub


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("algorithm", ["top2", "top2-greedy", "greedy"])
def test_expectation_equals_the_literal_reference(kind, algorithm):
    for seed in range(8):
        f, constraint, value, feasible, costs = case(kind, 5, 2 + seed % 3, seed)
        wanted = reference.mean(value, feasible, 5, f.k, algorithm, costs)
        assert ksub.expected_value(f, constraint, algorithm, exact=True) == wanted
        assert ksub.expected_value(f, constraint, algorithm) == pytest.approx(wanted)


@pytest.mark.parametrize("kind", KINDS)
def test_random_expectation_equals_the_mean_over_all_orders(kind):
    f, constraint, value, feasible, _ = case(kind, 4, 2, 2)
    total = Fraction(0)
    for order, labels in product(permutations(range(4)), product((1, 2), repeat=4)):
        x = (0,) * 4
        for e in order:
            x = put(x, e, labels[e]) if feasible([*support(x), e]) else x
        total += value(x)
    assert ksub.expected_value(f, constraint, "random", exact=True) == total / (24 * 16)
