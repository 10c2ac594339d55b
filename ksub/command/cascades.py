"""Topics that spread through a network: how many samples to take, and the true reach."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ksub import checks
from ksub.adapters.graph import Graph
from ksub.checks import Floats, Ints, Seed
from ksub.constraints import Constraint, checked_constraint
from ksub.engine.algorithm1 import algorithm1
from ksub.engine.fixed import Reduction
from ksub.engine.problem import problem_for
from ksub.experiments.runs import half_width
from ksub.extensions.influence import PILOT, influence
from ksub.extensions.spread import arcs_of, reaches
from ksub.literal import MatroidCoins
from ksub.rule import POLICIES
from ksub.runtime.progress import clock

# With these, a whole run stays under 2 GB.
MOST_ENTRIES = 30_000_000
MOST_SAMPLES = 2_000_000


def samples_for(
    graph: Graph,
    probabilities: Floats,
    constraint: Constraint,
    error: float,
    seed: int,
    seconds: float = math.inf,
    model: str = "cascade",
    fixed: Mapping[Any, Any] | None = None,
) -> tuple[int, float]:
    """Return how many samples put a good solution's reach within the share `error`, at 95%.

    With them comes the error that they do reach, which is larger if memory or `seconds` allow too
    few. A reach r has the variance r (n - r) / samples, and a small pilot estimates r.
    """
    if not 0 < checks.amount("error", error) < 1:
        raise ValueError(f"error is {error}; it is a share between 0 and 1, such as 0.02")
    ticks = []
    for count in 16, 16, 2 * PILOT:  # the first loads the code, and the second times the set-up
        pilot = influence(graph, probabilities, count, seed + 1, model=model)
        ticks.append(clock())
    took = max(np.diff(ticks, 2)[0], 1e-6) / (2 * PILOT - 16)
    entries = pilot.sparse_terms.covers.nnz / (2 * PILOT)
    rest = Reduction(pilot, checked_constraint(constraint, pilot), fixed or {})
    problem = problem_for(rest.f, rest.constraint)
    coins = MatroidCoins(rest.constraint, rest.f.n, np.random.default_rng(0))
    path, _ = algorithm1(problem, POLICIES["greedy"], coins)  # one pass, under any constraint
    labels = rest.given.copy()
    for e, label in path:
        labels[rest.free[e]] = label
    reach, _ = fresh_reach(graph, probabilities, labels, 0.2, seed + 2, seconds / 4, model)
    reach = max(1.0, reach)
    spread = 1.96**2 * max(graph.n - reach, 1) / reach
    most = min(MOST_SAMPLES, MOST_ENTRIES / entries, seconds / took)
    samples = max(2 * PILOT, math.ceil(min(spread / error**2, most)))
    return samples, math.sqrt(spread / samples)


def fresh_reach(
    graph: Graph,
    probabilities: Floats,
    labels: Ints,
    error: float,
    seed: Seed,
    seconds: float = math.inf,
    model: str = "cascade",
) -> tuple[float, float]:
    """Return the mean reach of new cascades, and the half width of its 95% interval.

    It runs cascades until that is half the share `error`, or until `seconds` have passed.
    """
    topics = [arcs_of(graph, chance, model) for chance in probabilities]
    deadline = clock() + seconds
    for reach in reaches(topics, graph.n, labels, np.random.default_rng(seed)):
        precise = len(reach) >= 64 and half_width(reach) <= error / 2 * reach.mean()
        if precise or clock() > deadline or len(reach) > MOST_SAMPLES:
            break
    return float(reach.mean()), half_width(reach)
