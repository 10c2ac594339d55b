"""The hard families that consist of many copies of a small instance, each with its own weight."""

import math
from functools import cache

import numpy as np
from scipy import sparse

from ksub.checks import Ints
from ksub.constraints import Cardinality, Constraint, Knapsack, PartitionMatroid
from ksub.experiments.blocks import Blocks, Solved
from ksub.files.locations import HOME
from ksub.oracles import Structured, slots
from ksub.worst.records import Record, load_record
from ksub.worst.traps import PAIR, TRIO, WORKERS, Trap

HEAVY = 100  # A heavy copy weighs about so many times as much as a light one.


def workers(kind: str, n: int, rng: np.random.Generator) -> Solved:
    """Return copies of Ann, Bob and Cem, on which the greedy gets 1/3."""
    return _heavy_and_light(WORKERS, kind, n, rng)


def pairs(kind: str, n: int, rng: np.random.Generator) -> Solved:
    """Return pairs, on which the top-2 rule gets 1/2."""
    return _heavy_and_light(PAIR, kind, n, rng)


def trios(kind: str, n: int, rng: np.random.Generator) -> Solved:
    """Return trios, on which the paper's algorithm gets 1/3 without its coin."""
    return _heavy_and_light(TRIO, kind, n, rng)


def _heavy_and_light(trap: Trap, kind: str, n: int, rng: np.random.Generator) -> Solved:
    """Return at least n elements in groups of four copies, of which the constraint admits three.

    The optimum gives the heavy copies their best labels.
    """
    size, k, items = trap.covers.shape
    count = 4 * math.ceil(n / (4 * size))
    is_heavy = np.arange(count) % 4 > 0
    order = rng.permutation(count * size)
    weights = (_unequal(count, rng) * np.where(is_heavy, HEAVY, 1)).astype(np.float64)
    copy, role = np.divmod(order, size)
    covers = sparse.csr_array(trap.covers.reshape(-1, items))
    rows = sparse.kron(sparse.eye_array(count), covers, "csr")
    f = Structured(
        weights[copy, None] * trap.bonus[role],
        covers=rows[slots(order, k)].astype(bool),
        item_weights=np.outer(weights, trap.weights).ravel(),
    )
    costs = rng.integers(1, 11, count)[copy]
    constraints: dict[str, Constraint] = {
        "cardinality": Cardinality(is_heavy[copy].sum()),
        "matroid": PartitionMatroid(copy // 4, 3 * size),
        "knapsack": Knapsack(costs, costs @ is_heavy[copy]),
    }
    return Solved(f, constraints[kind], np.array(trap.best)[role] * is_heavy[copy])


def records(kind: str, n: int, rng: np.random.Generator) -> Solved:
    """Return copies of the record on which "top2-greedy" gets 0.426, each with its own groups."""
    record = _record()
    size = record.cone.n
    k = record.cone.k
    table = record.values.tolist()
    count = math.ceil(n / size)
    feasible = record.cone.feasible(record.constraint)
    weights = _unequal(count, rng).tolist()
    copy, role = np.divmod(rng.permutation(count * size), size)
    # A copy's only count is its place in the table.
    steps = np.outer((k + 1) ** (size - 1 - role), np.arange(1, k + 1))
    f = Blocks(copy, steps[:, :, None], lambda block, place: weights[block] * table[place])
    assert isinstance(record.constraint, PartitionMatroid)
    groups = size * copy + record.constraint.group_numbers[role]
    best = record.cone.states[feasible[record.values[feasible].argmax()]]
    return Solved(f, PartitionMatroid(groups, 1), np.array(best)[role])


def _unequal(count: int, rng: np.random.Generator) -> Ints:
    """Return different whole weights, the largest of which is below twice the smallest."""
    least = max(1000, count)
    return least + rng.permutation(least)[:count]


@cache
def _record() -> Record:
    return load_record(HOME / "data/worst_cases/top2-greedy-partition-n5.json")
