"""The queue's sorted line changes neither a solution nor a count of queries."""

import math

import pytest
import reference

import ksub
from ksub.engine import algorithm2


@pytest.mark.parametrize("algorithm", ["top2", "top2-greedy", "greedy"])
@pytest.mark.parametrize("seed", range(5))
def test_branches_run_alike_from_a_line_and_from_a_heap(algorithm, seed, monkeypatch):
    f, tight = reference.case("knapsack", 10 + 15 * seed, 3, seed)[:2]
    for knapsack in tight, ksub.Knapsack(tight.costs, 0.8 * tight.costs.sum()):
        runs = []
        for steps in 0, math.inf:
            monkeypatch.setattr(algorithm2, "SORTING_STEPS", steps)
            run = ksub.maximize(f, knapsack, algorithm, seed=seed)
            runs.append((run.order, run.labels.tolist(), run.queries))
        assert runs[0] == runs[1]
