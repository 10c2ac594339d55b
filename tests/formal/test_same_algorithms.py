"""The algorithms that the theorems are about have the expected values of the library's.

The instances have small whole values, so they are full of ties, and the tie-breaking counts.
"""

import re
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

import ksub
from scripts import check_proofs

NAMES = {"top2": "Top2", "top2-greedy": "Top2Greedy", "greedy": "Greedy"}
KINDS = "cardinality", "partition", "graphic", "knapsack", "fewer guesses"


@pytest.fixture(scope="module")
def compute(tmp_path_factory):
    folder = tmp_path_factory.mktemp("coq")
    check_proofs.build(check_proofs.SOURCES, folder, "Evaluation.v")

    def compute(values, terms):
        problem = f"n := {values.ndim}; k := {len(values) - 1}; f := look_up ({table(values)})"
        lines = ["From Ksub Require Import Evaluation."]
        lines += [f"#[local] Instance given : problem := {{| {problem} |}}."]
        lines += [f"Compute let x := {term} in (Qnum x, Qden x)." for term in terms]
        said = check_proofs.ask(folder, "\n".join(lines))
        pairs = re.findall(r"= \(\(?(-?\d+)\)?%Z,\s+(\d+)%positive\)", said)
        return [Fraction(int(top), int(bottom)) for top, bottom in pairs]

    return compute


def table(values):
    return f"Rows [{'; '.join(map(table, values))}]" if np.ndim(values) else f"Value ({values})"


def objective(n, k, rng):
    """Return the values of a cut, a coverage and a modular function together."""
    edges, bonus = np.triu(2 * rng.integers(3, size=(n, n)), 1), rng.integers(3, size=(n, k))
    bonus[np.arange(n), bonus.argmin(axis=1)] -= np.sort(bonus)[:, :2].sum(axis=1)
    f = ksub.Cut(edges + edges.T, k) + ksub.Modular(bonus)
    f += ksub.Coverage(rng.random((k, n, 4)) < 0.4, rng.integers(1, 4, 4))
    return np.array([f(x) for x in np.ndindex((k + 1,) * n)], int).reshape((k + 1,) * n)


def constraint_of(kind, n, rng):
    """Return a constraint, and the Coq term for the mean under it, with a gap for the algorithm."""
    if kind == "cardinality":
        bound = int(rng.integers(2, n + 1))
        return ksub.Cardinality(bound), f"mean_of_algorithm1 {{}} (at_most {bound})"
    if kind in ("knapsack", "fewer guesses"):
        costs, budget = rng.choice([0, 1, 1, 2, 2, 3, 7], n), int(rng.integers(3, 7))
        knapsack = f"{{}} (fun e => nth e [{'; '.join(map(str, costs))}] 0) {budget}"
        term = (
            f"algorithm2 {knapsack}" if kind == "knapsack" else f"fewer_guesses {knapsack} (1 / 4)"
        )
        return ksub.Knapsack(costs, budget), f"mean_of_{term}"
    if kind == "partition":
        matroid = ksub.PartitionMatroid(rng.integers(3, size=n), 1)
    else:
        matroid = ksub.GraphicMatroid([rng.choice(4, 2, replace=False) for _ in range(n)])
    allowed = np.array([matroid.allows(x) for x in np.ndindex((2,) * n)], int).reshape((2,) * n)
    test = f"fun A => 1 <=? look_up ({table(allowed)}) (vector (fun e => Nat.b2n (A e)))"
    return matroid, f"mean_of_algorithm1 {{}} ({test})"


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", KINDS)
def test_coq_computes_the_same_fractions(compute, kind, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    n, k = [(3, 4), (4, 2), (4, 3), (5, 2)][seed % 4]
    values, (constraint, term) = objective(n, k, rng), constraint_of(kind, n, rng)
    mean = partial(ksub.expected_value, ksub.Table(values), constraint, exact=True)
    wanted = [mean(name, epsilon=0.25 * (kind == "fewer guesses")) for name in NAMES]
    assert compute(values, map(term.format, NAMES.values())) == wanted
