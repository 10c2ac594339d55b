"""The unselected elements in order of priority, worked out only as far as a step needs.

An element waits in a heap under a bound, its latest known largest gain per cost. When that bound
could put it ahead of the position asked for, it is refreshed and ranked by its exact priority.
It stays ranked until its gains change.

The bound is never a stale score, because a score can rise: gains (10, 4) score 8.29, and
(10, 0) score 10.
"""

from typing import Any, NamedTuple

import numpy as np

from ksub.checks import Floats, Ints
from ksub.engine.capacity import RemainingCapacity
from ksub.engine.policy import CompiledPolicy, for_engine
from ksub.engine.problem import Problem
from ksub.engine.ranking import Ranking, ahead, make_ranking
from ksub.engine.run import Run, wants_batches
from ksub.rule import Policy
from ksub.runtime.jit import compiled, for_python, native, shared


@shared
def largest(gains: Floats) -> float:
    """Return y1, the largest gain cut off at 0."""
    y1 = 0.0
    for i in range(len(gains)):
        y1 = max(y1, gains[i])
    return y1


@shared
def best_allowed(capacity: RemainingCapacity, e: int, gains: Floats) -> tuple[int, float]:
    """Return the best label that `e` may have, and its gain."""
    label = 0
    best = -np.inf
    for i in range(len(gains)):
        if gains[i] > best and capacity.admits_label(e, i + 1):
            label = i + 1
            best = gains[i]
    return label, best


