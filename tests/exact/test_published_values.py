"""Values from a separate, literal implementation, and optima proven elsewhere."""

from fractions import Fraction

import networkx as nx
import pytest
from reference import design_instance

import ksub

PARTITION = ksub.PartitionMatroid([0, 0, 1, 1, 1], {0: 1, 1: 2})


@pytest.mark.parametrize(
    ("constraint", "best", "top2", "top2_greedy", "greedy"),
    [
        (ksub.Cardinality(3), 16.5, Fraction(1688503, 108864), Fraction(2525, 162), 16.5),
        (ksub.Cardinality(5), 20, 18.301459976, 19.283950617, 20),
        (PARTITION, 16.5, Fraction(18182789, 1197504), Fraction(2525, 162), 16.5),
        (ksub.Knapsack([2, 3, 4, 1, 5], 12), 18, 17.991546372, None, None),
        (ksub.Knapsack([2, 3, 4, 0, 20], 9), 18, 17.960416667, None, None),
    ],
)
def test_five_element_instance(constraint, best, top2, top2_greedy, greedy):
    f = design_instance()
    assert ksub.optimum(f, constraint).value == best
    for algorithm, known in ("top2", top2), ("top2-greedy", top2_greedy), ("greedy", greedy):
        if known is not None:
            assert ksub.expected_value(f, constraint, algorithm) == pytest.approx(known, abs=1e-9)
        if isinstance(known, Fraction):
            assert ksub.expected_value(f, constraint, algorithm, exact=True) == known


@pytest.mark.parametrize(
    ("graph", "weight", "k", "size", "best"),
    [
        (nx.karate_club_graph, None, 2, 10, 41.5),
        (nx.karate_club_graph, None, 2, 34, 61),
        (nx.karate_club_graph, None, 3, 34, 75),
        (nx.les_miserables_graph, "weight", 2, 10, 331),
        (nx.les_miserables_graph, "weight", 2, 20, 437),
        (nx.les_miserables_graph, "weight", 3, 20, 519.5),
    ],
)
def test_proven_cuts(graph, weight, k, size, best):
    f = ksub.Cut(graph(), k, weight=weight)
    found = ksub.optimum(f, ksub.Cardinality(size))
    assert (found.value, found.upper_bound, found.proven, f(found.labels)) == (
        best,
        best,
        True,
        best,
    )
