"""`guarantees` says what is proved and no more, for every kind of oracle and constraint.

`PROVED` is the table of docs/api.md, written out. Brute force checks that each example below is of
the kind that it is listed under.
"""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from helpers import Own, remembering, solutions
from reference import put

import ksub
from ksub.exact.optimum import quick_certificate
from ksub.oracles import Oracle
from ksub.subclasses import BUILTIN

N, K, ROOT, OURS = 4, 2, 2**0.5 - 1, "ksub's docs/arguments.md (unrefereed), "
ALL_FIT, COUNT, MATROID, KNAPSACK = "everything fits", "cardinality", "matroid", "knapsack"
SIZES, OTHER, FEWER_GUESSES, EPSILON = "label sizes", "other", "knapsack with epsilon", 1 / 8
MATROIDS = [ALL_FIT, COUNT, MATROID]

PROVED = [  # the algorithm, the kinds of constraint, whether f must be monotone, source and ratio
    ("top2", MATROIDS, False, "the paper, Theorem 4.1", ROOT),
    ("top2", [KNAPSACK], False, "the paper, Theorem 5.1", ROOT),
    ("top2", [ALL_FIT, KNAPSACK], False, f"{OURS}one half", 1 / 2),
    ("top2", MATROIDS, False, f"{OURS}every matroid", 21 / 50),
    ("top2", [ALL_FIT, COUNT], False, f"{OURS}a cardinality bound", 17 / 40),
    ("top2", [FEWER_GUESSES], False, f"{OURS}fewer guesses", 3 / 8),
    ("top2-greedy", [*MATROIDS, KNAPSACK], False, f"{OURS}top2-greedy", ROOT),
    ("top2-greedy", [ALL_FIT, COUNT, KNAPSACK], False, f"{OURS}one half", 1 / 2),
    ("top2-greedy", [FEWER_GUESSES], False, f"{OURS}fewer guesses", 3 / 8),
    ("greedy", MATROIDS, False, "Sun et al. 2022", 1 / 3),
    ("greedy", MATROIDS, True, "Sakaue 2017 (monotone)", 1 / 2),
    ("greedy", [KNAPSACK], False, "Wang 2025", 1 / 3),
    ("greedy", [KNAPSACK], True, "Wang 2025 (monotone)", 1 / 2),
    ("greedy", [SIZES], True, "Ohsaka and Yoshida 2015 (monotone)", 1 / 3),
    ("greedy", [FEWER_GUESSES], False, f"{OURS}the greedy with fewer guesses", 1 / 4),
    ("greedy", [FEWER_GUESSES], True, f"{OURS}the greedy with fewer guesses (monotone)", 3 / 8),
]
IN_GENERAL = {  # `guarantee`, under a matroid or a knapsack, and with fewer guesses
    "top2": (ROOT, 3 / 8),
    "top2-greedy": (ROOT, 3 / 8),
    "greedy": (1 / 3, 1 / 4),
    "best": (ROOT, 3 / 8),
    "random": (None, None),
}


def mine(parent, **members):
    return type("Mine", (parent,), members)


def vouched_for(f):
    f.monotone = True
    return f


RING, RNG = nx.cycle_graph(N), np.random.default_rng(0)
CUT, GOOD = ksub.Cut(RING, K), ksub.Modular([[2, 0], [1, 3], [0, 0], [4, 1]], label_names="ab")
HARMFUL = [[2, 1], [1, 3], [0, 0], [4, -1]]
BAD, COVERAGE = ksub.Modular(HARMFUL), ksub.Coverage(RNG.random((K, N, 6)) < 0.4)
READINGS = RNG.integers(2, size=(N, K, 16))
ENTROPY = ksub.Entropy(READINGS)


def with_a_cut(parent):
    cut = remembering(CUT)
    return lambda self, labels: parent.__call__(self, labels) + 9 * cut(labels)


def box(f, **options):
    return ksub.Function(remembering(f), N, K, k_submodular=True, **options)


def table(f):
    return ksub.Table(np.reshape([f(x) for x in solutions(f)], (K + 1,) * N))


