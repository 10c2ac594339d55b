"""Constraints: which solutions are feasible. The base class and `a & b` are in `base`."""

from ksub.constraints.base import Constraint, Intersection, checked_constraint, in_paper, parts_of
from ksub.constraints.knapsack import Knapsack
from ksub.constraints.label_budgets import LabelBudgets
from ksub.constraints.label_knapsack import LabelKnapsack
from ksub.constraints.matroids import (
    Cardinality,
    GraphicMatroid,
    Matroid,
    PartitionMatroid,
    check_matroid,
)

__all__ = [
    "Cardinality",
    "Constraint",
    "GraphicMatroid",
    "Intersection",
    "Knapsack",
    "LabelBudgets",
    "LabelKnapsack",
    "Matroid",
    "PartitionMatroid",
    "check_matroid",
    "checked_constraint",
    "in_paper",
    "parts_of",
]
