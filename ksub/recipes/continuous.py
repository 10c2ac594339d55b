"""The top-2 rule on fractions of elements, which reaches 1/2 − ε under every matroid.

The proof is in docs/arguments.md. It is ours, and unrefereed.

A fractional solution x has a row for each element: x[e, i - 1] is the chance that e has label i.
A mixture is a probability distribution over the bases of the matroid.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import product
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ksub.algorithms import maximize
from ksub.constraints import checked_constraint
from ksub.oracles import Modular, checked_oracle
from ksub.paper import proportional, put, top_two

PASSES = 7
T = 2 * math.sqrt(2) - 2
WEIGHTS = [max(0.0, T - (T - 1 / 2) * (8 / 7) ** j) for j in range(PASSES + 1)]  # V, from 1/2 to 0
EXACT_OUTCOMES = 4096  # up to here a gain is an exact mean; enough for 7 elements and 3 labels
DEFAULT_SAMPLES = 32  # for a gain with more outcomes

Mixture = dict[frozenset[int], float]


def continuous_top2(
    f: Any, matroid: Any, rng: Any, *, epsilon: float = 0.01, samples: int | None = None
) -> Any:
    """Return labels that reach at least 1/2 − epsilon of the optimum on average, given exact gains.

    By default, a gain is exact while it is a mean over at most 4,096 outcomes, and is otherwise
    estimated from 32 samples. The proof needs far more samples than that. With `samples`, every
    gain is estimated from so many. This is a result about the worst case; in practice, use "best".

    >>> import ksub
    >>> ksub.maximize(ksub.Modular([[3, 0], [0, 5]]), ksub.Cardinality(1), continuous_top2).labels
    array([0, 2])
    """
    matroid = checked_constraint(matroid, f)
    if not matroid.is_matroid:
        raise ValueError(f"continuous_top2 needs a matroid, and {matroid} is none; use 'best'")
    if not 0 < epsilon < 1 / 2:
        raise ValueError(f"epsilon must lie between 0 and 1/2, got {epsilon}")
    if samples is not None and not (isinstance(samples, Integral) and samples >= 1):
        raise ValueError(f"samples must be a whole number of at least 1, or None, got {samples!r}")
    found = fractional_solution(f, matroid, gain_oracle(f, samples, rng), epsilon)
    return round_solution(found, matroid, rng)


class Fractional(NamedTuple):
    """A fractional solution, and a mixture that selects each element as often as it does."""

    x: Any
    mixture: Mixture
    value: float  # the mean of f − f(0)
    bound: float  # on the optimum of f − f(0)
    sweeps: int


def fractional_solution(
    f: Any, matroid: Any, gains: Callable[..., Any], epsilon: float
) -> Fractional:
    """Sweep, and shift the mixture toward high prices, until the certificate is good enough."""
    empty = np.zeros(f.n, int)
    usable = [e for e in range(f.n) if matroid.allows(put(empty, e, 1))]
    singles = np.zeros(f.n)
    singles[usable] = f.gains(empty, usable).max(axis=1, initial=0)
    # The greedy finds the heaviest base, and on the way it checks a user's test.
    first = maximize(Modular(np.c_[singles, singles]), matroid, "greedy").labels > 0
    mixture = {frozenset(np.flatnonzero(first).tolist()): 1.0}
    top = singles.max(initial=0)

    all_paid = 0.0
    all_prices = np.zeros(f.n)
    best = None
    t = 0
    while True:
        t += 1
        x, value, paid, prices = sweep(gains, _chances(mixture, f.n), usable, f.k)
        if best is None or value > best.value:
            best = Fractional(x, mixture, value, math.inf, t)
        all_paid = all_paid + paid
        all_prices = all_prices + prices
        bound = 2 * (all_paid + all_prices[list(heaviest_base(matroid, all_prices))].sum()) / t
        if top == 0 or best.value >= bound / 2 - epsilon * max(bound, top):
            return best._replace(bound=bound, sweeps=t)
        mixture = _approach(first + all_prices / (top * math.sqrt(t)), mixture, matroid, 0.01 / t)


def sweep(gains: Callable[..., Any], q: Any, elements: list[int], k: int) -> tuple[Any, ...]:
    """Raise each element's mass from 0 to q in seven passes. Return x, F(x), paid and prices."""
    x = np.zeros((len(q), k))
    mass = 0 * q
    prices = 0 * q
    value = 0.0
    paid = 0.0
    idle = [e for e in elements if q[e] == 0]  # these leave x as it is, so one look serves them all
    for j in range(PASSES):
        w = (j + 1) / PASSES
        weight = WEIGHTS[j]
        fall = WEIGHTS[j] - WEIGHTS[j + 1]
        for batch in [*([e] for e in elements if q[e] > 0 and mass[e] < 1), idle]:
            for e, row in zip(batch, gains(x, batch), strict=True):
                alpha, beta, y1, y2 = top_two(row)
                rise = max(0.0, q[e] * w / (1 - q[e] + q[e] * w) - mass[e])
                p = proportional(y1, y2)
                mass[e] += rise
                x[e, alpha - 1] += rise * p
                x[e, beta - 1] += rise * (1 - p)
                value += rise * (p * y1 + (1 - p) * y2)
                paid += rise * weight * y1
                prices[e] += rise * weight * y2 + fall * (1 - mass[e]) * y1
    return x, value, paid, prices


