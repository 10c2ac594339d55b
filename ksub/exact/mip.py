"""The mixed-integer program of a sparse objective under a linear constraint.

x[e, i] is 1 if element e has label i. The objective is the singleton gains of a cut, less
y[uv, i] >= x[u, i] + x[v, i] - 1 for each edge whose ends share a label, plus z[j] <= (the x
that cover item j) for each item.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ksub._inputs import Floats, Ints
from ksub.constraints import Constraint
from ksub.constraints.linear import LinearForm
from ksub.engine.objective import SparseObjective, cover_matrix, edge_matrix, evaluate
from ksub.exact import highs
from ksub.exact.bounds import grain

# HiGHS works to an absolute gap of 1e-6. The largest gain is scaled to between these powers of
# two: as far up as it takes to lift the smallest difference that matters well above that gap.
LEAST_BITS, MOST_BITS = 14, 34
DIGIT_BITS, ATTEMPTS = (8, 7), 30


def entries(objective: SparseObjective) -> int:
    """Return about how many nonzero entries the program has."""
    return (
        2 * objective.bonus.size
        + len(objective.item)
        + 2 * objective.bonus.shape[1] * len(objective.neighbour)
    )


def solve(
    objective: SparseObjective, constraint: Constraint, start: Ints, time_left: Callable[[], float]
) -> Iterator[tuple[Ints, float, bool]]:
    """Yield (the best feasible labels, an upper bound, whether the two meet) as they come.

    HiGHS takes a number within 10⁻⁶ of an integer for that integer. With large costs or gains, the
    rounded answer may then be infeasible, or worth less than HiGHS believes. So we test and
    evaluate it ourselves. If it falls short of the bound, we solve again, with the costs in digits
    and without the answers that we have evaluated already. In that form HiGHS now and then cuts off
    the optimum, so a bound counts only once two programs with different digits agree on it.
    """
    n, k = objective.bonus.shape
    form = constraint.linear_form(n)
    assert form is not None
    usable = form.fitting(k)
    usage, limits = _inequalities(form, n, k)
    usage.data *= usable.ravel()[usage.indices]
    usage.eliminate_zeros()
    row = np.repeat(np.arange(len(limits)), np.diff(usage.indptr))
    divisor = np.zeros(len(limits), np.int64)
    np.gcd.at(divisor, row, usage.data)
    usage.data, limits = usage.data // divisor[row], limits // np.maximum(divisor, 1)

    # HiGHS lets a row be broken by its tolerance. Large costs are tried as one row, unless they
    # differ too widely even for that; if the answer does not fit, they are written in digits.
    largest = np.zeros(len(limits), np.int64)
    np.maximum.at(largest, row, usage.data)
    is_wide = (largest[row] >> 20 > usage.data).any()
    seen, best, value, earlier = list[Floats](), start, _value(objective, start), math.inf
    for attempt in range(ATTEMPTS):
        bits = DIGIT_BITS[attempt % 2] if is_wide or attempt else 0
        rows = _in_digits(usage, limits, bits) if bits else _in_floats(usage, limits)
        model, exponent, finest = _model(objective, usable, *rows)
        model["start"] = _indicator(best, k)
        point, bound, finished = highs.solve(_without(seen, model), time_left)
        if point is not None:
            labels = np.rint(point[: n * k]).astype(np.int64).reshape(n, k) @ np.arange(1, k + 1)
            seen.append(_indicator(labels, k))
            if constraint.allows(labels) and (found := _value(objective, labels)) >= value:
                best, value = labels, found
        bound, slack = (math.ldexp(x, exponent) for x in (bound, 1e-6 + 1e-7 * len(model["gain"])))
        if bits and finished:
            bound, earlier = max(bound, earlier), bound
        meets = bound <= value + min(2 * slack, finest / 2 or math.inf)
        yield best, max(value, bound + slack), meets and finest > 0
        if meets or not finished:
            return


def _value(objective: SparseObjective, labels: Ints) -> float:
    return float(evaluate(objective, labels[None])[0])


def _indicator(labels: Ints, k: int) -> Floats:
    return (labels[:, None] == np.arange(1, k + 1)).ravel() * 1.0


def _without(seen: list[Floats], model: dict[str, Any]) -> dict[str, Any]:
    """Add a row for each of the `seen` values of x, which that value alone breaks."""
    if not seen:
        return model
    cuts = sparse.csr_array(2 * np.array(seen) - 1)
    cuts.resize(len(seen), len(model["gain"]))
    rows = sparse.vstack([model["rows"], cuts], format="csr")
    return model | {"rows": rows, "limits": np.r_[model["limits"], np.sum(seen, axis=1) - 1]}


def _inequalities(form: LinearForm, n: int, k: int) -> tuple[sparse.csr_array, Ints]:
    """Return whole numbers with rows @ x <= limits, where x[e * k + label - 1] is 0 or 1."""
    sizes, groups = ([*np.repeat(x, k, axis=1)] for x in (form.size, form.group))
    for by_label, size in form.label_rows():
        sizes.append(size.ravel())
        groups.append(np.tile(by_label, n))
    at = np.ravel(groups), np.tile(np.arange(n * k), len(sizes))
    return sparse.csr_array((np.ravel(sizes), at), shape=(len(form.limit), n * k)), form.limit


def _in_floats(usage: sparse.csr_array, limits: Ints) -> tuple[Any, Any, Floats]:
    """Return the rows, the columns of no further variables, and the limits, loosened if large."""
    unit = 2.0 ** -np.maximum(0, np.frexp(limits)[1] - 20)
    rows = sparse.diags_array(unit) @ usage
    return rows, sparse.csr_array((len(limits), 0)), limits * unit * (1 + 1e-9 * (unit < 1))


def _in_digits(usage: sparse.csr_array, limits: Ints, bits: int) -> tuple[Any, Any, Floats]:
    """Compare the sums with their limits digit by digit, with a whole carry between the digits."""
    shifts, base = range(0, max(1, int(limits.max()).bit_length()), bits), 2**bits
    digits = [
        sparse.csr_array(((usage.data >> s) % base, usage.indices, usage.indptr), usage.shape)
        for s in shifts
    ]
    chain = np.eye(len(shifts), len(shifts) - 1, -1) - base * np.eye(len(shifts), len(shifts) - 1)
    carries = sparse.csr_array(np.kron(chain, np.eye(len(limits))))
    return sparse.vstack(digits), carries, np.ravel([(limits >> s) % base for s in shifts]) * 1.0


def _model(
    objective: SparseObjective, usable: Any, usage: Any, carries: Any, limits: Floats
) -> tuple[dict[str, Any], int, float]:
    """Return the program, the power of two that scales its gains, and the finest gain that matters.

    The last is 0 if HiGHS cannot see so small a difference beside the largest gain.
    """
    n, k = objective.bonus.shape
    edges = sparse.triu(edge_matrix(objective)).tocoo()
    live = usable[edges.row].any(axis=1) & usable[edges.col].any(axis=1)
    ends, m = np.r_[edges.row[live], edges.col[live]], int(live.sum())
    incidence = sparse.csr_array((np.ones(2 * m), (np.tile(np.arange(m), 2), ends)), shape=(m, n))
    covers = cover_matrix(objective, np.float64)
    coverable = usable.ravel() @ covers > 0
    items, extra = len(coverable), carries.shape[1]

    rows = sparse.block_array(
        [
            [sparse.kron(sparse.eye_array(n), np.ones((1, k)), format="csr"), None, None, None],
            [usage, None, None, carries],
            [sparse.kron(incidence, sparse.eye_array(k)), -sparse.eye_array(m * k), None, None],
            [-covers.T, None, sparse.eye_array(items), None],
        ],
        format="csr",
    )
    rows.eliminate_zeros()
    linear = (objective.bonus + edge_matrix(objective).sum(axis=1)[:, None] / 2) * usable
    gain = np.r_[linear.ravel(), -np.repeat(edges.data[live], k), objective.item_weight * coverable]

    top = objective.singles[usable].max(initial=0)
    finest = grain(gain) or max(1e-3 * np.abs(gain[gain != 0]).min(initial=top), 1e-14 * top)
    high, low = math.frexp(top)[1], math.frexp(finest)[1]
    exponent = int(np.clip(low + 8, high - MOST_BITS, high - LEAST_BITS))
    model = {
        "gain": np.r_[np.ldexp(gain, -exponent), np.zeros(extra)],
        "rows": rows,
        "limits": np.r_[np.ones(n), limits, np.ones(m * k), np.zeros(items)],
        "upper": np.r_[usable.ravel(), np.ones(m * k + items), np.full(extra, n + 1)],
        "integral": np.repeat([True, False, True], [n * k, m * k + items, extra]),
    }
    return model, exponent, (finest or math.inf) if low - exponent >= -14 else 0.0
