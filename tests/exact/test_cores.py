"""Reduced costs, and the search in cores, against brute force and a known trap."""

import functools
import itertools
import json
import operator
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import program_steps
from scipy.optimize import linprog

import ksub
from ksub.constraints import checked_constraint
from ksub.engine import soft_limits
from ksub.engine.oracles import accelerated, objective_of
from ksub.engine.search import Search
from ksub.exact import core_search, cores, highs
from ksub.exact.core_search import search_cores
from ksub.exact.program import Program
from ksub.runtime.progress import clock

N, K = 7, 3
POINTS = np.array(list(itertools.product(range(K + 1), repeat=N)))


def at_points(table):
    """Return each element's entry of an (n, k) table at every point, and 0 if it has no label."""
    return np.c_[np.zeros(N, table.dtype), table][np.arange(N), POINTS]


def case(seed):
    """Return a problem, and the values of all solutions, with -inf for an infeasible one."""
    rng = np.random.default_rng(seed)
    worth = rng.integers(0, 30, (N, K)) + 1000 * (seed % 2)
    worth = (worth * [1, 1, -1 if seed % 5 == 0 else 1]).clip(-worth.min()) * (0.1, 1)[seed % 3 > 0]
    sizes, budgets, rows = (
        rng.integers(1, 9, (N, K)),
        rng.integers(6, 14, K),
        rng.integers(9, size=(3, N)),
    )
    spent = np.stack([(at_points(sizes) * (i + 1 == POINTS)).sum(axis=1) for i in range(K)], 1)
    constraint, fits = [
        (ksub.LabelKnapsack(sizes, budgets.tolist()), (spent <= budgets).all(axis=1)),
        (
            ksub.LabelKnapsack(sizes, 15) & ksub.Cardinality(4),
            (spent.sum(axis=1) <= 15) & ((POINTS > 0).sum(axis=1) <= 4),
        ),
        (
            functools.reduce(operator.and_, (ksub.Knapsack(row, 14) for row in rows)),
            ((POINTS > 0) @ rows.T <= 14).all(axis=1),
        ),
    ][seed // 2 % 3]
    f = ksub.Modular(worth)
    return f, checked_constraint(constraint, f), np.where(fits, at_points(worth).sum(1), -np.inf)


@pytest.mark.parametrize("seed", range(18))
def test_no_solution_exceeds_the_bound_less_its_losses(seed):
    f, constraint, values = case(seed)
    losses = cores.losses(Program(objective_of(f), constraint), lambda: np.inf)
    lost = losses.loss[np.arange(N), POINTS].sum(axis=1)
    assert (values <= losses.bound - lost + 1e-9)[np.isfinite(lost)].all()
    assert values[np.isfinite(lost)].max() == pytest.approx(values.max())
    second, best = values[values < values.max() - 1e-9].max(), losses.tidy(POINTS[values.argmax()])
    assert losses.open_above(second)[np.arange(N), best].all()


@pytest.mark.parametrize("seed", range(18))
def test_the_proof_within_the_gap_finds_the_optimum_from_any_start(seed, monkeypatch):
    monkeypatch.setattr(cores, "FEW_CHOICES", 1)  # so that it begins anew
    f, constraint, values = case(seed)
    second = np.where(values < values.max() - 1e-9, values, -np.inf).argmax()
    for start in POINTS[0], POINTS[second], POINTS[values.argmax()]:
        *_, (labels, bound, meets) = program_steps(f, constraint, start, with_losses=True)
        assert meets and f(labels) == pytest.approx(values.max()) == pytest.approx(bound, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_the_search_alone_finds_the_optimum(seed):
    f, constraint, values = case(seed)
    program, search = Program(objective_of(f), constraint), Search(accelerated(f), constraint)
    losses = cores.losses(program, lambda: np.inf)
    list(itertools.islice(search_cores(program, losses, search, lambda: 10.0), 4))
    assert constraint.allows(search.labels) and search.value == pytest.approx(values.max())


def test_the_walk_crosses_infeasible_solutions_to_the_optimum():
    rng = np.random.default_rng(0)
    sizes, profits = rng.integers(1, 100, (14, 5)) * 1.0, rng.integers(50, 100, 14) * 1.0
    subsets, limits = np.array(list(itertools.product([0, 1], repeat=14))), sizes.sum(axis=0) // 2
    is_taken, element = np.tile([0, 1], 14), np.arange(14).repeat(2)
    use = sizes[element] * is_taken[:, None]
    choices = soft_limits.Choices(element, profits[element] * is_taken, use, np.full(5, 0.5))
    turns = itertools.count(20, -1)
    best = soft_limits.walk(choices, np.arange(1, 28, 2), limits, 10.0, rng, lambda: next(turns))
    assert (is_taken[best] @ sizes <= limits).all()
    assert is_taken[best] @ profits == (subsets @ profits)[(subsets @ sizes <= limits).all(1)].max()


def test_the_walk_ignores_a_limit_that_none_of_its_choices_uses():
    f = ksub.Modular([[1, 5], [1, 4], [1, 3]])
    constraint = checked_constraint(ksub.LabelKnapsack([2, 2, 2], [2, 5]), f)
    program, search = Program(objective_of(f), constraint), Search(accelerated(f), constraint)
    losses = cores.losses(program, lambda: np.inf)
    without_label_1, turns = np.tile([True, False, True], (3, 1)), itertools.count(2, -1)
    rng = np.random.default_rng(0)
    core_search._walk(program, losses, without_label_1, search, rng, lambda: next(turns))
    assert search.labels.tolist() == [2, 2, 0]


def test_a_slow_relaxation_is_not_cut_off(monkeypatch):
    """The clock is ours: the relaxation takes 60 of the 100 seconds, and no other bound is near."""

    def slow(program, time_left):
        now.append(now[-1] + 60)
        return solve(program, time_left) if time_left() > 0 else None

    module, now, solve = sys.modules["ksub.exact.optimum"], [clock()], cores.losses
    monkeypatch.setattr(module, "clock", lambda: now[-1])
    monkeypatch.setattr(cores, "losses", slow)
    monkeypatch.setattr(module._BoundedSearch, "_prove", lambda _: None)
    monkeypatch.setattr(module._BoundedSearch, "_closes_during", lambda *_: True)
    rng = np.random.default_rng(0)
    profits, rows = rng.integers(1, 100, (200, 2)), rng.integers(1, 100, (5, 200))
    knapsacks = functools.reduce(operator.and_, (ksub.Knapsack(row, 1000) for row in rows))
    found = ksub.optimum(ksub.Modular(profits), knapsacks, time_limit=100)
    relaxed = linprog(-profits.max(axis=1), rows, [1000] * 5, bounds=(0, 1))
    assert found.upper_bound == int(-relaxed.fun)


@pytest.mark.parametrize("scale", [10**6, 10**8, 10**10, 10**13])
def test_one_large_item_fits_beside_many_small_ones(scale):
    large = np.r_[np.full(150, scale // 2 + 10_000), np.zeros(50, int)]
    profits, costs = large + np.random.default_rng(0).integers(1, 101, (2, 200))
    profits = np.where(large, profits % 10**9 + 10**6, profits)
    found = ksub.optimum(ksub.Modular(np.c_[profits, 0 * profits]), ksub.Knapsack(costs, scale))
    assert found.proven and found.value == profits[:150].max() + profits[150:].sum()


def test_the_assignment_on_which_highs_calls_a_wrong_cost_optimal():
    """With restarts, HiGHS 1.16.1 proves the cost 23,813 here."""
    data = json.loads(Path(__file__).with_name("restart_trap.json").read_bytes())
    costs, sizes = np.transpose(data["costs"]), np.transpose(data["sizes"])
    n, top = len(costs), 10 * costs.max()
    found = ksub.optimum(ksub.Modular(top - costs), ksub.LabelKnapsack(sizes, data["budgets"]))
    assert found.proven and n * top - found.value == 23_812


@pytest.mark.parametrize("quick_entries", [0, np.inf])
@pytest.mark.parametrize("kind", ["modular", "cut"])
def test_no_proof_allows_a_restart(kind, quick_entries, monkeypatch):
    def noting(model, time_left):
        seen.append(model["options"]["mip_allow_restart"])
        return highs.NOTHING

    f, constraint, seen = *case(0)[:2], []
    f += ksub.Cut(np.ones((N, N)), K) if kind == "cut" else f
    monkeypatch.setattr(highs, "QUICK_ENTRIES", quick_entries)
    monkeypatch.setattr(highs, "solve", noting)
    program_steps(f, constraint, POINTS[0])
    assert seen == [False]
