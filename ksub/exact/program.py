"""The mixed-integer program of a sparse objective under a linear constraint.

x[e, i] is 1 if element e has label i. The objective is the singleton gains of a cut, less
y[uv, i] >= x[u, i] + x[v, i] - 1 for each edge whose ends share a label, plus z[j] <= (the x
that cover item j) for each item.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ksub.checks import Floats, Ints
from ksub.constraints import Constraint, most_that_fit
from ksub.engine.grain import grain, unit_of
from ksub.engine.linear import LinearForm, linear_form
from ksub.engine.objective import SparseObjective, cover_matrix, edge_matrix

# HiGHS works to an absolute gap of 1e-6. The largest gain is scaled to between these powers of
# two: as far up as it takes to lift the smallest difference that matters well above that gap.
LEAST_BITS = 14
MOST_BITS = 34
ROW_BITS = 20  # HiGHS is reliable on a row whose entries are within so many powers of two


def entries(objective: SparseObjective) -> int:
    """Return about how many nonzero entries the program has."""
    return (
        2 * objective.bonus.size
        + len(objective.item)
        + 2 * objective.bonus.shape[1] * len(objective.neighbour)
    )


def is_modular(objective: SparseObjective) -> bool:
    """Tell whether the program has no other variables than x."""
    return len(objective.neighbour) == len(objective.item_weight) == 0


class Form(NamedTuple):
    """A `model` for HiGHS, whose gains are ours over 2 to the `exponent`.

    Two values that differ do so by at least `finest`. It is 0 if no such number is known, or if
    HiGHS cannot see so small a difference beside the largest gain.
    """

    model: dict[str, Any]
    exponent: int
    finest: float


class Program:
    """The constraint as rows of whole numbers, from which the forms of the program are made."""

    def __init__(self, objective: SparseObjective, constraint: Constraint) -> None:
        self.objective = objective
        self.constraint = constraint
        n, k = objective.bonus.shape
        form = linear_form(constraint, n)
        assert form is not None
        self.usable = form.fitting(k)
        usage, limits = _inequalities(form, n, k)
        usage.data *= self.usable.ravel()[usage.indices]
        usage.eliminate_zeros()
        row = np.repeat(np.arange(len(limits)), np.diff(usage.indptr))
        divisor = np.zeros(len(limits), np.int64)
        np.gcd.at(divisor, row, usage.data)
        usage.data = usage.data // divisor[row]
        limits = limits // np.maximum(divisor, 1)
        largest = np.zeros(len(limits), np.int64)
        np.maximum.at(largest, row, usage.data)
        self.wide_rows = np.unique(row[largest[row] >> ROW_BITS > usage.data])
        self.usage, self.limits = _with_counts(usage, limits, self.wide_rows)
        self.relaxed = _model(
            objective, self.usable, *_in_floats(self.usage, self.limits, self.wide_rows)
        )

    def has_many_rows(self) -> bool:
        """Tell whether the usual choice of a label draws on more than two limits."""
        return self.usage.nnz > 2 * self.usable.sum()

    def cut_options(self) -> dict[str, bool]:
        """Tell HiGHS whether to add cutting planes as it branches. On many rows they do not pay."""
        return {"mip_allow_cut_separation_at_nodes": not self.has_many_rows()}

    def in_digits(self, bits: int) -> Form:
        """Return a form that is exact for any costs. `relaxed` may allow slightly too much."""
        return _model(self.objective, self.usable, *_in_digits(self.usage, self.limits, bits))


def indicator(labels: Ints, k: int) -> Floats:
    """Return x for a solution."""
    return (labels[:, None] == np.arange(1, k + 1)).ravel() * 1.0


def labels_at(point: Floats, n: int, k: int) -> Ints:
    """Return the solution for a point that begins with x."""
    return np.rint(point[: n * k]).astype(np.int64).reshape(n, k) @ np.arange(1, k + 1)


def _inequalities(form: LinearForm, n: int, k: int) -> tuple[sparse.csr_array, Ints]:
    """Return whole numbers with rows @ x <= limits, where x[e * k + label - 1] is 0 or 1."""
    sizes, groups = ([*np.repeat(x, k, axis=1)] for x in (form.size, form.group))
    for by_label, size in form.label_rows():
        sizes.append(size.ravel())
        groups.append(np.tile(by_label, n))
    at = np.ravel(groups), np.tile(np.arange(n * k), len(sizes))
    return sparse.csr_array((np.ravel(sizes), at), shape=(len(form.limit), n * k)), form.limit


def _with_counts(usage: Any, limits: Ints, wide_rows: Ints) -> tuple[Any, Ints]:
    """Add how many fit of the large entries of a wide row, which rounding could blur."""
    rows = [usage]
    counts = []
    for j in wide_rows:
        row = usage[[j]]
        sizes = np.unique(row.data)
        for least in sizes[np.r_[True, sizes[1:] // 2 > sizes[:-1]]]:
            rows.append((row >= least).astype(np.int64))
            counts.append(most_that_fit(row.data[row.data >= least], limits[j]))
    return sparse.vstack(rows, format="csr"), np.r_[limits, np.array(counts, np.int64)]


def _in_floats(usage: sparse.csr_array, limits: Ints, wide_rows: Ints) -> tuple[Any, Any, Floats]:
    """Return the rows, the columns of no further variables, and the limits, loosened if large.

    A wide row is rounded down, so that its small entries become 0.
    """
    shift = np.maximum(0, np.frexp(limits)[1] - ROW_BITS)
    dropped = np.where(np.isin(np.arange(len(limits)), wide_rows), shift, 0)
    whole = usage.data >> np.repeat(dropped, np.diff(usage.indptr))
    unit = 2.0 ** (dropped - shift)
    rows = sparse.diags_array(unit) @ sparse.csr_array(
        (whole, usage.indices, usage.indptr), usage.shape
    )
    loosened = (limits >> dropped) * unit * (1 + 1e-9 * (unit < 1))
    return rows, sparse.csr_array((len(limits), 0)), loosened


def _in_digits(usage: sparse.csr_array, limits: Ints, bits: int) -> tuple[Any, Any, Floats]:
    """Compare the sums with their limits digit by digit, with a whole carry between the digits."""
    shifts = range(0, max(1, int(limits.max()).bit_length()), bits)
    base = 2**bits
    digits = [
        sparse.csr_array(((usage.data >> s) % base, usage.indices, usage.indptr), usage.shape)
        for s in shifts
    ]
    chain = np.eye(len(shifts), len(shifts) - 1, -1) - base * np.eye(len(shifts), len(shifts) - 1)
    carries = sparse.csr_array(np.kron(chain, np.eye(len(limits))))
    return sparse.vstack(digits), carries, np.ravel([(limits >> s) % base for s in shifts]) * 1.0


def _model(
    objective: SparseObjective, usable: Any, usage: Any, carries: Any, limits: Floats
) -> Form:
    n, k = objective.bonus.shape
    edges = sparse.triu(edge_matrix(objective)).tocoo()
    live = usable[edges.row].any(axis=1) & usable[edges.col].any(axis=1)
    ends = np.r_[edges.row[live], edges.col[live]]
    m = int(live.sum())
    incidence = sparse.csr_array((np.ones(2 * m), (np.tile(np.arange(m), 2), ends)), shape=(m, n))
    covers = cover_matrix(objective, np.float64)
    coverable = usable.ravel() @ covers > 0
    items = len(coverable)
    extra = carries.shape[1]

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
    finest = (grain(gain) or unit_of(objective)) if gain.any() else math.inf
    smallest = np.abs(gain[gain != 0]).min(initial=top)
    high = math.frexp(top)[1]
    low = math.frexp(finest or max(1e-3 * smallest, 1e-14 * top))[1]
    exponent = int(np.clip(low + 8, high - MOST_BITS, high - LEAST_BITS))
    model = {
        "gain": np.r_[np.ldexp(gain, -exponent), np.zeros(extra)],
        "rows": rows,
        "limits": np.r_[np.ones(n), limits, np.ones(m * k), np.zeros(items)],
        "upper": np.r_[usable.ravel(), np.ones(m * k + items), np.full(extra, n + 1)],
        "integral": np.repeat([True, False, True], [n * k, m * k + items, extra]),
    }
    return Form(model, exponent, finest if low - exponent >= -14 else 0.0)
