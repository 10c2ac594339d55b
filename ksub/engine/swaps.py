"""The unselected elements that could take the place of a selected one, for local search.

Two things keep a member from trying them all. If a label or a group is full, only its own members
can make way for a newcomer, so each has its own list. And a candidate that has been tried is passed
over for as long as its gain is known to be too small.
"""

from typing import NamedTuple

import numpy as np

from ksub._inputs import Floats, Ints
from ksub.engine.problem import CompiledProblem, Problem
from ksub.engine.queue import largest
from ksub.engine.run import Run
from ksub.jit import shared


@shared
class SwapCandidates(NamedTuple):
    """List j has the places from `start[j]` to `start[j + 1]`, by falling `ceiling`.

    The last list has the elements whose label or group is not full. They may replace any member.
    """

    start: Ints
    element: Ints
    label: Ints  # the label that it asks for, or 0 for any
    ceiling: Floats  # its singleton gain, which no later gain exceeds
    places: Ints  # element -> its places, or -1
    tree: Floats  # its second half bounds each place's gain; entry j is the larger of 2j and 2j + 1

    def next_above(self, place: int, to_beat: float) -> int:
        """Return the first place from `place` on whose gain may exceed `to_beat`, or the end."""
        leaves = len(self.tree) // 2
        if place >= leaves:
            return place
        node = leaves + place
        while self.tree[node] <= to_beat:  # go right, and up where that covers more
            node += 1
            while node % 2 == 0:
                node //= 2
            if node == 1:
                return leaves
        while node < leaves:
            node = 2 * node if self.tree[2 * node] > to_beat else 2 * node + 1
        return node - leaves

    def remember(self, run: Run, place: int) -> None:
        """Lower the bound at `place` to the present gain, until that changes."""
        if len(self.tree):
            e, label = self.element[place], self.label[place]
            gain = run.gains[e, label - 1] if label else largest(run.gains[e])
            self.set_bound(place, -np.inf if run.labels[e] else gain)
            run.watch(e, True)

    def forget_changed(self, run: Run) -> None:
        """Go back to the ceiling for each element whose gains have changed."""
        while len(self.tree):
            e = run.next_disturbed()
            if e < 0:
                return
            for j in range(self.places.shape[1]):
                if self.places[e, j] >= 0:
                    self.set_bound(self.places[e, j], self.ceiling[self.places[e, j]])

    def set_bound(self, place: int, bound: float) -> None:
        node = len(self.tree) // 2 + place
        while node and self.tree[node] != bound:
            self.tree[node] = bound
            node, bound = node // 2, max(bound, self.tree[node ^ 1])


def find_swaps(
    problem: Problem, labels: Ints, outsiders: Ints, ceiling: Floats
) -> tuple[Ints, SwapCandidates]:
    """Return each selected element's own list, and the lists. `outsiders` come by `ceiling`."""
    form, members = problem.form, np.flatnonzero(labels)
    element, label, bound = outsiders, np.zeros(len(outsiders), np.int64), ceiling[outsiders]
    if form and len(form.label_capacity):
        own, limit = labels[members] - 1, form.label_capacity
        element, group = outsiders.repeat(len(limit)), np.tile(range(len(limit)), len(outsiders))
        label, bound = group + 1, problem.singles[element, group]
    elif form and len(form.size) and form.group[0].any():  # a partition
        own, limit, group = form.group[0, members], form.limit, form.group[0, outsiders]
    else:
        own, limit, group = np.zeros(len(members), np.int64), np.zeros(1, np.int64), label
    is_full = np.bincount(own, minlength=len(limit)) >= limit
    group = np.where(is_full[group], group, len(limit))
    order = np.lexsort((-bound, group)) if group.any() else np.arange(len(group))
    start = np.searchsorted(group[order], np.arange(len(limit) + 2))
    element, label, bound = element[order], label[order], bound[order]

    places, tree = np.zeros((0, 0), np.int64), np.zeros(0)
    if isinstance(problem, CompiledProblem) and len(members) > 100:  # a black box tells no changes
        places = np.full((problem.f.n, label.max(initial=1)), -1)
        places[element, np.maximum(label - 1, 0)] = np.arange(len(element))
        tree = _tree_of_maxima(bound)
    return own, SwapCandidates(start, element, label, bound, places, tree)


def _tree_of_maxima(values: Floats) -> Floats:
    size = 1 << len(values).bit_length()
    tree = np.full(2 * size, -np.inf)
    tree[size : size + len(values)] = values
    while size := size // 2:
        children = tree[2 * size : 4 * size]
        tree[size : 2 * size] = np.maximum(children[::2], children[1::2])
    return tree
