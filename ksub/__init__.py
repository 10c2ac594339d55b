"""k-submodular maximization under matroid and knapsack constraints.

A solution is an integer vector: 0 for an unselected element, else a label in 1..k. A function of
solutions is k-submodular if an element's gains never rise as the solution grows, and its gains
for any two labels sum to at least 0. "The paper" is Breaking the 1/3 Barrier, by Chen et al.

The files beside this one are the core, which needs only NumPy and SciPy. Begin with `paper`,
`oracles`, `constraints` and `algorithms`. The folders build on the core, and load when needed.
One of them is the engine, which gives the same answers faster.

>>> import ksub
>>> f = ksub.Cut([[0, 3, 1], [3, 0, 2], [1, 2, 0]], k=2)
>>> ksub.maximize(f, ksub.Cardinality(2), "greedy").value
4.5
"""

from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

from ksub import paper
from ksub.algorithms import Result, maximize
from ksub.constraints import (
    Cardinality,
    Constraint,
    GraphicMatroid,
    Knapsack,
    LabelBudgets,
    Matroid,
    PartitionMatroid,
)
from ksub.oracles import Coverage, Cut, Function, Modular, Table
from ksub.witness import NotKSubmodularWarning, Violation

__all__ = [
    "Cardinality",
    "Constraint",
    "Coverage",
    "Cut",
    "Function",
    "GraphicMatroid",
    "Knapsack",
    "LabelBudgets",
    "Matroid",
    "Modular",
    "NotKSubmodularWarning",
    "PartitionMatroid",
    "Result",
    "Table",
    "Violation",
    "maximize",
    "paper",
]

with suppress(ImportError):  # the core also runs with every folder deleted
    import_module("ksub.exports").attach(globals())  # adds `optimum`, `read_graph` and the like
    import_module("ksub.compat")  # keeps the import paths of earlier releases working

if TYPE_CHECKING:
    from ksub.exports import *  # noqa: F403