MONOTONE = {
    "modular": GOOD,
    "coverage": COVERAGE,
    "influence": ksub.influence(RING, [0.5, 0.2], 64, seed=0),
    "entropy": ENTROPY,
    "cut without edges": ksub.Cut(nx.empty_graph(N), K),
    "cut with a bonus of half the degree": CUT + ksub.Modular(np.ones((N, K))),
    "compiled sum": GOOD + COVERAGE,
    "mixed sum": ENTROPY + COVERAGE + GOOD,
    "sum with its labels turned": GOOD + ksub.Entropy(READINGS, label_names="ba"),
    "subclass": mine(ksub.Entropy)(READINGS),
    "function that is vouched for": vouched_for(ksub.Function(remembering(COVERAGE), N, K)),
    "override that is vouched for": mine(ksub.Cut, __call__=GOOD.__call__, monotone=True)(RING, K),
    "from scratch, vouched for": mine(Oracle, evaluate=GOOD.evaluate, monotone=True)(N, K),
}
NOT_MONOTONE = {
    "cut": CUT,
    "modular with one negative weight": BAD,
    "modular with a tiny negative weight": ksub.Modular([[1, -1e-300]] * N),
    "cut with one bonus too small": CUT + ksub.Modular([[1, 1]] * 3 + [[1, 0.75]]),
    "compiled sum": COVERAGE + ksub.Cut(9 * nx.to_numpy_array(RING), K),
    "monotone first": ENTROPY + CUT,
    "monotone last": box(BAD) + ksub.Coverage(np.zeros((K, N, 1))),
    "monotone around": ENTROPY + table(CUT) + ENTROPY,
    "sum with its labels turned": GOOD + box(CUT, label_names="ba"),
    "table": table(CUT),
    "function": box(CUT),
    "function with gains": box(CUT, gains=CUT.gains),
    "subclass": mine(ksub.Modular)(HARMFUL),
    "subclass with a method of that name": mine(ksub.Table, monotone=lambda _: True)(
        table(CUT).flat_table.reshape((K + 1,) * N)
    ),
    "override of entropy": mine(ksub.Entropy, __call__=with_a_cut(ksub.Entropy), k_submodular=True)(
        READINGS
    ),
    "override of modular": mine(ksub.Modular, __call__=with_a_cut(ksub.Modular), k_submodular=True)(
        np.ones((N, K))
    ),
    "from scratch": mine(Oracle, evaluate=CUT.evaluate, k_submodular=True)(N, K),
}
VOUCHED = mine(ksub.Coverage, evaluate=COVERAGE.evaluate, monotone=True, k_submodular=True)
NEARLY = table(CUT).flat_table.reshape((K + 1,) * N) * 1e12
NEARLY[1, 2, 1, 2] += 1  # it takes exact arithmetic to see that
UNKNOWN = {
    "function": ksub.Function(remembering(CUT), N, K),
    "function with gains": ksub.Function(remembering(CUT), N, K, gains=CUT.gains),
    "sum with a function": COVERAGE + ksub.Function(remembering(CUT), N, K) + CUT,
    "table that fails its check": ksub.Table(NEARLY),
    "the same, though vouched for": vouched_for(ksub.Table(NEARLY)),
    "the same in a sum": COVERAGE + vouched_for(ksub.Table(NEARLY)),
    "override": mine(ksub.Modular, __call__=CUT.__call__)(np.ones((N, K))),
    "override of gains": mine(ksub.Cut, gains=CUT.gains)(RING, K),
    "from scratch": mine(Oracle, evaluate=CUT.evaluate)(N, K),
    "other values than were vouched for": mine(VOUCHED, __call__=CUT.__call__)([np.eye(N)] * K),
}
ORACLES = [pytest.param(f, True, id=f"monotone {x}") for x, f in MONOTONE.items()]
ORACLES += [pytest.param(f, False, id=x) for x, f in NOT_MONOTONE.items()]


def one_of_the_first_two(self, labels):
    return not (labels[0] and labels[1])


