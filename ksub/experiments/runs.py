"""What `compare` and `budget_curves` share: the algorithms, their runs, and an interval."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ksub import checks
from ksub.checks import Floats
from ksub.constraints import Constraint
from ksub.engine.user_algorithm import name_of, without_addresses
from ksub.exact.outside_chance import OutsideChance
from ksub.runtime.workers import IN_A_WORKER

Trials = int | Callable[[str, Constraint], int]


def options_of(algorithms: Mapping[str, Any] | Iterable[Any]) -> dict[str, dict[str, Any]]:
    """Return the arguments of `maximize` for each algorithm, by its name.

    >>> options_of(["greedy"]), options_of({"quick": {"epsilon": 0.01}})
    ({'greedy': {'algorithm': 'greedy'}}, {'quick': {'algorithm': 'top2', 'epsilon': 0.01}})
    """
    if not isinstance(algorithms, Mapping):
        listed = [algorithms] if isinstance(algorithms, str) or callable(algorithms) else algorithms
        algorithms = named = dict[str, Any]()
        for place, algorithm in enumerate(listed, 1):
            name = name_of(algorithm)
            is_taken = named.get(name, algorithm) != algorithm
            named[f"{name} {place}" if is_taken else name] = algorithm
    return {
        name: {"algorithm": "top2"} | a if isinstance(a, dict) else {"algorithm": a}
        for name, a in algorithms.items()
    }


def run_count(trials: Trials, name: str, options: dict[str, Any], constraint: Constraint) -> int:
    """Return how often to run an algorithm. The greedy flips no coin, so once is enough."""
    count = checks.whole("trials", trials(name, constraint) if callable(trials) else trials, 2)
    return 1 if options["algorithm"] == "greedy" else count


def seed_of(seed: int, instance: Any, algorithm: str) -> list[int]:
    """Return a seed that depends on two names, and not on what else is compared."""
    names = _sorted_sets((instance, algorithm))
    return [seed, zlib.crc32(without_addresses(repr(names)).encode())]


def _sorted_sets(name: Any) -> Any:
    """Sort each set in a name, since each process lists a set of words in an order of its own."""
    if isinstance(name, frozenset):
        return sorted(repr(_sorted_sets(part)) for part in name)
    return tuple(map(_sorted_sets, name)) if type(name) is tuple else name


@contextmanager
def repeatable(name: str, algorithm: Any) -> Iterator[None]:
    """Refuse the runs in a block if a worker sees them draw numbers that the seed does not fix."""
    outside = OutsideChance(algorithm) if callable(algorithm) and IN_A_WORKER.get() else None
    yield
    if outside and outside.has_drawn():
        raise ValueError(
            f"{name!r} takes random numbers from outside its rng, so its results would depend on "
            "the workers; take them all from rng, or pass n_jobs=1"
        )


@contextmanager
def naming_errors(name: str, where: str) -> Iterator[None]:
    """Have an error in a block say which algorithm it comes from, and `where` that ran."""
    try:
        yield
    except Exception as error:
        if type(error) in (TypeError, ValueError):
            error.args = (f"{name!r} cannot run {where}: {error}",)
        else:  # another class may need its own arguments
            error.add_note(f"{name!r} cannot run {where}.")
        raise


def half_width(values: Floats, beyond: float = 0.025) -> float:
    """Return the half width of Student's interval for the mean, by default the 95% one."""
    if len(values) == 1:
        return 0.0
    return float(stdtrit(len(values) - 1, 1 - beyond) * values.std(ddof=1) / np.sqrt(len(values)))
