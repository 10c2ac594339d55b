"""Local search within the constraint: relabel, add and swap."""

import numpy as np

from ksub._progress import check_deadline, progress, slices
from ksub._types import Floats, Ints
from ksub.algorithms.pool import largest
from ksub.algorithms.problem import Problem, report
from ksub.algorithms.run import Run
from ksub.room import Room
from ksub.rule import top_two

COOLING_SWEEPS = 64
# Descent ends by itself within a few sweeps; the cap guards against an oracle that is noisy.
DESCENT_SWEEPS = 200


def improve(problem: Problem, labels: Ints, rng: np.random.Generator) -> tuple[Ints, float]:
    """Return a local optimum, and its value, that is at least as good as `labels`.

    Plain descent stalls a few percent short on cuts. So the labels are then shaken, the
    descent is repeated, and the better of the two ends is kept.
    """
    run, room = problem.resume(labels)
    descend(problem, run, room)
    first = run.labels.copy(), problem.worth(run.labels, run.value())
    cool(problem, run, rng)
    descend(problem, run, room)
    second = run.labels.copy(), problem.worth(run.labels, run.value())
    problem.charge(*report(run))
    return max(first, second, key=lambda end: end[1])


def cool(problem: Problem, run: Run, rng: np.random.Generator) -> None:
    """Relabel the selected elements again and again, under noise that fades to nothing."""
    members = np.flatnonzero(run.labels)
    sweeps = min(COOLING_SWEEPS, len(members))
    margins = np.zeros(len(members))
    problem.fast(_shake)(run, members, np.zeros((len(members), problem.f.k)), margins)
    heat = np.median(margins) / 2 if sweeps else 0.0
    for sweep in progress(range(sweeps), "cooling", sweeps):
        check_deadline(problem.deadline)
        noise = rng.gumbel(size=(len(members), problem.f.k)) * (heat * (1 - sweep / sweeps))
        problem.fast(_shake)(run, members, noise, margins)


def descend(problem: Problem, run: Run, room: Room) -> None:
    """Apply improving moves until no relabelling, addition or swap of one element helps."""
    ceiling = np.zeros(problem.f.n)  # no gain of an element exceeds its best singleton gain
    ceiling[problem.elements] = problem.singles[problem.elements].max(axis=1)
    by_ceiling = problem.elements[np.argsort(-ceiling[problem.elements], kind="stable")]
    for _ in range(DESCENT_SWEEPS):
        check_deadline(problem.deadline)
        before, slack = run.labels.copy(), 1e-12 * abs(run.value())
        members, outsiders = np.flatnonzero(before), by_ceiling[before[by_ceiling] == 0]
        for start, stop in slices(len(members), "local search", problem.deadline):
            problem.fast(_replace)(run, room, members[start:stop], outsiders, ceiling, slack)
        problem.fast(_add)(run, room, by_ceiling, slack)
        if np.array_equal(before, run.labels):
            return


def _replace(
    run: Run, room: Room, members: Ints, outsiders: Ints, ceiling: Floats, slack: float
) -> None:
    """Take out each member in turn, and put in its place the best element with its best label."""
    for j in range(len(members)):
        e = best = members[j]
        label = run.labels[e]
        run.unassign(e)
        room.release(e)
        run.refresh(e)
        to_beat = run.gains[e, label - 1] + slack
        for i in range(-1, len(outsiders)):
            other = e if i < 0 else outsiders[i]
            if i >= 0 and ceiling[other] <= to_beat:
                break
            if run.labels[other] == 0 and largest(run.gains[other]) > to_beat:
                if room.admits(other):
                    run.refresh(other)
                    alpha = top_two(run.gains[other])[0]
                    if run.gains[other, alpha - 1] > to_beat:
                        best, label, to_beat = other, alpha, run.gains[other, alpha - 1]
        run.assign(best, label)
        room.take(best)


def _add(run: Run, room: Room, elements: Ints, slack: float) -> None:
    for j in range(len(elements)):
        e = elements[j]
        if run.labels[e] == 0 and room.admits(e):
            run.refresh(e)
            alpha, _, y1, _ = top_two(run.gains[e])
            if y1 > slack:
                run.assign(e, alpha)
                room.take(e)


def _shake(run: Run, members: Ints, noise: Floats, margins: Floats) -> None:
    """Give each member the label that looks best through its row of `noise`; note by how much."""
    for j in range(len(members)):
        e, seen = members[j], noise[j]
        run.unassign(e)
        run.refresh(e)
        for i in range(len(seen)):
            seen[i] += run.gains[e, i]
        alpha, beta, _, _ = top_two(seen)
        margins[j] = seen[alpha - 1] - seen[beta - 1]
        run.assign(e, alpha)
