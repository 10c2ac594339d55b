"""The remaining capacity: what a constraint still allows, kept up as elements come and go."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ksub.checks import Flags, Ints
from ksub.constraints import Constraint, GraphicMatroid
from ksub.engine.linear import LinearForm, linear_parts
from ksub.extensions.intersection import parts_of
from ksub.paper import put
from ksub.runtime.jit import compiled, copy_into, native, shared
from ksub.runtime.progress import check_deadline


class RemainingCapacity(Protocol):
    """The running state of a constraint."""

    def admits(self, e: int) -> bool:
        """Tell whether `e`, which is not taken, may join the taken elements."""

    def take(self, e: int) -> None:
        """Add an element that the capacity admits."""

    def release(self, e: int) -> None:
        """Remove a taken element."""

    def note_label(self, e: int, label: int, change: int) -> None:
        """Note that `e` has got (+1) or given up (-1) its `label`."""

    def admits_label(self, e: int, label: int) -> bool:
        """Tell whether `e`, which the capacity admits, may have `label`."""

    def wants(self, gain: float) -> bool:
        """Tell whether to select an element whose best allowed label gains so much."""

    def tests(self) -> int:
        """Return the calls of `allows` so far, which count against a local search's budget."""


@shared
class ArrayCapacity(NamedTuple):
    """The capacity of every built-in constraint, in one type so that it is compiled once.

    Element e uses `size[j, e]` of what is `left` in its group of row j, and its label uses some of
    each label row, as in a `LinearForm`. A graphic matroid has `ends`, and keeps a union-find
    forest without path compression, so that joins can be undone.
    """

    group: Ints
    size: Ints
    left: Ints
    trial_left: Ints  # a copy of `left`, for the trial base that Algorithm 1 builds
    ends: Ints
    parent: Ints  # node -> its parent, or minus the size of its tree if it is a root
    joins: Ints  # a stack of (element, the root that it hung below another, that root's entry)
    depth: Ints
    trial: Ints  # a copy of `parent` that is never undone, so that its paths may be shortened
    label_group: Ints
    label_size: Ints

    def admits(self, e: int) -> bool:
        return self.fits_into(self.left, e) and (
            len(self.ends) + len(self.label_size) == 0 or self.passes_the_rest(e)
        )

    def passes_the_rest(self, e: int) -> bool:
        """Tell whether some label of `e` fits, and `e` closes no cycle."""
        label = 1
        k = self.label_group.shape[1]
        while label <= k and not self.admits_label(e, label):
            label += 1
        if label > k > 0:
            return False
        return len(self.ends) == 0 or self.root(self.ends[e, 0]) != self.root(self.ends[e, 1])

    def take(self, e: int) -> None:
        self.draw_on(self.left, e, 1)
        if len(self.ends):
            self.join(e)

    def release(self, e: int) -> None:
        self.draw_on(self.left, e, -1)
        if len(self.ends):
            top = self.depth[0]
            while self.split() != e:
                pass
            for j in range(self.depth[0] + 1, top):
                self.join(self.joins[j, 0])

    def fits_into(self, left: Ints, e: int) -> bool:
        for j in range(len(self.size)):  # noqa: SIM110  (numba cannot compile a generator here)
            if self.size[j, e] > left[self.group[j, e]]:
                return False
        return True

    def draw_on(self, left: Ints, e: int, sign: int) -> None:
        for j in range(len(self.size)):
            left[self.group[j, e]] -= sign * self.size[j, e]

    def begin_trial(self) -> None:
        copy_into(self.trial, self.parent)
        copy_into(self.trial_left, self.left)

    def try_out(self, e: int) -> bool:
        """Add `e` to the trial base that Algorithm 1 builds, and tell whether it fitted."""
        if not self.fits_into(self.trial_left, e):
            return False
        if len(self.ends):
            small = self.trial_root(self.ends[e, 0])
            large = self.trial_root(self.ends[e, 1])
            if small == large:
                return False
            if self.trial[small] < self.trial[large]:
                small, large = large, small
            self.trial[large] += self.trial[small]
            self.trial[small] = large
        self.draw_on(self.trial_left, e, 1)
        return True

    def trial_root(self, node: int) -> int:
        root = node
        while self.trial[root] >= 0:
            root = self.trial[root]
        if root != node:
            self.trial[node] = root
        return root

    def note_label(self, e: int, label: int, change: int) -> None:
        listed = min(e, self.label_size.shape[1] - 1)
        for j in range(len(self.label_size)):
            size = self.label_size[j, listed, label - 1]
            self.left[self.label_group[j, label - 1]] -= change * size

    def admits_label(self, e: int, label: int) -> bool:
        if len(self.label_size) == 0:  # the usual case, which the compiler does not split off
            return True
        listed = min(e, self.label_size.shape[1] - 1)
        for j in range(len(self.label_size)):
            if self.label_size[j, listed, label - 1] > self.left[self.label_group[j, label - 1]]:
                return False
        return True

    def wants(self, gain: float) -> bool:
        return gain >= 0 or len(self.label_size) == 0  # the best of all labels does no harm

    def tests(self) -> int:
        return 0

    def fits(self, e: int, label: int) -> bool:
        """Tell whether `e`, which is not taken, may join with `label`."""
        return self.admits(e) and self.admits_label(e, label)

    def conflict_group(self, e: int, label: int) -> int:
        """Return a number that `e` shares, under `label`, with those who can stand in its way."""
        if len(self.label_size):
            return self.label_group[0, label - 1] - self.label_group[0, 0]
        return self.group[0, e] if len(self.size) else 0

    def conflict_group_is_full(self, e: int, label: int) -> bool:
        """Tell whether what stands in the way of `e` is in its own conflict group."""
        if len(self.label_size):
            return not self.admits_label(e, label)
        return len(self.size) == 0 or self.size[0, e] > self.left[self.group[0, e]]

    def conflict_group_sizes(self, n: int) -> Ints:
        """Return how many taken elements each conflict group can hold."""
        if len(self.label_size):
            return np.full(np.ptp(self.label_group[0]) + 1, n)
        return np.bincount(self.group[0]) if len(self.size) else np.array([n])

    def root(self, node: int) -> int:
        while self.parent[node] >= 0:
            node = self.parent[node]
        return node

    def join(self, e: int) -> None:
        small = self.root(self.ends[e, 0])
        large = self.root(self.ends[e, 1])
        if self.parent[small] < self.parent[large]:
            small, large = large, small
        entry = self.joins[self.depth[0]]
        entry[0] = e
        entry[1] = small
        entry[2] = self.parent[small]
        self.depth[0] += 1
        self.parent[large] += self.parent[small]
        self.parent[small] = large

    def split(self) -> int:
        """Undo the latest join, and return its element."""
        self.depth[0] -= 1
        entry = self.joins[self.depth[0]]
        self.parent[self.parent[entry[1]]] -= entry[2]
        self.parent[entry[1]] = entry[2]
        return entry[0]


