"""The experiments on ratios and budgets, and what all notebooks need to show and store results."""

from typing import Any

import pandas as pd

from ksub.experiments.curve_output import plot_curves, to_latex
from ksub.experiments.curves import budget_curves
from ksub.experiments.instances import rebuild
from ksub.experiments.ratios import compare, summary

__all__ = ["budget_curves", "compare", "plot", "plot_curves", "rebuild", "summary", "to_latex"]


def plot(rows: pd.DataFrame, title: str = "Ratios, family by family") -> Any:
    """Return a plot of the ratios in the rows of `compare`. It needs seaborn."""
    from ksub.experiments.plots import spread

    return spread(rows, title)
