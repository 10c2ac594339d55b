"""How a constraint with costs, groups or sizes finds the elements and labels that they name."""

import copy
from typing import Any, Self

import numpy as np

from ksub import _inputs
from ksub._inputs import Ints
from ksub._subclasses import builtin, builtin_class
from ksub.adapters.names import Axis, Index, has_index, has_names, order_of, rows_of
from ksub.adapters.solutions import in_order, is_answer
from ksub.constraints.base import Constraint, marks_of
from ksub.oracles import Oracle

_OR_ARRAYS = "To judge by position, build the constraint from .to_numpy()"


@builtin
class WithEntries(Constraint):
    """A constraint whose arguments have an entry for each element or each label, perhaps named.

    `matched` returns it in the order of an oracle, and without names.
    """

    calls_user_code = False
    element_axis: Axis = None
    label_axis: Axis = None
    element_argument = label_argument = ""  # which of its arguments has these entries
    entry_count = 0  # of the elements
    is_matched = False

    def entries_in_order(self, order: Ints) -> dict[str, Any]:
        """Return the attributes that change if the elements stand in this order."""
        return {}

    def labels_in_order(self, order: Ints) -> dict[str, Any]:
        """Return the attributes that change if the labels stand in this order."""
        return {}

    def matched(self, f: Oracle) -> Self:
        constraint = self
        axes = self.element_axis, self.label_axis
        is_from_table = any(isinstance(x, Index) for x in (f.element_axis, f.label_names))
        if not self.is_matched and (any(axes) or is_from_table):
            constraint = self.with_labels_of("the oracle", f.label_names)
            if self.element_argument:
                name = self.element_argument
                order = order_of(name, self.element_axis, "the oracle", f.element_axis)
                if order is not None:
                    constraint = constraint.changed(**constraint.entries_in_order(order))
            constraint = constraint.changed(element_axis=None, label_axis=None, is_matched=True)
        constraint.check_size(f.n)
        return constraint

    def with_labels_of(self, other: str, names: Axis) -> Self:
        """Return this constraint with its labels in the order of these `names`."""
        if not self.label_argument:
            return self
        order = order_of(self.label_argument, self.label_axis, other, names, of_labels=True)
        changes = {} if order is None else self.labels_in_order(order)
        return self.changed(label_axis=names, **changes)

    def changed(self, **attributes: Any) -> Self:
        """Return a copy with these attributes."""
        twin = copy.copy(self)
        twin.__setstate__(attributes)
        return twin

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for array in map(vars(self).get, builtin_class(self).read_only):
            if isinstance(array, np.ndarray):  # NumPy makes the array of a copy writable again
                array.flags.writeable = False

    def in_own_order(self, labels: Any) -> Any:
        """Return a solution as a vector in the order of the entries, or refuse to guess at it."""
        if has_names(self.label_axis) and not is_answer(labels):
            labels = self._with_numbers(labels)
        if has_names(self.element_axis) and not (is_answer(labels) or has_names(rows_of(labels))):
            raise ValueError(
                f"{self.element_argument} has names, so a bare vector does not say which element "
                f"is which; pass the Result, or a Series that has those names. {_OR_ARRAYS}"
            )
        if not _inputs.is_plain_vector(labels):
            labels = in_order(labels, self.element_argument, self.element_axis, self.label_axis)
            labels = _inputs.numbers("labels", labels, 1) if self.reads_labels else marks_of(labels)
        self.check_size(len(labels))
        return labels

    def _with_numbers(self, labels: Any) -> Any:
        """Return a Series that holds the names of labels with their numbers instead."""
        number = {name: i for i, name in enumerate([0, *(self.label_axis or [])])}
        is_0_a_name = number[0] > 0
        if not has_index(labels) or is_0_a_name or not set(labels) <= set(number):
            raise ValueError(
                f"{self.label_argument} names the labels, so their numbers do not say which is "
                "which; pass the Result, or a Series that holds the labels' names, and 0 for "
                f"none. {_OR_ARRAYS}"
            )
        return labels.map(number)

    def check_size(self, n: int) -> None:
        """Refuse another number of elements than there are entries."""
        if self.element_argument and self.entry_count != n:
            raise ValueError(
                f"{self.element_argument} has {self.entry_count} entries for n = {n} elements; "
                "give one for each"
            )
