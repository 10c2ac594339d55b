"""`proven` is never said of a solution that can be beaten, wherever the search stops.

A search that runs to its end finds the optimum of a small instance, and so hides a false bound.
These tests therefore start from the second best solution, or cut the search short.
"""

import math
from fractions import Fraction
from types import SimpleNamespace

import highspy
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import Own, program_steps, solutions

import ksub
from ksub.adapters.graph import as_graph
from ksub.command.answer import solve
from ksub.engine.oracles import objective_of
from ksub.exact import bounds, highs
from ksub.exact import optimum as search
from ksub.exact.program import indicator
from ksub.experiments import compare
from ksub.oracles import View
from ksub_companion import tables

N, ONE = 5, ksub.Cardinality(1)


def certificate(f, constraint, labels, fixed=None):
    return search.quick_certificate(f, constraint, SimpleNamespace(labels=labels), fixed)


def one_label(*weights):
    return ksub.Modular([[weight, 0] for weight in weights])


def objectives(rng):
    """Each of the three compiled terms has the finest values once."""
    edges = np.triu(rng.integers(4, size=(N, N)), 1)
    cut, modular = ksub.Cut(edges + edges.T, 2), ksub.Modular(rng.integers(9, size=(N, 2)))
    covers = rng.random((2, N, 6)) < 0.4
    coverage = ksub.Coverage(covers, rng.integers(1, 9, 6) / 8)
    fine = ksub.Modular(rng.integers(40, size=(N, 2)) / 16, label_names="ab")
    entropy = ksub.Entropy(rng.integers(9, size=(N, 2, 8)))
    offset = ksub.Function(lambda x: 7 + coverage(x), N, 2)
    return [cut, coverage + modular, fine + cut, entropy, entropy + modular, offset]


class WithAWrongRank(Own):
    def rank(self, n):
        return 1


def constraints(rng):
    costs = rng.integers(5, size=(N, 2))
    return [
        ONE,
        ksub.Cardinality(N),
        ksub.PartitionMatroid("aabbb", 1),
        ksub.GraphicMatroid([(0, 1), (1, 2), (2, 0), (2, 3), (3, 0)]),
        ksub.Knapsack(costs[:, 0], 5),
        ksub.LabelBudgets([1, 2]),
        ksub.LabelKnapsack(costs, 5),
        ksub.LabelKnapsack(costs, [4, 5]) & ksub.Cardinality(3),
        WithAWrongRank(lambda x: not x[0] or np.count_nonzero(x) == 1),
    ]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("fixed", [None, {0: 1}])
def test_the_second_best_solution_is_never_proven(seed, fixed):
    rng = np.random.default_rng(seed)
    for f in objectives(rng):
        values = {x: f(x) for x in solutions(f) if not fixed or x[0] == 1}
        for constraint in constraints(rng):
            feasible = {x: value for x, value in values.items() if constraint.allows(x)}
            best = max(feasible.values())
            worse = [x for x, value in feasible.items() if value < best - 1e-9]
            for start in sorted(worse, key=values.get)[-1:]:
                found = certificate(f, constraint, start, fixed)
                assert found.upper_bound >= best - 1e-12, (f, constraint)
                assert not found.proven or found.value >= best - 1e-12, (f, constraint)


@pytest.mark.parametrize(
    ("less", "more"), [(1, 2), (1, 1 + 1e-12), (2**50, 2**50 + 1), (1e-21, 3e-21), (0.25, 0.5)]
)
def test_a_small_difference_is_no_tie(less, more):
    bounded = search._BoundedSearch(one_label(less, more), ONE, math.inf)
    bounded.tighten(more, rounded=False)
    for labels, proven in ([1, 0], False), ([0, 1], True):
        bounded.consider(np.array(labels))
        assert (bounded.outcome().proven, bounded.outcome().upper_bound) == (proven, more)


def test_a_bound_that_rounding_has_lowered_is_not_rounded_down_further():
    (bounded := search._BoundedSearch(one_label(1, 3), ONE, math.inf)).tighten(math.nextafter(3, 0))
    assert bounded.bound == 3


def test_the_bounds_that_need_no_query_hold_in_a_sum_and_with_fixed_elements():
    worth, only_first = [[9, 1], [8, 1], [7, 1]], ksub.LabelBudgets([2, 0])
    compiled = search.accelerated(ksub.Modular(worth))
    assert (
        bounds.ceiling(
            View(compiled, np.array([1, 2, 0]), np.array([1, 0])), ksub.LabelBudgets([0, 2])
        )
        >= 17
    )
    rest = search.Reduction(View(compiled, np.arange(3), np.arange(2)), only_first, {0: 1})
    assert rest.offset + bounds.ceiling(rest.f, rest.constraint) >= 17


