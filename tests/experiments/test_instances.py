"""The families and the grid."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
import reference
from helpers import PARAMETERS

import ksub
from ksub.exact.enumeration import tabulate
from ksub.experiments import compare, instances
from ksub.experiments.families import FAMILIES
from ksub_companion.grids import grid


@pytest.mark.parametrize(("family", "k"), list(product(FAMILIES, [2, 3, 5])))
def test_every_family_is_what_it_claims_to_be(family, k):
    for seed in range(6):
        f = FAMILIES[family](3 if k == 5 else 4, k, np.random.default_rng(seed))
        table = tabulate(f)
        assert table.flat[0] == 0 == table.min() and np.array_equal(2 * table, np.rint(2 * table))
        assert reference.is_k_submodular(table.__getitem__, f.n, k)
        monotone = all((table >= table.take([0], e)).all() for e in range(f.n))
        assert monotone == (family == "monotone coverage")


def test_costs_are_uniform_correlated_or_partly_zero():
    f, rng = FAMILIES["cut"](200, 2, np.random.default_rng(0)), np.random.default_rng(1)
    singles = [f(unit) for unit in np.eye(200)]
    uniform, correlated, partly = (
        instances._constraint(variant, f, 0.5, rng).costs
        for variant in instances.VARIANTS["knapsack"]
    )
    assert (
        abs(np.corrcoef(singles, uniform)[0, 1])
        < 0.2
        < 0.9
        < np.corrcoef(singles, correlated)[0, 1]
    )
    assert (uniform.min(), correlated.min() > 0, (partly == 0).sum()) == (1, True, 50)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("families", ["cuts"], "unknown family 'cuts'"),
        ("ks", [1], "k must be at least 2"),
        ("budgets", [2], "budgets is 2"),
        ("sizes", [], "sizes is empty"),
        ("sizes", [40], "medium_sizes"),
        ("instances", 0, "instances must be at least 1"),
    ],
)
def test_a_bad_notebook_parameter_is_named(name, value, message):
    with pytest.raises(ValueError, match=message):
        grid("matroid", **PARAMETERS | {name: value})


def test_an_own_family_goes_through_the_grid():
    ring = {"ring": lambda n, k, rng: ksub.Cut(nx.cycle_graph(n), k)}
    plan = grid("cardinality", **PARAMETERS | {"families": ring, "sizes": 6, "budgets": 0.5})
    assert compare(plan[:1], ["top2"]).loc[0, ["family", "optimum"]].tolist() == ["ring", 3]
