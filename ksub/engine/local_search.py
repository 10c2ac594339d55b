"""Local search within the constraint: relabel, add, swap, and change two labels at once."""

from typing import Any, TypeGuard

import numpy as np

from ksub.checks import Floats, Ints
from ksub.engine.algorithm1 import accept
from ksub.engine.capacity import RemainingCapacity
from ksub.engine.gains import IncrementalGains
from ksub.engine.grain import grain_of
from ksub.engine.problem import UNLIMITED, CompiledProblem, Problem, salvaging
from ksub.engine.queue import best_allowed, largest
from ksub.engine.run import Run
from ksub.engine.swaps import LARGE, SwapCandidates, find_swaps
from ksub.paper import top_two
from ksub.queries import Solution
from ksub.runtime.jit import shared
from ksub.runtime.progress import check_deadline

COOLING_SWEEPS = 64
# Cooling always pays on a cut, but seldom on other objectives. So a large one gets a short trial
# first, and the whole cooling only if that adds this share of the value.
TRIAL_SWEEPS = 8
TRIAL_GAIN = 3e-4
# Descent ends by itself within a few sweeps; the cap guards against an oracle that is noisy.
DESCENT_SWEEPS = 200
STALLED = 1e-4  # on a large problem, a sweep that adds less than this share ends a descent
PUSHES = 3_000_000  # about so many pairs of elements are tried in a descent, if costs go by label
LARGE_TRIES = 16  # at least so many for each element of a large problem, which has fewer sweeps


def improve(problem: Problem, labels: Ints, rng: np.random.Generator) -> Solution:
    """Return a solution that is at least as good as `labels`.

    Plain descent stalls a few percent short on cuts. So the labels are then shaken, the
    descent is repeated, and the better of the two ends is kept.
    """
    run, capacity = problem.start(labels)
    budget = problem.search_budget()
    with problem.salvaging(run):
        descend(problem, run, capacity, budget)
    ends = [problem.solution_of(run)]
    with salvaging(lambda: [*ends, problem.solution_of(run)]):
        is_in_doubt = _is_large(problem) and not len(problem.objective.neighbour)
        if is_in_doubt:
            ends.append(_trial(problem, ends[0].labels))
        if not is_in_doubt or ends[1].value - ends[0].value > TRIAL_GAIN * abs(ends[0].value):
            cool(problem, run, capacity, rng, budget)
            descend(problem, run, capacity, budget)
            ends.append(problem.solution_of(run))
    problem.charge(*run.report())
    return max(ends, key=lambda end: end.value)


def _trial(problem: Problem, labels: Ints) -> Solution:
    run, capacity = problem.start(labels)
    cool(problem, run, capacity, np.random.default_rng(0), sweeps=TRIAL_SWEEPS)
    descend(problem, run, capacity)
    problem.charge(*run.report())
    return problem.solution_of(run)


def _is_large(problem: Problem) -> TypeGuard[CompiledProblem]:
    return isinstance(problem, CompiledProblem) and problem.f.n > LARGE


def _never_rounds(problem: Problem) -> bool:
    """Tell whether the objective is compiled, and floats add up its weights exactly."""
    return isinstance(problem, CompiledProblem) and grain_of(problem.objective) > 0


