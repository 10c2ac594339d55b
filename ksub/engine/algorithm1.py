"""Algorithm 1, lazily, and the greedy loop that Algorithm 3 shares with the baselines."""

from typing import Any

import numpy as np

from ksub.checks import Floats, Ints
from ksub.constraints import check_matroid
from ksub.engine.capacity import ArrayCapacity, MatroidCapacity, RemainingCapacity
from ksub.engine.prices import rankings
from ksub.engine.problem import Path, Problem, salvaging
from ksub.engine.queue import LazyQueue, make_queue
from ksub.engine.run import Run
from ksub.literal import MatroidCoins
from ksub.rule import Policy
from ksub.runtime.jit import shared


def algorithm1(problem: Problem, policy: Policy, coins: MatroidCoins) -> tuple[Path, float]:
    """Return what `paper.algorithm1` returns for the same coins, or the greedy if no matroid."""
    runs: list[tuple[Path, float]] = []
    with salvaging(lambda: [problem.solution_along(*run) for run in runs]):
        for prices in rankings(problem.constraint, problem.prices):
            runs.append(_one_pass(problem, policy, coins, prices))
    return max(runs, key=lambda run: run[1])


def _one_pass(
    problem: Problem, policy: Policy, coins: MatroidCoins, prices: Floats
) -> tuple[Path, float]:
    is_matroid = problem.constraint.is_matroid  # if not, no coin matters
    label_coins = coins.label if is_matroid else np.zeros(problem.rank)
    run, capacity = problem.start()
    order = np.zeros(len(label_coins), np.int64)
    done = 0
    queue = make_queue(problem, policy, prices, coins.group_of if policy.by_score else None)
    is_partition = problem.form is not None and len(problem.form.size) == 1
    draws = is_partition, coins.group, coins.base_position, coins.label
    title = "Algorithm 1" if policy.by_score else "greedy"
    with problem.salvaging(run):
        for start, stop in problem.slices(len(order), title):
            if policy.by_score:
                step: Any = problem.fast(_draw_from_bases, policy)
                done = step(run, capacity, queue, *draws, order, start, stop)
            else:
                done = problem.fast(grow, policy)(
                    run, capacity, queue, label_coins, order, start, stop
                )
            if done < stop:
                break
    if done < len(order) and isinstance(capacity, MatroidCapacity):  # a base has come out too small
        check_matroid(
            problem.constraint, problem.f.n, capacity.trial if policy.by_score else capacity.taken
        )
    problem.charge(*run.report())
    order = order[:done]
    return list(zip(order.tolist(), run.labels[order].tolist(), strict=True)), run.value()


def _draw_from_bases(
    run: Run,
    capacity: ArrayCapacity | MatroidCapacity,
    queue: LazyQueue,
    is_partition: bool,
    groups: Ints,
    base_positions: Ints,
    coins: Floats,
    order: Ints,
    start: int,
    stop: int,
) -> int:
    """Run steps `start` to `stop` of Algorithm 1, and return the step that was reached."""
    for t in range(start, stop):
        if is_partition:  # the base, within a group, is simply the head of the ranking
            e = queue.element_at(run, capacity, groups[t], base_positions[t], False)
        else:
            e = _member_of_base(run, capacity, queue, base_positions[t])
        if e < 0:
            return t
        queue.remove(run, e)
        accept(run, capacity, e, draw_label(queue, run.gains[e], coins[t]))
        queue.requeue(run)
        order[t] = e
    return stop


@shared
def _member_of_base(
    run: Run, capacity: ArrayCapacity | MatroidCapacity, queue: LazyQueue, wanted: int
) -> int:
    """Build a base of maximum score up to member number `wanted`, and return it; -1 if none."""
    members = 0
    position = 0
    cell = 0
    end = 0
    capacity.begin_trial()
    while True:
        if cell == end:  # the stretch of the ranking that was known to be right is used up
            if queue.element_at(run, capacity, 0, position, False) < 0:
                return -1
            cell, end = queue.settled(run, 0, position)
        e = queue.ranking.member[cell]
        cell += 1
        if capacity.try_out(e):
            if members == wanted:
                return e
            members += 1
        elif members == 0:  # it is spanned by the solution alone, so no later base has it
            queue.remove(run, e)
            cell = end
            continue
        position += 1


@shared
def grow(
    run: Run,
    capacity: RemainingCapacity,
    queue: LazyQueue,
    coins: Floats,
    order: Ints,
    start: int,
    stop: int,
) -> int:
    """Accept the best admitted element at steps `start` to `stop`; return the step reached."""
    t = start
    while t < stop:
        e = queue.element_at(run, capacity, 0, 0, True)
        if e < 0:
            break
        queue.remove(run, e)
        if not capacity.admits(e):
            continue
        label = draw_label(queue, run.gains[e], coins[t])
        if len(queue.label_cost) or not capacity.admits_label(e, label):
            label = queue.densest(capacity, e, run.gains[e])[0]
        if capacity.wants(run.gains[e, label - 1]):
            accept(run, capacity, e, label)
            queue.requeue(run)
            order[t] = e
            t += 1
    return t


@shared
def draw_label(queue: LazyQueue, gains: Floats, coin: float) -> int:
    """Return the label that the queue's policy gives to these gains, for a coin in [0, 1)."""
    offer = queue.policy.offer(gains, 1.0)
    return offer.alpha if coin < offer.p else offer.beta


@shared
def accept(run: Run, capacity: RemainingCapacity, e: int, label: int) -> None:
    """Select `e`."""
    run.assign(e, label)
    capacity.take(e)
    capacity.note_label(e, label, 1)
