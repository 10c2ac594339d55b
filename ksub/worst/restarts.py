"""`search`: many descents, from random starts and from disturbed copies of the best so far."""

import time
from collections.abc import Sequence

import numpy as np

from ksub import _checks
from ksub._progress import bar
from ksub._types import Floats, Seed
from ksub.algorithms.policy import LabelRule
from ksub.constraints import Constraint
from ksub.exact.cone import Cone
from ksub.worst.descent import Descent
from ksub.worst.records import Record, check_classes, policy_for

SCALE = 10**7  # the optimum of a record, roughly
PATIENCE = 12  # disturbances without progress, before a new random start


def search(
    algorithm: str,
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
    algorithm : "top2", "top2-greedy" or "greedy".
    rule : replaces the label rule by p(z), the probability of the best label at z = y2 / y1.
    classes : sizes of runs of interchangeable elements, adding up to `n`; they allow a larger n.
    start : a record to improve on, with the same classes, or with fewer or smaller ones.
    """
    n, k = _checks.whole("n", n, 1), _checks.label_count(k)
    sizes = [1] * n if classes is None else [_checks.whole("a class", c, 1) for c in classes]
    if sum(sizes) != n:
        raise ValueError(f"classes add up to {sum(sizes)}, but n is {n}")
    deadline = time.monotonic() + _checks.amount("seconds", seconds)
    cone, rng = Cone(sizes, k), _checks.generator(seed)
    check_classes(cone, constraint)
    if constraint._rank(n) == 0:
        raise ValueError(f"{constraint} allows no element, so there is no ratio")
    descent = Descent(cone, constraint, policy_for(algorithm, rule))

    best = current = _interior(cone) if start is None else _stretch(start, cone)
    lowest = level = descent.ratio(best)
    failures, values = (PATIENCE, None) if start is None else (0, best)
    with bar(f"{algorithm}, n = {n}", round(seconds)) as shown:
        try:
            while time.monotonic() < deadline:
                if failures >= PATIENCE:
                    values, level, failures = _random_start(descent, rng, deadline), np.inf, 0
                elif values is None:
                    values = _disturb(current, descent, rng, deadline)
                target = _target(values, descent, rng, keep=0.9 if level < np.inf else 0.5)
                values = descent.run(values, target, deadline, min(level, lowest + 0.05))
                ratio = descent.ratio(values)
                failures = 0 if ratio < level - 1e-3 else failures + 1 + 4 * (level > lowest + 0.03)
                if ratio < level + 1e-4:
                    current, level = values, ratio
                if ratio < lowest:
                    best, lowest = values, ratio
                values = None
                shown.set_postfix_str(f"ratio {lowest:.4f}", refresh=False)
                shown.update(int(min(seconds, seconds - deadline + time.monotonic())) - shown.n)
        except KeyboardInterrupt:
            pass
    return _in_integers(Record(algorithm, constraint, cone, cone.sizes, rule), best, rng)


def _interior(cone: Cone) -> Floats:
    """Return a strictly concave function of the number of selected elements."""
    return cone.sizes * (2 * cone.n - cone.sizes) / cone.n**2


def _target(values: Floats, descent: Descent, rng: np.random.Generator, keep: float) -> int:
    """Choose the solution that is to be optimal: with chance `keep` the one that is now."""
    if rng.random() < keep:
        return descent.feasible[values[descent.feasible].argmax()]
    return rng.choice(descent.large[values[descent.large] > 0])


def _random_start(descent: Descent, rng: np.random.Generator, deadline: float) -> Floats:
    """Mix random vertices with a modular function, which shuffles the algorithm's choices."""
    cone = descent.cone
    modular = _modular(cone, rng.random((len(cone.classes), cone.k))) / cone.n
    values = 1e-2 * _interior(cone) + 10 ** rng.uniform(-2, 0.5) * modular
    for _ in range(rng.integers(4)):
        costs = rng.normal(size=len(values))
        costs[rng.choice(descent.large)] = -np.abs(costs).sum() * rng.random()
        if (vertex := descent.vertex(costs, deadline)) is not None:
            values += rng.exponential() * vertex
    return values


def _disturb(values: Floats, descent: Descent, rng: np.random.Generator, deadline: float) -> Floats:
    """Mix in another function of the cone, which moves the algorithm to other choices."""
    cone, weight = descent.cone, 10 ** rng.uniform(-2, -0.2)
    if (kind := rng.integers(3)) == 0:
        other = _modular(cone, rng.exponential(size=(len(cone.classes), cone.k)) ** 2)
    elif kind == 1:  # the function itself, with the labels of some classes renamed
        names = np.array([[0, *1 + rng.permutation(cone.k)] for _ in cone.classes])
        renamed = names[cone.class_of, np.array(cone.states)].tolist()
        other = values[[cone.index[cone.merge(tuple(state))] for state in renamed]]
        weight *= 2
    else:
        other = _random_start(descent, rng, deadline)
    return values + weight * other / other.max()


def _modular(cone: Cone, weights: Floats) -> Floats:
    padded = np.pad(weights, ((0, 0), (1, 0)))
    return padded[cone.class_of, np.array(cone.states)].sum(axis=1)


def _stretch(start: Record, cone: Cone) -> Floats:
    """Carry a record over to larger classes: average it over the element that it cannot see."""
    small, values = start.cone, start.values / start.optimum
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
            small, values = larger, values[parts].mean(axis=1)
    return values


def _in_integers(blank: Record, values: Floats, rng: np.random.Generator) -> Record:
    """Round into the cone, with a little noise so that no choice rests on a tie."""
    cone, candidates = blank.cone, []
    for noise in 10, 10, 30, 30, 100, 100, 300, 1000:
        jitter = _modular(cone, rng.uniform(0, noise / SCALE, (len(cone.classes), cone.k)))
        integers = cone.integers(values + jitter, SCALE)
        record = Record(blank.algorithm, blank.constraint, cone, integers, blank.rule)
        candidates.append((record.meets_a_tie(), record.ratio, record))
        if len(candidates) > 1 and not all(tied for tied, _, _ in candidates):
            break
    return min(candidates, key=lambda candidate: candidate[:2])[2]
