"""How good the answers and the bounds are, in a given time."""

import time
from collections.abc import Iterator
from importlib.util import find_spec

import numpy as np

import ksub
from benchmarks.measure import Row, show, timed
from ksub.adapters.graph import Graph

SECONDS = 4


def max_cut(name: str, graph: Graph) -> Iterator[Row]:
    """Cut a graph by "best", by `optimum`, and by dwave-samplers' annealer in the same time."""
    f = ksub.Cut(graph, 2)
    everything = ksub.Cardinality(graph.n)
    seconds, quick = timed(lambda: ksub.maximize(f, everything, "best", seed=0), 3)
    ksub.optimum(f, everything, time_limit=0.5)
    took, found = timed(lambda: ksub.optimum(f, everything, time_limit=SECONDS), 1, warm=False)
    measured = f"best {quick.value:g} in {show(seconds)}; optimum {found.value:g} in {show(took)}"
    if find_spec("dwave"):
        took, peer = _dwave(graph)
        measured += f"; dwave {peer:g} in {show(took)}, ratio {found.value / peer:.4f}"
    yield Row(f"Max cut: {name}", measured)
    share = found.value / found.upper_bound
    yield Row(f"Bound in that run: {name}", f"{found.upper_bound:g}, which certifies {share:.3f}")


def _dwave(graph: Graph) -> tuple[float, float]:
    """Return the time and the cut of one anneal, with as many sweeps as fill the time."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    couplings = dict(zip(map(tuple, graph.edges.tolist()), graph.weights, strict=True))
    model = dimod.BQM.from_ising({}, couplings)
    sweeps = 2000.0
    for seed in range(3):  # the first two find the pace
        start = time.perf_counter()
        found = SimulatedAnnealingSampler().sample(model, num_sweeps=int(sweeps), seed=seed)
        took = time.perf_counter() - start
        sweeps *= SECONDS / took
    return took, (graph.weights.sum() - found.first.energy) / 2


def constrained(name: str, graph: Graph) -> Iterator[Row]:
    """Give `optimum` little time and more, with three labels, under each kind of constraint."""
    f = ksub.Cut(graph, 3)
    n = graph.n
    rng = np.random.default_rng(0)
    for kind, constraint in (
        ("every node fits", ksub.Cardinality(n)),
        ("partition", ksub.PartitionMatroid(rng.integers(20, size=n), n // 40)),
        ("knapsack", ksub.Knapsack(rng.integers(1, 11, n), 2 * n)),
        ("label budgets", ksub.LabelBudgets([n // 10, n // 5, n // 4])),
    ):
        short, long = (ksub.optimum(f, constraint, time_limit=t) for t in (0.25, SECONDS))
        measured = f"{short.value:g} in 0.25 s, {long.value:g} in {SECONDS} s"
        yield Row(
            f"3-cut of {name}, {kind}", f"{measured}; certifies {long.value / long.upper_bound:.3f}"
        )