def test_the_relaxations_of_a_cut_count_the_other_terms_and_labels():
    for k, extra in (2, 9), (3, 0):
        f = ksub.Cut(nx.complete_graph(6), k) + ksub.Modular(np.full((6, k), extra))
        best = f(np.arange(6) % k + 1)
        assert min(bounds.relaxations(objective_of(f), ksub.Cardinality(6), 0)) >= best - 1e-9


def harmful(labels):
    return np.count_nonzero(labels == 1) - 5 * np.count_nonzero(labels == 2)


@pytest.mark.parametrize(
    "find",
    [
        lambda c: certificate(
            ksub.Function(lambda x: sum(x > 0) ** 2, 40, 2, k_submodular=True),
            c,
            [1] * 9 + [0] * 31,
        ),
        lambda c: certificate(
            ksub.Function(harmful, 40, 2, k_submodular=True), c, [1] * 9 + [0] * 31
        ),
        lambda c: ksub.optimum(ksub.Function(harmful, 40, 2, k_submodular=True), c, time_limit=30),
    ],
)
def test_a_black_box_that_is_seen_to_break_the_assumption_is_not_proven(find):
    with pytest.warns(ksub.NotKSubmodularWarning):
        found = find(ksub.Cardinality(9))
    assert (found.proven, found.upper_bound) == (False, math.inf)


def test_an_element_that_a_user_refuses_by_itself_is_not_left_out_of_the_bound():
    needs_the_first = Own(lambda x: x[0] or not x[1])
    assert certificate(one_label(1, 9), needs_the_first, [1, 0]).upper_bound >= 10
    only_together = ksub.Matroid(lambda chosen: len(chosen) != 1)
    assert certificate(one_label(1, 9), only_together, [0, 0]).upper_bound >= 10


def test_a_solution_that_the_constraint_refuses_is_not_kept():
    assert certificate(one_label(1, 9), Own(lambda x: not x[1]), [0, 1]).value == 0


@pytest.mark.parametrize("seconds", [None, 30])
@pytest.mark.parametrize("fixed", [None, {0: 1}])
def test_an_interrupted_search_proves_nothing_false(seconds, fixed):
    f, three, cut_short = objectives(np.random.default_rng(0))[2], ksub.Cardinality(3), 0
    best = max(f(x) for x in solutions(f) if three.allows(x) and (not fixed or x[0] == 1))
    for patience in range(2, 130, 4):
        calls = iter(range(patience))

        def impatient(labels, calls=calls):
            if next(calls, None) is None:
                raise KeyboardInterrupt
            return f(labels)

        try:
            found = ksub.optimum(
                ksub.Function(impatient, N, 2), three, time_limit=seconds, fixed=fixed
            )
        except KeyboardInterrupt as interrupt:
            found, cut_short = interrupt.result, cut_short + 1
        assert found.upper_bound >= best and (found.value == best or not found.proven)
    assert cut_short > 5


@pytest.fixture
def no_enumeration(monkeypatch):
    monkeypatch.setattr(search, "QUICK_ENUMERATION", 1)


GAP = one_label(3, 3, 3), ksub.Knapsack([2, 2, 2], 3)  # the relaxations end above the optimum


def test_a_program_that_is_left_out_proves_nothing(monkeypatch, no_enumeration):
    monkeypatch.setattr(search, "ENTRIES_PER_SECOND", 0)
    found = ksub.optimum(*GAP, time_limit=0.2)
    assert found.upper_bound >= 4 and not found.proven


def answers(monkeypatch, f, constraint, start, *replies):
    """Return what `mip.solve` makes of these replies: labels, their bound, and `finished`."""

    def replying(model, time_left):
        labels, bound, finished = waiting.pop(0) if waiting else (None, math.inf, False)
        point = None if labels is None else indicator(np.array(labels), f.k)
        scale = model["gain"].max() / objective_of(f).singles.max()
        return highs.Answer(point, bound * scale, finished)

    waiting = list(replies)
    monkeypatch.setattr(highs, "solve", replying)
    return program_steps(f, constraint, start)


@pytest.mark.parametrize("finished", [True, False])
@pytest.mark.parametrize("weights", [(1, 2), (2**40, 2**40 + 1), (2**48, 2**48 + 1), (0.1, 0.1001)])
def test_a_solvers_bound_one_step_above_is_not_met(monkeypatch, weights, finished):
    f, first = one_label(*weights, *[0] * 200), [1] + [0] * 201  # more variables, more tolerance
    found = answers(monkeypatch, f, ONE, first, (first, weights[1], finished))
    assert not any(meets for *_, meets in found)


