"""`optimum`, with and without a time limit."""

import networkx as nx
import numpy as np
import pytest
import reference
from helpers import program_steps, remembering
from reference import KINDS, case, support

import ksub
from ksub.engine.oracles import objective_of
from ksub.engine.problem import problem_for
from ksub.exact import bounds, chain, expectation, highs
from ksub.runtime import jit, progress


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
            *_, (labels, bound, optimal) = program_steps(f, constraint, np.zeros(5))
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
    f = ksub.Function(cut, cut.n, 3, k_submodular=True) if boxed else cut
    found = ksub.optimum(f, ksub.Cardinality(20), time_limit=seconds)
    assert np.count_nonzero(found.labels) <= 20 and cut(found.labels) == found.value
    degrees = sorted(d for _, d in nx.les_miserables_graph().degree(weight="weight"))
    assert found.value <= 519.5 <= found.upper_bound <= sum(degrees[-20:]) / 2
    assert found.proven == (found.value == found.upper_bound)


def test_a_small_black_box_is_enumerated_even_if_its_bound_seems_met():
    table = np.zeros((3, 3, 3))
    table[2, 2, 2] = 1
    assert ksub.optimum(ksub.Table(table), ksub.Cardinality(3), time_limit=30).value == 1


def partners(x):
    """The last two elements are worth 100 more together, which no singleton gain shows."""
    chosen = x > 0
    return 3 * chosen[:-2].sum() + 2 * chosen[-2:].sum() + 100 * chosen[-2:].all()


def test_a_black_box_that_nobody_vouches_for_is_enumerated_or_has_no_bound():
    found = ksub.optimum(ksub.Function(partners, 3000, 2), ksub.Cardinality(2), time_limit=30)
    assert (found.upper_bound, found.proven) == (np.inf, False)
    found = ksub.optimum(ksub.Function(partners, 40, 2), ksub.Cardinality(2), time_limit=30)
    assert (found.value, found.proven) == (104, True)


def test_a_disproved_black_box_gets_no_bound():
    f = ksub.Function(lambda x: np.count_nonzero(x) ** 2, 40, 2, k_submodular=True)
    with pytest.warns(ksub.NotKSubmodularWarning):
        found = ksub.optimum(f, ksub.Cardinality(30), time_limit=30)
    assert (found.value, found.upper_bound, found.proven) == (900, np.inf, False)


@pytest.mark.parametrize("constraint", [ksub.Cardinality(30), ksub.Knapsack([1] * 300, 30)])
def test_too_much_work_is_refused_with_the_alternative(constraint, monkeypatch):
    for module in chain, expectation:
        monkeypatch.setattr(module, "CHAIN_LIMIT", 100_000)
    f = ksub.Cut(nx.cycle_graph(300), 3)
    with pytest.raises(ValueError, match="666,666 feasible solutions.*time_limit"):
        ksub.optimum(ksub.Function(remembering(f), 300, 3), constraint)
    for algorithm in "top2", "top2-greedy", "random", "best":
        with pytest.raises(ValueError, match="sample instead"):
            ksub.expected_value(f, constraint, algorithm)


class AtMostOneOfEachPair(ksub.Constraint):
    def __init__(self, tick):
        self.tick = tick

    def allows(self, labels):
        self.tick()
        return not np.reshape(labels, (-1, 2)).all(axis=1).any()


@pytest.mark.parametrize("n", [300, 3000])
@pytest.mark.parametrize("as_matroid", [False, True])
def test_a_users_test_is_not_asked_past_the_limit(monkeypatch, n, as_matroid):
    now = [0.0]  # a clock on which only the test takes time: 100 calls to the second

    def tick():
        now[0] += 0.01

    own = AtMostOneOfEachPair(tick)
    matroid = ksub.Matroid(lambda chosen: own.allows(np.bincount(np.int64(chosen), minlength=n)))
    monkeypatch.setattr(progress, "time", type("Time", (), {"monotonic": lambda: now[0]}))
    monkeypatch.setattr(jit, "PATIENCE", 0)
    found = ksub.optimum(
        ksub.Cut(nx.cycle_graph(n), 2), matroid if as_matroid else own, time_limit=1
    )
    assert now[0] < 1.1 and 10 <= found.value <= n / 2 <= found.upper_bound


def test_time_that_suffices_is_used_to_enumerate():
    labels = np.indices((3,) * 10)
    f = ksub.Table(np.where(labels.sum(0) == 20, 100, (labels == 1).sum(0)))
    assert ksub.optimum(f, ksub.Cardinality(10), time_limit=600).value == 100


@pytest.mark.parametrize("weights", [[0.1], [1 / 3], [0.1, 0.2], [0.7, 0.7]])
def test_fractions_are_proven_too(weights):
    found = ksub.optimum(
        ksub.Coverage(np.ones((2, 16, len(weights))), weights), ksub.Cardinality(15)
    )
    assert found.proven and found.value == sum(weights)
