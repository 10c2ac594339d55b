"""The unselected elements in order of priority, worked out only as far as a step needs.

An element waits in a heap under a bound, its latest known largest gain per cost. When that bound
could put it ahead of the position asked for, it is refreshed and ranked by its exact priority.
It stays ranked until its gains change.

The bound is never a stale score, because a score can rise: gains (10, 4) score 8.29, and
(10, 0) score 10.
"""

from typing import NamedTuple

import numpy as np

from ksub._jit import compiled, native, record, shared
from ksub._types import Floats, Ints
from ksub.algorithms.run import Run
from ksub.room import Room
from ksub.rule import score, top_two


@shared
def ahead(priority: float, e: int, other_priority: float, other: int) -> bool:
    """Order by falling priority, then by rising element."""
    return priority > other_priority or (priority == other_priority and e < other)


@shared
def largest(gains: Floats) -> float:
    """Return y1, the largest gain cut off at 0."""
    y1 = 0.0
    for i in range(len(gains)):
        y1 = max(y1, gains[i])
    return y1


@record
class Pool(NamedTuple):
    """A heap and a ranking for each block, stored from `offset[block]` in shared arrays."""

    by_score: bool
    cost: Floats
    block_of: Ints
    offset: Ints
    heap: Ints
    bound: Floats  # beside the heap
    heap_size: Ints
    ranking: Ints
    priority: Floats  # element -> its exact priority, while it is ranked
    ranking_size: Ints

    def nth(self, run: Run, room: Room, block: int, place: int, prune: bool) -> int:
        """Return the block's element at `place` (0 is the best), or -1 if it has too few.

        With `prune`, those that the room does not admit, or that were selected without the pool
        (a branch's guess), are dropped without a query.
        """
        top, dropped = self.offset[block], 0
        while self.heap_size[block]:
            e, bound = self.heap[top], self.bound[top]
            if place < self.ranking_size[block]:
                holder = self.ranking[top + place]
                if ahead(self.priority[holder], holder, bound, e):
                    break
            if prune and (run.labels[e] != 0 or not room.admits(e)):
                dropped += 1
                if dropped > 8 + self.heap_size[block] // 256 and run.labels[e] == 0:
                    self.purge(room, block)
                    dropped = 0
                    continue
            else:
                run.refresh(e)
                fresh = largest(run.gains[e]) / self.cost[e]
                if fresh < bound:
                    self.sink(block, 0, e, fresh)
                    continue
                self.rank(run, e)
            self.heap_size[block] -= 1
            last = top + self.heap_size[block]
            self.sink(block, 0, self.heap[last], self.bound[last])
        return self.ranking[top + place] if place < self.ranking_size[block] else -1

    def remove(self, run: Run, block: int, place: int) -> None:
        """Take the ranked element at `place` out of the pool."""
        tail = self.ranking[self.offset[block] :][place : self.ranking_size[block]]
        run.watch(tail[0], False)
        for j in range(len(tail) - 1):
            tail[j] = tail[j + 1]
        self.ranking_size[block] -= 1

    def requeue(self, run: Run) -> None:
        """Send the ranked elements whose gains may have changed back to the heap."""
        while True:
            e = run.next_disturbed()
            if e < 0:
                return
            block, bound = self.block_of[e], largest(run.gains[e]) / self.cost[e]
            self.remove(run, block, self.position(e) - self.offset[block])
            top, j = self.offset[block], self.heap_size[block]
            self.heap_size[block] += 1
            while j > 0:
                up = top + (j - 1) // 2
                if not ahead(bound, e, self.bound[up], self.heap[up]):
                    break
                self.heap[top + j], self.bound[top + j] = self.heap[up], self.bound[up]
                j = up - top
            self.heap[top + j], self.bound[top + j] = e, bound

    def rank(self, run: Run, e: int) -> None:
        _, _, y1, y2 = top_two(run.gains[e])
        self.priority[e] = score(y1, y2, self.cost[e]) if self.by_score else y1 / self.cost[e]
        block = self.block_of[e]
        tail = self.ranking[self.position(e) : self.offset[block] + self.ranking_size[block] + 1]
        for j in range(len(tail) - 1, 0, -1):
            tail[j] = tail[j - 1]
        tail[0] = e
        self.ranking_size[block] += 1
        run.watch(e, True)

    def position(self, e: int) -> int:
        """Return where `e` stands in the ranking, or would stand."""
        low = self.offset[self.block_of[e]]
        high = low + self.ranking_size[self.block_of[e]]
        middle = high - 1  # most elements join at the end
        while low < high:
            other = self.ranking[middle]
            if ahead(self.priority[other], other, self.priority[e], e):
                low = middle + 1
            else:
                high = middle
            middle = (low + high) // 2
        return low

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


def make_pool(
    gains: Floats,
    members: Ints,
    by_score: bool,
    cost: Floats | None = None,
    block_of: Ints | None = None,
) -> Pool:
    """Return a pool of `members`, given their singleton `gains`."""
    n = len(gains)
    block_of = np.zeros(n, np.int64) if block_of is None else native(block_of, np.int64)
    sizes = np.bincount(block_of, minlength=1)
    pool = Pool(
        by_score=by_score,
        cost=np.ones(n) if cost is None else native(cost),
        block_of=block_of,
        offset=np.cumsum(sizes) - sizes,
        heap=np.zeros(n, np.int32),
        bound=np.zeros(n),
        heap_size=np.zeros_like(sizes),
        ranking=np.empty(n, np.int32),
        priority=np.empty(n),
        ranking_size=np.zeros_like(sizes),
    )
    compiled(_load)(pool, native(gains), native(members, np.int64))
    return pool


def _load(pool: Pool, gains: Floats, members: Ints) -> None:
    for j in range(len(members)):
        e = members[j]
        block = pool.block_of[e]
        at = pool.offset[block] + pool.heap_size[block]
        pool.heap[at], pool.bound[at] = e, largest(gains[e]) / pool.cost[e]
        pool.heap_size[block] += 1
    for block in range(len(pool.offset)):
        pool.heapify(block)
