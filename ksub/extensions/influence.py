"""Influence maximization with k topics."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ksub import checks
from ksub.adapters.graph import as_graph
from ksub.adapters.tables import nodes_of
from ksub.checks import Ints, Seed
from ksub.extensions.probabilities import edge_chances
from ksub.extensions.spread import Arcs, arcs_of, reachable, reaches
from ksub.naming import is_graph
from ksub.oracles import Coverage, Names
from ksub.runtime.progress import untimed
from ksub.subclasses import BUILTIN

BYTES_PER_ENTRY = 28  # for a node in a sampled set, at the peak of building the oracle
PILOT = 128  # samples, from which the size of the others is foreseen
# These hold only for the default number of samples.
TOLERANCE = 0.1  # a reported reach is within this share of the true one
LEAST_SAMPLES = 10_000
MOST_SAMPLES = 500_000
MOST_ENTRIES = 5_000_000


def influence(
    graph: Any,
    probabilities: Any,
    samples: int | None = None,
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
    from which a topic would reach one random node. Seeds that were chosen on these samples look
    better on them than they are. By default, a reach that is reported is within 10% of the true
    one, or a ValueError says how many samples to pass. A number that you pass is used as it is.
    Raises ValueError early if the sets would not fit into memory.

    `probabilities` has an entry for each topic: one number, the name of an edge attribute, a dict
    or Series that is indexed by edge, a number for each edge in the order of `graph.edges`, or an
    (n, n) matrix in the order of the graph's nodes. The topics are named by the keys of a dict or
    Series of such entries, by the columns of a DataFrame that is indexed by edge, or by the edge
    attributes. If `label_names` has the same names, it sets their order.

    >>> influence([[0, 1], [0, 0]], [1.0, 0.0], samples=128, seed=0)([1, 0])
    2.0
    """
    network = as_graph(graph, weight=None)
    samples = None if samples is None else checks.whole("samples", samples, 1)
    chances, label_names = edge_chances(probabilities, graph, network, label_names)
    topics = [
        arcs_of(network, chance, model, f"probabilities[{i}]") for i, chance in enumerate(chances)
    ]
    backwards = [topic.reversed() for topic in topics]
    rng = checks.generator(seed)
    n, k = network.n, len(topics)
    if n == 0:
        roots: Ints = np.zeros(0, np.int64)
    elif samples is None:
        roots = _default_roots(backwards, n, rng)
    else:
        if samples * n * k > 10_000_000:
            _check_memory(samples, _entries_per_sample(backwards, n))
        roots = rng.integers(n, size=samples)
    covers = [reachable(topic, n, roots, rng).T for topic in backwards]
    weights = np.full(len(roots), n / max(len(roots), 1))
    names = network.names if is_graph(graph) else nodes_of(graph)
    if samples is not None or len(roots) >= _samples_for_any_seeds(n, k):
        return Coverage(covers, weights, names=names, label_names=label_names)
    f = Influence(covers, weights, names=names, label_names=label_names)
    f.topics = topics
    f.fresh_seed = int(rng.integers(2**63))
    return f


class Influence(Coverage):
    """An estimate that is too coarse to trust, so new cascades must confirm what is reported."""

    is_estimate = True
    topics: list[Arcs]
    fresh_seed: int
    confirmed = b""  # the latest solution that has passed

    def check_estimate(self, point: Ints) -> None:
        if not point.any() or point.tobytes() == self.confirmed:
            return
        estimate = self.evaluate(point[None])[0]
        rng = np.random.default_rng(self.fresh_seed)
        with untimed():
            for reach in reaches(self.topics, self.n, point, rng):
                mean = reach.mean()
                doubt = 3 * reach.std() / math.sqrt(len(reach))
                if len(reach) >= 256 and abs(estimate - mean) + doubt <= TOLERANCE * mean:
                    self.confirmed = point.tobytes()
                    return
                # A few runs could miss a cascade that is rare and large, so we refuse only late.
                is_decided = abs(estimate - mean) - doubt > TOLERANCE * mean or doubt < mean / 100
                if len(reach) >= 4096 and (is_decided or len(reach) > 1_000_000):
                    break
        # Of all solutions of this size, the luckiest is about so many standard errors too high.
        seeds = np.count_nonzero(point)
        luck = math.sqrt(2 * seeds * math.log(math.e * self.n * self.k / seeds) + 6)
        taken = len(self.sparse_terms.item_weights)
        needed = max((luck / TOLERANCE) ** 2 * (self.n - mean) / mean, 4 * taken)
        raise ValueError(
            f"{seeds} seed(s) reach {estimate:.4g} nodes on the {taken:,} samples that influence "
            f"takes by default, but {mean:.4g} in new cascades; to be within {TOLERANCE:.0%}, pass "
            f"samples={1000 * math.ceil(needed / 1000)}"
        )


BUILTIN.add(Influence)


def _samples_for_any_seeds(n: int, k: int) -> int:
    """Return how many samples put all solutions within 10%, if all nodes are roots equally often.

    With m samples for each node, the reach r of b seeds has a variance of at most (r − b) / m. By
    Bernstein's inequality, it is then off by 10% with a chance below 2 exp(−m b / 60). There are at
    most (nk)^b / b! such solutions. So the chance that any solution is off is under 2%.
    """
    return n * math.ceil(60 * (math.log(max(n, 1) * k) + 5))


def _default_roots(backwards: list[Arcs], n: int, rng: np.random.Generator) -> Ints:
    """Take each node in turn as a root: often enough for any seeds, or as often as is cheap."""
    entries = _entries_per_sample(backwards, n)
    wanted = min(_samples_for_any_seeds(n, len(backwards)), MOST_SAMPLES, MOST_ENTRIES / entries)
    samples = int(max(wanted, LEAST_SAMPLES))
    if samples > n:
        samples = n * math.ceil(samples / n)
    if samples * entries > 2 * MOST_ENTRIES:
        _check_memory(samples, entries)
    return np.resize(rng.permutation(n), samples)


def _entries_per_sample(backwards: list[Arcs], n: int) -> float:
    """Estimate the nodes in the sets of one sample."""
    rng = np.random.default_rng(0)
    roots = rng.integers(n, size=PILOT)
    return sum(reachable(topic, n, roots, rng).nnz for topic in backwards) / PILOT


def _check_memory(samples: int, entries: float) -> None:
    import psutil

    free = psutil.virtual_memory().available
    each = BYTES_PER_ENTRY * entries + 64
    for limit in "memory.max", "memory/memory.limit_in_bytes":  # a container's, such as Binder's
        with suppress(OSError, ValueError):
            free = min(free, int(Path("/sys/fs/cgroup", limit).read_text()))
    with suppress(AttributeError):  # only some systems have this limit
        allowed = psutil.Process().rlimit(psutil.RLIMIT_AS)[0]
        if allowed > 0:
            free = min(free, allowed - psutil.Process().memory_info().vms)
    if samples * each > free:
        raise ValueError(
            f"{samples:,} samples would need about {samples * each / 1e9:,.1f} GB of memory, and "
            f"{free / 1e9:.1f} GB are free: a sample holds about {entries:,.0f} nodes. Pass "
            f"samples={int(free / each / 2)} or fewer; large cascades need few samples"
        )
