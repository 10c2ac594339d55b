"""Incremental oracles follow a changing solution."""

import numpy as np
import pytest
from reference import objective, put

import ksub
from ksub.engine.oracles import accelerated


def oracles():
    rng = np.random.default_rng(0)
    f = objective(5, 3, rng)[0]
    table, entropy = (
        ksub.Table(rng.random((4,) * 5)),
        ksub.Entropy(rng.integers(3, size=(5, 3, 20))),
    )
    return [f, table, entropy, ksub.Function(f, 5, 3), entropy + f + table + f]


@pytest.mark.parametrize("f", oracles(), ids=repr)
def test_incremental_values_follow_additions_and_removals(f):
    rng, x = np.random.default_rng(1), (0, 2, 0, 0, 1)
    incremental = accelerated(f).incremental_at(np.array(x))
    for e in rng.integers(5, size=60).tolist():
        if not x[e]:
            assert incremental.values(e) == pytest.approx([f(put(x, e, i)) for i in (1, 2, 3)])
        x = put(x, e, 0 if x[e] else int(rng.integers(1, 4)))
        incremental.set(e, x[e])
        assert incremental.value() == pytest.approx(f(x))
