"""The baseline "random", which ignores the objective."""

import numpy as np

from ksub.constraints import Constraint, in_paper
from ksub.engine.capacity import fill, full_capacity, needs_asking
from ksub.extensions.label_constraints import LabelBudgets
from ksub.oracles import Oracle
from ksub.queries import Solution


def run_random(f: Oracle, constraint: Constraint, rng: np.random.Generator) -> Solution:
    """Go through the elements in random order, and give each that fits a random label."""
    labels = np.zeros(f.n, np.int64)
    order = rng.permutation(f.n).tolist()
    capacity = full_capacity(constraint, f.n, f.k)
    if in_paper(constraint):
        order = fill(capacity, order)
        labels[order] = rng.integers(1, f.k + 1, len(order))
    elif isinstance(constraint, LabelBudgets):
        supply = np.arange(1, f.k + 1).repeat([min(size, f.n) for size in constraint.sizes])
        order = order[: len(supply)]
        labels[order] = rng.permutation(supply)[: len(order)]
    else:
        for e in order if needs_asking(constraint) else filter(capacity.admits, order):
            allowed = [i for i in range(1, f.k + 1) if capacity.admits_label(e, i)]
            if allowed:
                labels[e] = rng.choice(allowed)
                capacity.take(e)
                capacity.note_label(e, labels[e], 1)
        order = [e for e in order if labels[e]]
    return Solution(labels, f(labels), order, queries=1)
