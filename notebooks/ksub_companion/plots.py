"""Figures of ratios."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from ksub.experiments.plots import BOUND_AXIS, RATIO_AXIS, distributions, ratio_axis
from ksub.experiments.style import COLOURS, colours, draw_bounds
from ksub.guarantees import RATIO
from ksub_companion.tables import headline, lowest_ratio

BUDGET_AXIS = "budget, as a share of the elements or of their cost"


def small_ratios(rows: pd.DataFrame, kind: str) -> Figure:
    """Draw how far the ratios on the small instances are from the bounds."""
    return _above_the_bounds(rows[rows.scale == "small"], f"small {kind}")


def sampled_ratios(rows: pd.DataFrame, kind: str) -> Figure:
    """Draw how far the ratios on the medium and real instances are from the bounds."""
    return _above_the_bounds(rows[rows.scale != "small"], f"larger {kind}")


def _above_the_bounds(rows: pd.DataFrame, what: str) -> Figure:
    """Draw each ratio of an algorithm that has a guarantee, and name the lowest."""
    rows = rows[~rows.algorithm.isin(["random", "blind"])]
    figure, axes = plt.subplots(figsize=(9, 3.6), layout="constrained")
    distributions(axes, rows, "algorithm")
    lowest = rows.groupby("algorithm", sort=False).ratio.min()
    for y, (name, ratio) in enumerate(lowest.items()):
        text = f"lowest {lowest_ratio(rows[rows.algorithm == name])}"
        beside: Any = {"textcoords": "offset points", "ha": "right", "va": "center", "size": 10}
        axes.annotate(text, (ratio, y), (-8, 0), backgroundcolor="white", **beside)
    ratio_axis(axes, rows)
    for bound, words in (1 / 3, "the old bound, 1/3"), (RATIO, "the paper's bound, √2−1"):
        axes.text(bound + 0.006, (len(lowest) - 1) / 2, words, rotation=90, va="center", size=10)
    figure.suptitle(
        f"On {(rows.algorithm == 'top2').sum()} {what} instances, the paper's algorithm "
        f"never falls below {np.floor(100 * lowest['top2']) / 100:.2f}"
    )
    return figure


def barrier(results: Mapping[str, pd.DataFrame], worst: Mapping[Any, float]) -> Figure:
    """Draw, for each constraint, what is proved, the worst known and the ordinary."""
    table = headline(results, worst).set_index(["constraint", "algorithm"])
    figure, panels = plt.subplots(len(results), figsize=(9, 7), sharex=True)
    order = ["greedy", "top2", "top2-greedy", "best"]
    for axes, (kind, rows) in zip(panels, results.items(), strict=True):
        small = rows[(rows.scale == "small") & rows.algorithm.isin(order)]
        distributions(axes, small, "algorithm", order)
        for y, algorithm in enumerate(order):
            colour = COLOURS[algorithm]
            row = table.loc[kind, algorithm]
            axes.barh(y, row["we prove"], 0.6, facecolor="white", edgecolor=colour, hatch="////")
            axes.barh(y, row["published"], 0.6, color=colour, edgecolor=colour)
            proved = np.nanmax([row["published"], row["we prove"]])
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
            axes.text(0.258, y, f"{proved:.3f}", va="center", size=9, bbox=box)
            known = row["worst known"]
            if not np.isnan(known):
                axes.plot(known, y, "D", color="black", markersize=6)
                axes.annotate(
                    f"{known:.3f}", (known, y), (7, -4), textcoords="offset points", size=10
                )
        names = [*order, "continuous_top2"] if kind == "matroid" else order
        if kind == "matroid":
            colour = COLOURS["continuous_top2"]
            axes.barh(len(order), 0.495, 0.6, facecolor="white", edgecolor=colour, linestyle="--")
            axes.text(
                0.51,
                len(order),
                "1/2 − ε, given enough samples; not checked by Coq",
                va="center",
                size=10,
            )
        draw_bounds(axes)
        axes.set_yticks(range(len(names)), names)
        axes.set(xlabel="", ylabel=kind, ylim=(len(names) - 0.5, -0.5), xlim=(0.25, 1.02))
        axes.grid(False, axis="y")
    axes.barh(0, 0, color="grey", label="proved in the paper, or before it")
    axes.barh(
        0,
        0,
        facecolor="white",
        edgecolor="grey",
        hatch="////",
        label="proved here: Coq-checked, unrefereed",
    )
    axes.plot([], "kD", label="worst instance known")
    axes.plot([], "ko", mfc="white", label="mean of the random instances (ticks)")
    axes.set_xlabel(RATIO_AXIS)
    means = table["mean"].groupby("algorithm").mean()
    usually = "the greedy does" if means["greedy"] > means["top2"] else "it keeps up"
    figure.suptitle(f"The top-2 rule wins in the worst case; on random instances {usually}")
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    return figure


def gap_to_greedy(rows: pd.DataFrame) -> Figure:
    """Draw the value of the paper's algorithm as a share of the greedy's, against the budget.

    Several objectives each get a line, under the cardinality bound. A single one gets a line for
    each constraint.
    """
    several = rows.family.nunique() > 1
    if several:
        rows = rows[rows.constraint == "cardinality"]
    rows = rows.assign(line=rows.family if several else rows.constraint.map(_kind))
    values = rows.pivot_table("value", ["line", "budget"], "algorithm", sort=False)
    kept = (values["top2"] / values["greedy"]).fillna(1).rename("share").reset_index()
    figure, axes = plt.subplots(figsize=(8.5, 4.2), layout="constrained")
    lines: Any = {"hue": "line", "style": "line", "markers": True, "markersize": 8}
    palette = sns.color_palette("cividis", kept.line.nunique() + 1)[:-1]
    sns.lineplot(kept, x="budget", y="share", palette=palette, ax=axes, **lines)
    axes.axhline(1, color=COLOURS["greedy"], label="the greedy")
    axes.set(xlabel=BUDGET_AXIS, ylabel="value of top2 / value of the greedy")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter(lambda share, _: f"{round(100 * share, 3):g}%")
    heading = "under a cardinality bound" if several else rows.family.iloc[0]
    legend = axes.legend(loc="upper left", bbox_to_anchor=(1, 1), title=heading)
    legend.get_title().set_parse_math(False)
    means = kept.groupby("line").share.mean()
    figure.suptitle(
        f"The paper's algorithm averages {means.min():.1%} to {means.max():.1%} of the greedy's "
        "value"
    )
    return figure


def top2_against_greedy(rows: pd.DataFrame) -> Figure:
    """Draw the two algorithms' mean ratios, with a line for each kind of instance."""
    means = rows.pivot_table("ratio", ["family", "constraint"], "algorithm", sort=False)
    figure, axes = plt.subplots(figsize=(9, 1.9 + 0.28 * len(means)))
    y = np.arange(len(means))
    axes.hlines(y, means["top2"], means["greedy"], "#bbbbbb")
    for name, marker in ("top2", "o"), ("greedy", "s"):
        axes.plot(means[name], y, marker, color=COLOURS[name], label=name)
    draw_bounds(axes)
    axes.set_yticks(
        y, [f"{family}, {_kind(kind)}" for family, kind in means.index], parse_math=False
    )
    axes.invert_yaxis()
    axes.set_xlabel(f"{BOUND_AXIS}, averaged over the budgets")
    ahead = (means["greedy"] > means["top2"]).sum()
    figure.suptitle(
        f"The greedy leads in {ahead} of {len(means)} settings, and the paper's algorithm "
        f"averages over {np.floor(100 * means['top2'].min()) / 100:.2f}"
    )
    axes.legend(loc="center", bbox_to_anchor=(0.35, 0.5))
    return figure


