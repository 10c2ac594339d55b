"""A limit on the number of elements with each label."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np

from ksub import _inputs
from ksub._inputs import Ints
from ksub._subclasses import builtin
from ksub.adapters.labels import for_each_label
from ksub.adapters.names import has_index
from ksub.constraints.entries import WithEntries
from ksub.constraints.linear import LinearForm, joined, one_label_row, one_row
from ksub.oracles import Oracle


@builtin
class LabelBudgets(WithEntries):
    """At most `sizes[i - 1]` elements with label i.

    This limits labels, not only which elements are selected, so it is no matroid or knapsack.
    A pandas Series or a dict is matched to the oracle's `label_names`.

    >>> LabelBudgets([1, 2]).allows([2, 1, 2]), LabelBudgets([1, 2]).allows([1, 1, 0])
    (True, False)
    """

    reads_labels = True
    read_only = ("sizes",)
    label_argument = "sizes"

    def __init__(self, sizes: Iterable[int] | Mapping[Any, int]) -> None:
        if isinstance(sizes, str) or not isinstance(sizes, Iterable):
            raise TypeError(f"sizes must be a list with a number for each label, got {sizes!r}")
        _inputs.refuse_masked("sizes", sizes)
        entries, self.label_axis = for_each_label("sizes", sizes)
        self.sizes = tuple(_inputs.whole(f"sizes[{i}]", size) for i, size in enumerate(entries))
        _inputs.label_count(len(self.sizes), "the number of sizes")

    def allows(self, labels: Any) -> bool:
        if has_index(labels):  # the order of the elements plays no part
            labels = labels.reset_index(drop=True)
        point = _inputs.integers("labels", self.in_own_order(labels), len(self.sizes), "a label")
        return bool((np.bincount(point, minlength=len(self.sizes) + 1)[1:] <= self.sizes).all())

    def rank(self, n: int) -> int:
        return min(sum(self.sizes), n)

    def linear_form(self, n: int) -> LinearForm:
        ones, sizes = np.ones((1, len(self.sizes)), np.int64), [min(x, n) for x in self.sizes]
        return joined([one_row(n, 0, 1, [self.rank(n)]), one_label_row(n, ones, sizes)], n)

    def matched(self, f: Oracle) -> Self:
        if len(self.sizes) != f.k:
            raise ValueError(f"sizes has {len(self.sizes)} entries for k = {f.k} labels")
        return super().matched(f)

    def labels_in_order(self, order: Ints) -> dict[str, Any]:
        return {"sizes": tuple(self.sizes[i] for i in order)}

    def __repr__(self) -> str:
        return f"LabelBudgets({list(self.sizes)})"
