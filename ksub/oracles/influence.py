"""Influence maximization with k topics."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ksub import _inputs
from ksub._inputs import Seed
from ksub.adapters.graph import as_graph, is_graph
from ksub.adapters.names import names_in
from ksub.oracles.base import Names
from ksub.oracles.probabilities import edge_chances
from ksub.oracles.spread import Arcs, arcs_of, reachable
from ksub.oracles.structured import Coverage

BYTES_PER_ENTRY = 28  # for a node in a sampled set, at the peak of building the oracle
PILOT = 128  # samples, from which the size of the others is foreseen


def influence(
    graph: Any,
    probabilities: Any,
    samples: int = 10_000,
    seed: Seed = None,
    *,
    model: str = "cascade",
    label_names: Names = None,
) -> Coverage:
    """Return the expected number of nodes that at least one of k topics reaches.

    Label i seeds topic i, which spreads by itself. In the independent "cascade" model, an edge
    passes it on with the edge's probability. In the linear "threshold" model, a node adopts it
    once the weights from adopters reach a threshold that is uniform between 0 and 1. The weights
    into a node may then sum to at most 1. An undirected edge carries influence both ways, and
    self-loops are ignored.

    The estimate is a `Coverage` of `samples` reverse-reachable sets. Such a set holds the nodes
    from which a topic would reach one random node. A reach of r nodes has a standard error of
    sqrt(r (n - r) / samples). Seeds that were chosen on these samples look better on them than
    they are. Raises ValueError early if the sets would not fit into memory.

    `probabilities` has an entry for each topic: one number, the name of an edge attribute, a dict
    or Series that is indexed by edge, a number for each edge in the order of `graph.edges`, or an
    (n, n) matrix in the order of the graph's nodes. The topics are named by the keys of a dict or
    Series of such entries, by the columns of a DataFrame that is indexed by edge, or by the edge
    attributes. If `label_names` has the same names, it sets their order.

    >>> influence([[0, 1], [0, 0]], [1.0, 0.0], samples=128, seed=0)([1, 0])
    2.0
    """
    network, samples = as_graph(graph, weight=None), _inputs.whole("samples", samples, 1)
    chances, label_names = edge_chances(probabilities, graph, network, label_names)
    backwards = [
        arcs_of(network, chance, model, f"probabilities[{i}]").reversed()
        for i, chance in enumerate(chances)
    ]
    rng = _inputs.generator(seed)
    if samples * network.n * len(chances) > 10_000_000:
        _check_memory(samples, _entries_per_sample(backwards, network.n))
    roots = rng.integers(network.n, size=samples) if network.n else np.zeros(0, np.int64)
    covers = [reachable(topic, network.n, roots, rng).T for topic in backwards]
    named = is_graph(graph) or names_in(_inputs.index_of(graph))
    weights = np.full(len(roots), network.n / samples)
    return Coverage(
        covers, weights, names=network.names if named else None, label_names=label_names
    )


def _entries_per_sample(backwards: list[Arcs], n: int) -> float:
    """Estimate the nodes in the sets of one sample."""
    rng = np.random.default_rng(0)
    roots = rng.integers(n, size=PILOT)
    return sum(reachable(topic, n, roots, rng).nnz for topic in backwards) / PILOT


def _check_memory(samples: int, entries: float) -> None:
    import psutil

    free, each = psutil.virtual_memory().available, BYTES_PER_ENTRY * entries + 64
    for limit in "memory.max", "memory/memory.limit_in_bytes":  # a container's, such as Binder's
        with suppress(OSError, ValueError):
            free = min(free, int(Path("/sys/fs/cgroup", limit).read_text()))
    with suppress(AttributeError):  # only some systems have this limit
        if (allowed := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
            free = min(free, allowed - psutil.Process().memory_info().vms)
    if samples * each > free:
        raise ValueError(
            f"{samples:,} samples would need about {samples * each / 1e9:,.1f} GB of memory, and "
            f"{free / 1e9:.1f} GB are free: a sample holds about {entries:,.0f} nodes. Pass "
            f"samples={int(free / each / 2)} or fewer; large cascades need few samples"
        )
