"""The door for an algorithm of the user's: any `callable(f, constraint, rng)`."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ksub._types import Floats, Ints
from ksub.constraints import Constraint
from ksub.oracles.base import Oracle

Algorithm = str | Callable[[Any, Any, Any], Any]


class Counted(Oracle):
    """The oracle `inner`, with a count: 1 for a value, and k for an unselected element's gains."""

    def __init__(self, inner: Oracle) -> None:
        super().__init__(inner.n, inner.k, inner.given_names)
        self.inner, self.queries = inner, 0
        self.terms, self.batched, self.monotone = inner.terms, inner.batched, inner.monotone
        self._last: tuple[bytes, float] = b"", 0.0

    def evaluate(self, points: Ints) -> Floats:
        self.queries += len(points)
        return self.inner.evaluate(points)

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        self.queries += len(elements) * self.k
        if self.batched:
            return self.inner.gains_at(point, elements)
        cursor = self.inner.cursor(point)
        if self._last[0] != point.tobytes():  # a black box must be asked for the value too
            self._last = point.tobytes(), cursor.value()
            self.queries += 1
        return np.array([cursor.values(e) for e in elements.tolist()]) - self._last[1]

    def rounding(self) -> float:
        return self.inner.rounding()

    def __repr__(self) -> str:
        return repr(self.inner)


def check_signature(algorithm: Callable[..., Any]) -> None:
    """Refuse a callable that cannot take the three arguments."""
    try:
        inspect.signature(algorithm).bind("f", "constraint", "rng")
    except TypeError as error:
        raise TypeError(f"an algorithm must take (f, constraint, rng): {error}") from None
    except ValueError:  # it has no signature to look at
        pass


def checked_answer(algorithm: Any, answer: Any, f: Oracle, constraint: Constraint) -> Ints:
    """Return the labels that `algorithm` answered, which must be a feasible solution."""
    name = f"the algorithm {getattr(algorithm, '__name__', algorithm)}"
    answer = getattr(answer, "labels", answer)  # it may pass on a Result
    try:
        if answer is None:
            raise ValueError("it returned None")
        labels = f.solution(answer)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} must return a label from 0 to {f.k} for each of {f.n} elements: {error}"
        ) from None
    if not constraint.allows(labels):
        raise ValueError(
            f"{name} returned an infeasible solution: {constraint} does not allow the "
            f"{np.count_nonzero(labels)} elements of {np.array2string(labels, threshold=20)}"
        )
    return labels
