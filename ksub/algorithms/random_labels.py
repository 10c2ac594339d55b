"""The baseline "random", which ignores the objective."""

import numpy as np

from ksub.algorithms.result import Outcome
from ksub.constraints import Constraint, LabelBudgets, in_paper
from ksub.engine.capacity import fill, full_capacity
from ksub.oracles import Oracle


def run_random(f: Oracle, constraint: Constraint, rng: np.random.Generator) -> Outcome:
    """Go through the elements in random order, and give each that fits a random label."""
    labels, order = np.zeros(f.n, np.int64), rng.permutation(f.n).tolist()
    capacity = full_capacity(constraint, f.n, f.k)
    if in_paper(constraint):
        order = fill(capacity, order)
        labels[order] = rng.integers(1, f.k + 1, len(order))
    elif isinstance(constraint, LabelBudgets):
        supply = np.arange(1, f.k + 1).repeat([min(size, f.n) for size in constraint.sizes])
        order = order[: len(supply)]
        labels[order] = rng.permutation(supply)[: len(order)]
    else:
        for e in order if constraint.calls_user_code else filter(capacity.admits, order):
            if allowed := [i for i in range(1, f.k + 1) if capacity.admits_label(e, i)]:
                labels[e] = rng.choice(allowed)
                capacity.take(e)
                capacity.note_label(e, labels[e], 1)
        order = [e for e in order if labels[e]]
    return Outcome(labels, order, f(labels), queries=1)
