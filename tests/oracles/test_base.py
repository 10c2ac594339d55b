"""What holds of every oracle, and of a black box with its own gains."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from helpers import oracles
from reference import KINDS, case, design_instance, put
from scipy import sparse

import ksub
from ksub.rule import POLICIES


@pytest.mark.parametrize("lazy", [True, False])
def test_a_sum_of_black_boxes_rounds_alike_on_every_python(lazy):
    def box(*worth):
        return ksub.Function(
            lambda s: max(w * (x > 0) for w, x in zip(worth, s, strict=True)), 2, 2
        )

    f = box(0.6, 0.1) + box(0, 0.2) + box(0, 0.3)  # from the left, 0.1 + 0.2 + 0.3 exceeds 0.6
    result = ksub.maximize(f, ksub.Cardinality(1), "greedy", lazy=lazy)
    assert (result.order, result.value) == ([1], 0.1 + 0.2 + 0.3)


F, THREE = design_instance(), ksub.Cardinality(3)


@pytest.mark.parametrize(("kind", "algorithm"), list(product(KINDS, POLICIES)))
def test_own_gains_change_no_solution(kind, algorithm):
    n = 10 if kind == "knapsack" else 90
    f, constraint, *_ = case(kind, n, 3, 1)
    calls = []
    fast = ksub.Function(lambda x: calls.append(1) or f(x), n, 3, gains=f.gains)
    wanted = ksub.maximize(f, constraint, algorithm, seed=0)
    for g, lazy in (fast, True), (fast, False), (fast + ksub.Modular(np.zeros((n, 3))), True):
        calls.clear()
        result = ksub.maximize(g, constraint, algorithm, seed=0, lazy=lazy)
        assert (result.order, result.value) == (wanted.order, wanted.value)
        assert kind == "knapsack" or len(calls) <= len(result.order) + 2


@pytest.mark.parametrize(
    ("gains", "message"),
    [
        (lambda x, elements: 2 * F.gains(x, elements), "disagrees with fn"),
        (lambda x, elements: F.gains(0 * x, elements), "disagrees with fn"),
        (lambda x, elements: F.gains(x), "shape"),
        (lambda x, elements: np.nan * F.gains(x, elements), "finite"),
    ],
)
def test_wrong_gains_are_caught_at_once(gains, message):
    with pytest.raises(ValueError, match=message):
        ksub.Function(F, 5, 2, gains=gains)


def test_gains_that_go_wrong_later_are_caught_in_the_run():
    f = ksub.Function(F, 5, 2, gains=lambda x, e: F.gains(x, e) + (np.count_nonzero(x) == 4))
    with pytest.raises(ValueError, match="disagrees with fn"):
        ksub.maximize(f, ksub.Cardinality(5), "greedy")


def test_oracles_keep_their_own_copy():
    weights, edges = np.ones((2, 2)), sparse.csr_array([[0.0, 2], [2, 0]])
    f, g = ksub.Modular(weights), ksub.Cut(edges, 2)
    weights[:], edges.data[:] = 9, 9
    assert (f([1, 2]), g([1, 2])) == (2, 2)


def test_a_function_may_scribble_on_its_argument():
    def careless(x):
        total, x[:] = np.count_nonzero(x), 1
        return total

    assert ksub.maximize(ksub.Function(careless, 4, 2), ksub.Cardinality(2), seed=0).value == 2


def test_names_pass_through_sums_to_the_frame():
    f = sum([ksub.Modular([[0, 0], [0, 5], [0, 0]]), ksub.Cut(nx.path_graph("xyz"), 2)])
    frame = ksub.maximize(f, ksub.Cardinality(1), "greedy").to_frame()
    assert frame.to_dict("records") == [{"element": 1, "name": "y", "label": 2}]


@pytest.mark.parametrize("f", oracles(), ids=repr)
def test_gains_are_differences_of_values(f):
    x = (0, 2, 0, 0, 1)
    wanted = np.array(
        [[0 if x[e] else f(put(x, e, i)) - f(x) for i in (1, 2, 3)] for e in range(5)]
    )
    assert f.gains(x) == pytest.approx(wanted)
    assert f.gains(x, [3, 1, 3]) == pytest.approx(wanted[[3, 1, 3]])
    assert f.gains(x, []).shape == (0, 3)
