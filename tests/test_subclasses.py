"""A user's subclass is obeyed: a method with a hook's name is a hook."""

import importlib
import pickle
import pkgutil
import warnings
from itertools import product

import numpy as np
import pytest
from helpers import check_every_entry
from reference import design_instance, support

import ksub
from ksub.extensions.intersection import Intersection
from ksub.subclasses import BUILTIN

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


TWO = ksub.Cardinality(2)
READINGS = np.random.default_rng(0).integers(2, size=(5, 2, 16))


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


def test_an_oracle_needs_only_evaluate():
    class Mine(ksub.Oracle):
        def evaluate(self, points):
            return np.array([F(point) for point in points])

    mine, three = Mine(5, 2), ksub.Cardinality(3)
    for f in mine, mine + ksub.Modular(np.zeros((5, 2))):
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


def with_evaluate(parent, arguments, evaluate):
    return type("Mine", (parent,), {"evaluate": evaluate})(*arguments)


ENTRIES = [
    lambda f: f([1, 0, 0, 0, 0]),
    lambda f: f.gains([1, 0, 0, 0, 0]),
    lambda f: (f + F)([1, 0, 0, 0, 0]),
    lambda f: ksub.maximize(f, TWO, "greedy"),
    lambda f: ksub.optimum(f, TWO),
    lambda f: ksub.expected_value(f, TWO),
    lambda f: ksub.explain(f, [1, 0, 0, 0, 0]),
    ksub.find_violation,
]


