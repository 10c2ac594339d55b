"""Simulated annealing over a few choices, in which a limit may be exceeded at a penalty.

Under many knapsacks, hardly any small change of a good solution is feasible. So this walk passes
through infeasible solutions, and notes each feasible one that it meets.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ksub.checks import Floats, Ints
from ksub.engine.annealing import next_state, random_below
from ksub.runtime.jit import compiled, native

MOVES = 20_000
KEPT_SHARE = 0.03  # the temperature is steered to keep this share of the moves


class Choices(NamedTuple):
    """Choice c is for `element[c]`. It adds `gain[c]`, and takes `use[c, r]` of the limit r."""

    element: Ints
    gain: Floats
    use: Floats
    penalty: Floats  # for each unit by which a limit is exceeded


def walk(
    choices: Choices,
    start: Ints,
    limits: Floats,
    heat: float,
    rng: np.random.Generator,
    time_left: Callable[[], float],
) -> Ints | None:
    """Return the best feasible choice for each element that a walk from `start` meets, if any."""
    choices = Choices(*map(native, choices))
    current = start.copy()
    best = start.copy()
    left = limits - choices.use[start].sum(axis=0)
    values = np.array([0, -np.inf])
    while time_left() > 0:
        state = rng.integers(2**63, dtype=np.uint64)
        kept = compiled(_try_pairs)(choices, current, left, heat, state, values, best)
        heat *= (KEPT_SHARE * MOVES / (kept + 1)) ** 0.1 if 1e-290 < heat < 1e290 else 1
    return best if values[1] > -np.inf else None


def _try_pairs(
    choices: Choices,
    current: Ints,
    left: Floats,
    heat: float,
    state: np.uint64,
    values: Floats,
    best: Ints,
) -> int:
    """Try moves that make two choices at once, and return how many were kept.

    `values` holds the gain since the start, now and at `best`.
    """
    element, gain, use, penalty = choices
    kept = 0
    paid = 0.0
    for r in range(len(left)):
        paid += penalty[r] * max(-left[r], 0.0)
    for _ in range(MOVES):
        state = next_state(state)
        a = random_below(state, len(element))
        state = next_state(state)
        b = random_below(state, len(element))
        old_a = current[element[a]]
        old_b = current[element[b]]
        if a == old_a:
            continue
        if element[a] == element[b]:
            b = old_b
        change = gain[a] - gain[old_a] + gain[b] - gain[old_b]
        due = 0.0
        fits = True
        for r in range(len(left)):
            excess = max(use[a, r] - use[old_a, r] + use[b, r] - use[old_b, r] - left[r], 0.0)
            due += penalty[r] * excess
            fits = fits & (excess == 0)
        if fits and values[0] + change > values[1]:
            values[1] = values[0] + change
            for e in range(len(current)):
                best[e] = current[e]
            best[element[b]] = b
            best[element[a]] = a
        loss = due - paid - change
        state = next_state(state)
        if loss < 12 * heat and loss < -heat * math.log((random_below(state, 2**30) + 1) / 2**30):
            for r in range(len(left)):
                left[r] -= use[a, r] - use[old_a, r] + use[b, r] - use[old_b, r]
            current[element[b]] = b
            current[element[a]] = a
            values[0] += change
            paid = due
            kept += 1
    return kept
