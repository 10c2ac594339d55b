"""How the time of each recommended algorithm grows when the problem is ten times as large."""

import argparse
import os
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

import ksub
from benchmarks.measure import Row, show, timed
from benchmarks.scaling import random_edges

K = 3
Rng = np.random.Generator


def cut(n: int, rng: Rng) -> ksub.Cut:
    return ksub.Cut(random_edges(n, rng), K)


def coverage(n: int, rng: Rng) -> ksub.Coverage:
    """Each element covers 5 of n items under each label."""
    at = [(np.arange(n).repeat(5), rng.integers(n, size=5 * n)) for _ in range(K)]
    layers = [sparse.csr_array((np.ones(5 * n), x), shape=(n, n)) > 0 for x in at]
    return ksub.Coverage(layers, rng.integers(1, 10, n))


def modular(n: int, rng: Rng) -> ksub.Modular:
    return ksub.Modular(rng.integers(1, 100, (n, K)))


def one_budget(n: int, rng: Rng) -> ksub.LabelKnapsack:
    return ksub.LabelKnapsack(rng.integers(1, 20, (n, K)), n // 2)


def budgets(n: int, rng: Rng) -> ksub.LabelKnapsack:
    return ksub.LabelKnapsack(rng.integers(1, 20, (n, K)), [n // 6] * K)


def loose_budgets(n: int, rng: Rng) -> ksub.LabelKnapsack:
    return ksub.LabelKnapsack(rng.uniform(1, 10, (n, K)), [n / 3, n / 2, n])


def knapsack(n: int, rng: Rng, budget: int | None = None) -> ksub.Knapsack:
    return ksub.Knapsack(rng.integers(1, 20, n), budget or n)


CONSTRAINTS: dict[str, Callable[[int, Rng], ksub.Constraint]] = {
    "cardinality": lambda n, rng: ksub.Cardinality(n // 10),
    "everything fits": lambda n, rng: ksub.Cardinality(n),
    "partition": lambda n, rng: ksub.PartitionMatroid(rng.integers(n // 100, size=n), 10),
    "label budgets": lambda n, rng: ksub.LabelBudgets([n // 60, n // 30, n // 20]),
    "graphic": lambda n, rng: ksub.GraphicMatroid(rng.integers(n // 3, size=(n, 2))),
    "wide knapsack": knapsack,
    "narrow knapsack": partial(knapsack, budget=100),
    "one label knapsack": one_budget,
    "label knapsacks": budgets,
    "loose label knapsacks": loose_budgets,
    "two label knapsacks": lambda n, rng: budgets(n, rng) & budgets(n, rng),
}
OPTIONS: dict[str, Any] = {"wide knapsack": {"epsilon": 0.01}, "narrow knapsack": {"n_jobs": -1}}
OBJECTIVES = {"cut": cut, "coverage": coverage, "modular": modular}
PROBLEMS = [
    ("coverage", "cardinality"),
    ("coverage", "one label knapsack"),
    ("cut", "label knapsacks"),
    ("cut", "loose label knapsacks"),
    ("modular", "two label knapsacks"),
    *(("cut", name) for name in list(CONSTRAINTS)[:7]),
]


def run(objective: str, constraint: str, n: int, algorithm: str = "best") -> tuple[float, float]:
    """Return the seconds and the value."""
    rng = np.random.default_rng(0)
    options = OPTIONS.get(constraint, {})
    problem = OBJECTIVES[objective](n, rng), CONSTRAINTS[constraint](n, rng)
    solve = partial(ksub.maximize, *problem, algorithm, seed=0, **options)
    seconds, result = timed(solve, 3 if n < 20_000 else 1, warm=n < 20_000)
    return seconds, result.value


def tenfold(sizes: tuple[int, ...] = (6000, 60_000), only: str = "") -> Iterator[Row]:
    """Time "best" at each size."""
    for objective, constraint in (x for x in PROBLEMS if only in ", ".join(x)):
        (before, _), *later = (run(objective, constraint, n) for n in sizes)
        measured = [f"{sizes[0]:,}: {show(before)}"]
        for n, (seconds, value) in zip(sizes[1:], later, strict=True):
            measured += [f"{n:,}: {show(seconds)}, {seconds / before:.0f}×, value {value:.10g}"]
            before = seconds
        yield Row(f"best, {objective}, {constraint}", "; ".join(measured))


def other_advice() -> Iterator[Row]:
    """Measure the other rows of "Which algorithm", each at two sizes."""
    for n in 5000, 50_000:
        yield Row(
            f"top2-greedy, cut, graphic: {n:,}", show(run("cut", "graphic", n, "top2-greedy")[0])
        )
    for n in 2000, 20_000:
        f = coverage(n, np.random.default_rng(0))
        box = ksub.Function(f, n, K, gains=f.gains)
        bound = ksub.Cardinality(n // 100)
        asked = ksub.maximize(box, bound, "top2-greedy", seed=0).queries
        yield Row(f"top2-greedy, black box: {n:,}", f"{asked / n / K:.2f} nk queries")
    for n in 100, 1000, 10_000:
        problem = cut(n, np.random.default_rng(0)), ksub.Cardinality(n // 3)
        seconds, found = timed(partial(ksub.optimum, *problem, time_limit=10), 1, warm=False)
        certified = f"certifies {found.value / found.upper_bound:.3f}"
        yield Row(f"optimum, cut: {n:,}", f"{show(seconds)}; {certified}")
    for n in 60, 600:
        rng = np.random.default_rng(0)
        profits = rng.integers(15, 26, (n, 10))
        sizes = rng.integers(5, 26, (n, 10))
        jobs = ksub.Modular(profits), ksub.LabelKnapsack(sizes, sizes.sum(axis=0) * 8 // 100)
        value = ksub.maximize(*jobs, "best", seed=0).value
        share = value / ksub.optimum(*jobs, time_limit=5).upper_bound
        yield Row(
            f"best, assignment of {n} jobs to 10 machines", f"at least {share:.3f} of optimal"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[10_000, 100_000, 1_000_000])
    parser.add_argument("--only", default="", help="a part of a problem's name")
    given = parser.parse_args()
    os.environ["KSUB_PROGRESS"] = "0"
    for row in tenfold(tuple(given.sizes), given.only):
        print(f"| {row.work} | {row.measured} |", flush=True)
