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

PAY = 1000  # of a job, and of a pair's first element. The margin that misleads is 1.
HEAVY = 100  # A heavy copy weighs about so many times as much as a light one.


def workers(kind: str, n: int, rng: np.random.Generator) -> Solved:
    """Return copies of Ann, Bob and Cem. The greedy gives each Ann the machine, and gets 1/3."""
    jobs = [[1, 1], [0, 0]], [[1, 0], [0, 0]], [[0, 1], [0, 0]]
    extra_pay = [1 - PAY, PAY], [0, 0], [0, 0]
    return _heavy_and_light(np.array(jobs), np.array(extra_pay), [2, 1, 1], kind, n, rng)


def pairs(kind: str, n: int, rng: np.random.Generator) -> Solved:
    """Return pairs that are worth PAY if either element is selected, and twice that with 3, 3.

    Labels 1 and 2 get a bonus of 1. So the top-2 rule never begins with label 3, and gets 1/2.
    """
    # As a coverage function, so that it compiles. The second element's labels 1 and 2 cover both
    # items, and pay one of them back. That penalty alone is not k-submodular, but the sum is.
    items = [[1, 0], [1, 0], [0, 1]], [[1, 1], [1, 1], [1, 0]]
    bonus = [1, 1, 0], [1 - PAY, 1 - PAY, 0]
    return _heavy_and_light(np.array(items), np.array(bonus), [3, 3], kind, n, rng)


def _heavy_and_light(
    covers: Ints, bonus: Ints, best: list[int], kind: str, n: int, rng: np.random.Generator
) -> Solved:
    """Return at least n elements in groups of four copies, of which the constraint admits three.

    In one copy, label i of element e has `bonus[e, i - 1]`, and covers the items that
    `covers[e, i - 1]` marks. Each item is worth PAY. The optimum labels the heavy copies `best`.
    """
    size, k, items = covers.shape
    count = 4 * math.ceil(n / (4 * size))
    is_heavy = np.arange(count) % 4 > 0
    order = rng.permutation(count * size)
    weights = (_unequal(count, rng) * np.where(is_heavy, HEAVY, 1)).astype(np.float64)
    copy, role = np.divmod(order, size)
    rows = sparse.kron(sparse.eye_array(count), sparse.csr_array(covers.reshape(-1, items)), "csr")
    f = Structured(
        weights[copy, None] * bonus[role],
        covers=rows[slots(order, k)].astype(bool),
        item_weights=PAY * weights.repeat(items),
    )
    costs = rng.integers(1, 11, count)[copy]
    constraints: dict[str, Constraint] = {
        "cardinality": Cardinality(is_heavy[copy].sum()),
        "matroid": PartitionMatroid(copy // 4, 3 * size),
        "knapsack": Knapsack(costs, costs @ is_heavy[copy]),
    }
    return Solved(f, constraints[kind], np.array(best)[role] * is_heavy[copy])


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
