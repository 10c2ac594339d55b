"""Algorithm 1 on random cuts of up to a million nodes."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

import ksub
from benchmarks.measure import Row, show, timed
from ksub.constraints import Constraint

SIZES = 10_000, 30_000, 100_000, 300_000, 1_000_000


class Cost(NamedTuple):
    """From the adjacency matrix to the result; `maximize` alone; and the peak of allocations."""

    whole: float
    alone: float
    megabytes: float


def random_edges(n: int, rng: np.random.Generator) -> sparse.csr_array:
    """Return the matrix of 5n random edges."""
    u, v = rng.integers(n, size=(2, 5 * n), dtype=np.int32)
    return sparse.csr_array((np.ones(10 * n), (np.r_[u, v], np.r_[v, u])), shape=(n, n))


def large_ranks() -> Iterator[Row]:
    """Time "top2" where a fixed share of the elements fits, at two sizes ten times apart."""
    rng = np.random.default_rng(0)
    settings: dict[str, tuple[int, Callable[[int], Constraint]]] = {
        "Algorithm 1, every node fits": (20_000, ksub.Cardinality),
        "Algorithm 1, graphic matroid of rank n/3": (
            5000,
            lambda n: ksub.GraphicMatroid(rng.integers(n // 3, size=(n, 2))),
        ),
    }
    for name, (size, constraint) in settings.items():
        problems = [(ksub.Cut(random_edges(n, rng), 3), constraint(n)) for n in (size, 10 * size)]
        a, b = (timed(partial(ksub.maximize, *p, seed=0), 3)[0] for p in problems)
        yield Row(f"{name}: {10 * size:,} nodes", f"{show(b)}; {b / a:.0f}× the time of {size:,}")


def cost(n: int, kind: str) -> Cost:
    """Measure a cut with 5n edges, k = 3 and rank n / 100."""
    rng = np.random.default_rng(0)
    edges = random_edges(n, rng)
    groups = rng.integers(n // 1000, size=n)

    def build() -> tuple[ksub.Cut, ksub.Cardinality | ksub.PartitionMatroid]:
        if kind == "cardinality":
            return ksub.Cut(edges, 3), ksub.Cardinality(n // 100)
        return ksub.Cut(edges, 3), ksub.PartitionMatroid(groups, 10)

    whole, _ = timed(lambda: ksub.maximize(*build(), seed=0))
    problem = build()
    alone, _ = timed(lambda: ksub.maximize(*problem, seed=0))
    tracemalloc.start()  # sees every array: the compiled code allocates nothing
    ksub.maximize(*build(), seed=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Cost(whole, alone, peak / 1e6)


def tenfold(plot: Path) -> Iterator[Row]:
    """Compare a million nodes with a tenth of that, and draw all sizes."""
    costs = {kind: [cost(n, kind) for n in SIZES] for kind in ("cardinality", "partition")}
    for kind, measured in costs.items():
        small, large = measured[-3], measured[-1]
        for what, a, b in (
            ("with set-up", small.whole, large.whole),
            ("alone", small.alone, large.alone),
        ):
            times = f"{show(b)} against {show(a)}; {b / a:.1f}×"
            yield Row(f"10⁶ nodes, {kind}: maximize {what}", times)
        ratio = large.megabytes / small.megabytes
        memory = f"{large.megabytes:.0f} MB against {small.megabytes:.0f} MB; {ratio:.1f}×"
        yield Row(f"10⁶ nodes, {kind}: memory", memory)
    _draw(costs, plot)


def _draw(costs: dict[str, list[Cost]], path: Path) -> None:
    from matplotlib.figure import Figure

    axes = Figure(figsize=(6.5, 4.2), layout="constrained").subplots()
    for (kind, measured), colour in zip(costs.items(), ("#0072b2", "#d55e00"), strict=True):
        axes.loglog(
            SIZES, [c.whole for c in measured], "o-", c=colour, label=f"{kind}, with set-up"
        )
        axes.loglog(
            SIZES, [c.alone for c in measured], "o--", c=colour, label=f"{kind}, maximize alone"
        )
    axes.loglog(SIZES, np.array(SIZES) * 1e-6, ":", c="grey", label="1 µs a node")
    axes.set(xlabel="nodes n (5n edges, k = 3, rank n/100)", ylabel="seconds")
    axes.set_title("Algorithm 1's time grows about linearly with the graph")
    axes.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    axes.figure.savefig(path, dpi=130)  # type: ignore[union-attr]
