"""Topics that spread through a network."""

import numpy as np

from ksub._types import Floats, Ints, Seed
from ksub.graph import Graph


def three_topics(graph: Graph, seed: Seed) -> Floats:
    """Model three topics with one mean probability: along the ties, evenly, and at random.

    Weights up to 1 are probabilities already. A count w becomes w / (w + 30).
    """
    ties = graph.weights if graph.weights.max() <= 1 else graph.weights / (graph.weights + 30)
    return np.array(
        [ties, np.full(graph.m, ties.mean()), np.random.default_rng(seed).permutation(ties)]
    )


def simulate(graph: Graph, probabilities: Floats, labels: Ints, runs: int, seed: Seed) -> Floats:
    """Run the cascades forward, and return how many nodes each run reaches."""
    rng, (tails, heads) = np.random.default_rng(seed), graph.edges.T
    if not graph.directed:
        tails, heads = np.r_[tails, heads], np.r_[heads, tails]
        probabilities = np.tile(probabilities, 2)
    reach = np.zeros(runs)
    for run in range(runs):
        anyone = np.zeros(graph.n, bool)
        for label, chance in enumerate(probabilities, 1):
            live, active = rng.random(len(chance)) < chance, labels == label
            while len(new := heads[live & active[tails] & ~active[heads]]):
                active[new] = True
            anyone |= active
        reach[run] = anyone.sum()
    return reach
