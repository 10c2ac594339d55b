"""k-submodular maximization under matroid and knapsack constraints.

A solution is an integer vector: 0 for an unselected element, else a label in 1..k. A function of
solutions is k-submodular if an element's gains never rise as the solution grows (*orthant
submodularity*), and its gains for any two labels sum to at least 0 (*pairwise monotonicity*).

The files beside this one hold the whole subject of "the paper", Breaking the 1/3 Barrier by Chen et
al. Read `paper`, `oracles`, `constraints` and `algorithms` first. You may ignore every folder: the
*engine* in `engine/` gets the same answers faster, as its *lazy* evaluation skips needless queries.

>>> import ksub
>>> f = ksub.Cut([[0, 3, 1], [3, 0, 2], [1, 2, 0]], k=2)
>>> ksub.maximize(f, ksub.Cardinality(2), "greedy", lazy=False).value
4.5
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from ksub.algorithms import Result, maximize
from ksub.constraints import (
    Cardinality,
    Constraint,
    GraphicMatroid,
    Knapsack,
    Matroid,
    PartitionMatroid,
)
from ksub.oracles import Coverage, Cut, Function, Modular, Oracle, Table
from ksub.witness import NotKSubmodularWarning, Violation

__version__ = "2.0.0"

__all__ = ["paper", "maximize", "Result", "explain", "expected_value", "optimum", "Optimum"]
__all__ += ["Oracle", "Function", "Table", "Modular", "Cut", "Coverage", "Entropy", "influence"]
__all__ += ["Constraint", "Cardinality", "PartitionMatroid", "GraphicMatroid", "Matroid"]
__all__ += ["Knapsack", "LabelBudgets", "LabelKnapsack"]
__all__ += ["find_violation", "Violation", "NotKSubmodularWarning"]
__all__ += ["read_graph", "read_elements"]

if TYPE_CHECKING:
    from ksub.engine.explain import explain
    from ksub.exact.expectation import expected_value
    from ksub.exact.optimum import Optimum, optimum
    from ksub.exact.violation import find_violation
    from ksub.extensions.entropy import Entropy
    from ksub.extensions.influence import influence
    from ksub.extensions.label_constraints import LabelBudgets, LabelKnapsack
    from ksub.files.elements import read_elements
    from ksub.files.graphs import read_graph
else:
    _LOADED_ON_FIRST_USE = {
        "ksub.engine.explain": ["explain"],
        "ksub.exact.expectation": ["expected_value"],
        "ksub.exact.optimum": ["Optimum", "optimum"],
        "ksub.exact.violation": ["find_violation"],
        "ksub.extensions.entropy": ["Entropy"],
        "ksub.extensions.influence": ["influence"],
        "ksub.extensions.label_constraints": ["LabelBudgets", "LabelKnapsack"],
        "ksub.files.elements": ["read_elements"],
        "ksub.files.graphs": ["read_graph"],
    }

    def __getattr__(name: str) -> Any:
        for module, names in _LOADED_ON_FIRST_USE.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(module), name))
        if name.isalpha() and find_spec(f"ksub.{name}"):
            return import_module(f"ksub.{name}")
        raise AttributeError(f"module 'ksub' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
