"""Algorithms 2 and 3, lazily: branches in parallel, and none that cannot win."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ksub._inputs import Floats, Ints
from ksub.constraints import Knapsack
from ksub.constraints.knapsack import by_density
from ksub.engine.algorithm1 import accept, draw_label, grow
from ksub.engine.capacity import RemainingCapacity
from ksub.engine.coins import BranchCoins
from ksub.engine.problem import Path, Problem
from ksub.engine.queue import LazyQueue, make_queue
from ksub.engine.run import Run
from ksub.jit import copy_into, native
from ksub.progress import check_deadline, in_parallel
from ksub.rule import Policy
from ksub.witness import Violation


class Winner(NamedTuple):
    """The best solution of some branches."""

    value: float
    branch: int
    path: Path


def algorithm2(
    problem: Problem, policy: Policy, coins: BranchCoins, n_jobs: int | None
) -> tuple[Path, float]:
    """Return what `paper.algorithm2` returns for the same coins.

    The most promising batch runs first and sets the value to beat. The others then need nothing
    from each other, so neither the solution nor the query count depends on the workers.
    """
    k, elements = problem.f.k, problem.elements
    if len(elements) == 0:
        return [], problem.empty_value
    branches, ceilings = (elements[:, None] * k + np.arange(k)).ravel(), _ceilings(problem).ravel()
    by_promise, size = np.argsort(-ceilings, kind="stable"), problem.batch_size()
    branches, ceilings = branches[by_promise], ceilings[by_promise]
    first, *others = (
        (branches[j : j + size], ceilings[j : j + size]) for j in range(0, len(branches), size)
    )

    best, queries, violation = _run_batch(problem, policy, coins, -np.inf, first)
    problem.charge(queries, violation)
    if others := [batch for batch in others if batch[1][0] >= best.value]:
        work = partial(_run_batch, problem, policy, coins, best.value)
        threads = problem.compiles(policy)  # compiled code frees the GIL
        for winner, queries, violation in in_parallel(work, others, "Algorithm 2", n_jobs, threads):
            problem.charge(queries, violation)
            best = max(best, winner, key=lambda w: (w.value, -w.branch))
    return best.path, best.value


def _ceilings(problem: Problem) -> Floats:
    """Bound each branch: its guess, plus the singleton gains that the rest of the budget buys."""
    assert isinstance(problem.constraint, Knapsack)
    singles, best = problem.singles[problem.elements], np.zeros(problem.f.n)
    best[problem.elements] = np.maximum(singles.max(axis=1), 0)
    with np.errstate(over="ignore"):
        rest = _worth_beside(problem.constraint, best)[problem.elements, None]
        margin = 100 * problem.f.rounding() * (abs(problem.empty_value) + np.abs(singles) + rest)
        return problem.empty_value + singles + rest + margin


def _worth_beside(knapsack: Knapsack, worth: Floats) -> Floats:
    """Bound, for each element, the `worth` that fits into the budget that it leaves."""
    order, unit = by_density(knapsack, worth), worth.max(initial=0) or 1.0
    sizes = knapsack.whole_costs.astype(np.float64)
    spent, bought = (np.r_[0, np.cumsum(x[order])] for x in (sizes, worth / unit))
    left = knapsack.whole_budget * (1 + 1e-11) - sizes
    return worth[sizes == 0].sum() + unit * np.interp(left, spent, bought)


def _run_batch(
    problem: Problem, policy: Policy, coins: BranchCoins, to_beat: float, batch: tuple[Ints, Floats]
) -> tuple[Winner, int, Violation | None]:
    check_deadline(problem.deadline)
    (run, capacity), (branches, ceilings) = problem.start(), batch
    queue = make_queue(problem, policy, problem.prices)
    free = problem.elements[queue.cost[problem.elements] == 0]
    order, path = np.zeros(coins.steps, np.int64), np.zeros((coins.steps, 2), np.int64)
    plan = native(branches), native(ceilings), coins.of(branches), free, float(to_beat)
    value, branch, size = problem.fast(_run_branches, policy, max(1, len(branches) / 30))(
        run, capacity, queue, queue.heap.copy(), queue.bound.copy(), *plan, order, path
    )
    return Winner(value, branch, [(e, i) for e, i in path[:size].tolist()]), *run.report()


def _run_branches(
    run: Run,
    capacity: RemainingCapacity,
    queue: LazyQueue,
    heap: Ints,
    bound: Floats,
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
    k, waiting = run.gains.shape[1], queue.heap_size[0]
    for b in range(len(branches)):
        if ceilings[b] < max(best, to_beat):
            break
        run.reset()
        copy_into(queue.heap, heap)
        copy_into(queue.bound, bound)
        queue.heap_size[0] = waiting
        queue.ranking.clear(0)

        guess = order[0] = branches[b] // k
        accept(run, capacity, guess, branches[b] % k + 1)
        singleton, t = run.value(), 1
        for j in range(len(free)):
            if free[j] != guess:
                run.refresh(free[j])
                accept(run, capacity, free[j], draw_label(queue, run.gains[free[j]], coins[b, t]))
                order[t] = free[j]
                t += 1
        t = grow(run, capacity, queue, coins[b], order, t, len(order))

        value = max(singleton, run.value())
        if value > best or (value == best and branches[b] < winner):
            best, winner, length = value, branches[b], t if value == run.value() else 1
            for j in range(length):
                path[j, 0], path[j, 1] = order[j], run.labels[order[j]]
        for j in range(t):
            capacity.release(order[j])
    return best, winner, length
