"""Pictures of instances and of solutions."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ksub import paper
from ksub.adapters.graph import Graph
from ksub.checks import Floats, Ints
from ksub.experiments.lettering import legible
from ksub.experiments.style import COLOURS
from ksub_companion.style import label_style

MAX_EDGES = 600
MAX_NAMED = 40
TIES = 8


def toy_graph(weights: Any, title: str, labels: Any = None, notes: Sequence[str] = ()) -> Figure:
    """Draw a small weighted graph, with a note under each node, and a solution if one is given."""
    figure, axes = plt.subplots(figsize=(5.6, 3.4))
    _toy(axes, np.array(weights), np.zeros(len(weights), int) if labels is None else labels, notes)
    axes.set_title(title)
    return figure


def toy_steps(weights: Any, f: Any, solutions: Sequence[Any], title: str) -> Figure:
    """Draw several solutions of one small graph side by side, each with its value."""
    figure, panels = plt.subplots(
        1, len(solutions), figsize=(2.7 * len(solutions), 3.2), squeeze=False
    )
    for axes, labels in zip(panels[0], solutions, strict=True):
        _toy(axes, np.array(weights), labels, ())
        axes.set_title(f"f({np.asarray(labels).tolist()}) = {f(labels):g}", size=10)
    for label in range(1, f.k + 1):
        panels[0, 0].scatter([], [], label=f"label {label}", **label_style(label))
    figure.legend(loc="outside lower center", ncols=f.k, frameon=False)
    figure.suptitle(title)
    return figure


def _toy(axes: Axes, weights: Any, labels: Any, notes: Sequence[str]) -> None:
    angles = np.pi / 2 + np.pi / len(weights) - 2 * np.pi * np.arange(len(weights)) / len(weights)
    points = np.c_[np.cos(angles), np.sin(angles)]
    blank = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    for u, v in np.argwhere(np.triu(weights)):
        clash = labels[u] == labels[v] != 0
        axes.plot(*points[[u, v]].T, ":" if clash else "-", color="#999999", zorder=0)
        x, y = 0.55 * points[u] + 0.45 * points[v]
        axes.text(x, y, f"{weights[u, v]:g}", ha="center", va="center", size=9, bbox=blank)
    for e, (x, y) in enumerate(points):
        look = label_style(labels[e]) if labels[e] else {"color": "white"}
        axes.scatter(x, y, s=380, edgecolors="black", **look)
        axes.text(x, y, str(e), ha="center", va="center", weight="bold")
        if notes:
            axes.text(
                1.25 * x, 1.25 * y, notes[e], ha="left" if x > 0 else "right", va="center", size=9
            )
    axes.set(xlim=(-1.3 - bool(notes), 1.3 + bool(notes)), ylim=(-1.3, 1.3), aspect=1)
    axes.axis("off")


def value_by_picks(picks: Any) -> Figure:
    """Draw how the value grows along the rows of `explain`, and mark the picks that add nothing."""
    figure, axes = plt.subplots(figsize=(6.5, 3.6))
    values = np.r_[(picks.value - picks.gain)[:1].sum(), picks.value]
    axes.plot(values, marker="o" if len(picks) <= MAX_NAMED else "", color=COLOURS["best"])
    idle = 1 + np.flatnonzero(picks.gain <= 0)
    if len(idle):
        axes.plot(idle, values[idle], "x", color="black", label="adds nothing")
        axes.legend(loc="lower right")
    axes.set_title(_how_many_matter(values - values[0]))
    axes.set(xlabel="number of picks", ylabel="value")
    axes.locator_params(axis="x", integer=True)
    return figure


def _how_many_matter(added: Floats) -> str:
    """Say how many picks give 90% of the value, or else what is lost without the last one."""
    count = len(added) - 1
    if added[-1] <= 0:
        return "The picks add no value" if count else "Nothing is picked"
    if count == 1:
        return "One pick gives all of the value"
    needed = int(np.argmax(added >= 0.9 * added[-1]))
    shown = min(needed, count - 1)
    first = (
        f"first {shown:,} of {count:,} picks give"
        if shown > 1
        else f"first of {count:,} picks gives"
    )
    share = f"{int(100 * added[shown] / added[-1] + 1e-9)}% of the value"
    return f"The {first} {share}" if needed < count else f"Every pick counts: the {first} {share}"


def seeds_by_rank(graph: Graph, labels: Ints, names: Mapping[Any, str] | None = None) -> Figure:
    """Draw the nodes with the most outgoing arcs and the seeds of a cascade, by that number."""
    degrees = np.diff(graph.adjacency().indptr)
    order = np.argsort(-degrees, kind="stable")
    seeds = np.flatnonzero(labels[order])  # as ranks
    ranks = np.union1d(np.arange(min(graph.n, 12)), seeds[:MAX_NAMED])
    figure, axes = plt.subplots(figsize=(8.5, 1.4 + 0.26 * len(ranks)))
    nodes = order[ranks]
    for label in np.unique(labels[nodes]).tolist():
        rows = np.flatnonzero(labels[nodes] == label)
        colour = label_style(label)["color"] if label else "#cccccc"
        text = f"seed of topic {label}" if label else "no seed"
        axes.barh(rows, degrees[nodes[rows]], color=colour, label=text)
    shown, fonts = legible({e: (names or {}).get(graph.names[e], graph.names[e]) for e in nodes})
    ticks = [f"{name}, rank {rank + 1}" for rank, name in zip(ranks, shown, strict=True)]
    axes.set_yticks(range(len(ranks)), ticks, parse_math=False, fontfamily=fonts)
    axes.set(xlabel="number of nodes that it links to", ylim=(len(ranks) - 0.5, -0.5))
    axes.set_ylabel("node")
    axes.grid(False, axis="y")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    hubs = np.count_nonzero(seeds < len(seeds))
    figure.suptitle(
        f"{'All' if hubs == len(seeds) else f'{hubs} of the'} {len(seeds)} seeds are hubs: among "
        f"the {len(seeds)} of {graph.n:,} nodes with the most links"
    )
    return figure


def toy_coverage(edges: Sequence[Any], covers: Any, weights: Sequence[float]) -> Figure:
    """Draw a graphic matroid, beside the items that each of its edges covers under each label."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.2), width_ratios=[2, 3])
    graph = nx.Graph(list(edges))
    layout = nx.kamada_kawai_layout(graph)
    nx.draw_networkx(graph, layout, ax=left, node_color="white", edgecolors="black")
    names = {tuple(edge): f"element {e}" for e, edge in enumerate(edges)}
    nx.draw_networkx_edge_labels(graph, layout, names, ax=left, font_size=8)
    left.set_title("No cycle may be selected")
    left.axis("off")
    for label, cover in enumerate(covers, 1):
        element, item = np.nonzero(cover)
        right.scatter(item, element, s=150, label=f"label {label}", **label_style(label))
    right.set_xticks(range(len(weights)), [f"{j}\nweight {w}" for j, w in enumerate(weights)])
    right.set(
        xlabel="item", ylabel="element", yticks=range(len(edges)), ylim=(len(edges) - 0.5, -0.5)
    )
    right.set_title("Each label covers its own items")
    right.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def toy_tables(
    tables: dict[str, Any], title: str, sides: Sequence[str] = ("element 0", "element 1")
) -> Figure:
    """Draw functions of two elements as shaded tables, each under its name."""
    figure, panels = plt.subplots(
        1, len(tables), figsize=(max(6, 3 * len(tables)), 3.4), squeeze=False
    )
    top = max(np.max(table) for table in tables.values())
    for axes, (name, table) in zip(panels[0], tables.items(), strict=True):
        table = np.array(table, float)
        axes.imshow(table, cmap="Blues", vmin=0, vmax=1.8 * top)
        for (row, column), value in np.ndenumerate(table):
            axes.text(column, row, f"{round(value, 2):g}", ha="center", va="center")
        ticks = range(len(table))
        axes.set(
            xticks=ticks, yticks=ticks, xlabel=f"label of {sides[1]}", ylabel=f"label of {sides[0]}"
        )
        axes.set_title(name, size=10)
        axes.grid(False)
    figure.suptitle(title)
    return figure


