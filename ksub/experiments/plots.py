"""The rows of `compare` as a figure."""

from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ksub.experiments.style import colours, draw_bounds

RATIO_AXIS = "expected value / optimal value"


def spread(rows: pd.DataFrame, title: str) -> Figure:
    """Draw the spread of each algorithm's ratio, family by family."""
    height = 1.5 + 0.22 * rows.family.nunique() * max(5, rows.algorithm.nunique())
    figure, axes = plt.subplots(figsize=(9, height), layout="constrained")
    distributions(axes, rows.astype({"family": str}), "family")
    ratio_axis(axes, rows.ratio)
    axes.set_title(title)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


# Not box plots: seaborn 0.13 draws those through a call that matplotlib is about to remove.
def distributions(axes: Axes, rows: pd.DataFrame, by: str, order: list[str] | None = None) -> None:
    """Draw a tick for each ratio and a dot for the mean, in a line for each algorithm and `by`."""
    rows = rows.reset_index(drop=True)
    palette = colours(rows.algorithm)
    lanes = 1 if by == "algorithm" else len(palette)
    both: Any = {"x": "ratio", "y": by, "hue": "algorithm", "order": order, "palette": palette}
    ticks: Any = {"marker": "|", "size": 16 if lanes == 1 else 10, "linewidth": 1.2, "alpha": 0.5}
    sns.stripplot(rows, jitter=False, dodge=lanes > 1, legend=False, ax=axes, **ticks, **both)
    dots: Any = {"linestyle": "none", "markersize": 8, "mec": "black", "mew": 1, "zorder": 4}
    dots |= {"mfc": "white"} if lanes == 1 else {}
    sns.pointplot(rows, errorbar=None, dodge=0.8 - 0.8 / lanes, ax=axes, **dots, **both)


def ratio_axis(axes: Axes, ratios: pd.Series) -> None:
    draw_bounds(axes)
    axes.set_xlim(min(1 / 3, ratios.min()) - 0.03, max(1, ratios.max()) + 0.02)
    axes.set_xlabel(f"{RATIO_AXIS} (tick: one instance; dot: their mean)")
