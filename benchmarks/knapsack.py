"""Knapsacks: Algorithm 2 beside NumPy, with fewer guesses, and costs that go by label."""

import time
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse

import ksub
from benchmarks.measure import Row, check_comparable, show, timed
from benchmarks.scaling import random_edges
from ksub.adapters.graph import Graph
from ksub.checks import Ints

K = 3
BUDGET = 100
SAMPLED_BRANCHES = 150


def beside_numpy(graph: Graph) -> Iterator[Row]:
    """Time all branches on two cores; time NumPy on a sample of them, and extrapolate."""
    rng = np.random.default_rng(0)
    costs = rng.integers(1, 11, graph.n)
    f = ksub.Cut(graph, K)
    knapsack = ksub.Knapsack(costs, BUDGET)
    edges = graph.adjacency()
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


def wide(n: int) -> tuple[ksub.Cut, ksub.Knapsack]:
    """Return a cut with 5n edges, and a budget of a tenth of all costs."""
    rng = np.random.default_rng(0)
    f = ksub.Cut(random_edges(n, rng), K)
    costs = rng.integers(1, 11, n)
    return f, ksub.Knapsack(costs, costs.sum() // 10)


def fewer_guesses() -> Iterator[Row]:
    """Time epsilon=0.01 beside a cardinality bound that selects as many, and beside all guesses."""
    before = None
    for n in 1000, 10_000, 100_000, 1_000_000:
        f, knapsack = wide(n)
        run = partial(ksub.maximize, f, seed=0)
        repeats = 3 if n > 100_000 else 15
        seconds, result = timed(partial(run, knapsack, epsilon=0.01), repeats)
        bound, _ = timed(partial(run, ksub.Cardinality(len(result.order)), "top2-greedy"), repeats)
        measured = f"{show(seconds)}; {seconds / bound:.1f}× top2-greedy under a cardinality bound"
        measured += f"; {seconds / before:.0f}× the time of a tenth" if before else ""
        before = seconds
        if n == 10_000:
            with warnings.catch_warnings(action="ignore"):
                whole, paper = timed(partial(run, knapsack), 1, warm=False)
            measured += f"; every guess takes {show(whole)}, {whole / seconds:.0f}× as long"
            measured += f", for {paper.value / result.value - 1:.2%} more value"
        yield Row(f"Algorithm 2, a tenth fits, epsilon=0.01: {n:,} nodes", measured)


def by_label(n: int = 100_000) -> Iterator[Row]:
    """Time the greedy under a budget for each label, beside counts that select as many."""
    rng = np.random.default_rng(0)
    f = ksub.Cut(random_edges(n, rng), K)
    costs = rng.integers(1, 11, (n, K))
    for share in 0.002, 0.02, 0.1:
        knapsack = ksub.LabelKnapsack(costs, share * costs.sum(axis=0))
        seconds, result = timed(partial(ksub.maximize, f, knapsack, "greedy"))
        counts = ksub.LabelBudgets(np.bincount(result.labels)[1:])
        ratio = seconds / timed(partial(ksub.maximize, f, counts, "greedy"))[0]
        work = f"greedy, LabelKnapsack: {len(result.order):,} of {n:,} nodes"
        yield Row(work, f"{show(seconds)}; {ratio:.1f}× the time under LabelBudgets")


def assignments(count: int = 5, n: int = 60, k: int = 10) -> Iterator[Row]:
    """Compare "best" with the optimum on generalized assignment problems, drawn like gap1's."""
    ratios = []
    for rng in map(np.random.default_rng, range(count)):
        f = ksub.Modular(rng.integers(15, 26, (n, k)))
        sizes = rng.integers(5, 26, (n, k))
        budgets = ksub.LabelKnapsack(sizes, 0.8 * sizes.sum(axis=0) // k)
        ratios.append(
            ksub.maximize(f, budgets, "best", seed=0).value / ksub.optimum(f, budgets).value
        )
    measured = f"{np.mean(ratios):.1%} of the optimum, and at least {min(ratios):.1%}"
    yield Row(f"best on {count} assignment problems, {n} × {k}", measured)


def numpy_branch(
    edges: sparse.csr_array, costs: Ints, e: int, column: int, rng: np.random.Generator
) -> float:
    """Run Algorithm 3, with all scores in one array operation and no step spent on rejections."""
    gains = np.tile(edges.sum(axis=1)[:, None] / 2, (1, K))
    waiting = np.ones(len(costs), bool)
    left = BUDGET
    value = 0.0
    while True:
        value = value + gains[e, column]
        left = left - costs[e]
        waiting[e] = False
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