class MatroidCapacity:
    """The capacity of a matroid that is known only by its independence test."""

    def __init__(
        self, is_independent: Callable[[list[int]], bool], deadline: float = math.inf
    ) -> None:
        self.is_independent = is_independent
        self.deadline = deadline
        self.taken: list[int] = []

    def admits(self, e: int) -> bool:
        check_deadline(self.deadline)
        return bool(self.is_independent([*self.taken, int(e)]))

    def take(self, e: int) -> None:
        self.taken.append(int(e))

    def release(self, e: int) -> None:
        self.taken.remove(e)

    def begin_trial(self) -> None:
        self.trial = self.taken.copy()

    def try_out(self, e: int) -> bool:
        fits = bool(self.is_independent([*self.trial, int(e)]))
        if fits:
            self.trial.append(int(e))
        return fits

    def note_label(self, e: int, label: int, change: int) -> None:
        pass

    def admits_label(self, e: int, label: int) -> bool:
        return True

    def wants(self, gain: float) -> bool:
        return True

    def tests(self) -> int:
        return 0


class AskedCapacity:
    """For a constraint that is known only by its `allows`, which may read the labels."""

    def __init__(self, constraint: Constraint, n: int, k: int, deadline: float) -> None:
        self.constraint = constraint
        self.k = k
        self.deadline = deadline
        self.labels = np.zeros(n, np.int64)
        self.calls = 0

    def admits(self, e: int) -> bool:
        return any(self.admits_label(e, label) for label in range(1, self.k + 1))

    def admits_label(self, e: int, label: int) -> bool:
        check_deadline(self.deadline)
        self.calls += 1
        return bool(self.constraint.allows(put(self.labels, e, label)))

    def take(self, e: int) -> None:
        pass  # `note_label` follows, and says all

    def release(self, e: int) -> None:
        pass

    def note_label(self, e: int, label: int, change: int) -> None:
        self.labels[e] = label if change > 0 else 0

    def wants(self, gain: float) -> bool:
        return gain >= 0

    def tests(self) -> int:
        return self.calls