@shared
class LazyQueue(NamedTuple):
    """A ranking and a heap for each group. The heaps share arrays, from `offset[group]`.

    A queue with one group may also have a line: a sorted array, in which the elements wait until
    their first refresh. Sorting pays if the queue is used many times, as by Algorithm 2's branches.
    """

    policy: Any
    cost: Floats
    group_of: Ints
    offset: Ints
    heap: Ints
    bound: Floats  # beside the heap
    heap_size: Ints
    ranking: Ranking
    priority: Floats  # element -> its exact priority, while it is ranked
    label_cost: Floats  # (n, k) if the cost depends on the label; then `cost` has the lowest
    line: Ints  # whose head is at its end
    line_bound: Floats
    line_size: Ints

    def density_bound(self, e: int, gains: Floats) -> float:
        """Return the largest gain per cost of any label, cut off at 0."""
        if len(self.label_cost) == 0:
            return largest(gains) / self.cost[e]
        best = 0.0
        for i in range(len(gains)):
            best = max(best, gains[i] / self.label_cost[e, i])
        return best

    def densest(self, capacity: RemainingCapacity, e: int, gains: Floats) -> tuple[int, float]:
        """Return the allowed label of `e` that gains most per cost, and that gain per cost."""
        if len(self.label_cost) == 0:
            label, gain = best_allowed(capacity, e, gains)
            return label, gain / self.cost[e]
        label = 0
        best = -np.inf
        for i in range(len(gains)):
            density = gains[i] / self.label_cost[e, i]
            if (label == 0 or density > best) and capacity.admits_label(e, i + 1):
                label = i + 1
                best = density
        return label, best

    def element_at(
        self, run: Run, capacity: RemainingCapacity, group: int, place: int, prune: bool
    ) -> int:
        """Return the group's element at `place` (0 is the best), or -1 if it has too few.

        With `prune`, those that no longer fit, or that were selected without the queue
        (a branch's guess), are dropped without a query.
        """
        top = self.offset[group]
        dropped = 0
        ranking = self.ranking
        while True:
            holder = -1
            priority = -np.inf
            if place < ranking.length(group):
                cell = ranking.cell(group, place)
                holder = ranking.member[cell]
                priority = ranking.key[cell]
            head = self.line_size[0] - 1
            from_line = self.heap_size[group] == 0
            if from_line and head < 0:
                return holder
            e = self.heap[top]
            bound = self.bound[top]
            if head >= 0 and (from_line or ahead(self.line_bound[head], self.line[head], bound, e)):
                e = self.line[head]
                bound = self.line_bound[head]
                from_line = True
            if ahead(priority, holder, bound + run.rounding_margin(), e):
                return holder
            if from_line:
                self.line_size[0] = head
            if prune and (run.labels[e] != 0 or not capacity.admits(e)):
                dropped += 1
                if dropped > 8 + self.heap_size[group] // 256 and run.labels[e] == 0:
                    self.purge(capacity, group)
                    dropped = 0
                    continue
            else:
                run.refresh(e)
                fresh = max(0.0, self.densest(capacity, e, run.gains[e])[1])
                if fresh < bound:
                    if from_line:
                        self.push(group, e, fresh)
                    else:
                        self.sink(group, 0, e, fresh)
                    continue
                offer = self.policy.offer(run.gains[e], self.cost[e])
                self.priority[e] = min(fresh, offer.priority)
                ranking.insert(group, e, self.priority[e])
                run.watch(e, True)
            if not from_line:
                self.heap_size[group] -= 1
                last = top + self.heap_size[group]
                self.sink(group, 0, self.heap[last], self.bound[last])

    def settled(self, run: Run, group: int, place: int) -> tuple[int, int]:
        """Return the cells from `place`, just asked for, that are in order without a query."""
        ranking = self.ranking
        top = self.offset[group]
        cell = ranking.cell(group, place)
        last = ranking.last_cell_nearby(group)
        if self.heap_size[group] and not ahead(
            ranking.key[last],
            ranking.member[last],
            self.bound[top] + run.rounding_margin(),
            self.heap[top],
        ):
            return cell, cell + 1
        return cell, last + 1

    def remove(self, run: Run, e: int) -> None:
        """Take a ranked element out of the queue."""
        run.watch(e, False)
        self.ranking.delete(self.group_of[e], e, self.priority[e])

    def requeue(self, run: Run) -> None:
        """Send the ranked elements whose gains may have changed back to the heap."""
        while True:
            e = run.next_disturbed()
            if e < 0:
                return
            self.remove(run, e)
            self.push(self.group_of[e], e, self.density_bound(e, run.gains[e]))

    def push(self, group: int, e: int, bound: float) -> None:
        """Put `e` at the heap's end, and let it rise to its place."""
        top = self.offset[group]
        j = self.heap_size[group]
        self.heap_size[group] += 1
        while j > 0:
            up = top + (j - 1) // 2
            if not ahead(bound, e, self.bound[up], self.heap[up]):
                break
            self.heap[top + j] = self.heap[up]
            self.bound[top + j] = self.bound[up]
            j = up - top
        self.heap[top + j] = e
        self.bound[top + j] = bound

    def sink(self, group: int, j: int, e: int, bound: float) -> None:
        """Put `e` into the heap's hole at `j`, and let it sink to its place."""
        top = self.offset[group]
        size = self.heap_size[group]
        heap = self.heap[top:]
        bounds = self.bound[top:]
        while 2 * j + 1 < size:
            child = 2 * j + 1
            right = 2 * j + 2
            if right < size and ahead(bounds[right], heap[right], bounds[child], heap[child]):
                child = right
            if ahead(bound, e, bounds[child], heap[child]):
                break
            heap[j] = heap[child]
            bounds[j] = bounds[child]
            j = child
        heap[j] = e
        bounds[j] = bound

    def purge(self, capacity: RemainingCapacity, group: int) -> None:
        """Drop all that no longer fit in one pass: a nearly full knapsack fits few."""
        top = kept = self.offset[group]
        for j in range(top, top + self.heap_size[group]):
            if capacity.admits(self.heap[j]):
                self.heap[kept] = self.heap[j]
                self.bound[kept] = self.bound[j]
                kept += 1
        self.heap_size[group] = kept - top
        self.heapify(group)
        while self.line_size[0] and not capacity.admits(self.line[self.line_size[0] - 1]):
            self.line_size[0] -= 1

    def heapify(self, group: int) -> None:
        top = self.offset[group]
        for j in range(self.heap_size[group] // 2 - 1, -1, -1):
            self.sink(group, j, self.heap[top + j], self.bound[top + j])


class BatchQueue(LazyQueue):
    """For an oracle that is quicker on many elements at once: refreshes the heap's head so."""

    def element_at(
        self, run: Any, capacity: RemainingCapacity, group: int, place: int, prune: bool
    ) -> int:
        span = slice(self.offset[group], self.offset[group] + self.heap_size[group])
        heap = self.heap[span]
        bound = self.bound[span]
        count = 2 * place + 32
        needed = max(0, place + 1 - self.ranking.length(group))
        while len(run.unknown(heap[:needed])):
            head = np.argpartition(-bound, min(count, len(heap)) - 1)[:count]
            head = np.union1d(head, np.arange(min(needed, len(heap))))
            run.prepare(heap[head])
            costs = self.label_cost if len(self.label_cost) else self.cost[:, None]
            fresh = np.maximum((run.gains[heap[head]] / costs[heap[head]]).max(axis=1), 0)
            bound[head] = np.minimum(bound[head], fresh)
            order = np.lexsort((heap, -bound))
            count = 3 * count
            heap[:] = heap[order]  # a sorted array is a heap
            bound[:] = bound[order]
        return LazyQueue.element_at(self, run, capacity, group, place, prune)


def make_queue(
    problem: Problem, policy: Policy, prices: Floats, group_of: Ints | None = None
) -> LazyQueue:
    """Return a queue of the problem's elements, without those that are free."""
    n = problem.f.n
    members = problem.elements
    group_of = np.zeros(n, np.int64) if group_of is None else native(group_of, np.int64)
    sizes = np.bincount(group_of, minlength=1)
    by_label = np.zeros((0, 0))
    if prices.ndim == 2:
        by_label = native(prices)
        prices = np.minimum.reduce([*prices.T])
    heap = np.zeros(n, np.int64)
    bound = np.zeros(n)
    heap_size = np.zeros_like(sizes)
    heaps = native(prices), group_of, sizes.cumsum() - sizes, heap, bound, heap_size
    no_line = np.zeros(0, np.int64), np.zeros(0), np.zeros(1, np.int64)
    queue = LazyQueue(
        CompiledPolicy(False, False), *heaps, make_ranking(sizes), np.empty(n), by_label, *no_line
    )
    compiled(_load, 4 * n)(queue, native(problem.singles), native(members, np.int64))
    queue = queue._replace(policy=for_engine(policy))
    if wants_batches(problem.f):
        return BatchQueue(*queue)
    return queue if problem.compiles(policy) else for_python(queue)


def lined_up(queue: LazyQueue) -> LazyQueue:
    """Turn an unused queue of one group into one whose elements wait in line."""
    heap = queue.heap[: queue.heap_size[0]]
    bound = queue.bound[: queue.heap_size[0]]
    order = np.lexsort((-heap, bound))
    moved = queue._replace(line=heap[order], line_bound=bound[order], line_size=queue.heap_size)
    return moved._replace(heap_size=np.zeros_like(queue.heap_size))


def _load(queue: LazyQueue, gains: Floats, members: Ints) -> None:
    for j in range(len(members)):
        e = members[j]
        if queue.cost[e] > 0:
            group = queue.group_of[e]
            at = queue.offset[group] + queue.heap_size[group]
            queue.heap[at] = e
            queue.bound[at] = largest(gains[e]) / queue.cost[e]
            queue.heap_size[group] += 1
    if len(queue.label_cost):  # in a loop of its own, which keeps the usual one quick
        for group in range(len(queue.offset)):
            for at in range(queue.offset[group], queue.offset[group] + queue.heap_size[group]):
                queue.bound[at] = queue.density_bound(queue.heap[at], gains[queue.heap[at]])
    for group in range(len(queue.offset)):
        queue.heapify(group)
