"""The experiments on ratios and budgets, and their tables and figures."""

from typing import Any

import pandas as pd

from ksub.experiments.curves import budget_curves
from ksub.experiments.instances import hard_instances, rebuild
from ksub.experiments.ratios import compare
from ksub.experiments.tables import summary, to_latex

__all__ = [
    "budget_curves",
    "compare",
    "hard_instances",
    "plot",
    "plot_curves",
    "rebuild",
    "summary",
    "to_latex",
]


def plot(rows: pd.DataFrame, title: str = "Ratios, family by family") -> Any:
    """Return a plot of the ratios in the rows of `compare`. It needs seaborn."""
    from ksub.experiments.plots import spread

    return spread(rows, title)


def plot_curves(rows: pd.DataFrame) -> Any:
    """Return a figure of value, queries and time against the budget. It needs seaborn.

    An algorithm whose queries are not counted as the others' are gets a note in the legend.
    """
    from ksub.experiments.plots import curves

    return curves(rows)
