"""`optimum` beside plain HiGHS at its default options, on assignments and on several knapsacks.

The two take turns, with the same time. A lead is a share of the least cost, or of the profit.
"""

import argparse
import functools
import operator
import os
import statistics
from collections.abc import Iterator
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

import ksub
from benchmarks.measure import Row, timed


class Case(NamedTuple):
    """One problem twice: for ksub, and as a least `cost` for HiGHS. Cost is `free` less value."""

    name: str
    f: ksub.Modular
    constraint: ksub.Constraint
    free: float
    cost: Any
    rows: Any
    floors: Any
    limits: Any


def assignment(kind: str, n: int, k: int, seed: int) -> Case:
    """Draw a generalized assignment problem of the usual type C, D or E. Each job must be done."""
    rng = np.random.default_rng([seed, n, k, ord(kind)])
    if kind == "C":
        sizes = rng.integers(5, 26, (n, k))
        costs = rng.integers(10, 51, (n, k))
    elif kind == "D":
        sizes = rng.integers(1, 101, (n, k))
        costs = 111 - sizes + rng.integers(-10, 11, (n, k))
    else:
        sizes = (1 - 10 * np.log(1 - rng.random((n, k)))).astype(int)
        costs = np.maximum(1, (1000 / sizes - 10 * rng.random((n, k))).astype(int))
    budgets = (0.8 * sizes.sum(axis=0) / k).astype(int)
    top = 10 * costs.max()
    if kind == "E":
        budgets = np.maximum(budgets, sizes.max(axis=0))
    usage = sparse.csr_array((sizes.ravel(), (np.tile(np.arange(k), n), np.arange(n * k))))
    rows = sparse.vstack([sparse.kron(sparse.eye_array(n), np.ones((1, k))), usage], format="csr")
    ours = ksub.Modular(top - costs), ksub.LabelKnapsack(sizes, budgets.tolist()), n * top
    limits = np.r_[np.ones(n), np.full(k, -np.inf)], np.r_[np.ones(n), budgets]
    return Case(f"type {kind}, {n} × {k}", *ours, costs.ravel(), rows, *limits)


def knapsacks(n: int, count: int, seed: int) -> Case:
    """Draw items under several knapsacks, with profits that follow their costs."""
    rng = np.random.default_rng([seed, n, count])
    costs = rng.integers(1, 1001, (count, n))
    profits = (costs.mean(axis=0) + 500 * rng.random(n)).astype(int)
    budgets = ((1 + seed % 3) / 4 * costs.sum(axis=1)).astype(int)
    each: Any = map(ksub.Knapsack, costs, budgets.tolist())
    ours = ksub.Modular(np.c_[profits, 0 * profits]), functools.reduce(operator.and_, each), 0
    theirs = -profits, sparse.csr_array(costs), np.full(count, -np.inf), budgets
    return Case(f"{n} items, {count} knapsacks", *ours, *theirs)


def plain_highs(case: Case, seconds: float) -> tuple[float, bool]:
    """Return the least cost that HiGHS finds, and whether it calls that optimal."""
    program = highspy.Highs()
    count = len(case.cost)
    rows = case.rows
    columns = np.arange(count, dtype=np.int32)
    program.silent()
    program.setOptionValue("time_limit", float(seconds))
    program.addVars(count, np.zeros(count), np.ones(count))
    program.changeColsCost(count, columns, 1.0 * case.cost)
    program.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
    entries = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), 1.0 * rows.data
    program.addRows(rows.shape[0], case.floors, 1.0 * case.limits, rows.nnz, *entries)
    program.run()
    is_optimal = program.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(program.getInfo().objective_function_value), is_optimal


def cases(seed: int) -> Iterator[Case]:
    for kind in "CDE":
        yield from (assignment(kind, n, k, seed) for n, k in ((100, 5), (200, 10)))
    for n in 100, 250:
        yield from (knapsacks(n, count, seed) for count in (5, 10))


def beside_highs(seeds: tuple[int, ...] = (0,), seconds: float = 10) -> Iterator[Row]:
    """Yield a row for each problem, and one that sums them up."""
    ksub.optimum(*knapsacks(250, 5, 0)[1:3], time_limit=1)  # loads the compiled code
    leads = []
    proofs = []
    for seed in seeds:
        for case in cases(seed):
            their_time, (theirs, is_optimal) = timed(
                functools.partial(plain_highs, case, seconds), 1, warm=False
            )
            solve = functools.partial(ksub.optimum, case.f, case.constraint, time_limit=seconds)
            our_time, found = timed(solve, 1, warm=False)
            ours = case.free - found.value
            leads.append((theirs - ours) / abs(theirs))
            if is_optimal and their_time <= seconds / 2:
                proofs.append(found.proven)
            yield Row(
                f"optimum beside HiGHS: {case.name}, seed {seed}",
                f"{abs(ours):g}{f' proven in {our_time:.1f} s' if found.proven else ''} against "
                f"{abs(theirs):g}{f' proven in {their_time:.1f} s' if is_optimal else ''}; "
                f"lead {leads[-1]:+.3%}",
            )
    yield Row(
        f"optimum beside HiGHS: all {len(leads)}, {seconds:g} s each",
        f"mean lead {statistics.mean(leads):+.3%}, least {min(leads):+.3%}; we prove "
        f"{sum(proofs)} of the {len(proofs)} that HiGHS proves in half the time",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=[0, 1, 2])
    parser.add_argument("--seconds", type=float, default=10)
    given = parser.parse_args()
    os.environ["KSUB_PROGRESS"] = "0"
    for row in beside_highs(tuple(given.seeds), given.seconds):
        print(f"| {row.work} | {row.measured} |", flush=True)
