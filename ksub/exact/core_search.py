"""The search for a good solution of a modular objective, in one small core after another."""

import math
from collections.abc import Callable, Iterator
from itertools import cycle

import numpy as np

from ksub.checks import Flags, Floats, Ints
from ksub.engine import soft_limits
from ksub.engine.search import Search
from ksub.exact import highs
from ksub.exact.cores import FEW_CHOICES, Core, Losses
from ksub.exact.program import Program, indicator
from ksub.extensions.label_constraints import reads_labels
from ksub.runtime.jit import has_compiler
from ksub.runtime.progress import clock

SHARE_OF_TIME = 1 / 20  # for one core
MOST_SECONDS = 10
WALKED_CHOICES = 20, 36  # a walk gets a number of losing choices in this range
PENALTY = 1.8  # for exceeding a limit, in multiples of its price


def search_cores(
    program: Program, losses: Losses, search: Search, time_left: Callable[[], float]
) -> Iterator[None]:
    """Improve the solution of `search`, and yield after each core. End early if HiGHS fails."""
    seconds = min(SHARE_OF_TIME * time_left(), MOST_SECONDS)
    rng = np.random.default_rng(0)
    n, k = program.usable.shape
    loss = losses.loss
    used = (losses.share > 1e-6) & np.isfinite(loss)
    used[:, 0] |= ~used.any(axis=1)
    options = program.cut_options()
    form = program.relaxed._replace(model=program.relaxed.model | {"options": options})

    def one_turn() -> Callable[[], float]:
        until = clock() + seconds
        return lambda: min(time_left(), until - clock())

    def solved(choices: Flags, start: Ints | None) -> highs.Answer:
        return Core(program, form, choices, start).solve(search, one_turn())

    # First come growing cores around the relaxation's solution.
    size = float(FEW_CHOICES)
    answer = highs.Answer(None, math.inf, True)
    while answer.finished and size < 1.5 * (np.isfinite(loss).sum() - n) and time_left() > 0:
        answer = solved(used | _lowest(loss, ~used, size), None)
        size *= 1.5
        yield

    # Then come random ones around the best solution, each as large as can be solved in its turn.
    kinds = ["near", "labels"] if k > 3 and reads_labels(program.constraint) else ["near"]
    if program.has_many_rows() and has_compiler():
        kinds = ["walk", "walk", *kinds]
    sizes = dict.fromkeys(kinds, size / 2)
    for kind in cycle(kinds):
        if answer.failure or time_left() <= 0:
            return
        start = losses.tidy(search.labels)
        choices = losses.open_above(search.value)
        keys = loss * rng.uniform(0.5, 1.5, loss.shape)
        if kind == "walk":
            choices = used | _lowest(keys, ~used, rng.uniform(*WALKED_CHOICES))
            _walk(program, losses, choices, search, rng, one_turn())
        else:
            choices[np.arange(n), start] = False
            if kind == "labels":  # move elements only among a few labels
                turn = np.r_[0, rng.permutation(k)]
                keys = np.maximum(turn, turn[start, None]) + np.arctan(keys) / 2
            answer = solved(_lowest(keys, choices, sizes[kind]), start)
            sizes[kind] = min(sizes[kind] * (1.15 if answer.finished else 0.9), loss.size) + 1
        yield


def _lowest(keys: Floats, among: Flags, count: float) -> Flags:
    """Mark `count` of the choices, those with the lowest finite keys."""
    keys = np.where(among, keys, np.inf)
    count = min(int(count), keys.size)
    marks = np.zeros(keys.shape, bool)
    marks.flat[np.argpartition(keys.ravel(), count - 1)[:count]] = True
    return marks & np.isfinite(keys)


def _walk(
    program: Program,
    losses: Losses,
    choices: Flags,
    search: Search,
    rng: np.random.Generator,
    time_left: Callable[[], float],
) -> None:
    """Anneal within a core, from the relaxation's solution."""
    n, k = program.usable.shape
    model, exponent, _ = program.relaxed
    labels = np.where(choices, losses.share, -1).argmax(axis=1)
    free = np.flatnonzero(choices.sum(axis=1) > 1)
    if not len(free):
        return
    element, label = choices[free].nonzero()
    columns = free[element] * k + np.maximum(label - 1, 0)
    rows = model["rows"][n:]
    touched = np.unique(rows[:, columns[label > 0]].nonzero()[0])
    use = rows[touched][:, columns].toarray().T * (label > 0)[:, None]
    start = np.flatnonzero(label == labels[free][element])
    limits = (model["limits"][n:] - rows @ indicator(labels, k))[touched] + use[start].sum(axis=0)
    # A limit without a price still needs a penalty: a tenth of what the choices pay for the others.
    paid = (use @ losses.prices[touched]).sum() / max(1, len(touched))
    penalty = PENALTY * (losses.prices[touched] + paid / 10 / use.sum(axis=0))
    core = soft_limits.Choices(element, model["gain"][columns] * (label > 0), use, penalty)
    heat = math.ldexp(losses.loss[free[element], label].mean(), -exponent) or 1.0
    best = soft_limits.walk(core, start, limits, heat, rng, time_left)
    if best is not None:
        labels[free] = label[best]
        if program.constraint.allows(labels):
            search.consider(labels)
