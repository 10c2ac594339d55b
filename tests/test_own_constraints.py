"""A constraint is one method, a matroid test is checked, and a subclass is obeyed."""

import ast
import copy
import pickle
import re
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from reference import design_instance, objective, put, support

import ksub
from ksub.experiments import compare

HUB = ksub.Modular([[w, 0] for w in (10, 9, 9, 9, 9, 9)])
F = design_instance()


class Own(ksub.Constraint):
    def __init__(self, test):
        self.test = test

    def allows(self, labels):
        return self.test(tuple(labels))


def solutions(f):
    return product(range(f.k + 1), repeat=f.n)


def random_conflicts(n, k, rng):
    """Some pairs of (element, label) exclude each other, and some are ruled out by themselves."""
    pairs = rng.integers([n, k, n, k], size=(2 * n, 4)) + [0, 1, 0, 1]
    return lambda x: not any(x[e] == i and x[d] == j for e, i, d, j in pairs.tolist())


def plain_greedy(value, allowed, n, k):
    x = (0,) * n
    while True:
        moves = [put(x, e, i + 1) for e in range(n) if not x[e] for i in range(k)]
        best = max(filter(allowed, moves), key=value, default=None)
        if best is None or value(best) < value(x):
            return x
        x = best


def check_every_entry(f, constraint, allowed, value=None):
    value = value or f
    best = max(value(x) for x in solutions(f) if allowed(x))
    runs = [ksub.maximize(f, constraint, name, seed=0) for name in ("random", "greedy", "best")]
    for found in [ksub.optimum(f, constraint), ksub.optimum(f, constraint, time_limit=30)]:
        assert (found.value, found.upper_bound, found.proven) == (best, best, True)
        runs.append(found)
    for run in runs:
        assert allowed(tuple(run.labels)) and run.value == value(tuple(run.labels))
    assert runs[1].value <= runs[2].value <= best
    return runs[:3]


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


class WithoutTheFirst:
    def allows(self, labels):
        return super().allows(labels) and not labels[0]


PARENTS = [
    (ksub.Cardinality, [3]),
    (ksub.PartitionMatroid, ["aabbb", 2]),
    (ksub.GraphicMatroid, [[(0, 1), (1, 2), (2, 0), (2, 3), (3, 0)]]),
    (ksub.Matroid, [lambda chosen: len(chosen) <= 3]),
    (ksub.Knapsack, [[1, 3, 4, 1, 5], 9]),
    (ksub.LabelBudgets, [[2, 1]]),
]


@pytest.mark.parametrize(("parent", "arguments"), PARENTS)
def test_a_subclass_that_overrides_allows_is_obeyed(parent, arguments):
    f = F + ksub.Modular([[50, 50], *[[0, 0]] * 4])
    tighter = type("Tighter", (WithoutTheFirst, parent), {})(*arguments)
    runs = check_every_entry(f, tighter, lambda x: parent(*arguments).allows(x) and not x[0])
    assert not any(run.guarantees for run in runs)
    looser = type("Looser", (parent,), {"allows": lambda self, labels: True})(*arguments)
    check_every_entry(f, looser, lambda x: True)
    for algorithm in "top2", "top2-greedy", ksub.paper.algorithm1, ksub.paper.algorithm2:
        for entry in ksub.maximize, ksub.expected_value:
            with pytest.raises(ValueError, match="use .*'best'"):
                entry(f, tighter, algorithm)


@pytest.mark.parametrize(("parent", "arguments"), PARENTS)
def test_a_subclass_that_keeps_allows_keeps_all(parent, arguments):
    constraints = parent(*arguments), type("Named", (parent,), {"name": "mine"})(*arguments)
    a, b = (ksub.maximize(F, constraint, "best", seed=0) for constraint in constraints)
    assert (a.order, a.queries, a.guarantees) == (b.order, b.queries, b.guarantees)


def bonus(labels):
    return 40.0 * (labels[3] == 2)


ORACLES = [
    (ksub.Modular, [[[3, 0], [2, 1], [0, 4], [1, 0], [1, 1]]]),
    (ksub.Cut, [np.ones((5, 5)), 2]),
    (ksub.Coverage, [[np.eye(5), np.tri(5)]]),
    (ksub.Table, [np.indices((3,) * 5).sum(axis=0)]),
    (ksub.Function, [F, 5, 2]),
]


