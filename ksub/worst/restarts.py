"""`search`: many descents, from random starts and from disturbed copies of the best so far."""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from heapq import nsmallest
from itertools import islice, takewhile
from operator import itemgetter
from typing import Any

import numpy as np

from ksub import checks
from ksub.algorithms import Algorithm
from ksub.checks import Floats, Seed
from ksub.constraints import Constraint, as_builtin, in_paper
from ksub.exact.cone import SCALE, Cone
from ksub.extensions.label_rule import policy_for
from ksub.rule import POLICIES, LabelRule
from ksub.runtime.progress import Bar, OutOfTime
from ksub.worst.black_box import Walker
from ksub.worst.descent import Descent
from ksub.worst.records import Record, check_classes
from ksub.worst.starts import known_starts

ELITE = 6  # the best ends, which later descents start near
SHARPENED = 5  # known instances, and as many random ones, for each of our algorithms

Start = tuple[Floats, int]
End = tuple[Any, float]  # a function's values, and the algorithm's ratio on it


def search(
    algorithm: Algorithm,
    constraint: Constraint,
    n: int,
    k: int = 2,
    *,
    seconds: float = 60,
    seed: Seed = None,
    rule: LabelRule | None = None,
    classes: Sequence[int] | None = None,
    start: Record | None = None,
) -> Record:
    """Look for the nonnegative k-submodular function on which `algorithm` does worst.

    The result is an upper bound on the worst case, and depends on how far the search gets in
    `seconds`. Ctrl-C ends it early with the best found.

    Parameters
    ----------
    algorithm : "top2", "top2-greedy", "greedy", or any `callable(f, constraint, rng)`.
    rule : replaces the label rule by p(z), the probability of the best label at z = y2 / y1.
    classes : sizes of runs of interchangeable elements, adding up to `n`; they allow a larger n.
    start : a record to improve on, with the same classes, or with fewer or smaller ones.
    """
    n, k = checks.whole("n", n, 1), checks.label_count(k)
    sizes = [1] * n if classes is None else [checks.whole("a class", c, 1) for c in classes]
    if sum(sizes) != n:
        raise ValueError(f"classes add up to {sum(sizes)}, but n is {n}")
    deadline = time.monotonic() + checks.amount("seconds", seconds)
    cone = Cone(sizes, k)
    rng = checks.generator(seed)
    check_classes(cone, constraint, algorithm)
    if not cone.sizes[cone.feasible(constraint)].any():
        raise ValueError(f"{constraint} allows no element, so there is no ratio")
    first = None if start is None else _stretch(start, cone) + 1e-6 * cone.interior()
    title = f"{getattr(algorithm, '__name__', algorithm)}, n = {n}"

    if callable(algorithm):
        if rule is not None:
            raise ValueError(
                "rule replaces the top-2 rule in our algorithms; call it from your own"
            )
        starts = _starts(cone, constraint, rng, deadline)
        ends = Walker(cone, constraint, algorithm, rng, deadline).ends(first, starts)
        return Record(algorithm, constraint, cone, _lowest(next(ends), ends, title, seconds))
    descent = Descent(cone, constraint, policy_for(algorithm, rule))
    values = cone.interior() if first is None else first
    descents = _descents(descent, first, rng, deadline)
    best = _lowest((values, descent.ratio(values)), descents, title, seconds)
    blank = Record(algorithm, constraint, cone, cone.sizes, rule)
    return _in_integers(blank, descent.lift(best), rng)


def _starts(
    cone: Cone, constraint: Constraint, rng: np.random.Generator, deadline: float
) -> Iterator[Floats]:
    """Yield the known bad instances, for a function of the user's.

    First comes one for each of our algorithms, which descents have sharpened for this setting.
    """
    known = list(_for_a_while(known_starts(cone, rng), deadline))
    for policy in POLICIES.values() if in_paper(as_builtin(constraint)) else []:
        descent = Descent(cone, constraint, policy)
        worst = nsmallest(SHARPENED, _for_a_while(known, deadline), key=descent.ratio)
        until = _share_of_time(deadline)
        ends = [descent.run(values, descent.optimal(values), until, 1) for values in worst]
        ends += [values for values, _ in islice(_descents(descent, None, rng, until), SHARPENED)]
        yield from sorted(ends, key=descent.ratio)[:1]
    yield from known


def _for_a_while(functions: Iterable[Floats], deadline: float) -> Iterator[Floats]:
    until = _share_of_time(deadline)
    return takewhile(lambda _: time.monotonic() < until, functions)


def _share_of_time(deadline: float) -> float:
    """Return when a stage of `_starts` must end, so that the others and the walks get time."""
    now = time.monotonic()
    return now + (deadline - now) / 6


def _lowest(best: End, ends: Iterator[End], title: str, seconds: float) -> Any:
    """Return the function with the lowest ratio, once the `ends` run out or Ctrl-C is pressed."""
    began = time.monotonic()
    with Bar(title, round(seconds)) as shown, suppress(KeyboardInterrupt, OutOfTime):
        for end in ends:
            best = min(best, end, key=itemgetter(1))
            spent = int(min(seconds, time.monotonic() - began))
            shown.update(spent - shown.done, f"ratio {best[1]:.4f}")
    return best[0]


