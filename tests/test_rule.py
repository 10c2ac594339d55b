"""The top-2 rule, and a label rule of the user's."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from reference import KINDS, case, design_instance

import ksub
from ksub import paper, rule
from ksub.extensions.label_rule import OwnRule
from ksub.proofs import certificate
from ksub.rule import POLICIES
from ksub.worst import search


def test_the_rule_by_hand():
    assert rule.top_two([2, 5, 5, -1]) == (2, 3, 5, 5)
    assert rule.top_two([-3, 3]) == (2, 1, 3, 0)
    assert [rule.proportional(*y) for y in ((3, 1), (2, 0), (0, 0))] == [0.75, 1, 1]
    assert rule.score(10, 4, 1) == 116 / 14 < rule.score(10, 0, 1) == 10


F, THREE = design_instance(), ksub.Cardinality(3)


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
    monkeypatch.setitem(POLICIES, "second", OwnRule(True, True, lambda z: 0))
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


@pytest.mark.parametrize(
    "rule",
    [
        lambda z: np.exp(-np.log1p(z)),
        lambda z: np.where(z < 2, 1 / (1 + z), 0),
        lambda z: np.array([1.0]) / (1 + z.clip(0, 1)),
        lambda z: np.float32(1) / np.sqrt((1 + z) ** 2),
    ],
)
def test_the_papers_rule_written_with_numpy(rule):
    assert certificate(rule).ratio == pytest.approx(2**0.5 - 1, abs=1e-5)
    found = search("top2", THREE, n=2, seconds=0, seed=0, rule=rule)
    assert found.ratio == pytest.approx(found.ratio_of("top2"))


@pytest.mark.parametrize("rule", [ksub.paper.top2, ksub.paper.proportional, lambda gains, cost: 1])
def test_a_function_of_the_wrong_kind_is_no_rule(rule):
    for use in certificate, lambda rule: ksub.maximize(ksub.Modular([[2, 1]]), THREE, rule=rule):
        with pytest.raises(ValueError, match="one number, z = y2 / y1"):
            use(rule)
