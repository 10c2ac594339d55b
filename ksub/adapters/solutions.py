"""A solution as a user may pass it: a vector, a pandas Series, or the answer of a run."""

from typing import Any

import numpy as np

from ksub.adapters.names import Axis, by_name, has_index, order_of


def is_answer(solution: Any) -> bool:
    """Tell whether this is a `Result` or its like. A Series may have an element "labels"."""
    return hasattr(solution, "labels") and not has_index(solution)


def in_order(solution: Any, other: str, elements: Axis, labels: Axis) -> Any:
    """Return the vector of `solution`, for the side `other`, which has these names."""
    if has_index(solution):
        return by_name("labels", solution, other, elements)
    if not is_answer(solution):
        return solution
    vector = solution.labels
    if elements and (names := getattr(solution, "_names", None)):
        order = order_of("the answer", names, other, elements)
        vector = vector if order is None else vector[order]
    if labels and (names := getattr(solution, "_label_names", None)):
        order = order_of(other, labels, "the answer", names, of_labels=True)
        vector = vector if order is None else np.r_[0, order + 1][vector]
    return vector
