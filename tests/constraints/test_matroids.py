"""A matroid test is checked."""

import ast
import re
from itertools import product

import networkx as nx
import numpy as np
import pytest
from helpers import Own
from reference import design_instance, support

import ksub


def test_a_large_graphic_matroid_agrees_with_networkx():
    rng = np.random.default_rng(0)
    edges, worth = rng.integers(3000, size=(8000, 2)).tolist(), rng.integers(1, 99, 8000)
    graph = nx.MultiGraph((*edge, {"weight": w}) for edge, w in zip(edges, worth, strict=True))
    forest, matroid = nx.maximum_spanning_tree(graph), ksub.GraphicMatroid(edges)
    found = ksub.optimum(ksub.Modular(np.c_[worth, 0 * worth]), matroid, time_limit=60)
    assert found.proven and found.value == forest.size("weight")
    assert matroid.rank(8000) == forest.size()


HUB = ksub.Modular([[w, 0] for w in (10, 9, 9, 9, 9, 9)])
F = design_instance()


def hub(e):
    return lambda chosen: e not in chosen or len(chosen) == 1


def matching(chosen):
    """Two matroids at once, on a 3 by 3 grid. All its maximal sets have the same size."""
    return len({e // 3 for e in chosen}) == len({e % 3 for e in chosen}) == len(chosen)


NO_MATROIDS = [(6, hub(0)), (6, hub(3)), (9, matching), (6, lambda chosen: sum(chosen) <= 6)]


@pytest.mark.parametrize(("n", "test"), NO_MATROIDS)
@pytest.mark.parametrize("algorithm", ["top2", "top2-greedy", "greedy", "best"])
def test_what_is_no_matroid_is_refused_with_a_true_witness(n, test, algorithm):
    with pytest.raises(ValueError, match="not a matroid.*ksub.Constraint") as error:
        ksub.maximize(ksub.Modular(np.ones((n, 2))), ksub.Matroid(test), algorithm)
    larger, smaller = map(ast.literal_eval, re.findall(r"\[.*?\]", str(error.value)))
    assert test(smaller) and test(larger) and len(smaller) < len(larger)
    assert not any(test([*smaller, e]) for e in set(larger) - set(smaller))


@pytest.mark.parametrize("lazy", [True, False])
@pytest.mark.parametrize("algorithm", ["top2", "greedy"])
def test_a_run_notices_what_the_first_check_missed(algorithm, lazy):
    f = ksub.Modular([[1 + 9 * (e == 150), 0] for e in range(300)])
    rare = ksub.Matroid(lambda chosen: len(chosen) <= (1 if 150 in chosen else 40))
    with pytest.raises(ValueError, match=r"not a matroid.*\[150\]"):
        ksub.maximize(f, rare, algorithm, seed=0, lazy=lazy)


@pytest.mark.parametrize(("n", "test"), NO_MATROIDS)
@pytest.mark.parametrize("time_limit", [None, 30])
def test_the_optimum_does_not_assume_a_matroid(n, test, time_limit):
    weights = np.r_[10, np.arange(n - 1) % 3 + 7]
    best = max(weights @ x for x in product([0, 1], repeat=n) if test(support(x)))
    with pytest.warns(UserWarning, match="not a matroid"):
        found = ksub.optimum(
            ksub.Modular(np.c_[weights, 0 * weights]), ksub.Matroid(test), time_limit=time_limit
        )
    assert (found.value, found.upper_bound, found.proven) == (best, best, True)


def test_no_bound_rests_on_a_matroid_test():
    f = ksub.Modular([[9 + (e == 300), 0] for e in range(600)])
    found = ksub.optimum(f, ksub.Matroid(hub(300)), time_limit=30)
    assert found.upper_bound >= 9 * 599 and not found.proven


def test_a_subclass_that_says_it_is_a_matroid_is_checked_too():
    class Claimed(Own):
        is_matroid = True

    true = ksub.maximize(F, Claimed(lambda x: len(support(x)) <= 3), seed=0)
    assert true.order == ksub.maximize(F, ksub.Cardinality(3), seed=0).order and true.guarantee
    with pytest.raises(ValueError, match="not a matroid"):
        ksub.maximize(HUB, Claimed(lambda x: hub(0)(support(x))))
