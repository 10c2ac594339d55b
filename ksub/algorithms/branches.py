"""The fast twin of Algorithms 2 and 3: branches in parallel, and none that cannot win."""

from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed

from ksub._jit import native
from ksub._progress import progress
from ksub._types import Floats, Ints
from ksub.algorithms.coins import BranchCoins
from ksub.algorithms.lazy import accept, grow
from ksub.algorithms.paper import Path
from ksub.algorithms.policy import Policy
from ksub.algorithms.pool import Pool, make_pool
from ksub.algorithms.problem import Problem, report
from ksub.algorithms.run import Run
from ksub.constraints import Knapsack
from ksub.oracles.ledger import copy_into
from ksub.room import Room
from ksub.witness import ROUNDING, Violation


class Winner(NamedTuple):
    """The best solution of some branches."""

    value: float
    branch: int
    path: Path


def algorithm2(
    problem: Problem, knapsack: Knapsack, policy: Policy, coins: BranchCoins, n_jobs: int | None
) -> tuple[Path, float]:
    """Return what `paper.algorithm2` returns for the same coins.

    The most promising batch runs first and sets the value to beat. The others then need nothing
    from each other, so neither the solution nor the query count depends on the workers.
    """
    k, elements = problem.f.k, problem.elements
    if len(elements) == 0:
        return [], problem.empty_value
    branches = (elements[:, None] * k + np.arange(k)).ravel()
    ceilings = _ceilings(problem, knapsack).ravel()
    by_promise = np.argsort(-ceilings, kind="stable")
    branches, ceilings, size = branches[by_promise], ceilings[by_promise], _batch(problem, coins)

    shared = problem, knapsack, policy, coins
    best, queries, violation = _run_batch(*shared, branches[:size], ceilings[:size], -np.inf)
    problem.charge(queries, violation)
    starts = [j for j in range(size, len(branches), size) if ceilings[j] >= best.value]
    if starts:
        jobs = [
            delayed(_run_batch)(*shared, branches[j : j + size], ceilings[j : j + size], best.value)
            for j in starts
        ]
        prefer = "processes" if problem.terms is None else "threads"  # compiled code frees the GIL
        results = Parallel(n_jobs=n_jobs, prefer=prefer, return_as="generator")(jobs)
        for winner, queries, violation in progress(results, "Algorithm 2", len(jobs)):
            problem.charge(queries, violation)
            best = max(best, winner, key=lambda w: (w.value, -w.branch))
    return best.path, best.value


def fractional_knapsack(worth: Floats, sizes: Floats, budgets: Floats) -> Floats:
    """Return the most worth that each budget buys if items can be split."""
    paid = np.flatnonzero(sizes > 0)
    unit = worth.max(initial=0) or 1.0
    paid = paid[np.argsort(-(worth[paid] / unit) / sizes[paid], kind="stable")]
    spent, bought = (np.concatenate([[0], np.cumsum(x[paid])]) for x in (sizes, worth / unit))
    return worth[sizes == 0].sum() + unit * np.interp(budgets, spent, bought)


def _ceilings(problem: Problem, knapsack: Knapsack) -> Floats:
    """Bound each branch: its guess, plus the singleton gains that the rest of the budget buys."""
    singles = problem.singles[problem.elements]
    sizes = knapsack._sizes[problem.elements].astype(np.float64)
    with np.errstate(over="ignore"):
        best = np.maximum(singles.max(axis=1), 0)
        rest = fractional_knapsack(best, sizes, knapsack._limit * (1 + ROUNDING) - sizes)[:, None]
        margin = 100 * problem.f._rounding() * (abs(problem.empty_value) + np.abs(singles) + rest)
        return problem.empty_value + singles + rest + margin


def _batch(problem: Problem, coins: BranchCoins) -> int:
    """Return the branches to a batch: enough to hide its set-up, few enough to stop promptly."""
    if (terms := problem.terms) is None:
        return 16
    entries = len(terms.neighbour) + len(terms.holder)
    work = terms.bonus.size + 200 * coins.steps + min(1, 20 * coins.steps / problem.f.n) * entries
    return int(np.clip(1e8 // work, 1, 512))


def _run_batch(
    problem: Problem,
    knapsack: Knapsack,
    policy: Policy,
    coins: BranchCoins,
    branches: Ints,
    ceilings: Floats,
    to_beat: float,
) -> tuple[Winner, int, Violation | None]:
    run, room = problem.start()
    free = knapsack.costs[problem.elements] == 0
    pool = make_pool(problem.singles, problem.elements[~free], policy.by_score, knapsack._prices)
    full_heap = pool.heap.copy(), pool.bound.copy()
    order, path = np.zeros(coins.steps, np.int64), np.zeros((coins.steps, 2), np.int64)
    plan = native(branches), native(ceilings), coins.of(branches), problem.elements[free]
    run_branches: Any = problem.fast(_run_branches)
    value, branch, size = run_branches(
        run, room, pool, *full_heap, policy.randomized, *plan, float(to_beat), order, path
    )
    return Winner(value, branch, [(e, i) for e, i in path[:size].tolist()]), *report(run)


def _run_branches(
    run: Run,
    room: Room,
    pool: Pool,
    heap: Ints,
    bound: Floats,
    randomized: bool,
    branches: Ints,
    ceilings: Floats,
    coins: Floats,
    free: Ints,
    to_beat: float,
    order: Ints,
    path: Ints,
) -> tuple[float, int, int]:
    """Run Algorithm 3 on each branch. Return the winner's value, branch and length in `path`."""
    best, winner, length = -np.inf, 0, 0
    k, waiting = run.gains.shape[1], pool.heap_size[0]
    for b in range(len(branches)):
        if ceilings[b] < max(best, to_beat):
            break
        run.reset()
        copy_into(pool.heap, heap)
        copy_into(pool.bound, bound)
        pool.heap_size[0], pool.ranking_size[0] = waiting, 0

        guess = order[0] = branches[b] // k
        run.assign(guess, branches[b] % k + 1)
        room.take(guess)
        singleton, t = run.value(), 1
        for j in range(len(free)):
            if free[j] != guess:
                run.refresh(free[j])
                accept(run, room, free[j], randomized, coins[b, t])
                order[t] = free[j]
                t += 1
        t = grow(run, room, pool, randomized, coins[b], order, t, len(order))

        value = max(singleton, run.value())
        if value > best or (value == best and branches[b] < winner):
            best, winner, length = value, branches[b], t if value == run.value() else 1
            for j in range(length):
                path[j, 0], path[j, 1] = order[j], run.labels[order[j]]
        for j in range(t):
            room.release(order[j])
    return best, winner, length
