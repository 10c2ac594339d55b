"""Definition 1.1 and Theorem 2.1: two descriptions of k-submodularity."""

from collections import Counter
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ksub.checks import Floats, Ints
from ksub.exact.cone import Cone
from ksub.witness import table_violation


def pair_slacks(table: NDArray[Any]) -> tuple[Ints, NDArray[Any]]:
    """Return all solutions, and f(x) + f(y) - f(x ⊓ y) - f(x ⊔ y) for each pair of them."""
    points = np.array(list(product(*map(range, table.shape))))
    x, y = np.broadcast_arrays(points[:, None], points[None])
    meet = np.where(x == y, x, 0)
    join = np.where((x == y) | (x == 0) | (y == 0), np.maximum(x, y), 0)
    fx, fy, f_meet, f_join = (table[tuple(np.moveaxis(z, -1, 0))] for z in (x, y, meet, join))
    return points, (fx + fy) - (f_meet + f_join)


def definition_violation(table: Floats | Ints) -> tuple[list[int], list[int]] | None:
    """Return x and y with f(x) + f(y) < f(x ⊓ y) + f(x ⊔ y), or None if there are none."""
    points, slacks = pair_slacks(table)
    for a, b in np.argwhere(slacks < 0):
        return points[a].tolist(), points[b].tolist()
    return None


def compare_descriptions(tables: int, seed: int) -> pd.DataFrame:
    """Judge integer tables on and just off the cone's boundary in both ways, and count."""
    rng = np.random.default_rng(seed)
    verdicts = Counter[tuple[int, int, bool, bool]]()
    for n, k in (3, 2), (2, 3), (2, 4):
        cone = Cone([1] * n, k)
        for _ in range(tables):
            values = cone.integers(cone.vertex(rng), 60)
            values[rng.integers(1, len(values))] += rng.integers(-1, 2)
            table = values.reshape((k + 1,) * n)
            verdicts[n, k, not definition_violation(table), not table_violation(table)] += 1
    columns = ["n", "k", "meets Definition 1.1", "has both properties", "tables"]
    return pd.DataFrame([(*key, count) for key, count in sorted(verdicts.items())], columns=columns)
