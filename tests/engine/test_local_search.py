"""Local search misses no move, and keeps its budget."""

import networkx as nx
import numpy as np
import pytest
from helpers import remembering
from reference import KINDS, case, put, support

import ksub
from ksub.engine import local_search, swaps
from ksub.rule import POLICIES


@pytest.mark.parametrize("kind", KINDS)
def test_best_is_a_local_optimum_and_never_below_the_others(kind):
    for seed in range(8):
        f, constraint, value, feasible, _ = case(kind, 10, 2 + seed % 2, seed)
        best = ksub.maximize(f, constraint, "best", seed=seed)
        x = tuple(best.labels.tolist())
        assert feasible(support(x)) and best.value == value(x) and best.guarantee == 2**0.5 - 1
        assert best.value >= ksub.maximize(f, constraint, "greedy").value
        assert best.value >= ksub.maximize(f, constraint, "top2", seed=seed).value
        boxed = ksub.maximize(
            ksub.Function(remembering(f), f.n, f.k), constraint, "best", seed=seed
        )
        assert np.array_equal(boxed.labels, best.labels)
        for y in [x, *(put(x, e, 0) for e in support(x))]:
            for e in (e for e in range(f.n) if not y[e] and feasible([*support(y), e])):
                assert max(value(put(y, e, i + 1)) for i in range(f.k)) <= best.value


def test_best_finds_the_perfect_cut_that_the_greedy_misses():
    f, everything = (
        ksub.Cut(nx.bipartite.random_graph(60, 60, 0.1, seed=0), 2),
        ksub.Cardinality(120),
    )
    edges = f([1] * 60 + [2] * 60)
    assert ksub.maximize(f, everything, "greedy").value < edges
    assert ksub.maximize(f, everything, "best", seed=0).value == edges


def test_the_local_search_on_a_black_box_keeps_its_budget():
    weights = 1 + np.random.default_rng(0).random(600)
    f, bound = ksub.Function(lambda x: np.sqrt(weights @ (x == 1)), 600, 2), ksub.Cardinality(30)
    starts = sum(ksub.maximize(f, bound, name, seed=0).queries for name in POLICIES)
    assert 3 * 9000 < ksub.maximize(f, bound, "best", seed=0).queries - starts < 3 * 11_000


@pytest.mark.parametrize("kind", ["labels", "groups", "count"])
def test_local_search_skips_no_swap_that_helps(kind, monkeypatch):
    n, groups = 1500, np.arange(1500) % 3
    f = ksub.Cut(nx.gnm_random_graph(n, 5 * n, 0), 3) + ksub.Modular(np.outer(groups, [9, 0, 0]))
    constraint = {
        "labels": ksub.LabelBudgets([1, 100, 100]),
        "groups": ksub.PartitionMatroid(groups, {0: 100, 1: 100, 2: 1}),
        "count": ksub.Cardinality(200),
    }[kind]
    s = ksub.maximize(f, constraint, "best", seed=0).labels
    for e in np.flatnonzero(s):
        gains = f.gains(rest := ksub.paper.put(s, e, 0))
        for other, i in np.argwhere(gains > gains[e, s[e] - 1]):
            assert not constraint.allows(ksub.paper.put(rest, other, i + 1))

    def without_memory(*arguments):
        own, found = swaps.find_swaps(*arguments)
        return own, found._replace(tree=np.zeros(0))

    monkeypatch.setattr(local_search, "find_swaps", without_memory)
    assert np.array_equal(s, ksub.maximize(f, constraint, "best", seed=0).labels)


def test_queries_grow_linearly_when_a_valuable_label_is_scarce():
    def queries(n):
        f = ksub.Cut(nx.gnm_random_graph(n, 5 * n, 0), 3) + ksub.Modular([[100, 0, 0]] * n)
        return ksub.maximize(f, ksub.LabelBudgets([1, n // 20, n // 20]), "best", seed=0).queries

    assert queries(8000) < 5 * queries(2000)
