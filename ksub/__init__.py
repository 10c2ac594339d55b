"""k-submodular maximization under matroid and knapsack constraints.

A solution is an integer vector: 0 for an unselected element, else a label in 1..k.

>>> import ksub
>>> f = ksub.Cut([[0, 3, 1], [3, 0, 2], [1, 2, 0]], k=2)
>>> ksub.maximize(f, ksub.Cardinality(2), "greedy").value
4.5
"""

import importlib

from ksub import paper
from ksub.algorithms.maximize import Result, maximize
from ksub.constraints import (
    Cardinality,
    GraphicMatroid,
    Knapsack,
    LabelBudgets,
    Matroid,
    PartitionMatroid,
)
from ksub.exact.expectation import expected_value
from ksub.exact.optimum import Optimum, optimum
from ksub.exact.violation import find_violation
from ksub.files.elements import read_elements
from ksub.files.graphs import read_graph
from ksub.oracles.black_box import Function, Table
from ksub.oracles.entropy import Entropy
from ksub.oracles.influence import influence
from ksub.oracles.structured import Coverage, Cut, Modular
from ksub.witness import NotKSubmodularWarning, Violation

__all__ = [
    "Cardinality",
    "Coverage",
    "Cut",
    "Entropy",
    "Function",
    "GraphicMatroid",
    "Knapsack",
    "LabelBudgets",
    "Matroid",
    "Modular",
    "NotKSubmodularWarning",
    "Optimum",
    "PartitionMatroid",
    "Result",
    "Table",
    "Violation",
    "expected_value",
    "find_violation",
    "influence",
    "maximize",
    "optimum",
    "paper",
    "read_elements",
    "read_graph",
]


def __getattr__(name: str) -> object:
    """Load `ksub.experiments`, which brings pandas, only when it is asked for."""
    if name == "experiments":
        return importlib.import_module("ksub.experiments")
    raise AttributeError(f"module 'ksub' has no attribute {name!r}")
