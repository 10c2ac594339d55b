"""Compiles all of the engine into numba's cache, and has matplotlib list its fonts."""

import networkx as nx
import numpy as np

import ksub
from ksub.algorithms import ALGORITHMS
from ksub.extensions.intersection import Intersection
from ksub.runtime import jit
from ksub_companion.style import use_style


def main() -> None:
    use_style()
    jit.PATIENCE = 0  # even small data is compiled
    ring = nx.cycle_graph(40)
    n = 40
    f = ksub.Cut(ring, 2) + ksub.influence(ring, [0.1, 0.2], samples=100, seed=0)
    ksub.maximize(f, ksub.Cardinality(3), ksub.paper.algorithm1, seed=0)  # as a user's algorithm
    for constraint in ksub.Cardinality(30), ksub.Knapsack(1 + np.arange(n) % 3, 9):
        for algorithm in ALGORITHMS:
            ksub.maximize(f, constraint, algorithm, seed=0)
    ksub.maximize(f, constraint, seed=0, epsilon=0.01)
    ksub.maximize(f, ksub.LabelKnapsack(1 + np.arange(2 * n).reshape(n, 2) % 3, [9, 5]), "best")

    # Some code runs only on large inputs: annealing, and the quick forms of four loops.
    large = ksub.Cut(nx.to_scipy_sparse_array(nx.gnm_random_graph(11_000, 60_000, seed=0)), 2)
    ksub.maximize(large, ksub.Cardinality(5500), "random", seed=0)
    ksub.optimum(large, ksub.Cardinality(5500), time_limit=5)
    costs = np.random.default_rng(0).integers(1, 1000, (8, 100))
    knapsacks = Intersection(*(ksub.Knapsack(row, 12_000) for row in costs))
    ksub.optimum(ksub.Modular(np.c_[costs.sum(axis=0), np.zeros(100)]), knapsacks, time_limit=1)


if __name__ == "__main__":
    main()
