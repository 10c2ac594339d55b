"""Runs an algorithm of the user's, any `callable(f, constraint, rng)`, and checks its answer."""

import inspect
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ksub.checks import Ints
from ksub.constraints import Constraint
from ksub.engine.oracles import Counted
from ksub.extensions.hooks import as_given
from ksub.oracles import Oracle
from ksub.queries import Solution


def run_own(
    f: Oracle,
    constraint: Constraint,
    algorithm: Any,
    rng: np.random.Generator,
    lazy: bool | None = None,
) -> Solution:
    """Run `algorithm` once, and count its queries."""
    check_signature(algorithm)
    counted = Counted(f)
    options = {"lazy": bool(lazy)} if lazy is not None and takes_lazy(algorithm) else {}
    answer = algorithm(counted, as_given(constraint), rng, **options)
    labels = checked_answer(algorithm, answer, f, constraint)
    return Solution(labels, f(labels), labels.nonzero()[0].tolist(), counted.queries + 1)


def checked_answer(algorithm: Any, answer: Any, f: Oracle, constraint: Constraint) -> Ints:
    """Return the labels that a user's `algorithm` answered, which must be a feasible solution."""
    name = f"the algorithm {name_of(algorithm)}"
    try:
        if answer is None:
            raise ValueError("it returned None")
        labels = f.solution(answer)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} must return a label from 0 to {f.k} for each of {f.n} elements: {error}"
        ) from None
    if not constraint.allows(labels.copy()):
        raise ValueError(
            f"{name} returned an infeasible solution: {constraint} does not allow the "
            f"{np.count_nonzero(labels)} elements of {np.array2string(labels, threshold=20)}"
        )
    return labels


def name_of(algorithm: Any) -> str:
    """Return what to call an algorithm in a message or a table.

    >>> name_of(partial(round, ndigits=2)), name_of("greedy")
    ('round(ndigits=2)', 'greedy')
    """
    if isinstance(algorithm, partial) and not hasattr(algorithm, "__name__"):
        options = ", ".join(f"{name}={name_of(x)}" for name, x in algorithm.keywords.items())
        return f"{name_of(algorithm.func)}({options})"
    return without_addresses(getattr(algorithm, "__name__", None) or str(algorithm))


def without_addresses(text: str) -> str:
    """Drop the addresses in memory from the text of an object, as they differ from run to run."""
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)


def takes_lazy(algorithm: Callable[..., Any]) -> bool:
    """Tell whether a callable has an argument `lazy`, to turn lazy evaluation on and off."""
    try:
        return "lazy" in inspect.signature(algorithm).parameters
    except ValueError:  # it has no signature to look at
        return False


def check_signature(algorithm: Callable[..., Any]) -> None:
    """Refuse a callable that cannot take the three arguments."""
    try:
        inspect.signature(algorithm).bind("f", "constraint", "rng")
    except TypeError as error:
        raise TypeError(f"an algorithm must take (f, constraint, rng): {error}") from None
    except ValueError:  # it has no signature to look at
        pass
