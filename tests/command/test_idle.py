"""Picks that add nothing."""

import numpy as np
import pytest
from reference import put

import ksub
from ksub.command.idle import without_idle_picks


@pytest.mark.parametrize("seed", range(30))
def test_what_is_left_is_worth_as_much_and_all_of_it_is_needed(seed):
    rng = np.random.default_rng(seed)
    edges = np.triu(rng.random((9, 9)) < 0.1, 1)
    f = ksub.Coverage(rng.random((2, 9, 6)) < 0.4, rng.random(6)) + ksub.Cut(edges + edges.T, 2)
    labels = rng.integers(1, 3, 9)
    kept = without_idle_picks(f, labels, {0: labels[0]})
    assert kept[0] and (kept == labels * (kept > 0)).all() and f(kept) >= f(labels) - 1e-12
    assert all(f(put(tuple(kept), e, 0)) < f(kept) - 1e-9 for e in np.flatnonzero(kept)[1:])


def test_a_small_gain_beside_a_huge_one_is_kept():
    f = ksub.Coverage([[[1, 1, 0], [1, 0, 1]]] * 2, [10**15, 1, 1])
    assert without_idle_picks(f, np.array([1, 1])).tolist() == [1, 1]
