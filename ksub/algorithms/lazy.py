"""The fast twin of Algorithm 1, and the greedy loop that Algorithm 3 shares with the baselines."""

import numpy as np

from ksub._jit import shared
from ksub._progress import slices
from ksub._types import Floats, Ints
from ksub.algorithms.coins import MatroidCoins
from ksub.algorithms.paper import NOT_A_MATROID, Path
from ksub.algorithms.policy import Policy
from ksub.algorithms.pool import Pool, make_pool
from ksub.algorithms.problem import Problem, report
from ksub.algorithms.run import Run
from ksub.constraints import Cardinality, PartitionMatroid
from ksub.room import Room
from ksub.rule import proportional, top_two


def algorithm1(problem: Problem, policy: Policy, coins: MatroidCoins) -> tuple[Path, float]:
    """Return what `paper.algorithm1` returns for the same coins."""
    (run, room), order = problem.start(), np.zeros(coins.rank, np.int64)
    blocks = coins.block_of if policy.by_score else None
    pool = make_pool(problem.singles, problem.elements, policy.by_score, block_of=blocks)
    uniform = isinstance(problem.constraint, Cardinality | PartitionMatroid)
    for start, stop in slices(coins.rank, "Algorithm 1" if policy.by_score else "greedy"):
        if policy.by_score:
            draws = coins.block, coins.place, coins.label
            done = problem.fast(_draw)(run, room, pool, uniform, *draws, order, start, stop)
        else:
            grow_some = problem.fast(grow)
            done = grow_some(run, room, pool, policy.randomized, coins.label, order, start, stop)
        if done < stop:
            raise ValueError(NOT_A_MATROID)
    problem.charge(*report(run))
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
        block, trial, position = blocks[t], t, places[t] if uniform else 0
        while True:
            e = pool.nth(run, room, block, position, False)
            if e < 0:
                return t
            if uniform:
                break
            if room.admits(e):
                if trial == t + places[t]:
                    break
                room.take(e)  # a member ahead of the drawn one; the unused end of order notes it
                order[trial] = e
                trial += 1
            elif trial == t:  # it is spanned by the solution alone, so no later base has it
                pool.remove(run, block, position)
                continue
            position += 1
        for j in range(trial - 1, t - 1, -1):
            room.release(order[j])
        pool.remove(run, block, position)
        accept(run, room, e, True, coins[t])
        pool.requeue(run)
        order[t] = e
    return stop


@shared
def grow(
    run: Run,
    room: Room,
    pool: Pool,
    randomized: bool,
    coins: Floats,
    order: Ints,
    start: int,
    stop: int,
) -> int:
    """Accept the best admitted element at steps `start` to `stop`; return the step reached."""
    t = start
    while t < stop:
        e = pool.nth(run, room, 0, 0, True)
        if e < 0:
            break
        pool.remove(run, 0, 0)
        if room.admits(e):
            accept(run, room, e, randomized, coins[t])
            pool.requeue(run)
            order[t] = e
            t += 1
    return t


@shared
def accept(run: Run, room: Room, e: int, randomized: bool, coin: float) -> None:
    """Select `e`, whose gains are fresh, with a label from the top-2 rule or its best label."""
    alpha, beta, y1, y2 = top_two(run.gains[e])
    run.assign(e, beta if randomized and coin >= proportional(y1, y2) else alpha)
    room.take(e)
