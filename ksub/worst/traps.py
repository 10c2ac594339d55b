"""Three small instances that are built to hurt. The hard families are made of their copies."""

from typing import NamedTuple

import numpy as np

from ksub.checks import Ints

PAY = 1000  # of a job, and of a pair's first element. The margin that misleads is 1.


class Trap(NamedTuple):
    """A function, written as coverage with bonuses so that its copies run as compiled code.

    Label i of element e has `bonus[e, i - 1]`, and covers the items that `covers[e, i - 1]` marks.
    The items have `weights`, and the labels `best` are optimal.
    """

    covers: Ints
    weights: Ints
    bonus: Ints
    best: list[int]

    def table(self) -> Ints:
        """Return the value of every solution, with an axis for each element."""
        n, k = self.bonus.shape
        values = np.zeros((k + 1,) * n, np.int64)
        for labels in np.ndindex(values.shape):
            selected = np.flatnonzero(labels)
            chosen = selected, np.array(labels)[selected] - 1
            values[labels] = (
                self.covers[chosen].any(axis=0) @ self.weights + self.bonus[chosen].sum()
            )
        return values


# Ann, Bob and Cem. The greedy gives Ann the machine for both jobs, and gets 1/3.
WORKERS = Trap(
    covers=np.array([[[1, 1], [0, 0]], [[1, 0], [0, 0]], [[0, 1], [0, 0]]]),
    weights=np.array([PAY, PAY]),
    bonus=np.array([[1 - PAY, PAY], [0, 0], [0, 0]]),
    best=[2, 1, 1],
)

# A pair is worth PAY if either element is selected, and twice that with the labels 3, 3. Labels 1
# and 2 get a bonus of 1. So the top-2 rule never begins with label 3, and gets 1/2.
# The second element's labels 1 and 2 cover both items, and pay one of them back. That penalty
# alone is not k-submodular, but the sum is.
PAIR = Trap(
    covers=np.array([[[1, 0], [1, 0], [0, 1]], [[1, 1], [1, 1], [1, 0]]]),
    weights=np.array([PAY, PAY]),
    bonus=np.array([[1, 1, 0], [1 - PAY, 1 - PAY, 0]]),
    best=[3, 3],
)

# A trio is worth PAY + 1 if any element has label 1, and otherwise PAY for each that has label 2.
# Whichever element comes first has the gains (PAY + 1, PAY), so only the coin gets more than 1/3.
# Label 2 covers the element's own item. Label 1 covers all three, and a fourth that takes the
# excess back. Again only the sum is k-submodular.
TRIO = Trap(
    covers=np.array([[[1, 1, 1, 1], own] for own in np.eye(3, 4, dtype=int)]),
    weights=np.array([PAY, PAY, PAY, 1 - 2 * PAY]),
    bonus=np.zeros((3, 2), int),
    best=[2, 2, 2],
)
