"""The marginal gains of a sparse objective, kept up to date as the solution changes."""

from typing import Any, NamedTuple

import numpy as np

from ksub.checks import Flags, Floats, Ints
from ksub.engine.objective import SparseObjective, size
from ksub.runtime.jit import compiled, copy_into, shared

QUERIES, CLOCK, DISTURBED = range(3)  # the entries of IncrementalGains.tally


@shared
class IncrementalGains(NamedTuple):
    """A solution with the gain of every label of every element: a `Run` for compiled code.

    A change costs the element's edges, plus the holders of the items that it is first to cover.
    """

    objective: SparseObjective
    labels: Ints
    gains: Floats
    total: Floats  # the value, in an array so that it can change
    covered: Ints  # item -> how many selected elements cover it
    read_at: Ints  # element -> the clock when an algorithm last read its gains
    watched: Flags
    disturbed: Ints  # a stack of the watched elements whose gains have changed
    tally: Ints

    def value(self) -> float:
        return self.total[0]

    def queries(self) -> int:
        return self.tally[QUERIES]

    def rounding_margin(self) -> float:
        return 0.0  # gains are only ever lowered, so not even rounding raises one

    def prepare(self, elements: Ints) -> None:
        pass

    def refresh(self, e: int) -> None:
        # The gains are current already. Count what a black box would have been asked.
        if self.read_at[e] != self.tally[CLOCK]:
            self.read_at[e] = self.tally[CLOCK]
            self.tally[QUERIES] += self.gains.shape[1]

    def assign(self, e: int, label: int) -> None:
        self.total[0] += self.gains[e, label - 1]
        self.labels[e] = label
        self.spread(e, label - 1, 1)

    def unassign(self, e: int) -> None:
        column = self.labels[e] - 1
        self.spread(e, column, -1)
        self.labels[e] = 0
        self.total[0] -= self.gains[e, column]

    def add_gains_without(self, e: int, sums: Floats) -> None:
        """Add to `sums` what each label of `e` would gain if `e` were not selected.

        That is far quicker than unselecting it, which changes the gains of others.
        """
        objective = self.objective
        first = e * len(sums)
        start = objective.cover_start
        own = first + self.labels[e] - 1
        for j in range(start[own], start[own + 1]):
            self.covered[objective.item[j]] *= -1  # then -1 marks what only `e` covers
        for i in range(len(sums)):
            sums[i] += self.gains[e, i]
            for j in range(start[first + i], start[first + i + 1]):
                if self.covered[objective.item[j]] == -1:
                    sums[i] += objective.item_weight[objective.item[j]]
        for j in range(start[own], start[own + 1]):
            self.covered[objective.item[j]] *= -1
        self.tally[QUERIES] += len(sums)

    def reset(self) -> None:
        # Copied, not undone: rounding must not carry from one branch into the next.
        copy_into(self.gains, self.objective.singles)
        self.labels[:] = 0
        self.covered[:] = 0
        self.watched[:] = False
        self.total[0] = self.tally[DISTURBED] = 0

    def watch(self, e: int, on: bool) -> None:
        self.watched[e] = on

    def next_disturbed(self) -> int:
        if self.tally[DISTURBED] == 0:
            return -1
        self.tally[DISTURBED] -= 1
        return self.disturbed[self.tally[DISTURBED]]

    def report(self) -> tuple[int, None]:
        return int(self.queries()), None

    def spread(self, e: int, column: int, sign: int) -> None:
        """Tell the other elements that `e` has taken (+1) or given up (-1) a label."""
        objective = self.objective
        self.tally[CLOCK] += 1
        for j in range(*objective.edge_span(e)):
            if objective.far_end(j) >= 0:
                self.lower(objective.far_end(j), column, sign * objective.edge_weight[j])
        slot = e * self.gains.shape[1] + column
        for j in range(objective.cover_start[slot], objective.cover_start[slot + 1]):
            item = objective.item[j]
            self.covered[item] += sign
            if self.covered[item] == (1 if sign > 0 else 0):
                loss = sign * objective.item_weight[item]
                for h in range(objective.holder_start[item], objective.holder_start[item + 1]):
                    self.lower(objective.holder[h], objective.holder_column[h], loss)

    def lower(self, e: int, column: int, loss: float) -> None:
        self.gains[e, column] -= loss
        if self.watched[e]:
            self.watched[e] = False
            self.disturbed[self.tally[DISTURBED]] = e
            self.tally[DISTURBED] += 1


def start_incremental(objective: SparseObjective) -> IncrementalGains:
    """Return a run at the empty solution."""
    n = len(objective.bonus)
    return IncrementalGains(
        objective=objective,
        labels=np.zeros(n, np.int64),
        gains=np.array(objective.singles),
        total=np.zeros(1),
        covered=np.zeros(len(objective.item_weight), np.int32),
        read_at=np.zeros(n, np.int64),
        watched=np.zeros(n, np.bool_),
        disturbed=np.empty(n, np.int64),
        tally=np.zeros(3, np.int64),
    )


def set_labels(run: IncrementalGains, elements: Any, labels: Any) -> None:
    """Label unselected elements, or unselect with label 0, from Python at compiled speed."""
    changes = np.array(elements, np.int64), np.array(labels, np.int64)
    compiled(_set_labels, size(run.objective))(run, *changes)


def _set_labels(run: IncrementalGains, elements: Ints, labels: Ints) -> None:
    for j in range(len(elements)):
        if labels[j]:
            run.assign(elements[j], labels[j])
        else:
            run.unassign(elements[j])
