"""The search for a good solution in a given time: a greedy, local search, then annealing."""

import threading
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ksub.checks import Floats, Ints
from ksub.constraints import Constraint
from ksub.engine.algorithm1 import grow
from ksub.engine.algorithm2 import EPSILON, algorithm2
from ksub.engine.annealing import anneal
from ksub.engine.capacity import RemainingCapacity
from ksub.engine.local_search import cool, descend
from ksub.engine.prices import rankings
from ksub.engine.problem import CompiledProblem, Path, Problem, labels_along
from ksub.engine.queue import make_queue
from ksub.engine.run import Run
from ksub.literal import BranchCoins
from ksub.oracles import Oracle
from ksub.paper import put
from ksub.rule import POLICIES
from ksub.runtime.progress import OutOfTime, check_deadline, clock


class Search:
    """The best solution so far. Each stage stops at the problem's deadline, and keeps its gains."""

    def __init__(self, f: Oracle, constraint: Constraint) -> None:
        self.f = f
        self.constraint = constraint
        self._lock = threading.Lock()
        self.labels: Ints = np.zeros(f.n, np.int64)
        self.value = f(self.labels)

    def consider(self, labels: Ints) -> None:
        """Keep a solution if it is the best so far. Two threads may call this at once."""
        if self.constraint.calls_user_code and not self.constraint.allows(labels.copy()):
            return  # the constraint is not all that it is said to be
        self.keep(labels, self.f(labels))

    def keep(self, labels: Ints, value: float) -> None:
        """Like `consider`, for a solution that is known to be feasible and to have this value."""
        with self._lock:
            if value > self.value:
                self.labels = labels.copy()
                self.value = value

    def climb(self, problem: Problem, reserve: float = 0) -> None:
        """Run the greedy, and then local search, which ends `reserve` seconds early."""
        run, capacity = self.greedy(problem)
        problem.deadline -= reserve
        with suppress(OutOfTime), problem.salvaging(run):
            descend(problem, run, capacity)
            self.consider(run.labels)
            cool(problem, run, capacity, np.random.default_rng(0))
            descend(problem, run, capacity)
        self.consider(run.labels)
        problem.charge(*run.report())

    def greedy(self, problem: Problem) -> tuple[Run, RemainingCapacity]:
        """Run the greedy, and return where it ends."""
        ends = [self._one_pass(problem, x) for x in rankings(problem.constraint, problem.prices)]
        run, capacity = max(ends, key=lambda end: end[0].value())
        if problem.constraint.is_knapsack and problem.rank:
            # Gain per cost alone can miss one large element.
            e, column = divmod(int(problem.singles[problem.elements].argmax()), self.f.k)
            self.consider(put(0 * run.labels, problem.elements[e], column + 1))
        with problem.salvaging(run):
            self.consider(run.labels)
        return run, capacity

    def _one_pass(self, problem: Problem, prices: Floats) -> tuple[Run, RemainingCapacity]:
        run, capacity = problem.start()
        queue = make_queue(problem, POLICIES["greedy"], prices)
        order = np.zeros(problem.rank, np.int64)
        coins = np.zeros(problem.rank)
        with suppress(OutOfTime), problem.salvaging(run):
            for start, stop in problem.slices(problem.rank, "greedy"):
                if problem.fast(grow)(run, capacity, queue, coins, order, start, stop) < stop:
                    break
        return run, capacity

    def guess(self, problem: Problem) -> None:
        """Under a knapsack, spend up to a quarter of the time on the guesses that can matter."""
        whole = problem.deadline
        coins = BranchCoins(problem.rank, np.random.default_rng(0))
        problem.deadline = clock() + (whole - clock()) / 4
        path = Path()
        with suppress(OutOfTime):
            check_deadline(problem.deadline)
            path = algorithm2(problem, POLICIES["greedy"], coins, 1, EPSILON)[0]
        problem.deadline = whole
        before = self.value
        labels = labels_along(path, self.f.n)
        self.consider(labels)
        if self.value > before:
            self.descend_from(problem, labels)

    def descend_from(self, problem: Problem, labels: Ints) -> None:
        """Improve `labels` by local search."""
        if clock() < problem.deadline:
            run, capacity = problem.start(labels)
            with suppress(OutOfTime), problem.salvaging(run):
                descend(problem, run, capacity)
            self.consider(run.labels)

    def anneal(self, problem: CompiledProblem) -> Iterator[None]:
        """Anneal briefly, and then for the rest of the time. Yield often, to be stopped."""
        rng = np.random.default_rng(0)
        for share in 0.06, 0.98:
            left = problem.deadline - clock()
            if left <= 0:
                return
            yield
            for labels in anneal(problem, self.labels, clock() + share * left, rng):
                if labels is not None:
                    self.consider(labels)
                    self.descend_from(problem, labels)
                yield
