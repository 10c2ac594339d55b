"""All algorithms on one problem, and a picture of a solution."""

import math
from typing import Any

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ksub._types import Ints
from ksub.algorithms.maximize import Result, maximize
from ksub.algorithms.policy import GUARANTEES
from ksub.algorithms.problem import Problem
from ksub.constraints import Constraint
from ksub.exact.bounds import lagrangian_bounds, singleton_bound
from ksub.exact.optimum import Optimum
from ksub.experiments.style import label_style
from ksub.graph import Graph
from ksub.oracles.base import Oracle

MAX_DRAWN, MAX_NAMED = 480, 40


def run_all(f: Oracle, constraint: Constraint, seed: int) -> dict[str, Result]:
    """Run each algorithm once."""
    return {name: maximize(f, constraint, name, seed=seed, n_jobs=-1) for name in GUARANTEES}


def quick_certificate(f: Oracle, constraint: Constraint, result: Result) -> Optimum:
    """Bound the optimum by relaxations alone: weaker than a search, but free of any clock."""
    bound = singleton_bound(Problem(f, constraint))
    if f.terms is not None:
        bound = min(bound, *lagrangian_bounds(f.terms, constraint, result.value))
    return Optimum(result.labels, result.value, bound, bound <= result.value)


def certified_share(value: float, bound: Optimum) -> float:
    """Return the share of the optimum that `value` is sure to reach, rounded down."""
    if bound.upper_bound == 0:
        return float(value == 0)
    return math.floor(1000 * value / bound.upper_bound + 1e-6) / 1000


def scoreboard(results: dict[str, Result], bound: Optimum) -> pd.DataFrame:
    """Set each run beside the optimum, or beside the bound on it."""
    share = "share of optimum" if bound.proven else "share, at least"
    rows = [
        (name, round(run.value, 3), certified_share(run.value, bound), len(run.order), run.queries)
        for name, run in results.items()
    ]
    return pd.DataFrame(rows, columns=["algorithm", "value", share, "selected", "queries"])


def draw_network(graph: Graph, labels: Ints, title: str, word: str = "label") -> Figure:
    """Draw a solution. Of a large graph, draw the selected nodes and their busiest neighbours."""
    links = graph.adjacency()
    links = links + links.T
    rank = np.lexsort((-np.diff(links.indptr), links @ (labels > 0) == 0, labels == 0))
    shown = np.sort(rank[:MAX_DRAWN])
    part, own = nx.from_scipy_sparse_array(links[shown][:, shown]), labels[shown]
    layout = (
        nx.kamada_kawai_layout(part, weight=None)
        if len(part) <= 100 and nx.is_connected(part)
        else nx.spring_layout(part, weight=None, seed=0)
    )
    points = np.array([layout[j] for j in range(len(shown))])

    figure, axes = plt.subplots(figsize=(9, 6.5))
    segments = [points[[u, v]] for u, v in part.edges]
    dense = len(segments) > 2000
    look: dict[str, Any] = {"linewidths": 0.6, "alpha": 0.15 if dense else 1, "rasterized": dense}
    axes.add_collection(LineCollection(segments, colors="#d0d0d0", zorder=0, **look))
    x, y = points.T
    axes.scatter(x[own == 0], y[own == 0], s=18, color="#999999", label="unselected")
    for label in np.unique(own[own > 0]).tolist():
        axes.scatter(
            x[own == label], y[own == label], s=90, label=f"{word} {label}", **label_style(label)
        )
    named = np.arange(len(shown)) if len(shown) <= MAX_NAMED else np.flatnonzero(own)[:MAX_NAMED]
    for j in named:
        name = str(graph.names[shown[j]])
        axes.annotate(name, points[j], (6, 6), textcoords="offset points", size=9, parse_math=False)
    note = "" if len(shown) == graph.n else f" ({len(shown)} of {graph.n:,} nodes drawn)"
    axes.set_title(title + note, parse_math=False)
    axes.margins(0.08)
    axes.axis("off")
    figure.legend(loc="outside lower center", ncols=6, frameon=False)
    return figure