@pytest.mark.parametrize(("parent", "arguments"), ORACLES)
@pytest.mark.parametrize("overridden", ["__call__", "both", "evaluate"])
def test_a_subclass_that_overrides_its_values_is_obeyed(parent, arguments, overridden):
    asked = []

    class Called(parent):
        def __call__(self, labels):
            return super().__call__(labels) + bonus(labels)

    class Both(Called):
        def gains(self, labels, elements=None):
            asked.append(1)
            extra = np.zeros((5, 2))
            extra[3, 1] = 40 * (labels[3] == 0)
            return (
                super().gains(labels, elements)
                + extra[slice(None) if elements is None else elements]
            )

    class Evaluated(parent):
        def evaluate(self, points):
            return super().evaluate(points) + [bonus(point) for point in points]

    f = {"__call__": Called, "both": Both, "evaluate": Evaluated}[overridden](*arguments)
    plain, two = parent(*arguments), ksub.Cardinality(2)
    same = ksub.Function(lambda x: plain(x) + bonus(x), 5, 2)
    assert np.array_equal(f.gains([1, 0, 0, 0, 0]), same.gains([1, 0, 0, 0, 0]))
    for g in f, f + ksub.Modular(np.zeros((5, 2))):
        check_every_entry(g, two, two.allows, same)
        for c, lazy in product([two, ksub.Knapsack([1] * 5, 2)], [True, False]):
            a, b = (ksub.maximize(h, c, seed=0, lazy=lazy) for h in (g, same))
            assert (a.order, a.value) == (b.order, b.value)
        for algorithm in "top2", "random", ksub.paper.algorithm1:
            assert ksub.expected_value(g, two, algorithm) == pytest.approx(
                ksub.expected_value(same, two, algorithm)
            )
    asked.clear()
    ksub.maximize(f, two, "greedy")
    assert bool(asked) == (overridden == "both")


def test_an_override_takes_its_parents_properties_away():
    class Squared(ksub.Modular):
        def __call__(self, labels):
            return super().__call__(labels) ** 2

    class WrongGains(ksub.Modular):
        def gains(self, labels, elements=None):
            return 2 * super().gains(labels, elements)

    assert ksub.find_violation(Squared(np.ones((3, 2))))
    with pytest.warns(ksub.NotKSubmodularWarning):
        assert not ksub.maximize(Squared(np.ones((3, 2))), ksub.Cardinality(3)).guarantees
    with pytest.raises(ValueError, match="gains disagrees"):
        ksub.maximize(WrongGains(np.ones((3, 2))), ksub.Cardinality(3))


def hub(e):
    return lambda chosen: e not in chosen or len(chosen) == 1


