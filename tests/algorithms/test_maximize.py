"""`maximize`, against literal references and brute force."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
import reference
from helpers import remembering
from reference import KINDS, case, design_instance
from scipy import stats

import ksub
from ksub.runtime import jit

GREEDY_KINDS = ["top2", "top2-greedy", "greedy"]
ALGORITHMS = [*GREEDY_KINDS, "random", "best"]


@pytest.mark.parametrize(("kind", "algorithm"), list(product(KINDS, GREEDY_KINDS)))
def test_literal_lazy_and_compiled_runs_give_one_solution(kind, algorithm):
    for seed in range(6):
        n, k = (12 if kind == "knapsack" else 30), 2 + seed % 3
        f, constraint, value, feasible, _ = case(kind, n, k, seed)
        mixed = f + ksub.Function(lambda x: 0, n, k)
        literal = ksub.maximize(f, constraint, algorithm, seed=seed, lazy=False)
        assert feasible(literal.order) and literal.value == value(tuple(literal.labels))
        for oracle in f, ksub.Function(remembering(f), n, k), mixed:
            lazy = ksub.maximize(oracle, constraint, algorithm, seed=seed)
            assert (lazy.order, lazy.value) == (literal.order, literal.value)
            assert np.array_equal(lazy.labels, literal.labels)
            assert lazy.queries <= literal.queries


def test_a_rising_score_is_not_missed():
    # Element 1 scores 8.29, below element 2's 9. Once 0 is taken it scores 10.
    covers = [[[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]], [[0] * 4, [0, 0, 0, 1], [0] * 4]]
    covers[0][0][3] = 1
    f = ksub.Coverage(covers, [100, 10, 9, 4])
    for oracle in f, ksub.Function(remembering(f), 3, 2):
        runs = [ksub.maximize(oracle, ksub.Cardinality(2), seed=s).order for s in range(30)]
        assert {tuple(order) for order in runs if order[0] == 0} == {(0, 1)}


@pytest.mark.parametrize(("kind", "algorithm"), list(product(KINDS, [*GREEDY_KINDS, "random"])))
def test_sampled_runs_agree_with_the_exact_expectation(kind, algorithm):
    f, constraint, *_ = case(kind, 6, 3, 3)
    rng = np.random.default_rng(0)
    runs = 2 if algorithm == "greedy" else 400
    values = [ksub.maximize(f, constraint, algorithm, seed=rng).value for _ in range(runs)]
    mean = ksub.expected_value(f, constraint, algorithm)
    assert np.mean(values) == pytest.approx(mean, abs=4 * np.std(values) / runs**0.5 + 0.01)


def test_the_first_element_is_uniform_over_the_base():
    f = ksub.Modular([[w, 0] for w in (9, 8, 1, 7, 6, 5, 1)])
    matroid = ksub.PartitionMatroid("aaabbbb", {"a": 1, "b": 3})
    first = np.bincount([ksub.maximize(f, matroid, seed=s).order[0] for s in range(2000)])
    assert np.flatnonzero(first).tolist() == [0, 3, 4, 5]
    assert stats.chisquare(first[first > 0]).pvalue > 0.001


@pytest.mark.parametrize(("kind", "algorithm"), list(product(KINDS, ALGORITHMS)))
def test_queries_are_the_calls_that_the_oracle_gets(kind, algorithm):
    f, constraint, *_ = case(kind, 8, 3, 1)
    for lazy in {True, algorithm == "best"}:
        calls = []
        counted = ksub.Function(lambda x, calls=calls: calls.append(1) or f(x), 8, 3)
        assert ksub.maximize(counted, constraint, algorithm, seed=0, lazy=lazy).queries == len(
            calls
        )


def test_groups_may_be_a_list_or_an_array():
    f, groups = ksub.Modular(np.ones((9, 2))), [7, 2, 2, 0, 7, 7, 5, 0, 2]
    capacities = {0: 1, 2: 2, 5: 0, 7: 3}
    forms = (ksub.PartitionMatroid(g, capacities) for g in (groups, np.array(groups)))
    first, second = (ksub.maximize(f, matroid, seed=0).order for matroid in forms)
    assert first == second and sorted(first) == [0, 1, 2, 3, 4, 5]


def test_the_literal_count_is_the_papers():
    f, n, k = design_instance(), 5, 2
    assert ksub.maximize(f, ksub.Cardinality(3), lazy=False).queries == 1 + k * (5 + 4 + 3)
    branch = 1 + k * (4 + 3 + 2 + 1)
    assert ksub.maximize(f, ksub.Knapsack([1] * n, 2), lazy=False).queries == 1 + n * k * branch


def test_laziness_saves_a_black_box_nine_queries_in_ten():
    f = ksub.Cut(nx.barabasi_albert_graph(400, 3, seed=0), 3)
    for algorithm in "top2", "top2-greedy":
        lazy = ksub.maximize(
            ksub.Function(remembering(f), f.n, 3), ksub.Cardinality(40), algorithm, seed=0
        )
        assert 10 * lazy.queries < 3 * sum(range(361, 401))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
class TestEdgeCases:
    def test_nothing_can_be_selected(self, algorithm):
        f, empty = design_instance(), ksub.Modular(np.zeros((0, 2)))
        for oracle, constraint in [
            (empty, ksub.Cardinality(3)),
            (empty, ksub.Knapsack([], 1)),
            (empty, ksub.PartitionMatroid([], 1)),
            (ksub.Cut(nx.Graph(), 2), ksub.GraphicMatroid([])),
            (ksub.Function(lambda x: 0, 0, 2), ksub.Matroid(lambda s: True)),
            (ksub.Table(0), ksub.Cardinality(1)),
            (f, ksub.Cardinality(0)),
            (f, ksub.Knapsack([1e-300] * 5, 0)),
            (f, ksub.Knapsack([3] * 5, 2)),
            (f, ksub.GraphicMatroid([(1, 1)] * 5)),
        ]:
            result = ksub.maximize(oracle, constraint, algorithm, seed=0)
            assert (result.value, result.order, len(result.to_frame())) == (0, [], 0)
            assert ksub.optimum(oracle, constraint).value == 0
            assert ksub.optimum(oracle, constraint, time_limit=1).upper_bound == 0
            assert algorithm == "best" or ksub.expected_value(oracle, constraint, algorithm) == 0

    def test_everything_can_be_selected(self, algorithm):
        for f in design_instance(), ksub.Modular(np.zeros((5, 2))):
            for constraint in ksub.Cardinality(10**30), ksub.Knapsack([0] * 5, 0):
                assert ksub.maximize(f, constraint, algorithm, seed=0).labels.all()

    @pytest.mark.parametrize("scale", [2.0**-1000, 2.0**-300, 2.0**300, 2.0**1000])
    def test_the_scale_of_gains_and_costs_changes_nothing(self, algorithm, scale):
        rng = np.random.default_rng(0)
        edges, costs = np.triu(rng.integers(0, 9, (7, 7)), 1), rng.integers(1, 9, 7)
        plain, scaled = (ksub.Cut((edges + edges.T) * unit, 3) for unit in (1, scale))
        for usual, other in [
            (ksub.Cardinality(5), ksub.Cardinality(5)),
            (ksub.Knapsack(costs, 20), ksub.Knapsack(costs * scale, 20 * scale)),
            (ksub.Knapsack(costs, 20), ksub.Knapsack(costs / scale, 20 / scale)),
        ]:
            wanted = ksub.maximize(plain, usual, algorithm, seed=1)
            for f in scaled, ksub.Function(scaled, 7, 3):
                result = ksub.maximize(f, other, algorithm, seed=1)
                assert (result.order, result.value) == (wanted.order, wanted.value * scale)


@pytest.mark.parametrize(
    ("costs", "budget", "count"),
    [
        ([0.1] * 3, 0.3, 3),
        ([0.1, 0.1, 0.1 + 3e-7], 0.3, 2),
        ([1e-21] * 3, 3e-21, 3),
        ([10**15, 1], 10**15, 1),
        ([0.1] * 30, 3, 30),
        ([1 / 29 * (1 + 1e-9)] * 30, 1, 28),
        ([1e-300, 1e300, 1e300], 1.5e300, 2),
    ],
)
def test_algorithms_and_optimum_share_one_budget_test(costs, budget, count):
    f, knapsack = ksub.Modular([[1, 0]] * len(costs)), ksub.Knapsack(costs, budget)
    assert {len(ksub.maximize(f, knapsack, name, seed=0).order) for name in ALGORITHMS} == {count}
    assert ksub.optimum(f, knapsack).value == count


def test_a_value_at_the_empty_solution_is_carried_along():
    f, knapsack = design_instance(), ksub.Knapsack([2, 3, 4, 1, 5], 12)
    shifted = ksub.Function(lambda x: f(x) - 100, 5, 2)
    assert (
        ksub.maximize(shifted, knapsack, seed=0).value
        == ksub.maximize(f, knapsack, seed=0).value - 100
    )
    assert ksub.expected_value(shifted, knapsack) == pytest.approx(17.991546372 - 100)


@pytest.mark.parametrize("algorithm", [*GREEDY_KINDS, "best"])
@pytest.mark.parametrize("constraint", [ksub.Cardinality(3), ksub.Knapsack([1] * 4, 3)])
@pytest.mark.parametrize(
    ("fn", "broken"),
    [
        (lambda x: np.count_nonzero(x) ** 2, "orthant submodularity"),
        (lambda x: 5 * x.any() - np.count_nonzero(x), "pairwise monotonicity"),
    ],
)
def test_a_run_that_sees_a_violation_warns_and_claims_nothing(fn, broken, constraint, algorithm):
    f = ksub.Function(fn, 4, 2, k_submodular=True)
    with pytest.warns(ksub.NotKSubmodularWarning, match=f"element .* {broken}"):
        assert ksub.maximize(f, constraint, algorithm).guarantee is None


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_rounding_is_no_violation(precision):
    weights = np.random.default_rng(0).random(30).astype(precision)
    f = ksub.Function(
        lambda x: (weights * np.array([0, 1, -1], precision)[x]).sum(), 30, 2, k_submodular=True
    )
    assert ksub.maximize(f, ksub.Cardinality(30), seed=0, lazy=False).guarantee == 2**0.5 - 1


@pytest.mark.parametrize("kind", KINDS)
def test_guarantees_hold_against_brute_force(kind):
    for seed in range(6):
        f, constraint, value, feasible, _ = case(kind, 5, 2, seed)
        best = reference.brute_force(value, feasible, 5, 2)
        for algorithm in GREEDY_KINDS:
            promised = max(ksub.maximize(f, constraint, algorithm).guarantees.values())
            assert ksub.expected_value(f, constraint, algorithm) >= promised * best


@pytest.mark.parametrize("kind", KINDS)
def test_python_and_the_compiler_agree(kind, monkeypatch):
    f, constraint, *_ = case(kind, 12, 3, 0)
    runs = []
    for patience in np.inf, 0:
        monkeypatch.setattr(jit, "PATIENCE", patience)
        results = [ksub.maximize(f, constraint, name, seed=0) for name in ALGORITHMS]
        runs.append([(r.order, r.labels.tolist(), r.value, r.queries) for r in results])
    assert runs[0] == runs[1]


@pytest.mark.parametrize("algorithm", GREEDY_KINDS)
def test_lazy_and_literal_runs_agree_on_weights_in_tenths(algorithm):
    rng = np.random.default_rng(0)
    for seed in range(60):
        w = np.triu(rng.integers(0, 4, (7, 7)) / 10, 1)
        f = ksub.Cut(w + w.T, 2) + ksub.Coverage(rng.random((2, 7, 5)) < 0.3, w[0, :5] + 0.1)
        constraint = (
            ksub.Cardinality(5) if seed % 4 else ksub.Knapsack(rng.integers(4, size=7) / 10, 0.6)
        )
        for oracle in f, ksub.Function(remembering(f), 7, 2):
            lazy, literal = (
                ksub.maximize(oracle, constraint, algorithm, seed=seed, lazy=x) for x in (1, 0)
            )
            assert (lazy.order, lazy.labels.tolist()) == (literal.order, literal.labels.tolist())


def test_single_precision_is_recognized_in_a_python_float():
    w = np.random.default_rng(0).random((30, 2)).astype(np.float32)
    f = ksub.Function(lambda x: w[x > 0, x[x > 0] - 1].sum().item(), 30, 2, k_submodular=True)
    assert ksub.maximize(f, ksub.Cardinality(20), seed=0).guarantee == 2**0.5 - 1
    counts = ksub.Table([[0, 0, 0], [9e6, 9e6 + 1, 9e6], [0, 0, 0]])  # these have no rounding
    assert ksub.find_violation(counts)


# From the first release: the value, the queries and the last three elements, at seed 1.
RELEASED = [
    (11657.0, 21880, 48, 384, 484),
    (11984.0, 10753, 1497, 575, 767),
    (12917.0, 10774, 1497, 575, 767),
    (9369.0, 1, 205, 102, 1279),
    (10797.5, 21298, 805, 437, 383),
    (10931.0, 9697, 331, 342, 349),
    (11883.5, 9655, 117, 149, 184),
    (8278.5, 1, 765, 1241, 573),
    (7617.5, 21226, 1459, 757, 390),
    (7677.0, 7159, 83, 155, 456),
    (8148.0, 7078, 83, 155, 456),
    (5532.0, 1, 345, 691, 214),
    (602.5, 21250, 333, 472, 633),
    (602.5, 20998, 333, 472, 570),
    (602.5, 20998, 333, 472, 570),
    (73.0, 1, 371, 1106, 923),
]


def seeded_runs():
    rng, n = np.random.default_rng(0), 1500
    edges = np.triu(rng.integers(1, 5, (n, n)) * (rng.random((n, n)) < 0.005), 1)
    f = ksub.Cut(edges + edges.T, 3)
    for constraint in [
        ksub.Cardinality(n),
        ksub.PartitionMatroid(rng.integers(2, size=n), 600),
        ksub.GraphicMatroid(rng.integers(700, size=(n, 2))),
        ksub.Knapsack(rng.integers(1, 9, n), 40),
    ]:
        for algorithm in ALGORITHMS[:4]:
            result = ksub.maximize(f, constraint, algorithm, seed=1)
            yield result.value, result.queries, *result.order[-3:]


def test_seeded_results_stay_as_released():
    assert list(seeded_runs()) == RELEASED


@pytest.mark.parametrize(
    ("constraint", "top2", "top2_greedy"),
    [
        (ksub.Cardinality(3), 0.425, 0.5),
        (ksub.PartitionMatroid("aaaaa", 3), 0.425, 0.5),
        (ksub.Cardinality(5), 0.5, 0.5),
        (ksub.PartitionMatroid("aabbb", 1), 0.42, 0.414),
        (ksub.Knapsack([2, 3, 4, 1, 5], 12), 0.5, 0.5),
    ],
)
def test_a_run_reports_all_that_is_proved_for_it(constraint, top2, top2_greedy):
    def highest(f, algorithm):
        return round(max(ksub.maximize(f, constraint, algorithm).guarantees.values(), default=0), 3)

    f, monotone = (
        design_instance(),
        ksub.Coverage(np.ones((2, 5, 1))) + ksub.Modular(np.ones((5, 2))),
    )
    best = max(top2, top2_greedy)
    assert [highest(f, name) for name in ALGORITHMS] == [top2, top2_greedy, 0.333, 0, best]
    assert highest(monotone, "greedy") == highest(monotone, "best") == 0.5
    assert highest(ksub.Function(monotone, 5, 2, k_submodular=True), "greedy") == 0.333


@pytest.mark.parametrize("algorithm", ["top2", "best"])
def test_seventeen_fortieths_is_listed_and_leaves_the_general_guarantee(algorithm):
    f, three = design_instance(), ksub.Cardinality(3)
    result = ksub.maximize(f, three, algorithm)
    assert result.guarantee == 2**0.5 - 1 and 17 / 40 in result.guarantees.values()
    for other in ksub.PartitionMatroid("aabbb", 1), ksub.Knapsack([2, 3, 4, 1, 5], 12):
        assert 17 / 40 not in ksub.maximize(f, other, algorithm).guarantees.values()
    assert ksub.maximize(f, three, algorithm, rule=lambda z: 1).guarantees == {}
