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
from ksub.engine.objective import SparseObjective, cover_matrix, edge_matrix
from ksub.exact import highs
from ksub.exact.bounds import grain

# HiGHS works to an absolute gap of 1e-6. The largest gain is scaled to between these powers of
# two: as far up as it takes to lift the smallest difference that matters well above that gap.
LEAST_BITS, MOST_BITS = 14, 34
DIGIT_BITS = 12


def entries(objective: SparseObjective) -> int:
    """Return about how many nonzero entries the program has."""
    return (
        2 * objective.bonus.size
        + len(objective.item)
        + 2 * objective.bonus.shape[1] * len(objective.neighbour)
    )


def solve(
    objective: SparseObjective, constraint: Constraint, start: Ints, time_left: Callable[[], float]
) -> Iterator[tuple[Ints | None, float, bool]]:
    """Yield (feasible labels or None, an upper bound, whether they are optimal) as they come."""
    n, k = objective.bonus.shape
    form = constraint.linear_form(n)
    assert form is not None
    usable = np.isin(np.arange(n), form.usable())
    usage, limits = _inequalities(form, n, k)
    usage.data *= np.repeat(usable, k)[usage.indices]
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
    for encode in [_in_digits] if is_wide else [_in_floats, _in_digits]:
        model, exponent, resolved = _model(objective, usable, *encode(usage, limits))
        model["start"] = (start[:, None] == np.arange(1, k + 1)).ravel() * 1.0
        point, bound, optimal = highs.solve(model, time_left)
        labels = None
        if point is not None:
            labels = np.rint(point[: n * k]).astype(np.int64).reshape(n, k) @ np.arange(1, k + 1)
        fits = labels is not None and constraint.allows(labels)
        bound = math.ldexp(bound + 1e-6 + 1e-7 * len(model["gain"]), exponent)
        yield labels if fits else None, bound, optimal and fits and resolved
        if fits or not optimal:
            return


def _inequalities(form: LinearForm, n: int, k: int) -> tuple[sparse.csr_array, Ints]:
    """Return whole numbers with rows @ x <= limits, where x[e * k + label - 1] is 0 or 1."""
    sizes, groups = (np.repeat(x, k, axis=1).ravel() for x in (form.size, form.group))
    columns = np.tile(np.arange(n * k), len(form.size))
    rows = sparse.csr_array((sizes, (groups, columns)), shape=(len(form.limit), n * k))
    if len(form.label_capacity):
        by_label = sparse.csr_array(np.tile(np.eye(k, dtype=np.int64), n))
        return sparse.vstack([rows, by_label], format="csr"), np.r_[form.limit, form.label_capacity]
    return rows, form.limit


def _in_floats(usage: sparse.csr_array, limits: Ints) -> tuple[Any, Any, Floats]:
    """Return the rows, the columns of no further variables, and the limits, loosened if large."""
    unit = 2.0 ** -np.maximum(0, np.frexp(limits)[1] - 20)
    rows = sparse.diags_array(unit) @ usage
    return rows, sparse.csr_array((len(limits), 0)), limits * unit * (1 + 1e-9 * (unit < 1))


def _in_digits(usage: sparse.csr_array, limits: Ints) -> tuple[Any, Any, Floats]:
    """Compare the sums with their limits digit by digit, with a whole carry between the digits."""
    shifts, base = range(0, max(1, int(limits.max()).bit_length()), DIGIT_BITS), 2**DIGIT_BITS
    digits = [
        sparse.csr_array(((usage.data >> s) % base, usage.indices, usage.indptr), usage.shape)
        for s in shifts
    ]
    chain = np.eye(len(shifts), len(shifts) - 1, -1) - base * np.eye(len(shifts), len(shifts) - 1)
    carries = sparse.csr_array(np.kron(chain, np.eye(len(limits))))
    return sparse.vstack(digits), carries, np.ravel([(limits >> s) % base for s in shifts]) * 1.0


def _model(
    objective: SparseObjective, usable: Any, usage: Any, carries: Any, limits: Floats
) -> tuple[dict[str, Any], int, bool]:
    """Return the program, the power of two that scales its gains, and whether that sufficed."""
    n, k = objective.bonus.shape
    edges = sparse.triu(edge_matrix(objective)).tocoo()
    live = usable[edges.row] & usable[edges.col]
    ends, m = np.r_[edges.row[live], edges.col[live]], int(live.sum())
    incidence = sparse.csr_array((np.ones(2 * m), (np.tile(np.arange(m), 2), ends)), shape=(m, n))
    covers = cover_matrix(objective, np.float64)
    coverable = np.repeat(usable, k) @ covers > 0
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
    linear = (objective.bonus + edge_matrix(objective).sum(axis=1)[:, None] / 2) * usable[:, None]
    gain = np.r_[linear.ravel(), -np.repeat(edges.data[live], k), objective.item_weight * coverable]

    top = objective.singles[usable].max(initial=0)
    finest = grain(gain) or max(1e-3 * np.abs(gain[gain != 0]).min(initial=top), 1e-14 * top)
    high, low = math.frexp(top)[1], math.frexp(finest)[1]
    exponent = int(np.clip(low + 8, high - MOST_BITS, high - LEAST_BITS))
    model = {
        "gain": np.r_[np.ldexp(gain, -exponent), np.zeros(extra)],
        "rows": rows,
        "limits": np.r_[np.ones(n), limits, np.ones(m * k), np.zeros(items)],
        "upper": np.r_[np.repeat(usable, k), np.ones(m * k + items), np.full(extra, n + 1)],
        "integral": np.repeat([True, False, True], [n * k, m * k + items, extra]),
    }
    return model, exponent, low - exponent >= -14
