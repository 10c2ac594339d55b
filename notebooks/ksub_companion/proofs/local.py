"""Section 3 in numbers: the losses of one element whose gains are scaled to (1, z)."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy import optimize, sparse

from ksub.checks import Floats, Number
from ksub.proofs import addition_bound, replacement_bound


def largest_values(objectives: Floats, gains: Floats) -> Floats:
    """Maximize `objectives[j] @ a` over the gains a that can follow `gains[j]`, for each j.

    Orthant submodularity says a ≤ gains, and pairwise monotonicity says a_i + a_j ≥ 0. The
    programs share no variable, so one call solves them all.
    """
    count, k = gains.shape
    pairs = np.array([np.isin(range(k), pair) for pair in combinations(range(k), 2)], np.float64)
    solution = optimize.milp(
        -objectives.ravel(),
        constraints=optimize.LinearConstraint(sparse.kron(sparse.eye_array(count), pairs), 0),
        bounds=optimize.Bounds(-np.inf, gains.ravel()),
    )
    return (objectives * solution.x.reshape(count, k)).sum(axis=1)


def largest_losses(k: int, steps: int) -> pd.DataFrame:
    """Lay the worst losses, by linear programming, beside Lemma 3.2 on a grid of (z, p)."""
    z, p = np.array(list(product(np.linspace(0, 1, steps + 1), repeat=2))).T
    gains = np.column_stack([np.ones_like(z), *[z] * (k - 1)])  # the loosest that z allows
    chances = np.column_stack([p, 1 - p, *[0 * p] * (k - 2)])
    replacement = np.max([largest_values(unit - chances, gains) for unit in np.eye(k)], axis=0)
    losses = {
        "replacement": (replacement, replacement_bound(z, p)),
        "addition": (largest_values(-chances, gains), addition_bound(z, p)),
    }
    return pd.concat(
        pd.DataFrame({"k": k, "loss": loss, "z": z, "p": p, "program": worst, "lemma": bound})
        for loss, (worst, bound) in losses.items()
    )


def sharpness(losses: pd.DataFrame) -> pd.DataFrame:
    """Count where the program exceeds the lemma, meets it, and stays below it."""
    gap = losses.program - losses.lemma
    marks = losses.assign(above=gap > 1e-9, equal=gap.abs() <= 1e-9, below=gap < -1e-9)
    return marks.groupby(["k", "loss"])[["above", "equal", "below"]].sum().reset_index()


def instance_a(z: Number) -> list[list[Number]]:
    """Instance A of Lemma 3.3. Rows are the labels of e1, and columns those of e2."""
    return [[0, 1 + z, 0], [1, 1, 1], [z, 1 + 2 * z, z]]


def instance_b(z: Number) -> list[list[Number]]:
    """Instance B of Lemma 3.3."""
    return [[0, 1 + z, 0], [1, 2 + z, 1], [z, z, z]]


def every_distribution(gains: Sequence[float], steps: int) -> pd.DataFrame:
    """Return the A + Q that each label distribution on a grid needs, under an exact score."""
    heads = product(range(steps + 1), repeat=len(gains) - 1)
    counts = [(*head, steps - sum(head)) for head in heads if sum(head) <= steps]
    chances = np.array(counts) / steps
    addition = np.maximum(largest_values(-chances, np.tile(gains, (len(chances), 1))), 0)
    frame = pd.DataFrame(chances, columns=[f"p{i + 1}" for i in range(len(gains))])
    return frame.assign(**{"A + Q": (addition + max(gains)) / (chances @ gains)})
