"""The stored records, and the search that found them."""

import json
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import accumulate, combinations_with_replacement, pairwise, product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import reference

import ksub
from ksub.exact.cone import Cone
from ksub.exact.expectation import chain_mean
from ksub.rule import POLICIES
from ksub.worst import Record, load_record, search
from ksub.worst.descent import Descent
from ksub.worst.linearize import Linearization
from ksub_companion.hard import family

DATA = Path(__file__).parents[2] / "data"
FILES = sorted(DATA.glob("*worst_cases/*.json"))


def feasibility(fields):
    if "costs" in fields:
        return lambda s: sum(fields["costs"][e] for e in s) <= fields["budget"]
    if "edges" in fields:
        return lambda s: not s or nx.is_forest(nx.MultiGraph([fields["edges"][e] for e in s]))
    groups = fields["groups"]
    if len(set(groups)) == 1:
        return lambda s: len(s) <= fields["capacity"]
    return lambda s: all(c <= fields["capacity"] for c in Counter(groups[e] for e in s).values())


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_record_in_exact_arithmetic(path):
    fields, record = json.loads(path.read_text()), load_record(path)
    n, k, feasible = fields["n"], fields["k"], feasibility(fields)
    classes = fields.get("classes", [1] * n)
    spans = list(pairwise(accumulate(classes, initial=0)))
    parts = (combinations_with_replacement(range(k + 1), size) for size in classes)
    table = dict(zip((sum(x, ()) for x in product(*parts)), fields["values"], strict=True))

    def merge(x):
        return tuple(label for a, b in spans for label in sorted(x[a:b]))

    value = cache(lambda x: table[merge(x)])
    assert min(fields["values"]) == 0 == fields["values"][0]
    # A class's elements are alike and its unselected ones come first, so two stand for all.
    pairs = [e for a, b in spans for e in range(a, min(b, a + 2))]
    assert reference.is_k_submodular(value, n, k, table, pairs)
    mean = reference.mean(value, feasible, n, k, fields["algorithm"], fields.get("costs"), merge)
    best = max(v for x, v in table.items() if feasible(reference.support(x)))
    assert record.ratio == Fraction(mean) / best and not record.meets_a_tie()


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("greedy-cardinality-n3", 0.334),
        ("top2-greedy-partition-n5", 0.429),
        ("top2-cardinality-n5", 0.575),
        ("top2-partition-n4", 0.590),
        ("top2-cardinality-n2-k3", 0.501),
    ],
)
def test_the_records_meet_their_targets(name, target):
    assert load_record(DATA / "worst_cases" / f"{name}.json").ratio <= target


@pytest.mark.parametrize("constraint", [ksub.Cardinality(3), ksub.Knapsack([1, 1, 2, 2], 5)])
def test_classes_change_nothing(constraint):
    cone, rng = Cone([2, 2], 3), np.random.default_rng(0)
    for algorithm in POLICIES:
        record = Record(
            algorithm, constraint, cone, cone.integers(cone.vertex(rng) + cone.vertex(rng), 99)
        )
        assert record.ratio == record.as_table().ratio


@pytest.mark.parametrize("algorithm", POLICIES)
def test_the_gradient_matches_finite_differences(algorithm):
    cone, rng = Cone([1] * 4, 2), np.random.default_rng(0)
    values = np.sqrt(cone.sizes) + 0.2 * rng.random(81) * (cone.sizes > 0)
    descent, step = (
        Descent(cone, ksub.Cardinality(3), POLICIES[algorithm]),
        1e-7 * rng.normal(size=81),
    )
    change = chain_mean(descent.chain(values + step)) - chain_mean(descent.chain(values))
    assert Linearization(cone, descent.chain(values)).gradient @ step == pytest.approx(
        change, rel=1e-3
    )


def test_a_descent_reaches_the_greedys_third():
    cone, rng = Cone([1] * 3, 2), np.random.default_rng(0)
    descent, ends = Descent(cone, ksub.Cardinality(3), POLICIES["greedy"]), []
    for target in np.tile(descent.large, 3):
        start = cone.sizes * (6 - cone.sizes) + cone.vertex(rng) + cone.vertex(rng)
        ends.append(descent.ratio(descent.run(start, target, np.inf, 1)))
    assert 1 / 3 <= min(ends) < 0.334


def test_a_search_takes_a_rule_and_a_start():
    start = load_record(DATA / "worst_cases" / "greedy-cardinality-n3.json")
    found = search(
        "top2-greedy", ksub.Cardinality(3), 4, seconds=0.3, seed=0, rule=lambda z: 1, start=start
    )
    assert found.cone.contains(found.values) and 1 / 3 <= found.ratio < 0.34


def test_only_a_better_record_replaces_a_file(tmp_path):
    good, path = (
        load_record(DATA / "worst_cases" / "greedy-cardinality-n3.json"),
        tmp_path / "r.json",
    )
    poor = Record("greedy", good.constraint, good.cone, good.cone.sizes)
    assert poor.meets_a_tie()
    assert [record.save_if_better(path) for record in (poor, good, poor, good)] == [
        True,
        True,
        False,
        False,
    ]
    assert load_record(path).values.tolist() == good.values.tolist()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"values": [0, 1, -2]}, "not nonnegative and k-submodular"),
        ({"values": [0, 1, 0.5]}, "integers"),
        ({"values": [0, 1]}, "2 values do not fit"),
        ({"n": 10**9}, "past the limit"),
        ({"format": 2}, "newer ksub"),
    ],
)
def test_a_broken_record_is_refused(tmp_path, change, message):
    fields = {
        "algorithm": "top2",
        "n": 1,
        "k": 2,
        "groups": [0],
        "capacity": 1,
        "values": [0, 2, 1],
    }
    (path := tmp_path / "r.json").write_text(json.dumps(fields))
    assert load_record(path).ratio == Fraction(5, 6)
    path.write_text(json.dumps(fields | change))
    with pytest.raises(ValueError, match=f"r.json: .*{message}"):
        load_record(path)


def test_the_decoy_family():
    f, matroid, best = family.decoys(2)
    assert ksub.find_violation(f) is None and ksub.optimum(f, matroid).value == best
    assert ksub.expected_value(f, matroid, "top2-greedy") / best == pytest.approx(family.by_hand(2))
    assert [family.by_hand(t) for t in (10, 100, 1000)] == pytest.approx(
        [0.5, 0.44, 0.42], abs=0.01
    )
    assert family.by_hand(10**6) == pytest.approx(2**0.5 - 1, abs=1e-3)
    assert family.decoys(10)[0]([2] * 10 + [0] * 10 + [2] * 10) < 0


def test_each_algorithm_has_records_whose_constraint_lowers_the_optimum():
    binding = set()
    for path in (path for path in FILES if "n48" not in path.stem and "n32" not in path.stem):
        record = load_record(path)
        free = ksub.optimum(record.f, ksub.Cardinality(99)).value if record.cone.n < 7 else None
        assert free is None or record.binding == 1 - record.optimum / free
        if record.binding > 0.05:
            binding.add((record.algorithm, path.stem.removeprefix(record.algorithm).split("-")[1]))
    assert binding >= set(product(POLICIES, ["cardinality", "partition", "knapsack"]))
