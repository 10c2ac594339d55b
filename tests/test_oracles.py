from collections import Counter
from itertools import product

import networkx as nx
import numpy as np
import pytest
from reference import is_k_submodular, objective, put
from scipy import sparse, stats

import ksub
from ksub.adapters.graph import as_graph
from ksub.applications import cascades
from ksub.applications.cascades import simulate
from ksub.engine.oracles import accelerated, open_cursor


@pytest.mark.parametrize("k", [2, 3])
def test_sum_of_structured_oracles_matches_the_definition(k):
    for seed in range(5):
        f, value = objective(4, k, np.random.default_rng(seed))
        assert all(f(x) == value(x) for x in product(range(k + 1), repeat=4))
        assert is_k_submodular(value, 4, k)


def oracles():
    rng = np.random.default_rng(0)
    f = objective(5, 3, rng)[0]
    table, entropy = (
        ksub.Table(rng.random((4,) * 5)),
        ksub.Entropy(rng.integers(3, size=(5, 3, 20))),
    )
    return [f, table, entropy, ksub.Function(f, 5, 3), entropy + f + table + f]


@pytest.mark.parametrize("f", oracles(), ids=repr)
def test_incremental_values_follow_additions_and_removals(f):
    rng, x = np.random.default_rng(1), (0, 2, 0, 0, 1)
    cursor = open_cursor(accelerated(f), np.array(x))
    for e in rng.integers(5, size=60).tolist():
        if not x[e]:
            assert cursor.values(e) == pytest.approx([f(put(x, e, i)) for i in (1, 2, 3)])
        x = put(x, e, 0 if x[e] else int(rng.integers(1, 4)))
        cursor.set(e, x[e])
        assert cursor.value() == pytest.approx(f(x))


def test_cut_takes_every_form_of_graph():
    graph = nx.les_miserables_graph()
    labels = np.random.default_rng(0).integers(1, 3, len(graph))
    side = [name for name, label in zip(graph, labels, strict=True) if label == 1]
    forms = graph, nx.to_numpy_array(graph), nx.to_scipy_sparse_array(graph), as_graph(graph)
    assert {ksub.Cut(form, 2)(labels) for form in forms} == {
        nx.cut_size(graph, side, weight="weight")
    }
    assert ksub.Cut(graph, 2).names == list(graph)


def test_cut_adds_opposite_arcs_and_parallel_edges_and_ignores_loops():
    edges = [("a", "b", 1), ("b", "a", 2), ("a", "a", 50)]
    for graph in nx.DiGraph(), nx.MultiGraph():
        graph.add_weighted_edges_from(edges)
        assert [ksub.Cut(graph, 2)(x) for x in ([1, 2], [1, 0], [1, 1])] == [3, 1.5, 0]


def test_one_wrong_entry_makes_a_matrix_asymmetric():
    rng = np.random.default_rng(0)
    for u, v in (rng.permutation(8)[:2] for _ in range(100)):
        matrix = np.ones((8, 8))
        matrix[u, v] = rng.choice([0, 2, 1 + 1e-9])
        with pytest.raises(ValueError, match="not symmetric"):
            ksub.Cut(matrix, 2)
    assert ksub.Cut([[0, 0.1 + 0.2], [0.3, 0]], 2)([1, 2]) == pytest.approx(0.3)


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


def test_entropy_is_the_joint_entropy_in_bits():
    readings = np.random.default_rng(0).choice(list("abc"), (3, 2, 30))
    f = ksub.Entropy(readings)
    for x in product(range(3), repeat=3):
        joint = Counter(
            tuple(readings[e, i - 1, t] for e, i in enumerate(x) if i) for t in range(30)
        )
        assert f(x) == pytest.approx(stats.entropy(list(joint.values()), base=2), abs=1e-12)
    assert ksub.find_violation(f) is None


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph])
def test_influence_agrees_with_forward_simulation(kind):
    rng = np.random.default_rng(0)
    graph = kind(nx.gnm_random_graph(25, 60, seed=1, directed=True))
    chances = rng.random((3, graph.number_of_edges())) * [[0.5], [0.2], [0.3]]
    f = ksub.influence(graph, chances, 40_000, 0)
    for labels in rng.integers(1, 4, (3, 25)) * (rng.random((3, 25)) < 0.2):
        reach = simulate(as_graph(graph), chances, labels, 2000, 1)
        assert f(labels) == pytest.approx(reach.mean(), abs=4 * np.hypot(stats.sem(reach), 0.0625))


def test_influence_on_a_path_by_hand_in_every_form():
    graph = nx.DiGraph([(0, 1, {"p": 0.5}), (1, 2, {"p": 0.2})])
    for first in [0.5, 0.2], "p", nx.to_numpy_array(graph, weight="p"):
        f = ksub.influence(graph, [first, 0.6], 100_000, 0)
        assert f([1, 0, 0]) == pytest.approx(1 + 0.5 + 0.1, abs=0.02)
        assert f([1, 2, 0]) == pytest.approx(2 + 1 - 0.9 * 0.4, abs=0.02)
        assert f([0, 0, 2]) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("f", oracles(), ids=repr)
def test_gains_are_differences_of_values(f):
    x = (0, 2, 0, 0, 1)
    wanted = np.array(
        [[0 if x[e] else f(put(x, e, i)) - f(x) for i in (1, 2, 3)] for e in range(5)]
    )
    assert f.gains(x) == pytest.approx(wanted)
    assert f.gains(x, [3, 1, 3]) == pytest.approx(wanted[[3, 1, 3]])
    assert f.gains(x, []).shape == (0, 3)


def test_influence_refuses_early_what_cannot_fit():
    with pytest.raises(ValueError, match=r"GB of memory.*Pass samples=\d+ or fewer"):
        ksub.influence(nx.path_graph(300), [1.0, 1.0], samples=10**12)


def test_the_samples_follow_the_error_and_the_reach_is_fresh():
    star, labels = as_graph(nx.star_graph(200)), np.eye(201, dtype=int)[0]
    topics = np.full((2, star.m), 0.1)
    mean, half = cascades.fresh_reach(star, topics, labels, 0.02, 0)
    assert half <= 0.01 * mean and mean == pytest.approx(1 + 200 * 0.1, abs=2 * half)
    samples, error = cascades.samples_for(star, topics, ksub.Cardinality(1), 0.05, 0)
    assert samples == pytest.approx((1.96 / 0.05) ** 2 * (201 - 21) / 21, rel=0.2) and error <= 0.05