def _descents(
    descent: Descent, first: Floats | None, rng: np.random.Generator, deadline: float
) -> Iterator[tuple[Floats, float]]:
    """Yield the end of each descent. Most start afresh; the others near one of the best ends."""
    elite: list[tuple[Floats, float]] = []
    while time.monotonic() < deadline:
        if first is not None and not elite:
            values = first
            target = descent.optimal(first)
        elif elite and rng.random() < (0.4 if first is None else 0.8):
            parent, _ = elite[min(rng.geometric(0.5), len(elite)) - 1]
            values, target = _disturb(parent, descent, rng, deadline)
        else:
            values, target = _random_start(descent, rng, deadline)
        values = descent.run(values, target, deadline, elite[0][1] if elite else 1)
        end = (values, descent.ratio(values))
        yield end
        # An end replaces those with nearly its ratio, which are most likely the same function.
        alike = [other for other in elite if abs(other[1] - end[1]) < 1e-3]
        elite = [other for other in elite if abs(other[1] - end[1]) >= 1e-3]
        elite = sorted([*elite, min([end, *alike], key=itemgetter(1))], key=itemgetter(1))[:ELITE]


def _random_start(descent: Descent, rng: np.random.Generator, deadline: float) -> Start:
    """Return a function to descend from, and the solution that is to become its optimum.

    Mixed vertices suit the label rule's weaknesses. A modular function with an unrelated target
    suits the constraint's, because the algorithm then starts on elements outside the optimum.
    """
    cone = descent.cone
    target = rng.choice(descent.large)
    modular = _modular(cone, rng.random((len(cone.classes), cone.k))) / cone.n
    values = 1e-2 * (cone.interior() + modular)
    if descent.binds and rng.random() < 0.5:
        return values + modular, target
    for _ in range(rng.integers(2, 5)):
        costs = rng.normal(0.1, size=len(values))
        costs[target] = -0.4 * len(values)
        vertex = descent.vertex(costs, deadline)
        if vertex is not None:
            values += rng.exponential() * vertex
    return values, target


def _disturb(values: Floats, descent: Descent, rng: np.random.Generator, deadline: float) -> Start:
    """Mix in another function of the cone, which moves the algorithm to other choices."""
    cone = descent.cone
    weight = 10 ** rng.uniform(-2, -0.2)
    kind = rng.integers(3)
    if kind == 0:
        other = _modular(cone, rng.exponential(size=(len(cone.classes), cone.k)) ** 2)
    elif kind == 1:  # the function itself, with the labels of some classes renamed
        names = np.array([[0, *1 + rng.permutation(cone.k)] for _ in cone.classes])
        renamed = names[cone.class_of, np.array(cone.states)].tolist()
        other = values[[cone.index[cone.merge(tuple(state))] for state in renamed]]
        weight *= 2
    else:
        other, _ = _random_start(descent, rng, deadline)
    mixed = values + weight * other / other.max() + 1e-4 * cone.interior()  # so no target is 0
    return mixed, descent.optimal(mixed) if rng.random() < 0.85 else rng.choice(descent.large)


def _modular(cone: Cone, weights: Floats) -> Floats:
    padded = np.pad(weights, ((0, 0), (1, 0)))
    return padded[cone.class_of, np.array(cone.states)].sum(axis=1)


def _stretch(start: Record, cone: Cone) -> Floats:
    """Carry a record over to larger classes: average it over the element that it cannot see."""
    small = start.cone
    values = start.values / start.optimum
    missing = len(cone.classes) - len(small.classes)
    larger_class = any(a > b for a, b in zip(small.classes, cone.classes, strict=False))
    if missing < 0 or larger_class or small.k != cone.k:
        raise ValueError(f"start has k = {small.k} and classes {small.classes}, which do not fit")
    small = Cone([*small.classes, *[0] * missing], cone.k)
    for c, wanted in enumerate(cone.classes):
        while small.classes[c] < wanted:
            larger = Cone([size + (d == c) for d, size in enumerate(small.classes)], cone.k)
            members = [e for e in range(larger.n) if larger.class_of[e] == c]
            parts = [[small.index[s[:e] + s[e + 1 :]] for e in members] for s in larger.states]
            small = larger
            values = values[parts].mean(axis=1)
    return values


def _in_integers(blank: Record, values: Floats, rng: np.random.Generator) -> Record:
    """Round into the cone, with a little noise so that no choice rests on a tie."""
    cone = blank.cone
    candidates = []
    for noise in 10, 10, 30, 30, 100, 100, 300, 1000:
        jitter = _modular(cone, rng.uniform(0, noise / SCALE, (len(cone.classes), cone.k)))
        integers = cone.integers(values + jitter, SCALE)
        record = Record(blank.algorithm, blank.constraint, cone, integers, blank.rule)
        candidates.append((record.meets_a_tie(), record.ratio, record))
        if len(candidates) > 1 and not all(tied for tied, _, _ in candidates):
            break
    return min(candidates, key=lambda candidate: candidate[:2])[2]
