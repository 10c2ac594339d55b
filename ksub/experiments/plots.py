"""The rows of `compare` and `budget_curves` as figures."""

import textwrap
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ksub.experiments.curves import AS_WRITTEN, LAZY, PLAIN
from ksub.experiments.lettering import legible
from ksub.experiments.rows import checked_rows, is_bound, labelled_curves
from ksub.experiments.style import colours, draw_bounds
from ksub.experiments.tables import AT_LEAST

RATIO_AXIS = "expected value / optimal value"
BOUND_AXIS = f"ratio {AT_LEAST} expected value / upper bound"
_HEADINGS = {
    LAZY: "with lazy evaluation",
    PLAIN: "without lazy evaluation",
    AS_WRITTEN: "as each algorithm is written",
}


def spread(rows: pd.DataFrame, title: str) -> Figure:
    """Draw the spread of each algorithm's ratio, family by family."""
    rows = checked_rows(rows, ["family", "algorithm", "ratio"], "plot", "compare")
    rows = rows.assign(family=rows.family.map(str), algorithm=rows.algorithm.map(str))
    palette = colours(rows.algorithm)
    height = 1.5 + 0.22 * rows.family.nunique() * max(5, len(palette))
    figure, axes = plt.subplots(figsize=(9, height), layout="constrained")
    distributions(axes, rows, "family")
    ratio_axis(axes, rows)
    has_bound = is_bound(rows).groupby(rows.family, sort=False).any()
    names = [f"{family} ({AT_LEAST})" if x else family for family, x in has_bound.items()]
    texts, fonts = legible(dict(enumerate(names, 1)))
    axes.set_yticks(range(len(names)), texts, parse_math=False, family=fonts)
    axes.set_title(title)
    dots = {name: Line2D([], [], color=x, marker="o", ls="none") for name, x in palette.items()}
    _legend_below(figure, [*dots.items(), *((str(x.get_label()), x) for x in axes.lines[-2:])])
    return figure


def curves(rows: pd.DataFrame) -> Figure:
    """Draw value, queries and time against the budget."""
    rows, counting = labelled_curves(rows, "plot_curves", "queries", "seconds")
    if not pd.api.types.is_numeric_dtype(rows.budget):  # a word, or an entry for each label
        rows = rows.assign(budget=rows.budget.map(str))
    by_label = rows.groupby("label", sort=False)
    palette = dict(by_label.algorithm.first().map(colours(rows.algorithm)))
    lines: Any = {
        "hue": "label",
        "style": "label",
        "palette": palette,
        "markers": dict(zip(palette, cycle("os^Dv<>PX*h"))),
        "dashes": False,
        "estimator": None,
        "legend": False,
    }
    figure, panels = plt.subplots(1, 3, figsize=(11, 3.6), sharex=True, layout="constrained")
    for axes, column in zip(panels, ("value", "queries", "seconds"), strict=True):
        sns.lineplot(rows, x="budget", y=column, ax=axes, **lines)
        if pd.api.types.is_integer_dtype(rows.budget):
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    for (label, own), queries in zip(by_label, panels[1].lines, strict=True):
        band: Any = {"color": palette[label], "alpha": 0.2, "linewidth": 0}
        panels[0].fill_between(own.budget, own.value_low, own.value_high, **band)
        queries.set_linestyle("-" if own.counting.iloc[0] == counting else "--")
    value = "Value on the test oracle" if "training_value" in rows else "Value"
    panels[0].set(title=value, ylabel="mean, with its 95% interval")
    panels[1].set(title=f"Queries, {_HEADINGS[counting]}", ylabel="mean of a run")
    panels[2].set(title="Time", ylabel="seconds, median of a run")
    for axes, numbers in zip(panels[1:], (rows.queries, rows.seconds), strict=True):
        if numbers.max() > 10 * numbers.min() > 0:
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
    _legend_below(figure, list(zip(palette, panels[0].lines, strict=True)))
    return figure


def _legend_below(figure: Figure, entries: list[tuple[str, Line2D]]) -> None:
    """Add a legend with a user's names, and make the figure as much higher as that needs."""
    names, lines = zip(*entries, strict=True)
    texts, fonts = legible(dict(enumerate(names, 1)))
    letters = int(8 * figure.get_figwidth())  # in a line
    columns = max(1, letters // (6 + max(map(len, texts))))
    wrapped = [textwrap.fill(text, letters - 6) for text in texts]
    legend = figure.legend(lines, wrapped, loc="outside lower center", ncols=columns, frameon=False)
    for text in legend.get_texts():
        text.set(parse_math=False, family=fonts)
    figure.set_figheight(figure.get_figheight() + legend.get_window_extent().height / figure.dpi)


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
    sns.pointplot(
        rows, errorbar=None, dodge=0.8 - 0.8 / lanes, legend=False, ax=axes, **dots, **both
    )


def ratio_axis(axes: Axes, rows: pd.DataFrame) -> None:
    """Draw the bounds on the axis of the rows' ratios, and say what those are."""
    draw_bounds(axes)
    axes.set_xlim(min(1 / 3, rows.ratio.min()) - 0.03, max(1, rows.ratio.max()) + 0.02)
    label = f"{RATIO_AXIS} (tick: one instance; dot: their mean)"
    if is_bound(rows).any():
        label += f"\n{AT_LEAST}: an upper bound stands in for an optimum, so a ratio may be higher"
    axes.set_xlabel(label)
