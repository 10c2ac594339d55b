"""The semidefinite bound on a maximum cut, from a point that is feasible in the dual.

For x in {-1, 1}ⁿ the cut weighs (total of A - x A x) / 4. If A + diag(y) has no negative
eigenvalue, then -x A x <= sum(y). A low-rank ascent suggests y, and a shift makes it feasible.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np
from scipy import sparse

DENSE = 500  # nodes, up to which all eigenvalues are computed
RISK = 1e-12  # that Lanczos' method, from a random start, misses by more than its margin
STAGES = (30, 150), (120, 500), (500, 2000)  # steps of the ascent, then of Lanczos' method


def cut_bounds(edges: sparse.csr_array) -> Iterator[float]:
    """Yield a bound on the maximum 2-cut after each short step; infinity if there is no new one."""
    unit = edges.data.max()
    edges = sparse.csr_array((edges.data / unit, edges.indices, edges.indptr), edges.shape)
    linked = np.flatnonzero(edges.sum(axis=1) > 0)
    edges = edges[linked][:, linked]
    n = len(linked)
    rng = np.random.default_rng(0)
    degree = edges.sum(axis=1)
    walk = sparse.diags_array(1 / np.maximum(degree, 1e-300)) @ edges
    points = earlier = rng.normal(size=(n, int(np.clip(4_000_000 // n, 4, 24))))
    for ascent, lanczos in STAGES:
        for _ in range(ascent):
            # Each node's unit vector turns away from its neighbours', with momentum.
            ahead = points + 0.9 * (points - earlier)
            earlier = points
            points = ahead - walk @ ahead
            points /= np.maximum(_lengths(points), 1e-300)[:, None]
            yield math.inf
        share = np.clip(-np.einsum("ij,ij->i", points, walk @ points), 0, 1)  # y over the degree
        scale = sparse.diags_array(degree**-0.5)
        flipped = sparse.diags_array(2 - share) - scale @ edges @ scale  # eigenvalues in [0, 3]
        shift = (yield from _largest_eigenvalue(flipped.tocsr(), lanczos, rng)) - 2 + 1e-10
        yield float(unit * ((1 + share + shift) * degree).sum() / 4)


def _lengths(points: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("ij,ij->i", points, points))


def _largest_eigenvalue(
    matrix: sparse.csr_array, steps: int, rng: np.random.Generator
) -> Generator[float, None, float]:
    """Return a number that no eigenvalue of the positive semidefinite `matrix` exceeds."""
    from scipy.linalg import eigvalsh_tridiagonal

    n = matrix.shape[0]
    if n <= DENSE:
        return float(np.linalg.eigvalsh(matrix.toarray())[-1])
    before = np.zeros(n)
    vector = rng.normal(size=n)
    diagonal: list[float] = []
    beside = [0.0]
    vector /= _lengths(vector[None])
    while len(diagonal) < steps and (not diagonal or beside[-1] > 1e-14):
        after = matrix @ vector - beside[-1] * before
        diagonal.append((after * vector).sum())
        after -= diagonal[-1] * vector
        beside.append(_lengths(after[None])[0])
        before = vector
        vector = after / max(beside[-1], 1e-300)
        if len(diagonal) % 16 == 0:
            yield math.inf
    # Lanczos' estimate is from below. A Chebyshev polynomial shows that it falls short by this
    # share only if the start is all but orthogonal to the leading eigenvector.
    shortfall = (math.log(2 * math.sqrt(n) / RISK) / (2 * steps - 1)) ** 2
    return float(eigvalsh_tridiagonal(diagonal, beside[1:-1])[-1]) / (1 - shortfall)
