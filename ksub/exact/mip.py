"""The mixed-integer program of a sparse objective under a counting constraint.

x[e, i] is 1 if element e has label i. The objective is the singleton gains of a cut, less
y[uv, i] >= x[u, i] + x[v, i] - 1 for each edge whose ends share a label, plus z[j] <= (the x
that cover item j) for each item.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ksub._types import Ints
from ksub.constraints import Cardinality, Constraint, Knapsack, PartitionMatroid
from ksub.exact import highs
from ksub.oracles.terms import Terms, cover_matrix, edge_matrix

Counting = Cardinality | PartitionMatroid | Knapsack

# The best singleton is scaled to about 2 ** this, far above HiGHS's absolute gap of 1e-6.
SCALE_BITS = 14


def entries(terms: Terms) -> int:
    """Return about how many nonzero entries the program has."""
    return 2 * terms.bonus.size + len(terms.item) + 2 * terms.bonus.shape[1] * len(terms.neighbour)


def solve(
    terms: Terms, constraint: Counting, deadline: float
) -> Iterator[tuple[Ints | None, float, bool]]:
    """Yield (feasible labels or None, an upper bound, whether they are optimal) as they come."""
    n, k = terms.bonus.shape
    model, exponent = _model(terms, constraint)
    while True:
        too_costly = None
        for point, bound, optimal in highs.attempts(model, deadline):
            labels = None
            if point is not None:
                labels = np.rint(point[: n * k]).astype(np.int64).reshape(n, k) @ np.arange(
                    1, k + 1
                )
                if not constraint.allows(labels):
                    labels, too_costly, optimal = None, labels, False
            yield labels, math.ldexp(bound + 1e-6, exponent), optimal
        if too_costly is None or optimal:
            return
        _forbid(model, too_costly, constraint, k)


def _forbid(model: dict[str, Any], labels: Ints, constraint: Constraint, k: int) -> None:
    """Cut off a support that only HiGHS's tolerance let into the knapsack, and all like it."""
    assert isinstance(constraint, Knapsack)
    cover = (labels > 0) & (constraint.costs > 0)
    extended = cover | (constraint.costs >= constraint.costs[cover].max())
    row = np.zeros((1, len(model["gain"])))
    row[0, : len(labels) * k] = np.repeat(extended, k)
    model["rows"] = sparse.vstack([model["rows"], sparse.csr_array(row)], format="csr")
    model["limits"] = np.append(model["limits"], cover.sum() - 1)


def _model(terms: Terms, constraint: Counting) -> tuple[dict[str, Any], int]:
    """Return the program, and the power of two by which its objective was divided."""
    n, k = terms.bonus.shape
    room = constraint._room(n)
    usable = room.size <= room.left[room.group]
    limits, sizes = room.left.astype(np.float64), room.size.astype(np.float64) * usable
    if isinstance(constraint, Knapsack):  # Loosened a little; `solve` applies the true test.
        limits, sizes = limits * 2.0**-50 * (1 + 1e-9), sizes * 2.0**-50
    per_element = sparse.kron(sparse.eye_array(n), np.ones((1, k)), format="csr")
    usage = sparse.csr_array((sizes, (room.group, np.arange(n))), shape=(len(limits), n))

    edges = sparse.triu(edge_matrix(terms)).tocoo()
    live = usable[edges.row] & usable[edges.col]
    ends, m = np.r_[edges.row[live], edges.col[live]], int(live.sum())
    incidence = sparse.csr_array((np.ones(2 * m), (np.tile(np.arange(m), 2), ends)), shape=(m, n))
    covers = cover_matrix(terms)
    coverable = np.repeat(usable, k) @ covers > 0
    items = len(coverable)

    rows = sparse.block_array(
        [
            [per_element, None, None],
            [usage @ per_element, None, None],
            [sparse.kron(incidence, sparse.eye_array(k)), -sparse.eye_array(m * k), None],
            [-covers.T, None, sparse.eye_array(items)],
        ],
        format="csr",
    )
    rows.eliminate_zeros()
    linear = (terms.bonus + edge_matrix(terms).sum(axis=1)[:, None] / 2) * usable[:, None]
    gain = np.r_[linear.ravel(), -np.repeat(edges.data[live], k), terms.item_weight * coverable]
    exponent = math.frexp(terms.singles[usable].max(initial=0))[1] - SCALE_BITS
    model = {
        "gain": np.ldexp(gain, -exponent),
        "rows": rows,
        "limits": np.r_[np.ones(n), limits, np.ones(m * k), np.zeros(items)],
        "upper": np.r_[np.repeat(usable, k), np.ones(m * k + items)],
        "integral": np.arange(len(gain)) < n * k,
    }
    return model, exponent
