"""The workers, the pairs and the records, against brute force and their definitions."""

from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
import pytest
import reference
from helpers import renumbered

import ksub
from ksub.exact.enumeration import tabulate
from ksub.experiments import copies, hard_instances
from ksub.experiments.instances import HARD_FAMILIES, VARIANTS
from ksub.worst.traps import TRIO
from ksub_companion.hard import dial

SUITED = [(family, kind) for family, (_, kinds) in HARD_FAMILIES.items() for kind in kinds]


@pytest.mark.parametrize(
    ("family", "kind", "n"),
    [*product(["workers", "pairs", "trios"], VARIANTS, [1]), ("records", "matroid", 10)],
)
def test_a_small_member_is_what_it_claims_to_be(family, kind, n):
    f, constraint, solution = HARD_FAMILIES[family][0](kind, n, np.random.default_rng(3))
    table = tabulate(f)
    assert table.min() == table.flat[0] == 0 and reference.table_is_k_submodular(table)
    assert constraint.allows(solution) and not constraint.allows(np.ones(f.n, int))
    assert f(solution) == reference.best_entry(table, constraint) < table.max()


@pytest.mark.parametrize("kind", VARIANTS)
@pytest.mark.parametrize("family", [copies.workers, copies.pairs])
def test_the_integer_program_finds_nothing_better_in_several_groups(family, kind):
    f, constraint, solution = family(kind, 36, np.random.default_rng(1))
    found = ksub.optimum(f, constraint)
    assert found.proven and found.value == f(solution)


@pytest.mark.parametrize("kind", VARIANTS)
def test_no_program_or_bound_misreads_the_negative_item_of_the_trios(kind):
    f, constraint, solution = copies.trios(kind, 24, np.random.default_rng(1))
    found = ksub.optimum(f, constraint, time_limit=0.3)
    assert f(found.labels) == found.value <= f(solution) <= found.upper_bound
    assert max(ksub.maximize(f, constraint, "greedy").guarantees.values()) == 1 / 3
    for seed in range(3):
        lazy, plain = (ksub.maximize(f, constraint, seed=seed, lazy=x) for x in (True, False))
        assert lazy.labels.tolist() == plain.labels.tolist() and lazy.value == f(lazy.labels)


def test_a_trio_has_the_values_and_the_means_of_its_definition():
    table = TRIO.table()
    for labels in np.ndindex(3, 3, 3):
        assert table[labels] == (1001 if 1 in labels else 1000 * labels.count(2))
    f, three = ksub.Table(table), ksub.Cardinality(3)
    assert ksub.expected_value(f, three, rule=lambda z: 1, exact=True) == 1001
    assert round(ksub.expected_value(f, three)) == 1999


@pytest.mark.parametrize(("family", "kind"), SUITED)
def test_by_how_much_the_constraint_lowers_the_optimum(family, kind):
    [recipe] = hard_instances(kind, {family: 200 if kind == "cardinality" else 104})
    f, _, solution = recipe.solved()
    rest = {e: label for e, label in enumerate(solution.tolist()) if label}
    if family == "records":
        assert copies._record().binding > 0.1
    elif family == "lures":
        unlimited = ksub.maximize(f, ksub.Cardinality(f.n), "greedy", fixed=rest).value
        assert f(solution) < 0.9 * unlimited
    else:  # the light copies have a 100th of the weight, and are a third as many
        best_gains = f.gains(0 * solution).max(axis=1)
        assert 0.0025 < best_gains[solution == 0].sum() / best_gains.sum() < 0.004


@pytest.mark.parametrize("kind", VARIANTS)
def test_every_size_from_12_on_can_be_built(kind):
    for n in range(12, 45):
        for recipe in hard_instances(kind, n, seed=n):
            f, constraint, solution = recipe.solved()
            assert n <= f.n < n + 12 and constraint.allows(solution)


@pytest.mark.parametrize("kind", ["cardinality", "matroid"])
def test_the_smallest_lures_have_the_optimum_that_they_claim(kind):
    f, constraint, solution = hard_instances(kind, {"lures": 12})[0].solved()
    for seed in range(5):
        assert ksub.maximize(f, constraint, "best", seed=seed).value <= f(solution)
    with pytest.warns(UserWarning, match="no proof"):
        assert ksub.find_violation(f, samples=300) is None


