"""What a run returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ksub._inputs import Ints
from ksub.adapters.labels import with_label_names
from ksub.adapters.names import Axis
from ksub.witness import Violation

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Result:
    """One run of an algorithm.

    `guarantee` is a share of the optimum that the algorithm reaches on average; one run may fall
    below it. It is the share that holds in general, and `guarantees` maps a source to each share
    that is proved for this case, so its largest may be higher. It is None if nothing is proved,
    as for "random" or an algorithm of your own, and unless f is known to be k-submodular.

    `order` lists the selected elements as they were selected (by index, for "best" and your own).
    """

    labels: Ints
    value: float
    queries: int
    guarantee: float | None
    order: list[int] = field(repr=False)
    _names: Axis = field(repr=False)
    guarantees: dict[str, float] = field(repr=False, default_factory=dict)
    _label_names: Axis = field(repr=False, default=None)

    def to_frame(self) -> "pd.DataFrame":
        """Return a pandas DataFrame with the number, name and label of each selected element.

        If the labels have names, it has the column `label_name` too.
        """
        import pandas as pd  # slow to load

        chosen = np.flatnonzero(self.labels)
        names = chosen if self._names is None else [self._names[e] for e in chosen]
        frame = pd.DataFrame({"element": chosen, "name": names, "label": self.labels[chosen]})
        return with_label_names(frame, self._label_names)


class Outcome(NamedTuple):
    """What a run found and saw, before the guarantees are added."""

    labels: Ints
    order: list[int]
    value: float
    queries: int
    violation: Violation | None = None