def cool(
    problem: Problem,
    run: Run,
    capacity: RemainingCapacity,
    rng: np.random.Generator,
    budget: int = UNLIMITED,
    sweeps: int = COOLING_SWEEPS,
) -> None:
    """Relabel the selected elements again and again, under noise that fades to nothing."""
    members = run.labels.nonzero()[0]
    k = problem.f.k
    affordable = (budget - int(_spent(run, capacity))) // (2 * (k + 2) * max(1, len(members))) - 1
    sweeps = min(sweeps, len(members), affordable)
    if sweeps < 1:
        return
    margins = np.zeros(len(members))
    in_place = _is_large(problem) or problem.once("exact", lambda: _never_rounds(problem))
    shake: Any = problem.fast(_shake_in_place if in_place else _shake)
    shake(run, capacity, members, np.zeros((len(members), k)), margins)
    margins = np.sort(np.where(margins < np.inf, margins, 0))
    heat = margins[len(members) // 2] / 4 + margins[(len(members) - 1) // 2] / 4  # half the median
    for start, stop in problem.slices(sweeps * len(members), "cooling"):
        sweep, at = np.divmod(np.arange(start, stop), len(members))
        noise = rng.gumbel(size=(len(at), k)) * (heat * (1 - sweep / sweeps))[:, None]
        shake(run, capacity, members[at], noise, np.zeros(len(at)))


def descend(
    problem: Problem, run: Run, capacity: RemainingCapacity, budget: int = UNLIMITED
) -> None:
    """Apply improving moves until no relabelling, addition or swap of one element helps."""
    ceiling, by_ceiling = problem.once("best singles", lambda: _best_singles(problem))
    tries = max(
        LARGE_TRIES if _is_large(problem) else 4, PUSHES // 10 // max(1, problem.singles.size)
    )
    pushes = max(1, PUSHES // max(1, problem.singles.size * min(tries, problem.rank)))

    def has_stalled(before: Ints, value: float) -> bool:
        if _is_large(problem) and run.value() - value < STALLED * abs(value):
            return True
        return before.tobytes() == run.labels.tobytes()

    for _ in range(DESCENT_SWEEPS):
        check_deadline(problem.deadline)
        before = run.labels.copy()
        limits = (2e-15 * abs(run.value()), budget)
        members = before.nonzero()[0]
        value = run.value()
        outsiders = by_ceiling[before[by_ceiling] == 0]
        own_list, swaps = find_swaps(problem, capacity, before, outsiders, ceiling)
        for start, stop in problem.slices(len(members), "local search"):
            problem.fast(_replace)(
                run, capacity, members[start:stop], own_list[start:stop], swaps, *limits
            )
        problem.fast(_add)(run, capacity, by_ceiling, *limits)
        if problem.prices.ndim == 2 and has_stalled(before, value) and pushes:
            pushes -= 1
            for start, stop in problem.slices(len(by_ceiling), "local search"):
                problem.fast(_push)(run, capacity, by_ceiling[start:stop], members, tries, *limits)
        if has_stalled(before, value):
            return


def _best_singles(problem: Problem) -> tuple[Floats, Ints]:
    """Return each element's best singleton gain, which no gain exceeds, and their order by it."""
    ceiling = np.zeros(problem.f.n)
    ceiling[problem.elements] = problem.singles[problem.elements].max(axis=1)
    return ceiling, problem.elements[np.argsort(-ceiling[problem.elements], kind="stable")]


@shared
def _spent(run: Run, capacity: RemainingCapacity) -> int:
    return run.queries() + capacity.tests()


def _replace(
    run: Run,
    capacity: RemainingCapacity,
    members: Ints,
    own_list: Ints,
    swaps: SwapCandidates,
    slack: float,
    budget: int,
) -> None:
    """Take out each member in turn, and put in its place the best element with its best label."""
    for j in range(len(members)):
        if _spent(run, capacity) >= budget:
            return
        e = best = members[j]
        label = run.labels[e]
        _drop(run, capacity, e)
        run.refresh(e)
        to_beat = run.gains[e, label - 1] + slack + run.rounding_margin()
        if largest(run.gains[e]) > to_beat and capacity.admits(e):
            alpha, gain = best_allowed(capacity, e, run.gains[e])
            if gain > to_beat:
                label = alpha
                to_beat = gain
        swaps.forget_changed(run)
        for which in (own_list[j], len(swaps.start) - 2):
            first, end = swaps.start[which], swaps.start[which + 1]
            i = swaps.next_above(which, first, to_beat)
            while i < end and _spent(run, capacity) < budget:
                if (i - first) % 256 == 0:
                    run.prepare(swaps.element[i : min(i + 256, end)])
                other = swaps.element[i]
                if run.labels[other] == 0 and largest(run.gains[other]) > to_beat:
                    if capacity.admits(other):
                        run.refresh(other)
                        alpha, gain = best_allowed(capacity, other, run.gains[other])
                        if gain > to_beat:
                            best = other
                            label = alpha
                            to_beat = gain
                swaps.remember(run, capacity, which, i)
                i = swaps.next_above(which, i + 1, to_beat)
        if capacity.wants(to_beat):
            accept(run, capacity, best, label)


def _add(run: Run, capacity: RemainingCapacity, elements: Ints, slack: float, budget: int) -> None:
    for j in range(len(elements)):
        e = elements[j]
        if run.labels[e] == 0 and _spent(run, capacity) < budget and capacity.admits(e):
            run.refresh(e)
            alpha, gain = best_allowed(capacity, e, run.gains[e])
            if gain > slack + run.rounding_margin():
                accept(run, capacity, e, alpha)


def _push(
    run: Run,
    capacity: RemainingCapacity,
    elements: Ints,
    members: Ints,
    tries: int,
    slack: float,
    budget: int,
) -> None:
    """Give each element a better label, by pushing one of `tries` members to another or out."""
    for j in range(len(elements)):
        if _spent(run, capacity) >= budget:
            return
        e = elements[j]
        old = run.labels[elements[j]]
        if old:
            _drop(run, capacity, e)
        run.refresh(e)
        to_beat = (run.gains[e, old - 1] if old else 0.0) + slack + run.rounding_margin()
        for label in range(1, run.gains.shape[1] + 1):
            for t in range(min(tries, len(members))):
                if run.labels[e] or run.gains[e, label - 1] <= to_beat:
                    break
                other = members[(e * tries + t) % len(members)]
                if run.labels[other] and _makes_way(capacity, other, run.labels[other], e, label):
                    _try_push(run, capacity, other, e, label, to_beat)
        if old and run.labels[e] == 0:
            accept(run, capacity, e, old)


@shared
def _makes_way(capacity: RemainingCapacity, other: int, its_label: int, e: int, label: int) -> bool:
    """Tell whether `e` could have `label` if `other` had no label."""
    capacity.note_label(other, its_label, -1)
    answer = capacity.admits_label(e, label)
    capacity.note_label(other, its_label, 1)
    return answer


@shared
def _try_push(
    run: Run, capacity: RemainingCapacity, other: int, e: int, label: int, to_beat: float
) -> None:
    """Select `e`, and give `other` its best label then, if the two changes gain over `to_beat`."""
    was = run.labels[other]
    _drop(run, capacity, other)
    if capacity.admits(e):
        run.refresh(other)
        loss = run.gains[other, was - 1]
        run.refresh(e)
        change = run.gains[e, label - 1] - loss
        accept(run, capacity, e, label)
        alpha = 0
        gain = 0.0
        if capacity.admits(other):
            run.refresh(other)
            alpha, gain = best_allowed(capacity, other, run.gains[other])
        if change + max(gain, 0.0) > to_beat:
            if gain > 0:
                accept(run, capacity, other, alpha)
            return
        _drop(run, capacity, e)
    accept(run, capacity, other, was)


@shared
def _drop(run: Run, capacity: RemainingCapacity, e: int) -> None:
    label = run.labels[e]
    run.unassign(e)
    capacity.release(e)
    capacity.note_label(e, label, -1)


def _shake(
    run: Run, capacity: RemainingCapacity, members: Ints, noise: Floats, margins: Floats
) -> None:
    """Give each member the label that looks best through its row of `noise`; note by how much."""
    for j in range(len(members)):
        e = members[j]
        seen = noise[j]
        capacity.note_label(e, run.labels[e], -1)
        run.unassign(e)
        run.refresh(e)
        for i in range(len(seen)):
            seen[i] += run.gains[e, i] if capacity.admits_label(e, i + 1) else -np.inf
        alpha, beta, _, _ = top_two(seen)
        margins[j] = seen[alpha - 1] - seen[beta - 1]
        run.assign(e, alpha)
        capacity.note_label(e, alpha, 1)


def _shake_in_place(
    run: IncrementalGains,
    capacity: RemainingCapacity,
    members: Ints,
    noise: Floats,
    margins: Floats,
) -> None:
    """Like `_shake`, but for rounding. It takes out only the members whose label changes."""
    for j in range(len(members)):
        e = members[j]
        seen = noise[j]
        old = run.labels[members[j]]
        capacity.note_label(e, old, -1)
        run.add_gains_without(e, seen)
        for i in range(len(seen)):
            if not capacity.admits_label(e, i + 1):
                seen[i] = -np.inf
        alpha, beta, _, _ = top_two(seen)
        margins[j] = seen[alpha - 1] - seen[beta - 1]
        if alpha != old:
            run.unassign(e)
            run.assign(e, alpha)
        capacity.note_label(e, alpha, 1)
