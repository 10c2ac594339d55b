"""The integer program, on costs and values of every size."""

import numpy as np
import pytest

import ksub
from ksub.exact import highs

N = 14
SUBSETS = np.arange(2**N)[:, None] >> np.arange(N) & 1


def tight(rng, scale):
    """Return costs near `scale`, and a budget that one subset misses by a single unit."""
    costs = scale + rng.integers(scale // 10**5 + 9, size=N) * rng.integers(
        1, 10 ** rng.integers(1, 6)
    )
    return costs, int(costs[rng.random(N) < 0.5].sum()) - 1


@pytest.mark.parametrize("digits", [3, 6, 7, 8, 10, 12, 15])
def test_large_costs_against_brute_force(digits):
    for rng in map(np.random.default_rng, range(8)):
        costs, budget = tight(rng, 10**digits)
        worth = costs if digits < 12 and rng.random() < 0.5 else rng.integers(1, 100, N)
        found = ksub.optimum(ksub.Modular(np.c_[worth, 0 * worth]), ksub.Knapsack(costs, budget))
        best = (SUBSETS @ worth)[SUBSETS @ costs <= budget].max()
        assert found.proven and found.value == best and costs @ (found.labels > 0) <= budget


@pytest.mark.parametrize("value_unit", [1e-9, 1, 1e7, 1e15])
@pytest.mark.parametrize("cost_unit", [1e-9, 1, 1e7, 1e15])
def test_a_cut_plus_a_coverage_in_any_unit(cost_unit, value_unit):
    rng, n = np.random.default_rng(0), 7
    edges, costs = np.triu(rng.random((n, n)), 1) * value_unit, (1 + rng.random(n)) * cost_unit
    f = ksub.Cut(edges + edges.T, 2)
    f += ksub.Coverage(rng.random((2, n, 9)) < 0.3, rng.random(9) * value_unit)
    budget = costs[:4].sum() * (1 - 1e-8)
    points = np.indices((3,) * n).reshape(n, -1).T
    best = max(map(f, points[(points > 0) @ costs <= budget]))
    found = ksub.optimum(f, ksub.Knapsack(costs, budget))
    assert found.proven and found.value == pytest.approx(best, rel=1e-12, abs=0)


def test_a_status_alone_proves_nothing(monkeypatch):
    def careless(model, time_left):
        answer = solve({name: x for name, x in model.items() if name != "found"}, time_left)
        return answer if answer.point is None else answer._replace(point=0 * answer.point)

    solve = highs.solve
    monkeypatch.setattr(highs, "solve", careless)
    costs, budget = tight(np.random.default_rng(0), 1000)
    f = ksub.Modular(np.c_[costs, costs * 0])
    found = ksub.optimum(f, ksub.Knapsack(costs, budget))
    best = (SUBSETS @ costs)[SUBSETS @ costs <= budget].max()
    assert found.upper_bound >= best and (found.value == best or not found.proven)
