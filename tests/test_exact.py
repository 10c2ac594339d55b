from fractions import Fraction
from itertools import permutations, product

import networkx as nx
import numpy as np
import pytest
import reference
from reference import KINDS, case, put, support

import ksub
from ksub.engine.oracles import objective_of
from ksub.engine.problem import problem_for
from ksub.engine.run import OracleRun
from ksub.exact import bounds, chain, expectation, highs, mip
from ksub.exact.enumeration import tabulate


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


@pytest.mark.parametrize("kind", KINDS)
def test_enumeration_program_and_bounds_against_brute_force(kind):
    for seed in range(8):
        f, constraint, value, feasible, _ = case(kind, 5, 2 + seed % 2, seed)
        best = reference.brute_force(value, feasible, 5, f.k)
        for limit in None, 30:
            found = ksub.optimum(f, constraint, time_limit=limit)
            assert (found.value, found.upper_bound, found.proven) == (best, best, True)
            assert feasible(support(found.labels)) and value(tuple(found.labels)) == best
        assert bounds.singleton_bound(problem_for(f, constraint)) >= best - 1e-9
        assert (
            min(bounds.lagrangian_bounds(objective_of(f), constraint, 0.9 * float(best)))
            >= best - 1e-9
        )
        if kind in ("cardinality", "partition", "knapsack"):
            *_, (labels, bound, optimal) = mip.solve(
                objective_of(f), constraint, np.zeros(5), lambda: np.inf
            )
            assert optimal and feasible(support(labels)) and f(labels) == best
            assert bound == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("scale", [1e-200, 1e-9, 1e200])
def test_the_program_works_at_any_scale(scale):
    edges = nx.to_numpy_array(nx.karate_club_graph(), weight=None)
    found = ksub.optimum(ksub.Cut(edges * scale, 2), ksub.Knapsack([scale] * 34, 10 * scale))
    assert found.proven and found.value / scale == pytest.approx(41.5)


def test_an_element_that_cannot_fit_does_not_drown_the_others():
    weights = [[1e30, 0], *[[w, 0] for w in range(1, 30)]]
    found = ksub.optimum(ksub.Modular(weights), ksub.Knapsack([99] + [1] * 29, 10))
    assert found.value == sum(range(20, 30))


def test_the_child_process_gives_the_same_optimum(monkeypatch):
    monkeypatch.setattr(highs, "QUICK_ENTRIES", 0)
    f = ksub.Cut(nx.karate_club_graph(), 2, weight=None)
    assert ksub.optimum(f, ksub.Cardinality(10)).value == 41.5


@pytest.mark.parametrize("seconds", [0, 0.5])
@pytest.mark.parametrize("boxed", [False, True])
def test_a_time_limit_gives_a_feasible_solution_and_a_valid_bound(seconds, boxed):
    cut = ksub.Cut(nx.les_miserables_graph(), 3)
    f = ksub.Function(cut, cut.n, 3) if boxed else cut
    found = ksub.optimum(f, ksub.Cardinality(20), time_limit=seconds)
    assert np.count_nonzero(found.labels) <= 20 and cut(found.labels) == found.value
    degrees = sorted(d for _, d in nx.les_miserables_graph().degree(weight="weight"))
    assert found.value <= 519.5 <= found.upper_bound <= sum(degrees[-20:]) / 2
    assert found.proven == (found.value == found.upper_bound)


def test_a_small_black_box_is_enumerated_even_if_its_bound_seems_met():
    table = np.zeros((3, 3, 3))
    table[2, 2, 2] = 1
    assert ksub.optimum(ksub.Table(table), ksub.Cardinality(3), time_limit=30).value == 1


def test_a_disproved_black_box_gets_no_bound():
    f = ksub.Function(lambda x: np.count_nonzero(x) ** 2, 40, 2)
    with pytest.warns(ksub.NotKSubmodularWarning):
        found = ksub.optimum(f, ksub.Cardinality(30), time_limit=30)
    assert (found.value, found.upper_bound, found.proven) == (900, np.inf, False)


@pytest.mark.parametrize("constraint", [ksub.Cardinality(30), ksub.Knapsack([1] * 300, 30)])
def test_too_much_work_is_refused_with_the_alternative(constraint, monkeypatch):
    for module in chain, expectation:
        monkeypatch.setattr(module, "CHAIN_LIMIT", 100_000)
    f = ksub.Cut(nx.cycle_graph(300), 3)
    with pytest.raises(ValueError, match="666,666 feasible solutions.*time_limit"):
        ksub.optimum(ksub.Function(f, 300, 3), constraint)
    for algorithm in "top2", "top2-greedy", "random", "best":
        with pytest.raises(ValueError, match="sample instead"):
            ksub.expected_value(f, constraint, algorithm)


def check_witness(f, witness):
    pairs = zip(witness.points, witness.labels, strict=True)
    a, b = (f(put(tuple(x), witness.element, i)) - f(x) for x, i in pairs)
    x, y = witness.points
    assert (a, b) == pytest.approx(witness.gains) and y[witness.element] == 0
    if witness.kind == "pairwise monotonicity":
        assert a + b < 0 and np.array_equal(x, y)
    else:
        assert b > a and np.all((x == 0) | (x == y))
    assert witness.kind in str(witness) and str(witness).endswith(".")


def test_find_violation_agrees_with_the_reference_and_its_witness_is_true():
    rng, verdicts = np.random.default_rng(0), set()
    for n, k in [(1, 2), (2, 3), (3, 2), (3, 3)] * 25:
        table = tabulate(reference.objective(n, k, rng)[0])
        table[tuple(rng.integers(k + 1, size=n))] += rng.integers(-2, 3)
        witness = ksub.find_violation(ksub.Table(table))
        assert (witness is None) == reference.is_k_submodular(table.__getitem__, n, k)
        verdicts.add(witness and witness.kind)
        if witness:
            check_witness(ksub.Table(table), witness)
    assert len(verdicts) == 3


def test_find_violation_says_when_it_samples():
    graph = nx.karate_club_graph()
    with pytest.warns(UserWarning, match="sampling.*no proof"):
        assert ksub.find_violation(ksub.Cut(graph, 3)) is None
    naive = ksub.Function(lambda x: sum(x[u] != x[v] for u, v in graph.edges), 34, 3)
    with pytest.warns(UserWarning, match="sampling"):
        check_witness(naive, ksub.find_violation(naive))


def test_the_witness_of_a_run_is_true():
    f = ksub.Function(lambda x: min(np.count_nonzero(x), 2) + 3 * (np.count_nonzero(x) > 3), 6, 2)
    run = OracleRun(f)
    for e in range(4):
        run.ask(5)
        run.assign(e, 1)
    check_witness(f, run.violation)
