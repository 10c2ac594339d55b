"""Figures of ratios."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from ksub.algorithms.policy import GUARANTEES
from ksub.experiments.style import COLOURS, draw_bounds

RATIO_AXIS = "mean value / optimum"


def small_ratios(rows: pd.DataFrame, kind: str) -> Figure:
    """Draw the spread of each algorithm's ratio, family by family."""
    small = rows[rows.scale == "small"]
    figure, axes = plt.subplots(figsize=(9, 1.5 + 1.1 * small.family.nunique()))
    sns.boxplot(
        small,
        x="ratio",
        y="family",
        hue="algorithm",
        palette=COLOURS,
        fill=False,
        gap=0.2,
        whis=(0, 100),
    )
    draw_bounds(axes)
    lowest = np.floor(100 * small[small.algorithm == "top2"].ratio.min()) / 100  # "or more"
    axes.set(xlabel=f"{RATIO_AXIS} (boxes: quartiles; whiskers: extremes)", ylabel="family")
    axes.set_title(f"Small {kind} instances: top2 stays at {lowest:.2f} or more")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def sampled_ratios(rows: pd.DataFrame, kind: str) -> Figure:
    """Draw each medium and real instance, with the 95% interval of each mean."""
    larger = rows[rows.scale != "small"].sort_values(["scale", "family", "n", "k"], kind="stable")
    names = larger[larger.algorithm == "top2"]
    figure, axes = plt.subplots(figsize=(9, 1.8 + 0.3 * len(names)))
    for shift, (algorithm, colour) in enumerate(COLOURS.items()):
        own = larger[larger.algorithm == algorithm]
        height, error = np.arange(len(own)) + 0.14 * (shift - 2), own.ratio_high - own.ratio
        axes.errorbar(own.ratio, height, xerr=error, fmt="o", ms=4, color=colour, label=algorithm)
    draw_bounds(axes)
    ticks = [f"{r.family}, n={r.n}, k={r.k}, budget {r.budget:g}" for r in names.itertuples()]
    axes.set_yticks(range(len(ticks)), ticks, fontsize=9)
    axes.invert_yaxis()
    axes.set(xlabel=f"{RATIO_AXIS}, with 95% intervals", ylabel="instance")
    axes.set_title(f"Larger {kind} instances: top2 averages {names.ratio.mean():.2f}")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def barrier(results: Mapping[str, pd.DataFrame], worst: Mapping[str, float]) -> Figure:
    """Draw guarantees, worst cases found and ordinary instances on one ratio axis."""
    small = pd.concat([rows[rows.scale == "small"] for rows in results.values()], ignore_index=True)
    figure, axes = plt.subplots(figsize=(9, 4.2))
    draw_bounds(axes)
    order = ["greedy", "top2-greedy", "top2", "best", "random"]
    for y, algorithm in enumerate(order):
        colour, own = COLOURS[algorithm], small[small.algorithm == algorithm].ratio
        axes.plot([own.min(), own.max()], [y, y], color=colour, linewidth=1.5)
        axes.plot(own.quantile([0.05, 0.95]), [y, y], color=colour, lw=9, solid_capstyle="butt")
        axes.plot(own.mean(), y, "o", color="white", markeredgecolor="black")
        if guarantee := GUARANTEES[algorithm]:
            axes.plot(guarantee, y, "|", color=colour, markersize=26, markeredgewidth=4)
        if algorithm in worst:
            axes.plot(worst[algorithm], y, "D", color=colour, markersize=9, markeredgecolor="black")
            axes.annotate(
                f"{worst[algorithm]:.3f}", (worst[algorithm], y), (8, 7), textcoords="offset points"
            )
    axes.plot([], "|", color="grey", markersize=14, markeredgewidth=4, label="guarantee")
    axes.plot([], "D", color="grey", markeredgecolor="black", label="worst instance found")
    axes.plot([], color="grey", linewidth=7, label="ordinary: 5% to 95% (line: all)")
    axes.plot([], "o", color="white", markeredgecolor="black", label="ordinary: mean")
    axes.set_yticks(range(len(order)), order)
    axes.set(xlabel=RATIO_AXIS, ylabel="algorithm", ylim=(len(order) - 0.5, -0.7))
    axes.set_title("The top-2 rule breaks the 1/3 barrier; on ordinary instances the greedy wins")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure
