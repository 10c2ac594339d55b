"""Algorithm 2 on a cut, beside a vectorized NumPy transcription."""

import time
from collections.abc import Iterator

import numpy as np
from scipy import sparse

import ksub
from benchmarks.measure import Row, check_comparable, show, timed
from ksub._inputs import Ints
from ksub.adapters.graph import Graph

K, BUDGET, SAMPLED_BRANCHES = 3, 100, 150


def beside_numpy(graph: Graph) -> Iterator[Row]:
    """Time all branches on two cores; time NumPy on a sample of them, and extrapolate."""
    rng = np.random.default_rng(0)
    costs = rng.integers(1, 11, graph.n)
    f, knapsack, edges = ksub.Cut(graph, K), ksub.Knapsack(costs, BUDGET), graph.adjacency()
    one, _ = timed(lambda: ksub.maximize(f, knapsack, seed=0, n_jobs=1), 5)
    two, result = timed(lambda: ksub.maximize(f, knapsack, seed=0, n_jobs=2), 5)

    start = time.perf_counter()
    for branch in rng.integers(graph.n * K, size=SAMPLED_BRANCHES):
        numpy_branch(edges, costs, branch // K, branch % K, rng)
    whole = (time.perf_counter() - start) / SAMPLED_BRANCHES * graph.n * K
    guess = result.order[0]
    value = numpy_branch(edges, costs, guess, result.labels[guess] - 1, rng)
    check_comparable(result.value, value, 0.02)

    note = f"extrapolated from {SAMPLED_BRANCHES} of {graph.n * K:,} branches"
    yield Row("Algorithm 2: NumPy", f"{show(whole)}, {note}; value {value:g} on our best branch")
    yield Row("Algorithm 2: one core", f"{show(one)}, value {result.value:g}")
    measured = f"{show(two)}; {whole / two:.0f}× NumPy's speed"
    yield Row("Algorithm 2: two cores", measured)


def numpy_branch(
    edges: sparse.csr_array, costs: Ints, e: int, column: int, rng: np.random.Generator
) -> float:
    """Run Algorithm 3, with all scores in one array operation and no step spent on rejections."""
    gains = np.tile(edges.sum(axis=1)[:, None] / 2, (1, K))
    waiting, left, value = np.ones(len(costs), bool), BUDGET, 0.0
    while True:
        value, left, waiting[e] = value + gains[e, column], left - costs[e], False
        row = slice(edges.indptr[e], edges.indptr[e + 1])
        gains[edges.indices[row], column] -= edges.data[row]
        waiting &= costs <= left
        if not waiting.any():
            return value
        y2, y1 = np.maximum(np.sort(gains, axis=1)[:, -2:], 0).T
        score = (y1**2 + y2**2) / np.maximum(y1 + y2, 1e-300)
        e = int(np.where(waiting, score / costs, -1).argmax())
        alpha, beta = np.argsort(-gains[e], kind="stable")[:2]
        column = beta if rng.random() * (y1[e] + y2[e]) > y1[e] else alpha
