"""Bad input gets an error that names the cause."""

import re

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import ksub
from ksub import maximize
from ksub.constraints import Cardinality, Knapsack, PartitionMatroid
from ksub.oracles import Coverage, Cut, Function, Modular

F = Modular([[1, 0], [2, 1], [1, 1]])
PATH = nx.path_graph(3)
EYE = np.eye(2)
WRONG_VALUES = [
    (lambda: Cut(PATH, 1), "k must be at least 2"),
    (lambda: Modular([[1], [2]]), "k must be at least 2"),
    (lambda: Coverage([EYE]), "k must be at least 2"),
    (lambda: ksub.Table([0, 1]), "k must be at least 2"),
    (lambda: Function(len, 3, 1), "k must be at least 2"),
    (lambda: ksub.Entropy(np.zeros((2, 1, 3))), "k must be at least 2"),
    (lambda: ksub.influence(PATH, [0.5]), "k must be at least 2"),
    (lambda: Modular([[1, np.nan]]), "weights[0, 1] is nan"),
    (lambda: Modular([[1, 1], [3, -4]]), "row 1 is [3.0, -4.0]"),
    (lambda: Modular([[1e-30, -2e-30]]), "pairwise monotonicity"),
    (lambda: Modular([[1, 2], [3]]), "rectangular"),
    (lambda: Modular([[1e308, 0]] * 2), "scale them down"),
    (lambda: Modular([[1, 1]], names="ab"), "names has 2 entries"),
    (lambda: ksub.Table([[0, 1, np.inf]] * 3), "values[0, 2] is inf"),
    (lambda: ksub.Table(np.zeros((3, 4))), "(3, 4)"),
    (lambda: Coverage([EYE, EYE], [1, -1]), "weights[1] is -1"),
    (lambda: Coverage([EYE, EYE], [1]), "weights has 1 entries"),
    (lambda: Coverage([EYE, np.eye(3)]), "covers[1] has shape (3, 3)"),
    (lambda: Coverage([EYE, sparse.csr_array([[0, 0], [0, np.nan]])]), "covers[1][1, 1] is nan"),
    (lambda: Cut([[0, -1], [-1, 0]], 2), "graph[0, 1] is -1"),
    (lambda: Cut(nx.Graph([("a", "b", {"weight": -2})]), 2), "('a', 'b') has weight -2"),
    (lambda: Cut(nx.Graph([("a", "b", {"weight": "x"})]), 2), "must be a number"),
    (lambda: Cut(np.ones((2, 3)), 2), "square"),
    (lambda: ksub.Entropy([[[1, np.nan], [1, 2]]]), "readings[0, 0, 1] is nan"),
    (lambda: ksub.influence(PATH, [0.5, 1.5]), "at most 1"),
    (lambda: ksub.influence(PATH, [[0.1] * 3, 0.1]), "the graph has 2 edges"),
    (lambda: ksub.influence(PATH, ["p", 0.1]), "not every edge"),
    (lambda: F + Modular([[1, 1]]), "n and k must match"),
    (lambda: Cut(nx.path_graph("ab"), 2) + Cut(nx.path_graph("bc"), 2), "no entry for 'a'"),
    (lambda: F([1, 2]), "labels has 2 entries"),
    (lambda: F([0, 3, 0]), "labels[1] is 3"),
    (lambda: F([0, 0.5, 0]), "whole number"),
    (lambda: Cardinality(-1), "size must be at least 0, got -1"),
    (lambda: Cardinality(2.5), "whole number"),
    (lambda: PartitionMatroid("ab", {"a": 1, "b": -1}), "capacities['b']"),
    (lambda: PartitionMatroid("ab", {"a": 1}), "no entry for the group 'b'"),
    (lambda: PartitionMatroid([0, np.nan], 1), "NaN"),
    (lambda: ksub.GraphicMatroid([(0, 1, 2)]), "edges[0]"),
    (lambda: Knapsack([1, -1], 1), "costs[1] is -1"),
    (lambda: Knapsack([np.inf], 1), "costs[0] is inf"),
    (lambda: Knapsack([1], -1), "budget"),
    (lambda: Knapsack([1], np.nan), "budget"),
    (lambda: maximize(F, Knapsack([1], 1)), "costs has 1 entries for n = 3"),
    (lambda: ksub.optimum(F, PartitionMatroid("ab", 1)), "groups has 2 entries"),
    (lambda: ksub.expected_value(F, ksub.GraphicMatroid([])), "edges has 0 entries"),
    (lambda: maximize(F, Cardinality(1), "fast"), "unknown algorithm 'fast'; choose from 'top2'"),
    (lambda: maximize(F, Cardinality(1), seed=-1), "seed"),
    (lambda: maximize(F, Cardinality(1), n_jobs=0), "n_jobs"),
    (lambda: maximize(Function(lambda x: np.nan, 2, 2), Cardinality(1)), "fn returned nan"),
    (lambda: maximize(F, ksub.Matroid(lambda s: False)), "empty set"),
    (lambda: maximize(F, ksub.Matroid(lambda s: 1 not in s or len(s) < 2), "greedy"), "a matroid"),
    (lambda: ksub.optimum(F, Cardinality(1), time_limit=-1), "time_limit"),
]
WRONG_TYPES = [
    (lambda: maximize(len, Cardinality(1)), "Function(fn, n, k)"),
    (lambda: maximize(F, 3), "Cardinality"),
    (lambda: maximize(F, Cardinality(1), seed="0"), "seed"),
    (lambda: Cardinality("3"), "size"),
    (lambda: Cut("graph.txt", 2), "read_graph"),
    (lambda: Function(3, 1, 2), "callable"),
    (lambda: Function(lambda x: None, 1, 2)([1]), "must return a number"),
    (lambda: PartitionMatroid([0, 1], [1, 1]), "mapping"),
]


