"""The fast twin of Algorithm 1, and the greedy loop that Algorithm 3 shares with the baselines."""

import numpy as np

from ksub._jit import shared
from ksub._progress import slices
from ksub._types import Floats, Ints
from ksub.algorithms.coins import MatroidCoins
from ksub.algorithms.policy import Policy
from ksub.algorithms.pool import Pool, best_open, make_pool
from ksub.algorithms.problem import Path, Problem
from ksub.algorithms.run import Run
from ksub.room import Room

NOT_A_MATROID = (
    "is_independent does not describe a matroid: its maximal independent sets differ in size; "
    "for costs and a budget, use Knapsack"
)


def algorithm1(problem: Problem, policy: Policy, coins: MatroidCoins) -> tuple[Path, float]:
    """Return what `paper.algorithm1` returns for the same coins."""
    (run, room), order, done = problem.start(), np.zeros(coins.rank, np.int64), 0
    pool = make_pool(problem, policy, coins.block_of if policy.by_score else None)
    title = "Algorithm 1" if policy.by_score else "greedy"
    for start, stop in slices(coins.rank, title, problem.deadline):
        if policy.by_score:
            draws = problem.constraint.counts, coins.block, coins.place, coins.label
            done = problem.fast(_draw, policy)(run, room, pool, *draws, order, start, stop)
        else:
            done = problem.fast(grow, policy)(run, room, pool, coins.label, order, start, stop)
        if done < stop:
            break
    if done < coins.rank and problem.constraint.is_matroid:
        raise ValueError(NOT_A_MATROID)
    problem.charge(*run.report())
    order = order[:done]
    return list(zip(order.tolist(), run.labels[order].tolist(), strict=True)), run.value()


def _draw(
    run: Run,
    room: Room,
    pool: Pool,
    uniform: bool,
    blocks: Ints,
    places: Ints,
    coins: Floats,
    order: Ints,
    start: int,
    stop: int,
) -> int:
    """Run steps `start` to `stop` of Algorithm 1, building each base only up to the drawn member.

    In a `uniform` block, the base is simply the head of the ranking.
    """
    for t in range(start, stop):
        block, members, position, cell, end = blocks[t], 0, places[t] if uniform else 0, 0, 0
        room.begin_trial()
        while True:
            if cell == end:
                e = pool.nth(run, room, block, position, False)
                if e < 0:
                    return t
                if uniform:
                    break
                cell, end = pool.settled(run, block, position)
            e, cell = pool.ranking.member[cell], cell + 1
            if room.try_out(e):
                if members == places[t]:
                    break
                members += 1
            elif members == 0:  # it is spanned by the solution alone, so no later base has it
                pool.remove(run, e)
                cell = end
                continue
            position += 1
        pool.remove(run, e)
        accept(run, room, e, pool.policy.label_for(run.gains[e], coins[t]))
        pool.requeue(run)
        order[t] = e
    return stop


@shared
def grow(
    run: Run, room: Room, pool: Pool, coins: Floats, order: Ints, start: int, stop: int
) -> int:
    """Accept the best admitted element at steps `start` to `stop`; return the step reached."""
    t = start
    while t < stop:
        e = pool.nth(run, room, 0, 0, True)
        if e < 0:
            break
        pool.remove(run, e)
        label = pool.policy.label_for(run.gains[e], coins[t])
        if not room.is_open(label):
            label = best_open(room, run.gains[e])[0]
        if room.admits(e) and room.wants(run.gains[e, label - 1]):
            accept(run, room, e, label)
            pool.requeue(run)
            order[t] = e
            t += 1
    return t


@shared
def accept(run: Run, room: Room, e: int, label: int) -> None:
    """Select `e`."""
    run.assign(e, label)
    room.take(e)
    room.use_label(label, 1)