def matching(chosen):
    """Two matroids at once, on a 3 by 3 grid. All its maximal sets have the same size."""
    return len({e // 3 for e in chosen}) == len({e % 3 for e in chosen}) == len(chosen)


NO_MATROIDS = [(6, hub(0)), (6, hub(3)), (9, matching), (6, lambda chosen: sum(chosen) <= 6)]


@pytest.mark.parametrize(("n", "test"), NO_MATROIDS)
@pytest.mark.parametrize("algorithm", ["top2", "top2-greedy", "greedy", "best"])
def test_what_is_no_matroid_is_refused_with_a_true_witness(n, test, algorithm):
    with pytest.raises(ValueError, match="not a matroid.*ksub.Constraint") as error:
        ksub.maximize(ksub.Modular(np.ones((n, 2))), ksub.Matroid(test), algorithm)
    larger, smaller = map(ast.literal_eval, re.findall(r"\[.*?\]", str(error.value)))
    assert test(smaller) and test(larger) and len(smaller) < len(larger)
    assert not any(test([*smaller, e]) for e in set(larger) - set(smaller))


@pytest.mark.parametrize("lazy", [True, False])
@pytest.mark.parametrize("algorithm", ["top2", "greedy"])
def test_a_run_notices_what_the_first_check_missed(algorithm, lazy):
    f = ksub.Modular([[1 + 9 * (e == 150), 0] for e in range(300)])
    rare = ksub.Matroid(lambda chosen: len(chosen) <= (1 if 150 in chosen else 40))
    with pytest.raises(ValueError, match=r"not a matroid.*\[150\]"):
        ksub.maximize(f, rare, algorithm, seed=0, lazy=lazy)


@pytest.mark.parametrize(("n", "test"), NO_MATROIDS)
@pytest.mark.parametrize("time_limit", [None, 30])
def test_the_optimum_does_not_assume_a_matroid(n, test, time_limit):
    weights = np.r_[10, np.arange(n - 1) % 3 + 7]
    best = max(weights @ x for x in product([0, 1], repeat=n) if test(support(x)))
    with pytest.warns(UserWarning, match="not a matroid"):
        found = ksub.optimum(
            ksub.Modular(np.c_[weights, 0 * weights]), ksub.Matroid(test), time_limit=time_limit
        )
    assert (found.value, found.upper_bound, found.proven) == (best, best, True)


def test_no_bound_rests_on_a_matroid_test():
    f = ksub.Modular([[9 + (e == 300), 0] for e in range(600)])
    found = ksub.optimum(f, ksub.Matroid(hub(300)), time_limit=30)
    assert found.upper_bound >= 9 * 599 and not found.proven


def test_a_subclass_that_says_it_is_a_matroid_is_checked_too():
    class Claimed(Own):
        is_matroid = True

    true = ksub.maximize(F, Claimed(lambda x: len(support(x)) <= 3), seed=0)
    assert true.order == ksub.maximize(F, ksub.Cardinality(3), seed=0).order and true.guarantee
    with pytest.raises(ValueError, match="not a matroid"):
        ksub.maximize(HUB, Claimed(lambda x: hub(0)(support(x))))


def test_what_cannot_be_checked_cannot_be_stated():
    class Claimed(ksub.Knapsack):
        is_knapsack, calls_user_code = True, False

        def allows(self, labels):
            return hub(0)(support(labels))

    claimed = Claimed([1] * 6, 6)
    assert not any(run.guarantees for run in check_every_entry(HUB, claimed, claimed.allows))


@pytest.mark.parametrize("n", [6, 30])
def test_nothing_is_proven_if_a_part_of_a_feasible_solution_is_not(n):
    both_or_none = Own(lambda x: bool(x[0]) == bool(x[1]) and len(support(x)) <= 2 + 2 * bool(x[0]))
    with pytest.raises(ValueError, match="stay feasible"):
        ksub.optimum(ksub.Modular(np.ones((n, 2))), both_or_none)
    with pytest.raises(ValueError, match="empty set"):
        ksub.maximize(HUB, Own(any), "greedy")


@pytest.mark.parametrize(("e", "other"), [(0, 2), (41, 17), (59, 58)])
def test_an_element_that_requires_another_is_noticed_among_many(e, other):
    together = Own(lambda x: bool(x[e]) == bool(x[other]) and len(support(x)) <= 2)
    with pytest.raises(ValueError, match="stay feasible"):
        ksub.optimum(ksub.Modular(np.ones((60, 2))), together)


def test_a_test_that_refuses_each_element_proves_nothing_without_time_to_check_it():
    exactly_five = ksub.Matroid(lambda chosen: len(chosen) in (0, 5))
    found = ksub.optimum(ksub.Modular(np.ones((40, 2))), exactly_five, time_limit=0)
    assert found.upper_bound >= 5 and not found.proven


def test_an_attribute_that_hides_rank_is_named():
    own = Own(lambda x: True)
    own.rank = 2
    with pytest.raises(TypeError, match="hides the method `rank`"):
        ksub.maximize(F, own, "greedy")


def test_a_change_to_a_constraint_takes_effect_or_is_refused():
    knapsack, count, budgets = (
        ksub.Knapsack([1] * 6, 3),
        ksub.Cardinality(3),
        ksub.LabelBudgets([3, 0]),
    )
    for name, value in ("budget", 1), ("costs", np.zeros(6)):
        with pytest.raises(AttributeError, match="make a new one"):
            setattr(knapsack, name, value)
    knapsack.budget, knapsack.costs = 3, [1] * 6  # no change
    for same in knapsack, copy.deepcopy(knapsack), pickle.loads(pickle.dumps(knapsack)):
        with pytest.raises(ValueError, match="read-only"):
            same.costs[0] = 9
    for constraint in count, budgets:
        assert ksub.maximize(HUB, constraint, "greedy").value == 28
    count.size, budgets.sizes[0] = 1, 1
    for constraint in count, budgets:
        assert (
            ksub.maximize(HUB, constraint, "greedy").value
            == ksub.optimum(HUB, constraint).value
            == 10
        )


def test_labels_without_names_are_ambiguous_once_the_costs_were_matched():
    f = ksub.Modular([[1, 0], [2, 0], [9, 0]], names="abc")
    knapsack = ksub.Knapsack(pd.Series({"c": 1, "b": 9, "a": 9}), 5)
    assert knapsack.allows([1, 0, 0])
    labels = ksub.maximize(f, knapsack, "greedy").labels
    assert knapsack.allows(pd.Series(labels, index=f.names))
    with pytest.warns(UserWarning, match="another order"):
        knapsack.allows(labels)


@pytest.mark.parametrize(
    ("cost", "budget"), [(10**12 + 1, 10**12 + 0.5), (2**53 + 1, 2**53), (10**18 + 1, 10**18)]
)
def test_whole_costs_are_compared_exactly(cost, budget):
    knapsack = ksub.Knapsack([cost, cost - 1], budget)
    assert (knapsack.allows([1, 0]), knapsack.allows([0, 1])) == (False, True)
    f = ksub.Modular([[5, 0], [1, 0]])
    assert ksub.optimum(f, knapsack).value == ksub.maximize(f, knapsack).value == 1


@pytest.mark.parametrize(("sizes", "best"), [([14, 0, 0], 14), ([0, 13, 1], 14), ([1, 1, 1], 3)])
def test_only_feasible_labellings_count_against_the_limit_of_enumeration(sizes, best):
    assert (
        ksub.optimum(ksub.Function(np.count_nonzero, 14, 3), ksub.LabelBudgets(sizes)).value == best
    )
