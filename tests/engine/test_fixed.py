"""Given and forbidden elements, against brute force on the whole problem."""

from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import remembering
from reference import KINDS, case, design_instance, mean, support

import ksub
from ksub.engine.fixed import Reduction
from ksub.engine.problem import CompiledProblem, problem_for

F = design_instance()


def fixing(kind, n, k, seed):
    """Return a case, and random fixed labels that fit its constraint."""
    found, rng, fixed = case(kind, n, k, seed), np.random.default_rng(seed), {}
    for e in rng.permutation(n)[: 1 + seed % 3].tolist():
        fits = found.feasible([e, *(d for d in fixed if fixed[d])])
        fixed[e] = int(rng.integers(k + 1)) if fits else 0
    return found, fixed


def keeps(x, fixed):
    return all(x[e] == label for e, label in fixed.items())


def forms(f):
    box = ksub.Function(remembering(f), f.n, f.k)
    nothing = ksub.Modular(np.zeros((f.n, f.k)))
    return f, box, ksub.Function(remembering(f), f.n, f.k, gains=f.gains), box + nothing


def first_that_fit(f, constraint, rng):
    s = np.zeros(f.n, int)
    for e in range(f.n):
        if constraint.allows(larger := ksub.paper.put(s, e, rng.choice([1, 2]))):
            s = larger
    return s


@pytest.mark.parametrize(("kind", "seed"), list(product(KINDS, range(4))))
def test_every_entry_keeps_the_labels_and_the_optimum_is_exact(kind, seed):
    n, k = 6, 2 + seed % 2
    (f, constraint, value, feasible, _), fixed = fixing(kind, n, k, seed)
    allowed = [x for x in product(range(k + 1), repeat=n) if keeps(x, fixed)]
    best = max(value(x) for x in allowed if feasible(support(x)))
    for g in forms(f):
        names = "top2", "top2-greedy", "greedy", "random", "best", first_that_fit
        runs = [ksub.maximize(g, constraint, name, seed=seed, fixed=fixed) for name in names]
        for run in runs:
            given = sorted(e for e in fixed if fixed[e])
            assert sorted(run.order) == support(run.labels) and run.order[: len(given)] == given
        paper = ksub.maximize(g, constraint, seed=seed, fixed=fixed, lazy=False)
        assert paper.order == runs[0].order and (paper.labels == runs[0].labels).all()
        for limit in None, 20:
            runs.append(found := ksub.optimum(g, constraint, time_limit=limit, fixed=fixed))
            assert (found.value, found.upper_bound, found.proven) == (best, best, True)
        for run in runs:
            assert keeps(run.labels, fixed) and feasible(support(run.labels))
            assert run.value == value(tuple(run.labels))


@pytest.mark.parametrize(("kind", "seed"), list(product(KINDS, range(4))))
def test_the_mean_is_exact_and_the_guarantee_holds_for_the_increase(kind, seed):
    n, k = 6, 2
    (f, constraint, value, feasible, costs), fixed = fixing(kind, n, k, seed)
    free, given = [e for e in range(n) if e not in fixed], [e for e in fixed if fixed[e]]

    def whole(x):
        labels = fixed | dict(zip(free, x, strict=True))
        return value(tuple(labels[e] for e in range(n)))

    def fits(chosen):
        return feasible(given + [free[e] for e in chosen])

    start = whole((0,) * len(free))
    best = max(whole(x) for x in product(range(3), repeat=len(free)) if fits(support(x)))
    for name in "top2", "top2-greedy", "greedy":
        wanted = mean(whole, fits, len(free), k, name, costs and [costs[e] for e in free])
        assert ksub.expected_value(f, constraint, name, exact=True, fixed=fixed) == wanted
        ratio = max(ksub.maximize(f, constraint, name, seed=0, fixed=fixed).guarantees.values())
        assert wanted - start >= ratio * (best - start)


def test_label_budgets_and_own_constraints_count_the_given_elements():
    class OneTwo(ksub.Constraint):
        def allows(self, labels):
            assert len(labels) == 5
            return (labels == 2).sum() <= 1 and (labels == 1).sum() <= 2

    fixed = {1: 2, 3: 0}
    points = [x for x in product(range(3), repeat=5) if keeps(x, fixed)]
    best = max(F(x) for x in points if x.count(2) <= 1 and x.count(1) <= 2)
    for constraint in OneTwo(), ksub.LabelBudgets([2, 1]):
        assert ksub.optimum(F, constraint, fixed=fixed).value == best
        for name in "greedy", "best", "random":
            labels = ksub.maximize(F, constraint, name, seed=1, fixed=fixed).labels
            assert keeps(labels, fixed) and constraint.allows(labels)


