"""A user's subclass is obeyed, and its own names are left alone."""

import re
from itertools import product

import numpy as np
import pytest
from helpers import Own, check_every_entry
from reference import design_instance, support

import ksub
from ksub.recipes import threshold_greedy

HUB = ksub.Modular([[w, 0] for w in (10, 9, 9, 9, 9, 9)])
F = design_instance()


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


def test_what_cannot_be_checked_cannot_be_stated():
    class Claimed(ksub.Knapsack):
        is_knapsack, calls_user_code = True, False

        def allows(self, labels):
            return hub(0)(support(labels))

    claimed = Claimed([1] * 6, 6)
    assert not any(run.guarantees for run in check_every_entry(HUB, claimed, claimed.allows))


def with_own_names(base, arguments, documented, style):
    """Return an object whose class uses every undocumented name of ours for something else."""
    plain = base(*arguments)
    inner = {name for name in dir(type(plain)) if not name.startswith(("__", "_abc"))}
    inner -= {name for name in inner if re.match(r"_[A-Z]\w+__", name)}  # Python keeps those apart
    names = inner | {"room", "cursor", "ceiling", "terms", "parts", "_gains", "_fn", "_times"}
    theirs = {
        "attribute": "the user's",
        "method": lambda self, guest, key: pytest.fail("ksub has called a method of the user's"),
        "method of n": lambda self, n: 1,
    }[style]
    members = dict.fromkeys(names - set(documented.split()), theirs)
    own = type("Own", (base,), {} if style == "attribute" else members)(*arguments)
    vars(own).update(members if style == "attribute" else {})
    return own, plain


def everything(f, constraint):
    ours = ["greedy", "random", "best", threshold_greedy]
    runs = [ksub.maximize(f, constraint, x, seed=0, fixed=y) for x in ours for y in (None, {0: 0})]
    found = [ksub.optimum(f, constraint, time_limit=limit) for limit in (None, 30)]
    return (
        [(run.order, run.value, run.guarantees) for run in runs],
        [(x.value, x.upper_bound) for x in [*found, ksub.optimum(f + F, constraint & TWO)]],
        ksub.expected_value(f, constraint, "random"),
        ksub.explain(f, runs[0]).gain.tolist(),
        (f([1, 0, 0, 0, 2]), f.gains([1, 0, 0, 0, 0]).tolist(), constraint.allows([1, 0, 0, 0, 2])),
    )


class Direct(ksub.oracles.Oracle):
    def evaluate(self, points):
        return np.array([F(point) for point in points])


TWO, STYLES = ksub.Cardinality(2), ["attribute", "method", "method of n"]
READINGS = np.random.default_rng(0).integers(2, size=(5, 2, 16))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("base", "arguments"), [*ORACLES, (ksub.Entropy, [READINGS]), (Direct, [5, 2])]
)
def test_an_oracle_may_use_any_undocumented_name(base, arguments, style):
    meant_for_us = " evaluate gains_at values_after" * (base is Direct)
    own, plain = with_own_names(base, arguments, f"gains names monotone{meant_for_us}", style)
    assert everything(own, TWO) == everything(plain, TWO)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("base", "arguments"), [*PARENTS, (Own, [lambda x: not x[1] or np.count_nonzero(x) == 1])]
)
def test_a_constraint_may_use_any_undocumented_name(base, arguments, style):
    own, plain = with_own_names(base, arguments, "allows is_matroid selected_entries", style)
    assert everything(F, own) == everything(F, plain)


def test_a_function_may_be_built_on_a_method_called_evaluate():
    class Model(ksub.Function):
        def __init__(self):
            super().__init__(self.evaluate, 5, 2)

        def evaluate(self, labels):
            return F(labels)

        def monotone(self):
            return False

    assert everything(Model(), TWO) == everything(ksub.Function(F, 5, 2), TWO)


def test_an_override_of_evaluate_counts_whatever_its_argument_is_called():
    class Doubled(ksub.Modular):
        def evaluate(self, rows):
            return 2.0 * np.count_nonzero(rows, axis=1)

    assert ksub.optimum(Doubled(np.ones((3, 2))), TWO).value == 4


def test_an_algorithm_of_the_users_gets_their_own_constraint():
    own, seen = type("Mine", (ksub.Knapsack,), {"colour": "red"})([1] * 5, 2), set()
    for entry in ksub.maximize, ksub.expected_value:
        entry(F, own, lambda f, constraint, rng: seen.add(constraint.colour) or np.zeros(5))
    assert seen == {"red"}


def test_a_subclass_may_compute_its_argument():
    class Odd(ksub.Matroid):
        def __init__(self):
            pass

        def is_independent(self, chosen):
            return len(chosen) <= 2

    assert ksub.maximize(F, Odd(), seed=0).order == ksub.maximize(F, TWO, seed=0).order


def test_an_oracle_that_defines_evaluate_still_works():
    from ksub.oracles.base import Oracle

    class Old(Oracle):
        def evaluate(self, points):
            return np.array([F(point) for point in points])

    old, three = Old(5, 2), ksub.Cardinality(3)
    for f in old, old + ksub.Modular(np.zeros((5, 2))):
        assert ksub.maximize(f, three, seed=0).order == ksub.maximize(F, three, seed=0).order
        assert ksub.optimum(f, three).value == ksub.optimum(F, three).value


@pytest.mark.parametrize(
    ("parent", "arguments"),
    [
        (ksub.Modular, [np.arange(10).reshape(5, 2)]),
        (ksub.Cut, [np.ones((5, 5)), 2]),
        (ksub.Coverage, [[np.eye(5), np.tri(5)]]),
        (ksub.Table, [np.indices((3,) * 5).sum(axis=0)]),
        (ksub.PartitionMatroid, ["aabbb", 1]),
        (ksub.GraphicMatroid, [[(0, 1), (1, 2), (2, 0), (2, 3), (3, 0)]]),
        (ksub.Knapsack, [[1, 3, 4, 1, 5], 9]),
    ],
)
def test_a_subclass_may_keep_data_under_the_obvious_names(parent, arguments):
    own = type("Own", (parent,), {"__eq__": lambda self, other: True})(*arguments)
    names = "bonus weights edges covers graph values groups group_of ranks nodes ends entries"
    vars(own).update(dict.fromkeys(names.split(), "the user's"))

    def solve(x):
        problem = (F, x) if isinstance(x, ksub.Constraint) else (x, ksub.Cardinality(2))
        return ksub.optimum(*problem).value, ksub.maximize(*problem, seed=0).order

    assert solve(own) == solve(parent(*arguments))


def test_oracles_that_compare_equal_keep_their_own_values():
    equal = type("Equal", (ksub.Modular,), {"__eq__": lambda *_: True, "__hash__": lambda _: 0})
    oracles = [equal([[weight, 0]]) for weight in (9, 90)]
    assert [ksub.optimum(f, ksub.Cardinality(1)).value for f in oracles] == [9, 90]


def test_an_oracle_that_says_it_is_monotone_keeps_those_guarantees():
    class Count(ksub.oracles.Oracle):
        monotone = True

        def evaluate(self, points):
            return np.count_nonzero(points, axis=1)

        def __call__(self, labels):
            return np.count_nonzero(labels)

    result = ksub.maximize(Count(3, 2), ksub.Cardinality(2), "greedy")
    assert max(result.guarantees.values()) == 1 / 2
