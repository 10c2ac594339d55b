"""Picks that add nothing: an algorithm may take them while there is room, but nobody wants them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ksub.checks import Ints
from ksub.engine.fixed import fixed_labels
from ksub.engine.grain import grain_of
from ksub.engine.incremental import incremental_at
from ksub.engine.oracles import accelerated, objective_of
from ksub.oracles import Oracle
from ksub.runtime.progress import progress


def without_idle_picks(f: Oracle, labels: Ints, fixed: Mapping[Any, Any] | None = None) -> Ints:
    """Return `labels` without the elements whose removal loses nothing, unless they are `fixed`.

    The elements that are worth least by themselves are tried first. Removing one can only raise
    what the others add, so after one pass each remaining element is needed.

    >>> from ksub import Coverage
    >>> covers = [[1, 1, 0], [1, 0, 0], [0, 1, 1], [0, 0, 1]]
    >>> without_idle_picks(Coverage([covers, covers]), np.array([1, 1, 1, 1]))
    array([1, 0, 1, 0])
    """
    picks = np.setdiff1d(np.flatnonzero(labels), np.array([*fixed_labels(f, fixed or {})], int))
    alone = f.gains(0 * labels, picks)[np.arange(len(picks)), labels[picks] - 1]
    objective = objective_of(f)
    is_exact = objective is not None and grain_of(objective) > 0
    noise = np.abs(alone) * (0 if is_exact else f.rounding())
    rest = incremental_at(accelerated(f), labels)
    for j in progress(np.argsort(alone, kind="stable").tolist(), "pruning", len(picks)):
        e = int(picks[j])
        rest.set(e, 0)
        if rest.gains(picks[j : j + 1])[0, labels[e] - 1] > noise[j]:
            rest.set(e, labels[e])
    return rest.labels.copy()