def test_a_large_problem_stays_compiled_and_its_bound_is_true():
    rng, n = np.random.default_rng(0), 40
    covers = rng.random((3, n, 60)) < 0.05
    f = ksub.Cut(nx.gnm_random_graph(n, 90, seed=0), 3) + ksub.Coverage(covers)
    fixed, ten = {0: 1, 7: 1, 8: 3, 20: 0, 39: 2}, ksub.Cardinality(10)
    rest = Reduction(f, ten, fixed)
    assert isinstance(problem_for(rest.f, rest.constraint), CompiledProblem)
    for x in rng.integers(4, size=(20, n - 5)):
        assert rest.offset + rest.f(x) == f(rest.whole(x))
        assert np.array_equal(rest.f.gains(x), f.gains(rest.whole(x))[rest.free])
    exact, quick = (ksub.optimum(f, ten, time_limit=t, fixed=fixed) for t in (None, 0.5))
    assert exact.proven and quick.value <= exact.value <= quick.upper_bound
    assert keeps(quick.labels, fixed) and keeps(exact.labels, fixed)
    box = ksub.maximize(ksub.Function(remembering(f), n, 3), ten, "greedy", fixed=fixed)
    assert box.order == ksub.maximize(f, ten, "greedy", fixed=fixed).order


def test_names_series_and_the_edge_cases():
    f, two = ksub.Cut(nx.path_graph("abc"), 2), ksub.Cardinality(2)
    for fixed in {"a": 2, "b": 0}, pd.Series({"a": 2, "b": 0, "c": np.nan}):
        assert ksub.maximize(f, two, "greedy", fixed=fixed).labels.tolist() == [2, 0, 1]
    everything = {"a": 1, "b": 2, "c": 0}
    for name in "top2", "greedy", "best", "random":
        assert ksub.maximize(f, two, name, fixed=everything).value == 1.5
        assert ksub.maximize(f, two, name, fixed={"a": 1, "c": 2}).labels.tolist() == [1, 0, 2]
    assert ksub.optimum(f, two, fixed=everything).value == 1.5
    assert ksub.expected_value(f, two, fixed=everything) == 1.5
    assert ksub.maximize(f, two, seed=3, fixed={}).order == ksub.maximize(f, two, seed=3).order
    budget = ksub.Knapsack([0.1, 0.1, 0.1], 0.3)
    assert ksub.maximize(f, budget, fixed={"a": 1, "c": 1}).labels.tolist() == [1, 2, 1]


def test_an_own_algorithm_gets_the_smaller_problem_and_may_fix_more():
    f = ksub.Modular([[5, 0], [2, 1], [4, 4]], names="abc")

    def inner(f, constraint, rng):
        assert (f.names, constraint.rank(f.n)) == (["b", "c"], 1)
        return ksub.maximize(f, constraint, "greedy", fixed={"c": 0})

    two = ksub.Cardinality(2)
    assert ksub.maximize(f, two, inner, fixed={"a": 2}).labels.tolist() == [2, 1, 0]
    assert ksub.expected_value(f, two, first_that_fit, exact=True, fixed={"a": 1}) == Fraction(
        13, 2
    )


def test_queries_are_the_calls_and_a_witness_names_the_whole_problem():
    calls = []
    box = ksub.Function(lambda x: calls.append(x) or F(x), 5, 2)
    assert ksub.maximize(box, ksub.Cardinality(3), fixed={2: 1}).queries == len(calls)
    assert all(x[2] == 1 for x in calls)
    bad = ksub.Function(lambda x: -float(x[2] > 0), 3, 2)
    with pytest.warns(ksub.NotKSubmodularWarning, match=r"element 2 .* at \[2, 0, 0\]"):
        assert ksub.maximize(bad, ksub.Cardinality(3), fixed={0: 2}).guarantee is None


@pytest.mark.parametrize(
    ("fixed", "said"),
    [
        ({"z": 1}, "'z', which is an unknown element"),
        ({0: 1}, "names such as 'a'"),
        ({"a": 3}, "from 1 to k = 2"),
        ({"a": -1}, "from 1 to k = 2"),
        ({"a": 1.5}, "whole number"),
        ({"a": 1, "b": 1}, r"2 fixed element\(s\) with a label do not fit Cardinality\(1\)"),
        (["a"], "must map elements to labels"),
    ],
)
@pytest.mark.parametrize("entry", [ksub.maximize, ksub.optimum, ksub.expected_value])
def test_bad_input_names_its_cause(entry, fixed, said):
    with pytest.raises((ValueError, TypeError), match=said):
        entry(ksub.Cut(nx.path_graph("abc"), 2), ksub.Cardinality(1), fixed=fixed)


@pytest.mark.parametrize("key", [-1, 5, "0", True, 0.5])
def test_a_position_must_be_one(key):
    with pytest.raises(ValueError, match="numbered from 0 to 1"):
        ksub.maximize(ksub.Modular([[1, 0]] * 2), ksub.Cardinality(1), fixed={key: 1})
