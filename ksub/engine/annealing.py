"""Simulated annealing for any compiled objective under any built-in constraint.

A move gives an element a label, and puts out a few random elements that stand in its way. It is
kept if it loses less than a random allowance, whose mean is the temperature. The temperature is
steered so that the share of losing moves follows one curve, whatever the scale of the weights.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ksub.checks import Floats, Ints
from ksub.engine.capacity import ArrayCapacity, full_capacity
from ksub.engine.objective import SparseObjective, edge_matrix, with_own_graph, writable
from ksub.engine.problem import CompiledProblem, Problem
from ksub.runtime.jit import compiled, shared
from ksub.runtime.progress import clock

HOT = 0.12  # losing moves that are kept in a sweep, for each selected element
COLD = 0.0003
MOST_EVICTED = 3
NOISE_BITS = 14


@shared
class Walk(NamedTuple):
    """A solution on which a move is cheap to try and to take back."""

    objective: SparseObjective
    capacity: ArrayCapacity
    labels: Ints
    worth: Floats  # (n, k + 1): what each label adds to the cut and the bonus, before this move
    covered: Ints
    trail: Ints  # the changes of this move: (element, old label, new label)
    members: Ints  # the selected elements, in the order of their conflict groups
    first: Ints
    filled: Ints
    seat: Ints  # element -> its place in members

    def change(self, step: int, e: int, new: int) -> float:
        """Make change number `step` of a move, and return what it gains."""
        old = self.labels[e]
        self.trail[step, 0] = e
        self.trail[step, 1] = old
        self.trail[step, 2] = new
        gain = self.worth[e, new] - self.worth[e, old] + self.recover(e, old, new)
        for j in range(step):  # `worth` does not know of the earlier changes yet
            was = self.trail[j, 1]
            now = self.trail[j, 2]
            clashes = (new > 0) * (int(new == now) - int(new == was))
            clashes -= (old > 0) * (int(old == now) - int(old == was))
            if clashes:
                gain -= clashes * self.weight(e, self.trail[j, 0])
        self.reseat(e, new)
        return gain

    def undo(self, steps: int) -> None:
        for j in range(steps - 1, -1, -1):
            self.recover(self.trail[j, 0], self.trail[j, 2], self.trail[j, 1])
            self.reseat(self.trail[j, 0], self.trail[j, 1])

    def settle(self, e: int, old: int, new: int) -> None:
        """Enter a change into the neighbours' worth."""
        objective = self.objective
        for j in range(objective.edge_start[e], objective.edge_start[e + 1]):
            self.worth[objective.neighbour[j], old] += objective.edge_weight[j] * (old > 0)
            self.worth[objective.neighbour[j], new] -= objective.edge_weight[j] * (new > 0)

    def recover(self, e: int, old: int, new: int) -> float:
        """Move the counts of the covered items from one label to another; return the gain."""
        start = self.objective.cover_start
        items = self.objective.item
        gain = 0.0
        slot = e * (self.worth.shape[1] - 1)
        if old and len(self.covered):
            for j in range(start[slot + old - 1], start[slot + old]):
                self.covered[items[j]] -= 1
                gain -= self.objective.item_weight[items[j]] * (self.covered[items[j]] == 0)
        if new and len(self.covered):
            for j in range(start[slot + new - 1], start[slot + new]):
                gain += self.objective.item_weight[items[j]] * (self.covered[items[j]] == 0)
                self.covered[items[j]] += 1
        return gain

    def reseat(self, e: int, new: int) -> None:
        capacity = self.capacity
        old = self.labels[e]
        self.labels[e] = new
        if old:
            conflict_group = capacity.conflict_group(e, old)
            self.filled[conflict_group] -= 1
            last = self.members[self.first[conflict_group] + self.filled[conflict_group]]
            self.members[self.seat[e]] = last
            self.seat[last] = self.seat[e]
            capacity.release(e)
            capacity.note_label(e, old, -1)
        if new:
            conflict_group = capacity.conflict_group(e, new)
            self.seat[e] = self.first[conflict_group] + self.filled[conflict_group]
            self.members[self.seat[e]] = e
            self.filled[conflict_group] += 1
            capacity.take(e)
            capacity.note_label(e, new, 1)

    def weight(self, e: int, other: int) -> float:
        objective = self.objective
        low = np.int64(objective.edge_start[e])
        high = np.int64(objective.edge_start[e + 1])
        end = high
        while low < high:
            middle = (low + high) >> 1
            if objective.neighbour[middle] < other:
                low = middle + 1
            else:
                high = middle
        return (
            objective.edge_weight[low] if low < end and objective.neighbour[low] == other else 0.0
        )


