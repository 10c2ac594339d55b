"""`compare` and the published rows."""

import copy
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import reference
from helpers import PARAMETERS
from scipy import stats

import ksub
from ksub.algorithms import ALGORITHMS
from ksub.exact import trusted
from ksub.experiments import compare, hard_instances, instances, plot, ratios, rebuild, summary
from ksub.experiments.families import FAMILIES
from ksub.rule import POLICIES, Policy
from ksub_companion.grids import grid

RESULTS = Path(__file__).parents[2] / "data" / "results"


def test_a_row_is_the_expectation_over_the_optimum():
    instance = grid("cardinality", **PARAMETERS)[1]
    f, constraint, _ = instance.build()
    row = compare([instance], ["top2"], trials=2).set_index("algorithm").loc["top2"]
    problem = (lambda x: f(x)), (lambda s: len(s) <= constraint.size), f.n, f.k
    wanted = reference.mean(*problem, "top2") / reference.brute_force(*problem)
    assert (row.method, row.ratio) == ("exact", pytest.approx(wanted, abs=1e-6))


def test_a_ratio_below_its_guarantee_fails_the_run(monkeypatch):
    monkeypatch.setattr(
        ratios, "mean_value", lambda f, c, *_, **__: 0.41 * ksub.optimum(f, c).value
    )
    with pytest.raises(RuntimeError, match="below its guarantee"):
        compare(grid("cardinality", **PARAMETERS)[:1], ["top2"], trials=2)


def test_the_interval_is_students():
    values = np.array([1.0, 2, 4, 8])
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    assert ratios.half_width(values) == pytest.approx((interval.high - interval.low) / 2)


@pytest.mark.parametrize("kind", instances.VARIANTS)
def test_the_published_rows_cover_the_grid(kind):
    rows = pd.read_csv(RESULTS / f"{kind}.csv")
    small = rows[rows.scale == "small"]
    assert small.instance.nunique() >= 500 and set(small.k) == {2, 3, 5}
    assert set(rows.family) == {*FAMILIES, *instances.REAL_GRAPHS}
    assert set(small.constraint) == set(instances.VARIANTS[kind])
    assert np.allclose(rows.value / rows.optimum, rows.ratio, atol=2e-6)
    assert small[small.algorithm == "best"].ratio.mean() >= 0.995


@pytest.mark.parametrize("kind", [*instances.VARIANTS, "large", "hard"])
def test_a_published_row_gives_back_its_instance(kind):
    rows = pd.read_csv(RESULTS / f"{kind}.csv").query("algorithm == 'greedy'")
    for row in pd.concat([rows.iloc[:: 1 if kind == "hard" else 13], rows.tail(3)]).itertuples():
        f, constraint = rebuild(row)
        value = ksub.maximize(f, constraint, "greedy").value
        value = round(value, 6) if row.family == "lures" else value  # the file has six decimals
        assert (f.n, f.k, value) == (row.n, row.k, row.value)


@pytest.mark.parametrize("kind", instances.VARIANTS)
def test_the_hard_rows_show_the_barrier(kind):
    rows = pd.read_csv(RESULTS / "hard.csv")
    rows = rows[rows.constraint == instances.VARIANTS[kind][0]]
    suited = {name for name, (_, kinds) in instances.HARD_FAMILIES.items() if kind in kinds}
    names = [*ALGORITHMS, "no-coin"]
    assert set(zip(rows.family, rows.algorithm, strict=True)) >= set(product(suited, names))
    assert rows.proven.all() and rows.n.min() >= 100
    assert rows[rows.family.isin(["workers", "pairs"])].n.min() >= 1000
    greedy, top2 = (rows[rows.algorithm == name] for name in ("greedy", "top2"))
    assert 1 / 3 < greedy.ratio.min() <= 0.35 and top2.ratio_low.min() > 2**0.5 - 1
    trios = rows[rows.family == "trios"].set_index("algorithm")
    assert 1 / 3 < trios.ratio["no-coin"] < 0.35 and trios.ratio_low["top2"] > 0.6
    assert top2.ratio_high.min() < (1 / 2 if kind == "matroid" else 0.52)


@pytest.mark.parametrize("kind", instances.VARIANTS)
def test_the_hard_instances_expose_an_algorithm_without_the_coin(kind, monkeypatch):
    plan = hard_instances(kind, {"trios": 120}, seed=5)
    assert compare(plan, ["top2"], trials=5).ratio[0] > 0.6
    monkeypatch.setitem(POLICIES, "top2", Policy(by_score=True, randomized=False))
    with pytest.raises(RuntimeError, match="top2 is below its guarantee"):
        compare(plan, ["top2"], trials=5)


