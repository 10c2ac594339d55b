"""`Entropy`."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy import stats

import ksub


def test_continuous_readings_need_bins():
    readings = np.random.default_rng(0).normal(size=(2, 2, 1000))
    for form in readings, readings.round(2), (readings * 1e6).astype(int):
        with pytest.warns(UserWarning, match="bin measurements"):
            ksub.Entropy(form)
    assert ksub.Entropy(np.digitize(readings, [0]))([1, 0]) == pytest.approx(1, abs=0.01)


def test_entropy_is_the_joint_entropy_in_bits():
    readings = np.random.default_rng(0).choice(list("abc"), (3, 2, 30))
    f = ksub.Entropy(readings)
    for x in product(range(3), repeat=3):
        joint = Counter(
            tuple(readings[e, i - 1, t] for e, i in enumerate(x) if i) for t in range(30)
        )
        assert f(x) == pytest.approx(stats.entropy(list(joint.values()), base=2), abs=1e-12)
    assert ksub.find_violation(f) is None
