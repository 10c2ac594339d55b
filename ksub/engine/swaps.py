"""The unselected elements that could take the place of a selected one, for local search.

Two things keep a member from trying them all. If a label or a group is full, only its own members
can make way for a newcomer, so each has its own list. And a candidate that has been tried is passed
over for as long as its gain is known to be too small, or its cost too large.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ksub.checks import Floats, Ints
from ksub.engine.capacity import ArrayCapacity, RemainingCapacity
from ksub.engine.linear import LinearForm
from ksub.engine.problem import CompiledProblem, Problem
from ksub.engine.queue import largest
from ksub.engine.run import Run
from ksub.runtime.jit import native, shared

# Above so many elements, local search takes shortcuts that keep its time about linear. They can
# change its result slightly, so smaller problems do without, and keep their answer for a seed.
LARGE = 10_000
MOST_KINDS = 4  # of cost, by which candidates are passed over


@shared
class SwapCandidates(NamedTuple):
    """List j has the places from `start[j]` to `start[j + 1]`.

    The last list has the elements whose label or group is not full. They may replace any member.
    """

    start: Ints
    element: Ints
    label: Ints  # the label that it asks for, or 0 for any
    ceiling: Floats  # it never rises along a list, and no gain exceeds it
    places: Ints  # element -> its places, or -1
    tree: Floats  # its second half bounds each place's gain; entry j is the larger of 2j and 2j + 1
    least_size: Floats  # like trees of minima, in a column for each kind of cost
    budget: Ints  # list -> for each kind of cost, its entry of `left`, or -1
    left: Ints  # the very array of the capacity
    is_large: bool

    def next_above(self, which: int, place: int, to_beat: float) -> int:
        """Return the first place from `place` on that may fit and beat `to_beat`, or the end."""
        leaves = len(self.tree) // 2
        end = self.start[which + 1]
        node = leaves + place
        width = 1
        while place < end and self.ceiling[place] > to_beat:  # `node` covers `width` places from it
            if leaves and (self.tree[node] <= to_beat or self.is_too_dear(which, node)):
                place += width
                node += 1
                while node % 2 == 0:  # go up where that covers more
                    node //= 2
                    width = 2 * width
            elif width > 1:
                node = 2 * node
                width //= 2
            else:
                return place
        return end

    def is_too_dear(self, which: int, node: int) -> bool:
        for j in range(self.least_size.shape[1]):
            budget = self.budget[which, j]
            if budget >= 0 and self.least_size[node, j] > float(self.left[budget]):
                return True
        return False

    def gain_at(self, run: Run, place: int) -> float:
        e = self.element[place]
        label = self.label[place]
        if run.labels[e]:
            return -np.inf
        return run.gains[e, label - 1] if label else largest(run.gains[e])

    def remember(self, run: Run, capacity: RemainingCapacity, which: int, place: int) -> None:
        """Lower the bound at `place` to the present gain, until that changes."""
        if len(self.tree):
            e = self.element[place]
            label = self.label[place]
            bound = self.gain_at(run, place)
            if self.is_large and label and which == len(self.start) - 2:
                if not capacity.admits_label(e, label):  # It has filled up, so wait for new lists.
                    bound = -np.inf
            self.set_bound(place, bound)
            run.watch(e, bound > -np.inf or not self.is_large)

    def forget_changed(self, run: Run) -> None:
        """Raise the bounds of each element whose gains have changed."""
        while len(self.tree):
            e = run.next_disturbed()
            if e < 0:
                return
            for j in range(self.places.shape[1]):
                place = self.places[e, j]
                if place >= 0 and not self.is_large:
                    self.set_bound(place, self.ceiling[place])
                elif place >= 0:
                    gain = run.gains[e, j] if self.places.shape[1] > 1 else largest(run.gains[e])
                    if gain > self.tree[len(self.tree) // 2 + place]:
                        self.set_bound(place, gain)
                    run.watch(e, True)

    def set_bound(self, place: int, bound: float) -> None:
        node = len(self.tree) // 2 + place
        while node and self.tree[node] != bound:
            self.tree[node] = bound
            bound = max(bound, self.tree[node ^ 1])
            node //= 2


def find_swaps(
    problem: Problem, capacity: RemainingCapacity, labels: Ints, outsiders: Ints, ceiling: Floats
) -> tuple[Ints, SwapCandidates]:
    """Return each selected element's own list, and the lists. `outsiders` come by `ceiling`."""
    form = problem.form
    members = labels.nonzero()[0]
    lists = 1
    element = outsiders
    label = np.zeros(len(outsiders), np.int64)
    bound = ceiling[outsiders]
    left = capacity.left if isinstance(capacity, ArrayCapacity) else np.zeros(0, np.int64)
    if form and len(form.label_size):
        own = labels[members] - 1
        lists = problem.f.k
        element = outsiders.repeat(lists)
        group = np.tile(np.arange(lists), len(outsiders))
        label = group + 1
        bound = problem.singles[element, group]
        is_full = group < 0
        for budgets, sizes in (row for row in form.label_rows() if row[0][0] != row[0][1]):
            is_full |= (sizes.take(outsiders, axis=0) > left[budgets]).ravel()
    elif form and len(form.size) and form.group[0].any():  # a partition
        own = form.group[0, members]
        lists = len(form.limit)
        group = form.group[0, outsiders]
        is_full = left[group] <= 0
    else:
        own = np.zeros(len(members), np.int64)
        group = label
        is_full = label == 0
    group = np.where(is_full, group, lists)
    # A black box does not tell which gains have changed, so its bounds cannot be kept.
    has_tree = isinstance(problem, CompiledProblem) and len(members) > 100
    is_large = problem.f.n > LARGE
    kinds = list(_costs(form, element, label, lists)) if has_tree and form else []
    kinds = kinds[: MOST_KINDS if is_large else 1]
    costs = [sizes for sizes, _ in kinds]
    budget = np.array([x for _, x in kinds], np.int64)
    is_sorted = not costs or (problem.prices.ndim == 1 and not is_large)
    if not is_sorted:  # cheap ones go first, so that a tree can pass over all dear ones at once
        order = np.lexsort((_similar_together(costs), group))
    else:
        order = np.lexsort((-bound, group)) if group.any() else np.arange(len(group))
    start = np.bincount(group + 1, minlength=lists + 2).cumsum()
    element = element[order]
    label = label[order]
    bound = bound[order]

    places = np.zeros((0, 0), np.int64)
    tree = np.zeros(0)
    least_size = np.zeros((0, 0))
    if has_tree:
        places = np.full((problem.f.n, label.max(initial=1)), -1)
        places[element, np.maximum(label - 1, 0)] = np.arange(len(element))
        tree = _tree_of_maxima(bound)
    if costs:
        least_size = np.column_stack(
            [-_tree_of_maxima(-x[order].astype(np.float64)) for x in costs]
        )
    ceiling = bound if is_sorted else bound + np.inf
    trees = places, tree, least_size, native(budget.reshape(-1, lists + 1).T), left
    return own, SwapCandidates(start, element, label, ceiling, *trees, is_large)


