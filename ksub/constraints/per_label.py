"""Constraints with an entry for each label, which a pandas index or a dict can match by name."""

import copy
from abc import abstractmethod
from typing import Any, Self

import numpy as np

from ksub._inputs import warn_user
from ksub._subclasses import builtin, builtin_class
from ksub.adapters.labels import LabelNames, label_names_of, label_order, require_match
from ksub.constraints.base import Constraint
from ksub.oracles import Oracle


@builtin
class PerLabel(Constraint):
    """A constraint whose arguments may name the labels, as `names_by_argument` records."""

    reads_labels = True
    names_by_argument: dict[str, LabelNames]

    @abstractmethod
    def labels_in_order(self, orders: dict[str, list[int]]) -> dict[str, Any]:
        """Return the attributes that change if these arguments list their labels in that order."""

    def aligned_with(self, others: list[Constraint]) -> Self:
        aligned = self
        for other in others:
            for argument, names in _names(other).items():
                whose = f"{argument} of {builtin_class(other).__name__}"
                aligned = PerLabel.in_order_of(self, aligned, names, whose)
        return aligned

    def with_labels_of(self, aligned: Self, f: Oracle) -> Self:
        """Return `aligned`, which is this constraint or a copy, with its labels as `f` has them."""
        wanted = label_names_of(f)
        for argument, names in _names(self).items():
            require_match(argument, names, wanted, "the oracle")
        aligned = PerLabel.in_order_of(self, aligned, wanted, "the oracle")
        if vars(aligned).get("labels_were_moved"):  # that is a warning for the user's own calls
            vars(aligned := copy.copy(aligned))["labels_were_moved"] = False
        return aligned

    def in_order_of(self, aligned: Self, wanted: LabelNames, whose: str) -> Self:
        """Return `aligned` with its labels in the `wanted` order, wherever the names agree."""
        named = _names(aligned)
        found = {x: label_order(x, names, wanted, whose) for x, names in named.items()}
        if not (orders := {x: order for x, order in found.items() if order}):
            return aligned
        changes = builtin_class(self).labels_in_order(aligned, orders)
        if not all(np.array_equal(getattr(aligned, x), y) for x, y in changes.items()):
            vars(self)["labels_were_moved"] = True
        moved = {x: type(named[x])(named[x][i] for i in order) for x, order in orders.items()}
        aligned = copy.copy(aligned)
        vars(aligned).update(changes, names_by_argument=named | moved, labels_were_moved=False)
        return aligned

    def warn_if_labels_were_moved(self) -> None:
        """A solution holds only the labels' numbers, so `allows` cannot tell whose they are."""
        if vars(self).get("labels_were_moved"):
            warn_user(
                f"these labels are read in the order of {' and '.join(_names(self))}, but a run "
                "has matched that by name to another order; to check a solution by hand, build "
                "the constraint with its labels in the order of f.label_names"
            )


def _names(constraint: Constraint) -> dict[str, list[Any]]:
    return {x: y for x, y in vars(constraint).get("names_by_argument", {}).items() if y}
