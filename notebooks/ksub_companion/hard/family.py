"""Decoys, prizes and victims: a family on which "top2-greedy" tends to √2−1."""

import numpy as np
import pandas as pd
from scipy import sparse, stats

from ksub import checks
from ksub.algorithms import ALGORITHMS, maximize
from ksub.constraints import PartitionMatroid
from ksub.engine.oracles import accelerated
from ksub.experiments.runs import half_width
from ksub.experiments.tables import settled
from ksub.oracles import Cut, Modular, Oracle

FIRST, SECOND = 70, 29  # singleton gains in the proportion 1 : z, with z close to √2−1


def decoys(size: int) -> tuple[Oracle, PartitionMatroid, int]:
    """Return the function, the matroid and the optimum, for T = `size`.

    Every element has the gains (1, z), scaled to integers. A decoy and a victim with one label
    lose (1 + z) / T. No element gains more than 1 and the rank is 2T, so all prizes and victims
    with label 1 are optimal. The function is negative at some points.
    """
    t = checks.whole("size", size, 1)
    pattern = np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]])
    edges = sparse.kron(
        sparse.csr_array(pattern), np.full((t, t), 2 * (FIRST + SECOND)), format="csr"
    )
    from_cut = np.repeat(pattern.sum(axis=1), t)[:, None] * t * (FIRST + SECOND)
    f = Cut(edges, 2) + Modular(2 * t * np.array([FIRST, SECOND]) - from_cut)
    return f, PartitionMatroid(np.r_[0:t, 0:t, t : 2 * t], 1), 2 * t * 2 * t * FIRST


def by_hand(size: int) -> float:
    """Return the ratio of "top2-greedy" from a formula, without running it.

    It takes every decoy, for a gain of G each. If a of them get label 1, each victim is left
    with the gains ±(1 − a (1 + z) / T), and takes the positive one.
    """
    z = SECOND / FIRST
    ones = np.arange(size + 1)
    victim = stats.binom.pmf(ones, size, 1 / (1 + z)) @ np.abs(1 - ones * (1 + z) / size)
    return float((1 + z * z) / (1 + z) + victim) / 2


def compare(sizes: list[int], trials: int, seed: int) -> pd.DataFrame:
    """Return each algorithm's sampled ratio on the family, beside the formula."""
    rows = []
    trials = checks.whole("trials", trials, 2)
    for size in sizes:
        f, matroid, best = decoys(size)
        f = accelerated(f)  # or "random" spends its time on the value of its answer
        rng = np.random.default_rng([seed, size])
        for algorithm in ALGORITHMS:
            runs = max(2, trials // 25) if algorithm == "best" else trials
            repeats = range(1 if algorithm == "greedy" else runs)
            results = [maximize(f, matroid, algorithm, seed=rng, n_jobs=1) for _ in repeats]
            ratios = np.array([result.value for result in results]) / best
            formula = by_hand(size) if algorithm == "top2-greedy" else np.nan
            rows.append((size, algorithm, ratios.mean(), half_width(ratios), formula))
    return settled(pd.DataFrame(rows, columns=["T", "algorithm", "ratio", "±", "by hand"]), 3)
