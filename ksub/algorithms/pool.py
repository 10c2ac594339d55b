"""The unselected elements in order of priority, worked out only as far as a step needs.

An element waits in a heap under a bound, its latest known largest gain per cost. When that bound
could put it ahead of the position asked for, it is refreshed and ranked by its exact priority.
It stays ranked until its gains change.

The bound is never a stale score, because a score can rise: gains (10, 4) score 8.29, and
(10, 0) score 10.
"""

from typing import Any, NamedTuple

import numpy as np

from ksub._jit import compiled, native, record, shared
from ksub._types import Floats, Ints
from ksub.algorithms.policy import CompiledPolicy, Policy
from ksub.algorithms.problem import Problem
from ksub.algorithms.ranking import Ranking, ahead, make_ranking
from ksub.algorithms.run import Run
from ksub.room import Room


@shared
def largest(gains: Floats) -> float:
    """Return y1, the largest gain cut off at 0."""
    y1 = 0.0
    for i in range(len(gains)):
        y1 = max(y1, gains[i])
    return y1


@shared
def best_open(room: Room, gains: Floats) -> tuple[int, float]:
    """Return the best label that is not used up, and its gain."""
    label, best = 0, -np.inf
    for i in range(len(gains)):
        if gains[i] > best and room.is_open(i + 1):
            label, best = i + 1, gains[i]
    return label, best