def _costs(form: LinearForm, element: Ints, label: Ints, lists: int) -> Iterator[tuple[Ints, Ints]]:
    """For each row with costs, yield the candidates' sizes, and each list's entry of the limits."""
    for groups, sizes in zip(form.group, form.size, strict=True):
        if (sizes != 1).any():
            yield sizes[element], np.full(lists + 1, groups[0])
    for j, (groups, sizes) in enumerate(form.label_rows()):
        if (form.label_size[j] != 1).any():
            yield (
                sizes[element, label - 1],
                np.r_[groups, groups[0] if groups[0] == groups[1] else -1],
            )


def _similar_together(costs: list[Ints]) -> Any:
    """Return a key by which neighbours are alike in every cost: the costs' bits, in turn."""
    if len(costs) == 1:
        return costs[0]
    key = np.zeros(len(costs[0]), np.int64)
    bits = 16 // len(costs)
    spread = sum((np.arange(2**bits) >> bit & 1) << bit * len(costs) for bit in range(bits))
    for sizes in costs:
        sample = np.sort(sizes[:: 1 + len(sizes) // 4096])
        steps = sample[len(sample) * np.arange(1, 2**bits) >> bits] if len(sample) else sample
        key = key << 1 | np.take(spread, np.searchsorted(steps, sizes))
    return key.astype(np.uint16)  # which NumPy sorts in linear time


def _tree_of_maxima(values: Floats) -> Floats:
    size = 1 << len(values).bit_length()
    tree = np.full(2 * size, -np.inf)
    tree[size : size + len(values)] = values
    while size > 1:
        size //= 2
        children = tree[2 * size : 4 * size]
        tree[size : 2 * size] = np.maximum(children[::2], children[1::2])
    return tree
