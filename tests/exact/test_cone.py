"""The cone of k-submodular functions."""

import numpy as np
import pytest
import reference
from scipy import optimize

from ksub.exact.cone import Cone, ConePoint
from ksub.exact.enumeration import tabulate


@pytest.mark.parametrize(("classes", "k"), [([1, 1, 1], 2), ([1, 1], 3), ([2, 1], 2), ([3], 3)])
def test_the_inequalities_describe_the_cone(classes, k):
    cone, rng, verdicts = Cone(classes, k), np.random.default_rng(0), set()
    for _ in range(40):
        values = cone.integers(cone.vertex(rng), 12)
        values[rng.integers(1, len(values))] += rng.integers(-1, 2)
        table = tabulate(ConePoint(cone, values))
        verdict = table.min() >= 0 and reference.is_k_submodular(table.__getitem__, cone.n, k)
        assert cone.contains(values) == verdict
        assert (table.min() >= 0 and reference.table_is_k_submodular(table)) == verdict
        verdicts.add(bool(verdict))
    assert verdicts == {True, False}


@pytest.mark.parametrize(("classes", "k"), [([1], 2), ([1, 1, 1], 3), ([2, 2], 2)])
def test_a_vertex_solves_the_primal_program(classes, k):
    cone = Cone(classes, k)
    count = len(cone.states)
    for seed in range(5):
        costs = np.random.default_rng(seed).normal(size=count)
        equal = [np.ones(count)], [count], [(0, 0)] + [(0, None)] * (count - 1)
        wanted = optimize.linprog(costs, -cone.rows, np.zeros(cone.rows.shape[0]), *equal).x
        assert cone.vertex(np.random.default_rng(seed)) == pytest.approx(wanted, abs=1e-9)
