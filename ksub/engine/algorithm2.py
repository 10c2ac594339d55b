"""Algorithms 2 and 3, lazily: branches in parallel, and none that cannot win."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ksub.checks import Flags, Floats, Ints, Number, warn_user
from ksub.constraints import Knapsack
from ksub.engine.algorithm1 import accept, draw_label, grow
from ksub.engine.capacity import RemainingCapacity
from ksub.engine.prices import by_density
from ksub.engine.problem import Path, Problem, salvaging
from ksub.engine.queue import LazyQueue, lined_up, make_queue
from ksub.engine.run import Run
from ksub.literal import BranchCoins
from ksub.rule import Policy
from ksub.runtime.jit import native, shared
from ksub.runtime.progress import check_deadline, clock
from ksub.runtime.workers import in_parallel
from ksub.witness import Violation

EPSILON = 0.01  # for runs with a time limit, and as advice for one that takes over LONG_SECONDS
LONG_SECONDS = 3.0
SORTING_STEPS = 20  # A batch sorts its queue if it has more steps than this for each element.


class Winner(NamedTuple):
    """The best solution of some branches."""

    value: float
    branch: int
    path: Path


def algorithm2(
    problem: Problem, policy: Policy, coins: BranchCoins, n_jobs: int | None, epsilon: float = 0
) -> tuple[Path, float]:
    """Return what `paper.algorithm2` returns for the same coins, or with `epsilon` guess less.

    The most promising batch runs first and sets the value to beat. The others then need nothing
    from each other, so neither the solution nor the query count depends on the workers.
    """
    if len(problem.elements) == 0:
        return [], problem.empty_value
    best = _without_guess(problem, policy, coins) if epsilon else Winner(-np.inf, 0, [])
    guessed = _guesses(problem, best.value, epsilon)
    if not guessed.any():
        return best.path, best.value
    branches = (problem.elements[:, None] * problem.f.k + np.arange(problem.f.k))[guessed]
    ceilings = problem.once("ceilings", lambda: _ceilings(problem))[guessed]
    size = problem.batch_size()
    by_promise = np.argsort(-ceilings, kind="stable")
    branches = branches[by_promise]
    ceilings = ceilings[by_promise]
    first, *others = (
        (branches[j : j + size], ceilings[j : j + size]) for j in range(0, len(branches), size)
    )

    with salvaging(lambda: [problem.solution_along(best.path, best.value)]):
        winner, queries, violation = _run_batch(problem, policy, coins, best.value, first)
        problem.charge(queries, violation)
        best = _better(best, winner)
        others = [batch for batch in others if batch[1][0] >= best.value]
        work = partial(_run_batch, problem, policy, coins, best.value)
        threads = problem.compiles(policy)  # compiled code frees the GIL
        began = clock()
        winners = in_parallel(work, others, "Algorithm 2", n_jobs, threads) if others else []
        for done, (winner, queries, violation) in enumerate(winners, 1):
            problem.charge(queries, violation)
            best = _better(best, winner)
            spent = clock() - began
            if spent > 0.5 and done > 1:
                _look_ahead(problem, spent * (len(others) / done - 1), best.value, epsilon)
    return best.path, best.value


def _better(a: Winner, b: Winner) -> Winner:
    return max(a, b, key=lambda winner: (winner.value, -winner.branch))


def is_worth_guessing(single: Any, reached: Number, epsilon: float) -> Any:
    """Tell whether a first element that gains `single` can matter, once a run has `reached` a gain.

    If the optimum's best element fails this test, the run without a guess loses at most `epsilon`
    of the optimum for lack of it. See "Fewer guesses" in docs/arguments.md.
    """
    return single > 2 * epsilon * float(reached)


def _guesses(problem: Problem, value: float, epsilon: float) -> Flags:
    """Mark the labels of the usable elements that are to be guessed, once a run has `value`."""
    singles = problem.singles.take(problem.elements, axis=0)
    if epsilon == 0:
        return np.ones(singles.shape, bool)
    return is_worth_guessing(singles, max(value - problem.empty_value, singles.max()), epsilon)


def _look_ahead(problem: Problem, seconds: float, value: float, epsilon: float) -> None:
    """With `seconds` to go, give up if the deadline is far too near, or say what is quicker."""
    check_deadline(problem.deadline - seconds / 2)
    if epsilon == 0 and seconds > LONG_SECONDS and not problem.has_advised:
        problem.has_advised = True
        if _guesses(problem, value, EPSILON).mean() < 0.5:
            warn_user(
                "Algorithm 2 tries every first element, which takes long on this knapsack. With "
                f"epsilon={EPSILON} it skips those that hardly matter, and would be quick."
            )


def _without_guess(problem: Problem, policy: Policy, coins: BranchCoins) -> Winner:
    """Run Algorithm 3 from the empty solution, on the coins that follow those of all branches."""
    run, capacity = problem.start()
    queue = make_queue(problem, policy, problem.prices)
    order = np.zeros(coins.steps, np.int64)
    own_coins = coins.of(problem.singles.size)
    free = problem.elements[problem.prices[problem.elements] == 0]
    done = begun = problem.fast(_take_free, policy)(run, capacity, queue, own_coins, order, free, 0)
    with problem.salvaging(run):
        for start, stop in problem.slices(len(order) - begun, "Algorithm 3"):
            steps = begun + start, begun + stop
            done = problem.fast(grow, policy)(run, capacity, queue, own_coins, order, *steps)
            if done < begun + stop:
                break
    problem.charge(*run.report())
    path = zip(order[:done].tolist(), run.labels[order[:done]].tolist(), strict=True)
    return Winner(run.value(), -1, list(path))


def _ceilings(problem: Problem) -> Floats:
    """Bound each branch: its guess, plus the singleton gains that the rest of the budget buys."""
    assert isinstance(problem.constraint, Knapsack)
    singles = problem.singles[problem.elements]
    best = np.zeros(problem.f.n)
    best[problem.elements] = np.maximum(singles.max(axis=1), 0)
    with np.errstate(over="ignore"):
        rest = _worth_beside(problem.constraint, best)[problem.elements, None]
        margin = 100 * problem.f.rounding() * (abs(problem.empty_value) + np.abs(singles) + rest)
        return problem.empty_value + singles + rest + margin


def _worth_beside(knapsack: Knapsack, worth: Floats) -> Floats:
    """Bound, for each element, the `worth` that fits into the budget that it leaves."""
    order = by_density(knapsack, worth)
    unit = worth.max(initial=0) or 1.0
    sizes = knapsack.whole_costs.astype(np.float64)
    spent, bought = (np.append(0, x[order].cumsum()) for x in (sizes, worth / unit))
    left = knapsack.whole_budget * (1 + 1e-11) - sizes
    return worth[sizes == 0].sum() + unit * np.interp(left, spent, bought)


def _run_batch(
    problem: Problem, policy: Policy, coins: BranchCoins, to_beat: float, batch: tuple[Ints, Floats]
) -> tuple[Winner, int, Violation | None]:
    check_deadline(problem.deadline)
    run, capacity = problem.start()
    branches, ceilings = batch
    queue = make_queue(problem, policy, problem.prices)
    if problem.compiles(policy) and len(branches) * problem.rank > SORTING_STEPS * problem.f.n:
        queue = lined_up(queue)
    free = problem.elements[problem.prices[problem.elements] == 0]
    order = np.zeros(coins.steps, np.int64)
    path = np.zeros((coins.steps, 2), np.int64)
    heap = np.array(queue.heap[: queue.heap_size[0]])
    bound = np.array(queue.bound[: queue.heap_size[0]])
    rows = (
        _coins_of(coins, branches) if policy.randomized else np.zeros((len(branches), len(order)))
    )
    plan = native(branches), native(ceilings), rows, free, float(to_beat)
    with problem.salvaging(run):
        value, branch, size = problem.fast(_run_branches, policy, max(1, len(branches) / 30))(
            run, capacity, queue, heap, bound, *plan, order, path
        )
    return Winner(value, branch, [(e, i) for e, i in path[:size].tolist()]), *run.report()


def _coins_of(coins: BranchCoins, branches: Ints) -> Floats:
    """Return `coins.of(branch)` in a row for each branch, without starting the stream anew."""
    stream = np.random.PCG64(coins.seed)
    draw = np.random.Generator(stream).random
    end = branches.max() + 1
    if end * coins.steps < 1500 * len(branches):  # cheaper than skipping
        return draw((end, coins.steps))[branches]
    rows = []
    at = 0
    for branch in branches.tolist():
        if branch != at:
            stream.advance((branch - at) * coins.steps % 2**128)
        rows.append(draw(coins.steps))
        at = branch + 1
    return np.array(rows)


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
    best = -np.inf
    winner = 0
    length = 0
    k = run.gains.shape[1]
    for b in range(len(branches)):
        if ceilings[b] < max(best, to_beat):
            break
        run.reset()
        for j in range(len(heap)):
            queue.heap[j] = heap[j]
            queue.bound[j] = bound[j]
        queue.heap_size[0] = len(heap)
        queue.line_size[0] = len(queue.line)
        queue.ranking.clear(0)

        guess = order[0] = branches[b] // k
        accept(run, capacity, guess, branches[b] % k + 1)
        singleton = run.value()
        t = _take_free(run, capacity, queue, coins[b], order, free, 1)
        t = grow(run, capacity, queue, coins[b], order, t, len(order))

        value = max(singleton, run.value())
        if value > best or (value == best and branches[b] < winner):
            best = value
            winner = branches[b]
            length = t if value == run.value() else 1
            for j in range(length):
                path[j, 0] = order[j]
                path[j, 1] = run.labels[order[j]]
        for j in range(t):
            capacity.release(order[j])
    return best, winner, length


@shared
def _take_free(
    run: Run,
    capacity: RemainingCapacity,
    queue: LazyQueue,
    coins: Floats,
    order: Ints,
    free: Ints,
    t: int,
) -> int:
    """Accept the unselected elements of cost 0 from step `t` on, and return the step reached."""
    for j in range(len(free)):
        if run.labels[free[j]] == 0:
            run.refresh(free[j])
            accept(run, capacity, free[j], draw_label(queue, run.gains[free[j]], coins[t]))
            order[t] = free[j]
            t += 1
    return t
