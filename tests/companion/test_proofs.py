"""The paper's claims and ours, as computations."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy as sp
from reference import brute_force, case, design_instance, is_k_submodular, mean

import ksub
from ksub.exact.cone import Cone
from ksub.exact.enumeration import tabulate
from ksub.extensions.label_rule import OwnRule
from ksub.proofs import certificate
from ksub.rule import POLICIES
from ksub.worst import Record
from ksub_companion.hard.report import stored_records
from ksub_companion.proofs import audit, complexity, definition, half, local, symbolic
from ksub_companion.proofs.hybrid import verdict
from ksub_companion.proofs.knapsack import KnapsackHybrid
from ksub_companion.proofs.matroid import MatroidHybrid, crossed_instance, optimal_base
from ksub_companion.proofs.symbolic import p, z

ROOT = sp.sqrt(2)
BEST_LABEL = OwnRule(by_score=True, randomized=True, label_rule=lambda z: 1)
RANDOMIZED = [POLICIES["top2"], POLICIES["top2-greedy"]]


def test_theorem_2_1():
    counts = definition.compare_descriptions(30, 0)
    assert counts["meets Definition 1.1"].equals(counts["has both properties"])
    assert len(counts) == 6  # each size has tables that pass and tables that fail


@pytest.mark.parametrize("naive", [lambda x: x[0] != x[1], lambda x: 0 != x[0] != x[1] != 0])
def test_the_naive_cut_fails_both_descriptions(naive):
    f = ksub.Function(naive, 2, 2)
    assert definition.definition_violation(tabulate(f)) and ksub.find_violation(f)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_lemma_3_1(k):
    directions = np.r_[np.eye(k), -np.eye(k)]
    assert local.largest_values(directions, np.zeros((2 * k, k))) == pytest.approx(0)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_lemma_3_2(k):
    counts = local.sharpness(local.largest_losses(k, 10))
    assert not counts.above.any() and counts.below.all() == (k > 2) == counts.below.any()


def test_lemma_3_3():
    a, b = local.instance_a(z), local.instance_b(z)
    assert symbolic.never_negative(symbolic.slacks(a) | symbolic.slacks(b))
    assert not symbolic.never_negative(symbolic.slacks(local.instance_a(z - sp.Rational(101, 100))))
    found = [*symbolic.losses(a, 2), *symbolic.losses(b, 1)]
    wanted = [2 * p * z, (2 * p - 1) * z, 2 * (1 - p), 1 - 2 * p]
    assert [sp.expand(x - y) for x, y in zip(found, wanted, strict=True)] == [0] * 4


def test_lemma_3_4():
    assert symbolic.lower_bound() == (ROOT, ROOT - 1)


def test_lemma_3_5():
    wanted = {"C": (1, 1), "A": ((ROOT - 1) / 2, ROOT - 1), "Q": ((ROOT + 1) / 2, ROOT - 1)}
    for name, (value, place) in symbolic.constants().items():
        assert (sp.simplify(value - wanted[name][0]), place) == (0, wanted[name][1])


def test_certificates_of_other_rules():
    assert certificate(lambda z: 1) == pytest.approx((2, 1, 1, 1 / 3))
    assert certificate(lambda z: 0.5) == pytest.approx((2, 0, 2, 1 / 3))
    assert certificate(lambda z: 1 / (1 + z)) == pytest.approx(
        (1, 0.207107, 1.207107, 0.414214), abs=1e-6
    )
    assert 1 / 3 < certificate(lambda z: 1 / (1 + z * z)).ratio < 0.41
    with pytest.raises(ValueError, match="label rule gave"):
        certificate(lambda z: 2)


def test_a_third_label_does_not_help():
    second = 2**0.5 - 1
    assert local.every_distribution([1, second, second], 20)["A + Q"].min() == pytest.approx(2**0.5)
    # The gains (-z, z, z) that the argument uses do follow (1, z, z) in a real function.
    table = np.array(local.instance_a(Fraction(29, 70)))[np.ix_([0, 1, 2, 2], [0, 1, 2, 2])]
    assert is_k_submodular(table.__getitem__, 2, 3)
    assert (70 * (table[1:, 1] - table[0, 1])).tolist() == [-29, 29, 29]


def test_the_inequality_behind_top2_greedy():
    quotient = symbolic.greedy_quotient()
    assert sp.simplify(quotient - (1 + 2 * z - z**2) / (1 + z**2)) == 0
    assert symbolic.peak(quotient) == (ROOT, ROOT - 1)
    score, replacement, addition = symbolic.proportional_terms().values()
    assert sp.simplify(score - replacement - (1 - z) ** 2 / (1 + z)) == 0
    square = (ROOT + 1) * (z - (ROOT - 1)) ** 2 / (1 + z)
    assert sp.simplify(ROOT * score - (addition + 1) - square) == 0


@pytest.mark.parametrize("kind", ["cardinality", "partition", "graphic", "matroid"])
@pytest.mark.parametrize("policy", RANDOMIZED)
def test_theorem_4_1(kind, policy):
    for seed in range(6):
        f, matroid, *_ = case(kind, 5, 2 + seed % 2, seed)
        assert verdict(MatroidHybrid(f, matroid, policy).audit())["broken"] == 0


def test_lemmas_4_2_and_4_3():
    for seed in range(10):
        f, matroid, value, feasible, _ = case("graphic", 6, 2, seed)
        optimal, proof = optimal_base(f, matroid), MatroidHybrid(f, matroid)
        base = set(np.flatnonzero(optimal).tolist())
        assert value(optimal) == ksub.optimum(f, matroid).value
        assert not any(feasible([*base, e]) for e in set(range(6)) - base)
        partner, offers = (
            proof.exchange(proof.start, proof.whole),
            proof.chain.node(proof.start).offers,
        )
        assert set(partner.values()) == base
        assert all(feasible([*base - {r}, e]) for e, r in partner.items())
        assert sum(offers[e].priority - offers[r].priority for e, r in partner.items()) >= 0  # 4.4


def test_the_hybrid_goes_from_the_optimum_to_the_result():
    f, matroid = design_instance(), ksub.Cardinality(3)
    run = ksub.maximize(f, matroid, seed=1)
    path = MatroidHybrid(f, matroid).along((e, run.labels[e]) for e in run.order)
    assert (path.hybrid[0], path.hybrid[3], path.solution[3]) == (16.5, run.value, run.value)


@pytest.mark.parametrize("policy", RANDOMIZED)
def test_theorem_5_1(policy):
    fractional = False
    for seed, k in product(range(15), [2, 3]):
        f, *_, costs = case("knapsack", 7, k, seed)
        proof = KnapsackHybrid(f, ksub.Knapsack(costs, sum(costs) * 4 // 5), policy)
        steps, terms = proof.audit(), proof.accounts()
        assert all(step.holds for step in steps)
        assert terms["E g(s)"] >= (2**0.5 - 1) * terms["g(q)"] and terms["m"] <= terms["f(y)"]
        assert proof.along(proof.run(seed)).residual.iloc[-1] == ""
        fractional |= any(0 < share < 1 for step in steps for share in step.residual)
    assert fractional


def test_lemma_5_3_needs_the_costliest_element_dropped():
    f, knapsack = ksub.Modular([[10, 0], [9, 0], [2, 0]]), ksub.Knapsack([9, 9, 1], 18)
    assert all(step.holds for step in KnapsackHybrid(f, knapsack).audit())
    with pytest.raises(RuntimeError, match="residual"):
        KnapsackHybrid(f, knapsack, drop=False).audit()


def test_the_check_fails_for_the_best_label_rule():
    f, matroid, optimal = crossed_instance(Fraction(3, 4))
    assert Cone([1] * 4, 2).contains(tabulate(f).ravel())
    assert f(optimal) == ksub.optimum(f, matroid).value
    first = MatroidHybrid(f, matroid, BEST_LABEL, optimal).audit()[0]
    assert first.loss / first.gain == Fraction(7, 4) and not first.holds
    assert verdict(MatroidHybrid(f, matroid, optimal=optimal).audit())["broken"] == 0


def test_query_counts_stay_under_the_theorems_orders():
    counts = complexity.query_counts([6, 12], [2, 4], 8, 2, 0)
    assert (counts.lazy <= counts.literal).all() and (counts.literal <= counts.bound).all()


def test_the_knapsack_audit_fails_the_greedy_and_only_the_greedy():
    assert audit.audit_traps(8, 0).set_index("algorithm").failing.astype(bool).to_dict() == {
        "top2": False,
        "top2-greedy": False,
        "greedy": True,
    }


@pytest.mark.parametrize(
    ("kind", "algorithm"),
    [("cardinality", "top2-greedy"), ("knapsack", "top2"), ("knapsack", "top2-greedy")],
)
def test_one_half_with_ties_free_elements_and_negative_values(kind, algorithm):
    for seed in range(20):
        f, constraint, value, feasible, costs = case(kind, 5, 2 + seed % 2, seed)
        assert half.Potential(f, constraint, POLICIES[algorithm]).audit()["broken"] == 0
        best = brute_force(value, feasible, 5, f.k)
        assert 2 * mean(value, feasible, 5, f.k, algorithm, costs) >= best


def test_the_check_of_one_half_can_fail():
    records = stored_records(most_elements=5)
    for name, algorithm, claim in [
        ("top2-cardinality-n2-k3", "top2-greedy", Fraction(52, 100)),
        ("greedy-cardinality-n4", "greedy", half.HALF),
        ("top2-greedy-partition-n5", "top2-greedy", half.HALF),
    ]:
        record = records[name]
        assert half.Potential(record.f, record.constraint, POLICIES[algorithm], claim).audit()[
            "broken"
        ]


def test_one_step_over_all_tables():
    policy = POLICIES["top2-greedy"]
    assert half.step_programs(2, 3, policy).min() == pytest.approx(0, abs=1e-9)
    assert half.step_programs(2, 2, policy, 0.52).min() == pytest.approx(1 - 2 * 0.52)


@pytest.mark.parametrize("t", [1, 2])
def test_the_pairs_are_tight_and_rest_on_no_tie(t):
    values = tabulate(half.pairs(t)).astype(int)
    assert is_k_submodular(values.__getitem__, 2 * t, 3)
    for algorithm, constraint, limit in [
        ("top2-greedy", ksub.Cardinality(2 * t), 1 / 2),
        ("top2", ksub.Knapsack([1] * 2 * t, 2 * t), (t + 1) / (2 * t)),
    ]:
        record = Record(algorithm, constraint, Cone([1] * 2 * t, 3), values.ravel())
        assert record.ratio == pytest.approx(limit, abs=1e-4) and not record.meets_a_tie()
