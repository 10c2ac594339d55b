"""The paper's file, and a reader's own algorithm, rule and gains."""

import runpy
import shutil
import subprocess
import sys
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import reference
from reference import KINDS, case, design_instance

import ksub
from ksub import paper
from ksub.rule import POLICIES, Policy

F, THREE = design_instance(), ksub.Cardinality(3)

ALONE = """
import sys, numpy as np, paper
class F:
    n, k, w = 3, 2, np.array([[1, 0], [0, 5], [3, 0]])
    def __call__(self, s): return sum(self.w[e, i - 1] for e, i in enumerate(s) if i)
    def gains(self, s, elements): return self.w[elements]
class Two:
    costs = [1, 1, 1]
    def allows(self, s): return np.count_nonzero(s) <= 2
rng = np.random.default_rng(0)
print(paper.algorithm1(F(), Two(), rng), paper.algorithm2(F(), Two(), rng), "ksub" in sys.modules)
"""


def test_the_file_runs_alone_in_an_empty_folder(tmp_path):
    shutil.copy(paper.__file__, tmp_path)
    said = subprocess.check_output([sys.executable, "-c", ALONE], cwd=tmp_path, text=True)
    assert said.strip() == "[0 2 1] [0 2 1] False"


def test_the_literal_path_runs_the_file(monkeypatch):
    monkeypatch.setattr(paper, "draw_label", lambda offer, rng: 2)
    assert set(ksub.maximize(F, THREE, lazy=False).labels) == {0, 2}


def test_the_exact_mean_of_the_pseudocode_is_the_published_one():
    copied = runpy.run_path(paper.__file__)["algorithm1"]
    assert ksub.expected_value(F, THREE, copied, exact=True) == Fraction(1688503, 108864)
    assert ksub.expected_value(F, ksub.Cardinality(5), copied) == pytest.approx(18.301459976)


@pytest.mark.parametrize("kind", KINDS)
def test_the_pseudocode_has_the_mean_of_the_reference(kind):
    n, algorithm = (2, paper.algorithm2) if kind == "knapsack" else (4, paper.algorithm1)
    for seed in range(6):
        f, constraint, value, feasible, costs = case(kind, n, 2 + seed % 2, seed)
        wanted = reference.mean(value, feasible, n, f.k, "top2", costs)
        assert ksub.expected_value(f, constraint, algorithm, exact=True) == wanted


def test_an_own_algorithm_is_counted_and_claims_nothing():
    calls = []
    f = ksub.Function(lambda x: calls.append(1) or F(x), 5, 2)
    result = ksub.maximize(f, THREE, paper.algorithm1, seed=0)
    assert (result.queries, result.value) == (len(calls), F(result.labels))
    assert (result.guarantee, result.guarantees) == (None, {})


def test_an_own_algorithm_may_build_on_ours():
    def mine(f, constraint, rng):
        return ksub.maximize(f, constraint, "greedy").labels

    greedy = ksub.maximize(F, THREE, "greedy")
    assert ksub.maximize(F, THREE, mine).queries == greedy.queries + 1
    assert ksub.expected_value(F, THREE, mine, exact=True) == greedy.value


def test_an_exact_mean_survives_float_arithmetic():
    def soft(f, constraint, rng):
        odds = np.exp(f.gains([0])[0])
        return [rng.choice([1, 2], p=odds / odds.sum())]

    mean = ksub.expected_value(ksub.Modular([[1, 0]]), THREE, soft, exact=True)
    assert isinstance(mean, Fraction) and mean == pytest.approx(np.e / (1 + np.e))


@pytest.mark.parametrize("entry", [ksub.maximize, ksub.expected_value])
@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([1, 1, 1, 1, 0], "infeasible.*Cardinality"),
        ([1, 0], "2 entries"),
        ([3, 0, 0, 0, 0], "from 0 to 2"),
        ([0.5, 0, 0, 0, 0], "whole number"),
        (None, "returned None"),
        ({0: 1}, "must return a label"),
    ],
)
def test_a_wrong_answer_is_refused(entry, answer, message):
    with pytest.raises(ValueError, match=message):
        entry(F, THREE, lambda f, constraint, rng: answer)


def forever(f, constraint, rng):
    while rng.choice(2) == 0:
        pass
    return [0] * 5


OUTSIDE = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        (lambda f, c, rng: rng.integers(1, size=5), "rng.integers.*rng.choice"),
        (lambda f, c, rng: rng.choice(1, size=5), "one option at a time"),
        (lambda f, c, rng: OUTSIDE.permutation([1, 2, 0, 0, 0]), "ran differently"),
        (lambda f, c, rng: ksub.maximize(f, c, seed=rng), "rng.choice"),
        (lambda f, c, rng: [0 * rng.choice(99) for _ in range(5)], "limit of 100,000 runs"),
        (forever, "limit of 2,000 draws"),
    ],
)
def test_what_has_no_exact_mean_says_so(algorithm, message):
    with pytest.raises(ValueError, match=message):
        ksub.expected_value(F, THREE, algorithm)