def needs_asking(constraint: Constraint) -> bool:
    """Tell whether only `allows` can say what fits. An `ArrayCapacity` keeps a single forest."""
    forests = sum(isinstance(part, GraphicMatroid) for part in parts_of(constraint))
    return constraint.calls_user_code or forests > 1


def full_capacity(
    constraint: Constraint,
    n: int,
    k: int,
    deadline: float = math.inf,
    form: LinearForm | None = None,
) -> RemainingCapacity:
    """Return the capacity at the empty solution. Pass the constraint's `form` if it is at hand.

    No code of the user's is called past `deadline`.
    """
    if needs_asking(constraint):
        if constraint.is_matroid:
            return MatroidCapacity(constraint.independence_test(n), deadline)
        return AskedCapacity(constraint, n, k, deadline)
    form = form or linear_parts(constraint, n)
    graph = next((x for x in parts_of(constraint) if isinstance(x, GraphicMatroid)), None)
    ends, nodes = (graph.edge_ends, graph.node_count) if graph else (np.zeros((0, 2)), 0)
    roots = np.full(nodes, -1, np.int64)
    return ArrayCapacity(
        group=native(form.group),
        size=native(form.size),
        left=form.limit.copy(),
        trial_left=form.limit.copy(),
        ends=native(ends, np.int64),
        parent=roots,
        joins=np.zeros((nodes, 3), np.int64),
        depth=np.zeros(1, np.int64),
        trial=roots.copy(),
        label_group=native(form.label_group),
        label_size=native(form.label_size),
    )


def admitted_of(capacity: RemainingCapacity, elements: Sequence[int]) -> list[int]:
    """Return those of `elements` that the capacity admits now."""
    if isinstance(capacity, ArrayCapacity) and len(elements) > 50:  # most may fail this quick test
        at = np.asarray(elements)
        fits = capacity.size[:, at] <= capacity.left[capacity.group[:, at]]
        elements = at[fits.all(axis=0)].tolist()
    return [e for e in elements if capacity.admits(e)]


def fill(capacity: RemainingCapacity, elements: Iterable[int]) -> list[int]:
    """Take each of `elements` in turn if the capacity admits it, and return those taken."""
    order = np.fromiter(elements, np.int64)
    taken = np.zeros(len(order), np.bool_)
    is_long = isinstance(capacity, ArrayCapacity) and len(order) > 200
    (compiled(_fill, len(order) / 2) if is_long else _fill)(capacity, order, taken)
    return order[taken].tolist()


def _fill(capacity: RemainingCapacity, order: Ints, taken: Flags) -> None:
    for j in range(len(order)):
        taken[j] = capacity.admits(order[j])
        if taken[j]:
            capacity.take(order[j])


def release_all(capacity: RemainingCapacity, taken: list[int]) -> None:
    """Undo `fill`, latest first, which is the cheap order for a forest."""
    for e in reversed(taken):
        capacity.release(e)
