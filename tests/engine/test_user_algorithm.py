"""An algorithm of the user's."""

from types import SimpleNamespace

import numpy as np
import pytest
from reference import design_instance

import ksub
from ksub import paper

F, THREE = design_instance(), ksub.Cardinality(3)


def test_an_own_algorithm_is_counted_and_claims_nothing():
    calls = []
    f = ksub.Function(lambda x: calls.append(1) or F(x), 5, 2)
    result = ksub.maximize(f, THREE, paper.algorithm1, seed=0)
    assert (result.queries, result.value) == (len(calls), F(result.labels))
    assert (result.guarantee, result.guarantees) == (None, {})


def test_an_own_algorithm_may_build_on_ours():
    def mine(f, constraint, rng):
        return ksub.maximize(f, constraint, "greedy").labels

    greedy = ksub.maximize(F, THREE, "greedy")
    assert ksub.maximize(F, THREE, mine).queries == greedy.queries + 1
    assert ksub.expected_value(F, THREE, mine, exact=True) == greedy.value


@pytest.mark.parametrize("entry", [ksub.maximize, ksub.expected_value])
@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([1, 1, 1, 1, 0], "infeasible.*Cardinality"),
        ([1, 0], "2 entries"),
        ([3, 0, 0, 0, 0], "from 0 to 2"),
        ([0.5, 0, 0, 0, 0], "whole number"),
        (None, "returned None"),
        ({0: 1}, "must return a label"),
    ],
)
def test_a_wrong_answer_is_refused(entry, answer, message):
    with pytest.raises(ValueError, match=message):
        entry(F, THREE, lambda f, constraint, rng: answer)


def test_an_algorithm_may_answer_with_any_object_that_has_labels():
    f = ksub.Modular([[1, 2], [3, 4]], names="ab", label_names="xy")
    answer = SimpleNamespace(labels=np.array([0, 2]))
    assert ksub.maximize(f, ksub.Cardinality(1), lambda *_: answer).value == 4