@pytest.mark.parametrize("kind", KINDS)
def test_a_rule_acts_on_every_path(kind):
    differs = False
    for seed, algorithm in product(range(4), ["top2", "top2-greedy"]):
        f, constraint, *_ = case(kind, 10, 3, seed)
        runs = [
            ksub.maximize(g, constraint, algorithm, seed=seed, lazy=lazy, rule=lambda z: 0.3)
            for g, lazy in [(f, True), (f, False), (ksub.Function(f, 10, 3), True)]
        ]
        assert len({(*r.order, *r.labels, r.guarantee, *r.guarantees) for r in runs}) == 1
        assert runs[0].guarantee is None
        differs |= runs[0].value != ksub.maximize(f, constraint, algorithm, seed=seed).value
        sure = ksub.maximize(f, constraint, "top2-greedy", rule=lambda z: 1)
        assert sure.order == ksub.maximize(f, constraint, "greedy").order
    assert differs


def test_the_exact_mean_under_a_rule():
    f = ksub.Modular([[4, 1]])
    assert ksub.expected_value(f, THREE, exact=True, rule=lambda z: 0.5) == Fraction(5, 2)
    assert ksub.expected_value(F, THREE, exact=True, rule=lambda z: 1 / (1 + z)) == Fraction(
        1688503, 108864
    )


def test_an_added_policy_keeps_its_rule(monkeypatch):
    monkeypatch.setitem(POLICIES, "second", Policy(True, True, lambda z: 0))
    result = ksub.maximize(ksub.Modular([[4, 1]]), THREE, "second")
    assert (result.value, result.guarantee) == (1, None)


@pytest.mark.parametrize("algorithm", ["greedy", "random", paper.algorithm1])
@pytest.mark.parametrize("entry", [ksub.maximize, ksub.expected_value])
def test_a_rule_is_never_ignored(entry, algorithm):
    with pytest.raises(ValueError, match="rule replaces the top-2 rule"):
        entry(F, THREE, algorithm, rule=lambda z: 1)


@pytest.mark.parametrize("chance", [2, -0.1, np.nan, None])
def test_a_rule_must_give_a_chance(chance):
    with pytest.raises(ValueError, match="label rule gave"):
        ksub.maximize(F, THREE, rule=lambda z: chance)


@pytest.mark.parametrize(("kind", "algorithm"), list(product(KINDS, POLICIES)))
def test_own_gains_change_no_solution(kind, algorithm):
    n = 10 if kind == "knapsack" else 90
    f, constraint, *_ = case(kind, n, 3, 1)
    calls = []
    fast = ksub.Function(lambda x: calls.append(1) or f(x), n, 3, gains=f.gains)
    wanted = ksub.maximize(f, constraint, algorithm, seed=0)
    for g, lazy in (fast, True), (fast, False), (fast + ksub.Modular(np.zeros((n, 3))), True):
        calls.clear()
        result = ksub.maximize(g, constraint, algorithm, seed=0, lazy=lazy)
        assert (result.order, result.value) == (wanted.order, wanted.value)
        assert kind == "knapsack" or len(calls) <= len(result.order) + 2


@pytest.mark.parametrize(
    ("gains", "message"),
    [
        (lambda x, elements: 2 * F.gains(x, elements), "disagrees with fn"),
        (lambda x, elements: F.gains(0 * x, elements), "disagrees with fn"),
        (lambda x, elements: F.gains(x), "shape"),
        (lambda x, elements: np.nan * F.gains(x, elements), "finite"),
    ],
)
def test_wrong_gains_are_caught_at_once(gains, message):
    with pytest.raises(ValueError, match=message):
        ksub.Function(F, 5, 2, gains=gains)


def test_gains_that_go_wrong_later_are_caught_in_the_run():
    f = ksub.Function(F, 5, 2, gains=lambda x, e: F.gains(x, e) + (np.count_nonzero(x) == 4))
    with pytest.raises(ValueError, match="disagrees with fn"):
        ksub.maximize(f, ksub.Cardinality(5), "greedy")


def test_the_local_search_on_a_black_box_keeps_its_budget():
    weights = 1 + np.random.default_rng(0).random(600)
    f, bound = ksub.Function(lambda x: np.sqrt(weights @ (x == 1)), 600, 2), ksub.Cardinality(30)
    starts = sum(ksub.maximize(f, bound, name, seed=0).queries for name in POLICIES)
    assert 3 * 9000 < ksub.maximize(f, bound, "best", seed=0).queries - starts < 3 * 11_000