def anneal(
    problem: CompiledProblem, labels: Ints, deadline: float, rng: np.random.Generator
) -> Iterator[Ints | None]:
    """Heat `labels` and cool them until `deadline`. Yield None often, and last the best seen."""
    objective = writable(with_own_graph(problem.objective))
    n = problem.f.n
    elements = problem.elements
    capacity: Any = full_capacity(problem.constraint, n, problem.f.k)
    charge = _charge(problem, labels)
    sizes = capacity.conflict_group_sizes(n)
    worth = np.c_[
        np.zeros(n), objective.bonus + (edge_matrix(objective).sum(axis=1) / 2 - charge)[:, None]
    ]
    seats = np.zeros(sizes.sum(), int), sizes.cumsum() - sizes, 0 * sizes, np.zeros(n, int)
    covered = np.zeros(len(objective.item_weight), np.int32)
    trail = np.zeros((MOST_EVICTED + 3, 3), int)
    walk = Walk(objective, capacity, np.zeros(n, np.int64), worth, covered, trail, *seats)
    compiled(_load)(walk, labels)

    # Quantiles of the exponential distribution, as the allowances at temperature 1.
    noise = -np.log((np.arange(2**NOISE_BITS) + 0.5) / 2**NOISE_BITS)
    best = labels.copy()
    values = np.zeros(2)
    at = 0
    tries = 0
    selected = max(1, int(np.count_nonzero(labels)))
    heat = np.abs(problem.singles[elements]).mean() / 20
    began = None
    spent = 0.0
    steered = 0.0
    charged = charge.any()
    while True:
        now = clock()
        if now >= deadline:
            break
        seed = rng.integers(2**63, dtype=np.uint64)
        losses = compiled(_try_moves)(
            walk, elements, at, tries, heat, noise, charge, seed, values, best
        )
        at = (at + tries) % len(elements)
        took = clock() - now
        if began is None:  # that call only loaded the code
            began = clock()
            tries = 8 if len(capacity.ends) > 5000 else 256  # a large forest is slow
            continue
        spent += tries / len(elements)
        done = (clock() - began) / max(deadline - began, 1e-9)
        hot = HOT * min(1.0, spent / max(done, 1e-9) / 200)  # few sweeps cannot rebuild much
        wanted = (hot * max(0.0, 1 - done) ** 2 + COLD) * selected * tries / len(elements)
        heat *= np.clip((wanted + 1) / (losses + 1), 0.2, 5) ** 0.15
        if charged and spent >= steered + 1:
            change = charge * _charge_change(walk, done)
            worth[:, 1:] -= change[:, None]
            charge = charge + change
            steered = spent
        piece = min(0.01, (deadline - began) / 300)
        tries = int(np.clip(tries * piece / max(took, 1e-6), tries // 2 + 1, 2 * tries))
        yield None
    yield best


def _charge(problem: Problem, labels: Ints) -> Floats:
    """Price each element's cost at what the budget could buy elsewhere, so that it can be freed."""
    if not problem.constraint.is_knapsack:
        return np.zeros(problem.f.n)
    prices = problem.prices
    outside = problem.elements[(labels[problem.elements] == 0) & (prices[problem.elements] > 0)]
    if len(outside) == 0:
        return np.zeros(problem.f.n)
    elsewhere = np.max(problem.f.gains_at(labels, outside).max(axis=1) / prices[outside])
    average = problem.f(labels) / max(float(prices @ (labels > 0)), 1)
    return prices * max(0, min(elsewhere, average))


def _charge_change(walk: Walk, done: float) -> float:
    """Return the share by which to raise the charge: early, to leave space to move; late, none."""
    sizes = walk.capacity.size[0, walk.labels > 0]
    spare = sizes.sum() / max(1, len(sizes)) * (0.5 + max(0, 1 - done) * len(sizes) ** 0.5 / 4)
    return 0.01 * max(-1, 1 - walk.capacity.left[0] / max(spare, 1))


def _load(walk: Walk, labels: Ints) -> None:
    for e in range(len(labels)):
        if labels[e]:
            walk.change(0, e, labels[e])
            walk.settle(e, 0, labels[e])


@shared
def next_state(state: np.uint64) -> np.uint64:
    return state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)


@shared
def random_below(state: np.uint64, count: int) -> Any:
    """Return a random number below `count`, from bits that the allowance does not use."""
    return np.int64(
        (state >> np.uint64(18) & np.uint64(0xFFFFFFFF)) * np.uint64(count) >> np.uint64(32)
    )


def _try_moves(
    walk: Walk,
    elements: Ints,
    at: int,
    tries: int,
    heat: float,
    noise: Floats,
    charge: Floats,
    state: np.uint64,
    values: Floats,
    best: Ints,
) -> int:
    """Try a move for each of the next elements, and return how many losing ones were kept.

    `values` holds the gain since the start, now and at `best`, which is updated after each sweep.
    """
    labels = walk.labels
    k = walk.worth.shape[1] - 1
    losses = 0
    value = values[0]
    any_label_fits = len(walk.capacity.label_size) == 0
    for left in range(tries, 0, -1):
        e = elements[at]
        state = next_state(state)
        old = labels[e]
        allowance = heat * noise[state >> np.uint64(64 - NOISE_BITS)]
        new = 1 + random_below(state, k - (old > 0))
        new += 0 < old <= new
        leaves = old > 0 and state >> np.uint64(17) & np.uint64(1) == 1
        if old and any_label_fits and not (leaves and charge[e]):
            gain = _relabel(walk, e, new, allowance)
        else:
            gain, steps, state = _exchange(walk, e, 0 if leaves else new, state)
            if gain > -allowance:
                value += _keep(walk, steps, charge)
            else:
                walk.undo(steps)
        if gain > -allowance:
            value += gain
            losses += gain < 0
        at = at + 1 if at + 1 < len(elements) else 0
        if (at == 0 or left == 1) and value > values[1]:
            values[1] = value
            for j in range(len(labels)):
                best[j] = labels[j]
    values[0] = value
    return losses


@shared
def _relabel(walk: Walk, e: int, new: int, allowance: float) -> float:
    """Try the usual move, which is no business of the capacity, and return its gain."""
    old = walk.labels[e]
    gain = walk.worth[e, new] - walk.worth[e, old] + walk.recover(e, old, new)
    if gain > -allowance:
        walk.labels[e] = new
        walk.settle(e, old, new)
    else:
        walk.recover(e, new, old)
    return gain


@shared
def _exchange(walk: Walk, e: int, new: int, state: np.uint64) -> tuple[float, int, np.uint64]:
    """Give `e` the label `new`, and put out random others to make way for it.

    Return the gain, the number of changes in `walk.trail`, and the state of the random numbers.
    """
    capacity = walk.capacity
    old = walk.labels[e]
    gain = 0.0
    steps = 0
    if old:
        gain = walk.change(0, e, 0)
        steps = 1
    while new and not capacity.fits(e, new) and steps < MOST_EVICTED:
        group = capacity.conflict_group(e, new)
        state = next_state(state)
        if not capacity.conflict_group_is_full(
            e, new
        ):  # another part of the constraint is in the way
            group = _some_filled_group(walk, state)
            state = next_state(state)
        if walk.filled[group] == 0:
            break
        evicted = walk.members[walk.first[group] + random_below(state, walk.filled[group])]
        gain += walk.change(steps, evicted, 0)
        steps += 1
    if new and capacity.fits(e, new):
        gain += walk.change(steps, e, new)
        steps += 1
        # The evicted one gets the label that e gave up.
        if old and steps == 3 and capacity.fits(walk.trail[1, 0], old):
            gain += walk.change(steps, walk.trail[1, 0], old)
            steps += 1
    return gain, steps, state


@shared
def _some_filled_group(walk: Walk, state: np.uint64) -> int:
    """Return the first conflict group with a member, from a random one on."""
    group = random_below(state, len(walk.filled))
    for _ in range(len(walk.filled)):
        if walk.filled[group]:
            break
        group = (group + 1) % len(walk.filled)
    return group


@shared
def _keep(walk: Walk, steps: int, charge: Floats) -> float:
    """Make the changes of an exchange final. Return the charges that its gain had taken off."""
    charged = 0.0
    for j in range(steps):
        e = walk.trail[j, 0]
        old = walk.trail[j, 1]
        new = walk.trail[j, 2]
        walk.settle(e, old, new)
        charged += charge[e] * (int(new > 0) - int(old > 0))
    return charged