def coin(z: float, figure: Figure | None = None) -> Figure:
    """Draw the top-2 rule for the gains (1, z): the two chances, and the score."""
    figure = figure or plt.figure(figsize=(8, 3.1))
    left, right = figure.subplots(1, 2, width_ratios=[2, 3])
    score, _, _, p = paper.top2([1.0, z])
    colours = [label_style(label)["color"] for label in (1, 2)]
    left.bar_label(left.bar(["gain 1", f"gain z = {z:.2f}"], [p, 1 - p], color=colours), fmt="%.2f")
    left.set(ylabel="chance of the label", ylim=(0, 1.12))
    line = np.linspace(0, 1, 101)
    right.plot(line, [paper.score(1, x) for x in line], color=COLOURS["top2"])
    right.plot(z, score, "ko")
    right.set(xlabel="z, the second gain over the first", ylabel="score G", ylim=(0.8, 1.01))
    figure.suptitle(
        f"At z = {z:.2f} the coin keeps {score:.1%} of the best gain; the minimum is 82.8%"
    )
    return figure


def coin_slider(z: float) -> Any:
    """Return `coin` with a slider for z. Where no kernel runs, it shows as a picture."""
    import ipywidgets

    class WithPicture(ipywidgets.VBox):
        def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
            still = {"image/png": bytes(picture.value), "text/plain": "<The coin, with a slider>"}
            return super()._repr_mimebundle_(**options) | still

    def redraw(*_: Any) -> None:
        png = io.BytesIO()
        coin(slider.value, Figure(figsize=(8, 3.1), layout="constrained")).savefig(
            png, format="png"
        )
        picture.value = png.getvalue()

    slider = ipywidgets.FloatSlider(z, min=0, max=1, step=0.01, description="z")
    picture = ipywidgets.Image(format="png", layout={"max_width": "720px"})
    slider.observe(redraw, "value")
    redraw()
    return WithPicture([slider, picture])


