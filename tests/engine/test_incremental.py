"""Incremental oracles follow a changing solution."""

import numpy as np
import pytest
from helpers import oracles
from reference import put

from ksub.engine.incremental import incremental_at
from ksub.engine.oracles import accelerated


@pytest.mark.parametrize("f", oracles(), ids=repr)
def test_incremental_values_follow_additions_and_removals(f):
    rng, x = np.random.default_rng(1), (0, 2, 0, 0, 1)
    incremental = incremental_at(accelerated(f), np.array(x))
    for e in rng.integers(5, size=60).tolist():
        if not x[e]:
            assert incremental.values(e) == pytest.approx([f(put(x, e, i)) for i in (1, 2, 3)])
        x = put(x, e, 0 if x[e] else int(rng.integers(1, 4)))
        incremental.set(e, x[e])
        assert incremental.value() == pytest.approx(f(x))
