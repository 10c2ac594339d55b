"""A witness is true, and none is missed."""

import networkx as nx
import numpy as np
import pytest
import reference
from reference import put

import ksub
from ksub.engine.run import OracleRun
from ksub.exact.enumeration import tabulate


def check_witness(f, witness):
    pairs = zip(witness.points, witness.labels, strict=True)
    a, b = (f(put(tuple(x), witness.element, i)) - f(x) for x, i in pairs)
    x, y = witness.points
    assert (a, b) == pytest.approx(witness.gains) and y[witness.element] == 0
    if witness.kind == "pairwise monotonicity":
        assert a + b < 0 and np.array_equal(x, y)
    else:
        assert b > a and np.all((x == 0) | (x == y))
    assert witness.kind in str(witness) and str(witness).endswith(".")


def test_find_violation_agrees_with_the_reference_and_its_witness_is_true():
    rng, verdicts = np.random.default_rng(0), set()
    for n, k in [(1, 2), (2, 3), (3, 2), (3, 3)] * 25:
        table = tabulate(reference.objective(n, k, rng)[0])
        table[tuple(rng.integers(k + 1, size=n))] += rng.integers(-2, 3)
        witness = ksub.find_violation(ksub.Table(table))
        assert (witness is None) == reference.is_k_submodular(table.__getitem__, n, k)
        verdicts.add(witness and witness.kind)
        if witness:
            check_witness(ksub.Table(table), witness)
    assert len(verdicts) == 3


def test_find_violation_says_when_it_samples():
    graph = nx.karate_club_graph()
    with pytest.warns(UserWarning, match="sampling.*no proof"):
        assert ksub.find_violation(ksub.Cut(graph, 3)) is None
    naive = ksub.Function(lambda x: sum(x[u] != x[v] for u, v in graph.edges), 34, 3)
    with pytest.warns(UserWarning, match="sampling"):
        check_witness(naive, ksub.find_violation(naive))


def test_the_witness_of_a_run_is_true():
    f = ksub.Function(lambda x: min(np.count_nonzero(x), 2) + 3 * (np.count_nonzero(x) > 3), 6, 2)
    run = OracleRun(f)
    for e in range(4):
        run.ask(5)
        run.assign(e, 1)
    check_witness(f, run.violation)


def test_whole_numbers_in_single_precision_are_compared_exactly():
    assert ksub.find_violation(ksub.Table(np.float32([[0, 1, 1], [1, 9, 2], [1, 2, 2]]) + 10**7))
