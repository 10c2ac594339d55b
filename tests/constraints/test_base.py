"""A constraint is one method."""

from itertools import permutations

import numpy as np
import pytest
from helpers import Own, check_every_entry, plain_greedy, random_conflicts
from reference import objective, put, support

import ksub
from ksub.experiments import compare

HUB = ksub.Modular([[w, 0] for w in (10, 9, 9, 9, 9, 9)])


@pytest.mark.parametrize("seed", range(12))
def test_allows_is_enough_and_may_read_the_labels(seed):
    rng, n, k = np.random.default_rng(seed), 5, 2 + seed % 2
    (f, value), allowed = objective(n, k, rng), random_conflicts(n, k, rng)
    for g in f, ksub.Function(f, n, k):
        runs = check_every_entry(g, Own(allowed), allowed, value)
        assert tuple(runs[1].labels) == plain_greedy(value, allowed, n, k)
        assert all((run.guarantee, run.guarantees) == (None, {}) for run in runs)


def test_the_exact_mean_of_random_is_the_mean_over_all_orders():
    f, value = objective(4, 2, rng := np.random.default_rng(1))
    allowed = random_conflicts(4, 2, rng)

    def mean(x, order):
        if not order:
            return value(x)
        options = [y for i in (1, 2) if allowed(y := put(x, order[0], i))] or [x]
        return sum(mean(y, order[1:]) for y in options) / len(options)

    wanted = sum(mean((0,) * 4, order) for order in permutations(range(4))) / 24
    assert ksub.expected_value(f, Own(allowed), "random", exact=True) == wanted
    values = [ksub.maximize(f, Own(allowed), "random", seed=rng).value for _ in range(600)]
    assert np.mean(values) == pytest.approx(wanted, abs=4 * np.std(values) / 600**0.5)


def test_an_own_constraint_on_3000_elements():
    class Few(ksub.Constraint):
        def allows(self, labels):
            return np.count_nonzero(labels) <= 40 and np.count_nonzero(labels == 1) <= 10

    weights = np.random.default_rng(0).permutation(3000)
    f, best = ksub.Modular(np.c_[weights + 1, weights]), sum(range(2960, 3000)) + 10
    assert [ksub.maximize(f, Few(), name).value for name in ("greedy", "best")] == [best, best]
    assert len(ksub.maximize(f, Few(), "random").order) == 40
    found = ksub.optimum(f, Few(), time_limit=60)
    assert found.value == best <= found.upper_bound and not found.proven
    with pytest.raises(ValueError, match="time_limit"):
        ksub.optimum(f, Few())


def test_an_own_constraint_goes_through_compare():
    rows = compare({"hub": (HUB, Own(lambda x: not x[0] or len(support(x)) == 1))}, ["greedy"])
    assert (rows.value[0], rows.optimum[0]) == (10, 45)


@pytest.mark.parametrize("solve", [lambda f, c: ksub.maximize(f, c, "greedy"), ksub.optimum])
def test_a_lower_limit_is_refused(solve):
    with pytest.raises(ValueError, match='"at least" is no constraint.*fixed='):
        solve(HUB, Own(lambda x: len(support(x)) >= 2))
