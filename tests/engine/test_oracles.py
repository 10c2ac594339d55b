"""The compiled form of an oracle."""

from itertools import product

import numpy as np

import ksub


def test_the_formulas_and_the_compiled_form_agree_to_the_last_bit():
    from ksub.engine.oracles import accelerated

    rng = np.random.default_rng(0)
    edges = np.triu(rng.random((30, 30)) * (rng.random((30, 30)) < 0.5), 1)
    cut, modular = ksub.Cut(edges + edges.T, 3), ksub.Modular(rng.random((30, 3)))
    coverage = ksub.Coverage(rng.random((3, 30, 90)) < 0.1, rng.random(90))
    for f, labels in product(
        [cut, modular, coverage, cut + coverage + modular], rng.integers(4, size=(20, 30))
    ):
        compiled = accelerated(f)
        assert f(labels) == compiled(labels) and np.array_equal(
            f.gains(labels), compiled.gains(labels)
        )