PAIR = ksub.PartitionMatroid("aabc", 1)  # its rank is n − 1
COSTS, PATH = [1, 2, 2, 3], [(0, 1), (1, 2), (2, 3), (3, 4)]
BUDGET, BY_LABEL = ksub.Knapsack(COSTS, 4), ksub.LabelBudgets([1, 2])
CONSTRAINTS = {
    ALL_FIT: [
        ksub.Cardinality(N),
        ksub.Cardinality(N + 1),
        ksub.PartitionMatroid("aabb", 2),
        ksub.GraphicMatroid(PATH),
        ksub.Matroid(lambda chosen: True),
        ksub.GraphicMatroid(PATH) & ksub.Cardinality(N),
    ],
    COUNT: [
        ksub.Cardinality(0),
        ksub.Cardinality(2),
        ksub.Cardinality(N - 1),
        ksub.PartitionMatroid("aaaa", N - 1),
        mine(ksub.Cardinality)(2),
    ],
    MATROID: [
        PAIR,
        ksub.PartitionMatroid("aabb", 1),
        ksub.PartitionMatroid("aaab", {"a": 3, "b": 0}),
        ksub.GraphicMatroid([(0, 1), *PATH[:3]]),
        ksub.GraphicMatroid([(0, 0), *PATH[:3]]),
        ksub.Matroid(lambda chosen: not {0, 1} <= set(chosen)),
        PAIR & ksub.Cardinality(2),
        ksub.Cardinality(N) & PAIR & ksub.Cardinality(N),
        mine(ksub.Constraint, allows=one_of_the_first_two, is_matroid=True)(),
        mine(ksub.Cardinality, allows=one_of_the_first_two, is_matroid=True)(N),
        mine(ksub.Constraint, allows=one_of_the_first_two, is_matroid=True, rank=lambda _, n: n)(),
    ],
    KNAPSACK: [BUDGET, ksub.Knapsack([0, 1, 9, 2], 2), mine(ksub.Knapsack)(COSTS, 4)],
    SIZES: [BY_LABEL, ksub.LabelBudgets([2, 0]), mine(ksub.LabelBudgets)([1, 2])],
    OTHER: [
        ksub.LabelKnapsack(COSTS, [3, 4]),
        ksub.LabelKnapsack(np.c_[COSTS, COSTS[::-1]], 4),
        PAIR & ksub.PartitionMatroid("abbc", 1),
        PAIR & BUDGET,
        BUDGET & ksub.Cardinality(2),
        BUDGET & ksub.Knapsack(COSTS[::-1], 4),
        BY_LABEL & ksub.Cardinality(2),
        BY_LABEL & PAIR,
        Own(lambda x: not x[0] or np.count_nonzero(x) == 1),
        Own(lambda x: not x[0] or np.count_nonzero(x) == 1) & ksub.Cardinality(2),
        mine(ksub.Cardinality, allows=one_of_the_first_two)(N),
        mine(ksub.Knapsack, allows=one_of_the_first_two, is_knapsack=True)(COSTS, 4),
        mine(ksub.LabelBudgets, allows=one_of_the_first_two)([1, 2]),
        mine(ksub.Constraint, allows=one_of_the_first_two, is_matroid=lambda _: True)(),
    ],
}
KINDS = [(kind, constraint) for kind, listed in CONSTRAINTS.items() for constraint in listed]


def expected(algorithm, kind, monotone):
    """Return `guarantee` and `guarantees`."""
    every = {
        source: ratio
        for name, kinds, if_monotone, source, ratio in PROVED
        if algorithm in (name, "best") and kind in kinds and monotone >= if_monotone
    }
    if kind in (SIZES, OTHER):
        return (1 / 3 if every else None), every
    return IN_GENERAL[algorithm][kind == FEWER_GUESSES], every


def algorithms_under(kind):
    return [x for x in IN_GENERAL if kind not in (SIZES, OTHER) or not x.startswith("top2")]


def claims(*problem, **options):
    run = ksub.maximize(*problem, seed=0, **options)
    return run.guarantee, run.guarantees


@pytest.mark.parametrize(("f", "monotone"), ORACLES)
def test_every_pairing_claims_what_is_proved(f, monotone):
    for kind, constraint in KINDS:
        for name in algorithms_under(kind):
            assert claims(f, constraint, name) == expected(name, kind, monotone), (constraint, name)


@pytest.mark.parametrize("f", UNKNOWN.values(), ids=UNKNOWN)
@pytest.mark.parametrize("fixed", [None, {3: 0}])
def test_without_a_reason_there_is_no_guarantee_and_only_enumeration_proves(f, fixed):
    def inner(f, constraint, rng):
        assert claims(f, constraint, "best") == (None, {})
        return np.zeros(f.n)

    for constraint in PAIR, BUDGET:
        for name in "top2", "greedy", "best", inner:
            assert claims(f, constraint, name, fixed=fixed) == (None, {})
        run = ksub.maximize(f, constraint, "greedy", fixed=fixed)
        assert quick_certificate(f, constraint, run, fixed).upper_bound == np.inf
        assert ksub.optimum(f, constraint, fixed=fixed, time_limit=60).proven


