"""`explain`, against a plain greedy over the selected elements."""

import numpy as np
import pytest
from reference import objective, put

import ksub


def plain_rows(value, labels):
    x, left = (0,) * len(labels), np.flatnonzero(labels).tolist()
    while left:
        left.remove(e := max(left, key=lambda e: value(put(x, e, labels[e]))))
        before, x = x, put(x, e, labels[e])
        yield [e, labels[e], value(x) - value(before), value(x)]


@pytest.mark.parametrize("seed", range(10))
def test_each_row_adds_most_to_those_above(seed):
    f, value = objective(12, 3, rng := np.random.default_rng(seed))
    labels = rng.integers(4, size=12).tolist()
    for g in f, ksub.Function(f, 12, 3), ksub.Function(f, 12, 3, gains=f.gains):
        rows = ksub.explain(g, labels)[["element", "label", "gain", "value"]]
        assert rows.to_numpy().tolist() == list(plain_rows(value, labels))


def test_the_order_is_right_where_gains_rise_and_the_empty_value_is_not_0():
    def value(x):
        return 7 + 5 * bool(x[0]) + 2 * bool(x[1]) + 9 * bool(x[0] and x[2])

    rows = ksub.explain(ksub.Function(value, 3, 2), [1, 1, 1])
    assert (rows.element.tolist(), rows.value.tolist()) == ([0, 2, 1], [12, 21, 23])


def test_a_pick_that_adds_nothing_has_a_gain_of_exactly_0():
    f = ksub.Coverage(np.ones((2, 2, 3)), [0.1, 0.2, 0.3])
    assert ksub.explain(f, [1, 2]).gain[1] == 0


def test_given_elements_come_first_and_no_picks_give_an_empty_table():
    f = ksub.Modular([[1, 0], [5, 0], [3, 0]], names="abc")
    assert ksub.explain(f, [1, 1, 1], fixed={"a": 1}).name.tolist() == list("abc")
    assert ksub.explain(f, ksub.maximize(f, ksub.Cardinality(2))).name.tolist() == list("bc")
    assert list(ksub.explain(f, [0, 0, 0])) == ["element", "name", "label", "gain", "value"]
    with pytest.raises(ValueError, match="'a' has the label 1, but is fixed at 2"):
        ksub.explain(f, [1, 1, 1], fixed={"a": 2})
