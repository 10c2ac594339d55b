"""A problem is answered, or refused, without work that grows with the square of its size."""

import networkx as nx
import numpy as np
import pytest

import ksub
from ksub.engine.capacity import ArrayCapacity

DEAR = np.random.default_rng(0).integers(51, 100, 500)


@pytest.fixture
def questions(monkeypatch):
    """Count the questions to a constraint about one element or solution."""
    asked = []
    for owner, name in (ksub.LabelKnapsack, "spending"), (ArrayCapacity, "fits_into"):
        method = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *x, method=method: asked.append(1) or method(*x))
    return asked


@pytest.mark.parametrize(
    ("constraint", "wanted"),
    [
        (ksub.LabelKnapsack(DEAR, 100), 99),
        (ksub.LabelKnapsack(DEAR, 100) & ksub.GraphicMatroid(nx.cycle_graph(500).edges), 99),
        (ksub.Knapsack(np.r_[1, DEAR[1:]], 100), 99 + max(DEAR[0], DEAR[-1])),
    ],
)
def test_few_elements_fit(constraint, wanted, questions):
    found = ksub.optimum(ksub.Modular(np.c_[DEAR, DEAR[::-1], DEAR]), constraint)
    assert (found.value, found.proven) == (wanted, True) and len(questions) < 10 * len(DEAR)


def test_too_many_solutions_are_refused_without_asking(questions):
    with pytest.raises(ValueError, match="limit for enumeration"):
        ksub.optimum(ksub.Function(sum, 1000, 3), ksub.LabelKnapsack(np.arange(1000) % 19 + 1, 50))
    assert len(questions) < 10


def test_the_mean_of_random_is_refused_after_a_few_questions(questions):
    f, costs = ksub.Modular(np.ones((100_000, 2))), np.ones((100_000, 2))
    with pytest.raises(ValueError, match="sample"):
        ksub.expected_value(f, ksub.LabelKnapsack(costs, 50), "random")
    assert len(questions) < 100


@pytest.mark.parametrize(
    "make",
    [
        lambda: ksub.Cut(nx.path_graph(100), 10**7),
        lambda: ksub.Cut(np.zeros((0, 0)), 10**12),
        lambda: ksub.Function(sum, 10**10, 2),
        lambda: ksub.Function(sum, 2, 10**10, gains=sum),
    ],
)
def test_the_limit_on_n_times_k_is_named(make):
    with pytest.raises(ValueError, match="n × k is .* above the limit of 500,000,000"):
        make()
