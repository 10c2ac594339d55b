from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import reference
from scipy import stats

import ksub
from ksub.exact.enumeration import tabulate
from ksub.experiments import instances, ratios
from ksub.experiments.families import FAMILIES

RESULTS = Path(__file__).parents[1] / "data" / "results"
PARAMETERS = {
    "families": list(FAMILIES),
    "sizes": [5, 6],
    "ks": [2, 3],
    "budgets": [0.3, 0.8],
    "instances": 48,
    "medium_sizes": [30],
    "medium_budgets": [0.2],
    "medium_instances": 3,
    "seed": 0,
}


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
        instances.grid("matroid", **PARAMETERS | {name: value})


def test_a_row_is_the_expectation_over_the_optimum():
    instance = instances.grid("cardinality", **PARAMETERS)[1]
    f, constraint, _ = instance.build()
    row = ratios.measure([instance], 2, 2).set_index("algorithm").loc["top2"]
    problem = (lambda x: f(x)), (lambda s: len(s) <= constraint.size), f.n, f.k
    wanted = reference.mean(*problem, "top2") / reference.brute_force(*problem)
    assert (row.method, row.ratio) == ("exact", pytest.approx(wanted, abs=1e-6))


def test_a_ratio_below_its_guarantee_fails_the_run(monkeypatch):
    monkeypatch.setattr(ratios, "expected_value", lambda f, c, _: 0.41 * ksub.optimum(f, c).value)
    with pytest.raises(RuntimeError, match="below its guarantee"):
        ratios.measure(instances.grid("cardinality", **PARAMETERS)[:1], 2, 2)


def test_the_interval_is_students():
    values = np.array([1.0, 2, 4, 8])
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    assert ratios.half_width(values) == pytest.approx((interval.high - interval.low) / 2)


@pytest.mark.parametrize("kind", instances.VARIANTS)
def test_the_published_rows_cover_the_grid(kind):
    rows = pd.read_csv(RESULTS / f"{kind}.csv")
    small = rows[rows.scale == "small"]
    assert small.instance.nunique() >= 500 and set(small.k) == {2, 3, 5}
    assert set(rows.family) == {*FAMILIES, *instances.REAL_GRAPHS}
    assert set(small.constraint) == set(instances.VARIANTS[kind])
    assert np.allclose(rows.value / rows.optimum, rows.ratio, atol=2e-6)
    assert small[small.algorithm == "best"].ratio.mean() >= 0.995