def draw_network(graph: Graph, labels: Ints, title: str, word: str = "label") -> Figure:
    """Draw a solution. Of a dense graph, draw only the selected nodes and their strongest ties."""
    links = graph.adjacency()
    links = links + links.T
    shown = np.arange(graph.n)
    note = ""
    if links.nnz > 2 * MAX_EDGES or graph.n > MAX_EDGES:
        centres = np.flatnonzero(labels)[:MAX_NAMED]
        links = links.tocsr()
        ends = [
            (e, links.indices[links.indptr[e] + j])
            for e in centres
            for j in np.argsort(-links.data[links.indptr[e] : links.indptr[e + 1]], kind="stable")[
                :TIES
            ]
        ]
        shown = np.union1d(centres, np.ravel(ends)).astype(int) if len(centres) else shown[:1]
        part = nx.empty_graph(len(shown))
        part.add_edges_from(np.searchsorted(shown, ends).tolist())
        note = f"\n{len(centres)} of {graph.n:,} nodes, each with its {TIES} strongest ties"
    else:
        part = nx.from_scipy_sparse_array(links)
    apart = dict(nx.shortest_path_length(part))  # separate pieces are drawn a few steps apart
    distance = {u: {v: apart[u].get(v, 5) for v in part} for u in part}
    layout = (
        nx.kamada_kawai_layout(part, distance)
        if len(part) <= 150
        else nx.spring_layout(part, weight=None, seed=0)
    )
    points = np.array([layout[j] for j in range(len(shown))])
    own = labels[shown]

    figure, axes = plt.subplots(figsize=(9, 6.5))
    segments = [points[[u, v]] for u, v in part.edges]
    axes.add_collection(LineCollection(segments, colors="#c8c8c8", zorder=0, linewidths=0.7))
    x, y = points.T
    axes.scatter(x[own == 0], y[own == 0], s=18, color="#999999", label="unselected")
    for label in np.unique(own[own > 0]).tolist():
        axes.scatter(
            x[own == label], y[own == label], s=90, label=f"{word} {label}", **label_style(label)
        )
    named = np.arange(len(shown)) if len(shown) <= MAX_NAMED else np.flatnonzero(own)[:MAX_NAMED]
    names, fonts = legible({e: graph.names[e] for e in shown[named]})
    look: dict[str, Any] = {"size": 9, "parse_math": False, "fontfamily": fonts}
    for j, name in zip(named, names, strict=True):
        axes.annotate(name, points[j], (6, 6), textcoords="offset points", **look)
    axes.set_title(title + note, parse_math=False)
    axes.margins(0.08)
    axes.axis("off")
    figure.legend(loc="outside lower center", ncols=6, frameon=False)
    return figure