def gain_oracle(f: Any, samples: int | None, rng: Any) -> Callable[..., Any]:
    """Return a function that gives the mean gains of some elements at a fractional solution."""
    f = checked_oracle(f)

    @lru_cache(maxsize=2**16 if f.n <= 16 else 0)  # only in a small instance do outcomes recur
    def gains_at(labels: tuple[int, ...], elements: tuple[int, ...]) -> Any:
        return f.gains_at(np.array(labels), np.array(elements))  # `f.gains` without its checks

    def mean_gains(x: Any, elements: list[int]) -> Any:
        if not elements:
            return []
        rows = np.c_[1 - x.sum(axis=1), x]  # each element's chances of the labels 0 to k
        rows[elements] = np.arange(f.k + 1) == 0
        options = [np.flatnonzero(row > 1e-14).tolist() for row in rows]
        if samples is None and math.prod(map(len, options)) <= EXACT_OUTCOMES:
            points = np.array(list(product(*options)))
            chances = rows[np.arange(f.n), points].prod(axis=1)
        else:
            draws = rng.random((samples or DEFAULT_SAMPLES, f.n, 1))
            points = (draws >= rows.cumsum(axis=1)[:, :-1]).sum(axis=2)
            chances = np.full(len(points), 1 / len(points))
        seen = (gains_at(tuple(point), tuple(elements)) for point in points.tolist())
        return sum(chance * gains for chance, gains in zip(chances, seen, strict=True))

    return mean_gains


def heaviest_base(matroid: Any, weights: Any) -> frozenset[int]:
    """Return the base of largest total weight, by taking the heaviest element that fits."""
    s = np.zeros(len(weights), int)
    for e in np.argsort(-weights, kind="stable"):
        larger = put(s, e, 1)
        if matroid.allows(larger):
            s = larger
    return frozenset(np.flatnonzero(s).tolist())


def _approach(target: Any, mixture: Mixture, matroid: Any, tolerance: float) -> Mixture:
    """Return nearly the closest mixture to `target`, by the method of Frank and Wolfe."""
    q = _chances(mixture, len(target))
    while True:
        base = heaviest_base(matroid, target - q)
        direction = _chances({base: 1.0}, len(q)) - q
        gap = ((target - q) * direction).sum()
        if gap <= tolerance:
            return mixture
        step = min(1.0, gap / (direction**2).sum())
        mixture = {other: (1 - step) * share for other, share in mixture.items() if step < 1}
        mixture[base] = mixture.get(base, 0) + step
        q = q + step * direction


def _chances(mixture: Mixture, n: int) -> Any:
    """Return q, the chance that each element is in a base that is drawn from the mixture."""
    q = np.zeros(n)
    for base, share in mixture.items():
        q[list(base)] += share
    return np.minimum(q, 1)


def round_solution(found: Fractional, matroid: Any, rng: Any) -> Any:
    """Merge the mixture into one base by swap rounding, and then draw its elements' labels."""
    n, k = found.x.shape

    def exchange(base: frozenset[int], old: int, new: int) -> frozenset[int] | None:
        after = base - {old} | {new}
        return after if matroid.allows(np.bincount(list(after), minlength=n)) else None

    (base, weight), *others = found.mixture.items()
    for other, share in others:
        while base != other:
            e = min(base - other or other - base)
            swaps = ((exchange(base, e, d), exchange(other, d, e)) for d in sorted(other - base))
            ours, theirs = next((pair for pair in swaps if all(pair)), (None, None))
            if not (ours and theirs and len(base) == len(other)):
                raise ValueError(f"{matroid} is not a matroid: two bases have no exchange")
            if rng.choice(2, p=[weight / (weight + share), share / (weight + share)]) == 0:
                other = theirs
            else:
                base = ours
        weight += share
    labels = np.zeros(n, int)
    for e in sorted(base):
        labels[e] = 1 + rng.choice(k, p=found.x[e] / found.x[e].sum())
    return labels
