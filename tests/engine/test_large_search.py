"""The shortcuts of local search on a large problem, held against the search without them."""

import numpy as np
import pytest

import ksub
from benchmarks import growth
from ksub.engine import local_search, swaps
from ksub.engine.gains import set_labels, start_incremental
from ksub.engine.oracles import objective_of


def problem(objective, constraint, n):
    rng = np.random.default_rng(0)
    return growth.OBJECTIVES[objective](n, rng), growth.CONSTRAINTS[constraint](n, rng)


def set_large(monkeypatch, size):
    for module in local_search, swaps:
        monkeypatch.setattr(module, "LARGE", size)


def test_the_gains_without_an_element_are_those_after_unselecting_it():
    rng = np.random.default_rng(0)
    f = growth.cut(20, rng) + growth.coverage(20, rng) + growth.modular(20, rng)
    run, labels = start_incremental(objective_of(f)), rng.integers(4, size=20)
    set_labels(run, chosen := np.flatnonzero(labels), labels[chosen])
    for e in chosen:
        run.add_gains_without(e, sums := np.zeros(3))
        assert sums.tolist() == f.gains(ksub.paper.put(labels, e, 0), [e])[0].tolist()


@pytest.mark.parametrize(("objective", "constraint"), growth.PROBLEMS[:5])
def test_the_shortcuts_keep_the_value(objective, constraint, monkeypatch):
    f, constraint = problem(objective, constraint, n := swaps.LARGE + 1000)
    quick = ksub.maximize(f, constraint, "best", seed=0)
    set_large(monkeypatch, n)
    thorough = ksub.maximize(f, constraint, "best", seed=0)
    assert constraint.allows(quick.labels) and quick.value == f(quick.labels)
    assert quick.value >= 0.999 * thorough.value
    assert quick.value > ksub.maximize(f, constraint, "greedy").value


@pytest.mark.parametrize("objective", ["coverage", "modular"])
@pytest.mark.parametrize("constraint", ["cardinality", "two label knapsacks"])
def test_a_descent_that_never_stalls_leaves_no_swap(objective, constraint, monkeypatch):
    """So the trees pass over no candidate that fits and gains."""
    set_large(monkeypatch, 0)
    monkeypatch.setattr(local_search, "STALLED", 0)
    f, constraint = problem(objective, constraint, 1200)
    labels = ksub.maximize(f, constraint, "best", seed=0).labels
    assert np.count_nonzero(labels) > 100  # fewer get no trees
    for e in np.flatnonzero(labels)[::10]:
        gains = f.gains(rest := ksub.paper.put(labels, e, 0))
        better = np.argwhere((gains > gains[e, labels[e] - 1]) & (rest == 0)[:, None])
        assert not any(constraint.allows(ksub.paper.put(rest, x, i + 1)) for x, i in better)