def query_cost(rows: pd.DataFrame, title: str) -> Figure:
    """Draw each algorithm's mean number of queries, with a panel for each constraint."""
    means = rows.pivot_table("queries", "algorithm", "constraint", sort=False)
    figure, panels = plt.subplots(
        1, means.shape[1], figsize=(9, 3.6), sharex=True, sharey=True, squeeze=False
    )
    for axes, (kind, queries) in zip(panels[0], means.items(), strict=True):
        axes.scatter(queries, means.index, s=60, c=list(colours(means.index).values()))
        axes.set(xscale="log", xlabel="queries in one run", title=_kind(kind))
    panels[0, 0].invert_yaxis()
    figure.suptitle(title)
    return figure


def _kind(constraint: Any) -> str:
    return str(constraint).replace("uniform costs", "knapsack")


def lead(table: pd.DataFrame, x: str, hue: str, title: str) -> Figure:
    """Draw the columns "lead" and "±" against `x`, with a line for each value of `hue`."""
    figure, axes = plt.subplots(figsize=(8, 4.2))
    palette = plt.get_cmap("cividis")(np.linspace(0.1, 0.8, table[hue].nunique()))
    for colour, (value, part) in zip(palette, table.groupby(hue), strict=True):
        axes.errorbar(
            part[x], part.lead, part["±"], fmt="o-", color=colour, label=f"{hue} {value:g}"
        )
    axes.axhline(0, color="black", linewidth=1)
    axes.set(xlabel=x, ylabel="lead of top2-greedy over the greedy", title=title)
    axes.legend()
    return figure