@pytest.mark.parametrize(("kind", "constraint"), KINDS, ids=str)
def test_the_options_keep_or_replace_the_claims(kind, constraint):
    for (f, monotone), name in product([(COVERAGE, True), (CUT, False)], algorithms_under(kind)):
        usual = expected(name, kind, monotone)
        with_fewer = expected(name, FEWER_GUESSES, monotone) if kind == KNAPSACK else usual
        assert claims(f, constraint, name, epsilon=EPSILON) == with_fewer
        assert claims(f, constraint, name, fixed={3: 0}) == usual
        if kind not in (SIZES, OTHER) and name != "best":
            assert claims(f, constraint, name, lazy=False) == usual
        if kind not in (SIZES, OTHER) and name not in ("greedy", "random"):
            assert claims(f, constraint, name, rule=lambda z: 1) == (None, {})
    assert claims(COVERAGE, constraint, lambda f, *_: np.zeros(f.n)) == (None, {})


@pytest.mark.parametrize(("f", "monotone"), ORACLES)
@pytest.mark.parametrize("fixed", [None, {3: 0}])
def test_a_run_inside_a_users_algorithm_claims_the_same(f, monotone, fixed):
    def inner(f, constraint, rng):
        run = ksub.maximize(f, constraint, "best", seed=0)
        assert (run.guarantee, run.guarantees) == expected("best", MATROID, monotone)
        return run

    assert ksub.maximize(f, PAIR, inner, fixed=fixed).queries > 1


@pytest.mark.parametrize("constraint", [ksub.Cardinality(N), ksub.Knapsack(COSTS, 8)])
@pytest.mark.parametrize("name", ["top2", "top2-greedy", "greedy", "best"])
@pytest.mark.parametrize("fixed", [None, {3: 0}])
def test_a_violation_leaves_no_claim(constraint, name, fixed):
    squares = vouched_for(ksub.Function(lambda x: np.count_nonzero(x) ** 2, N, K))
    with pytest.warns(ksub.NotKSubmodularWarning):
        assert claims(squares, constraint, name, fixed=fixed) == (None, {})


@pytest.mark.parametrize("options", [{}, {"lazy": False}, {"fixed": {150: 1}}])
def test_a_matroid_that_only_the_answer_shows_to_be_none_gives_no_claim(options):
    f = ksub.Modular([[1 + 9 * (e == 150), 0] for e in range(300)])
    hub_or_two = ksub.Matroid(lambda chosen: len(chosen) <= 2 - (150 in chosen))
    ksub.constraints.check_matroid(hub_or_two, f.n)
    with pytest.raises(ValueError, match="not a matroid"):
        ksub.maximize(f, hub_or_two, "greedy", **options)


def test_an_interrupted_run_claims_nothing():
    def interrupting(labels):
        if np.count_nonzero(labels) > 2:
            raise KeyboardInterrupt
        return COVERAGE(labels)

    with pytest.raises(KeyboardInterrupt) as caught:
        ksub.maximize(ksub.Function(interrupting, N, K), ksub.Cardinality(N), "greedy")
    run = caught.value.result
    assert run.value > 0 and (run.guarantee, run.guarantees) == (None, {})


@pytest.mark.parametrize(("f", "monotone"), ORACLES)
def test_the_oracles_are_what_they_are_listed_as(f, monotone):
    moves = [(x, put(x, e, i)) for x in solutions(f) for e in range(N) if not x[e] for i in (1, 2)]
    assert monotone == all(f(after) >= f(before) - 1e-12 * f(before) for before, after in moves)


@pytest.mark.parametrize(("kind", "constraint"), [x for x in KINDS if x[0] in MATROIDS], ids=str)
def test_the_matroids_are_what_they_are_listed_as(kind, constraint):
    every = [frozenset(np.flatnonzero(x)) for x in product([0, 1], repeat=N)]
    allowed = {x for x in every if constraint.allows(np.isin(range(N), list(x)) * 1)}
    for small, large in product(allowed, repeat=2):
        assert len(small) >= len(large) or any(small | {e} in allowed for e in large - small)
    is_a_count = allowed == {x for x in every if len(x) <= max(map(len, allowed))}
    assert kind == (ALL_FIT if len(allowed) == 2**N else COUNT if is_a_count else MATROID)


def test_every_public_class_has_an_example():
    public = {x for x in BUILTIN if x.__name__ in ksub.__all__}
    examples = [*MONOTONE.values(), *NOT_MONOTONE.values(), *(x for _, x in KINDS)]
    assert len(public) > 12 and all(any(isinstance(x, y) for x in examples) for y in public)
