"""The search for an algorithm that we can only run, and whose choices we cannot linearize.

It walks inside the cone of k-submodular functions. Each step picks a line through the present
function, moves along it at most to the edge of the cone, and is kept if the ratio does not rise.
"""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import optimize, sparse

from ksub.checks import Floats, Ints, warn_user
from ksub.constraints import Constraint
from ksub.engine.chance import following
from ksub.engine.user_algorithm import checked_answer
from ksub.exact.chain import NoExactMean
from ksub.exact.cone import SCALE, Cone, ConePoint
from ksub.exact.replay import quick_mean, replayed_mean
from ksub.extensions.hooks import as_given
from ksub.oracles import Oracle

EXACT_RUNS = 400  # an algorithm with more runs than this is sampled while we search
STEP_RUNS = 24  # behind a sampled mean
JUDGING_RUNS = 300
FINAL_RUNS = 2000
STEPS = 300  # between two looks at a walk's progress
MOST_RAYS = 300  # that are kept for reuse
MOST_PROJECTED = 100  # values of a function


def mean_of(f: Oracle, constraint: Constraint, algorithm: Any) -> Fraction | float:
    """Return the exact mean. If it cannot be had, warn, and return the mean of seeded runs."""
    try:
        return replayed_mean(f, constraint, algorithm, exact=True)
    except NoExactMean as cause:
        note = f"the ratio is an estimate from {FINAL_RUNS:,} runs: {str(cause).split(';')[0]}"
        warn_user(note)
        with following(np.random.default_rng(0)):
            return _sampled_mean(f, constraint, algorithm, FINAL_RUNS, seed=0)


def _sampled_mean(f: Oracle, constraint: Constraint, algorithm: Any, runs: int, seed: int) -> float:
    rng = np.random.default_rng(seed)
    values: list[float] = []
    for _ in range(runs):
        answer = algorithm(f, as_given(constraint), rng.spawn(1)[0])
        values.append(f(checked_answer(algorithm, answer, f, constraint)))
        if runs == STEP_RUNS and values == values[:1] * 4:  # chance seems to play no part here
            break
    return float(np.mean(values))


class Walker:
    """Walks on integer functions, so that the function that is reported is one that was tried."""

    def __init__(
        self, cone: Cone, constraint: Constraint, algorithm: Any, rng: Any, deadline: float
    ) -> None:
        self.cone = cone
        self.constraint = constraint
        self.algorithm = algorithm
        self.rng = rng
        self.deadline = deadline
        self.feasible = cone.feasible(constraint)
        # All inequalities of the cone: its rows, and that no value is negative.
        self.rows = sparse.vstack([cone.rows, sparse.eye_array(len(cone.states))], format="csr")
        self.rays: list[Floats] = []
        self.seed = 0
        self.is_exact = True
        try:
            f = ConePoint(cone, self._in_integers(cone.interior()))
            replayed_mean(f, constraint, algorithm, False, EXACT_RUNS)
        except NoExactMean:
            self.is_exact = False

    def ratio(self, values: Ints, runs: int = STEP_RUNS) -> float:
        """Return the expected value over the optimum."""
        f = ConePoint(self.cone, values)
        best = values[self.feasible].max()
        if self.is_exact:
            try:
                return quick_mean(f, self.constraint, self.algorithm, EXACT_RUNS) / best
            except NoExactMean:
                self.is_exact = False
        return _sampled_mean(f, self.constraint, self.algorithm, runs, self.seed) / best

    def ends(self, first: Floats | None, known: Iterable[Floats]) -> Iterator[tuple[Ints, float]]:
        """Yield the `known` functions that do harm, and then the end of each walk.

        Every third walk, and the first, goes on from the best so far.
        """
        best = self._in_integers(self.cone.interior() if first is None else first)
        lowest = self.ratio(best, JUDGING_RUNS)
        walks = 0
        yield best, lowest
        for values in map(self._in_integers, known):
            if time.monotonic() > self.deadline:
                return
            if self.ratio(values) < lowest:
                ratio = self.ratio(values, JUDGING_RUNS)
                yield values, ratio
                if ratio < lowest:
                    best = values
                    lowest = ratio
        while time.monotonic() < self.deadline:
            fresh = (self._fresh() for _ in range(20) if time.monotonic() < self.deadline)
            start = min(fresh, key=self.ratio, default=best) if walks % 3 else best
            values = self._walk(start, lowest)
            # A walk on sampled means also fits their noise, so its end is judged on other runs.
            self.seed = self.rng.integers(2**62)
            walks += 1
            ratio = self.ratio(values, JUDGING_RUNS)
            yield values, ratio
            if ratio < lowest:
                best = values
                lowest = ratio

    def _walk(self, values: Ints, lowest: float) -> Ints:
        """Take steps until they stop helping; the sooner, the farther the `lowest` is."""
        ratio = self.ratio(values)
        progressing = True
        while progressing:
            before = ratio
            for _ in range(STEPS):
                if time.monotonic() > self.deadline:
                    return values
                step = self._step(values)
                if step is None:
                    continue
                after = self.ratio(step)
                if after <= ratio:
                    values = step
                    ratio = after
            progressing = before - ratio > max(3e-4, (ratio - lowest) / 8)
        return values

    def _step(self, values: Ints) -> Ints | None:
        direction = self._direction(values)
        direction = direction / abs(direction).max()
        slack = self.rows @ values
        change = self.rows @ direction
        falling = change < -1e-9
        farthest = (slack[falling] / -change[falling]).min(initial=values.max())
        if farthest < 10:  # the function is at that edge already
            return None
        share = 1 if self.rng.random() < 0.4 else 10 ** self.rng.uniform(-2.5, 0)
        return self._in_integers(values + share * farthest * direction)

    def _direction(self, values: Ints) -> Floats:
        """Return an extreme ray, or a change in a single value; forward or backward."""
        sign = self.rng.choice([-1.0, 1.0])
        if self.rng.random() < 0.3:
            return sign * self._ray()
        change = sign * (np.arange(len(values)) == self.rng.integers(1, len(values)))
        if len(values) > MOST_PROJECTED:
            return change
        # At the edge of the cone, other values must move along. Take the nearest direction that
        # breaks none of the inequalities that are tight.
        tight = self.rows.toarray()[self.rows @ values < 1e-4 * values.max()].T
        with suppress(RuntimeError):  # the solver has given up
            change = change + tight @ optimize.nnls(tight, -change)[0]
        change[0] = 0
        return change if abs(change).max() > 1e-6 else self._ray()

    def _ray(self) -> Floats:
        """Return a random extreme ray. Each costs a linear program, so old ones are used again."""
        if self.rng.random() < 1 / (1 + len(self.rays) / 5) and len(self.rays) < MOST_RAYS:
            seconds = max(0, self.deadline - time.monotonic())
            self.rays.append(self.cone.vertex(self.rng, self.rng.random() < 0.5, seconds))
            return self.rays[-1]
        return self.rays[self.rng.integers(len(self.rays))]

    def _fresh(self) -> Ints:
        """Return a mixture of a few extreme rays."""
        weights = self.rng.exponential(size=self.rng.integers(1, 5)) ** 2
        mixture = np.average([self._ray() for _ in weights], axis=0, weights=weights)
        return self._in_integers(mixture + 1e-3 * self.cone.interior())

    def _in_integers(self, values: Floats) -> Ints:
        values = values + 1e-9 * self.cone.interior()  # so that the optimum is not 0
        return self.cone.integers(values / values[self.feasible].max(), SCALE)
