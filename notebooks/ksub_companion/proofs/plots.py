"""Figures for the executed proofs."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ksub.experiments.style import COLOURS
from ksub.guarantees import RATIO
from ksub.paper import proportional
from ksub.proofs import addition_bound, scalar_score
from ksub_companion.proofs.half import weight
from ksub_companion.style import label_style


def envelopes(losses: pd.DataFrame, z: float) -> Figure:
    """Lay the linear programs on the closed forms of Lemma 3.2, at the grid's nearest z."""
    z = losses.z.iloc[(losses.z - z).abs().argmin()]
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.8))
    for axes, (loss, part) in zip(panels, losses[losses.z == z].groupby("loss"), strict=True):
        first = part[part.k == part.k.min()]
        axes.plot(first.p, first.lemma, color="black", label="Lemma 3.2")
        for (k, points), marker in zip(part.groupby("k"), "os+x1234", strict=False):
            axes.plot(points.p, points.program, marker, fillstyle="none", label=f"program, k = {k}")
        axes.set(xlabel="p, the chance of the best label", ylabel=f"largest {loss} loss")
    panels[0].legend()
    figure.suptitle(f"Lemma 3.2 is exact for k = 2, and an upper bound beyond (z = {z:g})")
    return figure


def saddle() -> Figure:
    """Draw (1 + U) / G, with the proportional rule and the saddle of Lemma 3.4."""
    line = np.linspace(0.002, 1, 300)
    z, p = np.meshgrid(line, line)
    figure, axes = plt.subplots(figsize=(7.5, 5))
    height = (1 + addition_bound(z, p)) / scalar_score(z, p)
    filled = axes.contourf(z, p, height, np.linspace(1, 2, 21), cmap="cividis_r", extend="max")
    figure.colorbar(filled, label="(1 + U) / G")
    axes.contour(z, p, height, [2**0.5], colors="black", linewidths=1, linestyles="dashed")
    axes.plot([], "k--", linewidth=1, label="level √2")
    axes.plot(
        line, [proportional(1, x) for x in line], c=COLOURS["top2"], lw=3, label="proportional rule"
    )
    axes.plot(RATIO, proportional(1, RATIO), "wo", mec="black", ms=9, label="saddle, z = √2−1")
    axes.set(xlabel="z, the second gain over the first", ylabel="p, the chance of the best label")
    axes.set_title("At z = √2−1, no p gets A + Q below √2")
    axes.legend(loc="lower left")
    return figure


def potential(runs: list[pd.DataFrame], title: str) -> Figure:
    """Draw the means of the solution, the hybrid and the potential over some runs."""
    figure, axes = plt.subplots(figsize=(7.5, 4.2))
    steps = range(max(map(len, runs)))
    for column, colour in (
        ("hybrid", "#e69f00"),
        ("potential", "black"),
        ("solution", COLOURS["top2"]),
    ):
        mean = np.mean([run[column].reindex(steps).ffill() for run in runs], axis=0)
        axes.plot(mean, "o-", color=colour, lw=3.5 if column == "potential" else 1.5)
        axes.annotate(
            column,
            (0, mean[0]),
            (-8, 0),
            textcoords="offset points",
            color=colour,
            ha="right",
            va="center",
        )
    start = runs[0].potential.iloc[0]
    axes.axhline(start, 0.19, color="black", linestyle="--", linewidth=1)
    note = "where the potential starts: the guarantee"
    axes.annotate(
        note, (steps[-1], start), (0, -14), textcoords="offset points", ha="right", size=10
    )
    axes.set(xlabel="step", ylabel=f"mean of {len(runs)} runs", xticks=steps, title=title)
    axes.set_xlim(-0.25 * steps[-1], 1.05 * steps[-1])
    return figure


def falling_weight(runs: list[pd.DataFrame]) -> Figure:
    """Draw the weight on the hybrid in the two proofs, and what ours does along some runs."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.9))
    w = np.linspace(0, 1, 101)
    left.plot(
        w, weight(w, 0.5), color=COLOURS["top2-greedy"], lw=3, label="ours: nothing is deleted"
    )
    left.plot(w, 0 * w + RATIO, "k--", label="the paper's: the hybrid shrinks")
    left.set(
        xlabel="w, cost spent outside the target over its cost left",
        ylabel="V, the weight on the hybrid",
    )
    left.legend(loc="lower left")
    for column, colour in (
        ("hybrid", "#e69f00"),
        ("potential", "black"),
        ("solution", COLOURS["top2"]),
    ):
        mean = np.mean([run[column] for run in runs], axis=0)
        right.plot(mean, "o-", color=colour, lw=3 if column == "potential" else 1.5, label=column)
    right.set(xlabel="step", ylabel=f"mean of {len(runs)} runs", xticks=range(len(runs[0])))
    right.legend()
    figure.suptitle("As its weight on the hybrid falls to 0, the potential rises to the result")
    return figure


def growing_sweep(history: pd.DataFrame) -> Figure:
    """Draw each element's mass, label by label, and its price, after each pass of a sweep."""
    count = history.element.nunique()
    labels = history.filter(like="label").columns
    figure, panels = plt.subplots(2, count, figsize=(9.5, 4.8), sharex=True, sharey="row")
    colours = [label_style(i + 1)["color"] for i in range(len(labels))]
    for (top, bottom), (e, own) in zip(panels.T, history.groupby("element"), strict=True):
        top.stackplot(own["pass"], own[labels].T, labels=labels, colors=colours)
        top.set_title(f"element {e}, q = {own[labels].iloc[-1].sum():.2g}", size=11)
        bottom.plot(own["pass"], own.price, "o-", color="black", markersize=4)
        bottom.set(xlabel="pass", xticks=own["pass"])
    panels[0, 0].set(ylabel="mass", ylim=(0, 1))
    panels[1, 0].set_ylabel("price")
    panels[0, -1].legend()
    figure.suptitle("Each mass grows to its q, and even the element that is left out gets a price")
    return figure


def queries(counts: pd.DataFrame) -> Figure:
    """Draw the query counts on log-log axes, beside the theorems' orders."""
    figure, panels = plt.subplots(1, 2, figsize=(9, 4.6), sharey=True)
    looks = {"Algorithm 1": (COLOURS["top2"], "n²k"), "Algorithm 2": ("#332288", "n³k²")}
    for axes, (varied, cases) in zip(panels, counts.groupby("varied", sort=False), strict=True):
        for algorithm, part in cases.groupby("algorithm"):
            colour, order = looks[str(algorithm)]
            axes.loglog(part[varied], part.bound, ":", color=colour, label=order)
            axes.loglog(
                part[varied], part.literal, "o-", color=colour, label=f"{algorithm}, literal"
            )
            axes.loglog(part[varied], part.lazy, "s--", color=colour, label=f"{algorithm}, lazy")
        other = "k" if varied == "n" else "n"
        ticks = cases[varied].unique()
        axes.set_xticks(ticks, map(str, ticks))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xlabel(f"{varied}, at {other} = {cases[other].iloc[0]}")
    panels[0].set_ylabel("oracle queries")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    most = np.ceil(100 * (counts.literal / counts.bound).max()) / 100
    figure.suptitle(
        f"Algorithm 1 asks at most {most:.2f} n²k queries, and Algorithm 2 at most {most:.2f} n³k²"
    )
    return figure