def test_two_unlucky_runs_on_a_tiny_hard_instance_contradict_no_theorem():
    plans = (hard_instances("cardinality", {"trios": 12}, seed) for seed in range(150))
    assert any(compare(plan, ["top2"], trials=2).ratio_high[0] < 0.34 for plan in plans)


@pytest.mark.parametrize("kind", instances.VARIANTS)
def test_the_default_hard_instances_show_the_barrier_to_a_function(kind):
    algorithm = ksub.paper.algorithm2 if kind == "knapsack" else ksub.paper.algorithm1
    rows = compare(hard_instances(kind), {"mine": algorithm, "greedy": "greedy"}, trials=2)
    lowest = rows.groupby("algorithm").ratio.min()
    assert rows.proven.all() and lowest["greedy"] < 2**0.5 - 1 < lowest["mine"]
    first = hard_instances(kind)[0]
    assert ksub.maximize(*rebuild(first), "greedy").value == compare(first, ["greedy"]).value[0]
    assert rows.family.nunique() == sum(kind in x for _, x in instances.HARD_FAMILIES.values())


WEIGHTS = np.random.default_rng(0).integers(1, 100, (120, 2))


def two_of_each(chosen):
    return np.bincount(np.array(chosen, int) % 5, minlength=1).max() <= 2


class TwoOfEach(ksub.Constraint):
    is_matroid = True

    def allows(self, labels):
        return two_of_each(np.flatnonzero(labels))


@pytest.mark.parametrize("fixed", [None, {0: 1}])
@pytest.mark.parametrize(
    "matroid",
    [ksub.Matroid(two_of_each), TwoOfEach(), ksub.Matroid(two_of_each) & ksub.Cardinality(50)],
)
@pytest.mark.parametrize("is_box", [False, True])
def test_a_matroid_of_the_users_bounds_the_optimum(is_box, matroid, fixed):
    f = ksub.Modular(WEIGHTS)
    wanted = ksub.optimum(f, ksub.PartitionMatroid(np.arange(120) % 5, 2), fixed=fixed).value
    f = ksub.Function(f, 120, 2, k_submodular=True) if is_box else f
    row = compare({"mine": (f, matroid)}, {"a": {"algorithm": "random", "fixed": fixed}}).iloc[0]
    assert (row.scale, row.optimum) == ("large", wanted)


@pytest.mark.parametrize(
    "test",
    [
        lambda chosen: sum(chosen) <= 500,
        lambda chosen: len(chosen) <= (1 if 300 in chosen else 10),
        lambda chosen: len(chosen) <= 10 and not (300 in chosen and {301, 302} & {*chosen}),
    ],
)
@pytest.mark.parametrize("probes", [0, trusted.PROBES])
def test_no_ratio_rests_on_a_test_that_is_seen_to_be_no_matroid(test, probes, monkeypatch):
    """The last test is caught by a probe, or else by a run that beats the bound."""
    monkeypatch.setattr(trusted, "PROBES", probes)

    def two_others(f, constraint, rng):
        return np.isin(
            np.arange(f.n), [301, 302] if test([301, 302]) and not probes else []
        ).astype(int)

    f = ksub.Modular([[{300: 100, 301: 99, 302: 99}.get(e, 1), 0] for e in range(600)])
    with pytest.raises(ValueError, match="not a matroid.*subclass"):
        compare({"mine": (f, ksub.Matroid(test))}, [two_others], trials=2)


@pytest.mark.parametrize("n", [3, 150])
@pytest.mark.parametrize("error", [ValueError("oops"), ZeroDivisionError("oops"), KeyError(3)])
def test_an_error_names_the_algorithm_and_the_instance(error, n):
    def failing(f, constraint, rng):
        raise copy.copy(error)

    pair = ksub.Modular(np.ones((n, 2))), ksub.Cardinality(3)
    with pytest.raises(
        type(error), match=r"'mine' cannot run on the instance 'it'.*Cardinality\(3"
    ):
        compare({"it": pair}, {"greedy": "greedy", "mine": failing})


def test_a_hard_row_of_another_size_and_seed_gives_back_its_instance():
    sizes = dict.fromkeys(instances.HARD_FAMILIES, 131)
    for row in compare(hard_instances("matroid", sizes, seed=7), ["greedy"]).itertuples():
        assert ksub.maximize(*rebuild(row), "greedy").value == pytest.approx(row.value, abs=1e-6)


def test_negative_gains_are_common_on_the_crowded_instances_only():
    rows = pd.read_csv(RESULTS / "large.csv").query("algorithm == 'top2'")
    is_common = (rows.budget == 0.8) & (rows.family != "monotone coverage")
    assert rows[is_common].negative_steps.min() > 0.1 and is_common.sum() >= 6
    assert rows[~is_common].groupby("family").negative_steps.mean().max() < 0.01