@pytest.mark.parametrize(("parent", "arguments"), ORACLES)
@pytest.mark.parametrize(
    ("evaluate", "error"),
    [
        (lambda self, rows: self.scael * rows.sum(axis=1), AttributeError),
        (lambda self, rows: scael * rows.sum(axis=1), NameError),  # noqa: F821
        (lambda self, rows: np.load("no such model"), FileNotFoundError),
        (lambda self, rows: [1 // 0 for row in rows], ZeroDivisionError),
        (lambda self, rows: super(type(self), self).evaluate(rows) * {}["scale"], KeyError),
        (lambda self, points: {}["scale"], KeyError),
    ],
)
def test_an_error_in_evaluate_reaches_the_user_every_time(parent, arguments, evaluate, error):
    f = with_evaluate(parent, arguments, evaluate)
    for entry in ENTRIES:
        with pytest.raises(error):
            entry(f)


@pytest.mark.parametrize(
    "evaluate",
    [
        lambda self, rows: rows.sum(axis=-1, keepdims=True),
        lambda self, rows: None,
        lambda self, labels: float(np.count_nonzero(labels)),
        lambda self, labels: {"value": 1},
        lambda self, train, test: 1,
    ],
)
def test_an_evaluate_of_another_kind_is_refused_with_the_rule(evaluate):
    f = with_evaluate(*ORACLES[0], evaluate)
    for entry in ENTRIES:
        with pytest.raises(
            (ValueError, TypeError), match="(?s)Mine.evaluate.*a value for each row"
        ):
            entry(f)


def test_a_value_that_is_no_number_is_refused():
    f = with_evaluate(*ORACLES[0], lambda self, rows: np.where(rows[:, 4], np.nan, 1))
    with pytest.raises(ValueError, match="evaluate.*nan"):
        ksub.optimum(f, TWO)


@pytest.mark.parametrize(("parent", "arguments"), ORACLES)
def test_values_and_gains_may_both_build_on_the_parents(parent, arguments):
    class Tenfold(parent):
        def evaluate(self, points):
            return 10 * super().evaluate(points)

        def gains(self, labels, elements=None):
            return 10 * super().gains(labels, elements)

    values = [ksub.maximize(kind(*arguments), TWO, "greedy").value for kind in (Tenfold, parent)]
    assert values[0] == 10 * values[1]


def test_a_claim_is_inherited_only_with_the_values_that_it_was_made_of():
    def guarantee(parent, **members):
        return ksub.maximize(type("Mine", (parent,), members)(5, 2), TWO, "greedy").guarantee

    values = {"evaluate": lambda self, points: np.count_nonzero(points, axis=1)}
    vouched = type("Vouched", (ksub.Oracle,), {"k_submodular": True} | values)
    assert guarantee(vouched) == guarantee(vouched, k_submodular=True, **values) == 1 / 3
    assert guarantee(vouched, **values) is None


def test_a_sum_refuses_a_term_that_has_got_a_hook_since():
    kind = type("Mine", (ksub.Function,), {})
    total = kind(F, 5, 2, k_submodular=True) + F
    kind.evaluate = lambda self, points: points.sum(axis=1) ** 2
    with pytest.raises(ValueError, match="add the terms again"):
        ksub.optimum(total, TWO)


class Doubled(ksub.Modular):
    evaluate = lambda self, rows: 2 * ksub.Modular.evaluate(self, rows)  # noqa: E731


def test_an_oracle_can_be_pickled_after_a_run():
    ksub.maximize(f := Doubled(*ORACLES[0][1]), TWO)
    assert ksub.optimum(pickle.loads(pickle.dumps(f)), TWO).value == 14


@pytest.mark.parametrize(("parent", "arguments"), [*ORACLES, (ksub.Entropy, [READINGS])])
@pytest.mark.parametrize("where", ["__call__", "evaluate", "on the object", "on one of ours"])
def test_values_that_are_assigned_after_a_run_are_obeyed(parent, arguments, where):
    kind, plain = type("Mine", (parent,), {}), parent(*arguments)
    f = (parent if where == "on one of ours" else kind)(*arguments)
    before = ksub.maximize(f, TWO, "greedy")
    for scale in 2, 8:

        def values(rows, scale=scale):
            return scale * plain.evaluate(rows)

        if where == "__call__":
            kind.__call__ = lambda self, labels, scale=scale: scale * plain(labels)
        elif where == "evaluate":
            kind.evaluate = staticmethod(values)
        else:
            f.evaluate = values
        after = ksub.maximize(f, TWO, "greedy")
        assert after.value == f(after.labels) == pytest.approx(scale * before.value)
        assert not after.guarantees
    delattr(*{"__call__": (kind, where), "evaluate": (kind, where)}.get(where, (f, "evaluate")))
    assert ksub.maximize(f, TWO, "greedy").guarantees == before.guarantees


@pytest.mark.parametrize(("parent", "arguments"), PARENTS)
@pytest.mark.parametrize("where", ["on the class", "on the object", "on one of ours"])
def test_an_allows_that_is_assigned_after_a_run_is_obeyed(parent, arguments, where):
    f, kind = F + ksub.Modular([[50, 50], *[[0, 0]] * 4]), type("Mine", (parent,), {})
    constraint = (parent if where == "on one of ours" else kind)(*arguments)
    both = constraint & ksub.Cardinality(5)
    ksub.maximize(f, both, "greedy")

    def allowed(labels):
        return not labels[0]

    if where == "on the class":
        kind.allows = staticmethod(allowed)
    else:
        constraint.allows = allowed
    for each in constraint, both:
        assert not any(run.guarantees for run in check_every_entry(f, each, allowed))
        assert not each.allows([1, 0, 0, 0, 0]) and each.allows([0, 1, 1, 1, 1])


def test_the_name_of_a_module_makes_no_class_ours():
    moved = {"__module__": "ksub.extensions.mine"}
    f = type("Mine", (ksub.Modular,), moved | {"__call__": lambda self, x: F(x)})(np.ones((5, 2)))
    tighter = type("Mine", (WithoutTheFirst, ksub.Cardinality), moved)(3)
    runs = check_every_entry(f, tighter, lambda x: np.count_nonzero(x) <= 3 and not x[0], F)
    assert not any(run.guarantees for run in runs)


def test_every_class_of_the_package_is_marked_as_ours():
    with warnings.catch_warnings(action="ignore"):
        modules = [x.name for x in pkgutil.walk_packages(ksub.__path__, "ksub.")]
        modules = [importlib.import_module(x) for x in modules if x != "ksub.__main__"]
    kinds = {x for module in modules for x in vars(module).values() if isinstance(x, type)}
    ours = {x for x in kinds if issubclass(x, ksub.oracles.Oracle | ksub.Constraint)}
    assert len(ours) > 20 and ours <= BUILTIN


def test_an_override_may_come_after_our_class_among_the_parents():
    class Tenfold(ksub.oracles.Oracle):
        def __call__(self, labels):
            return 10 * super().__call__(labels)

    assert ksub.optimum(type("Mine", (ksub.Modular, Tenfold), {})(*ORACLES[0][1]), TWO).value == 70


@pytest.mark.parametrize("by_subclass", [True, False])
def test_an_allows_in_the_place_of_an_intersections_is_obeyed(by_subclass):
    f, parts = F + ksub.Modular([[50, 50], *[[0, 0]] * 4]), (TWO, ksub.Cardinality(3))

    def allowed(labels):
        return TWO.allows(labels) and not labels[0]

    both = type("Mine", (WithoutTheFirst, Intersection), {})(*parts)
    if not by_subclass:
        both = parts[0] & parts[1]
        both.allows = allowed
    for each in both, both & TWO:
        assert not any(run.guarantees for run in check_every_entry(f, each, allowed))


def test_a_claim_on_the_object_counts_only_if_no_parent_has_other_values():
    class Squared(ksub.Function):
        def evaluate(self, points):
            return super().evaluate(points) ** 2

    class Count(ksub.Oracle):
        def evaluate(self, points):
            return np.count_nonzero(points, axis=1)

    assert not ksub.maximize(Squared(lambda x: x[0] > 0, 5, 2, k_submodular=True), TWO).guarantees
    child = type("Child", (Count,), {"evaluate": Count.evaluate})
    for kind, counts in (Count, True), (child, False):
        f = kind(5, 2)
        f.k_submodular = True
        assert bool(ksub.maximize(f, TWO).guarantees) == counts


def test_a_rank_of_the_users_supports_no_proof():
    constraint = type("Mine", (ksub.Cardinality,), {"rank": lambda self, n: 1})(3)
    check_every_entry(F, constraint, lambda x: np.count_nonzero(x) <= 3)
