"""Constraints with an entry for each element, which a pandas index can match by name."""

import copy
from abc import abstractmethod
from typing import Any, Self

from ksub._inputs import Ints, index_of, is_plain_vector, numbers, warn_user
from ksub._subclasses import builtin, builtin_class
from ksub.adapters.names import by_name, names_in, positions, warn_if_shuffled
from ksub.constraints.base import Constraint, selected_in
from ksub.oracles import Oracle


@builtin
class PerElement(Constraint):
    """A constraint whose `argument` has an entry for each element, perhaps under a pandas index."""

    def __init__(self, argument: str, given: Any, entries: int) -> None:
        self.argument_name, self.entry_count = argument, entries
        self.pandas_index, self.used_in_another_order = index_of(given), False

    @abstractmethod
    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        """Return the attributes that change if the elements are those of `order`."""

    def matched(self, f: Oracle) -> Self:
        if self.pandas_index is None:
            warn_if_shuffled(f"the table of {f}", getattr(f, "pandas_index", None))
        order, aligned = positions(self.argument_name, self.pandas_index, f.given_names), self
        if order is not None:
            aligned = copy.copy(self)
            vars(aligned).update(builtin_class(self).entries_in_order(self, order))
            aligned.pandas_index, aligned.entry_count = self.pandas_index[order], len(order)
            aligned.used_in_another_order, self.used_in_another_order = False, True
        elif self.used_in_another_order:  # by another oracle, which is no concern of this run
            aligned = copy.copy(self)
            aligned.used_in_another_order = False
        aligned.__check_size(f.n)
        return aligned

    def selected_entries(self, labels: Any) -> Ints:
        """Return the entries that `labels` selects."""
        return selected_in(PerElement.in_own_order(self, labels))

    def in_own_order(self, labels: Any) -> Any:
        """Return `labels` in the order of the entries, and warn if that order is a guess."""
        if index_of(labels) is not None:
            labels = by_name("labels", labels, names_in(self.pandas_index))
        elif self.used_in_another_order:
            warn_user(
                f"these labels are read in the order of {self.argument_name}, but the oracle has "
                "its elements in another order; to match by name, pass "
                "pd.Series(labels, index=f.names)"
            )
        if not is_plain_vector(labels):
            labels = numbers("labels", labels, ndim=1)
        self.__check_size(len(labels))
        return labels

    def __check_size(self, n: int) -> None:
        if self.entry_count != n:
            problem = f"{self.argument_name} has {self.entry_count} entries for n = {n} elements"
            raise ValueError(f"{problem}; give one for each")
