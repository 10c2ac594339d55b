"""Whatever is combined, a result is feasible, and its value and its order are its own."""

import operator
from functools import reduce

import networkx as nx
import numpy as np
import pytest
from helpers import Own, random_conflicts, remembering, solutions
from reference import KINDS, case, support

import ksub
from ksub import recipes
from ksub.constraints import in_paper
from ksub.runtime import jit

N = 5


def oracles(k, rng):
    f = case("cardinality", N, k, int(rng.integers(1000))).f
    graph = nx.gnp_random_graph(N, 0.5, seed=int(rng.integers(1000)))
    entropy = ksub.Entropy(rng.integers(2, size=(N, k, 8)))
    return [
        f,
        ksub.Function(remembering(f), N, k),
        ksub.Table(np.reshape([f(x) for x in solutions(f)], (k + 1,) * N)),
        ksub.Cut(graph, k),
        ksub.Modular(rng.integers(3, size=(N, k))),
        ksub.Coverage(rng.random((k, N, 4)) < 0.3),
        ksub.influence(graph, rng.random(k), 50, 0),
        entropy,
        f + entropy,
    ]


def constraints(k, rng):
    closing = [ksub.LabelBudgets(rng.integers(2, size=k) * 2) for _ in range(2)]
    return [
        *(case(kind, N, k, int(rng.integers(1000))).constraint for kind in KINDS),
        *closing,
        operator.and_(*closing),
        ksub.LabelKnapsack(rng.integers(5, size=(N, k)), rng.integers(8)),
        ksub.LabelKnapsack(rng.integers(5, size=(N, k)), rng.integers(5, size=k)),
        ksub.LabelKnapsack(rng.integers(5, size=N), rng.integers(5, size=k)),
        Own(random_conflicts(N, k, rng)),
    ]


@pytest.mark.parametrize("seed", range(60))
def test_a_result_is_feasible_and_has_its_own_value_and_order(seed, monkeypatch):
    rng, k = np.random.default_rng(seed), 2 + seed % 2
    monkeypatch.setattr(jit, "PATIENCE", 0 if seed % 4 < 2 else np.inf)
    f, choices = oracles(k, rng)[seed % 9], constraints(k, rng)
    parts = [choices[j] for j in [seed % 12, *rng.integers(12, size=rng.integers(3))]]
    feasible = [x for x in solutions(f) if all(part.allows(np.array(x)) for part in parts)]
    given = feasible[rng.integers(len(feasible))]
    constraint = reduce(operator.and_, parts)
    algorithms = ["greedy", "best", "random", *["top2", "top2-greedy"] * in_paper(constraint)]
    algorithms += [recipes.stochastic_greedy, recipes.threshold_greedy, recipes.streaming]
    for fixed in None, {e: given[e] for e in rng.permutation(N)[:2].tolist()}:
        kept = [x for x in feasible if all(x[e] == i for e, i in (fixed or {}).items())]
        runs = [ksub.maximize(f, constraint, a, seed=seed, fixed=fixed) for a in algorithms]
        assert all(sorted(run.order) == support(run.labels) for run in runs)
        bests = [ksub.optimum(f, constraint, fixed=fixed, time_limit=t) for t in (None, 60)]
        for found in runs + bests:
            assert tuple(found.labels) in kept and found.value == pytest.approx(f(found.labels))
        assert [best.value for best in bests] == pytest.approx([max(map(f, kept))] * 2)


def test_nothing_is_selected_if_two_budgets_close_every_label():
    closed = ksub.LabelBudgets([2, 0]) & ksub.LabelBudgets([0, 2])
    for algorithm in "greedy", "best", "random":
        result = ksub.maximize(ksub.Modular([[3, 2], [1, 4]]), closed, algorithm)
        assert (result.labels.tolist(), result.value, result.order) == ([0, 0], 0, [])
