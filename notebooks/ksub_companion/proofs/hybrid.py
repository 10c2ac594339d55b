"""The hybrid argument of Theorems 4.1 and 5.1, followed in exact arithmetic.

The proof keeps a residual: a share λ of each element of a comparison solution. The hybrid is the
algorithm's solution with the residual filled in. Each step deletes some residual, and the claim
is that the hybrid loses at most √2 times what the solution gains, on average.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

import pandas as pd

from ksub.constraints import Constraint
from ksub.exact import layers
from ksub.exact.chain import Chain, State, with_label
from ksub.guarantees import RATIO
from ksub.oracles import Oracle
from ksub.rule import Policy

Residual = tuple[Fraction, ...]


class Step(NamedTuple):
    """The expected gain and the expected hybrid loss at one reachable state of the proof."""

    state: State
    residual: Residual
    gain: Fraction
    loss: Fraction

    @property
    def holds(self) -> bool:
        """Whether loss ≤ √2 × gain, decided without a square root."""
        return self.gain >= 0 and (self.loss <= 0 or self.loss**2 <= 2 * self.gain**2)


class Hybrid(ABC):
    """The proof's bookkeeping around an algorithm's chain, from `start` against `comparison`."""

    def __init__(
        self, f: Oracle, constraint: Constraint, policy: Policy, start: State, comparison: State
    ) -> None:
        self.chain = Chain(f, constraint, policy, exact=True)
        self.start = start
        self.comparison = comparison
        self.whole: Residual = tuple(Fraction(label > 0) for label in comparison)
        self._f = cache(lambda state: Fraction(f(state)))
        self._value = cache(self.value)  # many steps lead to the same state

    @abstractmethod
    def deletions(self, state: State, residual: Residual) -> dict[int, Residual]:
        """Return the residual that is left, for each element that the algorithm may choose."""

    def value(self, state: State, residual: Residual | None = None) -> Fraction:
        """Return H(s, λ): the mean gain over `start`, if each residual element stays by chance."""
        shares = [(e, share) for e, share in enumerate(residual or ()) if share]
        total = -self._f(self.start)
        for stays in product(*([True] if share == 1 else [True, False] for _, share in shares)):
            point = list(state)
            picks = list(zip(shares, stays, strict=True))
            for (e, _), stay in picks:
                point[e] = self.comparison[e] * stay
            total += prod(s if stay else 1 - s for (_, s), stay in picks) * self._f(tuple(point))
        return total

    def audit(self) -> list[Step]:
        """Return the step at every reachable state. Raise if a run can end with residual left."""
        steps = []

        def successors(now: tuple[State, Residual]) -> list[tuple[int, tuple[State, Residual]]]:
            state, residual = now
            moves = self.chain.moves(state)
            if not moves:
                if any(residual):
                    raise RuntimeError(
                        f"a run ends at {state} with the residual {_show(residual)} left"
                    )
                return []
            left = self.deletions(state, residual)
            gain = -self._value(state)
            loss = self._value(state, residual)
            for move in moves:
                gain += move.probability * self._value(move.state)
                loss -= move.probability * self._value(move.state, left[move.element])
            steps.append(Step(state, residual, gain, loss))
            return [(1, (move.state, left[move.element])) for move in moves]

        layers.reach({(self.start, self.whole): 1}, successors)
        return steps

    def along(self, path: Iterable[tuple[int, int]]) -> pd.DataFrame:
        """Follow one run, given as the (element, label) pairs that it selected after `start`."""
        state = self.start
        residual = self.whole
        rows = []
        for move in [None, *path]:
            if move is not None:
                residual = self.deletions(state, residual)[move[0]]
                state = with_label(state, *move)
            solution = float(self.value(state))
            hybrid = float(self.value(state, residual))
            rows.append(
                {
                    "selected": "" if move is None else f"{move[0]} with label {move[1]}",
                    "residual": _show(residual),
                    "solution": solution,
                    "hybrid": hybrid,
                    "potential": (1 - RATIO) * solution + RATIO * hybrid,
                }
            )
        return pd.DataFrame(rows).rename_axis("step").reset_index()


def _show(residual: Residual) -> str:
    return ", ".join(f"{e}" if s == 1 else f"{s} of {e}" for e, s in enumerate(residual) if s)


def verdict(steps: list[Step]) -> dict[str, float]:
    """Sum up an audit."""
    quotients = [step.loss / step.gain for step in steps if step.gain > 0]
    return {
        "states": len(steps),
        "broken": sum(not step.holds for step in steps),
        "largest loss / gain": round(float(max(quotients, default=0)), 5),
    }
