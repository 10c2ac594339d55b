"""A matrix that is not symmetric is refused."""

import networkx as nx
import numba
import numpy as np
import pytest

import ksub


@pytest.mark.parametrize("is_switched_off", [False, True])
@pytest.mark.parametrize("entry", [0, 2, 1 + 1e-9])
def test_a_large_matrix_is_still_checked_for_symmetry(entry, is_switched_off, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", is_switched_off)
    edges = nx.to_scipy_sparse_array(nx.complete_graph(330), dtype=float)
    assert ksub.Cut(edges, 2).n == 330
    edges[0, 1] = entry
    with pytest.raises(ValueError, match="not symmetric"):
        ksub.Cut(edges, 2)


def test_one_wrong_entry_makes_a_matrix_asymmetric():
    rng = np.random.default_rng(0)
    for u, v in (rng.permutation(8)[:2] for _ in range(100)):
        matrix = np.ones((8, 8))
        matrix[u, v] = rng.choice([0, 2, 1 + 1e-9])
        with pytest.raises(ValueError, match="not symmetric"):
            ksub.Cut(matrix, 2)
    assert ksub.Cut([[0, 0.1 + 0.2], [0.3, 0]], 2)([1, 2]) == pytest.approx(0.3)
