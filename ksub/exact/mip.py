"""Proving an optimum with HiGHS, and checking what HiGHS says."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ksub.checks import Floats
from ksub.engine.search import Search
from ksub.exact import highs
from ksub.exact.cores import Core, Losses
from ksub.exact.program import Form, Program, indicator, is_modular, labels_at

DIGIT_BITS = (8, 7)
ATTEMPTS = 30
SHRINKING = 0.7  # we begin anew once a better solution leaves at most this share of the choices

# After a restart of its own, HiGHS has called a wrong answer optimal. No proof of ours uses one.
PROVING = {"mip_allow_restart": False}
# HiGHS need not look for solutions if another thread does, or if it starts from a good one.
NO_SEARCH = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
PLAIN_BRANCHING = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
}


def solve(
    program: Program,
    search: Search,
    time_left: Callable[[], float],
    losses: Losses | None = None,
    has_help: bool = False,
) -> Iterator[tuple[float, bool]]:
    """Improve the solution of `search`. Yield upper bounds, and whether its value meets them.

    With `losses`, the choices that cannot help are left out. `has_help` says that another thread
    looks for solutions.

    A bound keeps the slack of HiGHS's tolerances. So it is met only if it leaves no room for the
    next higher value that the objective can have.

    HiGHS takes a number within 10⁻⁶ of an integer for that integer. With large costs or gains, the
    rounded answer may then be infeasible, or worth less than HiGHS believes. So we test and
    evaluate it ourselves. If it falls short of the bound, we solve again, with the costs in digits
    and without the answers that we have evaluated already. In that form HiGHS now and then cuts off
    the optimum, so a bound counts only once two programs with different digits agree on it.
    """
    n, k = program.usable.shape
    seen: list[Floats] = []
    earlier = math.inf
    options = _options(program, has_help)
    for attempt in range(ATTEMPTS):
        form = program.in_digits(DIGIT_BITS[attempt % 2]) if attempt else program.relaxed
        form = form._replace(model=_without(seen, form.model) | {"options": options})
        if losses:
            answer = _within_the_gap(program, form, losses, search, time_left)
        else:
            answer = highs.solve(form.model | {"start": indicator(search.labels, k)}, time_left)
        if answer.point is not None:
            labels = labels_at(answer.point, n, k)
            seen.append(indicator(labels, k))
            if program.constraint.allows(labels):
                search.consider(labels)
        tolerance = 1e-6 + 1e-7 * len(form.model["gain"])
        bound, slack = (math.ldexp(x, form.exponent) for x in (answer.bound, tolerance))
        if attempt and answer.finished:
            bound, earlier = max(bound, earlier), bound
        elif attempt:
            bound = math.inf
        meets = form.finest > 0 and bound - search.value + slack < form.finest
        yield max(search.value, bound + slack), meets
        if answer.failure:
            raise highs.Failure(answer.failure)
        if meets or bound <= search.value + 2 * slack or not answer.finished:
            return


def _options(program: Program, has_help: bool) -> dict[str, Any]:
    """Return the options under which HiGHS proves this kind of program soonest."""
    if not is_modular(program.objective):
        is_small = program.relaxed.model["rows"].nnz <= highs.QUICK_ENTRIES
        return PROVING | (NO_SEARCH | PLAIN_BRANCHING if is_small else {})
    return PROVING | program.cut_options() | (NO_SEARCH if has_help else {})


def _within_the_gap(
    program: Program, form: Form, losses: Losses, search: Search, time_left: Callable[[], float]
) -> highs.Answer:
    """Solve for the choices that a better solution can have. Its bound is on those solutions."""
    bound = math.inf
    while True:
        value = search.value
        core = Core(program, form, losses.open_above(value), losses.tidy(search.labels))
        enough = losses.value_that_leaves(SHRINKING, value)
        enough = max(enough, math.nextafter(value, math.inf))  # whatever the rounding

        def until_enough(enough: float = enough) -> float:
            return -math.inf if search.value >= enough else time_left()

        answer = core.solve(search, until_enough)
        bound = min(bound, answer.bound)
        if answer.finished or answer.failure or search.value < enough or time_left() <= 0:
            return answer._replace(bound=bound)


def _without(seen: list[Floats], model: dict[str, Any]) -> dict[str, Any]:
    """Add a row for each of the `seen` values of x, which that value alone breaks."""
    if not seen:
        return model
    cuts = sparse.csr_array(2 * np.array(seen) - 1)
    cuts.resize(len(seen), len(model["gain"]))
    rows = sparse.vstack([model["rows"], cuts], format="csr")
    return model | {"rows": rows, "limits": np.r_[model["limits"], np.sum(seen, axis=1) - 1]}
