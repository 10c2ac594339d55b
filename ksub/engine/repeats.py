"""Many runs on one problem, as in an experiment, share all the work that flips no coin."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ksub.constraints import Constraint
from ksub.engine.oracles import CompiledOracle, accelerated
from ksub.engine.problem import Problem, problem_for
from ksub.oracles import Oracle, Table

_LATEST = ContextVar[list[Problem] | None]("the latest problem", default=None)


@contextmanager
def repeating() -> Iterator[None]:
    """Share that work during a block. It changes no result, and no count of queries."""
    before = _LATEST.set([])
    try:
        yield
    finally:
        _LATEST.reset(before)


def problem_of_a_run(f: Oracle, constraint: Constraint, deadline: float) -> Problem:
    """Return a new problem, or while `repeating`, a copy of the latest one if that is the same."""
    latest = _LATEST.get()
    f = accelerated(f)
    may_change = constraint.calls_user_code or not isinstance(f, CompiledOracle | Table)
    if latest is None or may_change:
        return problem_for(f, constraint, deadline)
    if not any(known.f is f and known.constraint is constraint for known in latest):
        latest[:] = [problem_for(f, constraint, deadline)]
    return copy.copy(latest[0])
