"""The family on which Algorithm 1 falls below 1/2."""

import numpy as np
import pytest
import reference
from helpers import renumbered

import ksub
from ksub.engine.incremental import incremental_at
from ksub.exact.enumeration import tabulate
from ksub.experiments.lures import Lures, lures
from ksub.paper import put, score
from ksub_companion.hard.lure_ratios import MEMBERS, exact_ratio

TINY = Lures(1, 1, 1), Lures(1, 2, 1)


def built(shape, seed=0):
    return shape.instance(np.random.default_rng(seed))


@pytest.mark.parametrize("shape", [*TINY, Lures(1, 1, 2)], ids=str)
def test_a_tiny_member_is_what_it_claims_to_be(shape):
    f, constraint, solution = built(shape)
    table = tabulate(f)
    assert table.min() == table.flat[0] == 0 and reference.table_is_k_submodular(table)
    assert constraint.allows(solution) and not constraint.allows(np.ones(f.n, int))
    assert f(solution) == reference.best_entry(table, constraint)
    assert f(solution) == 34 * shape.pairs * shape.slices + 24 * shape.plain


@pytest.mark.parametrize("kind", ["cardinality", "matroid"])
def test_a_larger_member_is_k_submodular_and_not_negative_along_random_runs(kind):
    rng = np.random.default_rng(0)
    f = lures(kind, 100, rng).f
    for favourite in 1, 2, 3:
        s = np.zeros(f.n, int)
        before = f.gains(s)
        for e in rng.permutation(f.n):
            s[e] = favourite if rng.random() < 0.8 else rng.integers(1, 4)
            at, free = incremental_at(f, s), np.flatnonzero(s == 0)
            gains = np.array([at.values(e) for e in free]).reshape(-1, 3) - at.value()
            assert at.value() >= 0 and (gains <= before[free]).all()
            assert (np.sort(gains)[:, :2].sum(axis=1) >= 0).all()
            before[free] = gains


@pytest.mark.parametrize(
    "shape",
    [*TINY, Lures(2, 1, 2), Lures(3, 1, 1), Lures(2, 1, 1, spare=2), Lures(2, 2, 1)],
    ids=str,
)
def test_the_recursions_equal_the_mean_over_all_runs(shape):
    for seed in range(2):  # another shuffle breaks the ties in another way
        f, constraint, solution = built(shape, seed)
        ratio = ksub.expected_value(f, constraint) / f(solution)
        assert ratio == pytest.approx(exact_ratio(shape), abs=1e-6)


def test_the_order_of_the_labels_changes_no_ratio():
    f, constraint, solution = built(shape := TINY[0])
    for instance in renumbered(ksub.Table(tabulate(f)), constraint, np.random.default_rng(0)):
        assert ksub.expected_value(*instance) / f(solution) == pytest.approx(
            exact_ratio(shape), abs=1e-6
        )


def test_the_listed_members_have_the_ratios_of_exact_arithmetic():
    wanted = {34: 0.498292, 104: 0.489889, 564: 0.486294, 744: 0.497886, 2160: 0.494719}
    assert {shape.n: round(exact_ratio(shape), 6) for shape in MEMBERS} == wanted


def test_sampled_runs_agree_with_the_recursion_below_one_half():
    shape, rng = Lures(18, 1, 7), np.random.default_rng(0)
    f, constraint, solution = shape.instance(rng)
    ratios = [ksub.maximize(f, constraint, seed=rng).value / f(solution) for _ in range(100)]
    error = 3 * np.std(ratios) / 10
    assert abs(np.mean(ratios) - exact_ratio(shape)) < error < 1 / 2 - exact_ratio(shape)


@pytest.mark.parametrize("plain", [104, 169])  # with these, a blanket's share can be on the grid
def test_a_blanket_never_ties_with_a_plain_element(plain):
    f, _, solution = built(Lures(2, 60, plain))
    s = 0 * solution
    gains = f.gains(s)
    blankets = np.flatnonzero((gains[:, 0] == gains[:, 2]) & (solution == 0))
    for blanket in blankets[:plain]:
        (covers, _, _), (y1, y2, _) = f.gains(s, [blanket, np.flatnonzero(solution == 1)[0]])
        assert 0 < covers - score(y1, y2) < 1e-5
        s = put(s, blanket, 1)
    assert len(blankets) >= plain


def test_many_pairs_need_no_deep_recursion():
    assert exact_ratio(Lures(18, 1, 2)) < exact_ratio(Lures(2000, 1, 2)) < 1 / 2


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ((0, 1, 1), "needs a pair"),
        ((2, 2, 9), "negative values"),
        ((1, 1, 4), "too few lures"),
        ((2, 30_000, 1), "40,000 slices"),
    ],
)
def test_a_member_that_would_be_wrong_is_refused(sizes, message):
    with pytest.raises(ValueError, match=message):
        built(Lures(*sizes))


def test_unselecting_an_element_undoes_its_selection():
    rng = np.random.default_rng(0)
    f = lures("matroid", 100, rng).f
    at = incremental_at(f, labels := rng.integers(4, size=f.n))
    for e in np.flatnonzero(labels)[:30]:
        at.set(e, 0)
        assert at.value() == f(at.labels)
        assert at.values(e) == [f(put(at.labels, e, label)) for label in (1, 2, 3)]
