"""The worst cases of a user's algorithm."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

import ksub
from ksub import paper
from ksub.exact.cone import Cone
from ksub.rule import Policy
from ksub.runtime.progress import OutOfTime
from ksub.worst import Record, black_box, load_record, restarts, search

THREE = ksub.Cardinality(3)
NO_COIN = Policy(by_score=True, randomized=False)


def my_greedy(f, constraint, rng):
    s = np.zeros(f.n, int)
    while free := [
        e for e in range(f.n) if not s[e] and constraint.allows(ksub.paper.put(s, e, 1))
    ]:
        j, i = divmod(int(np.argmax(f.gains(s, free))), f.k)
        s[free[j]] = i + 1
    return s


@pytest.fixture
def counting_clock(monkeypatch):
    """Let a search end after so many looks at the clock, however fast the machine is."""
    ticks = iter(range(10**9))
    clock = type("Time", (), {"monotonic": lambda: next(ticks)})
    monkeypatch.setattr(black_box, "time", clock)
    monkeypatch.setattr("ksub.worst.restarts.time", clock)


def test_a_callable_has_the_ratio_of_the_algorithm_that_it_copies():
    record = load_record("data/worst_cases/greedy-partition-n4.json")
    assert record.ratio_of(my_greedy) == record.ratio
    assert record.ratio_of(ksub.paper.algorithm1) == record.ratio_of("top2")


def test_the_search_traps_a_greedy_that_it_has_never_seen(counting_clock, tmp_path):
    found = search(my_greedy, THREE, n=3, seconds=8000, seed=0)
    table = ksub.Table(found.values.reshape(3, 3, 3))
    assert ksub.find_violation(table) is None and found.values.min() == 0
    assert found.ratio == Fraction(
        int(table(my_greedy(table, THREE, None))), int(found.values.max())
    )
    assert 1 / 3 <= found.ratio < 0.4
    with pytest.raises(ValueError, match="cannot be stored"):
        found.save_if_better(tmp_path / "r.json")


def test_an_algorithm_without_an_exact_mean_is_sampled_and_says_so(counting_clock):
    def one_at_random(f, constraint, rng):
        return np.eye(f.n, dtype=int)[rng.integers(f.n)]

    found = search(one_at_random, ksub.LabelBudgets([1, 1]), n=2, seconds=30, seed=0)
    with pytest.warns(UserWarning, match="estimate from 2,000 runs"):
        ratio = found.ratio
    exact = (found.f([1, 0]) + found.f([0, 1])) / 2 / found.optimum
    assert ratio == pytest.approx(exact, abs=0.04)


@pytest.mark.parametrize(
    ("algorithm", "constraint", "n", "k", "ratio"),
    [
        (my_greedy, ksub.Cardinality(4), 4, 3, 0.334),  # the workers, with more labels and elements
        (partial(paper.algorithm1, offer=NO_COIN.offer), THREE, 3, 2, 0.334),  # only the trio
        (paper.algorithm1, THREE, 3, 3, 0.502),  # the pair
        (paper.algorithm1, ksub.PartitionMatroid("aabb", 1), 4, 2, 0.558),  # a stored record
    ],
)
def test_the_search_for_a_function_starts_from_what_is_known(
    algorithm, constraint, n, k, ratio, counting_clock, monkeypatch
):
    monkeypatch.setattr(black_box.Walker, "_walk", lambda self, values, lowest: values)
    monkeypatch.setattr(restarts, "in_paper", lambda constraint: False)  # no descents either
    found = search(algorithm, constraint, n, k, seconds=400, seed=0)
    assert found.cone.contains(found.values) and found.ratio < ratio


def test_a_function_does_about_as_badly_as_its_name():
    cone, four = Cone([1] * 4, 2), ksub.Cardinality(4)
    sharpened = next(restarts._starts(cone, four, np.random.default_rng(0), math.inf))
    record = Record(paper.algorithm1, four, cone, cone.integers(sharpened, 10**7))
    assert 1 / 2 < record.ratio < 0.59


def test_a_linear_program_does_not_outlast_the_search():
    with pytest.raises(OutOfTime):
        Cone([1] * 6, 2).vertex(np.random.default_rng(0), seconds=0)
