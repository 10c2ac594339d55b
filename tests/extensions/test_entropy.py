"""`Entropy`."""

from collections import Counter
from enum import Enum
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ksub


def test_continuous_readings_need_bins():
    readings = np.random.default_rng(0).normal(size=(2, 2, 1000))
    whole = (readings * 1e6).astype(int)
    one_of_many = np.zeros((200, 2, 1000))
    one_of_many[77, 1] = readings[0, 0]
    for form in readings, readings.round(2), whole, whole.astype(object), one_of_many:
        with pytest.raises(ValueError, match="bin measurements.*as text"):
            ksub.Entropy(form)
    assert ksub.Entropy(whole.astype(str))([1, 0]) == pytest.approx(np.log2(1000), abs=0.01)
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


CODES = np.random.default_rng(1).integers(3, size=(3, 2, 30))
WORDS = np.array(["dry", "wet", "fog"], object)[CODES]
FORMS = {
    "objects": WORDS,
    "lists": WORDS.tolist(),
    "categoricals": [[pd.Categorical(sensor) for sensor in place] for place in WORDS],
    "frames": [pd.DataFrame(place, dtype="category") for place in WORDS],
    "strings": [[pd.Series(sensor, dtype="string") for sensor in place] for place in WORDS],
    "bins": [[pd.cut(sensor, [-1, 0, 1, 2]) for sensor in place] for place in CODES],
    "members": np.array(list(Enum("Sky", "dry wet fog")))[CODES],
    "mixed": np.array(["dry", 10**30, 10**30 + 1], object)[CODES],
    "times": np.datetime64("2020-01-01", "ns") + CODES,
}


@pytest.mark.parametrize("form", FORMS)
def test_categories_of_any_kind_are_symbols(form):
    f, by_number = ksub.Entropy(FORMS[form]), ksub.Entropy(CODES)
    assert all(f(x) == by_number(x) for x in product(range(3), repeat=3))


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA, pd.NaT])
def test_a_missing_reading_is_named(gap):
    (words := WORDS.copy())[2, 1, 5] = gap
    (floats := CODES * 1.0)[2, 1, 5] = np.nan
    for form in words, words.tolist(), [list(map(pd.Categorical, x)) for x in words], floats:
        with pytest.raises(ValueError, match=r"readings\[2, 1, 5\] is .*missing"):
            ksub.Entropy(form)


def test_times_and_types_go_by_name():
    times = pd.date_range("2026-01-01", periods=30)
    frames = [pd.DataFrame(place, ["heat", "damp"], times) for place in CODES]
    frames[1] = frames[1].iloc[::-1, ::-1]
    series = [[frame.loc["heat"], frame.loc["damp"]] for frame in frames]
    for f in ksub.Entropy(frames), ksub.Entropy(series):
        assert all(f(x) == ksub.Entropy(CODES)(x) for x in product(range(3), repeat=3))
    assert ksub.Entropy(frames).label_names == ["heat", "damp"]
    turned = ksub.Entropy(frames, label_names=["damp", "heat"])
    assert turned([1, 2, 0]) == ksub.Entropy(CODES)([2, 1, 0])
