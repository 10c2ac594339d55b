"""Constraints with an entry for each label, which a pandas index or a dict can match by name."""

import copy
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, Self

from ksub._inputs import warn_user
from ksub._subclasses import builtin, builtin_class
from ksub.adapters.labels import (
    Keys,
    LabelNames,
    all_label_names,
    closest,
    is_same_set,
    label_order,
    require_match,
)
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

    def aligned_with(self, parts: list[Constraint], f: Oracle | None = None) -> Self:
        """Leave the order to the oracle if it has the names; else to a table of costs, or a Series.

        Doubts are voiced only if there is an oracle `f`, so once for each run.
        """
        named = [pair for part in parts for pair in _names(part).items()]
        if len(named) == len(_names(self)):
            return self
        named.sort(key=lambda pair: (pair[0] != "costs", isinstance(pair[1], Keys)))
        settled, wanted = [] if f is None else all_label_names(f), {}
        for argument, names in _names(self).items():
            if is_same_set(names, closest(names, settled)):
                continue
            alike = (pair for pair in named if pair[1] is names or is_same_set(names, pair[1]))
            leader, wanted[argument] = next(alike)
            if f is not None:
                _warn_of_doubts(argument, names, leader, wanted[argument], named)
        return PerLabel.in_order_of(self, self, wanted)

    def with_labels_of(self, aligned: Self, f: Oracle) -> Self:
        """Return `aligned`, which is this constraint or a copy, with its labels as `f` has them."""
        wanted = {x: closest(names, all_label_names(f)) for x, names in _names(self).items()}
        for argument, names in _names(self).items():
            require_match(argument, names, wanted[argument], "the oracle")
        aligned = PerLabel.in_order_of(self, aligned, wanted)
        if vars(aligned).get("labels_were_moved"):  # that is a warning for the user's own calls
            vars(aligned := copy.copy(aligned))["labels_were_moved"] = False
        return aligned

    def in_order_of(self, aligned: Self, wanted: Mapping[str, LabelNames]) -> Self:
        """Return `aligned` with each argument's labels as `wanted`, wherever the names agree."""
        named = _names(aligned)
        found = {x: label_order(x, named[x], names, "the oracle") for x, names in wanted.items()}
        orders = {argument: order for argument, order in found.items() if order}
        matched = {x: names for x, names in wanted.items() if is_same_set(named[x], names)}
        if not orders and not any(isinstance(named[x], Keys) for x in matched):
            return aligned
        aligned = copy.copy(aligned)
        vars(aligned)["names_by_argument"] = named | matched
        if orders:
            vars(aligned).update(builtin_class(self).labels_in_order(aligned, orders))
            vars(aligned)["labels_were_moved"], vars(self)["labels_were_moved"] = False, True
        return aligned

    def warn_if_labels_were_moved(self) -> None:
        """A solution holds only the labels' numbers, so `allows` cannot tell whose they are."""
        if vars(self).get("labels_were_moved"):
            warn_user(
                f"these labels are read in the order of {' and '.join(_names(self))}, but those "
                "names have been matched to another order; to check a solution by hand, build "
                "the constraint with its labels in the order of f.label_names"
            )


def _names(constraint: Constraint) -> dict[str, list[Any]]:
    return {x: y for x, y in vars(constraint).get("names_by_argument", {}).items() if y}


def _warn_of_doubts(
    argument: str, names: list[Any], leader: str, wanted: Any, named: list[tuple[str, list[Any]]]
) -> None:
    """Warn of a likely typo among the parts, and of two orders of which either may be meant."""
    for other, theirs in named[: named.index((argument, names))]:
        if not is_same_set(names, theirs):
            label_order(argument, names, theirs, f"{other} of another part")
    is_a_rival = (argument == "costs") == (leader == "costs") and not isinstance(names, Keys)
    if is_a_rival and label_order(argument, names, wanted, leader):
        warn_user(
            f"the parts of the constraint list the labels as {wanted} and as {names}, and the "
            "oracle's labels are taken to be the former; to be sure, give it label_names"
        )