@record
class Pool(NamedTuple):
    """A ranking and a heap for each block. The heaps share arrays, from `offset[block]`."""

    policy: Any
    cost: Floats
    block_of: Ints
    offset: Ints
    heap: Ints
    bound: Floats  # beside the heap
    heap_size: Ints
    ranking: Ranking
    priority: Floats  # element -> its exact priority, while it is ranked

    def nth(self, run: Run, room: Room, block: int, place: int, prune: bool) -> int:
        """Return the block's element at `place` (0 is the best), or -1 if it has too few.

        With `prune`, those that the room does not admit, or that were selected without the pool
        (a branch's guess), are dropped without a query.
        """
        top, dropped, ranking = self.offset[block], 0, self.ranking
        while True:
            holder, priority = -1, -np.inf
            if place < ranking.length(block):
                cell = ranking.cell(block, place)
                holder, priority = ranking.member[cell], ranking.key[cell]
            if self.heap_size[block] == 0:
                return holder
            e, bound = self.heap[top], self.bound[top]
            if ahead(priority, holder, bound + run.doubt(), e):
                return holder
            if prune and (run.labels[e] != 0 or not room.admits(e)):
                dropped += 1
                if dropped > 8 + self.heap_size[block] // 256 and run.labels[e] == 0:
                    self.purge(room, block)
                    dropped = 0
                    continue
            else:
                run.refresh(e)
                fresh = max(0.0, best_open(room, run.gains[e])[1]) / self.cost[e]
                if fresh < bound:
                    self.sink(block, 0, e, fresh)
                    continue
                self.priority[e] = min(fresh, self.policy.priority_of(run.gains[e], self.cost[e]))
                ranking.insert(block, e, self.priority[e])
                run.watch(e, True)
            self.heap_size[block] -= 1
            last = top + self.heap_size[block]
            self.sink(block, 0, self.heap[last], self.bound[last])

    def settled(self, run: Run, block: int, place: int) -> tuple[int, int]:
        """Return the cells from `place`, just asked for, that `nth` would give without a query."""
        ranking, top = self.ranking, self.offset[block]
        cell = ranking.cell(block, place)
        last = ranking.last_cell_nearby(block)
        if self.heap_size[block] and not ahead(
            ranking.key[last], ranking.member[last], self.bound[top] + run.doubt(), self.heap[top]
        ):
            return cell, cell + 1
        return cell, last + 1

    def remove(self, run: Run, e: int) -> None:
        """Take a ranked element out of the pool."""
        run.watch(e, False)
        self.ranking.delete(self.block_of[e], e, self.priority[e])

    def requeue(self, run: Run) -> None:
        """Send the ranked elements whose gains may have changed back to the heap."""
        while True:
            e = run.next_disturbed()
            if e < 0:
                return
            block, bound = self.block_of[e], largest(run.gains[e]) / self.cost[e]
            self.remove(run, e)
            top, j = self.offset[block], self.heap_size[block]
            self.heap_size[block] += 1
            while j > 0:
                up = top + (j - 1) // 2
                if not ahead(bound, e, self.bound[up], self.heap[up]):
                    break
                self.heap[top + j], self.bound[top + j] = self.heap[up], self.bound[up]
                j = up - top
            self.heap[top + j], self.bound[top + j] = e, bound

    def sink(self, block: int, j: int, e: int, bound: float) -> None:
        """Put `e` into the heap's hole at `j`, and let it sink to its place."""
        top, size = self.offset[block], self.heap_size[block]
        heap, bounds = self.heap[top:], self.bound[top:]
        while 2 * j + 1 < size:
            child, right = 2 * j + 1, 2 * j + 2
            if right < size and ahead(bounds[right], heap[right], bounds[child], heap[child]):
                child = right
            if ahead(bound, e, bounds[child], heap[child]):
                break
            heap[j], bounds[j] = heap[child], bounds[child]
            j = child
        heap[j], bounds[j] = e, bound

    def purge(self, room: Room, block: int) -> None:
        """Drop all that the room does not admit in one pass: a nearly full knapsack fits few."""
        top = kept = self.offset[block]
        for j in range(top, top + self.heap_size[block]):
            if room.admits(self.heap[j]):
                self.heap[kept], self.bound[kept] = self.heap[j], self.bound[j]
                kept += 1
        self.heap_size[block] = kept - top
        self.heapify(block)

    def heapify(self, block: int) -> None:
        top = self.offset[block]
        for j in range(self.heap_size[block] // 2 - 1, -1, -1):
            self.sink(block, j, self.heap[top + j], self.bound[top + j])


class BatchPool(Pool):
    """For an oracle that is quicker on many elements at once: refreshes the heap's head so."""

    def nth(self, run: Any, room: Room, block: int, place: int, prune: bool) -> int:
        span = slice(self.offset[block], self.offset[block] + self.heap_size[block])
        heap, bound, count = self.heap[span], self.bound[span], 2 * place + 32
        needed = max(0, place + 1 - self.ranking.length(block))
        while len(run.unknown(heap[:needed])):
            head = np.argpartition(-bound, min(count, len(heap)) - 1)[:count]
            head = np.union1d(head, np.arange(min(needed, len(heap))))
            run.prepare(heap[head])
            fresh = np.maximum(run.gains[heap[head]].max(axis=1), 0) / self.cost[heap[head]]
            bound[head] = np.minimum(bound[head], fresh)
            order, count = np.lexsort((heap, -bound)), 3 * count
            heap[:], bound[:] = heap[order], bound[order]  # a sorted array is a heap
        return Pool.nth(self, run, room, block, place, prune)


def make_pool(problem: Problem, policy: Policy, block_of: Ints | None = None) -> Pool:
    """Return a pool of the problem's elements, without those that are free."""
    n, members = problem.f.n, problem.elements
    block_of = np.zeros(n, np.int64) if block_of is None else native(block_of, np.int64)
    sizes, prices = np.bincount(block_of, minlength=1), native(problem.constraint.prices(n))
    heap, bound, heap_size = np.zeros(n, np.int64), np.zeros(n), np.zeros_like(sizes)
    heaps = prices, block_of, sizes.cumsum() - sizes, heap, bound, heap_size
    pool = Pool(CompiledPolicy(False, False), *heaps, make_ranking(sizes), np.empty(n))
    compiled(_load, 4 * n)(pool, native(problem.singles), native(members, np.int64))
    kind = BatchPool if problem.f.wants_batches else Pool
    return kind(policy.for_engine(), *pool[1:])


def _load(pool: Pool, gains: Floats, members: Ints) -> None:
    for j in range(len(members)):
        e = members[j]
        if pool.cost[e] > 0:
            block = pool.block_of[e]
            at = pool.offset[block] + pool.heap_size[block]
            pool.heap[at], pool.bound[at] = e, largest(gains[e]) / pool.cost[e]
            pool.heap_size[block] += 1
    for block in range(len(pool.offset)):
        pool.heapify(block)