def test_the_solver_is_not_believed_beyond_its_precision(monkeypatch):
    [(_, bound, meets)] = answers(
        monkeypatch, one_label(2**50, 1), ONE, [1, 0], (None, 2**50, True)
    )
    assert not meets and bound > 2**50


def test_an_infeasible_answer_of_the_solver_is_not_kept(monkeypatch):
    found = answers(monkeypatch, *GAP, [0, 0, 0], ([1, 1, 0], 6, True))
    assert all(not labels.any() and not meets for labels, _, meets in found)


def test_a_bound_in_digits_needs_a_second_program(monkeypatch):
    wide, twice = ksub.Knapsack([2**30, 1], 2**30), [([1, 0], 1, True)] * 2
    found = answers(monkeypatch, one_label(1, 2), wide, [0, 0], ([1, 1], 3, True), *twice)
    assert [meets for *_, meets in found] == [False, False, True]


@pytest.mark.parametrize("in_a_child", [False, True])
def test_a_solver_that_is_stopped_gives_a_true_bound(monkeypatch, in_a_child):
    monkeypatch.setattr(highs, "QUICK_ENTRIES", 0 if in_a_child else math.inf)
    f, start = ksub.Cut(nx.gnp_random_graph(60, 0.5, seed=0), 3), np.eye(60, dtype=int)[0]
    reached = ksub.maximize(f, everything := ksub.Cardinality(60), "best", seed=0).value
    for seconds in -1, 0.3:
        deadline = search.clock() + seconds
        steps = program_steps(f, everything, start, lambda d=deadline: d - search.clock())
        assert all(bound >= reached and not meets for _, bound, meets in steps)


def test_a_solver_that_has_not_begun_gives_no_bound(monkeypatch):
    monkeypatch.setattr(highs, "_run_in_a_thread", lambda program: None)
    monkeypatch.setattr(
        highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kTimeLimit
    )
    [(_, bound, meets)] = program_steps(GAP[0], GAP[1], np.zeros(3, int), lambda: 1)
    assert (bound, meets) == (math.inf, False)


def test_the_tables_and_the_command_pass_on_that_nothing_is_proven():
    ring, said = as_graph(nx.cycle_graph(101)), []
    rows = compare({"ring": (ksub.Cut(ring, 2), ksub.Cardinality(101))}, ["random"], trials=2)
    assert not rows.proven.any()
    assert "share, at least" in tables.scores(pd.concat([rows.assign(proven=True), rows]))
    problem = {"objective": "cut", "k": 2, "constraint": "cardinality", "limit": 101}
    options = {"probability": None, "error": 0.1, "seed": 0, "time_limit": 0, "say": said.append}
    assert "share, at least" in solve(ring, None, **problem, **options).comparison
    assert "% of optimal" in " ".join(said) and "proven" not in " ".join(said)


def best_filling(weights, costs, budget):
    """Solve a knapsack with a cost for each label by dynamic programming, in exact arithmetic."""
    best = [Fraction(0)] * (budget + 1)
    for gains, sizes in zip(weights.tolist(), costs.tolist(), strict=True):
        options = list(zip(map(Fraction, gains), sizes, strict=True))
        best = [
            max([best[left], *(best[left - size] + gain for gain, size in options if size <= left)])
            for left in range(budget + 1)
        ]
    return float(best[-1])


WEIGHTS = {
    "whole": (lambda whole, noise: 1000 + whole, True),
    "tenths": (lambda whole, noise: 100 + whole / 10, True),
    "cents": (lambda whole, noise: (10**8 + whole) / 100, True),
    "sevenths": (lambda whole, noise: (20 + whole) * math.pi / 7, True),
    "huge cents": (lambda whole, noise: (10**12 + whole) / 100, False),
    "a tie-breaker": (lambda whole, noise: 5 + whole % 2 + 1e-10 * noise, False),
    "a whole tie-breaker": (lambda whole, noise: 5 + 1e-10 * whole, False),
}


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("time_limit", [None, 600])
def test_a_bound_keeps_the_solvers_slack_unless_the_weights_have_a_unit(kind, time_limit):
    make, has_unit = WEIGHTS[kind]
    for seed in range(3):
        rng = np.random.default_rng(seed)
        weights = make(rng.integers(100, size=(16, 2)), rng.random((16, 2)))
        costs = rng.integers(1, 30, (16, 2))
        knapsack = ksub.LabelKnapsack(costs, 80)
        found = ksub.optimum(ksub.Modular(weights), knapsack, time_limit=time_limit)
        best = best_filling(weights, costs, 80)
        assert best * (1 - 1e-15) <= found.upper_bound <= best * (1 + 1e-8)
        assert found.proven == has_unit
