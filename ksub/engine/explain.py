"""`explain`: what each selected element adds to a solution."""

import heapq
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ksub.adapters.tables import with_label_names
from ksub.engine.fixed import fixed_labels
from ksub.engine.incremental import IncrementalOracle, incremental_at
from ksub.engine.oracles import accelerated, objective_of
from ksub.oracles import Oracle, checked_oracle
from ksub.runtime.progress import progress
from ksub.witness import ROUNDING

ASKED_IN_FULL = 200  # selected elements, up to which each step asks about all the others


def explain(f: Oracle, labels: Any, *, fixed: Mapping[Any, Any] | None = None) -> pd.DataFrame:
    """Return a row for each selected element, with its `element`, `name`, `label`, `gain`, `value`.

    Each row is the element that adds most to the rows above it. `gain` is what it adds, and `value`
    is the value of the rows so far. The elements in `fixed` come first, as they are not a choice.
    If the labels have names, there is the column `label_name` too.

    >>> from ksub import Coverage
    >>> covers = [[1, 1, 1, 0], [1, 0, 0, 0], [0, 0, 1, 1]]
    >>> explain(Coverage([covers, covers], names="abc"), [1, 1, 1])
       element name  label  gain  value
    0        0    a      1   3.0    3.0
    1        2    c      1   1.0    4.0
    2        1    b      1   0.0    4.0
    """
    f = checked_oracle(f)
    labels = f.solution(labels)
    f.check_estimate(labels)
    given = {} if fixed is None else fixed_labels(f, fixed)
    for e in (e for e in given if labels[e] != given[e]):
        raise ValueError(f"{f.names[e]!r} has the label {labels[e]}, but is fixed at {given[e]}")
    selected = np.flatnonzero(labels).tolist()
    incremental = incremental_at(accelerated(f), 0 * labels)
    is_long = len(selected) > ASKED_IN_FULL and f.is_known_k_submodular()
    lazy = objective_of(f) is not None or is_long
    rows = []
    for stage in [e for e in selected if e in given], [e for e in selected if e not in given]:
        steps = _largest_gain_first(incremental, {e: int(labels[e]) for e in stage}, lazy)
        for e, gain, value in progress(steps, "explaining", len(stage)):
            rows.append((e, f.names[e], labels[e], gain, value))
    frame = pd.DataFrame(rows, columns=["element", "name", "label", "gain", "value"])
    frame = frame.astype({"element": int, "label": int, "gain": float, "value": float})
    return with_label_names(frame, f.label_names)


def _largest_gain_first(
    incremental: IncrementalOracle, label_of: dict[int, int], lazy: bool
) -> Iterator[tuple[int, float, float]]:
    """Select the elements one by one, and yield each with its gain and the value that results.

    They wait in a heap under their latest known gain. If `lazy`, that counts as an upper bound, so
    an element need not be asked again until it comes to the top.
    """
    heap = [(-math.inf, e, -1) for e in label_of]  # minus the gain, the element, and when asked
    value = incremental.value()
    step = 0
    first_gain: dict[int, float] = {}
    while heap:
        minus_gain, e, asked_at = heapq.heappop(heap)
        if asked_at < step:
            if incremental.f.batched:
                gain = float(incremental.gains(np.array([e]))[0, label_of[e] - 1])
            else:
                gain = incremental.values(e)[label_of[e] - 1] - value
            is_rounding = abs(gain) <= ROUNDING * abs(first_gain.setdefault(e, gain))
            heapq.heappush(heap, (-0.0 if is_rounding else -gain, e, step))
            continue
        incremental.set(e, label_of[e])
        value = incremental.value()
        step += 1
        yield e, -minus_gain, value
        if not lazy:
            heap = sorted((-math.inf, other, -1) for _, other, _ in heap)
