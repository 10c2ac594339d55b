"""How close "best" gets on Gset, and how punctual a time limit is."""

import time
from collections.abc import Iterator

import numpy as np

import ksub
from benchmarks.measure import Row, show, timed
from ksub.graph import Graph

BEST_KNOWN = {"G14": 3064, "G22": 13359}


def gset(name: str, graph: Graph) -> Iterator[Row]:
    """Cut a Gset graph with ten seeds."""
    f, everything = ksub.Cut(graph, 2), ksub.Cardinality(graph.n)
    seconds, _ = timed(lambda: ksub.maximize(f, everything, "best", seed=0), 3)
    cuts = [ksub.maximize(f, everything, "best", seed=seed).value for seed in range(10)]
    shares = np.array(cuts) / BEST_KNOWN[name]
    measured = (
        f"{shares.mean():.3f} of the best known cut, lowest {shares.min():.3f}; {show(seconds)}"
    )
    yield Row(f"best on {name}, 10 seeds", measured, "≥ 0.97", shares.min() >= 0.97)


def certificate(name: str, graph: Graph, seconds: float = 15) -> Iterator[Row]:
    """Certify a 3-cut of 200 nodes within a time limit."""
    f, bound = ksub.Cut(graph, 3), ksub.Cardinality(200)
    ksub.optimum(f, bound, time_limit=0.5)
    start = time.perf_counter()
    found = ksub.optimum(f, bound, time_limit=seconds)
    took = show(time.perf_counter() - start)
    measured = f"{took}; at least {found.value / found.upper_bound:.3f} of optimal"
    yield Row(f"optimum, time_limit={seconds:g}: {name} cut", measured)
