"""Figures of the hard instances."""

import math
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ksub.experiments.instances import KIND_OF
from ksub.experiments.lures import SLICE, Y1, Y2, Lures
from ksub.experiments.plots import BOUND_AXIS
from ksub.experiments.style import COLOURS, colours, draw_bounds
from ksub_companion.hard.dial import overtaking
from ksub_companion.hard.lure_ratios import SCORE, P, exact_ratio

MARKERS = "oDsx^v+"


def beside_the_bounds(rows: pd.DataFrame) -> Figure:
    """Draw each algorithm's ratio on each hard family, with a panel for each kind of constraint."""
    kinds = rows.groupby("constraint", sort=False)
    palette = colours(rows.algorithm)
    heights = kinds.family.nunique().tolist()
    figure, panels = plt.subplots(
        len(heights),
        figsize=(9, 2.1 + 0.7 * sum(heights)),
        height_ratios=heights,
        sharex=True,
        squeeze=False,
    )
    for axes, (variant, part) in zip(panels.flat, kinds, strict=True):
        families = part.family.unique().tolist()
        lanes = np.linspace(-0.33, 0.33, len(palette))
        for lane, marker, (name, colour) in zip(lanes, cycle(MARKERS), palette.items()):
            own = part[part.algorithm == name]
            y = own.family.map(families.index) + lane
            error = own.ratio_high - own.ratio
            axes.errorbar(own.ratio, y, xerr=error, fmt=marker, color=colour, label=name, zorder=3)
        for y in range(0, len(families), 2):
            axes.axhspan(y - 0.5, y + 0.5, color="black", alpha=0.04, linewidth=0)
        draw_bounds(axes)
        axes.axvline(1 / 2, color="black", linewidth=1, label="1/2")
        axes.set_yticks(range(len(families)), families)
        axes.set(ylabel=KIND_OF[str(variant)], ylim=(len(families) - 0.5, -0.5))
        axes.grid(False, axis="y")
    axes.set_xlim(min(1 / 3, rows.ratio_low.min()) - 0.02, 1.02)
    axes.set_xlabel("expected value / optimal value, with its 95% confidence interval")
    lowest = rows.groupby("algorithm").ratio.min()
    without = f", but to {lowest['no-coin']:.3f} without its coin" if "no-coin" in lowest else ""
    figure.suptitle(
        f"On instances built to hurt, the greedy falls to {lowest['greedy']:.3f}.\n"
        f"The paper's algorithm falls to {lowest['top2']:.3f}{without}."
    )
    _legend(figure, axes)
    return figure


def _legend(figure: Figure, axes: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    options: Any = {"frameon": False, "columnspacing": 1, "handletextpad": 0.4, "fontsize": 10}
    figure.legend(
        handles, labels, loc="outside lower center", ncols=math.ceil(len(labels) / 2), **options
    )


def dial(table: pd.DataFrame) -> Figure:
    """Draw the ratios along the dial, with a panel for each random family."""
    families = table.groupby("family", sort=False)
    figure, panels = plt.subplots(1, len(families), figsize=(9, 4.4), sharey=True, squeeze=False)
    ahead = overtaking(table, "top2")
    ticks = [100, 10, 1, 0.1, 0]
    for axes, (family, part) in zip(panels.flat, families, strict=True):
        for name, marker in zip(["top2", "top2-greedy", "greedy"], MARKERS, strict=False):
            axes.plot(part["% random"], part[name], f"{marker}-", ms=4, c=COLOURS[name], label=name)
        if family in ahead:
            shade: Any = {"color": COLOURS["top2"], "alpha": 0.08, "linewidth": 0}
            axes.axvspan(ahead[family], 0, label="top2 is ahead of the greedy", **shade)
        draw_bounds(axes, horizontal=True)
        axes.set_xscale("symlog", linthresh=0.03, linscale=0.5)
        axes.set_xticks(ticks, [f"{tick:g}%" for tick in ticks])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set(xlim=(130, -0.007), ylim=(0.3, 1), title=f"{family}, mixed with the workers")
        axes.set_xlabel("random share of the objective (harder →)")
    panels[0, 0].set_ylabel(BOUND_AXIS)
    shares = " or ".join(f"{share:g}%" for share in ahead.unique())
    figure.suptitle(
        f"The paper's algorithm overtakes the greedy once only {shares} of the objective is random"
    )
    _legend(figure, axes)
    return figure


def lures(shape: Lures) -> Figure:
    """Draw how a lure works, and what a run gets, in a member that is built for a partition."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(9.5, 4.4), width_ratios=[3, 2])
    boxes = {
        (0.5, 0.9): f"A lure has the gains ({Y1}, {Y2}, {Y2}), like a plain element.\n"
        f"Its pair would yield {SLICE} to Algorithm 1.",
        (0.22, 0.45): f"It gains {Y1}, and its\npair now yields 0.",
        (0.78, 0.45): f"It gains {Y2}, and its\npair still yields {SLICE}.",
        (0.5, 0.08): f"The place seems to be worth {SCORE:.1f}, but brings {SCORE - P * SLICE:.1f}."
        f"\nThe optimum gets {Y1} for it, from a plain element.",
    }
    box = {"boxstyle": "round,pad=0.5", "fc": "white", "ec": COLOURS["top2"]}
    for place, text in boxes.items():
        left.text(*place, text, ha="center", va="center", size=10, bbox=box)
    for x, side, words in (
        (0.22, "right", f"label 1\n{P:.0%}"),
        (0.78, "left", f"label 2 or 3\n{1 - P:.0%}"),
    ):
        near = (0.5 + x) / 2
        for start, end in ((near, 0.81), (x, 0.54)), ((x, 0.36), (near, 0.17)):
            left.annotate("", end, start, arrowprops={"arrowstyle": "->", "color": "black"})
        left.text(x + (x - 0.5) / 40, 0.7, words, ha=side, va="center", size=10)
    left.set_title("One lure")
    left.axis("off")

    pairs = 2 * SLICE * shape.pairs
    whole = shape.optimum
    ratio = exact_ratio(shape)
    parts = {
        "pairs": (np.array([pairs, pairs / 2]), "#999999"),
        "places, less what\nthe lures wipe out": (
            np.array([whole - pairs, ratio * whole - pairs / 2]),
            COLOURS["top2"],
        ),
    }
    below = np.zeros(2)
    for name, (values, colour) in parts.items():
        bars = right.bar(["optimum", "Algorithm 1"], values, 0.6, below, color=colour, label=name)
        shares = [f"{values[0]:.0f}", f"{values[1]:.0f} ({values[1] / values[0]:.0%})"]
        right.bar_label(bars, shares, label_type="center", color="white", size=10)
        below += values
    right.set(ylabel="expected value", title=f"The whole instance, n = {shape.n}")
    right.grid(False, axis="x")
    right.legend(fontsize=9, loc="upper right", framealpha=1, edgecolor="white")
    figure.suptitle(
        f"Algorithm 1 gets half of the pairs and less than half of the rest: {ratio:.3f}"
    )
    return figure
