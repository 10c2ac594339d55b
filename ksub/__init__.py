"""k-submodular maximization under matroid and knapsack constraints.

A solution is an integer vector: 0 for an unselected element, else a label in 1..k. The files
beside this one are the core, which needs only NumPy and SciPy. Read `paper`, `oracles`,
`constraints` and `algorithms`, in that order. The folders build on them, and load when needed.

>>> import ksub
>>> f = ksub.Cut([[0, 3, 1], [3, 0, 2], [1, 2, 0]], k=2)
>>> ksub.maximize(f, ksub.Cardinality(2), "greedy").value
4.5
"""

from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from typing import Any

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

with suppress(ImportError):
    import_module("ksub.compat")  # keeps the import paths of earlier releases working

_IN_FOLDERS = {
    "Entropy": "objectives.entropy",
    "Optimum": "exact.optimum",
    "expected_value": "exact.expectation",
    "find_violation": "exact.violation",
    "influence": "objectives.influence",
    "optimum": "exact.optimum",
    "read_elements": "files.elements",
    "read_graph": "files.graphs",
}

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
    *_IN_FOLDERS,
]


def __getattr__(name: str) -> Any:
    """Load a name from the folders when it is first asked for."""
    if name in _IN_FOLDERS:
        return getattr(import_module(f"ksub.{_IN_FOLDERS[name]}"), name)
    if name.isalpha() and find_spec(f"ksub.{name}"):
        return import_module(f"ksub.{name}")
    raise AttributeError(f"module 'ksub' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*globals(), *_IN_FOLDERS]
