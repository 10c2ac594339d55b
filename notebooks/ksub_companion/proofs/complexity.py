"""Query counts, beside the O(n²k) of Theorem 4.1 and the O(n³k²) of Theorem 5.1."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ksub.algorithms import maximize
from ksub.constraints import Cardinality, Knapsack
from ksub.engine.oracles import accelerated
from ksub.experiments.families import cut
from ksub.oracles import Function


def query_counts(
    sizes: Iterable[int], ks: Iterable[int], fixed_n: int, fixed_k: int, seed: int
) -> pd.DataFrame:
    """Count queries on a cut, of which half fits: literally, and lazily as a black box."""
    rows = []
    cases = [("n", n, fixed_k) for n in sizes] + [("k", fixed_n, k) for k in ks]
    for varied, n, k in cases:
        rng = np.random.default_rng([seed, n])
        f = cut(n, k, rng)
        costs = rng.integers(1, 11, n)
        algorithms = {
            "Algorithm 1": (Cardinality(n // 2), n**2 * k),
            "Algorithm 2": (Knapsack(costs, int(max(costs.sum() // 2, costs.max()))), n**3 * k**2),
        }
        for name, (constraint, bound) in algorithms.items():
            literal = maximize(f, constraint, seed=seed, lazy=False).queries
            lazy = maximize(Function(accelerated(f), n, k), constraint, seed=seed).queries
            rows.append((name, varied, n, k, bound, literal, lazy))
    return pd.DataFrame(rows, columns=["algorithm", "varied", "n", "k", "bound", "literal", "lazy"])


def slopes(counts: pd.DataFrame) -> pd.DataFrame:
    """Fit the exponent of each count on log-log axes. A single point has none."""
    rows = []
    for (algorithm, varied), part in counts.groupby(["algorithm", "varied"], sort=False):
        fit = np.full(3, np.nan)
        if part[varied].nunique() > 1:
            fit = np.polyfit(np.log(part[varied]), np.log(part[["bound", "literal", "lazy"]]), 1)[0]
        rows.append((algorithm, varied, *fit.round(2)))
    return pd.DataFrame(rows, columns=["algorithm", "exponent of", "bound", "literal", "lazy"])
