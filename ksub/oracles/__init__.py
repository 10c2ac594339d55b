"""Oracles: the objectives that the algorithms maximize.

An oracle `f` has `n` elements and `k` labels. `f(labels)` is the value of a solution, and
`f.gains(labels)` is what each label of each unselected element would add to that value.

The base class, `Function` and `f + g` are in `base`.
`Modular`, `Cut` and `Coverage` are in `structured`.
"""

from ksub.oracles.base import Function, Oracle, Sum, checked_oracle
from ksub.oracles.entropy import Entropy
from ksub.oracles.structured import Coverage, Cut, Modular
from ksub.oracles.table import Table

__all__ = [
    "Coverage",
    "Cut",
    "Entropy",
    "Function",
    "Modular",
    "Oracle",
    "Sum",
    "Table",
    "checked_oracle",
]
