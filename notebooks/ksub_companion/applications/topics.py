"""A model of three topics that spread through one network."""

import numpy as np

from ksub.adapters.graph import Graph
from ksub.checks import Floats, Seed


def three_topics(graph: Graph, seed: Seed, even_odds: float = 30) -> Floats:
    """Model three topics with one mean probability: along the ties, evenly, and at random.

    Weights up to 1 are probabilities already. A count w becomes w / (w + even_odds).
    """
    ties = (
        graph.weights if graph.weights.max() <= 1 else graph.weights / (graph.weights + even_odds)
    )
    return np.array(
        [ties, np.full(graph.m, ties.mean()), np.random.default_rng(seed).permutation(ties)]
    )
