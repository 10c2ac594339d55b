"""Local search when one label or group is valuable and scarce, and how well time limits hold."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import ksub
from benchmarks.measure import Row, show, timed
from benchmarks.scaling import random_edges


def scarce() -> Iterator[Row]:
    """Time "best" at two sizes. Only one element can have the bonus of 100."""
    seconds: dict[str, list[float]] = {"label": [], "group": []}
    for n in 40_000, 160_000:
        cut = ksub.Cut(random_edges(n, np.random.default_rng(0)), 3)
        groups = np.arange(n) % 2
        problems = {
            "label": (np.tile([100, 0, 0], (n, 1)), ksub.LabelBudgets([1, n // 20, n // 20])),
            "group": (
                np.outer(groups, [100] * 3),
                ksub.PartitionMatroid(groups, {0: n // 20, 1: 1}),
            ),
        }
        for kind, (bonus, constraint) in problems.items():
            best = partial(ksub.maximize, cut + ksub.Modular(bonus), constraint, "best", seed=0)
            seconds[kind].append(timed(best, 3)[0])
    for kind, (small, large) in seconds.items():
        measured = f"{show(large)}; {large / small:.1f}× the time of a quarter as many"
        yield Row(f"best, 160,000 nodes, one {kind} valuable and scarce", measured)


def one_second(n: int = 500_000) -> Iterator[Row]:
    """Give `optimum` a second under the two matroids that are slowest to ask."""
    rng = np.random.default_rng(0)
    f = ksub.Cut(random_edges(n, rng), 3)
    for matroid in (
        ksub.GraphicMatroid(rng.integers(n // 3, size=(n, 2)).tolist()),
        ksub.Matroid(lambda chosen: len({e // 2 for e in chosen}) == len(chosen)),
    ):
        seconds, found = timed(partial(ksub.optimum, f, matroid, time_limit=1), 3)
        measured = f"{show(seconds)}; {found.value:,.0f} of at most {found.upper_bound:,.0f}"
        yield Row(f"optimum, time_limit=1, {n:,} nodes, {type(matroid).__name__}", measured)