def test_a_pair_has_the_values_of_its_definition():
    f = copies.pairs("cardinality", 8, np.random.default_rng(0)).f
    empty = np.zeros(8, int)
    [other] = np.flatnonzero((f.gains(ksub.paper.put(empty, 0, 1)) != f.gains(empty))[1:, 0]) + 1
    weight = f.gains(empty)[0, 2] / 1000
    for a, b in product(range(4), repeat=2):
        wanted = 1000 * (bool(a or b) + (a == b == 3)) + (a in (1, 2)) + (b in (1, 2))
        assert f(ksub.paper.put(empty, [0, other], [a, b])) == weight * wanted


@pytest.mark.parametrize(("family", "kind"), [x for x in SUITED if x[0] != "lures"])
def test_the_order_of_elements_and_labels_changes_no_ratio(family, kind, monkeypatch):
    monkeypatch.setattr(ksub.Table, "is_known_k_submodular", lambda _: False)  # a slow, idle check
    rng = np.random.default_rng(0)
    f, constraint, _ = HARD_FAMILIES[family][0](kind, 1, rng)
    table = ksub.Table(tabulate(f))
    # Algorithm 1 has too many runs on the twelve workers, and Algorithm 2 too many branches.
    names = ["greedy", "top2-greedy", "top2"][: 3 if f.n < 12 else 1 + (kind != "knapsack")]
    means = [
        [ksub.expected_value(*instance, name) for name in names]
        for instance in [(table, constraint), *renumbered(table, constraint, rng)]
    ]
    assert np.allclose(means, means[0], rtol=1e-5)  # a tie may decide who gets a last bonus of 1


@pytest.mark.parametrize(("family", "kind"), SUITED)
def test_an_instance_follows_its_size_and_seed(family, kind):
    [one], [same], [other] = (hard_instances(kind, {family: 150}, seed) for seed in (1, 1, 2))
    assert 150 <= one.n < 162 and one == same
    f, constraint, solution = one.solved()
    assert constraint.allows(solution) and not constraint.allows(np.ones(f.n, int))
    assert not np.array_equal(solution, other.solved().solution)
    assert family == "lures" or len(np.unique(f.gains(0 * solution).max(axis=1))) >= f.n / 5
    assert kind != "knapsack" or len(set(constraint.costs)) > 5


@pytest.mark.parametrize(
    ("kind", "sizes", "message"),
    [
        ("knapsack", {"lures": 100}, "only for cardinality and matroid"),
        ("matroid", {"pairs": 11}, "at least 12"),
        ("matroid", 12.5, "whole"),
        ("knapsack", 10**12, "at most 20,000"),
        ("partition", None, "kind.*matroid"),
        ("matroid", {"pears": 100}, "pears"),
        ("matroid", {"lures": 20_001}, "20,000 elements"),
    ],
)
def test_a_family_that_cannot_be_built_says_why(kind, sizes, message):
    with pytest.raises(ValueError, match=message):
        hard_instances(kind, sizes, 0)


@pytest.mark.parametrize("t", [1, 2, 3, 10])
def test_the_greedy_mends_only_one_copy_of_the_workers_under_a_knapsack(t):
    pay, jobs = 1000, np.kron(np.eye(t), [[1, 1], [1, 0], [0, 1]])
    extra_pay = ksub.Modular(np.tile([[1 - pay, pay], [0, 0], [0, 0]], (t, 1)))
    f = ksub.Coverage([jobs, 0 * jobs], np.full(2 * t, pay)) + extra_pay
    value = ksub.maximize(f, ksub.Knapsack(np.ones(3 * t), 3 * t), "greedy").value
    assert Fraction(int(value) - (t - 1), 3 * t * pay) == Fraction(t + 2, 3 * t)


def test_the_dial_runs_from_the_random_objective_to_the_workers():
    mixed, rng = dial.mixtures(["cut"], 12, seed=0), np.random.default_rng(0)
    points = rng.integers(3, size=(30, 12))
    random, hard, third = (mixed["cut", percent][0].evaluate(points) for percent in (100, 0, 30))
    assert np.array_equal(10 * third, 3 * random + 7 * hard) and not np.allclose(random, hard)
    value = ksub.maximize(*mixed["cut", 0], "greedy").value
    assert value < 0.34 * ksub.optimum(*mixed["cut", 0]).value


def test_an_algorithm_overtakes_only_where_it_stays_ahead():
    table = pd.DataFrame(
        {"family": [*"aaaabb"], "% random": [100, 50, 10, 0, 100, 0], "greedy": 0.5}
        | {"top2": [0.6, 0.4, 0.6, 0.6, 0.6, 0.4]}
    )
    assert dial.overtaking(table, "top2").to_dict() == {"a": 10}
