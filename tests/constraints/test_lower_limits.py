"""The example of lower limits in docs/your-own.md, and the errors that point to it."""

import doctest
from pathlib import Path

import numpy as np
import pytest

import ksub

PAGE = (Path(__file__).parents[2] / "docs/your-own.md").read_text("utf-8")
SECTION = PAGE.partition("### Lower limits\n")[2]


def lower_limits(least, size):
    exec(doctest.DocTestParser().get_examples(SECTION)[0].source, names := {"ksub": ksub, "np": np})
    return names["LowerLimits"](least, size)


def test_the_greedy_meets_the_limits_under_the_stated_conditions():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        least, f = rng.integers(3, size=3), ksub.Coverage(rng.random((3, 8, 4)) < 0.3)
        size = rng.integers(least.sum(), 9)
        labels = ksub.maximize(f, lower_limits(least, size), "greedy").labels
        assert (np.bincount(labels, minlength=4)[1:] >= least).all()
        assert np.count_nonzero(labels) == size


def test_a_harmful_label_stays_short():
    found = ksub.maximize(ksub.Modular([[2, -1]] * 3), lower_limits([0, 1], 3), "greedy")
    assert found.labels.tolist() == [1, 1, 0]


@pytest.mark.parametrize("solve", [lambda f, c: ksub.maximize(f, c, "greedy"), ksub.optimum])
def test_the_refusal_of_at_least_points_to_the_example(solve):
    class AtLeastTwo(ksub.Constraint):
        def allows(self, labels):
            return np.count_nonzero(labels) >= 2

    with pytest.raises(ValueError, match='see "Lower limits" in docs/your-own.md'):
        solve(ksub.Modular([[1, 0]] * 3), AtLeastTwo())