def test_a_row_of_another_seed_gives_back_its_own_instance():
    plan = grid("knapsack", **PARAMETERS | {"seed": 7})
    row = compare(plan[1:2], ["greedy"]).iloc[0]
    assert ksub.optimum(*rebuild(row)).value == row.optimum


def test_the_large_rows_say_whether_their_bound_is_proven():
    rows = pd.read_csv(RESULTS / "large.csv")
    assert rows.budget.nunique() >= 5 and rows.n.max() >= 1000 and rows.ratio.max() <= 1
    assert rows.proven.dtype == bool and not rows.proven.all()


def test_own_instances_and_algorithms_get_the_same_table_and_plot():
    def shuffled(f, constraint, rng):
        return rng.permutation([1, 2, 1, 0, 0])

    pair = reference.design_instance(), ksub.Cardinality(3)
    algorithms = {"paper": ksub.paper.algorithm1, "shuffled": shuffled, "best": "best"}
    rows = compare(
        {"mine": pair}, algorithms | {"sure": {"algorithm": "top2-greedy", "rule": lambda z: 1}}
    )
    assert rows.method.tolist() == ["exact", "sampled", "sampled", "exact"]
    assert rows.ratio[[0, 3]].tolist() == [round(1688503 / 108864 / 16.5, 6), 1]
    assert list(rows) == list(pd.read_csv(RESULTS / "matroid.csv"))
    assert summary(rows)["mean"][0] == 0.94 and plot(rows).legends


@pytest.mark.parametrize("n", [3, 40, 150])
def test_every_option_reaches_the_mean_and_the_optimum(n):
    f = ksub.Modular([[9, 1], [4, 2], *[[1, 0]] * (n - 2)], names=[f"e{e}" for e in range(n)])
    without = {"fixed": {"e0": 0}}
    options = {
        "all": {},
        "without": without | {"lazy": False},
        "sure": without | {"rule": lambda z: 1},
        "own": without | {"algorithm": lambda f, c, rng: np.eye(f.n, dtype=int)[rng.choice(2)]},
    }
    constraint = (
        ksub.Cardinality(1) if n == 3 else ksub.PartitionMatroid(np.arange(n) > 1, {0: 1, 1: 9})
    )
    rows, rest = compare({"one": (f, constraint)}, options), 0 if n == 3 else 9
    assert rows.optimum.tolist() == [9 + rest, *[4 + rest] * 3] and rows.value[2] == 4 + rest
    if n == 3:
        assert rows.value.tolist() == pytest.approx([8.2, 10 / 3, 4, 2.5])


def test_a_large_black_box_has_a_ratio_only_if_it_is_vouched_for():
    def ratio(fn, **claim):
        f = ksub.Function(fn, 60, 2, **claim)
        return compare({"mine": (f, ksub.Cardinality(4))}, ["greedy"]).ratio[0]

    with pytest.raises(ValueError, match="'mine' is too large to enumerate.*k_submodular=True"):
        ratio(np.count_nonzero)
    assert ratio(np.count_nonzero, k_submodular=True) == 1
    with pytest.warns(ksub.NotKSubmodularWarning), pytest.raises(ValueError, match="no bound"):
        ratio(lambda x: np.count_nonzero(x) ** 2, k_submodular=True)


def test_a_black_box_is_enumerated_as_far_as_the_optimum_would(monkeypatch):
    monkeypatch.setattr(ratios, "SMALL_SOLUTIONS", 10)
    f = ksub.Function(lambda x: 3 * x[0].any() + 100 * x[-2:].all(), 6, 2)
    row = compare({"mine": (f, ksub.Cardinality(2))}, ["random"]).iloc[0]
    assert (row.scale, row.optimum, row.proven) == ("medium", 100, True)


@pytest.mark.parametrize(
    ("f", "fixed", "message"),
    [
        (ksub.Function(lambda x: np.count_nonzero(x) - 10, 2, 2), None, "empty solution.*-10"),
        (ksub.Function(lambda x: -np.count_nonzero(x), 2, 2), None, "no ratio.*the optimum 0"),
        (ksub.Modular([[9, -9], [1, 0]]), {0: 2}, "no ratio.*the optimum -8"),
    ],
)
def test_there_is_no_ratio_of_negative_values(f, fixed, message):
    with pytest.raises(ValueError, match=message):
        compare({"mine": (f, ksub.Cardinality(2))}, {"a": {"algorithm": "random", "fixed": fixed}})