@pytest.mark.parametrize(
    ("error", "action", "message"),
    [(ValueError, *row) for row in WRONG_VALUES] + [(TypeError, *row) for row in WRONG_TYPES],
)
def test_the_error_names_the_cause(error, action, message):
    with pytest.raises(error, match=re.escape(message)):
        action()


def masked(values):
    return np.ma.masked_equal(values, 7)


TWO = ksub.Modular([[1, 0], [2, 0]])
MASKED = [
    (r"weights\[1, 0\]", lambda: ksub.Modular(masked([[1, 0], [7, 0]]))),
    (r"weights\[1\]\[0\]", lambda: ksub.Modular([[1, 0], masked([7, 0])])),
    (r"weights\[1\]\[0\]", lambda: ksub.Modular([[1, 0], list(masked([7, 0]))])),
    (r"graph\[0, 1\]", lambda: ksub.Cut(masked([[0, 7], [7, 0]]), 2)),
    (r"covers\[1\]\[0, 0\]", lambda: ksub.Coverage(masked([[[1]], [[7]]]))),
    (r"weights\[0\]", lambda: ksub.Coverage([[[1]], [[1]]], masked([7]))),
    (r"values\[2\]", lambda: ksub.Table(masked([0, 1, 7]))),
    (r"readings\[0, 1, 0\]", lambda: ksub.Entropy(masked([[[1], [7]]]))),
    (r"probabilities\[1\]\[0\]", lambda: ksub.influence([[0, 1], [0, 0]], masked([[1], [7]]))),
    (r"costs\[1\]", lambda: ksub.Knapsack(masked([1, 7]), 9)),
    (r"costs\[0, 1\]", lambda: ksub.LabelKnapsack(masked([[1, 7]]), 9)),
    (r"budget\[1\]", lambda: ksub.LabelKnapsack([1], masked([1, 7]))),
    (r"sizes\[1\]", lambda: ksub.LabelBudgets(masked([1, 7]))),
    (r"groups\[1\]", lambda: ksub.PartitionMatroid(masked([0, 7]), 1)),
    (r"edges\[0, 1\]", lambda: ksub.GraphicMatroid(masked([[0, 7]]))),
    (r"labels\[1\]", lambda: TWO(np.ma.array([1, 1], mask=[0, 1]))),
    (r"labels\[1\]", lambda: ksub.Cardinality(1).allows(masked([1, 7]))),
    (r"labels\[1\]", lambda: ksub.Knapsack([1, 1], 1).allows(masked([1, 7]))),
]


@pytest.mark.parametrize(("entry", "call"), MASKED)
def test_a_masked_entry_is_a_missing_one(entry, call):
    with pytest.raises(ValueError, match=f"{entry} is masked.*missing"):
        call()


def test_a_masked_array_with_nothing_masked_is_an_array():
    f, groups = ksub.Modular(masked([[1, 0], [2, 0]])), ksub.PartitionMatroid(masked([0, 0]), 1)
    assert (
        ksub.optimum(f, groups & ksub.Knapsack(masked([1, 1]), 2)).value == 2 == f(masked([0, 1]))
    )
