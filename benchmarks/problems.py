"""What fixed elements and a second constraint cost, beside the plain run."""

import statistics
from collections.abc import Iterator
from functools import partial

import numpy as np

import ksub
from benchmarks.measure import Row, show, timed
from benchmarks.scaling import random_edges

NODES = 200_000
PICKS = 5000
FIXED = 1000


def beside_the_plain_run() -> Iterator[Row]:
    """Time the greedy on a sparse cut. The runs take turns, so that drift hits them alike."""
    rng = np.random.default_rng(0)
    bound = ksub.Cardinality(PICKS)
    greedy = partial(ksub.maximize, ksub.Cut(random_edges(NODES, rng), 3), algorithm="greedy")
    elements = rng.choice(NODES, FIXED, replace=False)
    labels = rng.integers(4, size=FIXED)
    fixed = dict(zip(elements.tolist(), labels.tolist(), strict=True))
    groups = ksub.PartitionMatroid(rng.integers(100, size=NODES), PICKS // 90)  # both bind
    runs = {
        "plain": partial(greedy, bound),
        f"{FIXED:,} fixed elements": partial(greedy, bound, fixed=fixed),
        "a partition too": partial(greedy, bound & groups),
    }
    rounds = [[timed(run, 1, warm=j == 0)[0] for run in runs.values()] for j in range(15)]
    plain, *others = map(statistics.median, zip(*rounds, strict=True))
    for name, seconds in zip(list(runs)[1:], others, strict=True):
        measured = f"{show(seconds)} against {show(plain)}; {seconds / plain:.2f}×"
        yield Row(f"greedy, {PICKS:,} of {NODES:,} nodes, with {name}", measured)
